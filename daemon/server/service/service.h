/* The protocol, served from one core: frames go in and frames come out. It has no sockets and no clock, so
 * the daemon, a replay and the tests all run the same code. Events never allocate. */
#ifndef SERVER_SERVICE_SERVICE_H
#define SERVER_SERVICE_SERVICE_H

#include "base/runtime.h"
#include "core/config/cell.h"
#include "core/core.h"
#include "core/query/status.h"
#include "core/slot.h"
#include "csid/v1/csid.pb-c.h"
#include "server/log.h"

enum {
    SERVICE_VERSION = 1,
    SERVICE_MAX_CELLS = 1024,
    SERVICE_MAX_EVENTS = 16384,     /* in one frame */
    SERVICE_MAX_JER_VALUES = 32768, /* in one request */
    SERVICE_MAX_CONNECTIONS = 1024, /* on one socket */
    SERVICE_MIN_FRAME_BYTES = 256 << 10,
    SERVICE_MAX_FRAME_BYTES = 2 << 20, /* the memory for answers is sized by it */
    SERVICE_OWN_CLIENT = 0,            /* the daemon itself */
};

struct service;
struct service_peer;
struct recorder;

/* Fixed for the life of a service. */
struct service_limits {
    struct core_limits core;
    uint32_t frame_bytes; /* in either direction */
    uint32_t queue_bytes; /* that may wait for a peer before it loses pushes, and its own frames wait */
    uint32_t heartbeat_ms;
};

struct service_settings {
    struct core_settings core;
    uint32_t silence_ms;         /* a slot after so long without one counts as a restart; 0 for never */
    bool disable_faulty_reports; /* for changes to UEs that do not say */
    bool one_controller;         /* also for UEs that name their own: for comparisons in a replay */
};

void service_defaults(struct service_limits *limits, struct service_settings *settings);

struct service_setup {
    const struct service_limits *limits; /* that core_check_settings() has passed */
    const struct service_settings *settings;
    void *region; /* for the table, as core_new takes it; NULL if nobody else reads it */
    uint64_t instance;
    uint64_t now_ms; /* here and below: of any clock that never goes back */
    struct log *log; /* may be NULL */
};

/* NULL, with the cause. */
struct service *service_new(const struct service_setup *setup, struct error *error);

/* Closes its peers. Accepts NULL. */
void service_free(struct service *service);

bool service_set_settings(struct service *service, const struct service_settings *settings,
                          struct error *error);

/* For the heartbeat, and for questions. */
struct core *service_core(const struct service *service);

/* From now on all input goes to `recorder` too, or nowhere if that is NULL. It first gets the settings and,
 * if the service is in use, what it takes to set up its peers, cells and UEs again. */
void service_record(struct service *service, struct recorder *recorder);

/* A connection, which `client` names in Welcome, facts and logs. NULL when out of memory. */
struct service_peer *service_open(struct service *service, uint32_t client, enum runtime_socket socket);
void service_close(struct service_peer *peer);

/* NULL if no such peer is open. */
struct service_peer *service_find_peer(const struct service *service, uint32_t client);

/* Serves one ClientFrame, given without its length. Any peer may have output afterwards. */
void service_feed(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms);

/* The same in slices, between which other peers may be served. Returns false while some of the frame is left:
 * the peer's next call must then bring the same frame. A slice is a few events, or the request. */
bool service_feed_slice(struct service_peer *peer, const uint8_t *frame, size_t size, uint64_t now_ms);

/* Serves a request of the caller's own, whose reply is dropped. `warnings` may be NULL. */
bool service_call(struct service_peer *peer, const Csid__V1__Request *request,
                  const struct warnings *warnings, struct error *error);

/* Sets up the cells and UEs of `service` in another, empty one, through a peer of that. Without `all_ues`,
 * only as many UEs as leave no cell empty that has some. */
bool service_copy(struct service *service, struct service_peer *to, bool all_ues, struct error *error);

/* Tells a peer why its connection is about to end. */
void service_dismiss(struct service_peer *peer, Csid__V1__Error__Code code, const char *text);

/* DaemonFrames with their lengths, good until the service is next called. Ask again once all is sent: a slow
 * reader's decisions are written only then, so that it gets the newest. */
struct core_bytes service_output(struct service_peer *peer);
void service_sent(struct service_peer *peer, size_t size);

enum service_peer_flag {
    SERVICE_BEHIND = 1,      /* feed it nothing until more of its output is sent */
    SERVICE_OVERRUN = 2,     /* an answer found no room: end the connection, so that the peer starts anew */
    SERVICE_WANTS_TABLE = 4, /* until some output is sent, which should bring the descriptor */
    SERVICE_HAS_MORE = 8,    /* than service_output() has given so far */
    SERVICE_UNGREETED = 16,  /* it has not said Hello */
    SERVICE_HAS_OUTPUT = 32, /* octets wait in its queue */
};

unsigned service_peer_flags(const struct service_peer *peer);
size_t service_peer_queued(const struct service_peer *peer);

/* X(NAME, family, outcome, help), as in core/counters.h. */
#define SERVICE_COUNTERS(X)                                                                                  \
    X(FRAMES_SERVED, "frames", "served", "Frames from clients")                                              \
    X(FRAMES_REFUSED, "frames", "refused", "")                                                               \
    X(EVENTS_ACCEPTED, "events", "accepted", "Slots, UCI, HARQ feedback and commits")                        \
    X(EVENTS_REFUSED, "events", "refused", "")                                                               \
    X(REQUESTS_SERVED, "requests", "served", "Requests")                                                     \
    X(REQUESTS_REFUSED, "requests", "refused", "")                                                           \
    X(PUSHES_QUEUED, "pushes", "queued", "Messages that clients did not ask for one by one")                 \
    X(PUSHES_DROPPED, "pushes", "dropped", "")

enum service_counter {
#define X(NAME, family, outcome, help) SERVICE_##NAME,
    SERVICE_COUNTERS(X)
#undef X
    SERVICE_COUNTER_COUNT
};

struct service_counter_name {
    const char *family, *outcome, *help;
    const char *name; /* in Status */
};

extern const struct service_counter_name service_core_counter_names[CORE_COUNTER_COUNT];
extern const struct service_counter_name service_counter_names[SERVICE_COUNTER_COUNT];

/* By enum service_counter. */
const uint64_t *service_counters(const struct service *service);

/* The name that its user gave the cell, or "". Good until the service is next called. */
const char *service_cell_name(struct service *service, const struct core_cell_status *cell);

/* Of this process; 0 if the system does not say. */
uint64_t service_resident_bytes(void);

#endif
