#include "table/writer.h"

#include "base/bits.h"
#include "base/macros.h"

#define get(field) atomic_load_explicit(&(field), memory_order_relaxed)
#define set(field, value) atomic_store_explicit(&(field), (value), memory_order_release)

enum {
    CACHE_LINE = 64
};

static struct table_section place(uint64_t *end, size_t stride, uint32_t count)
{
    struct table_section section = {round_up(*end, CACHE_LINE), (uint32_t)stride, count};
    *end = section.offset + (uint64_t)section.stride * count;
    return section;
}

static void lay_out(struct table_header *header, const struct table_limits *limits)
{
    uint64_t end = sizeof *header;
    header->journal = place(&end, sizeof(struct table_decision), 1);
    header->cells = place(&end, sizeof(struct table_cell), limits->cells);
    header->calendars = place(&end, sizeof(struct table_calendar), limits->cells);
    header->ues = place(&end, sizeof(struct table_ue), limits->ues + 1);
    header->links = place(&end, sizeof(struct table_link), limits->links + 1);
    header->index = place(&end, sizeof(uint32_t), 2U << ceil_log2(limits->ues));
    header->mixed_index = place(&end, sizeof(uint32_t), header->index.count);
    header->heap = place(&end, HEAP_GRANULE,
                         (uint32_t)MIN(limits->heap_bytes / HEAP_GRANULE, 1U << TABLE_BLOB_SIZE_SHIFT));
    header->size = round_up(end, CACHE_LINE);
}

size_t table_size(const struct table_limits *limits)
{
    struct table_header header;
    lay_out(&header, limits);
    return header.size;
}

void table_init(struct table *table, void *region, const struct table_limits *limits, uint64_t instance)
{
    struct table_header *header = region;
    lay_out(header, limits);
    header->magic = TABLE_MAGIC;
    header->version = TABLE_VERSION;
    header->header_size = sizeof *header;
    header->instance = instance;
    header->links_used = 1;
    *table = (struct table){.header = header, .ues_used = 1};
    table_view_open(&table->view, region, header->size, NULL);
    table->journal = (struct table_decision *)((uint8_t *)region + header->journal.offset);
    table->links = (struct table_link *)((uint8_t *)region + header->links.offset);
    heap_init(&table->heap, (uint8_t *)region + header->heap.offset,
              (size_t)header->heap.count * HEAP_GRANULE);
}

struct table_draft table_draft(struct table *table, size_t size)
{
    size_t padded = round_up(size, 4);
    uint32_t position = padded <= TABLE_BLOB_MAX_SIZE ? heap_alloc(&table->heap, padded) : 0;
    if (!position)
        return (struct table_draft){0};
    uint8_t *data = heap_at(&table->heap, position);
    memset(data + padded - 4, 0, 4);
    return (struct table_draft){data, position, (uint32_t)padded};
}

void table_discard(struct table *table, struct table_draft draft)
{
    if (draft.size)
        heap_free(&table->heap, draft.position, draft.size);
}

void table_swap(struct table *table, table_blob *blob, struct table_draft draft)
{
    uint64_t old = get(*blob);
    uint64_t swaps = (old >> TABLE_BLOB_SWAPS_SHIFT) + 1;
    set(*blob, swaps << TABLE_BLOB_SWAPS_SHIFT | (uint64_t)(draft.size / 4) << TABLE_BLOB_SIZE_SHIFT |
                   draft.position);
    atomic_thread_fence(memory_order_release); /* the old block may change only after this */
    table_discard(table, (struct table_draft){NULL, table_blob_position(old), table_blob_size(old)});
}

bool table_put(struct table *table, table_blob *blob, const void *data, size_t size)
{
    struct table_draft draft = table_draft(table, size);
    if (size && !draft.data)
        return false;
    if (size)
        memcpy(draft.data, data, size);
    table_swap(table, blob, draft);
    return true;
}

static table_blob *bucket_at(const struct table *table, const struct table_cell *cell, unsigned bucket)
{
    return (table_blob *)&table_calendar_of(&table->view, cell)->buckets[bucket];
}

struct table_cell *table_add_cell(struct table *table, const struct table_cell_info *info)
{
    for (uint32_t position = 0; position < table->view.cells.count; position++) {
        struct table_cell *cell = (struct table_cell *)table_item(&table->view, &table->view.cells, position);
        if (get(cell->key))
            continue;
        cell->info = *info;
        set(cell->now, TABLE_NO_SLOT);
        set(cell->periods, 0);
        set(cell->key, (uint64_t)info->cell_id + 1);
        set(table->header->cells_used, MAX(get(table->header->cells_used), position + 1));
        return cell;
    }
    return NULL;
}

