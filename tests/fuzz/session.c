#include "fuzz/session.h"

#include "core/core.h"
#include "core/query/status.h"
#include "fuzz/invariants.h"
#include "server/service/frame.h"
#include "server/service/output.h"
#include "text/utf8.h"
#include "wire/member.h"
#include "wire/oracle.h"

#include <math.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    FRAME_BYTES = SERVICE_MIN_FRAME_BYTES,
    CRC_SIZE = 4,
};

static const uint8_t snapshot_head[] = {'C', 'S', 'U', 'E', 1};

static void require_sound(const ProtobufCMessage *message);

/* Other languages' parsers refuse a whole frame for one string that is not UTF-8. */
static void require_sound_value(const ProtobufCFieldDescriptor *field, const void *value)
{
    if (field->type == PROTOBUF_C_TYPE_FLOAT)
        require_or(!isnan(*(const float *)value), field->name);
    const void *pointer = wire_is_pointer(field) ? *(void *const *)value : NULL;
    if (pointer && field->type == PROTOBUF_C_TYPE_MESSAGE)
        require_sound(pointer);
    if (!pointer || field->type != PROTOBUF_C_TYPE_STRING)
        return;
    uint32_t code;
    const char *end = strchr(pointer, '\0');
    for (const char *at = pointer; at < end;) {
        size_t length = text_utf8_get(at, (size_t)(end - at), &code);
        require_or(length > 0, field->name);
        at += length;
    }
}

static void require_sound(const ProtobufCMessage *message)
{
    const ProtobufCMessageDescriptor *type = message->descriptor;
    for (unsigned n = 0; n < type->n_fields; n++) {
        const ProtobufCFieldDescriptor *field = &type->fields[n];
        if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            for (size_t i = 0; i < MEMBER(size_t, message, field->quantifier_offset); i++)
                require_sound_value(field,
                                    MEMBER(char *, message, field->offset) + i * wire_value_size(field));
        } else if (!(field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) ||
                   MEMBER(uint32_t, message, field->quantifier_offset) == field->id) {
            require_sound_value(field, (const char *)message + field->offset);
        }
    }
}

static const Csid__V1__Reply *drain(struct service_peer *peer)
{
    const Csid__V1__Reply *reply = NULL;
    for (struct core_bytes output; (output = service_output(peer)).size > 0;
         service_sent(peer, output.size)) {
        struct wire_span frames = {output.data, (const uint8_t *)output.data + output.size};
        for (struct wire_span octets; wire_left(frames) > 0;) {
            require(wire_get_sized(&frames, &octets) && wire_left(octets) <= FRAME_BYTES);
            const char *fault = oracle_judge_frame(fuzz_arena(), &csid__v1__daemon_frame__descriptor, octets);
            require_or(!fault, fault);
            size_t used = fuzz_arena()->used;
            const Csid__V1__DaemonFrame *frame = wire_unpack(
                fuzz_arena(), &csid__v1__daemon_frame__descriptor, octets.at, wire_left(octets), NULL);
            require(frame && !(frame->reply && reply));
            require_sound(&frame->base);
            if (frame->reply)
                reply = frame->reply;
            else
                fuzz_arena()->used = used;
        }
    }
    return reply;
}

const Csid__V1__Reply *session_feed(struct session *session, uint32_t client, fuzz_octets frame)
{
    struct service_peer *peer = service_find_peer(session->service, client);
    if (!peer)
        return NULL;
    if (session->log) {
        fuzz_octets step = step_frame(client, frame);
        require(fwrite(step.data, step.len, 1, session->log) == 1);
    }
    const char *fault =
        oracle_judge_reading(fuzz_arena(), &csid__v1__client_frame__descriptor, fuzz_span(frame));
    require_or(!fault, fault);
    uint8_t *exact = frame.len > 0 ? malloc(frame.len) : NULL;
    service_feed(peer, exact ? memcpy(exact, frame.data, frame.len) : NULL, frame.len, session->now_ms);
    free(exact);
    const Csid__V1__Reply *reply = drain(peer);
    if (reply && reply->error)
        require(reply->error->code && reply->error->text && *reply->error->text && !reply->kind_case);
    for (uint32_t other = 0; other < SESSION_CLIENTS; other++)
        if (other != client && (peer = service_find_peer(session->service, other)))
            require(!drain(peer));
    return reply;
}

