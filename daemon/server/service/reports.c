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

static void read_entry(struct call *call, const Csid__V1__ReportEntry *message, struct nr_csi_entry *entry)
{
    entry->cri = U8(call, message, cri, 0, NR_MAX_CRIS - 1);
    entry->groups = U8(call, message, groups, 0, NR_PART2_GROUPS);
    entry->resource_count = (uint8_t)COUNT(call, message, resources, 1, 2);
    for (unsigned i = 0; i < entry->resource_count; i++) {
        read_resource(call, message->resources[i], &entry->resources[i]);
        entry->rank = (uint8_t)(entry->rank + entry->resources[i].rank);
        entry->has_li = message->resources[i]->has_li && (i == 0 || entry->has_li);
        entry->has_pmi = message->resources[i]->pmi && (i == 0 || entry->has_pmi);
    }
    entry->cqi_count = (uint8_t)COUNT(call, message, cqi, 0, 2);
    for (unsigned i = 0; i < entry->cqi_count; i++)
        read_cqi(call, message->cqi[i], &entry->cqi[i]);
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
    fields->csi.entry_count = (uint8_t)COUNT(call, message, entries, 0, NR_MAX_ENTRIES);
    for (unsigned i = 0; i < fields->csi.entry_count; i++) {
        const Csid__V1__ReportEntry *entry = message->entries[i];
        if (i > 0 && entry->has_sub_config && entry->sub_config <= message->entries[i - 1]->sub_config)
            call_fail(call, CODE(INVALID), "report %u: sub-configuration %u follows %u: they must ascend",
                      message->id, entry->sub_config, message->entries[i - 1]->sub_config);
        read_entry(call, entry, &fields->csi.entries[i]);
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
    struct core_fields *fields = service_take(call->service, uci->field_count * sizeof *fields);
    for (size_t i = 0; i < uci->field_count; i++)
        read_report(call, message->fields[i], &fields[i]);
    uci->fields = fields;
}

static Csid__V1__Type1Pmi *describe_pmi(struct service *service, const struct nr_layout *layout,
                                        const struct nr_csi_entry *entry, unsigned position)
{
    const struct nr_resource_csi *resource = &entry->resources[position];
    const struct nr_type1_rank *bits = &nr_entry_codebook(layout, entry, position)->rank[resource->rank - 1];
    Csid__V1__Type1Pmi *pmi = MAKE(service, type1_pmi);
    if (bits->i11_bits)
        SET(pmi, i11, resource->i1.i11);
    if (bits->i12_bits)
        SET(pmi, i12, resource->i1.i12);
    if (bits->i13_bits)
        SET(pmi, i13, resource->i1.i13);
    if (bits->i14_bits)
        SET(pmi, i14, resource->i1.i14);
    bool has_i2 = bits->i2_bits && nr_quantity_has_i2(layout->quantity);
    for (unsigned s = 0; has_i2 && s < layout->pmi_subbands; s++)
        APPEND(service, pmi, i2, resource->i2_received >> s & 1 ? resource->i2[s] : OMITTED);
    return pmi;
}

static Csid__V1__ReportEntry *describe_entry(struct service *service, const struct nr_layout *layout,
                                             const struct nr_csi_entry *entry)
{
    Csid__V1__ReportEntry *message = MAKE(service, report_entry);
    if (layout->sub_mask)
        SET(message, sub_config, layout->entries[entry->position].id);
    if (layout->entries[entry->position].cri_bits)
        SET(message, cri, entry->cri);
    SET(message, groups, entry->groups);
    for (unsigned i = 0; i < entry->resource_count; i++) {
        Csid__V1__ResourceCsi *resource = MAKE(service, resource_csi);
        SET(resource, rank, entry->resources[i].rank);
        if (entry->has_li)
            SET(resource, li, entry->resources[i].li);
        if (entry->has_pmi && nr_layout_is_type1(layout))
            resource->pmi = describe_pmi(service, layout, entry, i);
        APPEND(service, message, resources, resource);
    }
    for (const struct nr_cqi *from = entry->cqi; from < entry->cqi + entry->cqi_count; from++) {
        Csid__V1__Cqi *cqi = MAKE(service, cqi);
        SET(cqi, wideband, from->wideband);
        for (unsigned s = 0; layout->subband_cqi_bits && s < layout->subbands; s++)
            APPEND(service, cqi, subbands, from->received >> s & 1 ? from->subbands[s] : OMITTED);
        APPEND(service, message, cqi, cqi);
    }
    return message;
}

static Csid__V1__Report *describe_report(struct service *service, const struct core_report *report,
                                         const struct nr_decoded *decoded)
{
    const struct nr_layout *layout = report->layout;
    const struct nr_csi *csi = &decoded->csi;
    Csid__V1__Report *message = MAKE(service, report);
    SET(message, id, report->id);
    SET(message, serving_cell, report->serving_cell);
    SET(message, cell, report->cell_id);
    SET(message, updated, report->updated);
    if (decoded->verdict == NR_REFUSED) {
        message->refusal = service_text(service, decoded->error.text);
        return message;
    }
    for (unsigned i = 0; i < csi->entry_count; i++)
        APPEND(service, message, entries, describe_entry(service, layout, &csi->entries[i]));
    for (unsigned i = 0; layout->kind == NR_KIND_BEAM && i < csi->beams.count; i++)
        APPEND(service, message, beams, describe_beam(service, &csi->beams.beams[i]));
    const struct nr_tdcp_config *tdcp = &layout->tdcp.config;
    for (unsigned i = 0; layout->kind == NR_KIND_TDCP && i < tdcp->delays; i++)
        APPEND(service, message, tdcp,
               describe_correlation(service, tdcp->delay_symbols[i], csi->tdcp.amplitude[i],
                                    tdcp->phase ? &csi->tdcp.phase[i] : NULL));
    return message;
}

static Csid__V1__Report *describe_lte(struct service *service, const struct lte_report *report,
                                      uint32_t cell_id)
{
    Csid__V1__Report *message = MAKE(service, report);
    Csid__V1__LteReport *lte = message->lte = MAKE(service, lte_report);
    SET(message, cell, cell_id);
    lte->type = (char *)lte_type_name(report->occasion.type);
    SET(lte, rank, report->rank);
    if (report->content & LTE_HAS_PTI)
        SET(lte, pti, report->pti);
    if (report->codewords > 0)
        SET(lte, cqi, report->cqi[0]);
    if (report->content & LTE_HAS_SPATIAL)
        SET(lte, spatial_offset, (int32_t)report->spatial_offset);
    if (report->content & LTE_HAS_PMI)
        SET(lte, pmi, report->pmi);
    if (report->content & LTE_HAS_I1)
        SET(lte, i1, report->i1);
    if (report->content & LTE_HAS_I2)
        SET(lte, i2, report->i2);
    if (report->content & LTE_HAS_SUBBAND_CQI) {
        SET(lte, bandwidth_part, report->occasion.part);
        SET(lte, subband, report->subband);
        lte->prbs = service_band(service, report->prbs.first, report->prbs.count);
    }
    SET(lte, doubtful, report->occasion.doubtful);
    SET(lte, unusable, report->unusable);
    return message;
}

Csid__V1__Received *describe_received(struct service *service, const struct core_received *received)
{
    Csid__V1__Received *message = MAKE(service, received);
    SET(message, ue, received->ue);
    message->time = service_time(service, received->time);
    if (received->lte) {
        APPEND(service, message, reports, describe_lte(service, received->lte, received->time.cell));
        return message;
    }
    for (unsigned i = 0; i < received->count; i++)
        APPEND(service, message, reports,
               describe_report(service, &received->reports[i], &received->decoded[i]));
    SET(message, omitted_levels, received->cut.omitted_levels);
    SET(message, whole_levels, received->cut.whole_levels);
    return message;
}
