/* Compiles the CQI-ReportPeriodic of a change to an LTE UE. */
#ifndef CORE_CONFIG_LTE_H
#define CORE_CONFIG_LTE_H

#include "core/model/types.h"

struct core_draft;

/* Makes the draft's `lte`: a copy of the UE's, or a new one, with the change's setup and configurations. */
enum core_status core_draft_lte(struct core_draft *draft);

#endif
