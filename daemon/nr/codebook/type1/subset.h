/* Compiles a codebook subset restriction. Private to this folder: type1.h declares the tests of a PMI. */
#ifndef NR_CODEBOOK_TYPE1_SUBSET_H
#define NR_CODEBOOK_TYPE1_SUBSET_H

#include "nr/codebook/type1/type1.h"

/* Adds the subset restriction, as nr_type1_config holds it, to a codebook that has its ranks. */
void nr_type1_read_subset(const uint8_t subset[], struct nr_type1_codebook *codebook);

#endif
