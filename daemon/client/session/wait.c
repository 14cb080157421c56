/* All that blocks: CONTROL calls, and the descriptor on which a caller waits by itself. */
#include <errno.h>
#include <poll.h>
#include <sys/epoll.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "client/handle.h"

/* How often the heartbeat is looked at, and a connection tried, when nothing else happens. */
enum {
    TICK_MS = 10
};

uint64_t client_deadline(const struct csid *csid)
{
    return client_clock_ms() + csid->options.timeout_ms;
}

static bool has_output(const struct client_link *link)
{
    return wire_sealed(&link->out) > 0;
}

static void sleep_on_socket(struct csid *csid, uint64_t most_ms)
{
    const struct client_link *link = &csid->link;
    enum client_phase phase = csid->restore.phase;
    struct pollfd watched = {link->socket, (short)(POLLIN | (has_output(link) ? POLLOUT : 0)), 0};
    /* What other clients restore wakes nobody. */
    poll(&watched, 1,
         (int)MIN(most_ms, phase == CLIENT_OTHER_CELLS || phase == CLIENT_OTHER_UES ? 1 : TICK_MS));
}

int client_await(struct csid *csid, bool (*done)(const struct csid *), enum client_patience patience,
                 uint64_t deadline_ms)
{
    if (csid->restore.phase == CLIENT_DOWN)
        csid->restore.retry_ms = 0;
    for (bool looked = false;; looked = true) {
        client_watch(csid);
        csid_flush(csid);
        if (done(csid))
            return CSID_OK;
        if (patience == CLIENT_WHILE_CONNECTED && csid->restore.phase == CLIENT_DOWN)
            return FAIL(csid, DOWN, "%s", csid->link.cause.text);
        uint64_t now_ms = client_clock_ms();
        if (looked && now_ms >= deadline_ms)
            break;
        sleep_on_socket(csid, deadline_ms > now_ms ? deadline_ms - now_ms : 0);
        client_receive(csid);
    }
    if (csid->restore.phase == CLIENT_DOWN)
        return FAIL(csid, DOWN, "%s", csid->link.cause.text);
    return FAIL(csid, TIMEOUT, "csid at %s did not answer within %u ms", csid->link.path.text,
                csid->options.timeout_ms);
}

/* A request follows all that the handle was given before it. */
static bool may_ask(const struct csid *csid)
{
    return csid->restore.phase == CLIENT_UP && !csid->journal.unsent && client_has_room(csid);
}

static bool is_answered_or_lost(const struct csid *csid)
{
    return !csid->link.waiting || csid->restore.phase != CLIENT_UP;
}

/* No request that comes here changes what a restoration holds, so each may be asked again of the next daemon.
 */
static int exchange(struct csid *csid, unsigned field, struct csid_bytes body, enum client_patience patience)
{
    struct client_link *link = &csid->link;
    uint64_t deadline_ms = client_deadline(csid);
    csid->warning_count = 0;
    int result = client_check_size(csid, body.size);
    for (bool answered = false; result == CSID_OK && !answered;) {
        result = client_await(csid, may_ask, patience, deadline_ms);
        if (result < 0)
            break;
        client_put_request(csid, client_request_id(CLIENT_CONTROL, ++link->calls), field, body,
                           (struct csid_bytes){0});
        link->waiting = true;
        result = client_await(csid, is_answered_or_lost, patience, deadline_ms);
        answered = !link->waiting;
        link->waiting = false;
        if (!answered && result == CSID_OK && field == 0) /* the caller's own may change anything */
            result = FAIL(csid, DOWN, "%s", link->cause.text);
    }
    return result;
}

