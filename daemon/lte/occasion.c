#include "lte/occasion.h"

#include "base/macros.h"
#include "lte/band.h"
#include "lte/fields.h"

enum {
    FRAME_SUBFRAMES = 10,
    ALL_SUBFRAMES = (1 << FRAME_SUBFRAMES) - 1,
    REFERENCE_LEAD = 4,
};

static unsigned modulo(int64_t value, uint32_t period)
{
    int64_t rest = value % period;
    return (unsigned)(rest < 0 ? rest + period : rest);
}

static bool is_uplink(const struct lte_schedule *schedule, int64_t subframe)
{
    return schedule->uplink >> modulo(subframe, FRAME_SUBFRAMES) & 1;
}

static bool is_tdd(const struct lte_schedule *schedule)
{
    return (schedule->uplink & ALL_SUBFRAMES) != ALL_SUBFRAMES;
}

static bool has_reports(const struct lte_schedule *schedule)
{
    return schedule->period && schedule->mode >= LTE_MODE_1_0 && schedule->mode <= LTE_MODE_2_1;
}

bool lte_has_subbands(const struct lte_schedule *schedule)
{
    return schedule->mode == LTE_MODE_2_0 || schedule->mode == LTE_MODE_2_1;
}

bool lte_has_pti(const struct lte_schedule *schedule)
{
    return schedule->mode == LTE_MODE_2_1 && schedule->ports == 8;
}

uint32_t lte_wideband_period(const struct lte_schedule *schedule)
{
    unsigned parts = lte_has_subbands(schedule) ? lte_band_of(schedule->prbs).parts : 0;
    return (parts * schedule->cycles + 1) * schedule->period;
}

static enum lte_type ri_type(const struct lte_schedule *schedule)
{
    if (lte_has_pti(schedule))
        return LTE_TYPE_6;
    return schedule->submode == 1 ? LTE_TYPE_5 : LTE_TYPE_3;
}

static enum lte_type wideband_type(const struct lte_schedule *schedule)
{
    if (schedule->mode == LTE_MODE_1_0 || schedule->mode == LTE_MODE_2_0)
        return LTE_TYPE_4;
    if (schedule->ports != 8)
        return LTE_TYPE_2;
    return schedule->submode == 2 ? LTE_TYPE_2C : LTE_TYPE_2B;
}

/* The CQI or PMI report that is due `since` subframes after the offset, unless RI displaces it. */
static struct lte_occasion cqi_occasion(const struct lte_csi_state *csi_state, int64_t since)
{
    const struct lte_schedule *schedule = &csi_state->schedule;
    if (modulo(since, schedule->period) != 0)
        return (struct lte_occasion){.type = LTE_TYPE_NONE};
    if (lte_has_pti(schedule) && !csi_state->state.pti) {
        bool first = modulo(since, MAX(schedule->first_pmi_factor, 1U) * schedule->period) == 0;
        return (struct lte_occasion){.type = first ? LTE_TYPE_2A : LTE_TYPE_2B};
    }
    unsigned turn = modulo(since, lte_wideband_period(schedule)) / schedule->period;
    if (turn == 0)
        return (struct lte_occasion){.type = (uint8_t)wideband_type(schedule)};
    return (struct lte_occasion){.type = lte_has_pti(schedule) ? LTE_TYPE_1A : LTE_TYPE_1,
                                 .part = (uint8_t)((turn - 1) % MAX(lte_band_of(schedule->prbs).parts, 1U))};
}

bool lte_occasion_at(const struct lte_csi_state *csi_state, int64_t subframe, struct lte_occasion *occasion)
{
    const struct lte_schedule *schedule = &csi_state->schedule;
    *occasion = (struct lte_occasion){.type = LTE_TYPE_NONE};
    if (!has_reports(schedule) || !is_uplink(schedule, subframe))
        return false;
    int64_t since = (int64_t)modulo(subframe, LTE_CYCLE_SUBFRAMES) - schedule->offset;
    struct lte_occasion cqi = cqi_occasion(csi_state, since);
    if (schedule->ri_period && modulo(since + schedule->ri_lead, schedule->ri_period) == 0) {
        *occasion = (struct lte_occasion){.type = (uint8_t)ri_type(schedule), .dropped = cqi.type};
    } else if (cqi.type != LTE_TYPE_NONE) {
        *occasion = cqi;
        occasion->doubtful = csi_state->state.doubtful != 0;
    } else {
        return false;
    }
    struct lte_fields widths = lte_widths(csi_state, occasion->type);
    for (unsigned field = 0; field < LTE_FIELDS; field++)
        occasion->bits += widths.of[field];
    return true;
}

/* Cycles restart with SFN 0, so over absolute subframes only what a period shares with
 * 10240 = 2048 * 5 repeats. */
static struct lte_key key_of(uint32_t period, int offset)
{
    uint32_t divisor = MIN(period & -period, 2048) * (period % 5 ? 1 : 5);
    return (struct lte_key){(uint16_t)divisor, (uint16_t)modulo(offset, divisor)};
}

unsigned lte_keys(const struct lte_schedule *schedule, struct lte_key keys[LTE_MAX_KEYS])
{
    if (!has_reports(schedule))
        return 0;
    keys[0] = key_of(schedule->period, schedule->offset);
    if (!schedule->ri_period || schedule->ri_lead % keys[0].period == 0)
        return 1;
    keys[1] = key_of(schedule->ri_period, schedule->offset - schedule->ri_lead);
    return 2;
}

uint32_t lte_wideband_gap(const struct lte_schedule *schedule)
{
    uint32_t period = lte_wideband_period(schedule);
    if (period && is_tdd(schedule))
        period = MAX(period, FRAME_SUBFRAMES);
    return schedule->ri_period && !schedule->ri_lead ? 2 * period : period;
}

int64_t lte_reference_subframe(const struct lte_schedule *schedule, int64_t subframe)
{
    int64_t reference = subframe - REFERENCE_LEAD;
    while (is_tdd(schedule) && is_uplink(schedule, reference))
        reference--;
    return reference;
}
