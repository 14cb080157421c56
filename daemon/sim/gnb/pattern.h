/* The TDD pattern of a simulated cell. */
#ifndef SIM_GNB_PATTERN_H
#define SIM_GNB_PATTERN_H

#include "nr/config/meas.h"
#include "nr/timing/tdd.h"

struct sim_pattern {
    const char *name;               /* "DDDSU", or "FDD" */
    struct nr_tdd_pattern parts[2]; /* all zeros for FDD */
};

/*
 * The first of the common patterns under which each configuration has its periodic reports in uplink slots
 * and its periodic resources in downlink symbols; otherwise FDD. Sets `timing` to match.
 */
const struct sim_pattern *sim_pattern_for(const struct nr_meas *const *configs, size_t count, unsigned mu,
                                          struct nr_cell_timing *timing);

#endif
