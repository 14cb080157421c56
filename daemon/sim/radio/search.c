#include "sim/radio/search.h"

#include <math.h>
#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type1/precoder.h"
#include "nr/codebook/type1/subset.h"

#define LAYER_COST_BITS 0.6F /* the curves lie about 2 dB from capacity */
#define HIGHEST_EFFICIENCY 7.4F

/* One search, at one rank. */
struct hunt {
    struct sim_channel *channel;
    int64_t slot;
    const struct nr_type1_codebook *codebook;
    bool has_pmi;
    float loss_db;
    struct sim_shares band;
    unsigned rank;
    struct nr_type1_pmi best;
    float merit; /* of `best`; negative until there is one */
};

float sim_merit(const struct sim_reception *reception, const struct sim_shares *shares)
{
    float layers = (float)reception->layers;
    float capacity = sim_capacity(reception, 0, reception->layers, shares);
    float reached = fmaxf(capacity - layers * LAYER_COST_BITS, capacity / 2 / sqrtf(layers));
    /* A little of the surplus counts, so that the search has a slope to climb even above the highest MCS. */
    return fminf(reached, layers * HIGHEST_EFFICIENCY + reached / 1000);
}

struct sim_shares sim_subband_shares(const struct sim_channel *channel, const struct nr_layout *layout,
                                     unsigned subband)
{
    struct nr_prb_range range = nr_reported_subband(&layout->band, subband);
    struct adapt_prbs prbs = {{0}};
    adapt_prbs_add(&prbs, (unsigned)(range.first - layout->band.bwp_start), range.count);
    return sim_shares_of(channel, &prbs);
}

static void receive(const struct hunt *hunt, struct nr_type1_pmi pmi, struct sim_reception *reception)
{
    float _Complex weights[NR_TYPE1_MAX_PORTS * NR_TYPE1_MAX_RANK];
    if (hunt->has_pmi)
        nr_type1_precoder(hunt->codebook, hunt->rank, pmi, weights);
    struct sim_signal signal = {
        .own = {hunt->has_pmi ? weights : NULL, 1, hunt->rank, sim_codebook_array(hunt->codebook)},
        .loss_db = hunt->loss_db,
    };
    sim_receive(hunt->channel, hunt->slot, &signal, reception);
}

static void consider(struct hunt *hunt, struct nr_type1_pmi pmi)
{
    if (hunt->has_pmi && !nr_type1_allows(hunt->codebook, hunt->rank, pmi))
        return;
    struct sim_reception reception;
    receive(hunt, pmi, &reception);
    float merit = sim_merit(&reception, &hunt->band);
    if (merit > hunt->merit) {
        hunt->merit = merit;
        hunt->best = pmi;
    }
}

/* Every allowed beam, once. */
static void sweep_beams(struct hunt *hunt)
{
    const struct nr_type1_rank *sizes = &hunt->codebook->rank[hunt->rank - 1];
    for (uint8_t i11 = 0; i11 < sizes->i11_count; i11++)
        for (uint8_t i12 = 0; i12 < sizes->i12_count; i12++)
            for (uint8_t i13 = 0; i13 < sizes->i13_count; i13++) {
                struct nr_type1_i1 i1 = {i11, i12, i13, 0};
                int i2 = nr_type1_first_i2(hunt->codebook, hunt->rank, i1);
                if (i2 >= 0) {
                    consider(hunt, (struct nr_type1_pmi){i1, (uint8_t)i2});
                    break;
                }
            }
}

/* Tries other values of one index: all of a few, or else the neighbours and one anywhere. */
static void vary(struct hunt *hunt, size_t member, unsigned count, struct random *random)
{
    struct nr_type1_pmi pmi = hunt->best;
    uint8_t *index = (uint8_t *)&pmi + member;
    unsigned start = *index;
    const unsigned steps[] = {1, count - 1, count > 4 ? 2 + random_below(random, count - 3) : 2};
    for (unsigned i = 0; i < MIN(count - 1, COUNT_OF(steps)); i++) {
        *index = (uint8_t)((start + steps[i]) % count);
        consider(hunt, pmi);
    }
}

static void search_rank(struct hunt *hunt, struct sim_search *search, struct random *random)
{
    unsigned bit = 1U << (hunt->rank - 1);
    hunt->merit = -1;
    if (!hunt->has_pmi) {
        consider(hunt, hunt->best);
        return;
    }
    if (search->found & bit)
        consider(hunt, search->pmis[hunt->rank - 1]);
    else
        sweep_beams(hunt);
    if (hunt->merit < 0)
        return;
    const struct nr_type1_rank *sizes = &hunt->codebook->rank[hunt->rank - 1];
    vary(hunt, offsetof(struct nr_type1_pmi, i1.i11), sizes->i11_count, random);
    vary(hunt, offsetof(struct nr_type1_pmi, i1.i12), sizes->i12_count, random);
    vary(hunt, offsetof(struct nr_type1_pmi, i1.i13), sizes->i13_count, random);
    vary(hunt, offsetof(struct nr_type1_pmi, i1.i14), 1U << sizes->i14_bits, random);
    vary(hunt, offsetof(struct nr_type1_pmi, i2), 1U << sizes->i2_bits, random);
    search->found |= (uint8_t)bit;
    search->pmis[hunt->rank - 1] = hunt->best;
}

