/* The nine Type II codebooks, as RRC gives them. nr_type2_compile() judges the values. */
#ifndef RRC_COMPILE_SPEC_TYPE2_H
#define RRC_COMPILE_SPEC_TYPE2_H

#include "nr/codebook/type2/compile.h"
#include "rrc/compile/spec/job.h"

/* Fills `job->spec.type2` from the CodebookConfig, of whichever release, that the report has. */
void rrc_read_type2(struct rrc_job *job);

#endif
