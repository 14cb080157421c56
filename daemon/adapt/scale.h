/* The small conversions that all of adapt/ shares. Not for other layers. */
#ifndef ADAPT_SCALE_H
#define ADAPT_SCALE_H

#include <math.h>

#include "adapt/curves.h"
#include "adapt/estimate.h"

#define ADAPT_DOUBLING_DB 3.0103F
#define ADAPT_OPEN_CQI_DB 6.0F /* how wide CQI 0 and CQI 15, which have an open end, are taken to be */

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
static inline unsigned adapt_step(float sinr_db)
{
    return (unsigned)(int)adapt_clamp((sinr_db - ADAPT_LOWEST_DB) * ADAPT_STEPS_PER_DB, 0, ADAPT_STEPS - 1);
}

static inline float adapt_log2_rank(unsigned rank)
{
    static const float logarithms[ADAPT_MAX_RANK + 1] = {0, 0, 1, 1.585F, 2, 2.322F, 2.585F, 2.807F, 3};
    return logarithms[rank];
}

/* What each layer gains at `rank`, over the reported one. */
static inline float adapt_rank_db(const struct adapt_estimate *estimate, unsigned rank)
{
    return estimate->rank_gain_db * (adapt_log2_rank(estimate->rank) - adapt_log2_rank(rank));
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
