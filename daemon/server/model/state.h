/* The state of a service, and of its peers: the clients that are connected to it. */
#ifndef SERVER_MODEL_STATE_H
#define SERVER_MODEL_STATE_H

#include "base/runtime.h"
#include "core/config/ue.h"
#include "core/query/status.h"
#include "csid/v1/csid.pb-c.h"
#include "server/log.h"
#include "server/model/counters.h"
#include "server/model/parameters.h"
#include "server/model/subscription.h"
#include "wire/queue.h"
#include "wire/read.h"

#include <sys/queue.h>

struct service_peer {
    struct service *service;
    LIST_ENTRY(service_peer) in_peers;
    SLIST_ENTRY(service_peer) in_subscribers;
    uint32_t client; /* its number in Welcome, in the CSI state and in the log */
    enum runtime_socket socket;
    bool greeted;   /* it has said Hello */
    bool wants_shm; /* the next write to its socket must pass the descriptor of the shared memory */
    bool overrun;   /* an answer did not fit its queue: the connection must end */
    bool stalled;   /* its queue is full: no push is built for it until it reads */
    bool searching; /* its request is a search for offers or for a plan, which needs more slices */
    Csid__V1__Hello__BitOrder bit_order;
    size_t served_octets;         /* of a frame that is being served in slices; 0 between frames */
    size_t request_offset;        /* where that frame's request starts; the frame's size if it has none */
    size_t octets_before_backlog; /* to be sent before more decisions of the backlog are written */
    uint64_t dropped;             /* pushes that it has lost, and has not yet been told of */
    struct search *search;        /* NULL until its first request for offers or for a plan */
    struct wire_queue queue;      /* its output */
    struct subscription subscription;
    char name[SERVICE_MAX_NAME + 1];
};

struct service {
    struct core *core;
    const struct shm_reader *shm; /* what the core publishes */
    struct service_limits limits;
    struct service_settings settings;
    struct log *log;           /* may be NULL */
    struct recorder *recorder; /* may be NULL */
    void *own_region;          /* the memory behind `shm`, if the service mapped it itself */
    uint64_t instance, started_ms, now_ms;
    LIST_HEAD(, service_peer) peers;
    SLIST_HEAD(, service_peer) subscribers; /* the peers that have any topic */
    unsigned topics;                        /* of all subscribers together */
    /* By the cell's index in shared memory: `now_ms` + 1 at its latest Slot; 0 before the first. */
    uint64_t *last_slot_ms;
    struct wire_arena unpacked; /* the message of the event or request that is being served */
    struct wire_arena scratch;  /* working memory for that event or request */
    uint64_t counters[SERVICE_COUNTER_COUNT];
};

/* The cell's latest slot; SHM_NO_SLOT before its first. */
static inline int64_t service_cell_now(const struct shm_cell *cell)
{
    return atomic_load_explicit(&cell->now, memory_order_relaxed);
}

/* An encoder over all the scratch memory that is free. Nothing may be allocated while it is in use. */
static inline struct wire_out service_scratch_out(struct service *service)
{
    struct wire_arena *scratch = &service->scratch;
    return wire_out_of(scratch->base + scratch->used, scratch->size - scratch->used);
}

/* The message that set the cell up, in the arena `unpacked`. NULL only if that is full. */
static inline Csid__V1__Cell *service_unpack_cell(struct service *service,
                                                  const struct core_cell_status *cell)
{
    return UNPACK(&service->unpacked, cell, wire_span_of(cell->origin.data, cell->origin.size), NULL);
}

/* Walks the UEs from a `cursor` that starts at 0. False after the last. */
static inline bool service_next_ue(const struct service *service, uint32_t *cursor, struct core_ue_status *ue)
{
    uint64_t ue_id;
    return core_next_ue(service->core, cursor, &ue_id) &&
           core_ue_status(service->core, ue_id, ue, NULL) == CORE_OK;
}

#endif
