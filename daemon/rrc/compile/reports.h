/* Reporting settings (TS 38.214 §5.2.1.1). */
#ifndef RRC_COMPILE_REPORTS_H
#define RRC_COMPILE_REPORTS_H

#include "rrc/compile/build.h"

/* Compiles each CSI-ReportConfig into `build->reports`. The resource settings must be compiled already. */
bool rrc_compile_reports(struct rrc_build *build, struct rrc_value config);

/* Lists the sound and the disabled reports in `build->shared`. Call it after the trigger states are compiled,
 * since a fault in one can disable a report. */
bool rrc_list_reports(struct rrc_build *build);

#endif
