/* Writes the shared memory, from one thread. No call allocates: all that is published lives in the region. */
#ifndef SHM_WRITER_H
#define SHM_WRITER_H

#include <string.h>

#include "base/heap.h"
#include "shm/reader.h"

struct shm_limits {
    uint32_t cells, ues, ue_cells;
    size_t heap_bytes;
};

struct shm_writer {
    struct shm_reader reader;
    struct shm_header *header;
    struct shm_decision *journal;
    struct shm_ue_cell *ue_cells;
    struct heap heap;
    uint32_t ues_used, free_ue, free_ue_cell;
};

/* The size of the region for these limits. Only the pages in use are ever touched. */
size_t shm_size(const struct shm_limits *limits);

/* `region` holds shm_size zero bytes, aligned to 64. */
void shm_init(struct shm_writer *shm, void *region, const struct shm_limits *limits, uint64_t instance);

/* Memory for a blob that no reader sees yet. `data` is NULL if the heap is full. */
struct shm_draft {
    void *data;
    uint32_t position, size;
};
struct shm_draft shm_draft(struct shm_writer *shm, size_t size);
void shm_discard(struct shm_writer *shm, struct shm_draft draft);

/* Swaps the draft in, and frees what the blob held. An empty draft empties the blob. */
void shm_swap(struct shm_writer *shm, shm_blob *blob, struct shm_draft draft);

/* Drafts a copy of `data` and swaps it in. False, with the blob unchanged, if the heap is full. */
bool shm_put(struct shm_writer *shm, shm_blob *blob, const void *data, size_t size);

/* What a blob holds, for the writer alone, and until it is next swapped; NULL if it is empty. */
static inline const void *shm_peek(const struct shm_writer *shm, const shm_blob *blob, size_t *size)
{
    uint64_t reference = atomic_load_explicit(blob, memory_order_relaxed);
    *size = shm_blob_size(reference);
    return *size ? heap_at(&shm->heap, shm_blob_position(reference)) : NULL;
}

/* Each `add` gives NULL or 0 at the limit. A cell must have no UEs left when it is removed, and a UE no
 * serving cells and no place in a calendar. */
struct shm_cell *shm_add_cell(struct shm_writer *shm, const struct shm_cell_info *info);
void shm_remove_cell(struct shm_writer *shm, struct shm_cell *cell);
uint32_t shm_add_ue(struct shm_writer *shm, uint64_t ue_id);
void shm_remove_ue(struct shm_writer *shm, uint32_t ue);
uint32_t shm_add_ue_cell(struct shm_writer *shm, uint32_t ue, const struct shm_decision *decision);
void shm_remove_ue_cell(struct shm_writer *shm, uint32_t ue, uint32_t ue_cell);

static inline struct shm_ue *shm_ue(const struct shm_writer *shm, uint32_t index)
{
    return (struct shm_ue *)shm_item(&shm->reader, &shm->reader.ues, index);
}

static inline struct shm_ue_cell *shm_ue_cell(const struct shm_writer *shm, uint32_t index)
{
    return &shm->ue_cells[index];
}

/* Copies a constant multiple of 16 octets with the widest moves that the calling function may use. Left to
 * itself, the compiler takes narrow ones, or a string instruction that is slow to start. */
static inline __attribute__((always_inline)) void shm_copy(void *to, const void *from, size_t size)
{
    typedef uint64_t wide __attribute__((vector_size(32), aligned(8), may_alias));
#pragma GCC unroll 16
    for (size_t i = 0; i < size / sizeof(wide); i++)
        ((wide *)to)[i] = ((const wide *)from)[i];
    if (size % sizeof(wide))
        memcpy((char *)to + size - 16, (const char *)from + size - 16, 16);
}

/* A decision is changed in place, between shm_begin() and shm_end(), and only one at a time. */
static inline struct shm_decision *shm_begin(struct shm_writer *shm, struct shm_ue_cell *ue_cell)
{
    shm_copy(shm->journal, &ue_cell->decision, sizeof ue_cell->decision);
    atomic_store_explicit(&ue_cell->sequence,
                          atomic_load_explicit(&ue_cell->sequence, memory_order_relaxed) + 1,
                          memory_order_release);
    atomic_thread_fence(memory_order_release);
    return &ue_cell->decision;
}

static inline void shm_end(struct shm_ue_cell *ue_cell)
{
    atomic_store_explicit(&ue_cell->sequence,
                          atomic_load_explicit(&ue_cell->sequence, memory_order_relaxed) + 1,
                          memory_order_release);
    atomic_thread_fence(memory_order_release); /* the journal may change only after this */
}

/* Puts a UE in a bucket of the cell's calendar, or takes it out. Either is harmless if it is done already,
 * and gives false, with nothing changed, if the heap is full. */
bool shm_enlist(struct shm_writer *shm, struct shm_cell *cell, unsigned bucket, uint32_t ue);
bool shm_delist(struct shm_writer *shm, struct shm_cell *cell, unsigned bucket, uint32_t ue);

#endif
