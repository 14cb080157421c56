/* Sub-configurations: port subsets, resource lists and power offsets (TS 38.214 §5.2.1.1, §5.2.1.4.2). */
#ifndef RRC_COMPILE_SPEC_SUB_CONFIGS_H
#define RRC_COMPILE_SPEC_SUB_CONFIGS_H

#include "rrc/compile/spec/job.h"

/* Fills `job->spec.subs`. Each starts from the report's own `job->spec.type1`, which must be read already. */
bool rrc_specify_subs(struct rrc_job *job);

#endif
