/* What the core holds. Private to core/. */
#ifndef CORE_STATE_H
#define CORE_STATE_H

#include <inttypes.h>

#include "base/macros.h"
#include "core/cell.h"
#include "core/query.h"
#include "core/ue.h"
#include "rrc/lte/periodic.h"
#include "shm/layout/lte.h"
#include "shm/time.h"
#include "shm/writer.h"
#include "timing/due/variants.h"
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

/* Sets the error, and is the status: `return core_refuse(CORE_INVALID, error, ...)`. */
#define core_refuse(status, ...) (error_set(__VA_ARGS__), (enum core_status)(status))

/* One PUCCH or PUSCH whose slot has come and whose bits have not. It lies in the core's heap. */
struct core_expectation {
    struct core_expectation *next; /* of its link, by ascending slot */
    struct core_expectation *slot_next, **slot_at;
    struct core_ue_cell *ue_cell;
    int64_t slot;
    uint32_t position; /* in the heap */
    uint16_t part1_bits;
    uint8_t channel, pucch_resource, variant;
    bool optional;    /* the UE need not send it */
    bool replaceable; /* the UE may send an optional one instead */
    uint8_t count;
    struct core_report reports[];
};

/* Where the last PMI of one rank came from. A wideband Type I PMI itself is in the decision. */
struct core_kept {
    const struct nr_layout *layout; /* NULL if there is none */
    uint32_t measured_slot;         /* its low bits */
    uint16_t report_delay;          /* slots from there to the report */
    uint8_t report_id;
    uint8_t entry;
};

/* The last PMI of each rank, sized by the UE's configurations. */
struct core_pmis {
    struct core_kept *kept; /* by rank - 1; in the core's heap */
    struct nr_csi *reports; /* beside `kept`; NULL if the decision holds all of every PMI */
    uint8_t ranks;
};

/* One UE on one serving cell. It has the position of its link in the table. What few links need lies
 * elsewhere, since there can be tens of thousands. */
struct core_ue_cell {
    _Alignas(CORE_CACHE_LINE) struct adapt_ue adapt;
    struct core_ue *ue; /* NULL if unused */
    struct core_cell *cell;
    struct core_ue_cell *next;
    struct core_expectation *expected;
    struct shm_ue_cell *shm;
    uint32_t position;
    uint32_t signals; /* a position in the heap: its entries in the cell's registry, as uint16_t */
    struct core_pmis pmis;
    struct rrc_config *pmi_owner; /* keeps the layouts of `pmis` alive */
    int64_t since;                /* CSI measured before this slot is of another BWP or activation */
    int64_t rnti_from;            /* before this slot, its RNTI may still have stood for its last owner */
    int64_t pruned_slot;          /* in which its UE's log was last pruned */
    int64_t last_met[2];          /* by enum nr_channel */
    uint32_t watch;               /* a position in the core's watches, or 0 */
    uint8_t signal_count;
    bool standing; /* the registry holds all its periodic and semi-persistent signals */
    bool own_bwps; /* the core holds them, by its position */
    uint8_t index; /* ServCellIndex */
};

/* A link that has something ahead of it. */
struct core_watch {
    struct core_ue_cell *ue_cell;
    struct core_watch *next, **at; /* of its cell; `next` also among the free */
    int64_t switch_from; /* the first BWP switch or (de)activation that lies ahead, or NR_SLOT_MAX */
    int64_t settles;     /* the last slot in which something committed takes effect */
    int64_t until;
};

/* A place in the hash table of RNTIs. A key that finds its place taken takes the next, so a search seldom
 * leaves one cache line. */
struct core_rnti {
    uint32_t key;     /* its cell's position and its RNTI */
    uint32_t ue_cell; /* a position; 0 if the place is empty */
};

struct core_lte {
    struct shm_lte csi_state;
    struct lte_context context;
    struct rrc_lte current, next; /* `uper_size` is 0 for none */
};

