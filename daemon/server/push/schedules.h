/* Pushes the Schedule of each slot ahead, and the Schedules and Offers that a change to a UE alters. */
#ifndef SERVER_PUSH_SCHEDULES_H
#define SERVER_PUSH_SCHEDULES_H

#include "core/changed_slots.h"
#include "server/model/state.h"

/* After a Slot: pushes the Schedules that have come within each subscriber's lead. */
void push_new_schedules(struct service *service, const struct shm_cell *cell);

/* Before a commit or a change to a UE: prepares `changed` for the core to mark the slots that it alters, and
 * returns it. NULL if no subscriber to Schedules is reading. */
struct core_changed_slots *push_prepare_ue_change(const struct service *service,
                                                  struct core_changed_slots *changed);

/* After that commit or change: pushes the marked Schedules, and the UE's Offers if it still exists. `changed`
 * may be NULL. */
void push_ue_change(struct service *service, uint64_t ue_id, const struct core_changed_slots *changed);

/* For when a cell's pushed Schedules may be wrong: those still ahead come again with its next Slot. */
void push_repeat_schedules(struct service *service, uint32_t cell_id);

/* For when a cell's time has jumped: its next Slot is treated as its first. */
void push_restart_schedules(struct service *service, uint32_t cell_id);

#endif
