#include "adapt/subconfigs.h"

#include <assert.h>

#include "adapt/sinr.h"

void adapt_measure_subconfig(const struct adapt_params *params, const struct adapt_ue *ue, unsigned id,
                             const struct adapt_measurement *measurement, struct adapt_subconfigs *subconfigs)
{
    unsigned index = 0;
    while (index < subconfigs->count && subconfigs->entries[index].id != id)
        index++;
    assert(index < ADAPT_MAX_SUBCONFIGS); /* there are no more ids than that */
    if (index == subconfigs->count)
        subconfigs->count++;

    const struct adapt_estimate *estimate = &ue->estimate;
    const float *edges = params->curves.tables[estimate->mcs_table].cqi_db[measurement->cqi_table];
    float own_db = adapt_cqi_edges(&params->curves, estimate)[estimate->cqi[0]];
    struct adapt_subconfig *subconfig = &subconfigs->entries[index];
    *subconfig =
        (struct adapt_subconfig){.id = (uint8_t)id, .rank = measurement->rank, .own_rank = estimate->rank};
    for (unsigned codeword = 0; codeword < 2; codeword++) {
        bool received = codeword < measurement->codewords;
        subconfig->cqi[codeword] = received ? measurement->cqi[codeword] : 0;
        float offset_db = edges[measurement->cqi[received ? codeword : 0]] - own_db;
        /* Rounded up, or an SINR on the edge of an MCS would fall to the one below. */
        subconfig->offset_db_x64[codeword] = (int16_t)ceilf(64 * offset_db);
    }
}

void adapt_choose_subconfig(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                            const struct adapt_subconfigs *subconfigs, unsigned index,
                            const struct adapt_query *query, struct adapt_choice *choice)
{
    const struct adapt_subconfig *subconfig = &subconfigs->entries[index];
    struct adapt_estimate changed = *estimate;
    changed.level_db +=
        adapt_rank_db(estimate, subconfig->own_rank) + (float)subconfig->offset_db_x64[0] / 64;
    changed.second_db = (float)(subconfig->offset_db_x64[1] - subconfig->offset_db_x64[0]) / 64;
    changed.rank = subconfig->rank;
    changed.cqi[0] = subconfig->cqi[0];
    changed.cqi[1] = subconfig->cqi[1];
    changed.state = subconfig->cqi[0] | subconfig->cqi[1] ? ADAPT_FRESH : ADAPT_OUT_OF_RANGE;

    struct adapt_query at_its_rank = *query;
    at_its_rank.rank = subconfig->rank;
    adapt_choose(curves, &changed, &at_its_rank, choice);
}
