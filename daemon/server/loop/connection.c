#include "server/loop/connection.h"

#include "base/macros.h"
#include "server/model/state.h"
#include "server/service/frame.h"
#include "server/service/output.h"
#include "wire/varint.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    READ_SIZE = 64 << 10,
    PHY_TURNS = 10, /* the PHY's turn is so much longer: after a stall, its slots must come before the HARQ
                       feedback that refers to them */
};

struct connection {
    uv_poll_t poll;
    struct listener *listener;
    LIST_ENTRY(connection) in_listener;
    struct service_peer *peer;
    uint32_t client;
    int descriptor;
    int poll_events;   /* that libuv watches for */
    bool readable;     /* its socket has input */
    bool has_frames;   /* whole frames may be left in `input` */
    bool blocked;      /* its socket takes no more output for now */
    bool write_closed; /* its output is discarded; what it has sent is still served */
    bool read_closed;  /* no more input comes */
    uint64_t opened_ms;
    uint64_t overrun_ns; /* by which it has exceeded its turns, and not yet made up for */
    uint64_t spent_ns;   /* so far, on the frame at `start` */
    size_t start, end;   /* of the octets in `input` that are still to be served */
    uint8_t input[];
};

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct connection *connection = poll->data;
    if (status < 0) {
        connection->write_closed = true;
        connection->poll_events = 0;
    }
    connection->readable |= status < 0 || events & UV_READABLE;
    if (status < 0 || events & UV_WRITABLE)
        connection->blocked = false;
}

bool connection_open(struct listener *listener, int descriptor)
{
    struct daemon *daemon = listener->daemon;
    struct connection *connection =
        malloc(sizeof *connection + daemon->settings->limits.frame_bytes + WIRE_MAX_VARINT);
    if (!connection)
        return false;
    do
        daemon->last_client = daemon->last_client % INT32_MAX + 1;
    while (service_find_peer(daemon->service, daemon->last_client));
    *connection = (struct connection){.listener = listener,
                                      .client = daemon->last_client,
                                      .descriptor = descriptor,
                                      .opened_ms = uv_now(&daemon->loop)};
    connection->peer = service_open(daemon->service, connection->client, listener->socket);
    if (!connection->peer || uv_poll_init(&daemon->loop, &connection->poll, descriptor) != 0) {
        if (connection->peer)
            service_close(connection->peer);
        free(connection);
        return false;
    }
    connection->poll.data = connection;
    LIST_INSERT_HEAD(&listener->connections, connection, in_listener);
    listener->connection_count++;
    return true;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void close_connection(struct connection *connection)
{
    LIST_REMOVE(connection, in_listener);
    connection->listener->connection_count--;
    service_close(connection->peer);
    uv_close((uv_handle_t *)&connection->poll, on_closed);
    close(connection->descriptor);
}

void connections_close(struct listener *listener)
{
    while (!LIST_EMPTY(&listener->connections))
        close_connection(LIST_FIRST(&listener->connections));
}

static void receive(struct connection *connection)
{
    size_t capacity = connection->listener->daemon->settings->limits.frame_bytes + WIRE_MAX_VARINT;
    connection->end -= connection->start;
    if (connection->start > 0 && connection->end > 0)
        memmove(connection->input, connection->input + connection->start, connection->end);
    connection->start = 0;
    ssize_t size = recv(connection->descriptor, connection->input + connection->end,
                        MIN(capacity - connection->end, READ_SIZE), 0);
    connection->readable = false;
    connection->has_frames = size > 0;
    if (size > 0)
        connection->end += (size_t)size;
    else
        connection->read_closed = size == 0 || (errno != EAGAIN && errno != EINTR);
}

static ssize_t send_with_shm(const struct connection *connection, struct core_bytes output)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){(void *)output.data, output.size},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    *header = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &connection->listener->daemon->shm, sizeof(int));
    return sendmsg(connection->descriptor, &message, MSG_NOSIGNAL);
}

