/* Builds FAPI's Part 1 to Part 2 maps from compiled reports. Every entry of a map costs one decoding of
 * Part 1, so keep the results. After a refusal, which says why no map fits, the table is as it was. */
#ifndef NR_UCI_MAPS_H
#define NR_UCI_MAPS_H

#include "nr/report/payload.h"
#include "nr/uci/fapi.h"
#include "nr/uci/sizing.h"

/* For a PHY that loads its maps before the cell starts: adds those of one intended report, unless the table
 * has equal ones. A report without Part 2 adds nothing. */
bool nr_fapi_add(struct nr_fapi_table *table, const struct nr_layout *layout, struct nr_fapi_binding *binding,
                 struct error *error);

/* Binds a report to a table that the PHY has already loaded. Refuses a report whose maps are not in it. */
bool nr_fapi_find(const struct nr_fapi_table *table, const struct nr_layout *layout,
                  struct nr_fapi_binding *binding, struct error *error);

/* For a PHY that takes maps with each grant: adds to `table`, usually an empty one, maps that give the length
 * really sent. Where something may be omitted, that is one map over all the reports. */
bool nr_fapi_add_for_grant(struct nr_fapi_table *table, const struct nr_payload *payload,
                           const struct nr_part2_capacity *capacity, struct nr_fapi_parts *parts,
                           struct error *error);

/* The fewest PRBs, up to a whole carrier, at which the UE never omits anything, so that maps which ignore
 * omission are right; 0 if there are none. Of `sizing` it reads only what the TBS depends on. */
unsigned nr_fapi_prbs_without_omission(const struct nr_payload *payload, const struct nr_pusch *grant,
                                       const struct nr_sizing *sizing);

#endif
