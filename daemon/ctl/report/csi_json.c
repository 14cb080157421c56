#include "ctl/report/csi_json.h"

#include "ctl/output.h"
#include "nr/codebook/type2/compile.h"
#include "nr/report/precoder.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

struct report {
    const struct nr_layout *layout;
    const struct nr_csi *csi;
    const struct ctl_csi_style *style;
};

/* A float has about seven digits; adding zero turns -0 into 0. */
static double rounded(double value)
{
    return round(value * 1e7) / 1e7 + 0.0;
}

static void append_weight(cJSON *row, float _Complex w, bool fixed_point)
{
    struct nr_fixed_weight fixed;
    nr_weights_to_fixed(&w, 1, &fixed);
    cJSON *pair = ctl_append(row, cJSON_CreateArray());
    ctl_append_number(pair, fixed_point ? fixed.re : rounded(crealf(w)));
    ctl_append_number(pair, fixed_point ? fixed.im : rounded(cimagf(w)));
}

static cJSON *precoder_json(const struct report *report, struct nr_precoder_request request)
{
    float _Complex *w = ctl_allocate(NR_MAX_PRECODER_WEIGHTS * sizeof *w);
    struct nr_precoder_shape shape;
    request.fill = report->style->fill;
    if (!nr_precoder(report->layout, report->csi, request, &shape, w, NR_MAX_PRECODER_WEIGHTS))
        shape = (struct nr_precoder_shape){.subbands = report->layout->pmi_subbands};

    cJSON *subbands = cJSON_CreateArray();
    for (size_t s = 0; s < shape.subbands; s++) {
        bool known = (shape.reported | shape.filled) >> s & 1;
        cJSON *matrix = ctl_append(subbands, known ? cJSON_CreateArray() : cJSON_CreateNull());
        for (size_t port = 0; known && port < shape.ports; port++) {
            cJSON *row = ctl_append(matrix, cJSON_CreateArray());
            for (size_t layer = 0; layer < shape.layers; layer++)
                append_weight(row, w[(s * shape.ports + port) * shape.layers + layer],
                              report->style->fixed_point);
        }
    }
    free(w);
    return subbands;
}

static bool has_whole_pmi(const struct nr_layout *layout)
{
    return layout->quantity == NR_QUANTITY_RI_PMI_CQI || layout->quantity == NR_QUANTITY_RI_LI_PMI_CQI;
}

static void add_precoders(cJSON *object, const struct report *report, uint8_t entry, uint8_t resource)
{
    const struct nr_layout *layout = report->layout;
    if (!report->style->precoder || !has_whole_pmi(layout) || layout->pmi_subbands == 0)
        return;
    unsigned intervals = nr_layout_is_type2(layout) ? layout->type2.n4 : 1;
    struct nr_precoder_request request = {entry, resource, intervals > 1 ? report->style->interval : 0,
                                          false};
    cJSON_AddItemToObject(object, "precoder", precoder_json(report, request));
    if (intervals == 1)
        return;
    cJSON *predicted = cJSON_AddArrayToObject(object, "predicted_precoder");
    for (request.interval = 0; request.interval < intervals; request.interval++)
        ctl_append(predicted, precoder_json(report, request));
}

static void add_cqi(cJSON *object, const struct nr_layout *layout, const struct nr_cqi *cqi, unsigned count)
{
    if (count == 0)
        return;
    cJSON *wideband = cJSON_AddArrayToObject(object, "cqi");
    for (unsigned c = 0; c < count; c++)
        ctl_append_number(wideband, cqi[c].wideband);
    if (layout->subband_cqi_bits == 0)
        return;

    bool indices = layout->subband_cqi_bits == NR_CQI_BITS;
    cJSON *codewords = cJSON_AddArrayToObject(object, indices ? "subband_cqi" : "subband_cqi_offset");
    for (unsigned c = 0; c < count; c++) {
        cJSON *subbands = ctl_append(codewords, cJSON_CreateArray());
        for (unsigned s = 0; s < layout->subbands; s++) {
            if (cqi[c].received >> s & 1)
                ctl_append_number(subbands,
                                  indices ? cqi[c].subbands[s] : nr_subband_cqi_offset(cqi[c].subbands[s]));
            else
                ctl_append(subbands, cJSON_CreateNull());
        }
    }
}

static cJSON *i2_json(const struct nr_type1_codebook *codebook, const struct nr_resource_csi *resource,
                      unsigned subband)
{
    if (!(resource->i2_received >> subband & 1))
        return cJSON_CreateNull();
    int i2 = resource->i2[subband];
    if (codebook->panels > 1 && codebook->mode == 2)
        return cJSON_CreateIntArray((const int[]){i2 >> 2, i2 >> 1 & 1, i2 & 1}, 3);
    return cJSON_CreateNumber(i2);
}

