#include "shm/writer.h"

#include "base/bits.h"
#include "base/macros.h"
#include "shm/calendar.h"

#define get(field) atomic_load_explicit(&(field), memory_order_relaxed)
#define set(field, value) atomic_store_explicit(&(field), (value), memory_order_release)

enum {
    CACHE_LINE = 64
};

static struct shm_section place(uint64_t *end, size_t stride, uint32_t count)
{
    struct shm_section section = {round_up(*end, CACHE_LINE), (uint32_t)stride, count};
    *end = section.offset + (uint64_t)section.stride * count;
    return section;
}

static void lay_out(struct shm_header *header, const struct shm_limits *limits)
{
    uint64_t end = sizeof *header;
    header->journal = place(&end, sizeof(struct shm_decision), 1);
    header->cells = place(&end, sizeof(struct shm_cell), limits->cells);
    header->calendars = place(&end, sizeof(struct shm_calendar), limits->cells);
    header->ues = place(&end, sizeof(struct shm_ue), limits->ues + 1);
    header->ue_cells = place(&end, sizeof(struct shm_ue_cell), limits->ue_cells + 1);
    header->index = place(&end, sizeof(uint32_t), 2U << ceil_log2(limits->ues));
    header->mixed_index = place(&end, sizeof(uint32_t), header->index.count);
    header->heap = place(&end, HEAP_GRANULE,
                         (uint32_t)MIN(limits->heap_bytes / HEAP_GRANULE, 1U << SHM_BLOB_SIZE_SHIFT));
    header->size = round_up(end, CACHE_LINE);
}

size_t shm_size(const struct shm_limits *limits)
{
    struct shm_header header;
    lay_out(&header, limits);
    return header.size;
}

void shm_init(struct shm_writer *shm, void *region, const struct shm_limits *limits, uint64_t instance)
{
    struct shm_header *header = region;
    lay_out(header, limits);
    header->magic = SHM_MAGIC;
    header->version = SHM_VERSION;
    header->header_size = sizeof *header;
    header->instance = instance;
    header->ue_cells_used = 1;
    *shm = (struct shm_writer){.header = header, .ues_used = 1};
    shm_reader_open(&shm->reader, region, header->size, NULL);
    shm->journal = (struct shm_decision *)((uint8_t *)region + header->journal.offset);
    shm->ue_cells = (struct shm_ue_cell *)((uint8_t *)region + header->ue_cells.offset);
    heap_init(&shm->heap, (uint8_t *)region + header->heap.offset, (size_t)header->heap.count * HEAP_GRANULE);
}

struct shm_draft shm_draft(struct shm_writer *shm, size_t size)
{
    size_t padded = round_up(size, 4);
    uint32_t position = padded <= SHM_BLOB_MAX_SIZE ? heap_alloc(&shm->heap, padded) : 0;
    if (!position)
        return (struct shm_draft){0};
    uint8_t *data = heap_at(&shm->heap, position);
    memset(data + padded - 4, 0, 4);
    return (struct shm_draft){data, position, (uint32_t)padded};
}

void shm_discard(struct shm_writer *shm, struct shm_draft draft)
{
    if (draft.size)
        heap_free(&shm->heap, draft.position, draft.size);
}

void shm_swap(struct shm_writer *shm, shm_blob *blob, struct shm_draft draft)
{
    uint64_t old = get(*blob);
    uint64_t swaps = (old >> SHM_BLOB_SWAPS_SHIFT) + 1;
    set(*blob,
        swaps << SHM_BLOB_SWAPS_SHIFT | (uint64_t)(draft.size / 4) << SHM_BLOB_SIZE_SHIFT | draft.position);
    atomic_thread_fence(memory_order_release); /* the old block may change only after this */
    shm_discard(shm, (struct shm_draft){NULL, shm_blob_position(old), shm_blob_size(old)});
}

bool shm_put(struct shm_writer *shm, shm_blob *blob, const void *data, size_t size)
{
    struct shm_draft draft = shm_draft(shm, size);
    if (size && !draft.data)
        return false;
    if (size)
        memcpy(draft.data, data, size);
    shm_swap(shm, blob, draft);
    return true;
}

static shm_blob *bucket_at(const struct shm_writer *shm, const struct shm_cell *cell, unsigned bucket)
{
    return (shm_blob *)&shm_calendar_of(&shm->reader, cell)->buckets[bucket];
}

struct shm_cell *shm_add_cell(struct shm_writer *shm, const struct shm_cell_info *info)
{
    for (uint32_t index = 0; index < shm->reader.cells.count; index++) {
        struct shm_cell *cell = (struct shm_cell *)shm_item(&shm->reader, &shm->reader.cells, index);
        if (get(cell->key))
            continue;
        cell->info = *info;
        set(cell->now, SHM_NO_SLOT);
        set(cell->periods, 0);
        set(cell->key, (uint64_t)info->cell_id + 1);
        set(shm->header->cells_used, MAX(get(shm->header->cells_used), index + 1));
        return cell;
    }
    return NULL;
}

void shm_remove_cell(struct shm_writer *shm, struct shm_cell *cell)
{
    set(cell->key, 0);
    shm_put(shm, &cell->maps, NULL, 0);
    for (unsigned bucket = 0; bucket < SHM_CALENDAR_BUCKETS; bucket++)
        shm_put(shm, bucket_at(shm, cell, bucket), NULL, 0);
}

