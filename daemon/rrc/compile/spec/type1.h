/* Type I codebooks, port indications and NCJT, as RRC gives them (TS 38.214 §5.2.1.4.2). */
#ifndef RRC_COMPILE_SPEC_TYPE1_H
#define RRC_COMPILE_SPEC_TYPE1_H

#include "rrc/compile/spec/job.h"

/* Reads the `type1` of a CodebookConfig, for resources of `ports` ports. */
bool rrc_read_type1(const struct rrc_job *job, struct rrc_value type1, unsigned ports,
                    struct nr_type1_config *codebook);

/* Fills `port_ranks`, by index in the channel set, from a non-PMI-PortIndication that may be absent. */
bool rrc_read_port_indication(const struct rrc_job *job, struct rrc_value list, struct nr_type1_spec *type1);

/* Fills `job->spec` for an NCJT report. `type1` is that of its CodebookConfig-r17, and may be absent. */
bool rrc_specify_ncjt(struct rrc_job *job, struct rrc_value type1);

/* The number that the `word`-th word of a name spells: words 0 and 1 of "four-two-r18" are 4 and 2. */
uint8_t rrc_spelled_number(const char *name, unsigned word);

#endif
