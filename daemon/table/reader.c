#include "table/reader.h"

#include <string.h>

#include "base/heap.h"
#include "base/macros.h"

enum {
    TRIES = 16
};

#define load(field) atomic_load_explicit(&(field), memory_order_acquire)

/* Whether `field` still is what it was before the plain reads in between. */
#define still(field, before)                                                                                 \
    (atomic_thread_fence(memory_order_acquire),                                                              \
     atomic_load_explicit(&(field), memory_order_relaxed) == (before))

static bool fits(const struct table_section *section, size_t least_stride, size_t size)
{
    return section->stride >= least_stride && section->count > 0 && section->offset % 8 == 0 &&
           section->offset <= size && (uint64_t)section->stride * section->count <= size - section->offset;
}

bool table_view_open(struct table_view *view, const void *base, size_t size, struct error *error)
{
    const struct table_header *header = base;
    if (size < sizeof *header || header->magic != TABLE_MAGIC)
        return refuse(error, "the shared memory is not a csid table");
    if (header->version != TABLE_VERSION)
        return refuse(error, "the table has version %u, this reader knows %d", header->version,
                      TABLE_VERSION);
    *view = (struct table_view){base,          header,        header->cells, header->calendars, header->ues,
                                header->links, header->index, header->heap,  header->journal,   {0}};
    /* A csid of release 0.1.0 writes no mixed index, and its UEs end before `mixed_next`. */
    bool mixed =
        header->header_size >= offsetof(struct table_header, mixed_index) + sizeof header->mixed_index;
    size_t ue_size = mixed ? sizeof(struct table_ue) : offsetof(struct table_ue, mixed_next);
    if (mixed)
        view->mixed_index = header->mixed_index;
    if (!fits(&view->cells, sizeof(struct table_cell), size) ||
        !fits(&view->calendars, sizeof(struct table_calendar), size) ||
        view->calendars.count < view->cells.count || !fits(&view->ues, ue_size, size) ||
        (mixed && !fits(&view->mixed_index, sizeof(uint32_t), size)) ||
        !fits(&view->links, sizeof(struct table_link), size) || !fits(&view->index, sizeof(uint32_t), size) ||
        !fits(&view->heap, HEAP_GRANULE, size) || !fits(&view->journal, sizeof(struct table_decision), size))
        return refuse(error, "the table's sections do not fit its %zu bytes", size);
    return true;
}

const struct table_cell *table_find_cell(const struct table_view *view, uint32_t cell_id)
{
    uint32_t used = MIN(load(view->header->cells_used), view->cells.count);
    for (uint32_t position = 0; position < used; position++) {
        const struct table_cell *cell = table_item(view, &view->cells, position);
        if (load(cell->key) == (uint64_t)cell_id + 1)
            return cell;
    }
    return NULL;
}

static inline uint32_t search_ue(const struct table_view *view, uint64_t ue_id, uint32_t removals)
{
    bool mixed = view->mixed_index.count > 0;
    const _Atomic uint32_t *chain =
        mixed ? table_item(view, &view->mixed_index, table_mixed_chain_of(ue_id, view->mixed_index.count))
              : table_item(view, &view->index, table_chain_of(ue_id, view->index.count));
    for (uint32_t position = load(*chain); position && position < view->ues.count;) {
        const struct table_ue *ue = table_item(view, &view->ues, position);
        if (load(ue->id) == ue_id)
            return position;
        position = mixed ? load(ue->mixed_next) : load(ue->next);
        if (load(view->header->removals) != removals)
            break; /* we may have followed a reused entry into another chain */
    }
    return 0;
}

uint32_t table_find_ue(const struct table_view *view, uint64_t ue_id)
{
    for (int try = 0; try < TRIES; try++) {
        uint32_t removals = load(view->header->removals);
        uint32_t position = search_ue(view, ue_id, removals);
        if (position || still(view->header->removals, removals))
            return position;
    }
    return 0;
}

/* Copies at most `capacity` bytes, and gives the blob's whole size. */
static enum table_status copy_blob(const struct table_view *view, const table_blob *blob, void *buffer,
                                   size_t capacity, size_t *size)
{
    for (int try = 0; try < TRIES; try++) {
        uint64_t reference = load(*blob);
        uint64_t start = (uint64_t)table_blob_position(reference) * HEAP_GRANULE;
        *size = table_blob_size(reference);
        if (*size == 0 || start + *size > (uint64_t)view->heap.count * HEAP_GRANULE) {
            *size = 0;
            return TABLE_ABSENT;
        }
        memcpy(buffer, view->base + view->heap.offset + start, MIN(*size, capacity));
        if (still(*blob, reference))
            return TABLE_OK;
    }
    return TABLE_BUSY;
}

enum table_status table_read_blob(const struct table_view *view, const table_blob *blob, void *buffer,
                                  size_t capacity, size_t *size)
{
    enum table_status status = copy_blob(view, blob, buffer, capacity, size);
    return status == TABLE_OK && *size > capacity ? TABLE_TOO_LARGE : status;
}

enum table_status table_read_struct(const struct table_view *view, const table_blob *blob, void *value,
                                    size_t size)
{
    size_t found;
    enum table_status status = copy_blob(view, blob, value, size, &found);
    if (found < size)
        memset((uint8_t *)value + found, 0, size - found);
    return status;
}

static inline bool copy_decision(const struct table_view *view, const struct table_link *link,
                                 struct table_decision *decision)
{
    uint32_t sequence = load(link->sequence);
    memcpy(decision, sequence & 1 ? table_item(view, &view->journal, 0) : &link->decision, sizeof *decision);
    return still(link->sequence, sequence);
}

static inline enum table_status search_decision(const struct table_view *view, uint64_t ue_id,
                                                uint32_t cell_id, struct table_decision *decision,
                                                struct table_details *details)
{
    uint32_t removals = load(view->header->removals);
    uint32_t position = search_ue(view, ue_id, removals);
    if (position)
        position = load(((const struct table_ue *)table_item(view, &view->ues, position))->first_link);
    while (position && position < view->links.count) {
        const struct table_link *link = table_item(view, &view->links, position);
        if (!copy_decision(view, link, decision))
            return TABLE_BUSY;
        if (decision->ue_id == ue_id && decision->cell_id == cell_id && decision->generation != 0) {
            if (details && (table_read_struct(view, &link->details, details, sizeof *details) == TABLE_BUSY ||
                            !still(view->header->removals, removals)))
                return TABLE_BUSY;
            return TABLE_OK;
        }
        position = load(link->next);
        if (load(view->header->removals) != removals)
            break;
    }
    return still(view->header->removals, removals) ? TABLE_ABSENT : TABLE_BUSY;
}

enum table_status table_read_decision(const struct table_view *view, uint64_t ue_id, uint32_t cell_id,
                                      struct table_decision *decision, struct table_details *details)
{
    enum table_status status = TABLE_BUSY;
    for (int try = 0; try < TRIES && status == TABLE_BUSY; try++)
        status = search_decision(view, ue_id, cell_id, decision, details);
    return status;
}

uint32_t table_link_count(const struct table_view *view)
{
    return MIN(load(view->header->links_used), view->links.count);
}

enum table_status table_read_link(const struct table_view *view, uint32_t link,
                                  struct table_decision *decision)
{
    if (link >= view->links.count)
        return TABLE_ABSENT;
    for (int try = 0; try < TRIES; try++)
        if (copy_decision(view, table_item(view, &view->links, link), decision))
            return decision->generation ? TABLE_OK : TABLE_ABSENT;
    return TABLE_BUSY;
}
