/* Compiles the reports and trigger states of one configuration into records of the CSI state. */
#ifndef CORE_UE_STATE_COMPILE_REPORTS_H
#define CORE_UE_STATE_COMPILE_REPORTS_H

#include "core/ue_state/compile/builder.h"

/* Adds its periodic and semi-persistent reports. */
void ue_state_add_periodic_reports(struct ue_state_builder *builder);

/* Adds its trigger states and aperiodic reports. Call it after ue_state_add_periodic_reports(). */
void ue_state_add_trigger_list(struct ue_state_builder *builder);

#endif
