/* NZP CSI-RS and CSI-IM resources (TS 38.214 §5.2.2.3.1, §5.2.2.4). */
#ifndef RRC_COMPILE_RESOURCES_H
#define RRC_COMPILE_RESOURCES_H

#include "rrc/compile/build.h"

/* Compiles the resources of the CSI-MeasConfig `config` into `build->shared`. */
bool rrc_compile_resources(struct rrc_build *build, struct rrc_value config);

/* What messages call a resource of this kind. */
const char *rrc_resource_name(enum nr_rs_kind kind);

#endif
