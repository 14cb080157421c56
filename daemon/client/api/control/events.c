/* The calls about events that block: subscribing, and waiting for one. */
#include "client/api/control/call.h"
#include "client/api/slot/poll.h"
#include "wire/make.h"

int csid_subscribe(struct csid *csid, const struct csid_subscription *subscription)
{
    if (subscription->cell_count > CLIENT_MAX_CELLS / 2)
        return FAIL(&csid->error, INVALID, "the subscription names %zu cells: the most is %d",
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
    csid->journal.reports_all_rulings = subscription->rulings;
    if (!client_replace_bytes(&csid->journal.memory, &csid->restore.subscription, packed.data, packed.len))
        return FAIL(&csid->error, FULL,
                    "the handle has no memory left to keep the subscription over a restart");
    return result < 0 ? CSID_QUEUED : CSID_OK;
}

static bool has_event(const struct csid *csid)
{
    return csid->poll.reported != restore_status(&csid->restore) || client_has_events(&csid->events);
}

int csid_wait(struct csid *csid, struct csid_event *event, unsigned timeout_ms)
{
    uint64_t deadline_ms = client_clock_ms() + timeout_ms;
    while (client_await(csid, has_event, CLIENT_THROUGH_OUTAGES, deadline_ms) == CSID_OK)
        if (client_next_event(csid, event))
            return 1;
    return 0;
}
