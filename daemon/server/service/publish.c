/* Pushes the Schedule of each slot ahead, and what a change to a UE makes of schedules and offers. */
#include "base/macros.h"
#include "server/service/parts.h"

#include <zlib.h>

/* A UE's own share of the slots that may have been pushed, as one checksum each; 0 where it has none. */
struct ue_plans {
    unsigned topics;     /* that were compared: those of the subscribers that read */
    uint32_t lead_slots; /* the longest of those subscribers */
    unsigned count;
    struct cell_plans {
        uint32_t cell_id;
        uint32_t slots[SERVICE_MAX_LEAD_SLOTS + 1]; /* from the cell's latest */
    } cells[NR_SERVING_CELLS];
};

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

static int64_t *scheduled(const struct service_peer *peer, const struct table_cell *cell)
{
    return &peer->subscription.scheduled[table_cell_position(peer->service->table, cell)];
}

void publish_slot(struct service *service, const struct table_cell *cell)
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
    const struct table_cell *cell = table_find_cell(service->table, cell_id);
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

static uint32_t checksum(struct service *service, unsigned topics, uint64_t ue_id, struct core_time time)
{
    struct call call;
    call_init(&call, service, NULL);
    struct wire_out out = service_scratch_out(service);
    const uint8_t *start = out.at;
    put_schedule_lists(&out, &call, time, &ue_id, topics);
    return call_good(&call) ? (uint32_t)crc32_z(0, start, (size_t)(out.at - start)) : 0;
}

static void fill_plans(struct service *service, uint64_t ue_id, struct ue_plans *plans)
{
    struct core_ue_status ue;
    plans->count = 0;
    if (core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return;
    for (unsigned i = 0; i < ue.cell_count; i++) {
        int64_t now = service_cell_now(table_find_cell(service->table, ue.cells[i].cell_id));
        if (now == TABLE_NO_SLOT)
            continue;
        struct cell_plans *cell = &plans->cells[plans->count++];
        cell->cell_id = ue.cells[i].cell_id;
        for (uint32_t ahead = 0; ahead <= plans->lead_slots; ahead++)
            cell->slots[ahead] =
                checksum(service, plans->topics, ue_id, core_wrap(service->core, cell->cell_id, now + ahead));
    }
}

const struct ue_plans *publish_before_change(struct call *call, uint64_t ue_id)
{
    unsigned topics = 0;
    uint32_t lead_slots = 0;
    for (const struct service_peer *peer = call->service->subscribers; peer; peer = peer->next_subscriber) {
        if (peer->stalled || !(peer->subscription.topics & TOPIC_SCHEDULES))
            continue;
        topics |= peer->subscription.topics;
        lead_slots = MAX(lead_slots, peer->subscription.lead_slots);
    }
    struct ue_plans *plans = topics ? call_alloc(call, 1, sizeof *plans) : NULL;
    if (!plans)
        return NULL;
    plans->topics = topics;
    plans->lead_slots = lead_slots;
    fill_plans(call->service, ue_id, plans);
    return plans;
}

static const struct cell_plans *find_plans(const struct ue_plans *plans, uint32_t cell_id)
{
    for (unsigned i = 0; i < plans->count; i++)
        if (plans->cells[i].cell_id == cell_id)
            return &plans->cells[i];
    return NULL;
}

static void push_differences(struct service *service, uint32_t lead_slots, const struct cell_plans *one,
                             const struct cell_plans *other)
{
    const struct table_cell *cell = table_find_cell(service->table, one->cell_id);
    int64_t now = service_cell_now(cell);
    for (uint32_t ahead = 0; ahead <= lead_slots; ahead++) {
        if (one->slots[ahead] == (other ? other->slots[ahead] : 0))
            continue;
        for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
            if (!peer->stalled && peer_follows(peer, TOPIC_SCHEDULES, one->cell_id) &&
                now + ahead <= *scheduled(peer, cell))
                push_schedule(peer, one->cell_id, now + ahead);
    }
}

static void push_changed_schedules(struct service *service, uint64_t ue_id, const struct ue_plans *before)
{
    struct ue_plans after;
    after.topics = before->topics;
    after.lead_slots = before->lead_slots;
    fill_plans(service, ue_id, &after);
    for (unsigned i = 0; i < after.count; i++)
        push_differences(service, after.lead_slots, &after.cells[i],
                         find_plans(before, after.cells[i].cell_id));
    for (unsigned i = 0; i < before->count; i++)
        if (!find_plans(&after, before->cells[i].cell_id))
            push_differences(service, after.lead_slots, &before->cells[i], NULL);
}

static void push_offers(struct service_peer *peer, const struct core_ue_status *ue,
                        const struct core_serving_status *serving)
{
    struct service *service = peer->service;
    struct grant_search wanted = peer->subscription.offers;
    if (!peer_follows(peer, TOPIC_OFFERS, serving->cell_id) ||
        (wanted.has_cell && wanted.cell_id != serving->cell_id))
        return;
    int64_t now = service_cell_now(table_find_cell(service->table, scheduling_cell(ue, serving)->cell_id));
    struct wire_out *out = now == TABLE_NO_SLOT ? NULL : peer_begin_push(peer);
    if (!out)
        return;
    struct call call;
    call_init(&call, service, peer);
    wanted.search.first_slot = now + 1;
    put_offers(out, FIELD(DaemonFrame, offers), &call, ue, serving, &wanted.search);
    end_push(&call, (struct subject){.ue = &ue->id});
}

void publish_after_change(struct service *service, uint64_t ue_id, const struct ue_plans *before)
{
    /* Nothing is compared for a subscriber that has stopped reading, so it may have lost a Schedule. */
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
        if (peer->stalled && peer->subscription.topics & TOPIC_SCHEDULES)
            peer_drop_push(peer);
    if (before)
        push_changed_schedules(service, ue_id, before);

    struct core_ue_status ue;
    if (!(service->topics & TOPIC_OFFERS) || core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return;
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
        for (unsigned i = 0; ue.track && i < ue.cell_count; i++)
            push_offers(peer, &ue, &ue.cells[i]);
}
