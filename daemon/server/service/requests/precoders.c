/* Precoding matrices, as floats or in fixed point. */
#include "server/service/parts.h"

#include <endian.h>

ProtobufCBinaryData describe_fixed_weights(struct service *service, const float _Complex *weights,
                                           size_t count)
{
    struct nr_fixed_weight *fixed = service_take(service, count * sizeof *fixed);
    nr_weights_to_fixed(weights, count, fixed);
    for (size_t i = 0; i < count; i++) {
        fixed[i].re = (int16_t)htole16((uint16_t)fixed[i].re);
        fixed[i].im = (int16_t)htole16((uint16_t)fixed[i].im);
    }
    return service_octets(fixed, count * sizeof *fixed);
}

static Csid__V1__Precoder *describe_found(struct service *service,
                                          const struct core_precoder_request *request,
                                          const struct core_precoder *found, float _Complex *weights,
                                          bool fixed_point)
{
    Csid__V1__Precoder *precoder = MAKE(service, precoder);
    SET(precoder, ue, request->ue);
    SET(precoder, cell, request->cell_id);
    SET(precoder, report, found->report_id);
    precoder->measured = service_slot(service, request->cell_id, found->measured_slot);
    SET(precoder, ports, found->shape.ports);
    SET(precoder, layers, found->shape.layers);
    SET(precoder, filled, found->shape.filled);
    SET(precoder, interval, found->interval);
    SET(precoder, groups, found->groups);
    for (unsigned s = 0; s < found->shape.subbands; s++) {
        struct nr_prb_range prbs = nr_pmi_subband(found->layout, s);
        APPEND(service, precoder, subbands, service_band(service, prbs.first, prbs.count));
    }
    size_t count = nr_precoder_weights(&found->shape);
    if (fixed_point) {
        SET(precoder, fixed_weights, describe_fixed_weights(service, weights, count));
    } else {
        precoder->weights = (float *)weights; /* a complex number is an array of its two parts */
        precoder->n_weights = 2 * count;
    }
    return precoder;
}

static Csid__V1__Precoder *describe_precoder(struct call *call, const struct core_precoder_request *request,
                                             bool fixed_point)
{
    float _Complex *weights = service_take(call->service, NR_MAX_PRECODER_WEIGHTS * sizeof *weights);
    struct core_precoder found;
    return CORE_DOES(call, core_precoder(call->service->core, request, &found, weights, &call->error))
               ? describe_found(call->service, request, &found, weights, fixed_point)
               : NULL;
}

/* The interval of a predicted PMI that holds in the measured cell's latest slot. */
static uint8_t current_interval(const struct service *service, struct core_time time,
                                const struct core_report *report)
{
    const struct table_cell *carrier = table_find_cell(service->table, time.cell);
    const struct table_cell *measured = table_find_cell(service->table, report->cell_id);
    int64_t slot;
    if (report->layout->kind != NR_KIND_TYPE2 || core_unwrap(service->core, time, &slot, NULL) != CORE_OK)
        return 0;
    slot = (((slot << measured->info.timing.mu) - 1) >> carrier->info.timing.mu) + 1;
    return (uint8_t)nr_type2_interval(&report->layout->type2, slot, report->reference_slot,
                                      service_cell_now(measured));
}

Csid__V1__Precoder *describe_reported_precoder(struct service *service, const struct core_received *received,
                                               unsigned position, bool fixed_point)
{
    const struct core_report *report = &received->reports[position];
    const struct nr_csi *csi = &received->decoded[position].csi;
    if (!report->updated || received->decoded[position].verdict == NR_REFUSED ||
        report->layout->pmi_subbands == 0 || !table_find_cell(service->table, report->cell_id))
        return NULL;
    struct core_precoder_request request = {.ue = received->ue, .cell_id = report->cell_id};
    float _Complex *weights = service_take(service, NR_MAX_PRECODER_WEIGHTS * sizeof *weights);
    struct core_precoder found;
    /* Of several entries, the one that the decision follows, if it follows this report. */
    if (csi->entry_count > 1 && core_precoder(service->core, &request, &found, weights, NULL) == CORE_OK &&
        found.report_id == report->id && found.measured_slot == report->reference_slot)
        return describe_found(service, &request, &found, weights, fixed_point);
    found = (struct core_precoder){.layout = report->layout,
                                   .measured_slot = report->reference_slot,
                                   .report_id = report->id,
                                   .interval = current_interval(service, received->time, report)};
    for (uint8_t entry = 0; entry < csi->entry_count; entry++) {
        struct nr_precoder_request wanted = {entry, 0, found.interval, true};
        found.groups = csi->entries[entry].groups;
        if (csi->entries[entry].has_pmi &&
            nr_precoder(report->layout, csi, wanted, &found.shape, weights, NR_MAX_PRECODER_WEIGHTS))
            return describe_found(service, &request, &found, weights, fixed_point);
    }
    return NULL;
}

void serve_precoder(struct call *call, const Csid__V1__PrecoderRequest *request)
{
    struct core_precoder_request wanted = {.ue = request->ue,
                                           .cell_id = request->cell,
                                           .rank = request->rank,
                                           .has_slot = request->at,
                                           .has_entry = request->has_entry,
                                           .entry = request->entry,
                                           .resource = request->resource};
    if (!HAS(call, request, ue) || !HAS(call, request, cell))
        return;
    if (request->at) {
        struct core_time at = call_time(request->at);
        if (request->at->has_cell && at.cell != request->cell)
            call_fail(call, CODE(INVALID),
                      "PrecoderRequest.at is a slot of cell %u: it must be one of cell %u", at.cell,
                      request->cell);
        at.cell = request->cell;
        (void)CORE_DOES(call, core_unwrap(call->service->core, at, &wanted.slot, &call->error));
    }
    ANSWER(call, PRECODER, precoder, describe_precoder(call, &wanted, request->fixed_point));
}
