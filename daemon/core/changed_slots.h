/* Finds the slots ahead whose schedule a commit, or a change to a UE, alters. */
#ifndef CORE_CHANGED_SLOTS_H
#define CORE_CHANGED_SLOTS_H

#include "core/model/types.h"
#include "timing/commits/commit.h"

enum {
    CORE_MAX_LEAD_SLOTS = 160
};

/* Slots ahead whose occasions or signals have changed, for a caller who has passed their schedules on. The
 * caller sets the first two members, and starts with a `cell_count` of 0. */
struct core_changed_slots {
    uint32_t lead_slots; /* how far beyond each cell's latest slot to look: at most CORE_MAX_LEAD_SLOTS */
    bool with_signals;   /* otherwise only occasions count */
    unsigned cell_count;
    struct core_changed_cell {
        uint32_t cell_id;
        uint64_t slots[CORE_MAX_LEAD_SLOTS / 64 + 1]; /* bit i: the i-th slot after the cell's latest */
    } cells[2 * NR_SERVING_CELLS];                    /* a UE's cells before and after a change */
};

/* Adds the slots in which a UE has an occasion or a signal. Call it before and after the UE is added, changed
 * or removed: it need not exist both times. */
void core_mark_ue_slots(struct core *core, uint64_t ue_id, struct core_changed_slots *changed);

/* Adds the slots that a commit has altered. Call it after the commit has changed an NR UE's CSI state, and
 * before that is published. */
void core_mark_committed_slots(struct core *core, const struct core_ue *ue, const struct nr_commit *commit,
                               const struct nr_effect *effect, struct core_changed_slots *changed);

#endif