const Csid__V1__Reply *session_ask(struct session *session, uint32_t client, Csid__V1__Request request)
{
    Csid__V1__ClientFrame frame = CSID__V1__CLIENT_FRAME__INIT;
    frame.request = &request;
    const Csid__V1__Reply *reply = session_feed(session, client, wire_pack(fuzz_arena(), &frame.base));
    require(reply);
    return reply;
}

static void greet(struct session *session, uint32_t client, enum runtime_socket socket)
{
    Csid__V1__Hello hello = CSID__V1__HELLO__INIT;
    require(service_open(session->service, client, socket));
    require(!session_ask(session, client, REQUEST(HELLO, hello, &hello))->error);
}

void session_defaults(struct service_limits *limits, struct service_settings *settings)
{
    service_defaults(limits, settings);
    limits->core = (struct core_limits){.cells = 4, .ues = 6, .ue_cells = 8, .held_uci = 4, .signals = 16};
    limits->frame_bytes = limits->queue_bytes = FRAME_BYTES;
}

void session_open(struct session *session, FILE *log)
{
    struct service_limits limits;
    struct service_settings settings;
    session_defaults(&limits, &settings);
    struct error error;
    *session =
        (struct session){service_new(&(struct service_setup){&limits, &settings, .instance = 1}, &error),
                         .slot = SESSION_FIRST_SLOT - 1, .log = log};
    require_or(session->service, error.text);
    session->memory_at_start = memory_held(service_core(session->service));
    greet(session, SESSION_SCHEDULER, RUNTIME_SCHEDULER);
    greet(session, SESSION_PHY, RUNTIME_PHY);
    greet(session, SESSION_RADIO, RUNTIME_SCHEDULER);
}

void session_close(struct session *session)
{
    service_free(session->service);
}

static void feed_or_change_nothing(struct session *session, uint32_t client, fuzz_octets frame)
{
    const uint64_t *counters = service_counters(session->service);
    uint64_t events = counters[SERVICE_EVENTS_ACCEPTED] + counters[SERVICE_EVENTS_REFUSED];
    uint32_t before = digest_of(service_core(session->service));
    const Csid__V1__Reply *reply = session_feed(session, client, frame);
    if (events == counters[SERVICE_EVENTS_ACCEPTED] + counters[SERVICE_EVENTS_REFUSED] && reply &&
        reply->error)
        require_or(digest_of(service_core(session->service)) == before, reply->error->text);
}

static void take_step(struct session *session, const Csid__V1__Record *step)
{
    uint32_t client = step->client % SESSION_CLIENTS;
    struct service_peer *peer = service_find_peer(session->service, client);
    if (step->kind_case == STEP_RUN) {
        session_run(session, step->time_ms % SESSION_CYCLE_SLOTS, step->client);
    } else if (step->kind_case == CSID__V1__RECORD__KIND_FRAME) {
        session->now_ms += (uint16_t)step->time_ms;
        feed_or_change_nothing(session, client, step->frame);
    } else if (step->kind_case == CSID__V1__RECORD__KIND_CLOSE && peer) {
        service_close(peer);
    } else if (step->kind_case == CSID__V1__RECORD__KIND_OPEN_PHY && !peer) {
        require(service_open(session->service, client, step->open_phy ? RUNTIME_PHY : RUNTIME_SCHEDULER));
    }
}

void session_play(struct session *session, struct wire_span steps)
{
    size_t used = fuzz_arena()->used;
    for (struct wire_span octets; wire_get_sized(&steps, &octets); fuzz_arena()->used = used) {
        const Csid__V1__Record *step = step_unpack(octets);
        if (step)
            take_step(session, step);
    }
}