static void send_output(struct connection *connection)
{
    struct core_bytes output = service_output(connection->peer);
    if (output.size == 0)
        return;
    ssize_t size = 0;
    if (!connection->write_closed)
        size = connection->peer->wants_shm
                   ? send_with_shm(connection, output)
                   : send(connection->descriptor, output.data, output.size, MSG_NOSIGNAL);
    if (size < 0 && errno != EAGAIN && errno != EINTR) {
        if (errno != EPIPE && errno != ECONNRESET)
            log_say(&connection->listener->daemon->log, ERROR, LOG_CONNECTIONS,
                    "cannot write to client %u: %s", connection->client, strerror(errno));
        connection->write_closed = true;
        shutdown(connection->descriptor, SHUT_WR);
    }
    size_t sent = connection->write_closed ? output.size : (size_t)MAX(size, 0);
    service_sent(connection->peer, sent);
    /* With more to send, it waits until the socket is writable: so a long backlog of decisions goes out one
     * piece in each turn. */
    connection->blocked = !connection->write_closed && service_has_output(connection->peer);
}

static void transmit(struct connection *connection)
{
    if (!connection->blocked && service_has_output(connection->peer))
        send_output(connection);
}

/* Tells the client why, and ends its connection without serving the rest of its input. */
static void dismiss(struct connection *connection, Csid__V1__Error__Code code, const struct error *why)
{
    service_dismiss(connection->peer, code, why->text);
    transmit(connection);
    connection->read_closed = connection->write_closed = true;
    connection->start = connection->end;
}

static bool next_frame(struct connection *connection, struct wire_span *frame)
{
    uint32_t limit = connection->listener->daemon->settings->limits.frame_bytes;
    struct wire_span input = {connection->input + connection->start, connection->input + connection->end};
    struct error why;
    uint64_t size;
    if (!wire_get_varint(&input, &size)) {
        if (connection->end - connection->start < WIRE_MAX_VARINT)
            return false;
        error_set(&why, "a frame does not start with its length as a varint");
        dismiss(connection, CSID__V1__ERROR__CODE__CODE_INVALID, &why);
        return false;
    }
    if (size > limit) {
        error_set(&why, "a frame has %" PRIu64 " octets: the limit is %u", size, limit);
        dismiss(connection, CSID__V1__ERROR__CODE__CODE_LIMIT, &why);
        return false;
    }
    return wire_get_octets(&input, size, frame);
}

static void count_frame(struct listener *listener, uint64_t spent_ns)
{
    unsigned bucket = spent_ns <= 1000 ? 0 : 64 - (unsigned)__builtin_clzll((spent_ns - 1) / 1000);
    listener->frames_by_time[MIN(bucket, TIME_BUCKETS - 1)]++;
    listener->busy_ns += spent_ns;
}

static uint64_t turn_ns(const struct listener *listener)
{
    return UINT64_C(1000) * listener->daemon->settings->turn_us *
           (listener->socket == RUNTIME_PHY ? PHY_TURNS : 1);
}

static void serve(struct connection *connection)
{
    struct listener *listener = connection->listener;
    if (!connection->has_frames)
        receive(connection);
    uint64_t now_ns = uv_hrtime();
    uint64_t until_ns = now_ns + turn_ns(listener);
    while (connection->has_frames && now_ns < until_ns && service_may_feed(connection->peer)) {
        struct wire_span frame;
        connection->has_frames = next_frame(connection, &frame);
        if (!connection->has_frames)
            break;
        bool done = service_feed_slice(connection->peer, frame.at, wire_left(frame), now_ns / 1000000);
        uint64_t began_ns = now_ns;
        now_ns = uv_hrtime();
        connection->spent_ns += now_ns - began_ns;
        if (!done)
            continue;
        count_frame(listener, connection->spent_ns);
        connection->spent_ns = 0;
        connection->start = (size_t)(frame.end - connection->input);
        connection->has_frames = connection->start < connection->end;
    }
    connection->overrun_ns =
        listener->socket == RUNTIME_SCHEDULER && now_ns > until_ns ? now_ns - until_ns : 0;
}

/* Most requests cannot be interrupted, so a client may overrun its turn. It then skips as many turns as it
 * overran, while others have work: otherwise they would get one short turn for each of its long ones, and
 * fall ever further behind. `common_ns` is taken off its overrun first. */
static bool skips_turn(struct connection *connection, uint64_t common_ns)
{
    if (connection->overrun_ns == 0)
        return false;
    uint64_t length_ns = turn_ns(connection->listener);
    uint64_t overrun_ns = connection->overrun_ns - MIN(connection->overrun_ns, common_ns);
    connection->overrun_ns = overrun_ns - MIN(overrun_ns, length_ns);
    return overrun_ns >= length_ns;
}

