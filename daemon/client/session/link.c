/* The socket, and the frames that go through it. Nothing here blocks. */
#include <errno.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "client/handle.h"
#include "client/wire/encode.h"

enum {
    READ_OCTETS = 64 << 10, /* bounds the work of one call */
    REQUEST_OVERHEAD = 64,
    FRAME_REQUEST = 2,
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
    link->in.start = link->in.end = link->out.start = link->out.end = link->frame = 0;
    link->wants_output = false;
}

bool client_is_replaced(const struct csid *csid)
{
    struct stat file;
    return stat(csid->link.path.text, &file) == 0 && file.st_ino != csid->link.inode;
}

void client_seal(struct csid *csid)
{
    struct client_link *link = &csid->link;
    if (link->frame == link->out.end)
        return;
    uint8_t *frame = link->out.data + link->frame;
    size_t size = link->out.end - link->frame - CLIENT_LENGTH_OCTETS;
    uint8_t *content = client_put_varint(frame, size);
    memmove(content, frame + CLIENT_LENGTH_OCTETS, size);
    link->frame = link->out.end = (size_t)(content - link->out.data) + size;
}

static uint8_t *put_octets(uint8_t *at, struct csid_bytes octets)
{
    return octets.size > 0 ? mempcpy(at, octets.data, octets.size) : at;
}

void client_put_request(struct csid *csid, uint64_t id, unsigned field, struct csid_bytes body,
                        struct csid_bytes tail)
{
    uint8_t head[16], number[16];
    size_t head_size = field ? (size_t)(client_put_head(head, field, body.size + tail.size) - head) : 0;
    size_t number_size = (size_t)(client_put_number(number, 1, id) - number);
    if (body.size > CLIENT_USUAL_FRAME)
        client_seal(csid);
    uint8_t *at = client_put_head(client_event_begin(csid), FRAME_REQUEST,
                                  head_size + body.size + tail.size + number_size);
    at = put_octets(put_octets(mempcpy(at, head, head_size), body), tail);
    /* Last, so that it wins over any id that a caller's own Request holds. */
    client_event_end(csid, mempcpy(at, number, number_size));
    client_seal(csid);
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
    struct client_buffer *out = &link->out;
    if (out->start == link->frame)
        return;
    ssize_t sent = send(link->socket, out->data + out->start, link->frame - out->start, MSG_NOSIGNAL);
    /* Reading finds out about a closed socket too, and first takes the answers that are still in it. */
    if (sent < 0 && errno != EAGAIN && errno != EINTR && errno != EPIPE && errno != ECONNRESET)
        lose_for(csid, strerror(errno));
    if (sent <= 0)
        return;
    out->start += (size_t)sent;
    if (out->start == out->end || out->start >= csid->options.queue_bytes) {
        memmove(out->data, out->data + out->start, out->end - out->start);
        out->end -= out->start;
        link->frame -= out->start;
        out->start = 0;
    }
}

/* Finds a reply's id without unpacking the rest. */
static uint64_t id_of(const uint8_t *at, const uint8_t *end)
{
    uint64_t key, value;
    while (client_get_varint(&at, end, &key) && client_get_varint(&at, end, &value)) {
        if (key == 1 << 3)
            return value;
        if (key % 8 == CLIENT_SIZED)
            at += MIN(value, (uint64_t)(end - at));
    }
    return 0;
}

static void keep_control_reply(struct csid *csid, uint64_t id, const uint8_t *data, size_t size)
{
    struct client_link *link = &csid->link;
    if (!link->waiting || id != client_request_id(CLIENT_CONTROL, link->calls))
        return; /* its caller gave up */
    link->waiting = false;
    link->reply = (struct csid_bytes){
        memcpy(client_take(client_arena_reset(&csid->answer), 1, size), data, size), size};
}

static bool take_answer(struct csid *csid, enum client_push kind, const uint8_t *data, size_t size)
{
    if (kind == CLIENT_COMMITTED) {
        const Csid__V1__Committed *committed = UNPACK(&csid->scratch, committed, data, size);
        if (committed)
            client_take_committed(csid, committed);
        return committed != NULL;
    }
    uint64_t id = id_of(data, data + size);
    if (id >= client_request_id(CLIENT_CONTROL, 0) && id < client_request_id(CLIENT_RESTORE, 0)) {
        keep_control_reply(csid, id, data, size);
        return true;
    }
    const Csid__V1__Reply *reply = UNPACK(&csid->scratch, reply, data, size);
    if (reply)
        (id < client_request_id(CLIENT_CONTROL, 0) ? client_take_reply : client_restore_reply)(csid, reply);
    return reply != NULL;
}

/* csid's reason for hanging up comes as a notice, which csid_open() has no way to deliver. */
static void take_dismissal(struct csid *csid, const uint8_t *data, size_t size)
{
    const Csid__V1__Notice *notice = UNPACK(&csid->scratch, notice, data, size);
    lose_for(csid, notice ? client_text(notice->text) : "it refused the connection");
}

static bool take_field(struct csid *csid, uint64_t field, const uint8_t *data, size_t size)
{
    size_t used = csid->scratch.used;
    bool good = true;
    if (field == CLIENT_COMMITTED || field == CLIENT_REPLY)
        good = take_answer(csid, (enum client_push)field, data, size);
    else if (field == CLIENT_NOTICE && csid->restore.phase == CLIENT_GREETING)
        take_dismissal(csid, data, size);
    else if (field < CLIENT_REPLY)
        client_keep_push(csid, (enum client_push)field, data, size);
    csid->scratch.used = used;
    return good;
}

static bool take_frame(struct csid *csid, const uint8_t *at, const uint8_t *end)
{
    enum {
        FIXED64 = 1,
        FIXED32 = 5
    };
    while (at < end && csid->link.socket >= 0) {
        uint64_t key, size;
        if (!client_get_varint(&at, end, &key))
            return false;
        uint64_t type = key % 8;
        if (type == FIXED64 || type == FIXED32)
            size = type == FIXED64 ? 8 : 4;
        else if (type > CLIENT_SIZED || !client_get_varint(&at, end, &size))
            return false;
        if (type == 0)
            continue;
        if (size > (uint64_t)(end - at) || (type == CLIENT_SIZED && !take_field(csid, key / 8, at, size)))
            return false;
        at += size;
    }
    return true;
}

static void take_frames(struct csid *csid)
{
    struct client_buffer *in = &csid->link.in;
    while (in->start < in->end) {
        const uint8_t *at = in->data + in->start, *end = in->data + in->end;
        uint64_t size;
        bool sized = client_get_varint(&at, end, &size);
        if (sized ? size > CLIENT_MAX_FRAME - 2 * READ_OCTETS : at < end) {
            lose_for(csid, "it sent a frame that is too long");
            return;
        }
        if (!sized || size > (uint64_t)(end - at))
            break;
        in->start = (size_t)(at - in->data) + size;
        if (!take_frame(csid, at, at + size))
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
