/* Reports as values: from a PHY that parses them itself, and to subscribers. */
#include "server/service/parts.h"

#include <string.h>

enum {
    OMITTED = -1
};

static void read_cqi(struct call *call, const Csid__V1__Cqi *message, struct nr_cqi *cqi)
{
    cqi->wideband = HAS(call, message, wideband) ? U8(call, message, wideband, 0, NR_CQI_INDICES - 1) : 0;
    for (size_t s = 0; s < COUNT(call, message, subbands, 0, NR_MAX_SUBBANDS); s++) {
        if (message->subbands[s] == OMITTED)
            continue;
        cqi->subbands[s] = (uint8_t)ITEM(call, message, subbands, s, OMITTED, NR_CQI_INDICES - 1);
        cqi->received |= 1U << s;
    }
}

static void read_resource(struct call *call, const Csid__V1__ResourceCsi *message,
                          struct nr_resource_csi *resource)
{
    resource->rank = U8(call, message, rank, 1, NR_MAX_RANK);
    resource->li = U8(call, message, li, 0, NR_MAX_RANK - 1);
    const Csid__V1__Type1Pmi *pmi = message->pmi;
    if (!pmi)
        return;
    resource->i1.i11 = U8(call, pmi, i11, 0, UINT8_MAX);
    resource->i1.i12 = U8(call, pmi, i12, 0, UINT8_MAX);
    resource->i1.i13 = U8(call, pmi, i13, 0, UINT8_MAX);
    resource->i1.i14 = U8(call, pmi, i14, 0, UINT8_MAX);
    for (size_t s = 0; s < COUNT(call, pmi, i2, 0, NR_MAX_SUBBANDS); s++) {
        if (pmi->i2[s] == OMITTED)
            continue;
        resource->i2[s] = (uint8_t)ITEM(call, pmi, i2, s, OMITTED, UINT8_MAX);
        resource->i2_received |= 1U << s;
    }
}

static void read_entry(struct call *call, const Csid__V1__ReportEntry *message,
                       struct nr_sub_report *sub_report)
{
    sub_report->cri = U8(call, message, cri, 0, NR_MAX_CRIS - 1);
    sub_report->groups = U8(call, message, groups, 0, NR_PART2_GROUPS);
    sub_report->resource_count = (uint8_t)COUNT(call, message, resources, 1, 2);
    for (unsigned i = 0; i < sub_report->resource_count; i++) {
        read_resource(call, message->resources[i], &sub_report->resources[i]);
        sub_report->rank = (uint8_t)(sub_report->rank + sub_report->resources[i].rank);
        sub_report->has_li = message->resources[i]->has_li && (i == 0 || sub_report->has_li);
        sub_report->has_pmi = message->resources[i]->pmi && (i == 0 || sub_report->has_pmi);
    }
    sub_report->cqi_count = (uint8_t)COUNT(call, message, cqi, 0, 2);
    for (unsigned i = 0; i < sub_report->cqi_count; i++)
        read_cqi(call, message->cqi[i], &sub_report->cqi[i]);
}

static void read_beams(struct call *call, const Csid__V1__Report *message, struct nr_beam_report *report)
{
    report->count = (uint8_t)COUNT(call, message, beams, 1, NR_BEAM_MAX);
    for (unsigned i = 0; i < report->count; i++) {
        const Csid__V1__Beam *beam = message->beams[i];
        report->beams[i].index = U8(call, beam, index, 0, NR_BEAM_MAX_RESOURCES - 1);
        report->beams[i].set = U8(call, beam, set, 0, 1);
        report->beams[i].code = HAS(call, beam, code) ? U8(call, beam, code, 0, 127) : 0;
        report->beams[i].capability = U8(call, beam, capability, 0, 3);
    }
}

static void read_tdcp(struct call *call, const Csid__V1__Report *message, struct nr_tdcp_report *report)
{
    memset(report->amplitude, UINT8_MAX, sizeof report->amplitude); /* so that a missing one is refused */
    for (size_t i = 0; i < COUNT(call, message, tdcp, 1, NR_TDCP_MAX_DELAYS); i++) {
        report->amplitude[i] = U8(call, message->tdcp[i], amplitude_code, 0, 15);
        report->phase[i] = U8(call, message->tdcp[i], phase_code, 0, 15);
    }
}

