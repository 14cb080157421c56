/* Aperiodic and semi-persistent trigger states (TS 38.214 §5.2.1.5.1, §5.2.1.5.2). */
#ifndef RRC_COMPILE_TRIGGERS_H
#define RRC_COMPILE_TRIGGERS_H

#include "rrc/compile/build.h"

/* Compiles both lists of trigger states into `build->shared`. The reports must be compiled already. */
bool rrc_compile_triggers(struct rrc_build *build, struct rrc_value config);

/* Warns of trigger states that no DCI can name, and of listed reports that no trigger state names. */
void rrc_warn_of_unreachable(struct rrc_build *build);

/* The first CSI-AssociatedReportConfigInfo that names a report, or an absent value. `*state` receives the
 * number of its trigger state, from 1. */
struct rrc_value rrc_first_entry(struct rrc_value config, unsigned report_id, struct rrc_object *state);

#endif
