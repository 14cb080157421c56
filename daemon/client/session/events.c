/* What has come from csid and waits to be polled. Pushes are decoded only then, so that waiting for a reply
 * costs little, and never disturbs the last event. */
#include "client/handle.h"
#include "client/wire/convert.h"

struct push {
    uint32_t field; /* of DaemonFrame */
    uint32_t size;
};

void client_keep_push(struct csid *csid, uint32_t field, struct wire_span octets)
{
    struct client_buffer *pushes = &csid->events.pushes;
    size_t size = wire_left(octets);
    struct push push = {field, (uint32_t)size};
    if (pushes->start > 0 && pushes->end + sizeof push + size > csid->options.queue_bytes) {
        memmove(pushes->data, pushes->data + pushes->start, pushes->end - pushes->start);
        pushes->end -= pushes->start;
        pushes->start = 0;
    }
    if (pushes->end + sizeof push + size > csid->options.queue_bytes) {
        csid->health.dropped_events++;
        return;
    }
    memcpy(mempcpy(pushes->data + pushes->end, &push, sizeof push), octets.at, size);
    pushes->end += sizeof push + size;
}

void client_deliver(struct csid *csid, struct client_result *result)
{
    struct client_events *events = &csid->events;
    result->next = NULL;
    *(events->first ? &events->last->next : &events->first) = result;
    events->last = result;
}

static void take_result(struct csid *csid, struct csid_event *event)
{
    struct client_result *result = csid->events.first;
    csid->events.first = result->next;
    size_t size = strlen(result->text) + 1;
    const char *text = memcpy(wire_alloc(wire_arena_reset(&csid->events.arena), size), result->text, size);
    event->kind = result->kind;
    if (result->kind == CSID_EVENT_CHANGED)
        event->changed = (struct csid_changed){.ticket = result->ticket,
                                               .ue = result->ue,
                                               .cell = result->time.cell,
                                               .result = result->result,
                                               .text = text};
    else if (result->kind == CSID_EVENT_COMMITTED)
        event->committed = (struct csid_committed){.ue = result->ue,
                                                   .ticket = result->ticket,
                                                   .result = result->result,
                                                   .ruling = result->ruling,
                                                   .effective = result->time,
                                                   .text = *text ? text : NULL};
    else
        event->notice = (struct csid_notice){.kind = CSID_NOTICE_NOT_RESTORED,
                                             .result = result->result,
                                             .text = text,
                                             .time = result->time,
                                             .has_ue = result->has_ue,
                                             .ue = result->ue};
    client_store_free(csid, result, result->size);
}

/* Only the UE and the cell are read: the table has the rest for a fraction of the cost. */
static bool read_decision(struct csid *csid, struct wire_span octets, struct csid_decision *decision)
{
    uint64_t ue = 0, cell = 0;
    wire_find_uint(octets, FIELD_NUMBER(Decision, ue), &ue);
    wire_find_uint(octets, FIELD_NUMBER(Decision, cell), &cell);
    return csid_decision(csid, ue, (uint32_t)cell, decision) == CSID_OK;
}

static void read_notice(const Csid__V1__Notice *message, struct csid_notice *notice)
{
    *notice = (struct csid_notice){.kind = (enum csid_notice_kind)message->kind,
                                   .result = -(int)message->code,
                                   .text = client_text(message->text),
                                   .time = client_read_time(message->time),
                                   .has_ue = message->has_ue,
                                   .ue = message->ue,
                                   .rnti = (uint16_t)message->rnti};
}

