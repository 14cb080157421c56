#include "server/push/decisions.h"

#include "server/messages/decision.h"
#include "server/model/peer_queue.h"

void push_note_decision(void *context, uint32_t ue_cell)
{
    const struct service *service = context;
    struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers) {
        struct backlog *backlog = &peer->subscription.backlog;
        if (!backlog->capacity || backlog->listed[ue_cell])
            continue;
        uint32_t index = backlog->first + backlog->count++;
        backlog->ue_cells[index < backlog->capacity ? index : index - backlog->capacity] = ue_cell;
        backlog->listed[ue_cell] = true;
    }
}

void peer_write_decisions(struct service_peer *peer, size_t up_to_bytes)
{
    const struct shm_reader *shm = peer->service->shm;
    struct backlog *backlog = &peer->subscription.backlog;
    for (; backlog->count > 0 && wire_queued(&peer->queue) < up_to_bytes; backlog->count--) {
        uint32_t ue_cell = backlog->ue_cells[backlog->first];
        backlog->first =
            backlog->count == 1 || backlog->first + 1 == backlog->capacity ? 0 : backlog->first + 1;
        backlog->listed[ue_cell] = false;
        const struct shm_decision *decision =
            &((const struct shm_ue_cell *)shm_item(shm, &shm->ue_cells, ue_cell))->decision;
        bool gone = decision->generation == 0;
        if (gone || !subscription_covers(&peer->subscription, TOPIC_DECISIONS, decision->cell_id))
            continue;
        put_decision(peer_begin_answer(peer), FIELD(DaemonFrame, decisions), peer->service, decision,
                     peer->subscription.topics & TOPIC_DETAILS);
        peer_end_answer(peer);
        peer->service->counters[SERVICE_PUSHES_QUEUED]++;
    }
}
