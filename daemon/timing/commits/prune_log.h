/* Keeps the log short, by dropping the records that no longer bear on any slot that may be asked about.
 * Both functions change `csi_state`, and keep `reader`, which is open on it, up to date. */
#ifndef TIMING_COMMITS_PRUNE_LOG_H
#define TIMING_COMMITS_PRUNE_LOG_H

#include "timing/state/reader.h"

/* Drops the records that bear only on slots before `slot` of `cell`, which must not be asked about again.
 * Answers for later slots stay as they are, except that a report whose every CSI-RS fell in a dropped silence
 * now counts as measured. Returns whether the CSI state changed. */
bool csi_state_prune_log(void *csi_state, struct csi_state_reader *reader, unsigned cell, int64_t slot);

/* After a jump in time that keeps slots in step with the SFN. What was committed until further notice, such
 * as an activation, now counts as having always held, in its old phase. What was committed for single slots
 * is dropped. */
void csi_state_reset_after_time_jump(void *csi_state, struct csi_state_reader *reader);

#endif