static void read_report(struct call *call, const Csid__V1__Report *message, struct core_fields *fields)
{
    memset(fields, 0, sizeof *fields);
    fields->id = message->id;
    fields->has_serving_cell = message->has_serving_cell;
    fields->serving_cell = message->serving_cell;
    if ((message->n_entries > 0) + (message->n_beams > 0) + (message->n_tdcp > 0) != 1 || message->lte)
        call_fail(call, CODE(INVALID), "report %u must have one of entries, beams and tdcp", message->id);
    fields->csi.sub_report_count = (uint8_t)COUNT(call, message, entries, 0, NR_MAX_SUB_REPORTS);
    for (unsigned i = 0; i < fields->csi.sub_report_count; i++) {
        const Csid__V1__ReportEntry *entry = message->entries[i];
        if (i > 0 && entry->has_sub_config && entry->sub_config <= message->entries[i - 1]->sub_config)
            call_fail(call, CODE(INVALID), "report %u: sub-configuration %u follows %u: they must ascend",
                      message->id, entry->sub_config, message->entries[i - 1]->sub_config);
        read_entry(call, entry, &fields->csi.sub_reports[i]);
    }
    if (message->n_beams > 0)
        read_beams(call, message, &fields->csi.beams);
    else if (message->n_tdcp > 0)
        read_tdcp(call, message, &fields->csi.tdcp);
}

void call_fields(struct call *call, const Csid__V1__Uci *message, struct core_uci *uci)
{
    if (message->part1 || message->part2)
        call_fail(call, CODE(INVALID), "a Uci has both bits and fields: it may have one or the other");
    uci->field_count = COUNT(call, message, fields, 1, NR_DUE_MAX_REPORTS);
    struct core_fields *fields = call_alloc(call, uci->field_count, sizeof *fields);
    for (size_t i = 0; fields && i < uci->field_count; i++)
        read_report(call, message->fields[i], &fields[i]);
    uci->fields = fields;
}

/* One value for each reported subband; OMITTED where its bit in `received` is 0. */
static void put_by_subband(struct wire_out *restrict out, struct wire_sized_field field,
                           const uint8_t *values, uint32_t received, unsigned count)
{
    if (count == 0)
        return;
    uint8_t *list = put_begin(out, field);
    for (unsigned s = 0; s < count; s++, received >>= 1) {
        if (received & 1)
            put_packed_sint(out, values[s]);
        else
            put_packed_sint(out, OMITTED);
    }
    put_end(out, list);
}

static void put_pmi(struct wire_out *restrict out, const struct nr_layout *layout,
                    const struct nr_sub_report *sub_report, unsigned position)
{
    const struct nr_resource_csi *resource = &sub_report->resources[position];
    const struct nr_type1_rank *bits =
        &nr_sub_report_codebook(layout, sub_report, position)->rank[resource->rank - 1];
    uint8_t *pmi = put_begin(out, FIELD(ResourceCsi, pmi));
    if (bits->i11_bits)
        put_uint(out, FIELD(Type1Pmi, i11), resource->i1.i11);
    if (bits->i12_bits)
        put_uint(out, FIELD(Type1Pmi, i12), resource->i1.i12);
    if (bits->i13_bits)
        put_uint(out, FIELD(Type1Pmi, i13), resource->i1.i13);
    if (bits->i14_bits)
        put_uint(out, FIELD(Type1Pmi, i14), resource->i1.i14);
    if (bits->i2_bits && nr_quantity_has_i2(layout->quantity))
        put_by_subband(out, FIELD(Type1Pmi, i2), resource->i2, resource->i2_received, layout->pmi_subbands);
    put_end(out, pmi);
}

static void put_entry(struct wire_out *restrict out, const struct nr_layout *layout,
                      const struct nr_sub_report *sub_report)
{
    uint8_t *message = put_begin(out, FIELD(Report, entries));
    if (layout->sub_mask)
        put_uint(out, FIELD(ReportEntry, sub_config), layout->sub_reports[sub_report->index].id);
    if (layout->sub_reports[sub_report->index].cri_bits)
        put_uint(out, FIELD(ReportEntry, cri), sub_report->cri);
    for (unsigned i = 0; i < sub_report->resource_count; i++) {
        uint8_t *resource = put_begin(out, FIELD(ReportEntry, resources));
        put_uint(out, FIELD(ResourceCsi, rank), sub_report->resources[i].rank);
        if (sub_report->has_li)
            put_uint(out, FIELD(ResourceCsi, li), sub_report->resources[i].li);
        if (sub_report->has_pmi && nr_layout_is_type1(layout))
            put_pmi(out, layout, sub_report, i);
        put_end(out, resource);
    }
    for (const struct nr_cqi *from = sub_report->cqi; from < sub_report->cqi + sub_report->cqi_count;
         from++) {
        uint8_t *cqi = put_begin(out, FIELD(ReportEntry, cqi));
        put_uint(out, FIELD(Cqi, wideband), from->wideband);
        if (layout->subband_cqi_bits)
            put_by_subband(out, FIELD(Cqi, subbands), from->subbands, from->received, layout->subbands);
        put_end(out, cqi);
    }
    put_uint(out, FIELD(ReportEntry, groups), sub_report->groups);
    put_end(out, message);
}

