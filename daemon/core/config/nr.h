/* Compiles the CSI-MeasConfigs of a change to an NR UE. */
#ifndef CORE_CONFIG_NR_H
#define CORE_CONFIG_NR_H

#include "core/model/types.h"

struct core_draft;

/* Makes the draft's `state`: a copy of the UE's, or a new one, with the change's setup and configurations. */
enum core_status core_draft_nr(struct core_draft *draft);

#endif
