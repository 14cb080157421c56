/* The socket to csid, and the frames that go through it. Nothing here blocks, or looks into what it receives.
 * A function that finds the connection broken says so and sets `cause`; its caller then disconnects. */
#ifndef CLIENT_CONNECTION_H
#define CLIENT_CONNECTION_H

#include <assert.h>
#include <sys/types.h>
#include <time.h>

#include "base/runtime.h"
#include "client/csid.h"
#include "csid/v1/csid.pb-c.h"
#include "wire/queue.h"

/* A request's field number in Request, and a reply's in Reply. */
#define REQUEST(kind) CSID__V1__REQUEST__KIND_##kind
#define REPLY(kind) CSID__V1__REPLY__KIND_##kind

enum {
    CLIENT_MAX_REQUEST = 4 << 20, /* octets; csid's own limit is usually lower */
    CLIENT_MAX_FRAME = 8 << 20,   /* octets of a frame from csid, and so of a snapshot that is sent back */
    CLIENT_NAME_OCTETS = 64,      /* of csid_options.name, with its terminator */
    CLIENT_WINDOW = 64, /* unanswered changes or imports: enough to keep csid busy, and few to queue behind */
};

/* The top four bits of a request's id say which part of the library waits for the reply. */
enum client_requester {
    CLIENT_JOURNAL,
    CLIENT_CONTROL,
    CLIENT_RESTORE,
};

static inline uint64_t client_request_id(enum client_requester requester, uint64_t number)
{
    return (uint64_t)requester << 60 | number;
}

static inline uint64_t client_requester_of(uint64_t id)
{
    return id >> 60;
}

/* The octets from `start` to `end` have not been read yet. */
struct client_buffer {
    uint8_t *data;
    size_t start, end;
};

/* Moves the unread octets to the start of the buffer. */
static inline void client_buffer_compact(struct client_buffer *buffer)
{
    if (buffer->start == 0)
        return;
    memmove(buffer->data, buffer->data + buffer->start, buffer->end - buffer->start);
    buffer->end -= buffer->start;
    buffer->start = 0;
}

struct client_connection {
    const struct csid_options *options;
    int socket;               /* -1 while there is none */
    int shm_descriptor;       /* comes with csid's Welcome; -1 before, and once the memory is mapped */
    struct runtime_path path; /* options->path, or where the socket was last found */
    ino_t inode;              /* of the socket's file */
    struct client_buffer in;  /* CLIENT_MAX_FRAME octets */
    struct wire_queue out;

    /* From the last Welcome. */
    uint64_t instance;  /* differs between runs of the daemon */
    uint32_t client_id; /* csid's number for this connection */
    size_t max_frame_bytes;

    int epoll;         /* the set that csid_fd() returned, which holds the socket; -1 before that call */
    bool polls_output; /* the set also waits for the socket to become writable */

    struct error cause; /* why the connection was last lost, or could not be made */
};

/* The monotonic clock by which timeouts, retries and heartbeats are measured. */
static inline uint64_t client_clock_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

/* False, with the cause, if csid cannot be reached. */
bool client_connect(struct client_connection *connection);

/* Closes the socket, if there is one, and discards all that was queued in either direction. */
void client_disconnect(struct client_connection *connection);

void client_close_shm_descriptor(struct client_connection *connection);

/* Whether the socket's path now leads to another daemon. */
bool client_is_replaced(const struct client_connection *connection);

/* Sets the cause to "csid at PATH: what", and returns false. */
bool client_set_broken(struct client_connection *connection, const char *what);

/* Whether the queue to csid takes another event or request. One of any size then fits. */
static inline bool client_can_queue(const struct client_connection *connection)
{
    return wire_queued(&connection->out) < connection->options->queue_bytes;
}

/* Encode one field of a ClientFrame between these two calls, after client_can_queue() has allowed it. */
static inline struct wire_out *client_field_begin(struct client_connection *connection)
{
    return wire_queue_begin(&connection->out, CLIENT_MAX_FRAME);
}

static inline void client_field_end(struct client_connection *connection)
{
    bool queued = wire_queue_end(&connection->out);
    assert(queued);
    (void)queued;
}

/* Queues a Request, which ends the frame. Its field number `field` holds the encoded `body` followed by
 * `tail`. With a `field` of 0, those two are fields of the Request itself. */
void client_queue_request(struct client_connection *connection, uint64_t id, unsigned field,
                          struct csid_bytes body, struct csid_bytes tail);

/* CSID_ERR_LIMIT for a request so large that csid would hang up on it; otherwise CSID_OK. */
int client_check_size(const struct client_connection *connection, size_t size, struct error *error);

/* Sends the frames that have been ended, in at most one system call. False if the connection is broken. */
bool client_send(struct client_connection *connection);

/* Reads once from the socket, and sets `more` if it may hold more. False if the connection is broken. With
 * `expects_welcome` it also accepts the descriptor of the shared memory. */
bool client_receive(struct client_connection *connection, bool expects_welcome, bool *more);

enum client_frame_status {
    CLIENT_FRAME_READ,
    CLIENT_FRAME_NONE,     /* no whole frame is left: receive again */
    CLIENT_FRAME_TOO_LONG, /* the connection is broken */
};

/* The next DaemonFrame that has been received, still encoded. It is good until the next call. */
enum client_frame_status client_next_frame(struct client_connection *connection, struct wire_span *frame);

#endif
