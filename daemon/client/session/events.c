/* What has come from csid and waits to be polled. Pushes are decoded only then, so that waiting for a reply
 * costs little, and never disturbs the last event. */
#include "client/handle.h"
#include "client/wire/convert.h"
#include "client/wire/encode.h"

struct push {
    uint32_t kind, size;
};

void client_keep_push(struct csid *csid, enum client_push kind, const uint8_t *data, size_t size)
{
    struct client_buffer *pushes = &csid->events.pushes;
    struct push push = {kind, (uint32_t)size};
    if (pushes->start > 0 && pushes->end + sizeof push + size > csid->options.queue_bytes) {
        memmove(pushes->data, pushes->data + pushes->start, pushes->end - pushes->start);
        pushes->end -= pushes->start;
        pushes->start = 0;
    }
    if (pushes->end + sizeof push + size > csid->options.queue_bytes) {
        csid->health.dropped_events++;
        return;
    }
    memcpy(mempcpy(pushes->data + pushes->end, &push, sizeof push), data, size);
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
    const char *text =
        memcpy(client_take(client_arena_reset(&csid->events.arena), 1, size), result->text, size);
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

/* A Decision starts with its UE and cell, and the table has the rest for a fraction of the cost. */
static bool read_decision(struct csid *csid, const uint8_t *at, const uint8_t *end,
                          struct csid_decision *decision)
{
    enum {
        UE = 1 << 3,
        CELL_ID = 2 << 3
    };
    const uint8_t *start = at;
    uint64_t ue, cell;
    if (at == end || *at++ != UE || !client_get_varint(&at, end, &ue) || at == end || *at++ != CELL_ID ||
        !client_get_varint(&at, end, &cell)) {
        const Csid__V1__Decision *message =
            UNPACK(&csid->events.arena, decision, start, (size_t)(end - start));
        if (!message)
            return false;
        ue = message->ue;
        cell = message->cell;
    }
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

static bool read_push(struct csid *csid, struct push push, const uint8_t *data, struct csid_event *event)
{
    static const struct {
        enum csid_event_kind kind;
        const ProtobufCMessageDescriptor *type;
    } kinds[CLIENT_REPLY] = {
        [CLIENT_DECISION] = {CSID_EVENT_DECISION, NULL},
        [CLIENT_SCHEDULE] = {CSID_EVENT_SCHEDULE, &csid__v1__schedule__descriptor},
        [CLIENT_RECEIVED] = {CSID_EVENT_RECEIVED, &csid__v1__received__descriptor},
        [CLIENT_PRECODER] = {CSID_EVENT_PRECODER, &csid__v1__precoder__descriptor},
        [CLIENT_NOTICE] = {CSID_EVENT_NOTICE, &csid__v1__notice__descriptor},
    };
    struct client_arena *arena = client_arena_reset(&csid->events.arena);
    event->kind = kinds[push.kind].kind;
    if (push.kind == CLIENT_DECISION)
        return read_decision(csid, data, data + push.size, &event->decision);
    if (!kinds[push.kind].type)
        return false;
    const void *message = client_unpack(arena, kinds[push.kind].type, data, push.size);
    if (message && push.kind == CLIENT_SCHEDULE)
        client_read_schedule(arena, message, &event->schedule);
    else if (message && push.kind == CLIENT_RECEIVED)
        client_read_received(arena, message, &event->received);
    else if (message && push.kind == CLIENT_PRECODER)
        client_read_precoder(arena, message, &event->precoder);
    else if (message)
        read_notice(message, &event->notice);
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
        if (read_push(csid, push, data, event))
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
    struct client_arena *arena = client_arena_reset(&csid->scratch);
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
    ProtobufCBinaryData packed = client_pack(arena, message);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(SUBSCRIBE), message, 0, &reply);
    if (result < 0 && result != CSID_ERR_DOWN)
        return result;
    csid->events.rulings = subscription->rulings;
    if (!client_keep(csid, &csid->events.subscription, packed.data, packed.len))
        return FAIL(csid, FULL, "the handle has no memory left to keep the subscription over a restart");
    return result < 0 ? CSID_QUEUED : CSID_OK;
}