static void audit_ue(struct session *session, uint64_t id)
{
    Csid__V1__UeRequest ue = CSID__V1__UE_REQUEST__INIT;
    ue.has_id = true;
    ue.id = id;
    const Csid__V1__Reply *reply = session_ask(session, SESSION_RADIO, REQUEST(GET_UE, get_ue, &ue));
    require_or(!reply->error, reply->error->text);
    reply = session_ask(session, SESSION_RADIO, REQUEST(EXPORT_UE, export_ue, &ue));
    require_or(!reply->error, reply->error->text);

    Csid__V1__ImportUe import = CSID__V1__IMPORT_UE__INIT;
    import.has_snapshot = true;
    import.snapshot = reply->ue_state->snapshot;
    require(!session_ask(session, SESSION_RADIO, REQUEST(REMOVE_UE, remove_ue, &ue))->error);
    reply = session_ask(session, SESSION_RADIO, REQUEST(IMPORT_UE, import_ue, &import));
    require_or(!reply->error, reply->error->text);
    require(fuzz_equal(reply->ue_state->snapshot, import.snapshot));
}

void session_audit(struct session *session)
{
    const struct core *core = service_core(session->service);
    uint32_t count = core_ue_count(core);
    uint64_t *ids = fuzz_take(count * sizeof *ids);
    for (uint32_t i = 0, cursor = 0; i < count; i++)
        require(core_next_ue(core, &cursor, &ids[i]));
    for (uint32_t i = 0; i < count; i++)
        audit_ue(session, ids[i]);

    Csid__V1__RemoveCell remove = CSID__V1__REMOVE_CELL__INIT;
    remove.has_cell = remove.has_with_ues = remove.with_ues = true;
    for (struct core_cell_status cell; core_next_cell(core, &(uint32_t){0}, &cell);) {
        remove.cell = cell.id;
        require(!session_ask(session, SESSION_RADIO, REQUEST(REMOVE_CELL, remove_cell, &remove))->error);
    }
    require(core_ue_count(core) == 0 && !holds_uci(core));
    require(memory_held(core) == session->memory_at_start);
}

const Csid__V1__Record *step_unpack(struct wire_span step)
{
    return wire_unpack(fuzz_arena(), &csid__v1__record__descriptor, step.at, wire_left(step), NULL);
}

fuzz_octets step_frame(uint32_t client, fuzz_octets frame)
{
    Csid__V1__Record step = CSID__V1__RECORD__INIT;
    step.has_client = true;
    step.client = client;
    step.kind_case = CSID__V1__RECORD__KIND_FRAME;
    step.frame = frame;
    return fuzz_sized(wire_pack(fuzz_arena(), &step.base));
}

fuzz_octets step_run(unsigned last_slot, uint32_t seed)
{
    Csid__V1__Record step = CSID__V1__RECORD__INIT;
    step.has_client = step.has_time_ms = true;
    step.client = seed;
    step.time_ms = last_slot;
    step.kind_case = STEP_RUN;
    step.late = wire_make(fuzz_arena(), &csid__v1__empty__descriptor);
    return fuzz_sized(wire_pack(fuzz_arena(), &step.base));
}

fuzz_octets snapshot_seal(fuzz_octets body)
{
    fuzz_octets covered = fuzz_join(fuzz_copy(snapshot_head, sizeof snapshot_head), body);
    uint8_t crc[CRC_SIZE];
    wire_put_fixed32(crc, (uint32_t)crc32_z(0, covered.data, covered.len));
    return fuzz_join(covered, (fuzz_octets){sizeof crc, crc});
}

struct wire_span snapshot_body(fuzz_octets snapshot)
{
    if (snapshot.len < sizeof snapshot_head + CRC_SIZE)
        return fuzz_span(snapshot);
    return (struct wire_span){snapshot.data + sizeof snapshot_head, snapshot.data + snapshot.len - CRC_SIZE};
}
