#include "server/service/output.h"

#include "server/push/decisions.h"
#include "server/push/notices.h"

static bool has_unwritten_output(const struct service_peer *peer)
{
    return peer->subscription.backlog.count > 0 || peer->dropped > 0;
}

bool service_has_output(const struct service_peer *peer)
{
    return wire_queued(&peer->queue) > 0 || has_unwritten_output(peer);
}

bool service_may_feed(const struct service_peer *peer)
{
    return !peer->overrun && wire_queued(&peer->queue) <= peer->service->limits.queue_bytes;
}

struct core_bytes service_output(struct service_peer *peer)
{
    struct wire_queue *queue = &peer->queue;
    bool more = has_unwritten_output(peer) && peer->octets_before_backlog == 0;
    if (more)
        peer_write_decisions(peer, wire_queued(queue) + WIRE_USUAL_FRAME / 2);
    if (more && peer->dropped > 0)
        notify_dropped_pushes(peer);
    wire_queue_seal(queue);
    if (more)
        peer->octets_before_backlog = wire_queued(queue);
    return (struct core_bytes){queue->data + queue->start, wire_queued(queue)};
}

void service_sent(struct service_peer *peer, size_t size)
{
    wire_queue_sent(&peer->queue, size);
    peer->octets_before_backlog -= size < peer->octets_before_backlog ? size : peer->octets_before_backlog;
    if (size > 0)
        peer->wants_shm = peer->stalled = false;
}
