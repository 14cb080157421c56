/* The small conversions that all of adapt/ shares. Not for other layers. */
#ifndef ADAPT_SCALE_H
#define ADAPT_SCALE_H

#include <math.h>
#include <stddef.h>

#include "adapt/curves.h"
#include "adapt/estimate.h"

#define ADAPT_DOUBLING_DB 3.0103F
#define ADAPT_OPEN_CQI_DB 6.0F       /* how wide CQI 0 and CQI 15, which have an open end, are taken to be */
#define ADAPT_CQI_STEP_VARIANCE 0.4F /* what rounding to steps of about 2 dB adds */

#define ADAPT_LARGEST_DRIFT 36.0F /* the variance that a level without evidence drifts to */

/* The ceiling of the cautious rule, and its normal quantile. */
#define ADAPT_CAUTIOUS_BLER 1e-5F
#define ADAPT_CAUTIOUS_SIGMAS 4.265F

/* NaN gives `low`. */
static inline float adapt_clamp(float value, float low, float high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* The place of an SINR in the lookup tables. */
static inline size_t adapt_step(float sinr_db)
{
    long step = lrintf(sinr_db * ADAPT_STEPS_PER_DB - (ADAPT_LOWEST_DB * ADAPT_STEPS_PER_DB + 0.5F));
    if (__builtin_expect((unsigned long)step >= ADAPT_STEPS, 0))
        return sinr_db > 0 ? ADAPT_STEPS - 1 : 0;
    return (size_t)step;
}

/* A variance's row in the lookup tables is the exponent and the top two mantissa bits of it plus this. */
#define ADAPT_FINEST_VARIANCE 0.0625F
#define ADAPT_SPREAD_SHIFT 21

union adapt_float_bits {
    float value;
    uint32_t bits;
};

static inline unsigned adapt_spread_row(float variance)
{
    union adapt_float_bits lowest = {ADAPT_FINEST_VARIANCE};
    union adapt_float_bits given = {adapt_clamp(variance + ADAPT_FINEST_VARIANCE, ADAPT_FINEST_VARIANCE, 63)};
    return (given.bits - lowest.bits) >> ADAPT_SPREAD_SHIFT;
}

/* The variance in the middle of a row. */
static inline float adapt_spread_variance(unsigned row)
{
    union adapt_float_bits middle = {ADAPT_FINEST_VARIANCE};
    middle.bits += (2 * row + 1) << (ADAPT_SPREAD_SHIFT - 1);
    return middle.value - ADAPT_FINEST_VARIANCE;
}

static inline adapt_pick adapt_pick_of(unsigned mcs, float goodput)
{
    return (adapt_pick)((unsigned)(int)(goodput * ADAPT_GOODPUT_UNITS) * NR_MCS_INDICES + mcs);
}

static inline uint8_t adapt_pick_mcs(unsigned pick)
{
    return pick % NR_MCS_INDICES;
}

static inline unsigned adapt_pick_goodput(unsigned pick)
{
    return pick / NR_MCS_INDICES;
}

static inline float adapt_log2_rank(unsigned rank)
{
    static const float logarithms[ADAPT_MAX_RANK + 1] = {0, 0, 1, 1.585F, 2, 2.322F, 2.585F, 2.807F, 3};
    return logarithms[rank];
}

/* Where one codeword takes the place of the reported two, it has the mean of their SINRs. */
static inline float adapt_merged_db(const struct adapt_estimate *estimate, unsigned rank)
{
    bool merged =
        adapt_codewords(estimate->mcs_table, rank) < adapt_codewords(estimate->mcs_table, estimate->rank);
    return merged ? estimate->second_db / 2 : 0;
}

/* What each layer gains at `rank` from having fewer beside it. In whole steps, so that it moves an index
 * exactly. */
static inline float adapt_split_db(const struct adapt_estimate *estimate, unsigned rank)
{
    float doublings = adapt_log2_rank(estimate->rank) - adapt_log2_rank(rank);
    return (float)lrintf(estimate->rank_gain_db * ADAPT_STEPS_PER_DB * doublings) / ADAPT_STEPS_PER_DB;
}

/* All that a layer gains at `rank`, over the reported one. */
static inline float adapt_rank_db(const struct adapt_estimate *estimate, unsigned rank)
{
    return adapt_split_db(estimate, rank) + adapt_merged_db(estimate, rank);
}

static inline bool adapt_is_cautious(const struct adapt_estimate *estimate, enum adapt_table table)
{
    return estimate->cqi_table == NR_CQI_TABLE3 || table == ADAPT_TABLE_QAM64_LOW_SE;
}

/* Where each CQI of the UE's table begins. */
static inline const float *adapt_cqi_edges(const struct adapt_curves *curves,
                                           const struct adapt_estimate *estimate)
{
    return curves->tables[estimate->mcs_table].cqi_db[estimate->cqi_table];
}

static inline float adapt_cqi_end_db(const float *edges, unsigned cqi)
{
    return cqi + 1 < NR_CQI_INDICES ? edges[cqi + 1] : edges[cqi] + ADAPT_OPEN_CQI_DB;
}

/* One SINR for a CQI, to compare it with another. The open ends are as wide as their neighbours here. */
static inline float adapt_cqi_middle_db(const float *edges, unsigned cqi)
{
    if (cqi == 0)
        return (3 * edges[1] - edges[2]) / 2;
    return cqi + 1 < NR_CQI_INDICES ? (edges[cqi] + edges[cqi + 1]) / 2
                                    : (3 * edges[cqi] - edges[cqi - 1]) / 2;
}

/* exp(-x) for x >= 0, within 0.02 and without libm. */
static inline float adapt_fade(float x)
{
    return 1 / (1 + x * (1 + x * (0.5F + x * 0.25F)));
}

/* Slots from `then` to `now`; 0 if `now` is earlier. */
static inline float adapt_elapsed(int64_t then, int64_t now)
{
    return adapt_clamp((float)(now - then), 0, 1e7F);
}

/* The expected BLER at an SINR that is known up to `variance`. */
static inline float adapt_curve_bler(const struct adapt_curve *curve, unsigned mcs, float sinr_db,
                                     float variance)
{
    return erfcf((sinr_db - curve->half_db[mcs]) / sqrtf(2 * (variance + curve->variance[mcs]))) / 2;
}

#endif
