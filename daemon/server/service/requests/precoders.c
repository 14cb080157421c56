/* Precoding matrices, as floats or in fixed point. */
#include "server/service/parts.h"

#include <assert.h>
#include <endian.h>

void put_fixed_weights(struct wire_out *restrict out, struct wire_sized_field field,
                       const float _Complex *weights, size_t count)
{
    struct nr_fixed_weight fixed[NR_MAX_PRECODER_WEIGHTS];
    assert(count <= COUNT_OF(fixed));
    nr_weights_to_fixed(weights, count, fixed);
    for (size_t i = 0; i < count; i++) {
        fixed[i].re = (int16_t)htole16((uint16_t)fixed[i].re);
        fixed[i].im = (int16_t)htole16((uint16_t)fixed[i].im);
    }
    put_bytes(out, field, fixed, count * sizeof *fixed);
}

/* A UE's precoder on one cell, with its matrices. */
struct precoder {
    struct core_precoder_request request;
    struct core_precoder found;
    float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
};

static void put_precoder(struct wire_out *restrict out, struct wire_sized_field field,
                         const struct core *core, const struct precoder *precoder, bool fixed_point)
{
    const struct core_precoder *found = &precoder->found;
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Precoder, ue), precoder->request.ue);
    put_uint(out, FIELD(Precoder, cell), precoder->request.cell_id);
    put_uint(out, FIELD(Precoder, report), found->report_id);
    put_slot(out, FIELD(Precoder, measured), core, precoder->request.cell_id, found->measured_slot);
    put_uint(out, FIELD(Precoder, ports), found->shape.ports);
    put_uint(out, FIELD(Precoder, layers), found->shape.layers);
    struct nr_prb_range prbs[NR_MAX_PMI_SUBBANDS];
    nr_pmi_subbands(found->layout, prbs);
    for (unsigned s = 0, subbands = found->shape.subbands; s < subbands; s++)
        put_band(out, FIELD(Precoder, subbands), prbs[s].first, prbs[s].count);
    put_uint(out, FIELD(Precoder, filled), found->shape.filled);
    size_t count = nr_precoder_weights(&found->shape);
    if (fixed_point)
        put_fixed_weights(out, FIELD(Precoder, fixed_weights), precoder->weights, count);
    else /* a complex number is an array of its two parts */
        put_floats(out, FIELD(Precoder, weights), (const float *)precoder->weights, 2 * count);
    put_uint(out, FIELD(Precoder, interval), found->interval);
    put_uint(out, FIELD(Precoder, groups), found->groups);
    put_end(out, message);
}

/* The interval of a predicted PMI that holds in the measured cell's latest slot. */
static uint8_t current_interval(const struct service *service, struct core_time time,
                                const struct core_report *report)
{
    int64_t slot;
    if (report->layout->kind != NR_KIND_TYPE2 || core_unwrap(service->core, time, &slot, NULL) != CORE_OK)
        return 0;
    const struct shm_cell *carrier = shm_find_cell(service->table, time.cell);
    const struct shm_cell *measured = shm_find_cell(service->table, report->cell_id);
    slot = (((slot << measured->info.timing.mu) - 1) >> carrier->info.timing.mu) + 1;
    return (uint8_t)nr_type2_interval(&report->layout->type2, slot, report->reference_slot,
                                      service_cell_now(measured));
}

bool brings_precoder(const struct core_received *received, unsigned position)
{
    const struct core_report *report = &received->reports[position];
    return report->updated && received->decoded[position].verdict != NR_REFUSED &&
           report->layout->pmi_subbands > 0;
}

/* Of several entries, it takes the one that the decision follows if that follows this report, and otherwise
 * the first with a whole PMI. */
static bool find_reported(const struct service *service, const struct core_received *received,
                          unsigned position, struct precoder *precoder)
{
    const struct core_report *report = &received->reports[position];
    const struct nr_csi *csi = &received->decoded[position].csi;
    struct core_precoder *found = &precoder->found;
    if (!shm_find_cell(service->table, report->cell_id))
        return false;
    precoder->request = (struct core_precoder_request){.ue = received->ue, .cell_id = report->cell_id};
    if (csi->sub_report_count > 1 &&
        core_precoder(service->core, &precoder->request, found, precoder->weights, NULL) == CORE_OK &&
        found->report_id == report->id && found->measured_slot == report->reference_slot)
        return true;
    *found = (struct core_precoder){.layout = report->layout,
                                    .measured_slot = report->reference_slot,
                                    .report_id = report->id,
                                    .interval = current_interval(service, received->time, report)};
    for (uint8_t entry = 0; entry < csi->sub_report_count; entry++) {
        struct nr_precoder_request wanted = {entry, 0, found->interval, true};
        found->groups = csi->sub_reports[entry].groups;
        if (csi->sub_reports[entry].has_pmi && nr_precoder(report->layout, csi, wanted, &found->shape,
                                                           precoder->weights, NR_MAX_PRECODER_WEIGHTS))
            return true;
    }
    return false;
}

bool put_reported_precoder(struct wire_out *restrict out, struct wire_sized_field field,
                           const struct service *service, const struct core_received *received,
                           unsigned position, bool fixed_point)
{
    struct precoder precoder;
    if (!find_reported(service, received, position, &precoder))
        return false;
    put_precoder(out, field, service->core, &precoder, fixed_point);
    return true;
}

void serve_precoder(struct call *call, const Csid__V1__PrecoderRequest *request)
{
    struct core_precoder_request wanted = {.ue = request->ue,
                                           .cell_id = request->cell,
                                           .rank = request->rank,
                                           .has_slot = request->at,
                                           .has_sub_report = request->has_entry,
                                           .sub_report = request->entry,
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
        (void)TRY_CORE(call, core_unwrap(call->service->core, at, &wanted.slot, &call->error));
    }
    struct precoder precoder;
    precoder.request = wanted;
    if (TRY_CORE(call, core_precoder(call->service->core, &wanted, &precoder.found, precoder.weights,
                                     &call->error)))
        put_precoder(&call->reply->answer, FIELD(Reply, precoder), call->service->core, &precoder,
                     request->fixed_point);
}
