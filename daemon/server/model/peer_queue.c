#include "server/model/peer_queue.h"

struct wire_out *peer_begin_answer(struct service_peer *peer)
{
    return wire_queue_begin(&peer->queue, peer->service->limits.frame_bytes);
}

void peer_end_answer(struct service_peer *peer)
{
    if (!wire_queue_end(&peer->queue))
        peer->overrun = true;
}

void peer_drop_push(struct service_peer *peer)
{
    peer->dropped++;
    peer->service->counters[SERVICE_PUSHES_DROPPED]++;
}

struct wire_out *peer_begin_push(struct service_peer *peer)
{
    const struct service_limits *limits = &peer->service->limits;
    size_t used = wire_queued(&peer->queue) + WIRE_QUEUE_OVERHEAD;
    if (peer->stalled || used >= limits->queue_bytes) {
        peer->stalled = true;
        peer_drop_push(peer);
        return NULL;
    }
    return wire_queue_begin(&peer->queue, MIN(limits->queue_bytes - used, limits->frame_bytes));
}

void peer_end_push(struct service_peer *peer)
{
    if (wire_queue_end(&peer->queue)) {
        peer->service->counters[SERVICE_PUSHES_QUEUED]++;
        return;
    }
    peer_drop_push(peer);
    /* With most of the queue free, the push was just too large, and smaller ones should still come. */
    peer->stalled = wire_queued(&peer->queue) >= peer->service->limits.queue_bytes / 2;
}