static void add_type1_pmi(cJSON *object, const struct nr_layout *layout,
                          const struct nr_sub_report *sub_report, unsigned index)
{
    const struct nr_type1_codebook *codebook = nr_sub_report_codebook(layout, sub_report, index);
    const struct nr_resource_csi *resource = &sub_report->resources[index];
    if (!sub_report->has_pmi || codebook->ports == 1)
        return;
    cJSON *pmi = cJSON_AddObjectToObject(object, "pmi");
    if (codebook->ports > 2) {
        cJSON_AddNumberToObject(pmi, "i11", resource->i1.i11);
        cJSON_AddNumberToObject(pmi, "i12", resource->i1.i12);
        if (resource->rank >= 2 && resource->rank <= 4)
            cJSON_AddNumberToObject(pmi, "i13", resource->i1.i13);
    }
    if (codebook->panels > 1) {
        cJSON *i14 = cJSON_AddArrayToObject(pmi, "i14");
        for (unsigned q = 1; q <= codebook->rank[0].i14_bits / 2U; q++)
            ctl_append_number(i14, nr_type1_i14(codebook, resource->i1, q));
    }
    if (has_whole_pmi(layout)) {
        cJSON *i2 = cJSON_AddArrayToObject(pmi, "i2");
        for (unsigned s = 0; s < layout->pmi_subbands; s++)
            ctl_append(i2, i2_json(codebook, resource, s));
    }
}

static void add_bit_positions(cJSON *object, const char *name, uint32_t mask)
{
    cJSON *positions = cJSON_AddArrayToObject(object, name);
    for (; mask != 0; mask &= mask - 1)
        ctl_append_number(positions, __builtin_ctz(mask));
}

/* What Part 1 says about the PMI. The indices of Part 2 are of use only as the precoder. */
static void add_type2_part1(cJSON *object, const struct nr_type2_layout *layout,
                            const struct nr_type2_part1 *part1)
{
    if (nr_type2_has_groups(layout->kind)) {
        cJSON_AddNumberToObject(object, "k_nz", part1->k_nz);
    } else {
        cJSON *counts = cJSON_AddArrayToObject(object, "nonzero_amplitudes");
        for (unsigned layer = 0; layer < part1->rank; layer++)
            ctl_append_number(counts, part1->nonzero[layer]);
    }
    if (nr_type2_is_cjt(layout->kind)) {
        add_bit_positions(object, "trps", part1->trps);
        cJSON_AddNumberToObject(object, "combination", part1->combination);
    }
}

static void add_resource(cJSON *object, const struct report *report, uint8_t index, uint8_t resource)
{
    const struct nr_sub_report *sub_report = &report->csi->sub_reports[index];
    if (sub_report->has_li)
        cJSON_AddNumberToObject(object, "li", sub_report->resources[resource].li);
    if (nr_layout_is_type2(report->layout))
        add_type2_part1(object, &report->layout->type2, &report->csi->type2.part1);
    else
        add_type1_pmi(object, report->layout, sub_report, resource);
    add_precoders(object, report, index, resource);
}

static void add_entry(cJSON *object, const struct report *report, uint8_t index)
{
    const struct nr_sub_report *sub_report = &report->csi->sub_reports[index];
    cJSON_AddNumberToObject(object, "cri", sub_report->cri);
    cJSON_AddNumberToObject(object, "rank", sub_report->rank);
    if (nr_layout_is_type2(report->layout) && sub_report->cqi_count > 1) {
        add_cqi(object, report->layout, &sub_report->cqi[0], 1);
        add_cqi(cJSON_AddObjectToObject(object, "second_cqi"), report->layout, &sub_report->cqi[1], 1);
    } else {
        add_cqi(object, report->layout, sub_report->cqi, sub_report->cqi_count);
    }
    add_resource(object, report, index, 0);
}

static void add_sub_reports(cJSON *object, const struct report *report)
{
    cJSON *list = cJSON_AddArrayToObject(object, "sub_reports");
    for (uint8_t e = 0; e < report->csi->sub_report_count; e++) {
        cJSON *item = ctl_append(list, cJSON_CreateObject());
        cJSON_AddNumberToObject(item, "id",
                                report->layout->sub_reports[report->csi->sub_reports[e].index].id);
        add_entry(item, report, e);
    }
}

