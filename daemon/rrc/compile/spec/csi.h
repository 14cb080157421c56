/* Reports with an RI: their frequency granularity, and their resources against their codebook
 * (TS 38.214 §5.2.1.4, §5.2.1.4.1, §5.2.1.4.2). */
#ifndef RRC_COMPILE_SPEC_CSI_H
#define RRC_COMPILE_SPEC_CSI_H

#include "rrc/compile/spec/job.h"

/* Fills `job->spec` and `job->cost` for any reportQuantity with an RI. */
bool rrc_specify_csi(struct rrc_job *job);

#endif
