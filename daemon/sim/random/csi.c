#include "sim/random/csi.h"

#include "base/macros.h"
#include "nr/codebook/type1/codebook.h"
#include "nr/codebook/type1/subset.h"
#include "sim/random/type2.h"

static void draw_cqi(const struct nr_layout *layout, struct random *random, struct nr_cqi *cqi)
{
    cqi->wideband = (uint8_t)random_below(random, NR_MAX_CQI + 1);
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

/* Fills a sub-report at one CRI and one value of `ranks_by_ri`. */
static bool draw_values(const struct nr_layout *layout, unsigned index, unsigned cri, unsigned ranks,
                        struct random *random, struct nr_csi *csi)
{
    const struct nr_field_list *list = &layout->sub_reports[index].lists[nr_list_index(ranks)];
    bool type2 = nr_layout_is_type2(layout);
    struct nr_sub_report *out = &csi->sub_reports[csi->sub_report_count];
    nr_sub_report_start(out, index, cri, ranks);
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
        if (!type2 && out->has_pmi &&
            !draw_pmi(layout, nr_sub_report_codebook(layout, out, i), random, resource))
            return false;
    }
    return !type2 || sim_random_type2(&layout->type2, out->rank, random, &csi->type2);
}

/* Tries the valid pairs of CRI and RI of a rank (0 for any), from a random one on. */
static bool draw_sub_report(const struct nr_layout *layout, unsigned index, unsigned rank,
                            struct random *random, struct nr_csi *csi)
{
    const struct nr_sub_report_layout *sub_report = &layout->sub_reports[index];
    struct {
        uint8_t cri, ranks;
    } options[NR_MAX_CRIS * NR_MAX_RANK];
    unsigned count = 0;
    for (uint8_t cri = 0; cri < sub_report->cri_count; cri++) {
        for (unsigned ri = 0; ri < NR_MAX_RANK; ri++) {
            uint8_t ranks = sub_report->choices[cri].ranks_by_ri[ri];
            if (ranks != 0 && (rank == 0 || nr_first_rank(ranks) + nr_second_rank(ranks) == rank)) {
                options[count].cri = cri;
                options[count++].ranks = ranks;
            }
        }
    }
    unsigned start = random_below(random, count);
    for (unsigned tried = 0; tried < count; tried++) {
        unsigned i = (start + tried) % count;
        if (draw_values(layout, index, options[i].cri, options[i].ranks, random, csi))
            return true;
    }
    return false;
}

void sim_random_beams(const struct nr_beam_layout *layout, struct random *random,
                      struct nr_beam_report *report)
{
    const struct nr_beam_scale *scale = &nr_beam_scales[layout->config.metric];
    int range = (scale->highest - scale->lowest + 1) * scale->step;
    double top = scale->floor - scale->step + random_unit(random) * range;
    double spread = (NR_BEAM_LAST_DIFFERENTIAL + 2) * scale->differential_step;

    float level_db[2][NR_BEAM_MAX_RESOURCES] = {0};
    for (unsigned set = 0; set < 2; set++)
        for (unsigned i = 0; i < layout->config.resources[set]; i++)
            level_db[set][i] = (float)(top - random_unit(random) * spread) / 2;

    nr_beam_measure(layout, (const float *const[]){level_db[0], level_db[1]}, report);
    for (unsigned i = 0; layout->config.capability && i < layout->beams; i++)
        report->beams[i].capability = (uint8_t)random_below(random, 1 << NR_BEAM_CAPABILITY_BITS);
}

static void draw_tdcp(const struct nr_tdcp_layout *layout, struct random *random,
                      struct nr_tdcp_report *report)
{
    *report = (struct nr_tdcp_report){0};
    for (int i = 0; i < layout->config.delays; i++) {
        report->amplitude[i] = (uint8_t)random_below(random, NR_TDCP_CODES);
        if (layout->config.phase)
            report->phase[i] = (uint8_t)random_below(random, NR_TDCP_CODES);
    }
}

bool sim_random_csi(const struct nr_layout *layout, unsigned sub_mask, unsigned rank, struct random *random,
                    struct nr_csi *csi)
{
    csi->sub_report_count = 0;
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_BEAM:
        sim_random_beams(&layout->beam, random, &csi->beams);
        return true;
    case NR_KIND_TDCP:
        draw_tdcp(&layout->tdcp, random, &csi->tdcp);
        return true;
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        break;
    }
    for (unsigned index = 0; index < layout->sub_report_count; index++) {
        if (!nr_sub_report_is_sent(&layout->sub_reports[index], sub_mask))
            continue;
        if (!draw_sub_report(layout, index, rank, random, csi) &&
            !draw_sub_report(layout, index, 0, random, csi))
            return false;
        csi->sub_report_count++;
    }
    return true;
}
