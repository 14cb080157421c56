#include "shm/reader.h"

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

static bool fits(const struct shm_section *section, size_t least_stride, size_t size)
{
    return section->stride >= least_stride && section->count > 0 && section->offset % 8 == 0 &&
           section->offset <= size && (uint64_t)section->stride * section->count <= size - section->offset;
}

bool shm_reader_open(struct shm_reader *reader, const void *base, size_t size, struct error *error)
{
    const struct shm_header *header = base;
    if (size < sizeof *header || header->magic != SHM_MAGIC)
        return refuse(error, "the shared memory is not csid's");
    if (header->version != SHM_VERSION)
        return refuse(error, "the shared memory has version %u, this reader knows %d", header->version,
                      SHM_VERSION);
    *reader = (struct shm_reader){base,
                                  header,
                                  header->cells,
                                  header->calendars,
                                  header->ues,
                                  header->ue_cells,
                                  header->index,
                                  header->heap,
                                  header->journal,
                                  {0}};
    /* A csid of release 0.1.0 writes no mixed index, and its UEs end before `mixed_next`. */
    bool mixed = header->header_size >= offsetof(struct shm_header, mixed_index) + sizeof header->mixed_index;
    size_t ue_size = mixed ? sizeof(struct shm_ue) : offsetof(struct shm_ue, mixed_next);
    if (mixed)
        reader->mixed_index = header->mixed_index;
    if (!fits(&reader->cells, sizeof(struct shm_cell), size) ||
        !fits(&reader->calendars, sizeof(struct shm_calendar), size) ||
        reader->calendars.count < reader->cells.count || !fits(&reader->ues, ue_size, size) ||
        (mixed && !fits(&reader->mixed_index, sizeof(uint32_t), size)) ||
        !fits(&reader->ue_cells, sizeof(struct shm_ue_cell), size) ||
        !fits(&reader->index, sizeof(uint32_t), size) || !fits(&reader->heap, HEAP_GRANULE, size) ||
        !fits(&reader->journal, sizeof(struct shm_decision), size))
        return refuse(error, "the shared memory's sections do not fit its %zu bytes", size);
    return true;
}

const struct shm_cell *shm_find_cell(const struct shm_reader *reader, uint32_t cell_id)
{
    uint32_t used = MIN(load(reader->header->cells_used), reader->cells.count);
    for (uint32_t index = 0; index < used; index++) {
        const struct shm_cell *cell = shm_item(reader, &reader->cells, index);
        if (load(cell->key) == (uint64_t)cell_id + 1)
            return cell;
    }
    return NULL;
}

static inline uint32_t search_ue(const struct shm_reader *reader, uint64_t ue_id, uint32_t removals)
{
    bool mixed = reader->mixed_index.count > 0;
    const _Atomic uint32_t *chain =
        mixed ? shm_item(reader, &reader->mixed_index, shm_mixed_chain_of(ue_id, reader->mixed_index.count))
              : shm_item(reader, &reader->index, shm_chain_of(ue_id, reader->index.count));
    for (uint32_t index = load(*chain); index && index < reader->ues.count;) {
        const struct shm_ue *ue = shm_item(reader, &reader->ues, index);
        if (load(ue->id) == ue_id)
            return index;
        index = mixed ? load(ue->mixed_next) : load(ue->next);
        if (load(reader->header->removals) != removals)
            break; /* we may have followed a reused entry into another chain */
    }
    return 0;
}

uint32_t shm_find_ue(const struct shm_reader *reader, uint64_t ue_id)
{
    for (int try = 0; try < TRIES; try++) {
        uint32_t removals = load(reader->header->removals);
        uint32_t index = search_ue(reader, ue_id, removals);
        if (index || still(reader->header->removals, removals))
            return index;
    }
    return 0;
}

