/* Reads the shared memory from any thread or process. No call blocks, allocates or writes to it, and each
 * gives up after a few tries if the writer keeps changing what it reads. */
#ifndef SHM_READER_H
#define SHM_READER_H

#include "base/error.h"
#include "nr/tdd/tdd.h"
#include "shm/layout/sections.h"

#include <stdbool.h>
#include <stddef.h>

enum shm_status {
    SHM_OK,
    SHM_ABSENT,
    SHM_BUSY,
    SHM_TOO_LARGE, /* for the caller's buffer */
};

struct shm_reader {
    const uint8_t *base;
    const struct shm_header *header;
    struct shm_section cells, calendars, ues, ue_cells, index, heap, journal;
    struct shm_section mixed_index; /* its count is 0 if the header has none */
};

/* Checks the header of a mapping of `size` bytes, which must outlive the reader. */
bool shm_reader_open(struct shm_reader *reader, const void *base, size_t size, struct error *error);

/* The cell with this id; NULL if there is none. */
const struct shm_cell *shm_find_cell(const struct shm_reader *reader, uint32_t cell_id);

/* The UE's index, or 0. The UE may go at any time: check the id in what you then read. */
uint32_t shm_find_ue(const struct shm_reader *reader, uint64_t ue_id);

/* Copies a blob whole, and sets `size` to its size; SHM_ABSENT if it is empty. */
enum shm_status shm_read_blob(const struct shm_reader *reader, const shm_blob *blob, void *buffer,
                              size_t capacity, size_t *size);

/* Copies a blob that holds one struct, cut or filled with zeros to `size`. */
enum shm_status shm_read_struct(const struct shm_reader *reader, const shm_blob *blob, void *value,
                                size_t size);

/* Copies the decision for a UE on a cell. `details` may be NULL; it is all zeros for a UE that reports none.
 */
enum shm_status shm_read_decision(const struct shm_reader *reader, uint64_t ue_id, uint32_t cell_id,
                                  struct shm_decision *decision, struct shm_details *details);

/* Copies the decision at an index below shm_ue_cell_count(), for a caller who visits them all. */
enum shm_status shm_read_ue_cell(const struct shm_reader *reader, uint32_t ue_cell,
                                 struct shm_decision *decision);
uint32_t shm_ue_cell_count(const struct shm_reader *reader);

static inline const void *shm_item(const struct shm_reader *reader, const struct shm_section *section,
                                   uint32_t index)
{
    return reader->base + section->offset + (size_t)index * section->stride;
}

/* The cells' timings, as a UE's CSI state refers to them: by the cell's index. */
static inline struct nr_cells shm_timings(const struct shm_reader *reader)
{
    const struct shm_cell *first = shm_item(reader, &reader->cells, 0);
    return (struct nr_cells){&first->info.timing, reader->cells.count, reader->cells.stride};
}

static inline uint32_t shm_cell_position(const struct shm_reader *reader, const struct shm_cell *cell)
{
    return (uint32_t)(((size_t)((const uint8_t *)cell - reader->base) - reader->cells.offset) /
                      reader->cells.stride);
}

static inline const struct shm_calendar *shm_calendar_of(const struct shm_reader *reader,
                                                         const struct shm_cell *cell)
{
    return shm_item(reader, &reader->calendars, shm_cell_position(reader, cell));
}

#endif
