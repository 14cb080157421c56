#include "adapt/subbands.h"

#include <string.h>

#include "adapt/sinr.h"
#include "base/macros.h"

#define FIRST_COHERENCE_MS 100.0F /* until two reports can be compared */
#define SMOOTHING 0.2F            /* the weight of the newest report in `variance` and `decay` */
#define OPEN_END_DB 0.7F /* how much further the offset levels "<= -1" and ">= 2" are taken to reach */

static float stored_db(const struct adapt_subbands *subbands, unsigned codeword, unsigned subband)
{
    return (float)subbands->offset_db_x4[codeword][subband] / 4;
}

static float age_of(const struct adapt_subbands *subbands, unsigned subband, int64_t slot)
{
    return adapt_elapsed(subbands->measured_slot, slot) + (float)subbands->older_slots[subband];
}

struct adapt_band_offset adapt_subband_offset(const struct adapt_subbands *subbands, unsigned subband,
                                              unsigned codeword, int64_t slot)
{
    if (!(subbands->known >> subband & 1))
        return (struct adapt_band_offset){0, subbands->variance};
    float keep = adapt_exp_decay(subbands->decay * age_of(subbands, subband, slot));
    return (struct adapt_band_offset){
        keep * stored_db(subbands, codeword, subband),
        keep * keep * ADAPT_CQI_STEP_VARIANCE + (1 - keep * keep) * subbands->variance,
    };
}

struct adapt_band_offset adapt_prbs_offset(const struct adapt_estimate *estimate,
                                           const struct adapt_subbands *subbands,
                                           const struct adapt_prbs *prbs, unsigned codeword, int64_t slot)
{
    /* The effective SINR is that of a flat channel with the same mean capacity. */
    float wideband_db = adapt_clamp(estimate->level_db + estimate->fading_db, -20, 40);
    float capacity = 0;
    float variance = 0;
    unsigned total = 0;
    unsigned count = subbands->known ? adapt_band_subbands(subbands->band) : 0;
    for (unsigned subband = 0; subband < count; subband++) {
        unsigned used = adapt_prbs_between(prbs, adapt_band_start(subbands->band, subband),
                                           adapt_band_start(subbands->band, subband + 1));
        if (used == 0)
            continue;
        struct adapt_band_offset offset = adapt_subband_offset(subbands, subband, codeword, slot);
        capacity += (float)used * log2f(1 + exp2f((wideband_db + offset.offset_db) / ADAPT_DOUBLING_DB));
        variance += (float)(used * used) * offset.variance;
        total += used;
    }
    /* The wideband CQI is the better measure of the whole band, and what part of it gains, the rest loses. */
    if (total == 0 || total == subbands->band.prbs)
        return (struct adapt_band_offset){0, 0};
    float sinr = MAX(exp2f(capacity / (float)total) - 1, 1e-6F);
    float rest = 1 - (float)total / (float)subbands->band.prbs;
    return (struct adapt_band_offset){ADAPT_DOUBLING_DB * log2f(sinr) - wideband_db,
                                      rest * variance / (float)(total * total)};
}

/* TS 38.214 Table 5.2.2.1-1 */
static float reported_db(const float *edges, unsigned wideband, bool differential, int value)
{
    int cqi = MIN(MAX(differential ? (int)wideband + value : value, 0), NR_CQI_INDICES - 1);
    float offset_db = adapt_cqi_middle_db(edges, (unsigned)cqi) - adapt_cqi_middle_db(edges, wideband);
    if (differential && (value < 0 || value > 1))
        offset_db += value < 0 ? -OPEN_END_DB : OPEN_END_DB;
    return offset_db;
}

/* What each value that a subband may have stands for, as it is stored. */
struct levels {
    int8_t db_x4[1 + NR_CQI_INDICES]; /* [1 + value] */
};

static void find_levels(const float *edges, unsigned wideband, bool differential, struct levels *levels)
{
    for (int value = differential ? -1 : 0; value <= (differential ? 2 : NR_CQI_INDICES - 1); value++) {
        float offset_db = reported_db(edges, wideband, differential, value);
        levels->db_x4[1 + value] = (int8_t)lrintf(adapt_clamp(4 * offset_db, -127, 127));
    }
}

