/* The Type II PMI of Release 15, by subbands: TS 38.214 §5.2.2.2.3 and §5.2.2.2.4, TS 38.212
 * Tables 6.3.2.1.2-1, -2, -4 and -5. */
#ifndef NR_CODEBOOK_TYPE2_BITS_SUBBANDS_H
#define NR_CODEBOOK_TYPE2_BITS_SUBBANDS_H

#include "nr/codebook/type2/shape.h"

/* These size, read and write what follows i1,2, for the functions of part2.h. Reading needs `pmi->levels` of
 * at least 1, and zeros in all that has not been read yet. */
void nr_type2_size_subbands(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                            const struct nr_type2_part1 *part1, unsigned bits[NR_TYPE2_GROUPS]);
bool nr_type2_read_subbands(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                            struct nr_reader readers[], struct nr_type2_pmi *pmi, struct error *error);
void nr_type2_write_subbands(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                             struct nr_type2_pmi *pmi, unsigned level, struct bit_writer *writer);

/* Bit i: coefficient i has the full phase alphabet and, if configured, a subband amplitude. */
unsigned nr_type2_fine_coefficients(const struct nr_type2_layout *layout,
                                    const struct nr_type2_r15_layer *layer);

#endif
