#include "adapt/decision.h"

#include "adapt/subconfigs.h"
#include "base/macros.h"

void adapt_expand(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                  const struct adapt_decision *decision, const struct adapt_subbands *subbands,
                  const struct adapt_subconfigs *subconfigs, int64_t slot, struct adapt_expansion *expansion)
{
    struct adapt_query by_subband = {
        .slot = slot, .table = decision->mcs_table, .rank = decision->rank, .subbands = subbands};
    expansion->subband_count = adapt_choose_subbands(curves, estimate, &by_subband, expansion->subband_mcs);
    expansion->codewords = adapt_codewords(by_subband.table, by_subband.rank);

    struct adapt_query wideband = {.slot = slot, .table = decision->mcs_table};
    expansion->subconfig_count = MIN(subconfigs->count, ADAPT_MAX_SUBCONFIGS);
    for (unsigned i = 0; i < expansion->subconfig_count; i++)
        adapt_choose_subconfig(curves, estimate, subconfigs, i, &wideband, &expansion->subconfigs[i]);
}
