/* When and on what a report is sent (TS 38.214 §5.2.1.4). */
#ifndef RRC_COMPILE_SCHEDULE_H
#define RRC_COMPILE_SCHEDULE_H

#include "rrc/compile/build.h"

/* Reads the type, period, PUCCH resources and slot offsets of a report. */
bool rrc_compile_schedule(struct rrc_build *build, struct rrc_report *report);

#endif