/* False for a push that makes no event. */
static bool read_push(struct csid *csid, uint32_t field, struct wire_span octets, struct csid_event *event)
{
    struct wire_arena *arena = wire_arena_reset(&csid->events.arena);
    const void *message;
    switch (field) {
    case FIELD_NUMBER(DaemonFrame, decisions):
        event->kind = CSID_EVENT_DECISION;
        return read_decision(csid, octets, &event->decision);
    case FIELD_NUMBER(DaemonFrame, schedules):
        event->kind = CSID_EVENT_SCHEDULE;
        message = UNPACK(arena, schedule, octets, NULL);
        if (message)
            client_read_schedule(arena, message, &event->schedule);
        break;
    case FIELD_NUMBER(DaemonFrame, received):
        event->kind = CSID_EVENT_RECEIVED;
        message = UNPACK(arena, received, octets, NULL);
        if (message)
            client_read_received(arena, message, &event->received);
        break;
    case FIELD_NUMBER(DaemonFrame, precoders):
        event->kind = CSID_EVENT_PRECODER;
        message = UNPACK(arena, precoder, octets, NULL);
        if (message)
            client_read_precoder(arena, message, &event->precoder);
        break;
    case FIELD_NUMBER(DaemonFrame, notices):
        event->kind = CSID_EVENT_NOTICE;
        message = UNPACK(arena, notice, octets, NULL);
        if (message)
            read_notice(message, &event->notice);
        break;
    default:
        return false;
    }
    csid->health.dropped_events += !message || arena->full;
    return message && !arena->full;
}

static bool next_event(struct csid *csid, struct csid_event *event)
{
    struct client_events *events = &csid->events;
    if (events->told != client_connection(csid)) {
        event->kind = CSID_EVENT_CONNECTION;
        event->connection = events->told = client_connection(csid);
        return true;
    }
    if (events->first) {
        take_result(csid, event);
        return true;
    }
    struct client_buffer *pushes = &events->pushes;
    while (pushes->start < pushes->end) {
        struct push push;
        const uint8_t *data = pushes->data + pushes->start + sizeof push;
        memcpy(&push, data - sizeof push, sizeof push);
        pushes->start += sizeof push + push.size;
        if (read_push(csid, push.field, wire_span_of(data, push.size), event))
            return true;
    }
    pushes->start = pushes->end = 0;
    return false;
}

int csid_poll(struct csid *csid, struct csid_event *event)
{
    struct client_events *events = &csid->events;
    if (next_event(csid, event))
        return 1;
    if (events->drained) {
        events->drained = false;
        return 0;
    }
    bool more = client_receive(csid);
    client_watch(csid);
    client_pump(csid);
    client_send(csid);
    client_tend_poller(csid);
    bool found = next_event(csid, event);
    events->drained = found && !more;
    return found;
}

static bool has_event(const struct csid *csid)
{
    const struct client_events *events = &csid->events;
    return events->told != client_connection(csid) || events->first ||
           events->pushes.start < events->pushes.end;
}

int csid_wait(struct csid *csid, struct csid_event *event, unsigned timeout_ms)
{
    uint64_t deadline_ms = client_clock_ms() + timeout_ms;
    while (client_await(csid, has_event, CLIENT_THROUGH_OUTAGES, deadline_ms) == CSID_OK)
        if (next_event(csid, event))
            return 1;
    return 0;
}

int csid_subscribe(struct csid *csid, const struct csid_subscription *subscription)
{
    if (subscription->cell_count > CLIENT_MAX_CELLS / 2)
        return FAIL(csid, INVALID, "the subscription names %zu cells: the most is %d",
                    subscription->cell_count, CLIENT_MAX_CELLS / 2);
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__Subscribe *message = MAKE(arena, subscribe);
    message->cells = (uint32_t *)subscription->cells;
    message->n_cells = subscription->cell_count;
    COPY(message, subscription, decisions);
    COPY(message, subscription, received);
    COPY(message, subscription, precoders);
    COPY(message, subscription, fixed_point);
    COPY(message, subscription, notices);
    COPY(message, subscription, occasions);
    COPY(message, subscription, signals);
    COPY(message, subscription, lead_slots);
    ProtobufCBinaryData packed = wire_pack(arena, message);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(SUBSCRIBE), message, 0, &reply);
    if (result < 0 && result != CSID_ERR_DOWN)
        return result;
    csid->events.rulings = subscription->rulings;
    if (!client_keep(csid, &csid->events.subscription, packed.data, packed.len))
        return FAIL(csid, FULL, "the handle has no memory left to keep the subscription over a restart");
    return result < 0 ? CSID_QUEUED : CSID_OK;
}
