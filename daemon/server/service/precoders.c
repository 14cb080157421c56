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

Csid__V1__Precoder *describe_precoder(struct call *call, const struct core_precoder_request *request,
                                      bool fixed_point)
{
    struct service *service = call->service;
    float _Complex *weights = service_take(service, NR_MAX_PRECODER_WEIGHTS * sizeof *weights);
    struct core_precoder found;
    if (!CORE_DOES(call, core_precoder(service->core, request, &found, weights, &call->error)))
        return NULL;
    Csid__V1__Precoder *precoder = MAKE(service, precoder);
    SET(precoder, ue, request->ue);
    SET(precoder, cell, request->cell_id);
    SET(precoder, report, found.report_id);
    precoder->measured = service_slot(service, request->cell_id, found.measured_slot);
    SET(precoder, ports, found.shape.ports);
    SET(precoder, layers, found.shape.layers);
    SET(precoder, filled, found.shape.filled);
    SET(precoder, interval, found.interval);
    SET(precoder, groups, found.groups);
    for (unsigned s = 0; s < found.shape.subbands; s++) {
        struct nr_prb_range prbs = nr_pmi_subband(found.layout, s);
        APPEND(service, precoder, subbands, service_band(service, prbs.first, prbs.count));
    }
    size_t count = nr_precoder_weights(&found.shape);
    if (fixed_point) {
        SET(precoder, fixed_weights, describe_fixed_weights(service, weights, count));
    } else {
        precoder->weights = (float *)weights; /* a complex number is an array of its two parts */
        precoder->n_weights = 2 * count;
    }
    return precoder;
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
