/* Valid CSI reports drawn at random, for simulated UEs, tests and benchmarks. */
#ifndef SIM_RANDOM_CSI_H
#define SIM_RANDOM_CSI_H

#include "base/random.h"
#include "nr/report/csi.h"
#include "sim/random/csi.h"

/* Draws a whole report. `rank` is 0 for any; a sub-report that cannot have that rank gets another. False if
 * the restrictions leave nothing to report. */
bool sim_random_csi(const struct nr_layout *layout, unsigned sub_mask, unsigned rank, struct random *random,
                    struct nr_csi *csi);

void sim_random_beams(const struct nr_beam_layout *layout, struct random *random,
                      struct nr_beam_report *report);

#endif