/* Copies at most `capacity` bytes, and gives the blob's whole size. */
static enum shm_status copy_blob(const struct shm_reader *reader, const shm_blob *blob, void *buffer,
                                 size_t capacity, size_t *size)
{
    for (int try = 0; try < TRIES; try++) {
        uint64_t reference = load(*blob);
        uint64_t start = (uint64_t)shm_blob_position(reference) * HEAP_GRANULE;
        *size = shm_blob_size(reference);
        if (*size == 0 || start + *size > (uint64_t)reader->heap.count * HEAP_GRANULE) {
            *size = 0;
            return SHM_ABSENT;
        }
        memcpy(buffer, reader->base + reader->heap.offset + start, MIN(*size, capacity));
        if (still(*blob, reference))
            return SHM_OK;
    }
    return SHM_BUSY;
}

enum shm_status shm_read_blob(const struct shm_reader *reader, const shm_blob *blob, void *buffer,
                              size_t capacity, size_t *size)
{
    enum shm_status status = copy_blob(reader, blob, buffer, capacity, size);
    return status == SHM_OK && *size > capacity ? SHM_TOO_LARGE : status;
}

enum shm_status shm_read_struct(const struct shm_reader *reader, const shm_blob *blob, void *value,
                                size_t size)
{
    size_t found;
    enum shm_status status = copy_blob(reader, blob, value, size, &found);
    if (found < size)
        memset((uint8_t *)value + found, 0, size - found);
    return status;
}

static inline bool copy_decision(const struct shm_reader *reader, const struct shm_ue_cell *ue_cell,
                                 struct shm_decision *decision)
{
    uint32_t sequence = load(ue_cell->sequence);
    memcpy(decision, sequence & 1 ? shm_item(reader, &reader->journal, 0) : &ue_cell->decision,
           sizeof *decision);
    return still(ue_cell->sequence, sequence);
}

static inline enum shm_status search_decision(const struct shm_reader *reader, uint64_t ue_id,
                                              uint32_t cell_id, struct shm_decision *decision,
                                              struct shm_details *details)
{
    uint32_t removals = load(reader->header->removals);
    uint32_t index = search_ue(reader, ue_id, removals);
    if (index)
        index = load(((const struct shm_ue *)shm_item(reader, &reader->ues, index))->first_ue_cell);
    while (index && index < reader->ue_cells.count) {
        const struct shm_ue_cell *ue_cell = shm_item(reader, &reader->ue_cells, index);
        if (!copy_decision(reader, ue_cell, decision))
            return SHM_BUSY;
        if (decision->ue_id == ue_id && decision->cell_id == cell_id && decision->generation != 0) {
            if (details &&
                (shm_read_struct(reader, &ue_cell->details, details, sizeof *details) == SHM_BUSY ||
                 !still(reader->header->removals, removals)))
                return SHM_BUSY;
            return SHM_OK;
        }
        index = load(ue_cell->next);
        if (load(reader->header->removals) != removals)
            break;
    }
    return still(reader->header->removals, removals) ? SHM_ABSENT : SHM_BUSY;
}

enum shm_status shm_read_decision(const struct shm_reader *reader, uint64_t ue_id, uint32_t cell_id,
                                  struct shm_decision *decision, struct shm_details *details)
{
    enum shm_status status = SHM_BUSY;
    for (int try = 0; try < TRIES && status == SHM_BUSY; try++)
        status = search_decision(reader, ue_id, cell_id, decision, details);
    return status;
}

uint32_t shm_ue_cell_count(const struct shm_reader *reader)
{
    return MIN(load(reader->header->ue_cells_used), reader->ue_cells.count);
}

enum shm_status shm_read_ue_cell(const struct shm_reader *reader, uint32_t ue_cell,
                                 struct shm_decision *decision)
{
    if (ue_cell >= reader->ue_cells.count)
        return SHM_ABSENT;
    for (int try = 0; try < TRIES; try++)
        if (copy_decision(reader, shm_item(reader, &reader->ue_cells, ue_cell), decision))
            return decision->generation ? SHM_OK : SHM_ABSENT;
    return SHM_BUSY;
}
