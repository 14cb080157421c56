/* The combinatorial index of k elements out of n, at most 19 (TS 38.214 §5.2.2.2.3). It names beams, ports,
 * frequency vectors and restricted groups alike. Bit e of a subset stands for element e. */
#ifndef NR_CODEBOOK_TYPE2_SUBSET_H
#define NR_CODEBOOK_TYPE2_SUBSET_H

#include <stdint.h>

uint32_t nr_type2_binomial(unsigned n, unsigned k);

/* The subset that a combinatorial index names. `index` is below nr_type2_binomial(n, k). */
uint32_t nr_type2_subset(uint32_t index, unsigned n, unsigned k);

uint32_t nr_type2_subset_index(uint32_t subset, unsigned n, unsigned k);

/* Writes the elements of a subset in ascending order. */
void nr_type2_subset_list(uint32_t subset, uint8_t elements[]);

#endif
