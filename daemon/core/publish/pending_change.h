/* Commits and configurations come ahead of the slots in which they take effect. Until then, the UE cell has a
 * pending change, which its cell looks at in each slot. So a slot costs by recent changes, not by UEs. */
#ifndef CORE_PUBLISH_PENDING_CHANGE_H
#define CORE_PUBLISH_PENDING_CHANGE_H

#include <sys/queue.h>

#include "core/model/types.h"

enum core_change_kind {
    CORE_TRIGGERED, /* it has aperiodic signals until the slot */
    CORE_ADDED,     /* its periodic signals begin in the slot */
    CORE_CHANGED,   /* its signals may change in the slot, and an old configuration may end */
    CORE_SWITCHED,  /* a change of BWP or activation: as CORE_CHANGED, and its CSI may also turn stale */
};

struct core_pending_change {
    struct core_ue_cell *ue_cell;
    LIST_ENTRY(core_pending_change) in_list; /* its cell's list, or that of the free ones */
    int64_t switch_from;         /* the first BWP switch or (de)activation that lies ahead, or NR_SLOT_MAX */
    int64_t last_effective_slot; /* the last in which something committed takes effect */
    int64_t
        until; /* the last slot in which a triggered signal, or a report from before the change, may come */
};

/* Notes that something happens to the UE cell in `slot`, beside whatever is pending already. */
void core_add_pending_change(struct core *core, struct core_ue_cell *ue_cell, int64_t slot,
                             enum core_change_kind kind);

/* Drops the UE cell's pending change, if it has one, without acting on it. */
void core_drop_pending_change(struct core *core, struct core_ue_cell *ue_cell);

/* Acts on the cell's changes whose slots have come: makes CSI stale, registers signals and drops old PMIs. */
void core_step_pending_changes(struct core *core, struct core_cell *cell);

#endif