void table_remove_cell(struct table *table, struct table_cell *cell)
{
    set(cell->key, 0);
    table_put(table, &cell->maps, NULL, 0);
    for (unsigned bucket = 0; bucket < TABLE_CALENDAR_BUCKETS; bucket++)
        table_put(table, bucket_at(table, cell, bucket), NULL, 0);
}

static _Atomic uint32_t *chain_of(const struct table *table, uint64_t ue_id)
{
    const struct table_view *view = &table->view;
    return (_Atomic uint32_t *)table_item(view, &view->index, table_chain_of(ue_id, view->index.count));
}

static _Atomic uint32_t *mixed_chain_of(const struct table *table, uint64_t ue_id)
{
    const struct table_section *index = &table->view.mixed_index;
    return (_Atomic uint32_t *)table_item(&table->view, index, table_mixed_chain_of(ue_id, index->count));
}

uint32_t table_add_ue(struct table *table, uint64_t ue_id)
{
    uint32_t position = table->free_ue;
    if (position)
        table->free_ue = get(table_ue(table, position)->next);
    else if (table->ues_used < table->view.ues.count)
        position = table->ues_used++;
    else
        return 0;
    struct table_ue *ue = table_ue(table, position);
    _Atomic uint32_t *chain = chain_of(table, ue_id), *mixed_chain = mixed_chain_of(table, ue_id);
    uint32_t next = get(*chain);
    set(ue->id, ue_id);
    set(ue->next, next);
    set(ue->mixed_next, get(*mixed_chain));
    ue->previous = 0;
    if (next)
        table_ue(table, next)->previous = position;
    set(*chain, position);
    set(*mixed_chain, position);
    return position;
}

/* Tells readers who may stand on an entry that was just unlinked, before its `next` changes. */
static void count_removal(struct table *table)
{
    set(table->header->removals, get(table->header->removals) + 1);
}

void table_remove_ue(struct table *table, uint32_t ue)
{
    struct table_ue *entry = table_ue(table, ue);
    uint64_t ue_id = get(entry->id);
    _Atomic uint32_t *at = mixed_chain_of(table, ue_id);
    while (get(*at) != ue)
        at = &table_ue(table, get(*at))->mixed_next;
    set(*at, get(entry->mixed_next));

    /* A chain of the first index can hold every UE, so it is never walked. */
    uint32_t next = get(entry->next);
    at = entry->previous ? &table_ue(table, entry->previous)->next : chain_of(table, ue_id);
    set(*at, next);
    if (next)
        table_ue(table, next)->previous = entry->previous;
    count_removal(table);
    table_put(table, &entry->facts, NULL, 0);
    set(entry->next, table->free_ue);
    table->free_ue = ue;
}

uint32_t table_add_link(struct table *table, uint32_t ue, const struct table_decision *decision)
{
    uint32_t position = table->free_link;
    if (position) {
        table->free_link = get(table_link(table, position)->next);
    } else {
        position = get(table->header->links_used);
        if (position == table->view.links.count)
            return 0;
        set(table->header->links_used, position + 1);
    }
    struct table_link *link = table_link(table, position);
    *table_begin(table, link) = *decision;
    table_end(link);
    set(link->next, get(table_ue(table, ue)->first_link));
    set(table_ue(table, ue)->first_link, position);
    return position;
}

void table_remove_link(struct table *table, uint32_t ue, uint32_t link)
{
    struct table_link *entry = table_link(table, link);
    _Atomic uint32_t *at = &table_ue(table, ue)->first_link;
    while (get(*at) != link)
        at = &table_link(table, get(*at))->next;
    set(*at, get(entry->next));
    count_removal(table);
    *table_begin(table, entry) = (struct table_decision){0};
    table_end(entry);
    table_put(table, &entry->details, NULL, 0);
    set(entry->next, table->free_link);
    table->free_link = link;
}

static bool set_membership(struct table *table, table_blob *bucket, uint32_t ue, bool member)
{
    size_t size;
    const uint32_t *old = table_peek(table, bucket, &size);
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
    struct table_draft draft = table_draft(table, total * sizeof *old);
    uint32_t *ues = draft.data;
    if (!ues)
        return total == 0 && table_put(table, bucket, NULL, 0);
    if (below)
        memcpy(ues, old, below * sizeof *old);
    if (member)
        ues[below] = ue;
    if (after)
        memcpy(ues + below + member, old + below + present, after * sizeof *old);
    table_swap(table, bucket, draft);
    return true;
}

bool table_enlist(struct table *table, struct table_cell *cell, unsigned bucket, uint32_t ue)
{
    set(cell->periods, get(cell->periods) | 1U << table_period_of(bucket));
    return set_membership(table, bucket_at(table, cell, bucket), ue, true);
}

bool table_delist(struct table *table, struct table_cell *cell, unsigned bucket, uint32_t ue)
{
    return set_membership(table, bucket_at(table, cell, bucket), ue, false);
}
