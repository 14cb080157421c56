/* Warnings about configurations that are valid, but under which some reports are of no use. `warnings` may be
 * NULL. */
#ifndef CORE_UE_STATE_WARNINGS_H
#define CORE_UE_STATE_WARNINGS_H

#include "core/ue_state/ue_state.h"

/* Warns of each report on PUCCH that has occasions on downlink symbols, where it is not sent. */
void ue_state_warn_of_downlink(const struct ue_state *ue, unsigned cell, const struct warnings *warnings);

/* Warns of each periodic or active semi-persistent report that the UE's stated CPUs set aside again and
 * again. */
void ue_state_warn_of_cpus(const struct ue_state *ue, const struct warnings *warnings);

#endif
