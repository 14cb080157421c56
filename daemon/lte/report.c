#include "lte/report.h"

#include "base/macros.h"
#include "lte/fields.h"

#include <stdlib.h>

enum {
    MAX_CQI = 15,
};

/* What each type always carries. */
static const uint8_t contents[LTE_TYPES] = {
    [LTE_TYPE_1] = LTE_HAS_SUBBAND_CQI,
    [LTE_TYPE_1A] = LTE_HAS_SUBBAND_CQI | LTE_HAS_I2,
    [LTE_TYPE_2] = LTE_HAS_WIDEBAND_CQI | LTE_HAS_PMI,
    [LTE_TYPE_2A] = LTE_HAS_I1,
    [LTE_TYPE_2B] = LTE_HAS_WIDEBAND_CQI | LTE_HAS_I2,
    [LTE_TYPE_2C] = LTE_HAS_WIDEBAND_CQI | LTE_HAS_I1 | LTE_HAS_I2,
    [LTE_TYPE_3] = LTE_HAS_RI,
    [LTE_TYPE_4] = LTE_HAS_WIDEBAND_CQI,
    [LTE_TYPE_5] = LTE_HAS_RI | LTE_HAS_I1,
    [LTE_TYPE_6] = LTE_HAS_RI | LTE_HAS_PTI,
};

static int clamp(int value, int low, int high)
{
    return MIN(MAX(value, low), high);
}

static bool read_rank(const struct lte_schedule *schedule, struct lte_fields values,
                      struct lte_report *report, struct error *error)
{
    unsigned value = values.of[LTE_FIELD_RI];
    report->rank = (uint8_t)(value + 1);
    if (report->occasion.type == LTE_TYPE_5) {
        struct lte_joint joint = lte_joint_of(value);
        if (!joint.rank)
            return refuse(error, "type 5 value %u is reserved (TS 36.213 Table 7.2.2-1E)", value);
        report->rank = joint.rank;
        report->i1 = joint.i1;
    }
    if (report->content & LTE_HAS_PTI)
        report->pti = values.of[LTE_FIELD_PTI];
    return report->rank <= schedule->layers ||
           refuse(error, "rank %u is above the UE's %u layers", report->rank, schedule->layers);
}

static void read_cqi(struct lte_fields widths, struct lte_fields values, struct lte_report *report)
{
    report->codewords = widths.of[LTE_FIELD_CQI] != 0;
    report->cqi[0] = values.of[LTE_FIELD_CQI];
    if (!widths.of[LTE_FIELD_SPATIAL])
        return;
    /* TS 36.213 Table 7.2-2 is two's complement. */
    int offset = (values.of[LTE_FIELD_SPATIAL] ^ 4) - 4;
    report->content |= LTE_HAS_SPATIAL;
    report->codewords = 2;
    report->spatial_offset = (int8_t)offset;
    report->cqi[1] = (uint8_t)clamp(report->cqi[0] - offset, 0, MAX_CQI);
}

static void read_pmi(const struct lte_state *state, struct lte_fields values, struct lte_report *report)
{
    enum lte_type type = report->occasion.type;
    report->pmi = values.of[LTE_FIELD_PMI];
    report->i1 = (uint8_t)lte_codebook_index(type, LTE_FIELD_I1, report->rank, values.of[LTE_FIELD_I1]);
    report->i2 = (uint8_t)lte_codebook_index(type, LTE_FIELD_I2, report->rank, values.of[LTE_FIELD_I2]);
    if (report->content & LTE_HAS_I1)
        return;
    report->i1 = 0;
    /* Rank 8 has a single precoder, which needs no first PMI. */
    if (!(report->content & LTE_HAS_I2) || report->rank == LTE_MAX_RANK)
        return;
    report->unusable = state->i1_rank != report->rank;
    if (!report->unusable)
        report->i1 = state->i1;
}

static bool read_label(const struct lte_csi_state *csi_state, unsigned label, struct lte_report *report,
                       struct error *error)
{
    struct lte_band band = lte_band_of(csi_state->schedule.prbs);
    struct lte_run part = lte_part_subbands(band, report->occasion.part);
    if (label >= part.count)
        return refuse(error, "subband label %u lies beyond bandwidth part %u, whose last is %d", label,
                      report->occasion.part, part.count - 1);
    report->subband = (uint8_t)(part.first + label);
    report->prbs = lte_subband_prbs(band, report->subband);
    report->comparable = csi_state->state.cqi_rank == report->rank;
    return true;
}

static bool interpret(const struct lte_csi_state *csi_state, struct lte_occasion occasion,
                      struct lte_fields values, struct lte_report *report, struct error *error)
{
    *report = (struct lte_report){
        .occasion = occasion,
        .content = contents[occasion.type],
        .rank = (uint8_t)lte_rank(&csi_state->state),
        .pti = csi_state->state.pti != 0,
    };
    if (report->content & LTE_HAS_RI)
        return read_rank(&csi_state->schedule, values, report, error);
    read_cqi(lte_widths(csi_state, occasion.type), values, report);
    read_pmi(&csi_state->state, values, report);
    return !(report->content & LTE_HAS_SUBBAND_CQI) ||
           read_label(csi_state, values.of[LTE_FIELD_LABEL], report, error);
}

static void forget_i1(struct lte_state *state)
{
    state->i1 = state->i1_rank = state->i1_doubtful = 0;
}

