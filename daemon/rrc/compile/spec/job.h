/* The files of this folder turn a CSI-ReportConfig, on one choice of sets, into the nr_report_spec that
 * decides its bits. They check it against its resources; nr_layout_compile() checks the spec against itself.
 */
#ifndef RRC_COMPILE_SPEC_JOB_H
#define RRC_COMPILE_SPEC_JOB_H

#include "nr/report/compile/compile.h"
#include "nr/report/spec.h"
#include "rrc/compile/build.h"

/* The inputs of that work, and its results: `spec` and `cost`. */
struct rrc_job {
    struct rrc_build *build;
    struct error *error;
    const struct rrc_report *report;
    struct rrc_value value; /* the CSI-ReportConfig */
    struct rrc_sets sets;
    const struct nr_set *channel; /* sets.channel[0] */
    uint8_t ports;                /* of each of its resources, for a report with RI */
    struct nr_report_spec spec;
    struct nr_cost cost;
};

/* TS 38.214 §5.2.1.4.2: the more resources a CRI chooses among, the fewer ports each may have. */
bool rrc_check_cri_ports(const struct rrc_job *job, unsigned resources, unsigned ports);

#endif
