/* A cell, and the lists that it keeps for its UEs. */
#ifndef CORE_MODEL_CELL_H
#define CORE_MODEL_CELL_H

#include "base/hash.h"
#include "core/model/cell_setup.h"
#include "core/model/state.h"
#include "core/model/technology.h"
#include "shm/time.h"

/* A periodic or semi-persistent signal that some of a cell's UEs expect until further notice. */
struct core_registered_signal {
    struct core_signal signal;
    uint32_t users;
    uint16_t next; /* in its bucket, or among the free */
};

LIST_HEAD(core_expectations, core_expectation);

/* The bulk of a cell. It lies apart, so that the cells themselves share a few pages. */
struct core_cell_lists {
    struct core_expectations expected[CORE_SLOT_RING]; /* by slot, modulo the ring's size */
    struct core_freed_rnti {
        int64_t until;
        uint32_t rnti; /* 0 for every RNTI that shares this element */
    } freed[CORE_FREED_RNTIS];
    uint16_t registry_used, registry_free;
    uint16_t registry_buckets[SHM_CALENDAR_BUCKETS];
    struct core_registered_signal registry[]; /* used from index 1 */
};

/* A slot with nothing due reads only the first two cache lines, which end with the counters of slots. */
struct core_cell {
    _Alignas(CORE_CACHE_LINE) uint32_t id;
    unsigned mu;
    int64_t now;
    uint32_t expecting;   /* how many expectations are in `lists` */
    bool anchored;        /* it has been told a time, so `now` means something */
    bool started;         /* it has had a slot */
    struct shm_cell *shm; /* NULL if unused */
    LIST_HEAD(, core_pending_change) pending_changes;
    TAILQ_HEAD(, core_early_uci) early_uci; /* in the order of arrival */
    /* A bit for each slot of the calendar's cycle: clear only if the calendar is sure to list no UE there. */
    uint64_t listed[SHM_CALENDAR_SLOTS / 64];
    struct core_counters counters;
    SLIST_ENTRY(core_cell) in_chain;
    const struct core_technology *technology;
    struct core_phy *phy; /* NULL without tables */
    uint32_t index;
    uint32_t ue_count;
    struct core_cell_setup setup; /* with its own copy of `origin`, and without `phy.intended` */
    struct core_cell_lists *lists;
};

/* The cells whose ids have the same hash as this one. Only the high bits of an id are mixed, so that cells
 * with consecutive ids share cache lines. */
static inline struct core_cell_list *core_cell_chain(const struct core *core, uint32_t cell_id)
{
    uint32_t chain = (cell_id + hash_below(cell_id / CORE_MAX_CELLS, CORE_MAX_CELLS)) % CORE_MAX_CELLS;
    return (struct core_cell_list *)&core->cells_by_id[chain];
}

/* NULL, with the cause, if there is no such cell. */
static inline struct core_cell *core_find_cell(const struct core *core, uint32_t cell_id, struct error *error)
{
    struct core_cell *cell;
    SLIST_FOREACH (cell, core_cell_chain(core, cell_id), in_chain)
        if (cell->id == cell_id)
            return cell;
    error_set(error, "cell %u: there is no such cell", cell_id);
    return NULL;
}

/* Counts an input that was refused. `cell` is NULL if it named no known cell. */
static inline void core_count_refusal(struct core *core, struct core_cell *cell, enum core_counter counter)
{
    (cell ? &cell->counters : &core->other)->of[counter]++;
}

#endif
