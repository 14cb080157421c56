/* The connection to csid: its frames, its restoration after a restart, and the events that come of both. */
#ifndef CLIENT_SESSION_SESSION_H
#define CLIENT_SESSION_SESSION_H

#include <sys/types.h>

#include "client/csid.h"
#include "csid/v1/csid.pb-c.h"
#include "shm/reader.h"
#include "wire/make.h"
#include "wire/queue.h"
#include "wire/read.h"

#define REQUEST(kind) CSID__V1__REQUEST__KIND_##kind
#define REPLY(kind) CSID__V1__REPLY__KIND_##kind

enum {
    CLIENT_MAX_REQUEST = 4 << 20, /* octets; csid's own limit is usually lower */
    CLIENT_MAX_FRAME = 8 << 20,   /* from csid; it also bounds a snapshot that goes back */
    CLIENT_WINDOW = 64, /* unanswered changes or imports: enough to keep csid busy, and few to queue behind */
};

/* The top bits of a request's id say who waits for the reply. The rest is theirs. */
enum client_asker {
    CLIENT_JOURNAL,
    CLIENT_CONTROL,
    CLIENT_RESTORE,
};

static inline uint64_t client_request_id(enum client_asker asker, uint64_t number)
{
    return (uint64_t)asker << 60 | number;
}

/* A mapping of the shared memory. */
struct client_table {
    void *base;
    size_t size;
    struct shm_reader reader;
};

struct client_buffer {
    uint8_t *data;
    size_t start, end;
};

/* ---- link.c: the socket ---- */

struct client_link {
    int socket;   /* -1 while there is none */
    int received; /* the table's descriptor, until it is mapped */
    struct runtime_path path;
    ino_t inode; /* of the socket's file */
    struct client_buffer in;
    struct wire_queue out;
    size_t max_frame_bytes;

    int poller, timer; /* once csid_fd() has been called */
    uint64_t next_tick_ms;
    bool wants_output;

    uint64_t calls; /* the number of the newest CONTROL request */
    bool waiting;
    struct csid_bytes reply; /* to it, in the handle's `answer` */

    struct error cause; /* of the outage */
};

bool client_connect(struct csid *csid);
void client_disconnect(struct csid *csid);

/* Whether the socket's path now leads to another daemon. */
bool client_is_replaced(const struct csid *csid);

/* Given room, ends the frame with a Request whose `field` holds `body` and then `tail`. With a field of 0
 * they are the Request's own. */
void client_put_request(struct csid *csid, uint64_t id, unsigned field, struct csid_bytes body,
                        struct csid_bytes tail);

/* Refuses a body that csid would hang up on. */
int client_check_size(struct csid *csid, size_t size);

/* Each makes at most one system call, unless the connection is lost. Sending takes only sealed frames;
 * receiving hands on what it reads, and returns whether more may be waiting. */
void client_send(struct csid *csid);
bool client_receive(struct csid *csid);

/* ---- restore.c ---- */

enum client_phase {
    CLIENT_DOWN,
    CLIENT_GREETING,
    CLIENT_CELLS,
    CLIENT_OTHER_CELLS, /* waits for those of other clients */
    CLIENT_UES,
    CLIENT_OTHER_UES,
    CLIENT_REPLAY, /* of the journal */
    CLIENT_SYNCING,
    CLIENT_UP,
};

struct client_restore {
    enum client_phase phase;
    bool stalled;             /* connected, but without a heartbeat */
    bool was_up;              /* as far as outages are counted */
    bool table_is_live;       /* the handle's table is that of the daemon it is connected to */
    struct client_table next; /* otherwise this is, until the switch */
    uint64_t instance;
    uint32_t client;

    uint64_t retry_ms; /* when to connect again, or to look for another daemon */
    uint64_t beat, beat_seen_ms;
    uint32_t silence_ms;

    uint32_t cursor; /* within the phase */
    uint64_t last_ue;
    bool within_chain; /* the UEs of the chain at `cursor` are done up to `last_ue` */
    uint32_t links_seen;
    uint64_t progress_ms;

    uint32_t asked, answered;
    struct client_question {
        unsigned field;
        uint64_t subject; /* a UE or a cell */
    } questions[CLIENT_WINDOW];
};

enum csid_connection client_connection(const struct csid *csid);

/* Watches the heartbeat, and connects when it is time. */
void client_watch(struct csid *csid);

/* Queues what is next in a restoration, and what waits in the journal. */
void client_pump(struct csid *csid);

/* Queues a cell's time, which is so many slots after the one before, or counts it as dropped. */
struct client_cell;
void client_queue_slot(struct csid *csid, struct client_cell *cell, uint32_t advanced);

/* Ends the connection, if there is one; `link.cause` says why. */
void client_lose(struct csid *csid);

void client_restore_reply(struct csid *csid, const Csid__V1__Reply *reply);
void client_unmap(struct client_table *table);

/* ---- events.c ---- */

struct client_events {
    struct client_buffer pushes; /* still encoded */
    struct client_result *first, *last;
    struct wire_arena arena; /* of the last event */
    enum csid_connection told;
    bool drained; /* the socket was read to its end for the events now being polled */
    bool rulings;
    struct csid_bytes subscription; /* a Subscribe, in the journal's memory */
};

/* Copies a push for csid_poll(). `field` is its number in DaemonFrame. */
void client_keep_push(struct csid *csid, uint32_t field, struct wire_span octets);

/* Takes it over. */
void client_deliver(struct csid *csid, struct client_result *result);

/* ---- wait.c: all that blocks ---- */

enum client_patience {
    CLIENT_WHILE_CONNECTED,
    CLIENT_THROUGH_OUTAGES,
};

/* Flushes, and serves the connection until `done`. CSID_OK, CSID_ERR_DOWN or CSID_ERR_TIMEOUT. */
int client_await(struct csid *csid, bool (*done)(const struct csid *), enum client_patience patience,
                 uint64_t deadline_ms);

uint64_t client_deadline(const struct csid *csid);

/* A CONTROL call with the message of one kind of request, which may lie in `scratch`. `*reply` is of the kind
 * expected, and lies in `answer`. */
int client_call(struct csid *csid, unsigned request, const void *message, unsigned expected,
                const Csid__V1__Reply **reply);

/* Ends a call whose answer has been converted. */
int client_answered(struct csid *csid, size_t result);

/* Keeps csid_fd() in step with the connection. */
void client_tend_poller(struct csid *csid);

/* The code for a refusal by csid. */
static inline int client_result_of(const Csid__V1__Error *error)
{
    if (!error)
        return CSID_OK;
    int code = (int)error->code;
    return code > 0 && code < -CSID_ERR_DOWN ? -code : CSID_ERR_INVALID;
}

static inline const char *client_text(const char *text)
{
    return text ? text : "";
}

#endif
