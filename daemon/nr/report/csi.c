/* Subband CQI values, and random reports. */
#include "nr/report/csi.h"

#include "base/macros.h"

enum {
    MAX_CQI = 15
};

unsigned nr_subband_cqi(const struct nr_layout *layout, const struct nr_cqi *cqi, unsigned subband)
{
    if (subband >= NR_MAX_SUBBANDS || !(cqi->received >> subband & 1))
        return cqi->wideband;
    if (layout->subband_cqi_bits == NR_CQI_BITS)
        return cqi->subbands[subband];
    int index = cqi->wideband + nr_subband_cqi_offset(cqi->subbands[subband]);
    return (unsigned)MAX(0, MIN(index, MAX_CQI));
}

uint8_t nr_subband_cqi_value(const struct nr_layout *layout, unsigned wideband, unsigned index)
{
    if (layout->subband_cqi_bits == NR_CQI_BITS)
        return (uint8_t)index;
    return (uint8_t)(index < wideband ? 3 : MIN(index - wideband, 2));
}

static void draw_cqi(const struct nr_layout *layout, struct random *random, struct nr_cqi *cqi)
{
    cqi->wideband = (uint8_t)random_below(random, MAX_CQI + 1);
    for (unsigned subband = 0; subband < layout->subbands && layout->subband_cqi_bits > 0; subband++) {
        cqi->subbands[subband] = (uint8_t)random_below(random, 1U << layout->subband_cqi_bits);
        cqi->received |= 1U << subband;
    }
}

/* Each index is the first allowed one from a random start. */
static bool draw_pmi(const struct nr_layout *layout, const struct nr_type1_codebook *codebook,
                     struct random *random, struct nr_resource_csi *resource)
{
    unsigned rank = resource->rank;
    unsigned count = nr_type1_count(codebook, rank);
    unsigned index = random_below(random, count);
    for (unsigned tried = 1; !nr_type1_allows(codebook, rank, nr_type1_at(codebook, rank, index)); tried++) {
        if (tried == count)
            return false;
        index = (index + 1) % count;
    }
    resource->i1 = nr_type1_at(codebook, rank, index).i1;
    resource->i2[0] = (uint8_t)nr_type1_first_i2(codebook, rank, resource->i1);

    unsigned values = 1U << codebook->rank[rank - 1].i2_bits;
    for (unsigned subband = 0; subband < layout->pmi_subbands && values > 1; subband++) {
        struct nr_type1_pmi pmi = {resource->i1, (uint8_t)random_below(random, values)};
        while (!nr_type1_allows(codebook, rank, pmi))
            pmi.i2 = (uint8_t)((pmi.i2 + 1U) % values);
        resource->i2[subband] = pmi.i2;
        resource->i2_received |= 1U << subband;
    }
    return true;
}

/* Fills an entry at one CRI and one value of `ranks_by_ri`. */
static bool draw_values(const struct nr_layout *layout, unsigned position, unsigned cri, unsigned ranks,
                        struct random *random, struct nr_csi *csi)
{
    const struct nr_field_list *list = &layout->entries[position].lists[nr_list_index(ranks)];
    bool type2 = !nr_layout_is_type1(layout);
    struct nr_csi_entry *out = &csi->entries[csi->entry_count];
    nr_entry_start(out, position, cri, ranks);
    out->groups = NR_PART2_GROUPS;
    out->has_li = layout->has_li;
    out->has_pmi = nr_field_list_has(list, NR_FIELD_I11) || nr_field_list_has(list, NR_FIELD_I2) ||
                   nr_field_list_has(list, NR_FIELD_SUBBAND_I2) ||
                   nr_field_list_has(list, NR_FIELD_TYPE2_PMI);
    out->cqi_count =
        (uint8_t)(nr_field_list_has(list, NR_FIELD_CQI) + nr_field_list_has(list, NR_FIELD_SECOND_CQI));
    for (unsigned i = 0; i < out->cqi_count; i++)
        draw_cqi(layout, random, &out->cqi[i]);

    for (unsigned i = 0; i < out->resource_count; i++) {
        struct nr_resource_csi *resource = &out->resources[i];
        if (layout->has_li)
            resource->li = (uint8_t)random_below(random, MIN(resource->rank, NR_MAX_CODEWORD_LAYERS));
        if (!type2 && out->has_pmi && !draw_pmi(layout, nr_entry_codebook(layout, out, i), random, resource))
            return false;
    }
    return !type2 || nr_type2_random(&layout->type2, out->rank, random, &csi->type2);
}

/* Tries the valid pairs of CRI and RI of a rank (0 for any), from a random one on. */
static bool draw_entry(const struct nr_layout *layout, unsigned position, unsigned rank,
                       struct random *random, struct nr_csi *csi)
{
    const struct nr_sub_report_layout *entry = &layout->entries[position];
    struct {
        uint8_t cri, ranks;
    } options[NR_MAX_CRIS * NR_MAX_RANK];
    unsigned count = 0;
    for (uint8_t cri = 0; cri < entry->cri_count; cri++) {
        for (unsigned ri = 0; ri < NR_MAX_RANK; ri++) {
            uint8_t ranks = entry->choices[cri].ranks_by_ri[ri];
            if (ranks != 0 && (rank == 0 || nr_first_rank(ranks) + nr_second_rank(ranks) == rank)) {
                options[count].cri = cri;
                options[count++].ranks = ranks;
            }
        }
    }
    unsigned start = random_below(random, count);
    for (unsigned tried = 0; tried < count; tried++) {
        unsigned i = (start + tried) % count;
        if (draw_values(layout, position, options[i].cri, options[i].ranks, random, csi))
            return true;
    }
    return false;
}

bool nr_csi_random(const struct nr_layout *layout, unsigned sub_mask, unsigned rank, struct random *random,
                   struct nr_csi *csi)
{
    csi->entry_count = 0;
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_BEAM:
        nr_beam_random(&layout->beam, random, &csi->beams);
        return true;
    case NR_KIND_TDCP:
        nr_tdcp_random(&layout->tdcp, random, &csi->tdcp);
        return true;
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_REPORTS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        break;
    }
    for (unsigned position = 0; position < layout->entry_count; position++) {
        if (!nr_entry_is_sent(&layout->entries[position], sub_mask))
            continue;
        if (!draw_entry(layout, position, rank, random, csi) && !draw_entry(layout, position, 0, random, csi))
            return false;
        csi->entry_count++;
    }
    return true;
}
