#include "client/connection.h"

#include <errno.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "client/failure.h"

enum {
    READ_OCTETS = 64 << 10, /* bounds the work of one call */
    REQUEST_OVERHEAD = 64,  /* octets that a frame needs around a request's body */
};

bool client_connect(struct client_connection *connection)
{
    const struct csid_options *options = connection->options;
    struct runtime_path *path = &connection->path;
    if (!options->path &&
        !runtime_find(options->phy ? RUNTIME_PHY : RUNTIME_SCHEDULER, path, &connection->cause))
        return false;
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    memcpy(address.sun_path, path->text, sizeof address.sun_path);
    struct stat file;
    connection->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (connection->socket < 0 || stat(path->text, &file) != 0 ||
        connect(connection->socket, (struct sockaddr *)&address, sizeof address) != 0) {
        error_set(&connection->cause, "cannot reach csid at %s: %s", path->text, strerror(errno));
        client_disconnect(connection);
        return false;
    }
    connection->inode = file.st_ino;
    if (connection->epoll >= 0)
        epoll_ctl(connection->epoll, EPOLL_CTL_ADD, connection->socket,
                  &(struct epoll_event){.events = EPOLLIN});
    return true;
}

void client_close_shm_descriptor(struct client_connection *connection)
{
    if (connection->shm_descriptor >= 0)
        close(connection->shm_descriptor);
    connection->shm_descriptor = -1;
}

void client_disconnect(struct client_connection *connection)
{
    if (connection->socket >= 0) {
        /* A child process may hold a copy of the socket, which would keep it in the set. */
        if (connection->epoll >= 0)
            epoll_ctl(connection->epoll, EPOLL_CTL_DEL, connection->socket, NULL);
        close(connection->socket);
    }
    client_close_shm_descriptor(connection);
    connection->socket = -1;
    connection->in.start = connection->in.end = 0;
    connection->out = (struct wire_queue){.data = connection->out.data, .capacity = connection->out.capacity};
    connection->polls_output = false;
}

bool client_is_replaced(const struct client_connection *connection)
{
    struct stat file;
    return stat(connection->path.text, &file) == 0 && file.st_ino != connection->inode;
}

bool client_set_broken(struct client_connection *connection, const char *what)
{
    return refuse(&connection->cause, "csid at %s: %s", connection->path.text, what);
}

void client_queue_request(struct client_connection *connection, uint64_t id, unsigned field,
                          struct csid_bytes body, struct csid_bytes tail)
{
    struct wire_out *out = client_field_begin(connection);
    uint8_t *request = put_begin(out, FIELD(ClientFrame, request));
    if (field)
        put_head(out, (struct wire_sized_field){field}, body.size + tail.size);
    put_raw(out, body.data, body.size);
    put_raw(out, tail.data, tail.size);
    put_uint(out, FIELD(Request, id), id); /* last, so that it wins over any id in a caller's own Request */
    put_end(out, request);
    client_field_end(connection);
    wire_queue_seal(&connection->out);
}

int client_check_size(const struct client_connection *connection, size_t size, struct error *error)
{
    if (size + REQUEST_OVERHEAD <= connection->max_frame_bytes)
        return CSID_OK;
    return FAIL(error, LIMIT, "the request has %zu octets: csid takes frames of %zu", size,
                connection->max_frame_bytes);
}

bool client_send(struct client_connection *connection)
{
    struct wire_queue *out = &connection->out;
    if (wire_sealed(out) == 0)
        return true;
    ssize_t sent = send(connection->socket, out->data + out->start, wire_sealed(out), MSG_NOSIGNAL);
    if (sent > 0)
        wire_queue_sent(out, (size_t)sent);
    /* A closed socket is left for client_receive() to find, after the answers that are still in it. */
    if (sent >= 0 || errno == EAGAIN || errno == EINTR || errno == EPIPE || errno == ECONNRESET)
        return true;
    return client_set_broken(connection, strerror(errno));
}

static ssize_t receive_with_descriptor(struct client_connection *connection)
{
    _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
    struct msghdr message = {.msg_iov =
                                 &(struct iovec){connection->in.data + connection->in.end, READ_OCTETS},
                             .msg_iovlen = 1,
                             .msg_control = control,
                             .msg_controllen = CMSG_LEN(sizeof(int))};
    ssize_t size = recvmsg(connection->socket, &message, MSG_CMSG_CLOEXEC);
    struct cmsghdr *header = size > 0 ? CMSG_FIRSTHDR(&message) : NULL;
    if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_RIGHTS &&
        header->cmsg_len == CMSG_LEN(sizeof(int)))
        memcpy(&connection->shm_descriptor, CMSG_DATA(header), sizeof(int));
    return size;
}

bool client_receive(struct client_connection *connection, bool expects_welcome, bool *more)
{
    *more = false;
    if (connection->socket < 0)
        return true;
    struct client_buffer *in = &connection->in;
    client_buffer_compact(in);
    ssize_t size = expects_welcome && connection->shm_descriptor < 0
                       ? receive_with_descriptor(connection)
                       : recv(connection->socket, in->data + in->end, READ_OCTETS, 0);
    if (size == 0)
        return client_set_broken(connection, "it closed the connection");
    if (size < 0)
        return errno == EAGAIN || errno == EINTR || client_set_broken(connection, strerror(errno));
    in->end += (size_t)size;
    *more = size == READ_OCTETS;
    return true;
}

enum client_frame_status client_next_frame(struct client_connection *connection, struct wire_span *frame)
{
    struct client_buffer *in = &connection->in;
    struct wire_span input = {in->data + in->start, in->data + in->end};
    uint64_t size;
    bool has_size = wire_get_varint(&input, &size);
    if (has_size ? size > CLIENT_MAX_FRAME - 2 * READ_OCTETS : wire_left(input) > 0) {
        client_set_broken(connection, "it sent a frame that is too long");
        return CLIENT_FRAME_TOO_LONG;
    }
    if (!has_size || !wire_get_octets(&input, size, frame))
        return CLIENT_FRAME_NONE;
    in->start = (size_t)(frame->end - in->data);
    return CLIENT_FRAME_READ;
}
