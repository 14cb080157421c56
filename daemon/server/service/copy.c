/* A service's cells and UEs, as the requests that set them up again: for a recording, or for a rehearsal. */
#include "server/record/recorder.h"
#include "server/service/parts.h"

static const Csid__V1__Request *cell_request(struct service *service, const struct core_cell_status *cell)
{
    service->in.used = service->out.used = 0;
    Csid__V1__Request *request = MAKE(service, request);
    request->kind_case = CSID__V1__REQUEST__KIND_SET_CELL;
    request->set_cell =
        wire_unpack(&service->in, &csid__v1__cell__descriptor, cell->origin.data, cell->origin.size, NULL);
    return request;
}

static const Csid__V1__Request *ue_request(struct service *service, const struct core_ue_status *ue)
{
    service->out.used = 0;
    Csid__V1__Request *request = MAKE(service, request);
    request->kind_case = CSID__V1__REQUEST__KIND_IMPORT_UE;
    request->import_ue = MAKE(service, import_ue);
    SET(request->import_ue, snapshot, snapshot_write(service, ue));
    return request;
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
    uint64_t ue_id;
    for (uint32_t cursor = 0; core_next_ue(service->core, &cursor, &ue_id);) {
        struct core_ue_status ue;
        core_ue_status(service->core, ue_id, &ue, NULL);
        if ((all_ues || has_empty_cell(to->service->core, &ue)) &&
            !service_call(to, ue_request(service, &ue), NULL, error))
            return false;
    }
    return true;
}

static void record_frame(struct service *service, uint32_t client, const Csid__V1__ClientFrame *frame)
{
    ProtobufCBinaryData packed = service_pack(service, frame);
    recorder_frame(service->recorder, service->now_ms, client, packed.data, packed.len);
    service->out.used = 0;
}

void service_record_request(struct service *service, uint32_t client, const Csid__V1__Request *request)
{
    Csid__V1__ClientFrame frame = CSID__V1__CLIENT_FRAME__INIT;
    frame.request = (Csid__V1__Request *)request;
    record_frame(service, client, &frame);
}

static void record_peer(struct service *service, uint32_t client, const struct service_peer *peer)
{
    recorder_open_peer(service->recorder, service->now_ms, client, peer ? peer->socket : RUNTIME_SCHEDULER);
    if (peer && !peer->greeted)
        return;
    Csid__V1__Request *request = MAKE(service, request);
    request->kind_case = CSID__V1__REQUEST__KIND_HELLO;
    request->hello = MAKE(service, hello);
    if (peer)
        SET(request->hello, bit_order, peer->bit_order);
    service_record_request(service, client, request);
}

static void record_cell(struct service *service, const struct core_cell_status *cell)
{
    service_record_request(service, SERVICE_OWN_CLIENT, cell_request(service, cell));
    if (!cell->started)
        return;
    Csid__V1__ClientFrame *frame = MAKE(service, client_frame);
    Csid__V1__Event *event = MAKE(service, event);
    event->kind_case = CSID__V1__EVENT__KIND_SLOT;
    event->slot = MAKE(service, slot);
    event->slot->time = service_slot(service, cell->id, cell->now);
    APPEND(service, frame, events, event);
    record_frame(service, SERVICE_OWN_CLIENT, frame);
}

static void record_ue(struct service *service, uint64_t ue_id)
{
    struct core_ue_status ue;
    core_ue_status(service->core, ue_id, &ue, NULL);
    service_record_request(service, SERVICE_OWN_CLIENT, ue_request(service, &ue));
}

void service_record(struct service *service, struct recorder *recorder)
{
    service->recorder = recorder;
    service->out.used = 0;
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
        uint64_t ue_id;
        for (cursor = 0; core_next_ue(service->core, &cursor, &ue_id);)
            record_ue(service, ue_id);
        recorder_close_peer(recorder, service->now_ms, SERVICE_OWN_CLIENT);
    }
    for (const struct service_peer *peer = service->peers; peer; peer = peer->next)
        record_peer(service, peer->client, peer);
}
