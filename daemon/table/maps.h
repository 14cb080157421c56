/* From the reports that are due to the parts by which a cell's PHY sizes their Part 2. */
#ifndef TABLE_MAPS_H
#define TABLE_MAPS_H

#include "nr/timing/due.h"
#include "table/values.h"

/* `maps` is a cell's blob of `size` bytes, or NULL if it has none. A payload without Part 2 has no parts, and
 * needs no table. */
bool table_size_parts(const struct table_maps *maps, size_t size, const struct nr_due_report *due,
                      unsigned count, bool on_pucch, struct nr_fapi_parts *parts, struct error *error);

#endif