static void store_offsets(const struct levels *levels, const int8_t values[], uint32_t reported,
                          int8_t offset_db_x4[])
{
    for (; reported != 0; reported &= reported - 1) {
        unsigned subband = (unsigned)__builtin_ctz(reported);
        offset_db_x4[subband] = levels->db_x4[1 + values[subband]];
    }
}

/* Sums over the subbands of one report, to compare them with their previous values. Powers and products are
 * of offsets in quarters of a dB. */
struct comparison {
    int count;
    int power;
    int repeated; /* how many had a previous value; the rest is over these */
    int product;
    int powers;
    int age;
};

static void learn_coherence(struct adapt_subbands *subbands, const struct comparison *sums, bool first)
{
    if (sums->count > 0) {
        float variance = (float)sums->power / 16 / (float)sums->count;
        subbands->variance += (first ? 1 : SMOOTHING) * (variance - subbands->variance);
    }
    if (sums->powers == 0 || sums->age == 0)
        return;
    float gap = (float)sums->age / (float)sums->repeated;
    float weight = SMOOTHING * MIN(1, (float)sums->repeated / 4);
    float expected = expf(-subbands->decay * gap);
    float seen = 2 * (float)sums->product / (float)sums->powers;
    subbands->decay = -logf(adapt_clamp(expected + weight * (seen - expected), 0.02F, 0.99F)) / gap;
}

static void advance_ages(struct adapt_subbands *subbands, int64_t slot)
{
    uint16_t elapsed = (uint16_t)MIN(adapt_elapsed(subbands->measured_slot, slot), UINT16_MAX);
    uint16_t oldest = UINT16_MAX - elapsed;
    for (unsigned subband = 0; subband < ADAPT_MAX_SUBBANDS; subband++)
        subbands->older_slots[subband] = (uint16_t)(MIN(subbands->older_slots[subband], oldest) + elapsed);
    subbands->measured_slot = slot;
}

/* Takes the offsets of the first codeword. They stand for the second's too, unless that has its own. */
static struct comparison replace_offsets(struct adapt_subbands *subbands, const struct levels *levels,
                                         const int8_t values[], uint32_t reported)
{
    struct comparison sums = {0};
    uint32_t known = subbands->known;
    for (uint32_t left = reported; left != 0; left &= left - 1) {
        unsigned subband = (unsigned)__builtin_ctz(left);
        int8_t before = subbands->offset_db_x4[0][subband], now = levels->db_x4[1 + values[subband]];
        sums.count++;
        sums.power += now * now;
        if (known >> subband & 1) {
            sums.repeated++;
            sums.product += before * now;
            sums.powers += before * before + now * now;
            sums.age += subbands->older_slots[subband];
        }
        subbands->offset_db_x4[0][subband] = subbands->offset_db_x4[1][subband] = now;
        subbands->older_slots[subband] = 0;
    }
    subbands->known |= reported;
    return sums;
}

void adapt_measure_subbands(const struct adapt_params *params, const struct adapt_ue *ue,
                            const struct adapt_subband_report *report, struct adapt_subbands *subbands)
{
    const struct adapt_estimate *estimate = &ue->estimate;
    bool first = subbands->known == 0 || memcmp(&subbands->band, &report->band, sizeof report->band) != 0;
    if (first)
        *subbands = (struct adapt_subbands){.band = report->band, .decay = ue->slot_ms / FIRST_COHERENCE_MS};
    else if (report->slot < subbands->measured_slot)
        return;
    advance_ages(subbands, report->slot);

    const float *edges = adapt_cqi_edges(&params->curves, estimate);
    uint32_t reported = report->reported[0] & ((1U << adapt_band_subbands(report->band)) - 1);
    struct levels levels = {0};
    find_levels(edges, estimate->cqi[0], report->differential, &levels);
    struct comparison sums = replace_offsets(subbands, &levels, report->values[0], reported);
    if (reported & report->reported[1]) {
        find_levels(edges, estimate->cqi[1], report->differential, &levels);
        store_offsets(&levels, report->values[1], reported & report->reported[1], subbands->offset_db_x4[1]);
    }
    learn_coherence(subbands, &sums, first);
}
