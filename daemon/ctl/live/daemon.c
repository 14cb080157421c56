#include "ctl/live/daemon.h"

#include "base/macros.h"
#include "ctl/output.h"
#include "wire/read.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <time.h>
#include <unistd.h>

enum {
    ARENA_BYTES = 128 << 20,
    MAX_FRAME_BYTES = 64 << 20,
    MAX_PREFIX_BYTES = 5,
    READ_BYTES = 1 << 16,
};

double ctl_now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void hang_up(struct ctl_daemon *daemon)
{
    if (daemon->socket >= 0)
        close(daemon->socket);
    daemon->socket = -1;
    daemon->input_start = daemon->input_end = 0;
}

#define give_up(daemon, ...) (error_set(&(daemon)->call->error, __VA_ARGS__), hang_up(daemon), false)

static bool wait_until(struct ctl_daemon *daemon, short event, double deadline_s)
{
    struct pollfd polled = {.fd = daemon->socket, .events = event};
    double left_s;
    while ((left_s = deadline_s - ctl_now_s()) > 0)
        if (poll(&polled, 1, (int)ceil(1000 * fmin(left_s, 60))) > 0)
            return true;
    return give_up(daemon, "csid at %s did not answer within %g s; it may still carry out what was sent",
                   daemon->path.text, daemon->call->timeout_s);
}

static bool send_all(struct ctl_daemon *daemon, const uint8_t *data, size_t size, double deadline_s)
{
    while (size > 0) {
        if (!wait_until(daemon, POLLOUT, deadline_s))
            return false;
        ssize_t sent = send(daemon->socket, data, size, MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent < 0 && errno != EAGAIN && errno != EINTR)
            return true; /* a daemon that hangs up says why first, and reading finds that */
        data += MAX(sent, 0);
        size -= (size_t)MAX(sent, 0);
    }
    return true;
}

static bool send_frame(struct ctl_daemon *daemon, const Csid__V1__ClientFrame *frame, double deadline_s)
{
    size_t size = csid__v1__client_frame__get_packed_size(frame);
    if (daemon->max_frame_bytes && size > daemon->max_frame_bytes)
        return refuse(&daemon->call->error, "the request has %zu octets: this csid takes at most %u", size,
                      daemon->max_frame_bytes);
    uint8_t *octets = ctl_allocate(size + WIRE_MAX_VARINT);
    size_t prefix = (size_t)(wire_put_varint(octets, size) - octets);
    csid__v1__client_frame__pack(frame, octets + prefix);
    bool sent = send_all(daemon, octets, prefix + size, deadline_s);
    free(octets);
    return sent;
}

/* Reads until `size` octets are waiting. */
static bool fill(struct ctl_daemon *daemon, size_t size, double deadline_s)
{
    size_t buffered = daemon->input_end - daemon->input_start;
    if (buffered >= size)
        return true;
    if (daemon->input_capacity < size + READ_BYTES) {
        daemon->input_capacity = size + READ_BYTES;
        daemon->input = ctl_reallocate(daemon->input, daemon->input_capacity);
    }
    memmove(daemon->input, daemon->input + daemon->input_start, buffered);
    daemon->input_start = 0;
    for (daemon->input_end = buffered; daemon->input_end < size;) {
        if (!wait_until(daemon, POLLIN, deadline_s))
            return false;
        ssize_t got = recv(daemon->socket, daemon->input + daemon->input_end,
                           daemon->input_capacity - daemon->input_end, MSG_DONTWAIT);
        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
            return give_up(daemon, "csid at %s closed the connection", daemon->path.text);
        daemon->input_end += (size_t)MAX(got, 0);
    }
    return true;
}

