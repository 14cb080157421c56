/* Applies a commit to a UE's CSI state. The daemon and libcsid both do so here, so they cannot disagree. */
#ifndef TIMING_COMMITS_APPLY_H
#define TIMING_COMMITS_APPLY_H

#include "timing/commits/commit.h"

/* Writes out a ruling other than NR_RULING_OK: its cause, or every flag. */
void nr_effect_explain(const struct nr_effect *effect, struct error *error);

/* Applies a commit, whole or not at all, to a CSI state that may grow to `capacity` octets. `reader` is open
 * on the state, and is kept up to date. */
struct nr_effect csi_state_apply(void *csi_state, size_t capacity, struct csi_state_reader *reader,
                                 const struct nr_commit *commit);

#endif
