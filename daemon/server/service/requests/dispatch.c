/* Who may ask what, and where each request is served. */
#include "base/macros.h"
#include "server/service/parts.h"

#include <string.h>

#define KIND(name) CSID__V1__REQUEST__KIND_##name

static void serve_hello(struct call *call, const Csid__V1__Hello *hello)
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
    peer->wants_table = hello->table;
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

static const char *kind_name(const Csid__V1__Request *request)
{
    return protobuf_c_message_descriptor_get_field(request->base.descriptor, request->kind_case)->name;
}

static bool is_allowed(struct call *call, const Csid__V1__Request *request)
{
    Csid__V1__Request__KindCase kind = request->kind_case;
    if (kind == CSID__V1__REQUEST__KIND__NOT_SET && request->base.n_unknown_fields > 0)
        return FAIL(call, UNSUPPORTED, "csid " CSID_VERSION " knows no request of the kind %u",
                    request->base.unknown_fields[0].tag);
    if (kind == CSID__V1__REQUEST__KIND__NOT_SET)
        return FAIL(call, INVALID, "a Request has no kind");
    if (!call->peer->greeted && kind != KIND(HELLO))
        return FAIL(call, FORBIDDEN, "the request %s came before a Hello", kind_name(request));
    if (call->peer->socket == RUNTIME_PHY && kind != KIND(HELLO) && kind != KIND(SYNC) &&
        kind != KIND(PHY_TABLES) && kind != KIND(PART2))
        return FAIL(call, FORBIDDEN, "the PHY socket does not take the request %s", kind_name(request));
    return true;
}

/* X(KIND, statement) */
#define REQUESTS(X)                                                                                          \
    X(HELLO, serve_hello(call, request->hello))                                                              \
    X(SUBSCRIBE, serve_subscribe(call, request->subscribe))                                                  \
    X(STATUS, serve_status(call))                                                                            \
    X(SET_CELL, serve_set_cell(call, request->set_cell))                                                     \
    X(REMOVE_CELL, serve_remove_cell(call, request->remove_cell))                                            \
    X(RESET_CELL, serve_reset_cell(call, request->reset_cell->cell))                                         \
    X(PHY_TABLES, serve_phy_tables(call, request->phy_tables))                                               \
    X(ADD_UE, serve_change_ue(call, request->add_ue, CORE_ADD))                                              \
    X(CHANGE_UE, serve_change_ue(call, request->change_ue, CORE_CHANGE))                                     \
    X(REMOVE_UE, serve_remove_ue(call, request->remove_ue))                                                  \
    X(EXPORT_UE, serve_export_ue(call, request->export_ue))                                                  \
    X(IMPORT_UE, serve_import_ue(call, request->import_ue))                                                  \
    X(LIST_UES, serve_list_ues(call, request->list_ues))                                                     \
    X(GET_UE, serve_get_ue(call, request->get_ue))                                                           \
    X(SCHEDULE, serve_schedule(call, request->schedule))                                                     \
    X(AVOID, serve_avoid(call, request->avoid))                                                              \
    X(OFFERS, serve_offers(call, request->offers))                                                           \
    X(PLAN, serve_plan(call, request->plan))                                                                 \
    X(ACTIVATION, serve_activation(call, request->activation))                                               \
    X(PART2, serve_part2(call, request->part2))                                                              \
    X(DECISION, serve_decision(call, request->decision))                                                     \
    X(MCS, serve_mcs(call, request->mcs))                                                                    \
    X(PRECODER, serve_precoder(call, request->precoder))                                                     \
    X(ASK, serve_ask(call, request->ask))                                                                    \
    X(PAIR, serve_pair(call, request->pair))

void serve_request(struct call *call, const Csid__V1__Request *request)
{
    if (!is_allowed(call, request))
        return;
    switch (request->kind_case) {
#define X(NAME, statement)                                                                                   \
    case KIND(NAME):                                                                                         \
        (statement);                                                                                         \
        break;
        REQUESTS(X)
#undef X
    default: /* a sync, whose reply says it all */
        break;
    }
}
