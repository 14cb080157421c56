#include "server/push/sink.h"

#include "server/push/decisions.h"
#include "server/push/notices.h"
#include "server/push/reports.h"
#include "server/push/schedules.h"

static void push_core_notice(void *context, const struct core_notice *notice)
{
    struct service *service = context;
    struct subject subject = {&notice->time, notice->has_ue ? &notice->ue : NULL, notice->rnti};
    enum log_topic topic = notice->kind == CORE_NOTICE_MISSED  ? LOG_OCCASIONS
                           : notice->kind == CORE_NOTICE_EPOCH ? LOG_TIME
                                                               : LOG_REPORTS;
    log_fault(service, topic, NULL, subject, notice->text);
    if (notice->kind == CORE_NOTICE_EPOCH)
        push_restart_schedules(service, notice->time.cell);
    const struct notice push = {
        .kind = (Csid__V1__Notice__Kind)notice->kind, .text = notice->text, .subject = subject};
    struct service_peer *peer;
    SLIST_FOREACH (peer, &service->subscribers, in_subscribers)
        if (subscription_covers(&peer->subscription, TOPIC_NOTICES, notice->time.cell))
            peer_push_notice(peer, &push);
}

void push_update_subscribers(struct service *service)
{
    SLIST_INIT(&service->subscribers);
    service->topics = 0;
    struct service_peer *peer;
    LIST_FOREACH (peer, &service->peers, in_peers) {
        if (!peer->subscription.topics)
            continue;
        SLIST_INSERT_HEAD(&service->subscribers, peer, in_subscribers);
        service->topics |= peer->subscription.topics;
    }
    struct core_sink sink = {.notice = push_core_notice, .context = service};
    if (service->topics & TOPIC_DECISIONS)
        sink.decision = push_note_decision;
    if (service->topics & (TOPIC_RECEIVED | TOPIC_PRECODERS | TOPIC_OCCASIONS))
        sink.received = push_reports;
    core_set_sink(service->core, &sink);
}
