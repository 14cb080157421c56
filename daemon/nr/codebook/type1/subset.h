/* The codebook subset restriction of Type I: TS 38.214 §5.2.2.2.1. Each of its bits bars every precoder that
 * has that beam in any layer. */
#ifndef NR_CODEBOOK_TYPE1_SUBSET_H
#define NR_CODEBOOK_TYPE1_SUBSET_H

#include "nr/codebook/type1/type1.h"

/* Adds the subset restriction, as nr_type1_config holds it, to a codebook that has its ranks. */
void nr_type1_read_subset(const uint8_t subset[], struct nr_type1_codebook *codebook);

/* Whether the subset restriction allows every beam of a PMI that is in range. */
bool nr_type1_allows(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi);

/* The lowest i2 that the restriction allows with `i1`, preferring one that is not in `barred_i2`. Returns -1
 * if it allows none. */
int nr_type1_first_i2(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_i1 i1);

#endif
