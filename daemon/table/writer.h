/* Writes the table, from one thread. No call allocates: all that is published lives in the region. */
#ifndef TABLE_WRITER_H
#define TABLE_WRITER_H

#include <string.h>

#include "base/heap.h"
#include "table/reader.h"

struct table_limits {
    uint32_t cells, ues, links;
    size_t heap_bytes;
};

struct table {
    struct table_view view;
    struct table_header *header;
    struct table_decision *journal;
    struct table_link *links;
    struct heap heap;
    uint32_t ues_used, free_ue, free_link;
};

/* The size of the region for these limits. Only the pages in use are ever touched. */
size_t table_size(const struct table_limits *limits);

/* `region` holds table_size zero bytes, aligned to 64. */
void table_init(struct table *table, void *region, const struct table_limits *limits, uint64_t instance);

/* Room for a blob of `size` bytes that no reader sees yet. `data` is NULL if the heap is full. */
struct table_draft {
    void *data;
    uint32_t position, size;
};
struct table_draft table_draft(struct table *table, size_t size);
void table_discard(struct table *table, struct table_draft draft);

/* Swaps the draft in, and frees what the blob held. An empty draft empties the blob. */
void table_swap(struct table *table, table_blob *blob, struct table_draft draft);

/* Both steps; false, with the blob unchanged, if the heap is full. */
bool table_put(struct table *table, table_blob *blob, const void *data, size_t size);

/* The writer's own view of a blob, good until it is swapped; NULL if it is empty. */
static inline const void *table_peek(const struct table *table, const table_blob *blob, size_t *size)
{
    uint64_t reference = atomic_load_explicit(blob, memory_order_relaxed);
    *size = table_blob_size(reference);
    return *size ? heap_at(&table->heap, table_blob_position(reference)) : NULL;
}

/* Each `add` gives NULL or 0 at the limit. A cell must have no UEs left when it is removed, and a UE no
 * links and no place in a calendar. */
struct table_cell *table_add_cell(struct table *table, const struct table_cell_info *info);
void table_remove_cell(struct table *table, struct table_cell *cell);
uint32_t table_add_ue(struct table *table, uint64_t ue_id);
void table_remove_ue(struct table *table, uint32_t ue);
uint32_t table_add_link(struct table *table, uint32_t ue, const struct table_decision *decision);
void table_remove_link(struct table *table, uint32_t ue, uint32_t link);

static inline struct table_ue *table_ue(const struct table *table, uint32_t position)
{
    return (struct table_ue *)table_item(&table->view, &table->view.ues, position);
}

static inline struct table_link *table_link(const struct table *table, uint32_t position)
{
    return &table->links[position];
}

/* Copies a constant multiple of 16 octets with the widest moves that the calling function may use. Left to
 * itself, the compiler takes narrow ones, or a string instruction that is slow to start. */
static inline __attribute__((always_inline)) void table_copy(void *to, const void *from, size_t size)
{
    typedef uint64_t wide __attribute__((vector_size(32), aligned(8), may_alias));
#pragma GCC unroll 16
    for (size_t i = 0; i < size / sizeof(wide); i++)
        ((wide *)to)[i] = ((const wide *)from)[i];
    if (size % sizeof(wide))
        memcpy((char *)to + size - 16, (const char *)from + size - 16, 16);
}

/* A link's decision is changed in place, between these two, and only one at a time. */
static inline struct table_decision *table_begin(struct table *table, struct table_link *link)
{
    table_copy(table->journal, &link->decision, sizeof link->decision);
    atomic_store_explicit(&link->sequence, atomic_load_explicit(&link->sequence, memory_order_relaxed) + 1,
                          memory_order_release);
    atomic_thread_fence(memory_order_release);
    return &link->decision;
}

static inline void table_end(struct table_link *link)
{
    atomic_store_explicit(&link->sequence, atomic_load_explicit(&link->sequence, memory_order_relaxed) + 1,
                          memory_order_release);
    atomic_thread_fence(memory_order_release); /* the journal may change only after this */
}

/* Puts a UE in a bucket of the cell's calendar, or takes it out. Either is harmless if it is done already,
 * and gives false, with nothing changed, if the heap is full. */
bool table_enlist(struct table *table, struct table_cell *cell, unsigned bucket, uint32_t ue);
bool table_delist(struct table *table, struct table_cell *cell, unsigned bucket, uint32_t ue);

#endif
