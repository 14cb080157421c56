/* The Type II PMI since Release 16, in Groups 0, 1 and 2: TS 38.212 Tables 6.3.2.1.2-5A, -5B and -5E to -5G.
 */
#ifndef NR_CODEBOOK_TYPE2_BITS_GROUPS_H
#define NR_CODEBOOK_TYPE2_BITS_GROUPS_H

#include "nr/codebook/type2/shape.h"

/* These size, read and write what follows i1,2, for the functions of part2.h. Reading needs `pmi->levels` of
 * at least 1, and zeros in all that has not been read yet. */
void nr_type2_size_groups(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                          const struct nr_type2_part1 *part1, unsigned bits[NR_TYPE2_GROUPS]);
bool nr_type2_read_groups(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                          struct nr_reader readers[], struct nr_type2_pmi *pmi, struct error *error);
void nr_type2_write_groups(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                           struct nr_type2_pmi *pmi, unsigned group, struct bit_writer *writer);

#endif