static void put_values(struct wire_out *restrict out, const struct nr_layout *layout,
                       const struct nr_csi *csi)
{
    for (unsigned i = 0; i < csi->sub_report_count; i++)
        put_entry(out, layout, &csi->sub_reports[i]);
    for (unsigned i = 0; layout->kind == NR_KIND_BEAM && i < csi->beams.count; i++)
        put_beam(out, FIELD(Report, beams), &csi->beams.beams[i]);
    const struct nr_tdcp_config *tdcp = &layout->tdcp.config;
    for (unsigned i = 0; layout->kind == NR_KIND_TDCP && i < tdcp->delays; i++)
        put_correlation(out, FIELD(Report, tdcp), tdcp->delay_symbols[i], csi->tdcp.amplitude[i],
                        tdcp->phase ? &csi->tdcp.phase[i] : NULL);
}

static void put_nr_report(struct wire_out *restrict out, const struct core_report *report,
                          const struct nr_decoded *decoded)
{
    uint8_t *message = put_begin(out, FIELD(Received, reports));
    put_uint(out, FIELD(Report, id), report->id);
    put_uint(out, FIELD(Report, serving_cell), report->serving_cell);
    if (decoded->verdict != NR_REFUSED)
        put_values(out, report->layout, &decoded->csi);
    put_uint(out, FIELD(Report, updated), report->updated);
    if (decoded->verdict == NR_REFUSED)
        put_text(out, FIELD(Report, refusal), decoded->error.text);
    put_uint(out, FIELD(Report, cell), report->cell_id);
    put_end(out, message);
}

static void put_lte_report(struct wire_out *restrict out, const struct lte_report *report, uint32_t cell_id)
{
    uint8_t *message = put_begin(out, FIELD(Received, reports));
    uint8_t *lte = put_begin(out, FIELD(Report, lte));
    put_string(out, FIELD(LteReport, type), lte_type_name(report->occasion.type));
    put_uint(out, FIELD(LteReport, rank), report->rank);
    if (report->content & LTE_HAS_PTI)
        put_uint(out, FIELD(LteReport, pti), report->pti);
    if (report->codewords > 0)
        put_uint(out, FIELD(LteReport, cqi), report->cqi[0]);
    if (report->content & LTE_HAS_SPATIAL)
        put_sint(out, FIELD(LteReport, spatial_offset), report->spatial_offset);
    if (report->content & LTE_HAS_PMI)
        put_uint(out, FIELD(LteReport, pmi), report->pmi);
    if (report->content & LTE_HAS_I1)
        put_uint(out, FIELD(LteReport, i1), report->i1);
    if (report->content & LTE_HAS_I2)
        put_uint(out, FIELD(LteReport, i2), report->i2);
    if (report->content & LTE_HAS_SUBBAND_CQI) {
        put_uint(out, FIELD(LteReport, bandwidth_part), report->occasion.part);
        put_uint(out, FIELD(LteReport, subband), report->subband);
        put_band(out, FIELD(LteReport, prbs), report->prbs.first, report->prbs.count);
    }
    put_uint(out, FIELD(LteReport, doubtful), report->occasion.doubtful);
    put_uint(out, FIELD(LteReport, unusable), report->unusable);
    put_end(out, lte);
    put_uint(out, FIELD(Report, cell), cell_id);
    put_end(out, message);
}

void put_received(struct wire_out *restrict out, struct wire_sized_field field,
                  const struct core_received *received)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Received, ue), received->ue);
    put_time(out, FIELD(Received, time), received->time);
    if (received->lte) {
        put_lte_report(out, received->lte, received->time.cell);
    } else {
        for (unsigned i = 0; i < received->count; i++)
            put_nr_report(out, &received->reports[i], &received->decoded[i]);
        put_uint(out, FIELD(Received, omitted_levels), received->cut.omitted_levels);
        put_uint(out, FIELD(Received, whole_levels), received->cut.whole_levels);
    }
    put_end(out, message);
}