static Csid__V1__DaemonFrame *receive(struct ctl_daemon *daemon, double deadline_s)
{
    uint64_t size = 0;
    uint8_t octet = 0x80;
    for (unsigned i = 0; octet & 0x80 && i < MAX_PREFIX_BYTES; i++) {
        if (!fill(daemon, 1, deadline_s))
            return NULL;
        octet = daemon->input[daemon->input_start++];
        size |= (uint64_t)(octet & 0x7f) << 7 * i;
    }
    Csid__V1__DaemonFrame *frame = NULL;
    if (!(octet & 0x80) && size <= MAX_FRAME_BYTES) {
        if (!fill(daemon, size, deadline_s))
            return NULL;
        frame = wire_unpack(&daemon->arena, &csid__v1__daemon_frame__descriptor,
                            daemon->input + daemon->input_start, size, NULL);
        daemon->input_start += size;
    }
    if (!frame)
        (void)give_up(daemon, "what %s sent is not csid's protocol", daemon->path.text);
    return frame;
}

static bool is_accepted(struct ctl_daemon *daemon, const Csid__V1__DaemonFrame *frame)
{
    const Csid__V1__Reply *reply = frame->reply;
    for (size_t i = 0; reply && i < reply->n_warnings; i++)
        warning(&daemon->call->warnings, "%s", reply->warnings[i]);
    if (reply && reply->error)
        return refuse(&daemon->call->error, "%s", reply->error->text ? reply->error->text : "refused");
    for (size_t i = 0; i < frame->n_notices; i++)
        if (frame->notices[i]->kind == CSID__V1__NOTICE__KIND__KIND_REFUSED && frame->notices[i]->text)
            return give_up(daemon, "%s", frame->notices[i]->text);
    return true;
}

/* Every kind of request is a pointer to a message, in one union. */
static bool send_request(struct ctl_daemon *daemon, Csid__V1__Request__KindCase kind, void *message,
                         Csid__V1__Event *event, double deadline_s)
{
    Csid__V1__Empty empty = CSID__V1__EMPTY__INIT;
    Csid__V1__Request request = CSID__V1__REQUEST__INIT;
    CTL_SET(&request, id, ++daemon->request_id);
    request.kind_case = kind;
    request.sync = message ? message : &empty;
    Csid__V1__ClientFrame frame = CSID__V1__CLIENT_FRAME__INIT;
    frame.request = &request;
    frame.events = &event;
    frame.n_events = event != NULL;
    return send_frame(daemon, &frame, deadline_s);
}

/* `committed` may be NULL. */
static Csid__V1__Reply *await_reply(struct ctl_daemon *daemon, double deadline_s,
                                    Csid__V1__Committed **committed)
{
    for (;;) {
        Csid__V1__DaemonFrame *frame = receive(daemon, deadline_s);
        if (!frame || !is_accepted(daemon, frame))
            return NULL;
        if (committed && frame->n_committed)
            *committed = frame->committed[0];
        if (frame->reply)
            return frame->reply;
    }
}

static void *answer_of(struct ctl_daemon *daemon, Csid__V1__Reply *reply,
                       const ProtobufCMessageDescriptor *type)
{
    if (!reply || !type)
        return reply;
    const ProtobufCMessage *answer = reply->kind_case ? (void *)reply->welcome : NULL;
    if (answer && answer->descriptor == type)
        return reply->welcome;
    (void)give_up(daemon, "csid at %s answered without a %s", daemon->path.text, type->short_name);
    return NULL;
}

static bool explain_absence(struct ctl_daemon *daemon, int cause)
{
    const char *path = daemon->path.text;
    if (cause == ENOENT || cause == ECONNREFUSED)
        return give_up(daemon, "no csid listens at %s; start one, or name its socket with --socket", path);
    if (cause == EACCES)
        return give_up(daemon, "no access to %s: that takes membership of the socket's group", path);
    if (cause == EAGAIN)
        return give_up(daemon, "csid at %s accepts no connections: it is stopped or overloaded", path);
    return give_up(daemon, "cannot connect to %s: %s", path, strerror(cause));
}

