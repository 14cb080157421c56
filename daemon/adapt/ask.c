#include "adapt/ask.h"

#include "adapt/sinr.h"
#include "base/macros.h"

#define UNKNOWN_DB 15.0F /* what a UE without CSI is hoped to have */

/* Near its best MCS, expected goodput is lost as if the SINR were lower by this many standard deviations. */
#define COST_SIGMAS 1.5F

/* What a precoder loses once the channel has changed entirely. HARQ feedback cannot win it back. */
#define STALE_PRECODER_DB 2.0F

static float capacity(float sinr_db)
{
    return log2f(1 + exp2f(sinr_db / ADAPT_DOUBLING_DB));
}

float adapt_report_gain(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                        int64_t slot)
{
    if (estimate->state == ADAPT_NO_CSI)
        return capacity(UNKNOWN_DB);
    struct adapt_choice now;
    adapt_choose(curves, estimate,
                 &(struct adapt_query){.slot = slot, .table = estimate->mcs_table, .rank = 1}, &now);
    float sinr_db = now.sinr_db[0] - adapt_rank_db(estimate, 1);

    /* Smooth, unlike the goodput of whole MCSs, whose steps would decide the order. */
    float variance = now.sigma_db * now.sigma_db;
    float left = variance * estimate->report_variance / (variance + estimate->report_variance);
    float changed = estimate->state == ADAPT_STALE
                        ? 1
                        : 1 - adapt_exp_decay(estimate->decay * adapt_elapsed(estimate->measured_slot, slot));
    float precoder_db = changed * MIN(sqrtf(estimate->stationary_variance), STALE_PRECODER_DB);
    float gain = capacity(sinr_db + precoder_db - COST_SIGMAS * sqrtf(left)) -
                 capacity(sinr_db - COST_SIGMAS * now.sigma_db);
    return (float)estimate->rank * MAX(gain, 0);
}

static float priority(const struct adapt_candidate *candidate)
{
    return candidate->demand > 0 ? candidate->demand * candidate->gain : 0;
}

size_t adapt_whom_to_ask(struct adapt_candidate *candidates, size_t count, size_t wanted)
{
    size_t chosen = 0;
    for (size_t next = 0; next < count && wanted > 0; next++) {
        struct adapt_candidate candidate = candidates[next];
        if (!(priority(&candidate) > (chosen < wanted ? 0 : priority(&candidates[wanted - 1]))))
            continue;
        chosen += chosen < wanted;
        size_t index = chosen - 1;
        candidates[next] = candidates[index];
        for (; index > 0 && priority(&candidates[index - 1]) < priority(&candidate); index--)
            candidates[index] = candidates[index - 1];
        candidates[index] = candidate;
    }
    return chosen;
}