static void add_hypotheses(cJSON *object, const struct report *report)
{
    cJSON *list = cJSON_AddArrayToObject(object, "hypotheses");
    for (uint8_t e = 0; e < report->csi->sub_report_count; e++) {
        const struct nr_sub_report *sub_report = &report->csi->sub_reports[e];
        cJSON *item = ctl_append(list, cJSON_CreateObject());
        cJSON_AddNumberToObject(item, "cri", sub_report->cri);
        cJSON *ranks = cJSON_AddArrayToObject(item, "ranks");
        add_cqi(item, report->layout, sub_report->cqi, sub_report->cqi_count);
        cJSON *resources = cJSON_AddArrayToObject(item, "resources");
        for (uint8_t r = 0; r < sub_report->resource_count; r++) {
            ctl_append_number(ranks, sub_report->resources[r].rank);
            cJSON *resource = ctl_append(resources, cJSON_CreateObject());
            cJSON_AddNumberToObject(resource, "index",
                                    nr_sub_report_choice(report->layout, sub_report)->resources[r]);
            add_resource(resource, report, e, r);
        }
    }
}

static void add_beams(cJSON *object, const struct nr_beam_config *config, const struct nr_beam_report *report)
{
    static const char *const bounds[] = {
        [NR_BEAM_AT_MOST] = "at_most",
        [NR_BEAM_AT_LEAST] = "at_least",
        [NR_BEAM_UNKNOWN] = "unknown",
    };
    cJSON *list = cJSON_AddArrayToObject(object, "beams");
    for (unsigned i = 0; i < report->count; i++) {
        const struct nr_beam *beam = &report->beams[i];
        cJSON *item = ctl_append(list, cJSON_CreateObject());
        if (!config->repetition[beam->set])
            cJSON_AddNumberToObject(item, "index", beam->index);
        if (nr_beam_has_two_sets(config)) {
            cJSON_AddNumberToObject(item, "set", beam->set);
            cJSON_AddNumberToObject(item, "group", i >> 1);
        }
        cJSON_AddNumberToObject(item, config->metric == NR_BEAM_RSRP ? "rsrp_dbm" : "sinr_db",
                                beam->level_half_db / 2.0);
        if (beam->bound != NR_BEAM_WITHIN_STEP)
            cJSON_AddStringToObject(item, "bound", bounds[beam->bound]);
        if (config->capability)
            cJSON_AddNumberToObject(item, "capability_index", beam->capability);
    }
}

static void add_tdcp(cJSON *object, const struct nr_tdcp_config *config, const struct nr_tdcp_report *report)
{
    cJSON *list = cJSON_AddArrayToObject(object, "tdcp");
    for (unsigned i = 0; i < config->delays; i++) {
        cJSON *item = ctl_append(list, cJSON_CreateObject());
        cJSON_AddNumberToObject(item, "delay_symbols", config->delay_symbols[i]);
        cJSON_AddNumberToObject(item, "amplitude", rounded(nr_tdcp_amplitude(report->amplitude[i])));
        if (config->phase)
            cJSON_AddNumberToObject(item, "phase_deg", nr_tdcp_phase_deg(report->phase[i]));
    }
}

void ctl_add_csi(cJSON *object, const struct nr_layout *layout, const struct nr_csi *csi,
                 const struct ctl_csi_style *style)
{
    struct report report = {layout, csi, style};
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE1:
    case NR_KIND_TYPE2:
        add_entry(object, &report, 0);
        break;
    case NR_KIND_SUB_CONFIGS:
        add_sub_reports(object, &report);
        break;
    case NR_KIND_NCJT:
        add_hypotheses(object, &report);
        break;
    case NR_KIND_BEAM:
        add_beams(object, &layout->beam.config, &csi->beams);
        break;
    case NR_KIND_TDCP:
        add_tdcp(object, &layout->tdcp.config, &csi->tdcp);
        break;
    }
}

const char *ctl_report_name(const struct nr_layout *layout)
{
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_TYPE2:
        return nr_type2_name(layout->type2.kind);
    case NR_KIND_BEAM:
        return layout->beam.config.metric == NR_BEAM_RSRP ? "L1-RSRP" : "L1-SINR";
    case NR_KIND_TDCP:
        return nr_quantity_name(layout->quantity);
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
    case NR_KIND_NCJT:
        break;
    }
    if (layout->quantity == NR_QUANTITY_RI_CQI)
        return nr_quantity_name(layout->quantity);
    return layout->codebooks[0].panels > 1 ? "typeI-MultiPanel" : "typeI-SinglePanel";
}
