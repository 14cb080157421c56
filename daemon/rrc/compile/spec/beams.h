/* L1-RSRP, L1-SINR and TDCP reports (TS 38.214 §5.2.1.2, §5.2.1.4.1 to §5.2.1.4.5). */
#ifndef RRC_COMPILE_SPEC_BEAMS_H
#define RRC_COMPILE_SPEC_BEAMS_H

#include "rrc/compile/spec/job.h"

/* Fills `job->spec` and `job->cost` for an L1-RSRP or L1-SINR report. */
bool rrc_specify_beams(struct rrc_job *job);

/* Fills `job->spec` and `job->cost` for a TDCP report. */
bool rrc_specify_tdcp(struct rrc_job *job);

#endif
