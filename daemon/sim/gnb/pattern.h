/* The TDD pattern of a simulated cell. */
#ifndef SIM_GNB_PATTERN_H
#define SIM_GNB_PATTERN_H

#include "nr/config/meas.h"
#include "nr/tdd/tdd.h"

struct sim_pattern {
    char name[41]; /* "FDD"; a letter a slot, as in "DDDSU"; or "TDD" if there are too many slots for that */
    struct nr_tdd_pattern parts[2]; /* all zeros for FDD */
};

/*
 * The first of the common patterns under which each configuration has its periodic reports in uplink slots
 * and its periodic resources in downlink symbols; otherwise FDD. Sets `timing` to match.
 */
struct sim_pattern sim_pattern_for(const struct nr_meas *const *configs, size_t count, unsigned mu,
                                   struct nr_cell_timing *timing);

/* Names the pattern that the caller has put in `pattern->parts`, and sets `timing` to match. False, with the
 * cause, if a configuration does not suit it as above. */
bool sim_pattern_adopt(struct sim_pattern *pattern, const struct nr_meas *const *configs, size_t count,
                       unsigned mu, struct nr_cell_timing *timing, struct error *error);

#endif
