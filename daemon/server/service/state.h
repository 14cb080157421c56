/* What a service and its peers hold. Private to this folder. */
#ifndef SERVER_SERVICE_STATE_H
#define SERVER_SERVICE_STATE_H

#include "core/config/ue.h"
#include "core/core.h"
#include "core/query/status.h"
#include "core/ue_state/offers.h"
#include "core/ue_state/plan.h"
#include "server/service/service.h"
#include "wire/queue.h"
#include "wire/read.h"

enum {
    SERVICE_MAX_NAME = 63,
};

enum topic {
    TOPIC_DECISIONS = 1,
    TOPIC_DETAILS = 2,
    TOPIC_RECEIVED = 4,
    TOPIC_PRECODERS = 8,
    TOPIC_FIXED_POINT = 16,
    TOPIC_NOTICES = 32,
    TOPIC_OCCASIONS = 64,
    TOPIC_SIGNALS = 128,
    TOPIC_OFFERS = 256,
    TOPIC_SCHEDULES = TOPIC_OCCASIONS | TOPIC_SIGNALS,
};

/* The grants that a scheduler asks about. */
struct grant_search {
    struct nr_search search;
    bool has_cell;
    uint32_t cell_id; /* that the DCI schedules */
};

struct subscription {
    unsigned topics;
    uint32_t lead_slots;
    struct grant_search offers;
    uint32_t *cells; /* ascending */
    size_t cell_count;
    /* By the cell's position in the table: the last slot whose Schedule was pushed; 0 before the first. */
    int64_t *scheduled;
};

/* The links whose decisions a peer has yet to get, each once, in a ring. */
struct backlog {
    uint32_t *ue_cells;
    bool *listed;
    uint32_t capacity, first, count;
};

struct service_peer {
    struct service *service;
    struct service_peer *next;
    struct service_peer *next_subscriber;
    uint32_t client;
    enum runtime_socket socket;
    bool greeted, wants_table, overrun;
    bool stalled; /* its queue is full: no push is built for it until it reads */
    Csid__V1__Hello__BitOrder bit_order;
    size_t fed;            /* octets of a frame that is served in slices; 0 between frames */
    size_t request_at;     /* the offset of that frame's request, or its size */
    size_t before_more;    /* octets to send before the next decisions are written */
    uint64_t dropped;      /* pushes, since it was last told */
    bool searching;        /* its request is a search for offers or for a plan, which needs more slices */
    struct search *search; /* NULL until its first such request */
    struct wire_queue queue;
    struct subscription subscription;
    struct backlog backlog;
    char name[SERVICE_MAX_NAME + 1];
};

struct service {
    struct core *core;
    const struct shm_reader *table;
    struct service_limits limits;
    struct service_settings settings;
    struct log *log;
    struct recorder *recorder;
    void *own_region;
    uint64_t instance, started_ms, now_ms;
    struct service_peer *peers, *subscribers;
    unsigned topics;           /* of any subscriber */
    uint64_t *last_slot_ms;    /* by the cell's position in the table */
    struct wire_arena in;      /* what peers sent */
    struct wire_arena scratch; /* for the event or request that is being served */
    uint64_t counters[SERVICE_COUNTER_COUNT];
};

static inline int64_t service_cell_now(const struct shm_cell *cell)
{
    return atomic_load_explicit(&cell->now, memory_order_relaxed);
}

#endif
