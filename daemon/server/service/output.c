/* What waits for a peer, and what is lost when it does not read. */
#include "server/service/parts.h"

#include <inttypes.h>
#include <stdio.h>

void peer_answer(struct service_peer *peer, enum frame_field field, const void *message)
{
    if (!wire_queue_add(&peer->queue, field, message, protobuf_c_message_get_packed_size(message)))
        peer->overrun = true;
}

static bool is_full(const struct service_peer *peer, size_t size)
{
    return wire_queued(&peer->queue) + size + 2 * WIRE_MAX_VARINT > peer->service->limits.queue_bytes;
}

static void drop(struct service_peer *peer)
{
    peer->dropped++;
    peer->service->counters[SERVICE_PUSHES_DROPPED]++;
}

void peer_push(struct service_peer *peer, enum frame_field field, const void *message)
{
    size_t size = protobuf_c_message_get_packed_size(message);
    if (is_full(peer, size) || size + WIRE_MAX_VARINT > peer->service->limits.frame_bytes ||
        !wire_queue_add(&peer->queue, field, message, size))
        drop(peer);
    else
        peer->service->counters[SERVICE_PUSHES_QUEUED]++;
}

static void write_decision(struct service_peer *peer, const struct table_decision *decision,
                           const struct table_cell *cell)
{
    struct service *service = peer->service;
    service->counters[SERVICE_PUSHES_QUEUED]++;
    if (peer->subscription.topics & TOPIC_DETAILS) {
        size_t used = service->out.used;
        peer_answer(peer, FRAME_DECISION, describe_decision(service, decision, true));
        service->out.used = used;
        return;
    }
    uint8_t *at = wire_queue_room(&peer->queue, BRIEF_DECISION_OCTETS);
    if (at)
        wire_queue_wrote(&peer->queue, put_brief_decision(at, decision, cell));
    else
        peer->overrun = true;
}

void peer_write_decisions(struct service_peer *peer, size_t up_to_bytes)
{
    const struct table_view *table = peer->service->table;
    struct backlog *backlog = &peer->backlog;
    const struct table_cell *cell = NULL;
    bool followed = false;
    for (; backlog->count > 0 && wire_queued(&peer->queue) < up_to_bytes; backlog->count--) {
        uint32_t link = backlog->links[backlog->first];
        backlog->first =
            backlog->count == 1 || backlog->first + 1 == backlog->capacity ? 0 : backlog->first + 1;
        backlog->listed[link] = false;
        const struct table_decision *decision =
            &((const struct table_link *)table_item(table, &table->links, link))->decision;
        if (decision->generation == 0) /* its UE has gone meanwhile */
            continue;
        if (!cell || cell->info.cell_id != decision->cell_id) {
            cell = table_find_cell(table, decision->cell_id);
            followed = cell && peer_follows(peer, TOPIC_DECISIONS, decision->cell_id);
        }
        if (followed)
            write_decision(peer, decision, cell);
    }
}

static void confess_drops(struct service_peer *peer)
{
    struct service *service = peer->service;
    struct error text;
    error_set(&text, "%" PRIu64 " pushes were dropped: the queue holds %u octets, and a frame %u",
              peer->dropped, service->limits.queue_bytes, service->limits.frame_bytes);
    peer->dropped = 0;
    service->out.used = 0;
    peer_answer(
        peer, FRAME_NOTICE,
        describe_notice(service, CSID__V1__NOTICE__KIND__KIND_DROPPED, (struct subject){0}, text.text));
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
        peer->wants_table = false;
}

unsigned service_peer_flags(const struct service_peer *peer)
{
    return (wire_queued(&peer->queue) > peer->service->limits.queue_bytes ? SERVICE_BEHIND : 0U) |
           (peer->backlog.count > 0 || peer->dropped > 0 ? SERVICE_HAS_MORE : 0U) |
           (peer->overrun ? SERVICE_OVERRUN : 0U) | (peer->wants_table ? SERVICE_WANTS_TABLE : 0U) |
           (peer->greeted ? 0U : SERVICE_UNGREETED);
}

size_t service_peer_queued(const struct service_peer *peer)
{
    return wire_queued(&peer->queue);
}

Csid__V1__Notice *describe_notice(struct service *service, Csid__V1__Notice__Kind kind,
                                  struct subject subject, const char *text)
{
    Csid__V1__Notice *notice = MAKE(service, notice);
    SET(notice, kind, kind);
    notice->text = service_text(service, text);
    if (subject.time)
        notice->time = service_time(service, *subject.time);
    if (subject.ue)
        SET(notice, ue, *subject.ue);
    if (subject.rnti)
        SET(notice, rnti, subject.rnti);
    return notice;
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
    if (is_full(call->peer, 0)) {
        drop(call->peer);
        return;
    }
    Csid__V1__Notice *notice =
        describe_notice(call->service, CSID__V1__NOTICE__KIND__KIND_REFUSED, subject, call->error.text);
    SET(notice, code, call->code);
    peer_push(call->peer, FRAME_NOTICE, notice);
}
