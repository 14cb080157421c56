/* Whether a UE would see no reconfiguration of something, and so keep its activation or subselection. A
 * resource that only moves or changes its power reconfigures neither its set nor its reports (TS 38.321
 * §5.18.2, §5.18.6). Any pointer may be NULL. */
#ifndef CORE_UE_STATE_COMPILE_COMPARE_H
#define CORE_UE_STATE_COMPILE_COMPARE_H

#include "nr/config/meas.h"

bool ue_state_same_report(const struct nr_meas *a, const struct nr_meas *b, unsigned id);

bool ue_state_same_set(const struct nr_set *a, const struct nr_set *b);

bool ue_state_same_triggers(const struct nr_meas *a, const struct nr_meas *b);

#endif
