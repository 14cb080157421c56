/* What changes a UE state on the slot path: commits, and the passing of time. None of these allocates. */
#ifndef CORE_UE_STATE_EVENTS_H
#define CORE_UE_STATE_EVENTS_H

#include "core/ue_state/ue_state.h"
#include "timing/commits/commit.h"

/* Rules on a commit and applies it. `error`, which may be NULL, gets a text for any ruling but NR_RULING_OK.
 */
struct nr_effect ue_state_commit(struct ue_state *ue, const struct nr_commit *commit, struct error *error);

/* Promises that no slot before `slot` of `cell` will be asked about again. That frees log records for
 * commits, so call it before them. It releases configurations that have ended. Returns whether the CSI state
 * changed. */
bool ue_state_prune_log(struct ue_state *ue, unsigned cell, int64_t slot);

/* Extends CPU patterns that are about to end. Call it at least in each slot in which a report of the UE may
 * fall. Returns whether the CSI state changed. */
bool ue_state_extend_cpu_patterns(struct ue_state *ue, unsigned cell, int64_t slot);

/* After a jump in time: see csi_state_reset_after_time_jump(). */
void ue_state_reset_after_time_jump(struct ue_state *ue);

#endif