/* It has the position of its UE in the table. */
struct core_ue {
    uint64_t id;
    struct ue_state *state; /* one of these two */
    struct core_lte *lte;
    struct core_ue_cell *ue_cells; /* the primary cell first; NULL if unused */
    void *origin;
    uint32_t origin_size;
    uint32_t position;
    uint32_t generation;
    uint16_t rnti;
    bool pending;
    bool cjt_trp_selection;
};

/* A signal that some UEs of a cell expect until further notice. */
struct core_standing {
    struct core_signal signal;
    uint32_t users;
    uint16_t next; /* in its bucket, or among the free */
};

struct core_held;
struct core_phy;

/* The bulk of a cell. It lies apart, so that the cells themselves share a few pages. */
struct core_cell_lists {
    struct core_expectation *expected[CORE_SLOT_RING];
    struct core_freed_rnti {
        int64_t until;
        uint32_t rnti; /* 0 for all of its remainder */
    } freed[CORE_FREED_RNTIS];
    uint16_t standing_used, standing_free;
    uint16_t standing_buckets[SHM_CALENDAR_BUCKETS];
    struct core_standing standing[]; /* from position 1 */
};

/* It has the position of its cell in the table. An empty slot reads only its first two cache lines, which end
 * with the counters of slots. */
struct core_cell {
    _Alignas(CORE_CACHE_LINE) uint32_t id;
    unsigned mu;
    int64_t now;
    uint32_t expecting;   /* how many expectations its ring holds */
    bool anchored;        /* it has been told a time, so `now` means something */
    bool started;         /* it has had a slot */
    struct shm_cell *shm; /* NULL if unused */
    struct core_watch *watched;
    struct core_held *held;
    /* By phase: clear only where the calendar is sure to list no UE. */
    uint64_t listed[SHM_CALENDAR_SLOTS / 64];
    struct core_counters counters;
    struct core_cell *hash_next;
    struct core_phy *phy; /* NULL without tables */
    uint32_t position;
    uint32_t ue_count;
    struct core_cell_setup setup; /* with its own copy of `origin`, and without `phy.intended` */
    struct core_cell_lists *lists;
};

/* Room that calls work in, so that none needs the allocator or a large stack. */
struct core_scratch {
    struct nr_due_variants due, due_before;
    struct core_report reports[NR_DUE_MAX_REPORTS];
    struct nr_part2_size sizes[NR_DUE_MAX_REPORTS];
    struct nr_decoded decoded[NR_DUE_MAX_REPORTS];
    struct nr_key keys[2][CORE_MAX_KEYS];
    float _Complex weights[ADAPT_MAX_PAIRED][NR_MAX_PRECODER_WEIGHTS];
};

struct core {
    struct shm_writer shm;
    struct core_sink sink;
    bool window_shrank;
    struct core_settings settings;
    struct core_limits limits;
    struct adapt_params params;
    struct ue_state_env env;
    struct rrc_pool *pool;
    struct heap heap;    /* for what the slot path takes and gives back */
    struct heap reserve; /* for trackers that outgrow their room; apart, so that they starve no expectation */

    struct core_ue *ues;                    /* by position */
    struct core_ue_cell *ue_cells;          /* likewise */
    struct nr_band (*own_bwps)[NR_BWP_IDS]; /* beside `links` */
    struct core_watch *watches, *free_watch;
    uint32_t watches_used;
    struct core_rnti *rntis;
    uint32_t rnti_places; /* more than there can be links */
    uint32_t ue_count, ue_cell_count, held_count;
    uint32_t generation;
    uint64_t changes; /* counts calls that may have made or freed a layout */

    struct core_cell *cells; /* by position */
    struct core_cell *by_id[CORE_MAX_CELLS];
    struct core_counters other;

    struct nr_layout *mapped[CORE_MAX_MAPPED_LAYOUTS]; /* the `map` of a report's facts is a position here */
    unsigned mapped_count;

    struct core_scratch *scratch;
    uint32_t *candidates;
    struct core_signal *signals;
    void *ue_cell_memory;
};

#endif