static void expect_hello(struct connection *connection)
{
    struct daemon *daemon = connection->listener->daemon;
    if (connection->peer->greeted || connection->read_closed ||
        uv_now(&daemon->loop) - connection->opened_ms < daemon->settings->hello_ms)
        return;
    struct error why;
    error_set(&why, "no Hello came within %u ms", daemon->settings->hello_ms);
    dismiss(connection, CSID__V1__ERROR__CODE__CODE_LIMIT, &why);
}

static void transmit_all(struct daemon *daemon)
{
    struct connection *each;
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        LIST_FOREACH (each, &daemon->listeners[socket].connections, in_listener)
            transmit(each);
}

static bool is_over(const struct connection *connection)
{
    struct log *log = &connection->listener->daemon->log;
    if (connection->peer->overrun) {
        log_say(log, ERROR, LOG_CONNECTIONS, "client %u is cut off: its answers overflowed its queue",
                connection->client);
        return true;
    }
    if (!connection->read_closed || (connection->blocked && !connection->write_closed))
        return false;
    if (connection->start < connection->end)
        log_say(log, WARNING, LOG_CONNECTIONS,
                "client %u left within a frame, of which %zu octets are dropped", connection->client,
                connection->end - connection->start);
    else
        log_say(log, DEBUG, LOG_CONNECTIONS, "client %u left", connection->client);
    return true;
}

static void update_poll(struct connection *connection)
{
    int wanted = (!connection->read_closed && service_may_feed(connection->peer) ? UV_READABLE : 0) |
                 (connection->blocked ? UV_WRITABLE : 0);
    if (wanted != connection->poll_events)
        uv_poll_start(&connection->poll, wanted, on_ready);
    connection->poll_events = wanted;
}

static bool has_work(const struct connection *connection)
{
    return (connection->readable || connection->has_frames) && !connection->read_closed &&
           service_may_feed(connection->peer);
}

/* The overrun that all connections with work have in common. It is cancelled, so that one of them is always
 * served. */
static uint64_t least_overrun_ns(const struct daemon *daemon)
{
    uint64_t least_ns = UINT64_MAX;
    const struct connection *each;
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        LIST_FOREACH (each, &daemon->listeners[socket].connections, in_listener)
            if (each->overrun_ns < least_ns && has_work(each))
                least_ns = each->overrun_ns;
    return least_ns;
}

static void stay_awake(uv_idle_t *handle)
{
    (void)handle;
}

/* Gives each connection that has input its turn. Returns whether there was any. */
static bool serve_all(struct daemon *daemon)
{
    static const enum runtime_socket order[] = {RUNTIME_PHY, RUNTIME_SCHEDULER};
    bool served = false;
    uint64_t common_ns = least_overrun_ns(daemon);
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        struct connection *each;
        LIST_FOREACH (each, &daemon->listeners[order[i]].connections, in_listener) {
            if (skips_turn(each, common_ns) || !has_work(each))
                continue;
            serve(each);
            transmit_all(daemon);
            served = true;
        }
    }
    return served;
}

/* Closes the connections that are over, and polls the others. Returns whether any has input left. */
static bool close_or_poll_all(struct listener *listener)
{
    bool more = false;
    for (struct connection *each = LIST_FIRST(&listener->connections), *next; each; each = next) {
        next = LIST_NEXT(each, in_listener);
        expect_hello(each);
        if (is_over(each)) {
            close_connection(each);
            continue;
        }
        update_poll(each);
        more |= has_work(each);
    }
    return more;
}

void connections_serve(uv_check_t *turn)
{
    struct daemon *daemon = turn->data;
    if (!serve_all(daemon))
        transmit_all(daemon);
    bool more = close_or_poll_all(&daemon->listeners[RUNTIME_PHY]);
    more |= close_or_poll_all(&daemon->listeners[RUNTIME_SCHEDULER]);
    if (more)
        uv_idle_start(&daemon->keep_awake, stay_awake);
    else
        uv_idle_stop(&daemon->keep_awake);
}

struct queue_depths connections_depths(const struct listener *listener)
{
    struct queue_depths depths = {0};
    const struct connection *each;
    LIST_FOREACH (each, &listener->connections, in_listener) {
        size_t output = wire_queued(&each->peer->queue);
        depths.input += each->end - each->start;
        depths.output += output;
        depths.longest_output = MAX(depths.longest_output, output);
    }
    return depths;
}
