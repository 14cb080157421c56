/* The socket, and the frames that go through it. Nothing here blocks. */
#include <errno.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "client/handle.h"

enum {
    READ_OCTETS = 64 << 10, /* bounds the work of one call */
    REQUEST_OVERHEAD = 64,
};

static bool find_path(const struct csid *csid, struct runtime_path *path, struct error *error)
{
    *path = csid->path;
    return csid->options.path ||
           runtime_find(csid->options.phy ? RUNTIME_PHY : RUNTIME_SCHEDULER, path, error);
}

bool client_connect(struct csid *csid)
{
    struct client_link *link = &csid->link;
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!find_path(csid, &link->path, &link->cause))
        return false;
    memcpy(address.sun_path, link->path.text, sizeof address.sun_path);
    struct stat file;
    link->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (link->socket < 0 || stat(link->path.text, &file) != 0 ||
        connect(link->socket, (struct sockaddr *)&address, sizeof address) != 0) {
        error_set(&link->cause, "cannot reach csid at %s: %s", link->path.text, strerror(errno));
        client_disconnect(csid);
        return false;
    }
    link->inode = file.st_ino;
    if (link->poller >= 0)
        epoll_ctl(link->poller, EPOLL_CTL_ADD, link->socket, &(struct epoll_event){.events = EPOLLIN});
    return true;
}

void client_disconnect(struct csid *csid)
{
    struct client_link *link = &csid->link;
    if (link->socket >= 0) {
        /* A child process may hold a copy, which would keep it in the set. */
        if (link->poller >= 0)
            epoll_ctl(link->poller, EPOLL_CTL_DEL, link->socket, NULL);
        close(link->socket);
    }
    if (link->received >= 0)
        close(link->received);
    link->socket = link->received = -1;
    link->in.start = link->in.end = 0;
    link->out = (struct wire_queue){.data = link->out.data, .capacity = link->out.capacity};
    link->wants_output = false;
}

bool client_is_replaced(const struct csid *csid)
{
    struct stat file;
    return stat(csid->link.path.text, &file) == 0 && file.st_ino != csid->link.inode;
}

void client_put_request(struct csid *csid, uint64_t id, unsigned field, struct csid_bytes body,
                        struct csid_bytes tail)
{
    struct wire_out *out = client_event_begin(csid);
    uint8_t *request = put_begin(out, FIELD(ClientFrame, request));
    if (field)
        put_head(out, (struct wire_sized_field){field}, body.size + tail.size);
    put_raw(out, body.data, body.size);
    put_raw(out, tail.data, tail.size);
    put_uint(out, FIELD(Request, id), id); /* last, so that it wins over any id in a caller's own Request */
    put_end(out, request);
    client_event_end(csid);
    wire_queue_seal(&csid->link.out);
}

int client_check_size(struct csid *csid, size_t size)
{
    if (size + REQUEST_OVERHEAD <= csid->link.max_frame_bytes)
        return CSID_OK;
    return FAIL(csid, LIMIT, "the request has %zu octets: csid takes frames of %zu", size,
                csid->link.max_frame_bytes);
}

static void lose_for(struct csid *csid, const char *cause)
{
    error_set(&csid->link.cause, "csid at %s: %s", csid->link.path.text, cause);
    client_lose(csid);
}

void client_send(struct csid *csid)
{
    struct client_link *link = &csid->link;
    struct wire_queue *out = &link->out;
    if (wire_sealed(out) == 0)
        return;
    ssize_t sent = send(link->socket, out->data + out->start, wire_sealed(out), MSG_NOSIGNAL);
    /* Reading finds out about a closed socket too, and first takes the answers that are still in it. */
    if (sent < 0 && errno != EAGAIN && errno != EINTR && errno != EPIPE && errno != ECONNRESET)
        lose_for(csid, strerror(errno));
    if (sent > 0)
        wire_queue_sent(out, (size_t)sent);
}

static void keep_control_reply(struct csid *csid, uint64_t id, struct wire_span reply)
{
    struct client_link *link = &csid->link;
    if (!link->waiting || id != client_request_id(CLIENT_CONTROL, link->calls))
        return; /* its caller gave up */
    link->waiting = false;
    size_t size = wire_left(reply);
    link->reply =
        (struct csid_bytes){memcpy(wire_alloc(wire_arena_reset(&csid->answer), size), reply.at, size), size};
}

