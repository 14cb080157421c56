/* The frame of the shared memory in which csid publishes each UE's CSI state and decisions: its header and
 * its sections. The layout is public, and docs/shared-memory.md is its manual.
 *
 * There is one writer. It may be preempted or killed after any instruction, and readers must still find every
 * value whole. So a value of varying size, a blob, is written elsewhere first, and then its reference is
 * swapped in one store. A decision is copied to the journal before it changes, and readers take that copy
 * meanwhile.
 *
 * The layout grows by appending: to a struct, whose stride or size then says so, or to the list of sections.
 * Readers take what they know, and read what is missing as zero. Index 0 of the UEs, and of their cells,
 * means "none". */
#ifndef SHM_LAYOUT_SECTIONS_H
#define SHM_LAYOUT_SECTIONS_H

#include <stdatomic.h>
#include <stdint.h>

#include "base/hash.h"
#include "shm/layout/values.h"

#define SHM_MAGIC UINT64_C(0x4c42415444495343) /* "CSIDTABL", little-endian */

enum {
    SHM_VERSION = 1,
    /* Every NR report period divides this. Other periods are filed under their common divisor with it. */
    SHM_CALENDAR_SLOTS = 320,
    /* One bucket per divisor of SHM_CALENDAR_SLOTS and offset within it. */
    SHM_CALENDAR_BUCKETS = 762,
    SHM_CALENDAR_PERIODS = 14,
};

/* A reference to a blob in the heap: its position in 32-byte granules (bits 0-26), its size in 4-byte
 * words (bits 27-46), and a count of swaps (bits 47-63). A copy is good if the reference is the same
 * after it as before. */
typedef _Atomic uint64_t shm_blob;

enum {
    SHM_BLOB_SIZE_SHIFT = 27,
    SHM_BLOB_SWAPS_SHIFT = 47,
    SHM_BLOB_MAX_SIZE = 4 * ((1 << (SHM_BLOB_SWAPS_SHIFT - SHM_BLOB_SIZE_SHIFT)) - 1),
};

static inline uint32_t shm_blob_position(uint64_t reference)
{
    return (uint32_t)reference & ((1U << SHM_BLOB_SIZE_SHIFT) - 1);
}

static inline uint32_t shm_blob_size(uint64_t reference)
{
    return (uint32_t)(reference >> SHM_BLOB_SIZE_SHIFT) * 4 & SHM_BLOB_MAX_SIZE;
}

struct shm_section {
    uint64_t offset; /* from the start of the shared memory */
    uint32_t stride, count;
};

struct shm_header {
    uint64_t magic;
    uint32_t version, header_size;
    uint64_t size;
    uint64_t instance;              /* differs between runs of the daemon */
    struct shm_section cells;       /* struct shm_cell */
    struct shm_section calendars;   /* struct shm_calendar, at the index of its cell */
    struct shm_section ues;         /* struct shm_ue */
    struct shm_section ue_cells;    /* struct shm_ue_cell */
    struct shm_section index;       /* the first UE of each chain, as uint32_t; a power of two of them */
    struct shm_section heap;        /* granules */
    struct shm_section journal;     /* one struct shm_decision */
    shm_blob params;                /* struct shm_params */
    _Atomic uint32_t cells_used;    /* no cell lies at or above this index */
    _Atomic uint32_t ue_cells_used; /* no struct shm_ue_cell in use lies at or above this index */
    uint32_t spare;
    _Atomic uint32_t removals;     /* a search that fails while this changes is repeated */
    _Atomic uint64_t heartbeat_ns; /* CLOCK_MONOTONIC; beats without slots */
    /* Like `index`, but its chains are short for any ids. Missing if `header_size` does not reach it. */
    struct shm_section mixed_index;
};

/* The calendars lie apart, so that the clocks of all cells share a page. */
struct shm_cell {
    _Atomic uint64_t key;      /* 0 if unused, else the cell's id + 1 */
    _Atomic int64_t now;       /* its latest slot; SHM_NO_SLOT until it is first told a time */
    _Atomic uint32_t epoch;    /* counts the jumps of its time */
    _Atomic uint32_t periods;  /* bit i: the buckets of the i-th period have been in use */
    struct shm_cell_info info; /* written before `key` */
    shm_blob maps;             /* struct shm_maps, if the PHY has a table of them */
    uint8_t spare[8];
};

/* Which UEs may report in which slots of a cell. It has a bucket for each period that divides
 * SHM_CALENDAR_SLOTS, and each offset within that period. */
struct shm_calendar {
    /* Each blob lists, as ascending uint32_t, the UEs that may report in the bucket's slots. */
    shm_blob buckets[SHM_CALENDAR_BUCKETS];
};

#define SHM_NO_SLOT INT64_MIN

struct shm_ue {
    _Atomic uint64_t id;
    _Atomic uint32_t next; /* in its chain of `index` */
    _Atomic uint32_t first_ue_cell;
    shm_blob csi_state; /* struct shm_csi_state, then the NR or LTE state that it announces */
    /* These two members are there only if the header has a `mixed_index`. */
    _Atomic uint32_t mixed_next; /* in its chain of `mixed_index` */
    uint32_t previous;           /* in its chain of `index`, or 0 at the head. Only the writer may use it */
};

/* One UE on one of its serving cells. */
struct shm_ue_cell {
    _Atomic uint32_t sequence; /* odd while `decision` is changing, and the journal holds the last */
    _Atomic uint32_t next;     /* the index of the UE's next serving cell */
    shm_blob details;          /* struct shm_details, if the UE reports any */
    struct shm_decision decision;
};

/* The chain of `index` that holds a UE. Ids that differ only in their high bits share one. */
static inline uint32_t shm_chain_of(uint64_t ue_id, uint32_t chains)
{
    return (uint32_t)((ue_id * UINT64_C(0x9e3779b97f4a7c15)) >> 32) & (chains - 1);
}

/* The chain of `mixed_index` that holds a UE. */
static inline uint32_t shm_mixed_chain_of(uint64_t ue_id, uint32_t chains)
{
    return hash_below(ue_id, chains);
}

#endif
