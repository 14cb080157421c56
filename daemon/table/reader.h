/* Reads the table from any thread or process. No call blocks, allocates or writes to the table, and each
 * gives up after a few tries if the writer keeps changing what it reads. */
#ifndef TABLE_READER_H
#define TABLE_READER_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"
#include "table/layout.h"

enum table_status {
    TABLE_OK,
    TABLE_ABSENT,
    TABLE_BUSY,
    TABLE_TOO_LARGE, /* for the caller's buffer */
};

struct table_view {
    const uint8_t *base;
    const struct table_header *header;
    struct table_section cells, calendars, ues, links, index, heap, journal;
    struct table_section mixed_index; /* its count is 0 if the table has none */
};

/* Checks the header of a mapping of `size` bytes, which must outlive the view. */
bool table_view_open(struct table_view *view, const void *base, size_t size, struct error *error);

/* NULL if there is none. */
const struct table_cell *table_find_cell(const struct table_view *view, uint32_t cell_id);

/* The UE's position, or 0. The UE may go at any time: check the id in what you then read. */
uint32_t table_find_ue(const struct table_view *view, uint64_t ue_id);

/* Copies a blob whole, and sets `size` to its size; TABLE_ABSENT if it is empty. */
enum table_status table_read_blob(const struct table_view *view, const table_blob *blob, void *buffer,
                                  size_t capacity, size_t *size);

/* Copies a blob that holds one struct, cut or filled with zeros to `size`. */
enum table_status table_read_struct(const struct table_view *view, const table_blob *blob, void *value,
                                    size_t size);

/* `details` may be NULL. It is all zeros for a UE that reports none. */
enum table_status table_read_decision(const struct table_view *view, uint64_t ue_id, uint32_t cell_id,
                                      struct table_decision *decision, struct table_details *details);

/* The same for the link at a position below table_link_count, to visit them all. */
enum table_status table_read_link(const struct table_view *view, uint32_t link,
                                  struct table_decision *decision);
uint32_t table_link_count(const struct table_view *view);

/* The positions, ascending, of the UEs that may report on `cell` in `slot`: their facts say whether they
 * do. The cost follows their number, not the number of UEs. `ues` needs room for three times as many. */
enum table_status table_candidates(const struct table_view *view, const struct table_cell *cell, int64_t slot,
                                   uint32_t *ues, size_t capacity, size_t *count);

static inline const void *table_item(const struct table_view *view, const struct table_section *section,
                                     uint32_t position)
{
    return view->base + section->offset + (size_t)position * section->stride;
}

/* The cells' timings, as a UE's facts refer to them: by their position in the table. */
static inline struct nr_cells table_timings(const struct table_view *view)
{
    const struct table_cell *first = table_item(view, &view->cells, 0);
    return (struct nr_cells){&first->info.timing, view->cells.count, view->cells.stride};
}

static inline uint32_t table_cell_position(const struct table_view *view, const struct table_cell *cell)
{
    return (uint32_t)(((size_t)((const uint8_t *)cell - view->base) - view->cells.offset) /
                      view->cells.stride);
}

static inline const struct table_calendar *table_calendar_of(const struct table_view *view,
                                                             const struct table_cell *cell)
{
    return table_item(view, &view->calendars, table_cell_position(view, cell));
}

#endif