static void remember(struct lte_state *state, const struct lte_report *report)
{
    state->rank = report->rank;
    state->pti = report->pti;
    if (report->content & LTE_HAS_RI) {
        /* Nothing tells under which rank a first PMI was sent since the lost RI. */
        if (state->i1_doubtful)
            forget_i1(state);
        state->doubtful = false;
    }
    if (report->content & LTE_HAS_I1) {
        state->i1 = report->i1;
        state->i1_rank = report->rank;
        state->i1_doubtful = state->doubtful;
    }
    if (report->content & LTE_HAS_WIDEBAND_CQI)
        state->cqi_rank = report->rank;
}

static bool decode(const struct lte_csi_state *csi_state, int64_t subframe, struct bits bits,
                   struct lte_report *report, struct error *error)
{
    struct lte_occasion occasion;
    if (!lte_occasion_at(csi_state, subframe, &occasion))
        return refuse(error, "no report is due");
    if (bits.count != occasion.bits)
        return refuse(error, "the type %s report has %u bits at rank %u, not %u%s",
                      lte_type_name(occasion.type), occasion.bits, lte_rank(&csi_state->state), bits.count,
                      occasion.doubtful ? "; the last RI was lost" : "");
    struct lte_fields widths = lte_widths(csi_state, occasion.type);
    struct lte_fields values;
    struct bit_reader reader = {.bits = bits};
    for (unsigned field = 0; field < LTE_FIELDS; field++)
        values.of[field] = (uint8_t)bits_get(&reader, widths.of[field]);
    return interpret(csi_state, occasion, values, report, error);
}

bool lte_receive(struct lte_csi_state *csi_state, int64_t subframe, struct bits bits,
                 struct lte_report *report, struct error *error)
{
    struct lte_report decoded;
    if (!decode(csi_state, subframe, bits, &decoded, error))
        return refuse_in(error, "subframe %d",
                         (int)(subframe % LTE_CYCLE_SUBFRAMES + LTE_CYCLE_SUBFRAMES) % LTE_CYCLE_SUBFRAMES);
    remember(&csi_state->state, &decoded);
    *report = decoded;
    return true;
}

void lte_lose(struct lte_csi_state *csi_state, int64_t subframe)
{
    struct lte_occasion occasion;
    if (!lte_occasion_at(csi_state, subframe, &occasion))
        return;
    /* Under a doubtful PTI, any report may have been a first PMI. */
    if (contents[occasion.type] & LTE_HAS_I1 || (occasion.doubtful && lte_has_pti(&csi_state->schedule)))
        forget_i1(&csi_state->state);
    if (lte_type_has_ri(occasion.type))
        csi_state->state.doubtful = true;
}

static uint8_t nearest_value(enum lte_type type, enum lte_field field, unsigned rank,
                             struct lte_fields widths, int wanted)
{
    unsigned best = 0;
    for (unsigned value = 1; value < 1U << widths.of[field]; value++)
        if (abs((int)lte_codebook_index(type, field, rank, value) - wanted) <
            abs((int)lte_codebook_index(type, field, rank, best) - wanted))
            best = value;
    return (uint8_t)best;
}

/* Sets every field, whether the type sends it or not. */
static struct lte_fields values_of(const struct lte_csi_state *csi_state, struct lte_occasion occasion,
                                   struct lte_fields widths, const struct lte_wish *wish)
{
    const struct lte_schedule *schedule = &csi_state->schedule;
    unsigned rank = lte_rank(&csi_state->state);
    int highest = clamp(schedule->layers, 1, LTE_MAX_RANK);
    unsigned new_rank = (unsigned)clamp(wish->rank, MAX(schedule->first_rank, 1), highest);
    struct lte_run part = lte_part_subbands(lte_band_of(schedule->prbs), occasion.part);
    int cqi = MIN(wish->cqi[0], MAX_CQI);
    return (struct lte_fields){{
        [LTE_FIELD_RI] =
            (uint8_t)(occasion.type == LTE_TYPE_5 ? lte_joint_value(new_rank, wish->i1) : new_rank - 1),
        [LTE_FIELD_PTI] = wish->pti != 0,
        [LTE_FIELD_CQI] = (uint8_t)cqi,
        [LTE_FIELD_SPATIAL] = (uint8_t)(clamp(cqi - MIN(wish->cqi[1], MAX_CQI), -4, 3) & 7),
        [LTE_FIELD_PMI] = nearest_value(occasion.type, LTE_FIELD_PMI, rank, widths, wish->pmi),
        [LTE_FIELD_I1] = nearest_value(occasion.type, LTE_FIELD_I1, rank, widths, wish->i1),
        [LTE_FIELD_I2] = nearest_value(occasion.type, LTE_FIELD_I2, rank, widths, wish->i2),
        [LTE_FIELD_LABEL] = (uint8_t)clamp(wish->subband - part.first, 0, part.count - 1),
    }};
}

bool lte_send(struct lte_csi_state *csi_state, int64_t subframe, const struct lte_wish *wish,
              struct bit_writer *writer)
{
    struct lte_occasion occasion;
    if (!lte_occasion_at(csi_state, subframe, &occasion))
        return false;
    struct lte_fields widths = lte_widths(csi_state, occasion.type);
    struct lte_fields values = values_of(csi_state, occasion, widths, wish);
    for (unsigned field = 0; field < LTE_FIELDS; field++) {
        values.of[field] &= (uint8_t)((1U << widths.of[field]) - 1);
        bits_put(writer, values.of[field], widths.of[field]);
    }
    struct lte_report report;
    if (interpret(csi_state, occasion, values, &report, NULL))
        remember(&csi_state->state, &report);
    return true;
}
