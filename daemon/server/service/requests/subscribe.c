/* Subscriptions, and the core's events on their way to subscribers. */
#include "base/macros.h"
#include "server/service/parts.h"

#include <stdlib.h>
#include <string.h>

static int compare_ids(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

bool peer_follows(const struct service_peer *peer, unsigned topics, uint32_t cell_id)
{
    const struct subscription *subscription = &peer->subscription;
    return subscription->topics & topics &&
           (subscription->cell_count == 0 ||
            bsearch(&cell_id, subscription->cells, subscription->cell_count, sizeof cell_id, compare_ids));
}

static void on_decision(void *context, uint32_t ue_cell)
{
    const struct service *service = context;
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber) {
        struct backlog *backlog = &peer->backlog;
        if (!backlog->capacity || backlog->listed[ue_cell])
            continue;
        uint32_t place = backlog->first + backlog->count++;
        backlog->ue_cells[place < backlog->capacity ? place : place - backlog->capacity] = ue_cell;
        backlog->listed[ue_cell] = true;
    }
}

static void push_received(struct service_peer *peer, const struct core_received *received)
{
    struct wire_out *out = peer_begin_push(peer);
    if (!out)
        return;
    put_received(out, FIELD(DaemonFrame, received), received);
    peer_end_push(peer);
}

static void push_precoder(struct service_peer *peer, const struct core_received *received, unsigned position)
{
    struct wire_out *out = brings_precoder(received, position) ? peer_begin_push(peer) : NULL;
    if (out && put_reported_precoder(out, FIELD(DaemonFrame, precoders), peer->service, received, position,
                                     peer->subscription.topics & TOPIC_FIXED_POINT))
        peer_end_push(peer);
}

static void on_received(void *context, const struct core_received *received)
{
    struct service *service = context;
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber) {
        if (peer_follows(peer, TOPIC_RECEIVED, received->time.cell))
            push_received(peer, received);
        for (unsigned i = 0; i < received->count; i++)
            if (peer_follows(peer, TOPIC_PRECODERS, received->reports[i].cell_id))
                push_precoder(peer, received, i);
    }
    /* The types and sizes of LTE's reports follow the last RI. */
    if (received->lte && received->lte->content & LTE_HAS_RI)
        publish_again(service, received->time.cell);
}

static void on_notice(void *context, const struct core_notice *notice)
{
    struct service *service = context;
    struct subject subject = {&notice->time, notice->has_ue ? &notice->ue : NULL, notice->rnti};
    enum log_topic topic = notice->kind == CORE_NOTICE_MISSED  ? LOG_OCCASIONS
                           : notice->kind == CORE_NOTICE_EPOCH ? LOG_TIME
                                                               : LOG_REPORTS;
    service_log(service, topic, NULL, subject, notice->text);
    if (notice->kind == CORE_NOTICE_EPOCH)
        publish_afresh(service, notice->time.cell);
    const struct notice push = {
        .kind = (Csid__V1__Notice__Kind)notice->kind, .text = notice->text, .subject = subject};
    for (struct service_peer *peer = service->subscribers; peer; peer = peer->next_subscriber)
        if (peer_follows(peer, TOPIC_NOTICES, notice->time.cell))
            peer_push_notice(peer, &push);
}

/* The core is asked only for what somebody wants. */
void service_connect_sink(struct service *service)
{
    service->subscribers = NULL;
    service->topics = 0;
    for (struct service_peer *peer = service->peers; peer; peer = peer->next) {
        if (!peer->subscription.topics)
            continue;
        peer->next_subscriber = service->subscribers;
        service->subscribers = peer;
        service->topics |= peer->subscription.topics;
    }
    struct core_sink sink = {.notice = on_notice, .context = service};
    if (service->topics & TOPIC_DECISIONS)
        sink.decision = on_decision;
    if (service->topics & (TOPIC_RECEIVED | TOPIC_PRECODERS | TOPIC_OCCASIONS))
        sink.received = on_received;
    core_set_sink(service->core, &sink);
}

static void release(struct subscription *subscription, struct backlog *backlog)
{
    free(subscription->cells);
    free(subscription->scheduled);
    free(backlog->ue_cells);
    free(backlog->listed);
    *subscription = (struct subscription){0};
    *backlog = (struct backlog){0};
}

void peer_unsubscribe(struct service_peer *peer)
{
    release(&peer->subscription, &peer->backlog);
    service_connect_sink(peer->service);
}

static unsigned topics_of(const Csid__V1__Subscribe *request)
{
    return (request->decisions ? TOPIC_DECISIONS : 0U) | (request->details ? TOPIC_DETAILS : 0U) |
           (request->received ? TOPIC_RECEIVED : 0U) | (request->precoders ? TOPIC_PRECODERS : 0U) |
           (request->fixed_point ? TOPIC_FIXED_POINT : 0U) | (request->notices ? TOPIC_NOTICES : 0U) |
           (request->occasions ? TOPIC_OCCASIONS : 0U) | (request->signals ? TOPIC_SIGNALS : 0U) |
           (request->offers ? TOPIC_OFFERS : 0U);
}

static bool allocate(const struct shm_reader *table, struct subscription *subscription,
                     struct backlog *backlog)
{
    subscription->cells = calloc(subscription->cell_count + 1, sizeof *subscription->cells);
    subscription->scheduled = calloc(table->cells.count, sizeof *subscription->scheduled);
    if (subscription->topics & TOPIC_DECISIONS) {
        backlog->capacity = table->ue_cells.count;
        backlog->ue_cells = calloc(backlog->capacity, sizeof *backlog->ue_cells);
        backlog->listed = calloc(backlog->capacity, sizeof *backlog->listed);
    }
    return subscription->cells && subscription->scheduled &&
           (!backlog->capacity || (backlog->ue_cells && backlog->listed));
}

void serve_subscribe(struct call *call, const Csid__V1__Subscribe *request)
{
    struct service_peer *peer = call->peer;
    struct subscription subscription = {.topics = topics_of(request)};
    struct backlog backlog = {0};
    subscription.lead_slots = U16(call, request, lead_slots, 0, CORE_MAX_LEAD_SLOTS);
    subscription.cell_count = COUNT(call, request, cells, 0, SERVICE_MAX_CELLS);
    if (request->offers)
        subscription.offers = call_offers_search(call, request->offers);
    if (call_good(call) && !allocate(call->service->table, &subscription, &backlog))
        call_fail(call, CODE(LIMIT), "no memory for a subscription");
    if (!call_good(call)) {
        release(&subscription, &backlog);
        return;
    }
    for (size_t i = 0; i < subscription.cell_count; i++)
        subscription.cells[i] = request->cells[i];
    qsort(subscription.cells, subscription.cell_count, sizeof *subscription.cells, compare_ids);
    peer_write_decisions(peer, call->service->limits.queue_bytes);
    release(&peer->subscription, &peer->backlog);
    peer->subscription = subscription;
    peer->backlog = backlog;
    service_connect_sink(call->service);
}
