/* A UE's limits on CPUs and on active resources (TS 38.214 §5.2.1.6). */
#ifndef CORE_UE_STATE_COMPILE_LIMITS_H
#define CORE_UE_STATE_COMPILE_LIMITS_H

#include "core/ue_state/setup.h"

/* Writes them into a new CSI state. Where the caller has not stated a capability, csid guesses the least
 * under which the periodic reports, each other report and each trigger state that RRC gave the UE can be
 * used. */
void ue_state_set_limits(struct csi_state *csi_state, const struct csi_state_reader *reader,
                         const struct ue_state_caps *caps);

#endif
