#include "core/model/clock.h"

#include <stdlib.h>

/* Cells whose SFNs are this close count as one network, and get the same frame count. */
enum {
    SAME_NETWORK_FRAMES = 16
};

/* The serving cells of a UE must agree on the frame count, not just on the SFN. So the count is borrowed from
 * another cell that shows the same time. */
int64_t core_fresh_count(const struct core *core, const struct core_cell *cell, struct core_time time,
                         int64_t least)
{
    int64_t best = shm_first_slot(cell->mu, time.sfn, time.slot);
    int64_t nearest = INT64_MAX;
    for (unsigned index = 0; index < core->limits.cells; index++) {
        const struct core_cell *other = &core->cells[index];
        if (other == cell || !other->anchored)
            continue;
        int64_t there = core_slot_on(other, other->now, cell);
        int64_t slot = shm_unwrap(cell->mu, there, time.sfn, time.slot);
        int64_t distance = llabs(slot - there);
        bool near = !cell->anchored || distance <= (int64_t)SAME_NETWORK_FRAMES * shm_frame_slots(cell->mu);
        if (near && distance < nearest && slot >= least) {
            best = slot;
            nearest = distance;
        }
    }
    int64_t cycle = (int64_t)SHM_SFNS * shm_frame_slots(cell->mu);
    return best >= least ? best : best + (least - best + cycle - 1) / cycle * cycle;
}

bool core_anchor(struct core *core, struct core_cell *cell, struct core_time time, int64_t *slot,
                 struct error *error)
{
    if (!core_unwrap_on(cell, time, slot, error))
        return false;
    if (!cell->anchored) {
        *slot = core_fresh_count(core, cell, time, 0);
        core_set_now(cell, *slot);
    }
    return true;
}