/* Of the allowed ranks, those worth a search: within the UE's antennas, and the last one or next to it. */
static unsigned ranks_to_try(const struct sim_channel *channel, unsigned allowed, unsigned last)
{
    unsigned lowest = allowed & -allowed;
    unsigned ranks = (allowed & ((1U << channel->config.antennas) - 1)) | lowest;
    if (channel->config.trace_count > 0)
        return lowest;
    if (last == 0 || !(ranks >> (last - 1) & 1))
        return ranks;
    unsigned below = ranks & ((1U << (last - 1)) - 1);
    unsigned above = ranks >> last << last;
    return 1U << (last - 1) | (above & -above) | (below ? 1U << (31 - __builtin_clz(below)) : 0);
}

/* Gives each subband its best i2, and the reception those bins. */
static void search_subbands(const struct hunt *hunt, const struct nr_layout *layout,
                            struct nr_resource_csi *resource, struct sim_reception *reception)
{
    struct sim_shares shares[NR_MAX_SUBBANDS];
    float merits[NR_MAX_SUBBANDS] = {0};
    for (unsigned subband = 0; subband < layout->subbands; subband++)
        shares[subband] = sim_subband_shares(hunt->channel, layout, subband);
    struct nr_type1_pmi pmi = hunt->best;
    for (pmi.i2 = 0; pmi.i2 < 1U << hunt->codebook->rank[hunt->rank - 1].i2_bits; pmi.i2++) {
        if (!nr_type1_allows(hunt->codebook, hunt->rank, pmi))
            continue;
        struct sim_reception tried;
        receive(hunt, pmi, &tried);
        for (unsigned subband = 0; subband < layout->subbands; subband++) {
            float merit = sim_merit(&tried, &shares[subband]);
            if (merit <= merits[subband])
                continue;
            merits[subband] = merit;
            resource->i2[subband] = pmi.i2;
            for (int bin = 0; bin < SIM_BINS; bin++)
                for (unsigned layer = 0; shares[subband].of[bin] > 0.3F && layer < hunt->rank; layer++)
                    reception->quality[layer][bin] = tried.quality[layer][bin];
        }
    }
}

/* The resource that the UE hears best never changes: the first usable one from a place that its seed gives.
 */
static uint8_t favourite_cri(const struct sim_channel *channel, const struct nr_sub_report_layout *sub_report)
{
    unsigned cri = (unsigned)(channel->config.seed % sub_report->cri_count);
    for (unsigned tries = 0; tries < sub_report->cri_count && !sub_report->choices[cri].ranks; tries++)
        cri = (cri + 1) % sub_report->cri_count;
    return (uint8_t)cri;
}

static uint8_t strongest_layer(const struct sim_reception *reception, const struct sim_shares *band)
{
    /* The LI names a layer of one codeword. */
    unsigned best = 0;
    for (unsigned layer = 1; layer < nr_codeword_layers(reception->layers, 0); layer++)
        if (sim_capacity(reception, layer, 1, band) > sim_capacity(reception, best, 1, band))
            best = layer;
    return (uint8_t)best;
}

bool sim_search_type1(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                      struct nr_sub_report *sub_report, struct sim_reception *reception)
{
    const struct nr_sub_report_layout *plan = &layout->sub_reports[sub_report->index];
    sub_report->cri = favourite_cri(&terminal->channel, plan);
    struct hunt hunt = {
        .channel = &terminal->channel,
        .slot = slot,
        .codebook = nr_sub_report_codebook(layout, sub_report, 0),
        .has_pmi = layout->quantity != NR_QUANTITY_RI_CQI,
        .loss_db = plan->power_offset_db,
        .band = sim_shares_of(&terminal->channel, NULL),
    };
    struct sim_search *search = &terminal->searches[sub_report->index];
    if (memcmp(&search->codebook, hunt.codebook, sizeof search->codebook) != 0)
        *search = (struct sim_search){.codebook = *hunt.codebook};

    struct hunt best = {.merit = -1};
    unsigned allowed = nr_sub_report_choice(layout, sub_report)->ranks;
    unsigned ranks = ranks_to_try(hunt.channel, allowed, search->rank);
    for (hunt.rank = 1; hunt.rank <= NR_MAX_RANK; hunt.rank++) {
        /* Where the subset restriction empties the ranks tried so far, any allowed one will do. */
        if (!((best.merit < 0 && ranks >> (hunt.rank - 1) == 0 ? allowed : ranks) >> (hunt.rank - 1) & 1))
            continue;
        search_rank(&hunt, search, &terminal->random);
        if (hunt.merit > best.merit)
            best = hunt;
    }
    if (best.merit < 0)
        return false;

    struct nr_resource_csi *resource = &sub_report->resources[0];
    search->rank = sub_report->rank = resource->rank = (uint8_t)best.rank;
    resource->i1 = best.best.i1;
    memset(resource->i2, best.best.i2, sizeof resource->i2);
    receive(&best, best.best, reception);
    if (layout->subband_pmi && layout->pmi_subbands > 1)
        search_subbands(&best, layout, resource, reception);
    if (layout->has_li)
        resource->li = strongest_layer(reception, &best.band);
    return true;
}
