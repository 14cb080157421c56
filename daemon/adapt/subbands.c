#include "adapt/subbands.h"

#include <string.h>

#include "adapt/adapt.h"
#include "adapt/scale.h"
#include "base/bits.h"
#include "base/macros.h"

#define FIRST_COHERENCE_MS 100.0F /* until two reports can be compared */
#define SMOOTHING 0.2F            /* the weight of the newest report in `variance` and `decay` */
#define OPEN_END_DB 0.7F /* how much further the offset levels "<= -1" and ">= 2" are taken to reach */

void adapt_prbs_add(struct adapt_prbs *prbs, unsigned first, unsigned count)
{
    for (unsigned prb = first; prb < ADAPT_MAX_PRBS && prb - first < count; prb++)
        prbs->words[prb / 64] |= UINT64_C(1) << prb % 64;
}

static unsigned count_between(const struct adapt_prbs *prbs, unsigned first, unsigned end)
{
    unsigned count = 0;
    for (end = MIN(end, ADAPT_MAX_PRBS); first < end; first = (first | 63) + 1) {
        uint64_t bits = prbs->words[first / 64] >> first % 64;
        if (end - first < 64)
            bits &= (UINT64_C(1) << (end - first)) - 1;
        count += bits ? (unsigned)__builtin_popcountll(bits) : 0;
    }
    return count;
}

unsigned adapt_prbs_count(const struct adapt_prbs *prbs)
{
    return count_between(prbs, 0, ADAPT_MAX_PRBS);
}

unsigned adapt_band_subbands(struct adapt_band band)
{
    if (band.size == 0 || band.prbs == 0)
        return 0;
    unsigned rest = band.prbs > band.first_size ? (unsigned)(band.prbs - band.first_size) : 0;
    return MIN(1 + ceil_div(rest, band.size), ADAPT_MAX_SUBBANDS);
}

unsigned adapt_band_start(struct adapt_band band, unsigned subband)
{
    return subband == 0 ? 0 : MIN(band.first_size + (subband - 1) * band.size, band.prbs);
}

static float stored_db(const struct adapt_subbands *subbands, unsigned codeword, unsigned subband)
{
    return (float)subbands->offset_db_x4[codeword][subband] / 4;
}

static float age_of(const struct adapt_subbands *subbands, unsigned subband, int64_t slot)
{
    return adapt_elapsed(subbands->measured_slot, slot) + (float)subbands->older_slots[subband];
}

struct adapt_spread adapt_spread_of(const struct adapt_subbands *subbands, unsigned subband,
                                    unsigned codeword, int64_t slot)
{
    if (!(subbands->known >> subband & 1))
        return (struct adapt_spread){0, subbands->variance};
    float keep = adapt_fade(subbands->decay * age_of(subbands, subband, slot));
    return (struct adapt_spread){
        keep * stored_db(subbands, codeword, subband),
        keep * keep * ADAPT_CQI_STEP_VARIANCE + (1 - keep * keep) * subbands->variance,
    };
}

struct adapt_spread adapt_spread_over(const struct adapt_estimate *estimate,
                                      const struct adapt_subbands *subbands, const struct adapt_prbs *prbs,
                                      unsigned codeword, int64_t slot)
{
    /* The effective SINR is that of a flat channel with the same mean capacity. */
    float wideband_db = adapt_clamp(estimate->level_db + estimate->fading_db, -20, 40);
    float capacity = 0;
    float variance = 0;
    unsigned total = 0;
    unsigned count = subbands->known ? adapt_band_subbands(subbands->band) : 0;
    for (unsigned subband = 0; subband < count; subband++) {
        unsigned used = count_between(prbs, adapt_band_start(subbands->band, subband),
                                      adapt_band_start(subbands->band, subband + 1));
        if (used == 0)
            continue;
        struct adapt_spread spread = adapt_spread_of(subbands, subband, codeword, slot);
        capacity += (float)used * log2f(1 + exp2f((wideband_db + spread.offset_db) / ADAPT_DOUBLING_DB));
        variance += (float)(used * used) * spread.variance;
        total += used;
    }
    /* The wideband CQI is the better measure of the whole band, and what part of it gains, the rest loses. */
    if (total == 0 || total == subbands->band.prbs)
        return (struct adapt_spread){0, 0};
    float sinr = MAX(exp2f(capacity / (float)total) - 1, 1e-6F);
    float rest = 1 - (float)total / (float)subbands->band.prbs;
    return (struct adapt_spread){ADAPT_DOUBLING_DB * log2f(sinr) - wideband_db,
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

static void grow_older(struct adapt_subbands *subbands, int64_t slot)
{
    uint16_t elapsed = (uint16_t)MIN(adapt_elapsed(subbands->measured_slot, slot), UINT16_MAX);
    uint16_t oldest = UINT16_MAX - elapsed;
    for (unsigned subband = 0; subband < ADAPT_MAX_SUBBANDS; subband++)
        subbands->older_slots[subband] = (uint16_t)(MIN(subbands->older_slots[subband], oldest) + elapsed);
    subbands->measured_slot = slot;
}

/* Takes the offsets of the first codeword. They stand for the second's too, unless that has its own. */
static struct comparison renew(struct adapt_subbands *subbands, const struct levels *levels,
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

void adapt_measure_subbands(const struct adapt_params *params, const struct adapt_ue *link,
                            const struct adapt_subband_report *report, struct adapt_subbands *subbands)
{
    const struct adapt_estimate *estimate = &link->estimate;
    bool first = subbands->known == 0 || memcmp(&subbands->band, &report->band, sizeof report->band) != 0;
    if (first)
        *subbands =
            (struct adapt_subbands){.band = report->band, .decay = link->slot_ms / FIRST_COHERENCE_MS};
    else if (report->slot < subbands->measured_slot)
        return;
    grow_older(subbands, report->slot);

    const float *edges = adapt_cqi_edges(&params->curves, estimate);
    uint32_t reported = report->reported[0] & ((1U << adapt_band_subbands(report->band)) - 1);
    struct levels levels = {0};
    find_levels(edges, estimate->cqi[0], report->differential, &levels);
    struct comparison sums = renew(subbands, &levels, report->values[0], reported);
    if (reported & report->reported[1]) {
        find_levels(edges, estimate->cqi[1], report->differential, &levels);
        store_offsets(&levels, report->values[1], reported & report->reported[1], subbands->offset_db_x4[1]);
    }
    learn_coherence(subbands, &sums, first);
}
