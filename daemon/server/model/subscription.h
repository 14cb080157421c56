/* What a client has subscribed to, and how far its pushes have got. */
#ifndef SERVER_MODEL_SUBSCRIPTION_H
#define SERVER_MODEL_SUBSCRIPTION_H

#include "core/ue_state/offers.h"
#include "shm/reader.h"

/* The members of a Subscribe request, as bits. */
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

/* The uplink grants among which offers or a plan are sought. */
struct grant_search {
    struct nr_search search;
    bool has_cell;
    uint32_t cell_id; /* the cell of the PUSCH */
};

/* The decisions that a client has yet to get: a ring in which each UE on a cell stands at most once. */
struct backlog {
    uint32_t *ue_cells; /* indices of struct shm_ue_cell */
    bool *listed;       /* by that index: whether it is in the ring */
    uint32_t capacity, first, count;
};

struct subscription {
    unsigned topics;     /* of enum topic */
    uint32_t lead_slots; /* how far ahead of a cell's latest slot its Schedules are pushed */
    struct grant_search offers;
    uint32_t *cells;   /* ids, ascending */
    size_t cell_count; /* 0 for all cells */
    /* By the cell's index in shared memory: the last slot whose Schedule was pushed; 0 before the first. */
    int64_t *last_pushed_slots;
    struct backlog backlog;
};

/* Allocates the arrays of a subscription whose `topics` and `cell_count` are set, and copies that many
 * `cell_ids`. Without memory it clears the subscription and returns false. */
bool subscription_init(struct subscription *subscription, const uint32_t *cell_ids,
                       const struct shm_reader *shm);

/* Frees its arrays, and leaves it subscribed to nothing. */
void subscription_clear(struct subscription *subscription);

/* Whether it includes any of these topics for this cell. */
bool subscription_covers(const struct subscription *subscription, unsigned topics, uint32_t cell_id);

#endif
