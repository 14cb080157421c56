#include "server/service/own_client.h"

#include "server/messages/common.h"
#include "server/messages/snapshot.h"
#include "server/record/recorder.h"
#include "server/requests/request.h"
#include "wire/make.h"

/* The requests that set up a cell or a UE again. Each lies in the arena `unpacked`, until the next is made.
 */
static const Csid__V1__Request *cell_request(struct service *service, const struct core_cell_status *cell)
{
    Csid__V1__Request *request = MAKE(wire_arena_reset(&service->unpacked), request);
    request->kind_case = CSID__V1__REQUEST__KIND_SET_CELL;
    request->set_cell = service_unpack_cell(service, cell);
    return request;
}

static const Csid__V1__Request *ue_request(struct service *service, const struct core_ue_status *ue)
{
    wire_arena_reset(&service->scratch);
    Csid__V1__Request *request = MAKE(wire_arena_reset(&service->unpacked), request);
    request->kind_case = CSID__V1__REQUEST__KIND_IMPORT_UE;
    request->import_ue = MAKE(&service->unpacked, import_ue);
    ProtobufCBinaryData snapshot = snapshot_write(service, ue);
    SET_IF(snapshot.data != NULL, request->import_ue, snapshot, snapshot);
    return request;
}

/* Records what has been put into `out`, which service_scratch_out() gave, as a ClientFrame. */
static void record_frame(struct service *service, uint32_t client, const struct wire_out *out)
{
    const uint8_t *frame = service_scratch_out(service).at;
    if (wire_is_full(out))
        log_say(service->log, ERROR, LOG_DAEMON_ITSELF, "a request is too large for the recording");
    else
        recorder_frame(service->recorder, service->now_ms, client, frame, (size_t)(out->at - frame));
}

static void record_request(struct service *service, uint32_t client, const Csid__V1__Request *request)
{
    struct wire_out out = service_scratch_out(service);
    put_message(&out, FIELD(ClientFrame, request), &request->base);
    record_frame(service, client, &out);
}

static void record_peer(struct service *service, uint32_t client, const struct service_peer *peer)
{
    recorder_open_peer(service->recorder, service->now_ms, client, peer ? peer->socket : RUNTIME_SCHEDULER);
    if (peer && !peer->greeted)
        return;
    Csid__V1__Request *request = MAKE(wire_arena_reset(&service->unpacked), request);
    request->kind_case = CSID__V1__REQUEST__KIND_HELLO;
    request->hello = MAKE(&service->unpacked, hello);
    if (peer)
        SET(request->hello, bit_order, peer->bit_order);
    record_request(service, client, request);
}

static void record_cell(struct service *service, const struct core_cell_status *cell)
{
    record_request(service, SERVICE_OWN_CLIENT, cell_request(service, cell));
    if (!cell->started)
        return;
    struct wire_out out = service_scratch_out(service);
    uint8_t *event = put_begin(&out, FIELD(ClientFrame, events));
    uint8_t *slot = put_begin(&out, FIELD(Event, slot));
    put_slot(&out, FIELD(Slot, time), service->core, cell->id, cell->now);
    put_end(&out, slot);
    put_end(&out, event);
    record_frame(service, SERVICE_OWN_CLIENT, &out);
}

void service_record(struct service *service, struct recorder *recorder)
{
    service->recorder = recorder;
    wire_arena_reset(&service->scratch);
    recorder_settings(recorder, service->now_ms, &service->limits, &service->settings);
    struct core_cell_status cell;
    uint32_t cursor = 0;
    if (!recorder)
        return;
    if (core_next_cell(service->core, &cursor, &cell)) {
        recorder_late(recorder, service->now_ms);
        record_peer(service, SERVICE_OWN_CLIENT, NULL);
        do
            record_cell(service, &cell);
        while (core_next_cell(service->core, &cursor, &cell));
        struct core_ue_status ue;
        for (cursor = 0; service_next_ue(service, &cursor, &ue);)
            record_request(service, SERVICE_OWN_CLIENT, ue_request(service, &ue));
        recorder_close_peer(recorder, service->now_ms, SERVICE_OWN_CLIENT);
    }
    const struct service_peer *peer;
    LIST_FOREACH (peer, &service->peers, in_peers)
        record_peer(service, peer->client, peer);
}

bool service_call(struct service_peer *peer, const Csid__V1__Request *request,
                  const struct warnings *warnings, struct error *error)
{
    struct call call;
    call_begin(&call, peer);
    if (call.service->recorder)
        record_request(call.service, peer->client, request);
    struct reply reply;
    begin_reply(&call, &reply);
    do
        serve_request(&call, request);
    while (peer->searching);
    for (size_t i = 0; i < reply.warning_count; i++)
        warning(warnings, "%s", reply.warnings[i]);
    return call_good(&call) || refuse(error, "%s", call.error.text);
}

static bool has_empty_cell(const struct core *core, const struct core_ue_status *ue)
{
    struct core_cell_status cell;
    for (unsigned i = 0; i < ue->cell_count; i++)
        if (core_cell_status(core, ue->cells[i].cell_id, &cell, NULL) == CORE_OK && cell.ues == 0)
            return true;
    return false;
}

bool service_copy(struct service *service, struct service_peer *to, bool all_ues, struct error *error)
{
    struct core_cell_status cell;
    for (uint32_t cursor = 0; core_next_cell(service->core, &cursor, &cell);)
        if (!service_call(to, cell_request(service, &cell), NULL, error))
            return false;
    struct core_ue_status ue;
    for (uint32_t cursor = 0; service_next_ue(service, &cursor, &ue);)
        if ((all_ues || has_empty_cell(to->service->core, &ue)) &&
            !service_call(to, ue_request(service, &ue), NULL, error))
            return false;
    return true;
}