static _Atomic uint32_t *chain_of(const struct shm_writer *shm, uint64_t ue_id)
{
    const struct shm_reader *reader = &shm->reader;
    return (_Atomic uint32_t *)shm_item(reader, &reader->index, shm_chain_of(ue_id, reader->index.count));
}

static _Atomic uint32_t *mixed_chain_of(const struct shm_writer *shm, uint64_t ue_id)
{
    const struct shm_section *index = &shm->reader.mixed_index;
    return (_Atomic uint32_t *)shm_item(&shm->reader, index, shm_mixed_chain_of(ue_id, index->count));
}

uint32_t shm_add_ue(struct shm_writer *shm, uint64_t ue_id)
{
    uint32_t index = shm->free_ue;
    if (index)
        shm->free_ue = get(shm_ue(shm, index)->next);
    else if (shm->ues_used < shm->reader.ues.count)
        index = shm->ues_used++;
    else
        return 0;
    struct shm_ue *ue = shm_ue(shm, index);
    _Atomic uint32_t *chain = chain_of(shm, ue_id), *mixed_chain = mixed_chain_of(shm, ue_id);
    uint32_t next = get(*chain);
    set(ue->id, ue_id);
    set(ue->next, next);
    set(ue->mixed_next, get(*mixed_chain));
    ue->previous = 0;
    if (next)
        shm_ue(shm, next)->previous = index;
    set(*chain, index);
    set(*mixed_chain, index);
    return index;
}

/* Tells readers who may stand on an entry that was just unlinked, before its `next` changes. */
static void count_removal(struct shm_writer *shm)
{
    set(shm->header->removals, get(shm->header->removals) + 1);
}

void shm_remove_ue(struct shm_writer *shm, uint32_t ue)
{
    struct shm_ue *entry = shm_ue(shm, ue);
    uint64_t ue_id = get(entry->id);
    _Atomic uint32_t *at = mixed_chain_of(shm, ue_id);
    while (get(*at) != ue)
        at = &shm_ue(shm, get(*at))->mixed_next;
    set(*at, get(entry->mixed_next));

    /* A chain of the first index can hold every UE, so it is never walked. */
    uint32_t next = get(entry->next);
    at = entry->previous ? &shm_ue(shm, entry->previous)->next : chain_of(shm, ue_id);
    set(*at, next);
    if (next)
        shm_ue(shm, next)->previous = entry->previous;
    count_removal(shm);
    shm_put(shm, &entry->csi_state, NULL, 0);
    set(entry->next, shm->free_ue);
    shm->free_ue = ue;
}

uint32_t shm_add_ue_cell(struct shm_writer *shm, uint32_t ue, const struct shm_decision *decision)
{
    uint32_t index = shm->free_ue_cell;
    if (index) {
        shm->free_ue_cell = get(shm_ue_cell(shm, index)->next);
    } else {
        index = get(shm->header->ue_cells_used);
        if (index == shm->reader.ue_cells.count)
            return 0;
        set(shm->header->ue_cells_used, index + 1);
    }
    struct shm_ue_cell *ue_cell = shm_ue_cell(shm, index);
    *shm_begin(shm, ue_cell) = *decision;
    shm_end(ue_cell);
    set(ue_cell->next, get(shm_ue(shm, ue)->first_ue_cell));
    set(shm_ue(shm, ue)->first_ue_cell, index);
    return index;
}

void shm_remove_ue_cell(struct shm_writer *shm, uint32_t ue, uint32_t ue_cell)
{
    struct shm_ue_cell *entry = shm_ue_cell(shm, ue_cell);
    _Atomic uint32_t *at = &shm_ue(shm, ue)->first_ue_cell;
    while (get(*at) != ue_cell)
        at = &shm_ue_cell(shm, get(*at))->next;
    set(*at, get(entry->next));
    count_removal(shm);
    *shm_begin(shm, entry) = (struct shm_decision){0};
    shm_end(entry);
    shm_put(shm, &entry->details, NULL, 0);
    set(entry->next, shm->free_ue_cell);
    shm->free_ue_cell = ue_cell;
}

static bool set_membership(struct shm_writer *shm, shm_blob *bucket, uint32_t ue, bool member)
{
    size_t size;
    const uint32_t *old = shm_peek(shm, bucket, &size);
    size_t count = size / sizeof *old, below = 0;
    for (size_t above = count; below < above;) {
        size_t middle = (below + above) / 2;
        if (old[middle] < ue)
            below = middle + 1;
        else
            above = middle;
    }
    bool present = below < count && old[below] == ue;
    if (present == member)
        return true;
    size_t after = count - below - present, total = below + member + after;
    struct shm_draft draft = shm_draft(shm, total * sizeof *old);
    uint32_t *ues = draft.data;
    if (!ues)
        return total == 0 && shm_put(shm, bucket, NULL, 0);
    if (below)
        memcpy(ues, old, below * sizeof *old);
    if (member)
        ues[below] = ue;
    if (after)
        memcpy(ues + below + member, old + below + present, after * sizeof *old);
    shm_swap(shm, bucket, draft);
    return true;
}

bool shm_enlist(struct shm_writer *shm, struct shm_cell *cell, unsigned bucket, uint32_t ue)
{
    set(cell->periods, get(cell->periods) | 1U << shm_period_of(bucket));
    return set_membership(shm, bucket_at(shm, cell, bucket), ue, true);
}

bool shm_delist(struct shm_writer *shm, struct shm_cell *cell, unsigned bucket, uint32_t ue)
{
    return set_membership(shm, bucket_at(shm, cell, bucket), ue, false);
}
