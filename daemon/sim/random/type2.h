/* Valid Type II PMIs drawn at random. */
#ifndef SIM_RANDOM_TYPE2_H
#define SIM_RANDOM_TYPE2_H

#include "base/random.h"
#include "nr/codebook/type2/type2.h"
#include "sim/random/type2.h"

/* Draws a whole PMI of an allowed rank. False if K0 or the subset restriction leaves none. */
bool sim_random_type2(const struct nr_type2_layout *layout, unsigned rank, struct random *random,
                      struct nr_type2_pmi *pmi);

#endif
