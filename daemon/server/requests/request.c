#include "server/requests/request.h"

#include "server/messages/status.h"
#include "server/model/peer_queue.h"
#include "server/push/decisions.h"
#include "server/push/notices.h"
#include "server/requests/activations.h"
#include "server/requests/cells.h"
#include "server/requests/link_adaptation.h"
#include "server/requests/part2.h"
#include "server/requests/schedule.h"
#include "server/requests/session.h"
#include "server/requests/triggers.h"
#include "server/requests/ues.h"

#include <assert.h>
#include <string.h>

enum {
    ANSWER_OCTETS = 2 * SERVICE_MAX_FRAME_BYTES /* more than a frame, so that a refusal can name the size */
};

#define KIND(name) CSID__V1__REQUEST__KIND_##name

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
    X(STATUS, put_status(&call->reply->answer, FIELD(Reply, status), call->service))                         \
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

void begin_reply(struct call *call, struct reply *reply)
{
    reply->start = wire_alloc(&call->service->scratch, ANSWER_OCTETS);
    assert(reply->start);
    reply->answer = wire_out_of(reply->start, ANSWER_OCTETS);
    reply->warning_count = 0;
    call->reply = reply;
}

static void check_reply_size(struct call *call)
{
    enum {
        WRAPPING = 2 * WIRE_MAX_VARINT, /* the reply's own tag and length, and its id */
        WARNING_WRAPPING = 3
    };
    const struct reply *reply = call->reply;
    size_t size = (size_t)(reply->answer.at - reply->start);
    for (size_t i = 0; i < reply->warning_count; i++)
        size += strlen(reply->warnings[i]) + WARNING_WRAPPING;
    if (size + WRAPPING > call->service->limits.frame_bytes)
        call_fail(call, CODE(LIMIT), "the answer has %s%zu octets: a frame holds %u",
                  wire_is_full(&reply->answer) ? "over " : "", size, call->service->limits.frame_bytes);
}

/* `id` is NULL if the request has none. */
static void queue_reply(const struct call *call, const uint64_t *id)
{
    const struct reply *reply = call->reply;
    struct wire_out *out = peer_begin_answer(call->peer);
    uint8_t *message = put_begin(out, FIELD(DaemonFrame, reply));
    if (id)
        put_uint(out, FIELD(Reply, id), *id);
    if (!call_good(call))
        put_error(out, FIELD(Reply, error), call->code, call->error.text);
    for (size_t i = 0; i < reply->warning_count; i++)
        put_string(out, FIELD(Reply, warnings), reply->warnings[i]);
    if (call_good(call))
        put_raw(out, reply->start, (size_t)(reply->answer.at - reply->start));
    put_end(out, message);
    peer_end_answer(call->peer);
    wire_queue_seal(&call->peer->queue);
}

void answer_request(struct call *call, struct wire_span octets)
{
    struct service *service = call->service;
    struct reply reply;
    begin_reply(call, &reply);
    const Csid__V1__Request *request = UNPACK(&service->unpacked, request, octets, &call->error);
    /* The sender of a request that cannot be read still gets its id back, if that can be found. */
    uint64_t id = request ? request->id : 0;
    bool has_id = request ? request->has_id : wire_find_uint(octets, FIELD_NUMBER(Request, id), &id);
    if (TRY_BOOL(call, request))
        serve_request(call, request);
    if (call->peer->searching)
        return;
    check_reply_size(call);
    if (!call_good(call))
        log_fault(service, LOG_REQUESTS, call->peer, (struct subject){0}, call->error.text);
    service->counters[call_good(call) ? SERVICE_REQUESTS_SERVED : SERVICE_REQUESTS_REFUSED]++;
    if (call->peer->subscription.backlog.count > 0)
        peer_write_decisions(call->peer, service->limits.queue_bytes);
    queue_reply(call, has_id ? &id : NULL);
    call->reply = NULL;
}