static bool open_socket(struct ctl_daemon *daemon)
{
    const char *named = daemon->call->socket;
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (named && (!*named || strlen(named) >= sizeof address.sun_path))
        return refuse(&daemon->call->error, "--socket has %zu octets: a socket's path has 1 to %zu",
                      strlen(named), sizeof address.sun_path - 1);
    if (named)
        snprintf(daemon->path.text, sizeof daemon->path.text, "%s", named);
    else if (!runtime_find(RUNTIME_SCHEDULER, &daemon->path, &daemon->call->error))
        return false;
    memcpy(address.sun_path, daemon->path.text, sizeof address.sun_path);
    daemon->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (daemon->socket < 0 || connect(daemon->socket, (struct sockaddr *)&address, sizeof address) != 0)
        return explain_absence(daemon, errno);
    return true;
}

/* Sets the moment by which the answer to the next request is due. */
static bool be_connected(struct ctl_daemon *daemon, double *deadline_s)
{
    *deadline_s = ctl_now_s() + daemon->call->timeout_s;
    if (daemon->socket >= 0)
        return true;
    Csid__V1__Hello hello = CSID__V1__HELLO__INIT;
    CTL_SET(&hello, version, 1);
    hello.name = "csictl";
    if (!open_socket(daemon) ||
        !send_request(daemon, CSID__V1__REQUEST__KIND_HELLO, &hello, NULL, *deadline_s))
        return false;
    const Csid__V1__Welcome *welcome =
        answer_of(daemon, await_reply(daemon, *deadline_s, NULL), &csid__v1__welcome__descriptor);
    if (welcome)
        daemon->max_frame_bytes = welcome->max_frame_bytes;
    else
        hang_up(daemon);
    return welcome != NULL;
}

void *ctl_ask(struct ctl_daemon *daemon, Csid__V1__Request__KindCase kind, void *request,
              const ProtobufCMessageDescriptor *answer)
{
    double deadline_s;
    if (!be_connected(daemon, &deadline_s) || !send_request(daemon, kind, request, NULL, deadline_s))
        return NULL;
    return answer_of(daemon, await_reply(daemon, deadline_s, NULL), answer);
}

Csid__V1__Committed *ctl_commit(struct ctl_daemon *daemon, Csid__V1__Commit *commit)
{
    CTL_SET(commit, sequence, 1); /* so that it is answered even when all is well */
    Csid__V1__Event event = CSID__V1__EVENT__INIT;
    event.kind_case = CSID__V1__EVENT__KIND_COMMIT;
    event.commit = commit;
    Csid__V1__Committed *committed = NULL;
    double deadline_s;
    if (!be_connected(daemon, &deadline_s) ||
        !send_request(daemon, CSID__V1__REQUEST__KIND_SYNC, NULL, &event, deadline_s) ||
        !await_reply(daemon, deadline_s, &committed))
        return NULL;
    if (committed && !committed->error)
        return committed;
    error_set(&daemon->call->error, "%s",
              committed && committed->error->text ? committed->error->text : "csid ignored the commit");
    return NULL;
}

bool ctl_follow(struct ctl_daemon *daemon, Csid__V1__Subscribe *subscription,
                bool (*handle)(void *context, const Csid__V1__DaemonFrame *frame), void *context)
{
    double deadline_s;
    if (!be_connected(daemon, &deadline_s) ||
        !send_request(daemon, CSID__V1__REQUEST__KIND_SUBSCRIBE, subscription, NULL, deadline_s))
        return false;
    for (size_t used = daemon->arena.used;; daemon->arena.used = used) {
        const Csid__V1__DaemonFrame *frame = receive(daemon, deadline_s);
        if (!frame || !is_accepted(daemon, frame))
            return false;
        if (frame->reply)
            deadline_s = INFINITY;
        if (!handle(context, frame))
            return true;
    }
}

bool ctl_with_daemon(struct ctl_call *call, bool (*body)(struct ctl_daemon *daemon))
{
    struct ctl_daemon daemon = {.call = call, .socket = -1};
    if (!wire_arena_init(&daemon.arena, ARENA_BYTES, &call->error))
        return false;
    bool done = body(&daemon);
    hang_up(&daemon);
    free(daemon.input);
    wire_arena_free(&daemon.arena);
    return done;
}

bool ctl_print_message(const void *message)
{
    return ctl_print_json(wire_to_json(message));
}
