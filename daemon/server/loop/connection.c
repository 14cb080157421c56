/* Connections take turns. In its turn each is read at most once and served for a bounded time, and then all
 * who have output get one write. */
#include "base/macros.h"
#include "server/loop/daemon.h"
#include "wire/varint.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    READ_SIZE = 64 << 10,
    PHY_TURNS = 10, /* after a stall, time should catch up before the feedback that refers to it */
};

struct connection {
    uv_poll_t poll;
    struct listener *listener;
    struct connection *next;
    struct service_peer *peer;
    uint32_t client;
    int descriptor;
    int watched;
    unsigned flags; /* the peer's, as of the last time that it was served or written to */
    bool readable;
    bool waiting; /* whole frames may be left in `input` */
    bool blocked; /* its socket takes no more output for now */
    bool deaf;    /* nor ever again; what it sent before is still served */
    bool ended;   /* no more input comes */
    uint64_t opened_ms;
    uint64_t owed_ns;  /* by which it overran its turns */
    uint64_t spent_ns; /* on the frame at `start` */
    size_t start, end;
    uint8_t input[];
};

static void on_ready(uv_poll_t *poll, int status, int events)
{
    struct connection *connection = poll->data;
    if (status < 0) {
        connection->deaf = true;
        connection->watched = 0;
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
                                      .next = listener->connections,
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
    connection->flags = service_peer_flags(connection->peer);
    connection->poll.data = connection;
    listener->connections = connection;
    listener->connection_count++;
    return true;
}

static void on_closed(uv_handle_t *handle)
{
    free(handle->data);
}

static void close_at(struct connection **link)
{
    struct connection *connection = *link;
    *link = connection->next;
    connection->listener->connection_count--;
    service_close(connection->peer);
    uv_close((uv_handle_t *)&connection->poll, on_closed);
    close(connection->descriptor);
}

void connections_close(struct listener *listener)
{
    while (listener->connections)
        close_at(&listener->connections);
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
    connection->waiting = size > 0;
    if (size > 0)
        connection->end += (size_t)size;
    else
        connection->ended = size == 0 || (errno != EAGAIN && errno != EINTR);
}

static ssize_t send_with_table(const struct connection *connection, struct core_bytes output)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {0};
    struct msghdr message = {.msg_iov = &(struct iovec){(void *)output.data, output.size},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    struct cmsghdr *header = CMSG_FIRSTHDR(&message);
    *header = (struct cmsghdr){
        .cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(header), &connection->listener->daemon->table, sizeof(int));
    return sendmsg(connection->descriptor, &message, MSG_NOSIGNAL);
}

static void send_output(struct connection *connection)
{
    struct core_bytes output = service_output(connection->peer);
    if (output.size == 0)
        return;
    ssize_t size = 0;
    if (!connection->deaf)
        size = connection->flags & SERVICE_WANTS_TABLE
                   ? send_with_table(connection, output)
                   : send(connection->descriptor, output.data, output.size, MSG_NOSIGNAL);
    if (size < 0 && errno != EAGAIN && errno != EINTR) {
        if (errno != EPIPE && errno != ECONNRESET)
            log_say(&connection->listener->daemon->log, ERROR, LOG_CONNECTIONS,
                    "cannot write to client %u: %s", connection->client, strerror(errno));
        connection->deaf = true;
        shutdown(connection->descriptor, SHUT_WR);
    }
    size_t sent = connection->deaf ? output.size : (size_t)MAX(size, 0);
    service_sent(connection->peer, sent);
    connection->flags = service_peer_flags(connection->peer);
    /* Waiting for room is also how a long backlog of decisions goes out a piece in each turn. */
    connection->blocked = !connection->deaf && connection->flags & (SERVICE_HAS_OUTPUT | SERVICE_HAS_MORE);
}

static void transmit(struct connection *connection)
{
    connection->flags = service_peer_flags(connection->peer);
    if (!connection->blocked && connection->flags & (SERVICE_HAS_OUTPUT | SERVICE_HAS_MORE))
        send_output(connection);
}

/* Frames cannot be told apart after this, so the connection ends. */
static void dismiss(struct connection *connection, Csid__V1__Error__Code code, const struct error *why)
{
    service_dismiss(connection->peer, code, why->text);
    transmit(connection);
    connection->ended = connection->deaf = true;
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

static bool may_be_fed(const struct connection *connection)
{
    return !(connection->flags & (SERVICE_BEHIND | SERVICE_OVERRUN));
}

static uint64_t turn_ns(const struct listener *listener)
{
    return UINT64_C(1000) * listener->daemon->settings->turn_us *
           (listener->socket == RUNTIME_PHY ? PHY_TURNS : 1);
}

static void serve(struct connection *connection)
{
    struct listener *listener = connection->listener;
    if (!connection->waiting)
        receive(connection);
    uint64_t now_ns = uv_hrtime();
    uint64_t until_ns = now_ns + turn_ns(listener);
    while (connection->waiting && now_ns < until_ns && may_be_fed(connection)) {
        struct wire_span frame;
        connection->waiting = next_frame(connection, &frame);
        if (!connection->waiting)
            break;
        bool done = service_feed_slice(connection->peer, frame.at, wire_left(frame), now_ns / 1000000);
        connection->flags = service_peer_flags(connection->peer);
        uint64_t began_ns = now_ns;
        now_ns = uv_hrtime();
        connection->spent_ns += now_ns - began_ns;
        if (!done)
            continue;
        count_frame(listener, connection->spent_ns);
        connection->spent_ns = 0;
        connection->start = (size_t)(frame.end - connection->input);
        connection->waiting = connection->start < connection->end;
    }
    connection->owed_ns = listener->socket == RUNTIME_SCHEDULER && now_ns > until_ns ? now_ns - until_ns : 0;
}

/* A request cannot be cut short. Its sender makes up for that by missing as many turns, for as long as others
 * have work: otherwise they would get one short turn for each long one, and fall ever further behind. */
static bool sits_out(struct connection *connection, uint64_t forgiven_ns)
{
    if (connection->owed_ns == 0)
        return false;
    uint64_t length_ns = turn_ns(connection->listener);
    uint64_t owed_ns = connection->owed_ns - MIN(connection->owed_ns, forgiven_ns);
    connection->owed_ns = owed_ns - MIN(owed_ns, length_ns);
    return owed_ns >= length_ns;
}

static void expect_hello(struct connection *connection)
{
    struct daemon *daemon = connection->listener->daemon;
    if (!(connection->flags & SERVICE_UNGREETED) || connection->ended ||
        uv_now(&daemon->loop) - connection->opened_ms < daemon->settings->hello_ms)
        return;
    struct error why;
    error_set(&why, "no Hello came within %u ms", daemon->settings->hello_ms);
    dismiss(connection, CSID__V1__ERROR__CODE__CODE_LIMIT, &why);
}

static void transmit_all(struct daemon *daemon)
{
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        for (struct connection *each = daemon->listeners[socket].connections; each; each = each->next)
            transmit(each);
}

static bool is_over(const struct connection *connection)
{
    struct log *log = &connection->listener->daemon->log;
    if (connection->flags & SERVICE_OVERRUN) {
        log_say(log, ERROR, LOG_CONNECTIONS, "client %u is cut off: its answers overflowed its queue",
                connection->client);
        return true;
    }
    if (!connection->ended || (connection->blocked && !connection->deaf))
        return false;
    if (connection->start < connection->end)
        log_say(log, WARNING, LOG_CONNECTIONS,
                "client %u left within a frame, of which %zu octets are dropped", connection->client,
                connection->end - connection->start);
    else
        log_say(log, DEBUG, LOG_CONNECTIONS, "client %u left", connection->client);
    return true;
}

static void watch(struct connection *connection)
{
    int wanted = (!connection->ended && may_be_fed(connection) ? UV_READABLE : 0) |
                 (connection->blocked ? UV_WRITABLE : 0);
    if (wanted != connection->watched)
        uv_poll_start(&connection->poll, wanted, on_ready);
    connection->watched = wanted;
}

static bool has_work(const struct connection *connection)
{
    return (connection->readable || connection->waiting) && !connection->ended && may_be_fed(connection);
}

/* What all who have work owe is forgiven, so that one of them is always served. */
static uint64_t least_owed_ns(const struct daemon *daemon)
{
    uint64_t least_ns = UINT64_MAX;
    for (enum runtime_socket socket = 0; socket < RUNTIME_SOCKETS; socket++)
        for (const struct connection *each = daemon->listeners[socket].connections; each; each = each->next)
            if (each->owed_ns < least_ns && has_work(each))
                least_ns = each->owed_ns;
    return least_ns;
}

static void stay_awake(uv_idle_t *handle)
{
    (void)handle;
}

void connections_serve(uv_check_t *turn)
{
    static const enum runtime_socket order[] = {RUNTIME_PHY, RUNTIME_SCHEDULER};
    struct daemon *daemon = turn->data;
    bool served = false;
    uint64_t forgiven_ns = least_owed_ns(daemon);
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        for (struct connection *each = daemon->listeners[order[i]].connections; each; each = each->next) {
            if (sits_out(each, forgiven_ns) || !has_work(each))
                continue;
            serve(each);
            transmit_all(daemon);
            served = true;
        }
    }
    if (!served)
        transmit_all(daemon);
    bool more = false;
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        for (struct connection **link = &daemon->listeners[order[i]].connections; *link;) {
            expect_hello(*link);
            if (is_over(*link)) {
                close_at(link);
                continue;
            }
            watch(*link);
            more |= has_work(*link);
            link = &(*link)->next;
        }
    }
    if (more)
        uv_idle_start(&daemon->more, stay_awake);
    else
        uv_idle_stop(&daemon->more);
}

struct queue_depths connections_depths(const struct listener *listener)
{
    struct queue_depths depths = {0};
    for (const struct connection *each = listener->connections; each; each = each->next) {
        size_t output = service_peer_queued(each->peer);
        depths.input += each->end - each->start;
        depths.output += output;
        depths.longest_output = MAX(depths.longest_output, output);
    }
    return depths;
}
