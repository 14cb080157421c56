/* Resource sets, and the resource settings that give them a BWP and a time behaviour (TS 38.214 §5.2.1.2). */
#ifndef RRC_COMPILE_SETS_H
#define RRC_COMPILE_SETS_H

#include "rrc/compile/build.h"

/* Compiles the sets and the resource settings into `build->shared`. The resources must be there already. */
bool rrc_compile_sets(struct rrc_build *build, struct rrc_value config);

/* Takes references to a set of another cell's configuration, so that it lives as long as this one. */
bool rrc_keep_foreign_set(struct rrc_build *build, const struct nr_set *set);

/* What messages call a set of this kind, and the member of a CSI-ResourceConfig that lists such sets. */
const char *rrc_set_name(enum nr_rs_kind kind);
const char *rrc_set_list_name(enum nr_rs_kind kind);

#endif
