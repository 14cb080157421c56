/* From the reports that are due to the parts by which a cell's PHY sizes their Part 2. */
#ifndef SHM_MAPS_H
#define SHM_MAPS_H

#include "nr/uci/fapi.h"
#include "shm/layout/values.h"
#include "timing/reports/report_size.h"

/* `maps` is a cell's blob of `size` bytes, or NULL if it has none. A payload without Part 2 has no parts, and
 * needs no maps. */
bool shm_size_parts(const struct shm_maps *maps, size_t size, const struct nr_due_report *due, unsigned count,
                    bool on_pucch, struct nr_fapi_parts *parts, struct error *error);

#endif
