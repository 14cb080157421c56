/* The state of a whole core. Code outside core/ sees only a pointer to it. */
#ifndef CORE_MODEL_STATE_H
#define CORE_MODEL_STATE_H

#include <inttypes.h>
#include <sys/queue.h>

#include "adapt/pairing.h"
#include "base/macros.h"
#include "core/model/counters.h"
#include "core/model/occasion.h"
#include "core/model/signal.h"
#include "core/model/types.h"
#include "core/ue_state/ue_state.h"
#include "nr/report/precoder.h"
#include "shm/writer.h"
#include "timing/reports/report_slots.h"

enum {
    CORE_MAX_CELLS = 1024,
    CORE_SLOT_RING = CORE_MAX_WINDOW_SLOTS + 1,
    CORE_FREED_RNTIS = 256,
    CORE_MAX_KEYS = CSI_STATE_MAX_PERIODIC + CSI_STATE_MAX_LOG,
    CORE_MAX_MAPPED_LAYOUTS = 1024,
    CORE_MAX_SIGNALS = 32768,
    CORE_CACHE_LINE = 64,
};

/* Working memory for single calls, so that none needs the allocator or a large stack. */
struct core_scratch {
    struct nr_due_variants due, due_before;
    struct core_report reports[NR_DUE_MAX_REPORTS];
    struct nr_part2_size sizes[NR_DUE_MAX_REPORTS];
    struct nr_decoded decoded[NR_DUE_MAX_REPORTS];
    struct lte_report lte_report;
    struct nr_key keys[2][CORE_MAX_KEYS];
    float _Complex weights[ADAPT_MAX_PAIRED][NR_MAX_PRECODER_WEIGHTS];
};

struct core {
    struct shm_writer shm;
    struct core_sink sink;
    bool window_shrank; /* `window_slots` has been lowered at some time */
    struct core_settings settings;
    struct core_limits limits;
    struct adapt_params params;
    struct ue_state_env env;
    struct rrc_pool *pool;
    struct heap heap;    /* for what the slot path allocates */
    struct heap reserve; /* for UE states whose logs grow; apart, so that they starve no expectation */
    const struct core_technology *technologies[SHM_LTE + 1]; /* by enum shm_technology */

    /* Cells, UEs and UE cells have the same indices here as in the shared memory. */
    struct core_cell *cells;
    struct core_ue *ues;
    struct core_ue_cell *ue_cells; /* aligned within `ue_cell_memory` */
    void *ue_cell_memory;
    struct nr_band (*own_bwps)[NR_BWP_IDS];                            /* beside `ue_cells` */
    SLIST_HEAD(core_cell_list, core_cell) cells_by_id[CORE_MAX_CELLS]; /* a hash table */
    struct core_rnti *rntis; /* a hash table, with more buckets than there can be UE cells */
    uint32_t rnti_buckets;
    uint32_t ue_count, ue_cell_count, early_uci_count;
    uint32_t generation;        /* of the UE that was added last */
    uint64_t changes;           /* counts calls that may have made or freed a layout */
    struct core_counters other; /* see core_other_counters() */

    struct core_pending_change *pending_changes; /* a pool, used from index 1 */
    uint32_t pending_changes_used;
    LIST_HEAD(, core_pending_change) free_pending_changes;

    /* The two-part layouts that may have a Part 2 map. A report's `map` in the CSI state is an index here. */
    struct nr_layout *mapped[CORE_MAX_MAPPED_LAYOUTS];
    unsigned mapped_count;

    struct core_scratch *scratch;
    uint32_t *candidates;        /* the answer of core_candidates() */
    struct core_signal *signals; /* the answer of core_signals() */
};

#endif
