/* Slots as the core counts them. The radio's SFN wraps every 10.24 s; the core's count for a cell never does.
 */
#ifndef CORE_MODEL_CLOCK_H
#define CORE_MODEL_CLOCK_H

#include "core/model/cell.h"
#include "shm/time.h"

/* The first slot of `to` that does not start before a slot of `from`. */
static inline int64_t core_slot_on(const struct core_cell *from, int64_t slot, const struct core_cell *to)
{
    if (to->mu >= from->mu)
        return slot * (INT64_C(1) << (to->mu - from->mu));
    return ((slot - 1) >> (from->mu - to->mu)) + 1;
}

/* The oldest slot whose UCI may still come. */
static inline int64_t core_oldest_slot(const struct core *core, const struct core_cell *cell)
{
    return cell->now - core->settings.window_slots;
}

/* From the radio's count to the core's: the slot nearest to the cell's latest. Refuses one that no frame has.
 */
static inline bool core_unwrap_on(const struct core_cell *cell, struct core_time time, int64_t *slot,
                                  struct error *error)
{
    if (!shm_time_exists(cell->mu, time.sfn, time.slot))
        return refuse(error, "cell %u: there is no slot %u.%u, as an SFN is below %d and a slot below %u",
                      cell->id, time.sfn, time.slot, SHM_SFNS, shm_frame_slots(cell->mu));
    *slot = shm_unwrap(cell->mu, cell->now, time.sfn, time.slot);
    return true;
}

static inline struct core_time core_wrap_on(const struct core_cell *cell, int64_t slot)
{
    return (struct core_time){cell->id, shm_sfn(cell->mu, slot), shm_slot_in_frame(cell->mu, slot)};
}

/* Sets the cell's latest slot, here and in the shared memory. */
static inline void core_set_now(struct core_cell *cell, int64_t slot)
{
    cell->now = slot;
    cell->anchored = true;
    atomic_store_explicit(&cell->shm->now, slot, memory_order_release);
}

/* A count for `time` on a cell that has none to continue. The result is never below `least`. */
int64_t core_fresh_count(const struct core *core, const struct core_cell *cell, struct core_time time,
                         int64_t least);

/* Unwraps the time of something that will be remembered. The first such time fixes the cell's count. */
bool core_anchor(struct core *core, struct core_cell *cell, struct core_time time, int64_t *slot,
                 struct error *error);

#endif
