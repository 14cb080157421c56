#include "server/push/schedules.h"

#include "core/slot.h"
#include "server/messages/offer.h"
#include "server/messages/schedule.h"
#include "server/model/peer_queue.h"
#include "server/push/notices.h"

static void end_push(struct call *call, struct subject subject)
{
    if (call_good(call))
        peer_end_push(call->peer);
    else
        notify_refusal(call, subject);
}

static void push_schedule(struct service_peer *peer, uint32_t cell_id, int64_t slot)
{
    struct wire_out *out = peer_begin_push(peer);
    if (!out)
        return;
    struct call call;
    call_init(&call, peer);
    put_schedule(out, FIELD(DaemonFrame, schedules), &call, core_wrap(peer->service->core, cell_id, slot),
                 NULL, peer->subscription.topics);
    end_push(&call, (struct subject){0});
}

static int64_t *last_pushed_slot(const struct service_peer *peer, const struct shm_cell *cell)
{
    return &peer->subscription.last_pushed_slots[shm_cell_position(peer->service->shm, cell)];
}

void push_new_schedules(struct service *service, const struct shm_cell *cell)
{
    int64_t now = service_cell_now(cell);
    struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers) {
        if (!subscription_covers(&peer->subscription, TOPIC_SCHEDULES, cell->info.cell_id))
            continue;
        int64_t *pushed = last_pushed_slot(peer, cell);
        int64_t last = now + peer->subscription.lead_slots;
        for (int64_t slot = *pushed ? MAX(*pushed + 1, now) : last; slot <= last; slot++)
            push_schedule(peer, cell->info.cell_id, slot);
        *pushed = last;
    }
}

static void rewind_schedules(struct service *service, uint32_t cell_id, bool keep_time)
{
    const struct shm_cell *cell = shm_find_cell(service->shm, cell_id);
    if (!cell)
        return;
    struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers) {
        int64_t *pushed = last_pushed_slot(peer, cell);
        *pushed = keep_time && *pushed ? service_cell_now(cell) : 0;
    }
}

void push_repeat_schedules(struct service *service, uint32_t cell_id)
{
    rewind_schedules(service, cell_id, true);
}

void push_restart_schedules(struct service *service, uint32_t cell_id)
{
    rewind_schedules(service, cell_id, false);
}

struct core_changed_slots *push_prepare_ue_change(const struct service *service,
                                                  struct core_changed_slots *changed)
{
    unsigned topics = 0;
    changed->lead_slots = 0;
    const struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers) {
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
    const struct shm_cell *cell = shm_find_cell(service->shm, changed->cell_id);
    for (unsigned word = 0; word < COUNT_OF(changed->slots); word++)
        for (uint64_t rest = changed->slots[word]; rest; rest &= rest - 1) {
            int64_t slot = service_cell_now(cell) + 64 * word + __builtin_ctzll(rest);
            struct service_peer *peer;
            SLIST_FOREACH (peer, &service->subscribers, in_subscribers)
                if (!peer->stalled &&
                    subscription_covers(&peer->subscription, TOPIC_SCHEDULES, changed->cell_id) &&
                    slot <= *last_pushed_slot(peer, cell))
                    push_schedule(peer, changed->cell_id, slot);
        }
}

static void push_offers(struct service_peer *peer, const struct core_ue_status *ue,
                        const struct core_serving_status *serving)
{
    struct service *service = peer->service;
    struct grant_search wanted = peer->subscription.offers;
    if (!subscription_covers(&peer->subscription, TOPIC_OFFERS, serving->cell_id) ||
        (wanted.has_cell && wanted.cell_id != serving->cell_id))
        return;
    int64_t now = service_cell_now(shm_find_cell(service->shm, scheduling_cell(ue, serving)->cell_id));
    struct wire_out *out = now == SHM_NO_SLOT ? NULL : peer_begin_push(peer);
    if (!out)
        return;
    struct call call;
    call_init(&call, peer);
    wanted.search.first_slot = now + 1;
    struct offer_target target = offer_target_of(service, ue, serving);
    put_offers(out, FIELD(DaemonFrame, offers), &call, &target, &wanted.search);
    end_push(&call, (struct subject){.ue = &ue->id});
}

void push_ue_change(struct service *service, uint64_t ue_id, const struct core_changed_slots *changed)
{
    /* Changed slots are not worked out for a stalled subscriber, so count a Schedule as lost to it. */
    struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers)
        if (peer->stalled && peer->subscription.topics & TOPIC_SCHEDULES)
            peer_drop_push(peer);
    for (unsigned i = 0; changed && i < changed->cell_count; i++)
        push_changed_schedules(service, &changed->cells[i]);

    struct core_ue_status ue;
    if (!(service->topics & TOPIC_OFFERS) || core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers)
        for (unsigned i = 0; ue.state && i < ue.cell_count; i++)
            push_offers(peer, &ue, &ue.cells[i]);
}
