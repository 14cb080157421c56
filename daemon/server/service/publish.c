/* Pushes the Schedule of each slot ahead, and what a change to a UE makes of schedules and offers. */
#include "base/macros.h"
#include "server/service/parts.h"

static void end_push(struct call *call, struct subject subject)
{
    if (call_good(call))
        peer_end_push(call->peer);
    else
        call_notify(call, subject);
}

static void push_schedule(struct service_peer *peer, uint32_t cell_id, int64_t slot)
{
    struct wire_out *out = peer_begin_push(peer);
    if (!out)
        return;
    struct call call;
    call_init(&call, peer->service, peer);
    put_schedule(out, FIELD(DaemonFrame, schedules), &call, core_wrap(peer->service->core, cell_id, slot),
                 NULL, peer->subscription.topics);
    end_push(&call, (struct subject){0});
}

static int64_t *scheduled(const struct service_peer *peer, const struct shm_cell *cell)
{
    return &peer->subscription.scheduled[shm_cell_position(peer->service->table, cell)];
}

void publish_slot(struct service *service, const struct shm_cell *cell)
{
    int64_t now = service_cell_now(cell);
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber) {
        if (!peer_follows(peer, TOPIC_SCHEDULES, cell->info.cell_id))
            continue;
        int64_t *done = scheduled(peer, cell);
        int64_t last = now + peer->subscription.lead_slots;
        for (int64_t slot = *done ? MAX(*done + 1, now) : last; slot <= last; slot++)
            push_schedule(peer, cell->info.cell_id, slot);
        *done = last;
    }
}

static void rewind_to(struct service *service, uint32_t cell_id, bool keep_time)
{
    const struct shm_cell *cell = shm_find_cell(service->table, cell_id);
    for (struct service_peer *peer = service->subscribers; cell && peer; peer = peer->next_subscriber) {
        int64_t *done = scheduled(peer, cell);
        *done = keep_time && *done ? service_cell_now(cell) : 0;
    }
}

void publish_again(struct service *service, uint32_t cell_id)
{
    rewind_to(service, cell_id, true);
}

void publish_afresh(struct service *service, uint32_t cell_id)
{
    rewind_to(service, cell_id, false);
}

struct core_changed_slots *publish_wants_slots(const struct service *service,
                                               struct core_changed_slots *changed)
{
    unsigned topics = 0;
    changed->lead_slots = 0;
    for (const struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber) {
        if (peer->stalled || !(peer->subscription.topics & TOPIC_SCHEDULES))
            continue;
        topics |= peer->subscription.topics;
        changed->lead_slots = MAX(changed->lead_slots, peer->subscription.lead_slots);
    }
    changed->with_signals = topics & TOPIC_SIGNALS;
    changed->cell_count = 0;
    return topics ? changed : NULL;
}

static void push_changed_schedules(struct service *service, const struct core_changed_cell *changed)
{
    const struct shm_cell *cell = shm_find_cell(service->table, changed->cell_id);
    for (unsigned word = 0; word < COUNT_OF(changed->slots); word++)
        for (uint64_t rest = changed->slots[word]; rest; rest &= rest - 1) {
            int64_t slot = service_cell_now(cell) + 64 * word + __builtin_ctzll(rest);
            for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
                if (!peer->stalled && peer_follows(peer, TOPIC_SCHEDULES, changed->cell_id) &&
                    slot <= *scheduled(peer, cell))
                    push_schedule(peer, changed->cell_id, slot);
        }
}

static void push_offers(struct service_peer *peer, const struct core_ue_status *ue,
                        const struct core_serving_status *serving)
{
    struct service *service = peer->service;
    struct grant_search wanted = peer->subscription.offers;
    if (!peer_follows(peer, TOPIC_OFFERS, serving->cell_id) ||
        (wanted.has_cell && wanted.cell_id != serving->cell_id))
        return;
    int64_t now = service_cell_now(shm_find_cell(service->table, scheduling_cell(ue, serving)->cell_id));
    struct wire_out *out = now == SHM_NO_SLOT ? NULL : peer_begin_push(peer);
    if (!out)
        return;
    struct call call;
    call_init(&call, service, peer);
    wanted.search.first_slot = now + 1;
    put_offers(out, FIELD(DaemonFrame, offers), &call, ue, serving, &wanted.search);
    end_push(&call, (struct subject){.ue = &ue->id});
}

void publish_change(struct service *service, uint64_t ue_id, const struct core_changed_slots *changed)
{
    /* No changed slots are sought for a subscriber that has stopped reading, so it may have lost a Schedule.
     */
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
        if (peer->stalled && peer->subscription.topics & TOPIC_SCHEDULES)
            peer_drop_push(peer);
    for (unsigned i = 0; changed && i < changed->cell_count; i++)
        push_changed_schedules(service, &changed->cells[i]);

    struct core_ue_status ue;
    if (!(service->topics & TOPIC_OFFERS) || core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return;
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
        for (unsigned i = 0; ue.state && i < ue.cell_count; i++)
            push_offers(peer, &ue, &ue.cells[i]);
}
