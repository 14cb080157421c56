#include "server/events/report_fields.h"

#include "core/model/uci.h"
#include "server/call/fields.h"
#include "server/messages/report.h"

#include <string.h>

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

void call_read_report_fields(struct call *call, const Csid__V1__Uci *message, struct core_uci *uci)
{
    if (message->part1 || message->part2)
        call_fail(call, CODE(INVALID), "a Uci has both bits and fields: it may have one or the other");
    uci->field_count = COUNT(call, message, fields, 1, NR_DUE_MAX_REPORTS);
    struct core_fields *fields = call_alloc(call, uci->field_count, sizeof *fields);
    for (size_t i = 0; fields && i < uci->field_count; i++)
        read_report(call, message->fields[i], &fields[i]);
    uci->fields = fields;
}
