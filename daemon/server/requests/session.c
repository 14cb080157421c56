#include "server/requests/session.h"

#include "core/changed_slots.h"
#include "server/call/fields.h"
#include "server/push/decisions.h"
#include "server/push/sink.h"
#include "server/requests/triggers.h"

#include <string.h>

void serve_hello(struct call *call, const Csid__V1__Hello *hello)
{
    struct service *service = call->service;
    struct service_peer *peer = call->peer;
    if (peer->greeted)
        call_fail(call, CODE(CONFLICT), "this connection has had its Hello");
    if (hello->version == 0)
        call_fail(call, CODE(UNSUPPORTED), "Hello.version is 0: versions count from 1");
    if ((unsigned)hello->bit_order > CSID__V1__HELLO__BIT_ORDER__BIT_ORDER_UNPACKED)
        call_fail(call, CODE(UNSUPPORTED), "Hello.bit_order is %d: csid knows 0 to 2", (int)hello->bit_order);
    if (!call_good(call))
        return;
    peer->greeted = true;
    peer->bit_order = hello->bit_order;
    peer->wants_shm = hello->table;
    if (hello->name)
        memcpy(peer->name, hello->name, strnlen(hello->name, SERVICE_MAX_NAME));
    if (peer->client != SERVICE_OWN_CLIENT)
        log_say(service->log, INFO, LOG_CONNECTIONS, "client %u \"%s\" is on the %s socket", peer->client,
                peer->name, runtime_socket_name(peer->socket));

    struct wire_out *out = &call->reply->answer;
    uint8_t *welcome = put_begin(out, FIELD(Reply, welcome));
    put_uint(out, FIELD(Welcome, version), MIN(hello->version, SERVICE_VERSION));
    put_string(out, FIELD(Welcome, release), CSID_VERSION);
    put_uint(out, FIELD(Welcome, instance), service->instance);
    put_uint(out, FIELD(Welcome, client), peer->client);
    put_uint(out, FIELD(Welcome, max_frame_bytes), service->limits.frame_bytes);
    put_uint(out, FIELD(Welcome, heartbeat_ms), service->limits.heartbeat_ms);
    put_end(out, welcome);
}

static unsigned topics_of(const Csid__V1__Subscribe *request)
{
    return (request->decisions ? TOPIC_DECISIONS : 0U) | (request->details ? TOPIC_DETAILS : 0U) |
           (request->received ? TOPIC_RECEIVED : 0U) | (request->precoders ? TOPIC_PRECODERS : 0U) |
           (request->fixed_point ? TOPIC_FIXED_POINT : 0U) | (request->notices ? TOPIC_NOTICES : 0U) |
           (request->occasions ? TOPIC_OCCASIONS : 0U) | (request->signals ? TOPIC_SIGNALS : 0U) |
           (request->offers ? TOPIC_OFFERS : 0U);
}

void serve_subscribe(struct call *call, const Csid__V1__Subscribe *request)
{
    struct service_peer *peer = call->peer;
    struct subscription subscription = {.topics = topics_of(request)};
    subscription.lead_slots = U16(call, request, lead_slots, 0, CORE_MAX_LEAD_SLOTS);
    subscription.cell_count = COUNT(call, request, cells, 0, SERVICE_MAX_CELLS);
    if (request->offers)
        subscription.offers = call_read_subscribed_search(call, request->offers);
    if (call_good(call) && !subscription_init(&subscription, request->cells, call->service->shm))
        call_fail(call, CODE(LIMIT), "no memory for a subscription");
    if (!call_good(call))
        return;
    peer_write_decisions(peer, call->service->limits.queue_bytes);
    subscription_clear(&peer->subscription);
    peer->subscription = subscription;
    push_update_subscribers(call->service);
}
