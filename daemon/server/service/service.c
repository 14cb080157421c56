/* A service's life, its peers, and the frames that they send. */
#include "server/record/recorder.h"
#include "server/service/parts.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    IN_ARENA = 16 << 20,
    SCRATCH_ARENA = 48 << 20,
    ANSWER_OCTETS = 2 * SERVICE_MAX_FRAME_BYTES, /* more than a frame, so that a refusal can name the size */
    EVENT_TAG = WIRE_TAG(FIELD_NUMBER(ClientFrame, events), WIRE_SIZED),
    REQUEST_TAG = WIRE_TAG(FIELD_NUMBER(ClientFrame, request), WIRE_SIZED),
    SLICE_WORK = 256, /* in plain reports, which take well under a microsecond each */
};

void service_defaults(struct service_limits *limits, struct service_settings *settings)
{
    *limits = (struct service_limits){.frame_bytes = 1 << 20, .queue_bytes = 1 << 20, .heartbeat_ms = 20};
    *settings = (struct service_settings){.silence_ms = 5000};
    core_default_limits(&limits->core);
    core_default_settings(&settings->core);
}

static bool start(struct service *service, void *region, struct error *error)
{
    const struct core_limits *limits = &service->limits.core;
    if (service->limits.frame_bytes < SERVICE_MIN_FRAME_BYTES ||
        service->limits.frame_bytes > SERVICE_MAX_FRAME_BYTES)
        return refuse(error, "the limit on a frame is %u octets: it must be from %d to %d",
                      service->limits.frame_bytes, SERVICE_MIN_FRAME_BYTES, SERVICE_MAX_FRAME_BYTES);
    if (!region) {
        region = mmap(NULL, core_shm_size(limits), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (region == MAP_FAILED)
            return refuse(error, "no memory for a table of %zu octets", core_shm_size(limits));
        service->own_region = region;
    }
    service->core = core_new(limits, &service->settings.core, region, service->instance, error);
    if (!service->core)
        return false;
    service->table = core_shm(service->core);
    service_connect_sink(service);
    service->last_slot_ms = calloc(service->table->cells.count, sizeof *service->last_slot_ms);
    return (service->last_slot_ms || refuse(error, "out of memory")) &&
           wire_arena_init(&service->in, IN_ARENA, error) &&
           wire_arena_init(&service->scratch, SCRATCH_ARENA, error);
}

struct service *service_new(const struct service_setup *setup, struct error *error)
{
    struct service *service = malloc(sizeof *service);
    if (!service) {
        error_set(error, "out of memory");
        return NULL;
    }
    *service = (struct service){.limits = *setup->limits,
                                .settings = *setup->settings,
                                .log = setup->log,
                                .instance = setup->instance,
                                .started_ms = setup->now_ms,
                                .now_ms = setup->now_ms};
    if (start(service, setup->region, error))
        return service;
    service_free(service);
    return NULL;
}

void service_free(struct service *service)
{
    if (!service)
        return;
    for (struct service_peer *peer = service->peers, *next; peer; peer = next) {
        next = peer->next;
        service_close(peer);
    }
    if (service->core)
        core_free(service->core);
    if (service->own_region)
        munmap(service->own_region, core_shm_size(&service->limits.core));
    wire_arena_free(&service->in);
    wire_arena_free(&service->scratch);
    free(service->last_slot_ms);
    free(service);
}

bool service_set_settings(struct service *service, const struct service_settings *settings,
                          struct error *error)
{
    if (!core_set_settings(service->core, &settings->core, error))
        return false;
    service->settings = *settings;
    recorder_settings(service->recorder, service->now_ms, &service->limits, settings);
    return true;
}

struct core *service_core(const struct service *service)
{
    return service->core;
}

const uint64_t *service_counters(const struct service *service)
{
    return service->counters;
}

struct service_peer *service_open(struct service *service, uint32_t client, enum runtime_socket socket)
{
    /* Beyond the share of pushes, there is room for all that one frame usually causes, and for its reply. */
    size_t capacity = service->limits.queue_bytes + 3 * (size_t)service->limits.frame_bytes;
    struct service_peer *peer = malloc(sizeof *peer);
    uint8_t *data = malloc(capacity);
    if (!peer || !data) {
        free(peer);
        free(data);
        return NULL;
    }
    *peer = (struct service_peer){.service = service,
                                  .next = service->peers,
                                  .client = client,
                                  .socket = socket,
                                  .queue = {.data = data, .capacity = capacity}};
    service->peers = peer;
    recorder_open_peer(service->recorder, service->now_ms, client, socket);
    return peer;
}

void service_close(struct service_peer *peer)
{
    struct service *service = peer->service;
    recorder_close_peer(service->recorder, service->now_ms, peer->client);
    peer_unsubscribe(peer);
    struct service_peer **ue_cell = &service->peers;
    while (*ue_cell != peer)
        ue_cell = &(*ue_cell)->next;
    *ue_cell = peer->next;
    peer_end_search(peer);
    free(peer->search);
    free(peer->queue.data);
    free(peer);
}

struct service_peer *service_find_peer(const struct service *service, uint32_t client)
{
    struct service_peer *peer = service->peers;
    while (peer && peer->client != client)
        peer = peer->next;
    return peer;
}

/* A guess at what an event costs, from its first octet, which as a rule is the tag of its kind. */
static inline size_t work_of(const struct service *service, struct wire_span event)
{
    switch (event.at < event.end ? *event.at >> 3 : 0) {
    case CSID__V1__EVENT__KIND_HARQ:
        return 1;
    case CSID__V1__EVENT__KIND_UCI:
        return service->topics & (TOPIC_RECEIVED | TOPIC_PRECODERS) ? SLICE_WORK / 8
                                                                    : 1 + wire_left(event) / 32;
    case CSID__V1__EVENT__KIND_SLOT:
        return SLICE_WORK / 8;
    default:
        return service->topics & (TOPIC_SCHEDULES | TOPIC_OFFERS) ? SLICE_WORK : SLICE_WORK / 16;
    }
}

/* An event, the request, or a field of a later release. */
static inline bool may_be_in_frame(uint64_t tag)
{
    return tag == EVENT_TAG || tag == REQUEST_TAG || tag >> 3 > FIELD_NUMBER(ClientFrame, request);
}

/* Looks over the whole frame first, so that none of a broken one is applied. */
static bool survey(struct call *call, struct wire_span frame, size_t *work)
{
    size_t size = wire_left(frame), request_at = size;
    size_t fields = 0;
    for (; frame.at < frame.end; fields++) {
        size_t offset = size - wire_left(frame);
        struct wire_field field;
        if (!wire_get_field(&frame, &field) || !may_be_in_frame(field.tag))
            return FAIL(call, INVALID, "a frame of %zu octets is no ClientFrame: it breaks at octet %zu",
                        size, offset);
        if (field.tag != REQUEST_TAG)
            *work += work_of(call->service, field.octets);
        else if (request_at < size)
            return FAIL(call, INVALID, "a frame holds two requests: it may hold one");
        else
            request_at = offset;
    }
    call->peer->request_at = request_at;
    size_t events = fields - (request_at < size);
    return events <= SERVICE_MAX_EVENTS ||
           FAIL(call, LIMIT, "a frame holds %zu events: the most is %d", events, SERVICE_MAX_EVENTS);
}

static void begin(struct call *call, struct service_peer *peer)
{
    call_init(call, peer->service, peer);
    wire_arena_reset(&peer->service->in);
    wire_arena_reset(&peer->service->scratch);
}

/* The scratch memory is still empty, so there is room. */
static void begin_reply(struct call *call, struct reply *reply)
{
    reply->start = wire_alloc(&call->service->scratch, ANSWER_OCTETS);
    reply->answer = wire_out_of(reply->start, ANSWER_OCTETS);
    reply->warning_count = 0;
    call->reply = reply;
}

static void check_reply_size(struct call *call)
{
    enum {
        WRAPPING = 2 * WIRE_MAX_VARINT, /* the reply's own tag and length, and its id */
        WARNING_WRAPPING = 3
    };
    const struct reply *reply = call->reply;
    size_t size = (size_t)(reply->answer.at - reply->start);
    for (size_t i = 0; i < reply->warning_count; i++)
        size += strlen(reply->warnings[i]) + WARNING_WRAPPING;
    if (size + WRAPPING > call->service->limits.frame_bytes)
        call_fail(call, CODE(LIMIT), "the answer has %s%zu octets: a frame holds %u",
                  wire_is_full(&reply->answer) ? "over " : "", size, call->service->limits.frame_bytes);
}

/* `id` is NULL if the request has none. */
static void queue_reply(const struct call *call, const uint64_t *id)
{
    const struct reply *reply = call->reply;
    struct wire_out *out = peer_begin_answer(call->peer);
    uint8_t *message = put_begin(out, FIELD(DaemonFrame, reply));
    if (id)
        put_uint(out, FIELD(Reply, id), *id);
    if (!call_good(call))
        put_error(out, FIELD(Reply, error), call->code, call->error.text);
    for (size_t i = 0; i < reply->warning_count; i++)
        put_string(out, FIELD(Reply, warnings), reply->warnings[i]);
    if (call_good(call))
        put_raw(out, reply->start, (size_t)(reply->answer.at - reply->start));
    put_end(out, message);
    peer_end_answer(call->peer);
    wire_queue_seal(&call->peer->queue);
}

static void answer(struct call *call, struct wire_span octets)
{
    struct service *service = call->service;
    struct reply reply;
    begin_reply(call, &reply);
    const Csid__V1__Request *request = UNPACK(&service->in, request, octets, &call->error);
    /* The sender of a request that cannot be read still gets its id back, if that can be found. */
    uint64_t id = request ? request->id : 0;
    bool has_id = request ? request->has_id : wire_find_uint(octets, FIELD_NUMBER(Request, id), &id);
    if (TRY_BOOL(call, request))
        serve_request(call, request);
    if (call->peer->searching)
        return;
    check_reply_size(call);
    if (!call_good(call))
        service_log(service, LOG_REQUESTS, call->peer, (struct subject){0}, call->error.text);
    service->counters[call_good(call) ? SERVICE_REQUESTS_SERVED : SERVICE_REQUESTS_REFUSED]++;
    if (call->peer->backlog.count > 0)
        peer_write_decisions(call->peer, service->limits.queue_bytes);
    queue_reply(call, has_id ? &id : NULL);
    call->reply = NULL;
}

/* A run of a frame's fields is itself a frame. The recording has it as one, so that a replay keeps the order
 * in which peers were served. */
static void serve_fields(struct call *call, struct wire_span fields)
{
    struct service *service = call->service;
    if (service->recorder)
        recorder_frame(service->recorder, service->now_ms, call->peer->client, fields.at, wire_left(fields));
    struct wire_span request = {0};
    for (struct wire_field field; wire_get_field(&fields, &field);) {
        if (field.tag == REQUEST_TAG)
            request = field.octets;
        if (field.tag != EVENT_TAG)
            continue;
        serve_event(call, field.octets);
        service->counters[call_good(call) ? SERVICE_EVENTS_ACCEPTED : SERVICE_EVENTS_REFUSED]++;
        begin(call, call->peer);
    }
    if (request.at)
        answer(call, request);
}

/* The request is a slice of its own, and the last, wherever it stands in the frame. */
static bool serve_slice(struct call *call, const uint8_t *frame, size_t size)
{
    struct service_peer *peer = call->peer;
    bool last = peer->fed == size;
    const uint8_t *start = frame + (last ? peer->request_at : peer->fed), *request = frame + peer->request_at;
    struct wire_span rest = {start, start < request ? request : frame + size};
    struct wire_field field = {0};
    for (size_t work = 0; work < SLICE_WORK && field.tag != REQUEST_TAG && wire_get_field(&rest, &field);)
        work += work_of(call->service, field.octets);
    if (last || field.tag != REQUEST_TAG)
        serve_fields(call, (struct wire_span){start, rest.at});
    last |= rest.at == frame + size && peer->request_at == size;
    peer->fed = last ? 0 : (size_t)(rest.at - frame);
    return last;
}

/* The frame's events are done, and its request is a search that has paused. */
static void resume_request(struct call *call, const uint8_t *frame, size_t size)
{
    struct wire_span rest = {frame + call->peer->request_at, frame + size};
    struct wire_field request;
    wire_get_field(&rest, &request);
    answer(call, request.octets);
}

/* Returns whether all of the frame's fields have been served, though its request may have paused. */
static bool feed(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms)
{
    struct service *service = peer->service;
    service->now_ms = now_ms;
    struct call call;
    begin(&call, peer);
    if (peer->searching) {
        resume_request(&call, frame, size);
        return true;
    }
    if (peer->fed > 0)
        return serve_slice(&call, frame, size);
    struct wire_span whole = wire_span_of(frame, size);
    size_t work = 0;
    if (!survey(&call, whole, &work)) {
        recorder_frame(service->recorder, now_ms, peer->client, frame, size);
        service->counters[SERVICE_FRAMES_REFUSED]++;
        call_notify(&call, (struct subject){0});
        return true;
    }
    service->counters[SERVICE_FRAMES_SERVED]++;
    if (work > SLICE_WORK)
        return serve_slice(&call, frame, size);
    serve_fields(&call, whole);
    return true;
}

bool service_feed_slice(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms)
{
    return feed(peer, frame, size, now_ms) && !peer->searching;
}

void service_feed(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms)
{
    while (!service_feed_slice(peer, frame, size, now_ms))
        continue;
}

bool service_call(struct service_peer *peer, const Csid__V1__Request *request,
                  const struct warnings *warnings, struct error *error)
{
    struct call call;
    begin(&call, peer);
    if (call.service->recorder)
        service_record_request(call.service, peer->client, request);
    struct reply reply;
    begin_reply(&call, &reply);
    do
        serve_request(&call, request);
    while (peer->searching);
    for (size_t i = 0; i < reply.warning_count; i++)
        warning(warnings, "%s", reply.warnings[i]);
    return call_good(&call) || refuse(error, "%s", call.error.text);
}

void service_dismiss(struct service_peer *peer, Csid__V1__Error__Code code, const char *text)
{
    struct call call;
    begin(&call, peer);
    call_fail(&call, code, "%s", text);
    call.service->counters[SERVICE_FRAMES_REFUSED]++;
    call_notify(&call, (struct subject){0});
}
