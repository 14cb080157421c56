/* Sub-configurations are kept as offsets from the estimate, so that they share all that HARQ feedback teaches
 * it. */
#include "adapt/adapt.h"
#include "adapt/scale.h"

void adapt_measure_subconfig(const struct adapt_params *params, const struct adapt_ue *link, unsigned id,
                             const struct adapt_measurement *measurement, struct adapt_subconfigs *subconfigs)
{
    unsigned index = 0;
    while (index < subconfigs->count && subconfigs->entries[index].id != id)
        index++;
    if (index == ADAPT_MAX_SUBCONFIGS)
        return;
    if (index == subconfigs->count)
        subconfigs->count++;

    const struct adapt_estimate *estimate = &link->estimate;
    const float *edges = params->curves.tables[estimate->mcs_table].cqi_db[measurement->cqi_table];
    float own_db = adapt_cqi_edges(&params->curves, estimate)[estimate->cqi[0]];
    struct adapt_subconfig *entry = &subconfigs->entries[index];
    *entry =
        (struct adapt_subconfig){.id = (uint8_t)id, .rank = measurement->rank, .own_rank = estimate->rank};
    for (unsigned codeword = 0; codeword < 2; codeword++) {
        bool received = codeword < measurement->codewords;
        entry->cqi[codeword] = received ? measurement->cqi[codeword] : 0;
        float offset_db = edges[measurement->cqi[received ? codeword : 0]] - own_db;
        /* Rounded up, or an SINR on the edge of an MCS would fall to the one below. */
        entry->offset_db_x64[codeword] = (int16_t)ceilf(64 * offset_db);
    }
}

void adapt_choose_subconfig(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                            const struct adapt_subconfigs *subconfigs, unsigned index,
                            const struct adapt_query *query, struct adapt_choice *choice)
{
    const struct adapt_subconfig *entry = &subconfigs->entries[index];
    struct adapt_estimate changed = *estimate;
    changed.level_db += adapt_rank_db(estimate, entry->own_rank) + (float)entry->offset_db_x64[0] / 64;
    changed.second_db = (float)(entry->offset_db_x64[1] - entry->offset_db_x64[0]) / 64;
    changed.rank = entry->rank;
    changed.cqi[0] = entry->cqi[0];
    changed.cqi[1] = entry->cqi[1];
    changed.state = entry->cqi[0] | entry->cqi[1] ? ADAPT_FRESH : ADAPT_OUT_OF_RANGE;

    struct adapt_query at_its_rank = *query;
    at_its_rank.rank = entry->rank;
    adapt_choose(curves, &changed, &at_its_rank, choice);
}
