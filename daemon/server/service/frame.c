#include "server/service/frame.h"

#include "server/events/event.h"
#include "server/push/notices.h"
#include "server/record/recorder.h"
#include "server/requests/request.h"

enum {
    EVENT_TAG = WIRE_TAG(FIELD_NUMBER(ClientFrame, events), WIRE_SIZED),
    REQUEST_TAG = WIRE_TAG(FIELD_NUMBER(ClientFrame, request), WIRE_SIZED),
    SLICE_WORK = 256, /* the work of one slice, in units of one short report without subscribers */
};

/* Estimates what serving an event costs, in the units of SLICE_WORK. Its first octet is as a rule the tag of
 * its kind. */
static inline size_t estimate_work(const struct service *service, struct wire_span event)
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

/* Checks the whole frame first, so that no part of a broken one is applied. It sets the peer's
 * `request_offset`, and adds the events' estimates to `work`. */
static bool check_frame(struct call *call, struct wire_span frame, size_t *work)
{
    size_t size = wire_left(frame), request_offset = size;
    size_t fields = 0;
    for (; frame.at < frame.end; fields++) {
        size_t offset = size - wire_left(frame);
        struct wire_field field;
        if (!wire_get_field(&frame, &field) || !may_be_in_frame(field.tag))
            return FAIL(call, INVALID, "a frame of %zu octets is no ClientFrame: it breaks at octet %zu",
                        size, offset);
        if (field.tag != REQUEST_TAG)
            *work += estimate_work(call->service, field.octets);
        else if (request_offset < size)
            return FAIL(call, INVALID, "a frame holds two requests: it may hold one");
        else
            request_offset = offset;
    }
    call->peer->request_offset = request_offset;
    size_t events = fields - (request_offset < size);
    return events <= SERVICE_MAX_EVENTS ||
           FAIL(call, LIMIT, "a frame holds %zu events: the most is %d", events, SERVICE_MAX_EVENTS);
}

/* Serves the events among some fields of a frame, and then the request if it is among them. The fields are
 * recorded as a frame of their own, so that a replay keeps the order in which peers were served. */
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
        call_begin(call, call->peer);
    }
    if (request.at)
        answer_request(call, request);
}

/* Serves the next SLICE_WORK of events. The request is passed over wherever it stands, and is a slice of its
 * own after the last event. Returns whether this was the frame's last slice. */
static bool serve_slice_of_long_frame(struct call *call, const uint8_t *frame, size_t size)
{
    struct service_peer *peer = call->peer;
    bool last = peer->served_octets == size;
    const uint8_t *start = frame + (last ? peer->request_offset : peer->served_octets),
                  *request = frame + peer->request_offset;
    struct wire_span rest = {start, start < request ? request : frame + size};
    struct wire_field field = {0};
    for (size_t work = 0; work < SLICE_WORK && field.tag != REQUEST_TAG && wire_get_field(&rest, &field);)
        work += estimate_work(call->service, field.octets);
    if (last || field.tag != REQUEST_TAG)
        serve_fields(call, (struct wire_span){start, rest.at});
    last |= rest.at == frame + size && peer->request_offset == size;
    peer->served_octets = last ? 0 : (size_t)(rest.at - frame);
    return last;
}

/* The frame's events are done, and its request is a search that has paused. */
static void resume_search(struct call *call, const uint8_t *frame, size_t size)
{
    struct wire_span rest = {frame + call->peer->request_offset, frame + size};
    struct wire_field request;
    wire_get_field(&rest, &request);
    answer_request(call, request.octets);
}

/* Returns whether all of the frame's fields have been served, though its request may have paused. */
static bool serve_next_slice(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms)
{
    struct service *service = peer->service;
    service->now_ms = now_ms;
    struct call call;
    call_begin(&call, peer);
    if (peer->searching) {
        resume_search(&call, frame, size);
        return true;
    }
    if (peer->served_octets > 0)
        return serve_slice_of_long_frame(&call, frame, size);
    struct wire_span whole = wire_span_of(frame, size);
    size_t work = 0;
    if (!check_frame(&call, whole, &work)) {
        recorder_frame(service->recorder, now_ms, peer->client, frame, size);
        service->counters[SERVICE_FRAMES_REFUSED]++;
        notify_refusal(&call, (struct subject){0});
        return true;
    }
    service->counters[SERVICE_FRAMES_SERVED]++;
    if (work > SLICE_WORK)
        return serve_slice_of_long_frame(&call, frame, size);
    serve_fields(&call, whole);
    return true;
}

bool service_feed_slice(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms)
{
    return serve_next_slice(peer, frame, size, now_ms) && !peer->searching;
}

void service_feed(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms)
{
    while (!service_feed_slice(peer, frame, size, now_ms))
        continue;
}

void service_dismiss(struct service_peer *peer, Csid__V1__Error__Code code, const char *text)
{
    struct call call;
    call_begin(&call, peer);
    call_fail(&call, code, "%s", text);
    call.service->counters[SERVICE_FRAMES_REFUSED]++;
    notify_refusal(&call, (struct subject){0});
}
