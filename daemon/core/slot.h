/* The passing of time in a cell. Only a jump in time costs by the number of UEs. */
#ifndef CORE_SLOT_H
#define CORE_SLOT_H

#include "core/model/types.h"

/* The cell has reached a slot. One that comes twice is harmless, and one a little behind is refused. Any
 * other step back, or `restart`, begins a new epoch. */
enum core_status core_slot(struct core *core, struct core_time time, bool restart, struct error *error);

/* After a change to a UE that reaches back to `slot` of `cell`: on each of its cells, what it has not yet
 * sent is expected anew, and early UCI is tried again. */
void core_revisit_slots(struct core *core, struct core_ue *ue, const struct core_cell *cell, int64_t slot);

/* From the radio's count to the core's. Refuses an unknown cell, and a slot that no frame has. */
enum core_status core_unwrap(const struct core *core, struct core_time time, int64_t *slot,
                             struct error *error);

/* From the core's count to the radio's. For an unknown cell, the SFN and slot are 0. */
struct core_time core_wrap(const struct core *core, uint32_t cell_id, int64_t slot);

#endif
