/* A report on one choice of sets: its layout and its cost. */
#ifndef RRC_COMPILE_MEASUREMENT_H
#define RRC_COMPILE_MEASUREMENT_H

#include "rrc/compile/build.h"

/* Validates a report on these sets, and compiles its layout and its CPU cost. The result for each choice of
 * sets is remembered in `report`. */
const struct nr_measurement *rrc_measure(struct rrc_build *build, struct rrc_report *report,
                                         const struct rrc_sets *sets);

#endif
