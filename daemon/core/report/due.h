/* What is due in a slot, with the layouts that decode it. */
#ifndef CORE_REPORT_DUE_H
#define CORE_REPORT_DUE_H

#include "core/model/occasion.h"
#include "core/model/types.h"

/* Visits the occasions of an NR UE on one cell. The visitor must not ask for occasions itself. */
void core_nr_visit_occasions(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                             core_occasion_visitor *visit, void *context);

/* Puts the indices of the UEs that the cell's calendar lists for a slot in `core->candidates`, and returns
 * how many there are. Every UE that reports in the slot is among them. */
size_t core_candidates(struct core *core, const struct core_cell *cell, int64_t slot);

/* Visits what is due in a slot, optional occasions too: of one UE, or of all if `ue_id` is NULL. The visitor
 * must not ask for occasions itself. */
enum core_status core_occasions(struct core *core, struct core_time time, const uint64_t *ue_id,
                                core_occasion_visitor *visit, void *context, struct error *error);

#endif
