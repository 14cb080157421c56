/* Follows the ids in a report to its cell, resource settings and sets
 * (TS 38.214 §5.2.1.2, §5.2.1.4, §5.2.1.4.1). */
#ifndef RRC_COMPILE_REFERENCES_H
#define RRC_COMPILE_REFERENCES_H

#include "rrc/compile/build.h"

/* Finds and checks a report's carrier, resource settings and BWP. */
bool rrc_resolve_report(struct rrc_build *build, struct rrc_report *report);

/* The sets that a report measures when no trigger state chooses them. */
struct rrc_sets rrc_default_sets(const struct rrc_report *report);

/* The sets that `entry`, a CSI-AssociatedReportConfigInfo, picks. */
bool rrc_triggered_sets(struct rrc_build *build, const struct rrc_report *report, struct rrc_value entry,
                        struct rrc_sets *sets);

/* Whether the report's quantity is an SSBRI. */
bool rrc_reports_ssb(const struct rrc_report *report);

#endif
