/* Checks a Type I codebook, and works out the indices of each rank. */
#ifndef NR_CODEBOOK_TYPE1_CODEBOOK_H
#define NR_CODEBOOK_TYPE1_CODEBOOK_H

#include "nr/codebook/type1/type1.h"

/* Checks the shape against the ports and the mode, and that some rank is left. */
bool nr_type1_compile(const struct nr_type1_config *config, struct nr_type1_codebook *codebook,
                      struct error *error);

/* The PMI whose number, as nr_type1_index gives it, is `index`. */
struct nr_type1_pmi nr_type1_at(const struct nr_type1_codebook *codebook, unsigned rank, unsigned index);

#endif
