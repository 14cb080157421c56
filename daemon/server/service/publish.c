/* Pushes the Schedule of each slot ahead, and what a change to a UE makes of schedules and offers. */
#include "base/macros.h"
#include "server/service/parts.h"

#include <zlib.h>

/* A UE's own share of the slots that may have been pushed, as one checksum each; 0 where it has none. */
struct ue_plans {
    unsigned count;
    struct cell_plans {
        uint32_t cell_id;
        uint32_t slots[SERVICE_MAX_LEAD_SLOTS + 1]; /* from the cell's latest */
    } cells[NR_SERVING_CELLS];
};

static void push_schedule(struct service_peer *peer, uint32_t cell_id, int64_t slot)
{
    struct service *service = peer->service;
    size_t used = service->out.used;
    struct call call = {.service = service, .peer = peer};
    const Csid__V1__Schedule *schedule =
        describe_schedule(&call, core_wrap(service->core, cell_id, slot), NULL, peer->subscription.topics);
    if (schedule)
        peer_push(peer, FRAME_SCHEDULE, schedule);
    else
        call_notify(&call, (struct subject){0});
    service->out.used = used;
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

static uint32_t checksum(struct service *service, uint64_t ue_id, uint32_t cell_id, int64_t slot)
{
    size_t used = service->out.used;
    struct call call = {.service = service};
    const Csid__V1__Schedule *schedule =
        describe_schedule(&call, core_wrap(service->core, cell_id, slot), &ue_id, service->topics);
    uint32_t sum = 0;
    if (schedule && schedule->n_occasions + schedule->n_signals > 0) {
        ProtobufCBinaryData packed = service_pack(service, schedule);
        sum = (uint32_t)crc32_z(0, packed.data, packed.len);
    }
    service->out.used = used;
    return sum;
}

const struct ue_plans *publish_before_change(struct service *service, uint64_t ue_id)
{
    if (!(service->topics & TOPIC_SCHEDULES))
        return NULL;
    struct ue_plans *plans = service_take(service, sizeof *plans);
    struct core_ue_status ue;
    plans->count = 0;
    if (core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return plans;
    for (unsigned i = 0; i < ue.cell_count; i++) {
        int64_t now = service_cell_now(table_find_cell(service->table, ue.cells[i].cell_id));
        if (now == TABLE_NO_SLOT)
            continue;
        struct cell_plans *cell = &plans->cells[plans->count++];
        cell->cell_id = ue.cells[i].cell_id;
        for (uint32_t ahead = 0; ahead <= service->lead_slots; ahead++)
            cell->slots[ahead] = checksum(service, ue_id, cell->cell_id, now + ahead);
    }
    return plans;
}

static const struct cell_plans *find_plans(const struct ue_plans *plans, uint32_t cell_id)
{
    for (unsigned i = 0; i < plans->count; i++)
        if (plans->cells[i].cell_id == cell_id)
            return &plans->cells[i];
    return NULL;
}

static void push_differences(struct service *service, const struct cell_plans *one,
                             const struct cell_plans *other)
{
    const struct table_cell *cell = table_find_cell(service->table, one->cell_id);
    int64_t now = service_cell_now(cell);
    for (uint32_t ahead = 0; ahead <= service->lead_slots; ahead++) {
        if (one->slots[ahead] == (other ? other->slots[ahead] : 0))
            continue;
        for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
            if (peer_follows(peer, TOPIC_SCHEDULES, one->cell_id) && now + ahead <= *scheduled(peer, cell))
                push_schedule(peer, one->cell_id, now + ahead);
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
    int64_t now = service_cell_now(table_find_cell(service->table, scheduling_cell(ue, serving)->cell_id));
    if (now == TABLE_NO_SLOT)
        return;
    size_t used = service->out.used;
    struct call call = {.service = service, .peer = peer};
    wanted.search.first_slot = now + 1;
    const Csid__V1__Offers *offers = describe_offers(&call, ue, serving, &wanted.search);
    if (offers)
        peer_push(peer, FRAME_OFFERS, offers);
    else
        call_notify(&call, (struct subject){.ue = &ue->id});
    service->out.used = used;
}

void publish_after_change(struct service *service, uint64_t ue_id, const struct ue_plans *before)
{
    const struct ue_plans *after = publish_before_change(service, ue_id);
    for (unsigned i = 0; after && i < after->count; i++)
        push_differences(service, &after->cells[i], find_plans(before, after->cells[i].cell_id));
    for (unsigned i = 0; after && i < before->count; i++)
        if (!find_plans(after, before->cells[i].cell_id))
            push_differences(service, &before->cells[i], NULL);

    struct core_ue_status ue;
    if (!(service->topics & TOPIC_OFFERS) || core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return;
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
        for (unsigned i = 0; ue.track && i < ue.cell_count; i++)
            push_offers(peer, &ue, &ue.cells[i]);
}