static int read_reply(struct csid *csid, const Csid__V1__Reply **reply)
{
    *reply = UNPACK(&csid->answer, reply, wire_span_of(csid->link.reply.data, csid->link.reply.size), NULL);
    if (!*reply)
        return FAIL(csid, LIMIT, "csid's reply of %zu octets cannot be read, or is too large",
                    csid->link.reply.size);
    csid->warnings = (*reply)->warnings;
    csid->warning_count = (*reply)->n_warnings;
    if ((*reply)->error)
        error_set(&csid->error, "%s", client_text((*reply)->error->text));
    return client_result_of((*reply)->error);
}

int client_call(struct csid *csid, unsigned request, const void *message, unsigned expected,
                const Csid__V1__Reply **reply)
{
    ProtobufCBinaryData body = wire_pack(&csid->scratch, message);
    if (!body.data)
        return FAIL(csid, LIMIT, "the request is larger than %d octets", CLIENT_MAX_REQUEST);
    int result = exchange(csid, request, (struct csid_bytes){body.data, body.len}, CLIENT_WHILE_CONNECTED);
    if (result == CSID_OK)
        result = read_reply(csid, reply);
    if (result == CSID_OK && expected && (*reply)->kind_case != expected)
        return FAIL(csid, UNSUPPORTED, "csid answered request %u with a reply of kind %d", request,
                    (*reply)->kind_case);
    return result;
}

int client_answered(struct csid *csid, size_t result)
{
    return csid->answer.full
               ? FAIL(csid, LIMIT, "csid's answer needs more than %zu octets", csid->answer.size)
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
        return FAIL(csid, INVALID, "the %zu octets are not a csid.v1.Request", request.size);
    wire_arena_reset(&csid->scratch);
    int result = exchange(csid, 0, request, CLIENT_WHILE_CONNECTED);
    if (result < 0)
        return result;
    *reply = csid->link.reply;
    const Csid__V1__Reply *unpacked;
    return read_reply(csid, &unpacked);
}

/* One shot at a time: setting it also clears it, so a tick costs one system call. */
static void set_timer(struct client_link *link, uint64_t now_ms, unsigned after_ms)
{
    link->next_tick_ms = now_ms + after_ms;
    struct timespec at = {(time_t)(link->next_tick_ms / 1000), (long)(link->next_tick_ms % 1000) * 1000000};
    timerfd_settime(link->timer, TFD_TIMER_ABSTIME, &(struct itimerspec){.it_value = at}, NULL);
}

void client_tend_poller(struct csid *csid)
{
    struct client_link *link = &csid->link;
    if (link->poller < 0)
        return;
    uint64_t now_ms = client_clock_ms();
    if (now_ms >= link->next_tick_ms)
        set_timer(link, now_ms,
                  client_connection(csid) == CSID_UP ? MAX(csid->restore.silence_ms / 2, 1) : TICK_MS);
    else if (client_connection(csid) != CSID_UP && link->next_tick_ms > now_ms + TICK_MS)
        set_timer(link, now_ms, TICK_MS);
    if (link->socket >= 0 && link->wants_output != has_output(link)) {
        link->wants_output = has_output(link);
        epoll_ctl(link->poller, EPOLL_CTL_MOD, link->socket,
                  &(struct epoll_event){.events = EPOLLIN | (link->wants_output ? EPOLLOUT : 0)});
    }
}

int csid_fd(struct csid *csid)
{
    struct client_link *link = &csid->link;
    if (link->poller >= 0)
        return link->poller;
    struct epoll_event readable = {.events = EPOLLIN};
    int poller = epoll_create1(EPOLL_CLOEXEC), timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if (poller < 0 || timer < 0 || epoll_ctl(poller, EPOLL_CTL_ADD, timer, &readable) != 0 ||
        (link->socket >= 0 && epoll_ctl(poller, EPOLL_CTL_ADD, link->socket, &readable) != 0)) {
        int result = FAIL(csid, SYSTEM, "cannot make a descriptor to wait on: %s", strerror(errno));
        if (poller >= 0)
            close(poller);
        if (timer >= 0)
            close(timer);
        return result;
    }
    link->poller = poller;
    link->timer = timer;
    client_tend_poller(csid);
    return poller;
}
