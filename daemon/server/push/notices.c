#include "server/push/notices.h"

#include "server/model/peer_queue.h"

#include <inttypes.h>
#include <stdio.h>

void peer_push_notice(struct service_peer *peer, const struct notice *notice)
{
    struct wire_out *out = peer_begin_push(peer);
    if (!out)
        return;
    put_notice(out, notice);
    peer_end_push(peer);
}

void log_fault(struct service *service, enum log_topic topic, const struct service_peer *peer,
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

void notify_refusal(struct call *call, struct subject subject)
{
    log_fault(call->service, LOG_EVENTS, call->peer, subject, call->error.text);
    peer_push_notice(call->peer,
                     &(struct notice){NOTICE_KIND(REFUSED), call->code, call->error.text, subject});
}

void notify_dropped_pushes(struct service_peer *peer)
{
    struct service *service = peer->service;
    struct error text;
    error_set(&text, "%" PRIu64 " pushes were dropped: the queue holds %u octets, and a frame %u",
              peer->dropped, service->limits.queue_bytes, service->limits.frame_bytes);
    peer->dropped = 0;
    put_notice(peer_begin_answer(peer), &(struct notice){.kind = NOTICE_KIND(DROPPED), .text = text.text});
    peer_end_answer(peer);
    log_fault(service, LOG_CONNECTIONS, peer, (struct subject){0}, text.text);
}
