/* How a rank and a CQI translate into SINR. Private to adapt/. */
#ifndef ADAPT_SINR_H
#define ADAPT_SINR_H

#include "adapt/curves.h"
#include "shm/layout/estimate.h"

#define ADAPT_DOUBLING_DB 3.0103F
#define ADAPT_CQI_STEP_VARIANCE 0.4F /* what rounding to steps of about 2 dB adds */

#define ADAPT_LARGEST_DRIFT 36.0F /* the variance that a level without evidence drifts to */

/* The cautious rule applies to CQI table 3 and to qam64LowSE. This is its BLER ceiling, and the normal
 * quantile of that. */
#define ADAPT_CAUTIOUS_BLER 1e-5F
#define ADAPT_CAUTIOUS_SIGMAS 4.265F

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

/* What each layer gains at `rank`, over the reported rank, from sharing the power among fewer layers. It is
 * rounded to whole steps of the lookup tables, so that it shifts an index exactly. */
static inline float adapt_power_split_db(const struct adapt_estimate *estimate, unsigned rank)
{
    float doublings = adapt_log2_rank(estimate->rank) - adapt_log2_rank(rank);
    return (float)lrintf(estimate->rank_gain_db * ADAPT_STEPS_PER_DB * doublings) / ADAPT_STEPS_PER_DB;
}

/* The SINR of a layer at `rank`, less that at the reported rank. */
static inline float adapt_rank_db(const struct adapt_estimate *estimate, unsigned rank)
{
    return adapt_power_split_db(estimate, rank) + adapt_merged_db(estimate, rank);
}

static inline bool adapt_is_cautious(const struct adapt_estimate *estimate, enum adapt_table table)
{
    return estimate->cqi_table == NR_CQI_TABLE3 || table == ADAPT_TABLE_QAM64_LOW_SE;
}

/* The lowest SINR of each CQI in the UE's CQI table. */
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

#endif
