#include "server/service/output.h"

#include "server/service/parts.h"

#include <inttypes.h>
#include <stdio.h>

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
    size_t taken = wire_queued(&peer->queue) + WIRE_QUEUE_OVERHEAD;
    if (peer->stalled || taken >= limits->queue_bytes) {
        peer->stalled = true;
        peer_drop_push(peer);
        return NULL;
    }
    return wire_queue_begin(&peer->queue, MIN(limits->queue_bytes - taken, limits->frame_bytes));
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

void peer_push_notice(struct service_peer *peer, const struct notice *notice)
{
    struct wire_out *out = peer_begin_push(peer);
    if (!out)
        return;
    put_notice(out, notice);
    peer_end_push(peer);
}

void peer_write_decisions(struct service_peer *peer, size_t up_to_bytes)
{
    const struct shm_reader *table = peer->service->table;
    struct backlog *backlog = &peer->backlog;
    for (; backlog->count > 0 && wire_queued(&peer->queue) < up_to_bytes; backlog->count--) {
        uint32_t ue_cell = backlog->ue_cells[backlog->first];
        backlog->first =
            backlog->count == 1 || backlog->first + 1 == backlog->capacity ? 0 : backlog->first + 1;
        backlog->listed[ue_cell] = false;
        const struct shm_decision *decision =
            &((const struct shm_ue_cell *)shm_item(table, &table->ue_cells, ue_cell))->decision;
        bool gone = decision->generation == 0;
        if (gone || !peer_follows(peer, TOPIC_DECISIONS, decision->cell_id))
            continue;
        put_decision(peer_begin_answer(peer), FIELD(DaemonFrame, decisions), peer->service, decision,
                     peer->subscription.topics & TOPIC_DETAILS);
        peer_end_answer(peer);
        peer->service->counters[SERVICE_PUSHES_QUEUED]++;
    }
}

static void confess_drops(struct service_peer *peer)
{
    struct service *service = peer->service;
    struct error text;
    error_set(&text, "%" PRIu64 " pushes were dropped: the queue holds %u octets, and a frame %u",
              peer->dropped, service->limits.queue_bytes, service->limits.frame_bytes);
    peer->dropped = 0;
    put_notice(peer_begin_answer(peer), &(struct notice){.kind = NOTICE_KIND(DROPPED), .text = text.text});
    peer_end_answer(peer);
    service_log(service, LOG_CONNECTIONS, peer, (struct subject){0}, text.text);
}

struct core_bytes service_output(struct service_peer *peer)
{
    struct wire_queue *queue = &peer->queue;
    bool more = (peer->backlog.count > 0 || peer->dropped > 0) && peer->before_more == 0;
    if (more)
        peer_write_decisions(peer, wire_queued(queue) + WIRE_USUAL_FRAME / 2);
    if (more && peer->dropped > 0)
        confess_drops(peer);
    wire_queue_seal(queue);
    if (more)
        peer->before_more = wire_queued(queue);
    return (struct core_bytes){queue->data + queue->start, wire_queued(queue)};
}

void service_sent(struct service_peer *peer, size_t size)
{
    wire_queue_sent(&peer->queue, size);
    peer->before_more -= size < peer->before_more ? size : peer->before_more;
    if (size > 0)
        peer->wants_table = peer->stalled = false;
}

unsigned service_peer_flags(const struct service_peer *peer)
{
    return (wire_queued(&peer->queue) > peer->service->limits.queue_bytes ? SERVICE_BEHIND : 0U) |
           (peer->backlog.count > 0 || peer->dropped > 0 ? SERVICE_HAS_MORE : 0U) |
           (peer->overrun ? SERVICE_OVERRUN : 0U) | (peer->wants_table ? SERVICE_WANTS_TABLE : 0U) |
           (peer->greeted ? 0U : SERVICE_UNGREETED) |
           (wire_queued(&peer->queue) > 0 ? SERVICE_HAS_OUTPUT : 0U);
}

size_t service_peer_queued(const struct service_peer *peer)
{
    return wire_queued(&peer->queue);
}

void service_log(struct service *service, enum log_topic topic, const struct service_peer *peer,
                 struct subject subject, const char *text)
{
    if (!log_admits(service->log, LOG_LEVEL_WARNING, topic))
        return;
    struct core_ue_status ue;
    if (subject.ue && !subject.rnti && core_ue_status(service->core, *subject.ue, &ue, NULL) == CORE_OK)
        subject.rnti = ue.rnti;
    char client[96] = "", time[56] = "", id[32] = "", rnti[24] = "";
    if (peer)
        snprintf(client, sizeof client, ", client %u \"%s\"", peer->client, peer->name);
    if (subject.time)
        snprintf(time, sizeof time, ", cell %u, slot %u.%u", subject.time->cell, subject.time->sfn,
                 subject.time->slot);
    if (subject.ue)
        snprintf(id, sizeof id, ", UE %" PRIu64, *subject.ue);
    if (subject.rnti)
        snprintf(rnti, sizeof rnti, ", RNTI 0x%04x", subject.rnti);
    char context[sizeof client + sizeof time + sizeof id + sizeof rnti] = "";
    snprintf(context, sizeof context, "%s%s%s%s", client, time, id, rnti);
    log_write(service->log, LOG_LEVEL_WARNING, "%s: %s", context + 2, text);
}

void call_notify(struct call *call, struct subject subject)
{
    service_log(call->service, LOG_EVENTS, call->peer, subject, call->error.text);
    peer_push_notice(call->peer,
                     &(struct notice){NOTICE_KIND(REFUSED), call->code, call->error.text, subject});
}