static bool take_committed(struct csid *csid, struct wire_span octets)
{
    const Csid__V1__Committed *committed = UNPACK(&csid->scratch, committed, octets, NULL);
    if (committed)
        client_take_committed(csid, committed);
    return committed != NULL;
}

static bool take_reply(struct csid *csid, struct wire_span octets)
{
    uint64_t id = 0;
    wire_find_uint(octets, FIELD_NUMBER(Reply, id), &id);
    if (id >= client_request_id(CLIENT_CONTROL, 0) && id < client_request_id(CLIENT_RESTORE, 0)) {
        keep_control_reply(csid, id, octets);
        return true;
    }
    const Csid__V1__Reply *reply = UNPACK(&csid->scratch, reply, octets, NULL);
    if (reply)
        (id < client_request_id(CLIENT_CONTROL, 0) ? client_take_reply : client_restore_reply)(csid, reply);
    return reply != NULL;
}

/* csid's reason for hanging up comes as a notice, which csid_open() has no way to deliver. */
static void take_dismissal(struct csid *csid, struct wire_span octets)
{
    const Csid__V1__Notice *notice = UNPACK(&csid->scratch, notice, octets, NULL);
    lose_for(csid, notice ? client_text(notice->text) : "it refused the connection");
}

static bool take_field(struct csid *csid, uint64_t number, struct wire_span octets)
{
    size_t used = csid->scratch.used;
    bool good = true;
    if (number == FIELD_NUMBER(DaemonFrame, reply))
        good = take_reply(csid, octets);
    else if (number == FIELD_NUMBER(DaemonFrame, committed))
        good = take_committed(csid, octets);
    else if (number == FIELD_NUMBER(DaemonFrame, notices) && csid->restore.phase == CLIENT_GREETING)
        take_dismissal(csid, octets);
    else if (number < FIELD_NUMBER(DaemonFrame, reply)) /* the higher numbers are of later releases */
        client_keep_push(csid, (uint32_t)number, octets);
    csid->scratch.used = used;
    return good;
}

static bool take_frame(struct csid *csid, struct wire_span frame)
{
    while (wire_left(frame) > 0 && csid->link.socket >= 0) {
        struct wire_field field;
        if (!wire_get_field(&frame, &field) ||
            ((field.tag & 7) == WIRE_SIZED && !take_field(csid, field.tag >> 3, field.octets)))
            return false;
    }
    return true;
}

static void take_frames(struct csid *csid)
{
    struct client_buffer *in = &csid->link.in;
    while (in->start < in->end) {
        struct wire_span input = {in->data + in->start, in->data + in->end}, frame;
        uint64_t size;
        bool sized = wire_get_varint(&input, &size);
        if (sized ? size > CLIENT_MAX_FRAME - 2 * READ_OCTETS : wire_left(input) > 0) {
            lose_for(csid, "it sent a frame that is too long");
            return;
        }
        if (!sized || !wire_get_octets(&input, size, &frame))
            break;
        in->start = (size_t)(frame.end - in->data);
        if (!take_frame(csid, frame))
            lose_for(csid, "it sent a frame that cannot be read");
    }
    if (in->start > 0) {
        memmove(in->data, in->data + in->start, in->end - in->start);
        in->end -= in->start;
        in->start = 0;
    }
}

static ssize_t receive_with_table(struct client_link *link)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
    struct msghdr message = {.msg_iov = &(struct iovec){link->in.data + link->in.end, READ_OCTETS},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = CMSG_LEN(sizeof(int))};
    ssize_t size = recvmsg(link->socket, &message, MSG_CMSG_CLOEXEC);
    struct cmsghdr *header = size > 0 ? CMSG_FIRSTHDR(&message) : NULL;
    if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_RIGHTS &&
        header->cmsg_len == CMSG_LEN(sizeof(int)))
        memcpy(&link->received, CMSG_DATA(header), sizeof(int));
    return size;
}

bool client_receive(struct csid *csid)
{
    struct client_link *link = &csid->link;
    if (link->socket < 0)
        return false;
    ssize_t size = csid->restore.phase == CLIENT_GREETING && link->received < 0
                       ? receive_with_table(link)
                       : recv(link->socket, link->in.data + link->in.end, READ_OCTETS, 0);
    if (size > 0) {
        link->in.end += (size_t)size;
        take_frames(csid);
    } else if (size == 0 || (errno != EAGAIN && errno != EINTR)) {
        lose_for(csid, size == 0 ? "it closed the connection" : strerror(errno));
    }
    return size == READ_OCTETS;
}
