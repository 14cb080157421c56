/* Publishes each UE's CSI state in the shared memory, and keeps the cells' calendars in step with it. */
#ifndef CORE_PUBLISH_CSI_STATE_H
#define CORE_PUBLISH_CSI_STATE_H

#include "core/model/types.h"

/* The client that sent a commit, and its own number for that commit. */
struct core_author {
    uint32_t client, sequence;
};

/* Refuses unless the shared memory is sure to have space for any one change of a UE. Call it before anything
 * that can make a CSI state grow. */
bool core_check_capacity(const struct core *core, struct error *error);

/* Publishes the UE's CSI state, and lists the UE in the calendars under its periods and offsets. `author` is
 * the commit that changed it, or NULL. If the shared memory is full all the same, the old state is withdrawn,
 * and that is counted and sent as a notice. */
void core_publish_csi_state(struct core *core, struct core_ue *ue, const struct core_author *author);

/* Removes the UE's CSI state, and takes the UE out of the calendars. */
void core_withdraw_csi_state(struct core *core, struct core_ue *ue);

/* The state as last published, without its header. `data` is NULL if there is none. */
struct core_bytes core_published_csi_state(const struct core *core, const struct core_ue *ue);

/* Drops from the UE's log what lies before the oldest slot whose UCI may still come, and publishes the rest.
 */
void core_prune_log(struct core *core, struct core_ue_cell *ue_cell);

#endif
