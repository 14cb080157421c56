#include "client/api/control/call.h"

#include <poll.h>

#include "client/api/exchange.h"
#include "client/convert/common.h"
#include "wire/read.h"

uint64_t client_deadline(const struct csid *csid)
{
    return client_clock_ms() + csid->options.timeout_ms;
}

static void sleep_on_socket(struct csid *csid, uint64_t max_ms)
{
    const struct client_connection *connection = &csid->connection;
    struct pollfd socket = {connection->socket,
                            (short)(POLLIN | (wire_sealed(&connection->out) ? POLLOUT : 0)), 0};
    /* What other clients restore does not wake this one, so it looks more often. */
    bool awaits_others =
        csid->restore.phase == RESTORE_OTHER_CELLS || csid->restore.phase == RESTORE_OTHER_UES;
    poll(&socket, 1, (int)MIN(max_ms, awaits_others ? 1 : CLIENT_TICK_MS));
}

int client_await(struct csid *csid, bool (*done)(const struct csid *), enum client_wait wait,
                 uint64_t deadline_ms)
{
    if (csid->restore.phase == RESTORE_DOWN)
        csid->restore.retry_ms = 0;
    for (bool looked = false;; looked = true) {
        restore_check_daemon(&csid->restore);
        client_flush(csid);
        if (done(csid))
            return CSID_OK;
        if (wait == CLIENT_WHILE_CONNECTED && csid->restore.phase == RESTORE_DOWN)
            return FAIL(&csid->error, DOWN, "%s", csid->connection.cause.text);
        uint64_t now_ms = client_clock_ms();
        if (looked && now_ms >= deadline_ms)
            break;
        sleep_on_socket(csid, deadline_ms > now_ms ? deadline_ms - now_ms : 0);
        client_receive_frames(csid);
    }
    if (csid->restore.phase == RESTORE_DOWN)
        return FAIL(&csid->error, DOWN, "%s", csid->connection.cause.text);
    return FAIL(&csid->error, TIMEOUT, "csid at %s did not answer within %u ms", csid->connection.path.text,
                csid->options.timeout_ms);
}

/* A request waits until all changes and commits that were made before it have been sent. */
static bool can_send(const struct csid *csid)
{
    return csid->restore.phase == RESTORE_UP && !csid->journal.next_to_send &&
           client_can_queue(&csid->connection);
}

static bool is_answered_or_lost(const struct csid *csid)
{
    return !csid->control.awaits_reply || csid->restore.phase != RESTORE_UP;
}

/* Sends a request, and waits until its encoded reply is in `control.reply`. If the connection is lost, the
 * request goes to the next daemon too, unless it is the caller's own (field 0), which may change anything. */
static int exchange(struct csid *csid, unsigned field, struct csid_bytes body, enum client_wait wait)
{
    struct client_control *control = &csid->control;
    uint64_t deadline_ms = client_deadline(csid);
    csid->control.warning_count = 0;
    int result = client_check_size(&csid->connection, body.size, &csid->error);
    for (bool answered = false; result == CSID_OK && !answered;) {
        result = client_await(csid, can_send, wait, deadline_ms);
        if (result < 0)
            break;
        client_queue_request(&csid->connection, client_request_id(CLIENT_CONTROL, ++control->number), field,
                             body, (struct csid_bytes){0});
        control->awaits_reply = true;
        result = client_await(csid, is_answered_or_lost, wait, deadline_ms);
        answered = !control->awaits_reply;
        control->awaits_reply = false;
        if (!answered && result == CSID_OK && field == 0)
            result = FAIL(&csid->error, DOWN, "%s", csid->connection.cause.text);
    }
    return result;
}

static int read_reply(struct csid *csid, const Csid__V1__Reply **reply)
{
    *reply = UNPACK(&csid->control.arena, reply,
                    wire_span_of(csid->control.reply.data, csid->control.reply.size), NULL);
    if (!*reply)
        return FAIL(&csid->error, LIMIT, "csid's reply of %zu octets cannot be read, or is too large",
                    csid->control.reply.size);
    csid->control.warnings = (*reply)->warnings;
    csid->control.warning_count = (*reply)->n_warnings;
    if ((*reply)->error)
        error_set(&csid->error, "%s", client_text((*reply)->error->text));
    return client_result_of((*reply)->error);
}

int client_call(struct csid *csid, unsigned request, const void *message, unsigned expected,
                const Csid__V1__Reply **reply)
{
    ProtobufCBinaryData body = wire_pack(&csid->scratch, message);
    if (!body.data)
        return FAIL(&csid->error, LIMIT, "the request is larger than %d octets", CLIENT_MAX_REQUEST);
    int result = exchange(csid, request, (struct csid_bytes){body.data, body.len}, CLIENT_WHILE_CONNECTED);
    if (result == CSID_OK)
        result = read_reply(csid, reply);
    if (result == CSID_OK && expected && (*reply)->kind_case != expected)
        return FAIL(&csid->error, UNSUPPORTED, "csid answered request %u with a reply of kind %d", request,
                    (*reply)->kind_case);
    return result;
}

int client_end_call(struct csid *csid, size_t result)
{
    return csid->control.arena.full ? FAIL(&csid->error, LIMIT, "csid's answer needs more than %zu octets",
                                           csid->control.arena.size)
                                    : (int)result;
}

int csid_sync(struct csid *csid)
{
    return exchange(csid, REQUEST(SYNC), (struct csid_bytes){0}, CLIENT_THROUGH_OUTAGES);
}

int csid_request(struct csid *csid, struct csid_bytes request, struct csid_bytes *reply)
{
    *reply = (struct csid_bytes){0};
    if (!UNPACK(wire_arena_reset(&csid->scratch), request, wire_span_of(request.data, request.size), NULL))
        return FAIL(&csid->error, INVALID, "the %zu octets are not a csid.v1.Request", request.size);
    wire_arena_reset(&csid->scratch);
    int result = exchange(csid, 0, request, CLIENT_WHILE_CONNECTED);
    if (result < 0)
        return result;
    *reply = csid->control.reply;
    const Csid__V1__Reply *unpacked;
    return read_reply(csid, &unpacked);
}
