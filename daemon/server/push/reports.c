#include "server/push/reports.h"

#include "core/model/uci.h"
#include "server/messages/precoder.h"
#include "server/messages/report.h"
#include "server/model/peer_queue.h"
#include "server/push/schedules.h"

static void push_received(struct service_peer *peer, const struct core_received *received)
{
    struct wire_out *out = peer_begin_push(peer);
    if (!out)
        return;
    put_received(out, FIELD(DaemonFrame, received), received);
    peer_end_push(peer);
}

static void push_precoder(struct service_peer *peer, const struct core_received *received, unsigned index)
{
    struct wire_out *out = report_has_precoder(received, index) ? peer_begin_push(peer) : NULL;
    if (out && put_reported_precoder(out, FIELD(DaemonFrame, precoders), peer->service, received, index,
                                     peer->subscription.topics & TOPIC_FIXED_POINT))
        peer_end_push(peer);
}

void push_reports(void *context, const struct core_received *received)
{
    struct service *service = context;
    struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers) {
        if (subscription_covers(&peer->subscription, TOPIC_RECEIVED, received->time.cell))
            push_received(peer, received);
        for (unsigned i = 0; i < received->count; i++)
            if (subscription_covers(&peer->subscription, TOPIC_PRECODERS, received->reports[i].cell_id))
                push_precoder(peer, received, i);
    }
    /* The types and sizes of LTE's reports follow the last RI. */
    if (received->lte && received->lte->content & LTE_HAS_RI)
        push_repeat_schedules(service, received->time.cell);
}
