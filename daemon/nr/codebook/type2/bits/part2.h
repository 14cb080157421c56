/* The Type II PMI in Part 2. Every codebook begins with i1,1 and i1,2; subbands.h or groups.h has the rest.
 */
#ifndef NR_CODEBOOK_TYPE2_BITS_PART2_H
#define NR_CODEBOOK_TYPE2_BITS_PART2_H

#include "nr/codebook/type2/type2.h"

/* The bits of the PMI in each level. A level may be empty. */
void nr_type2_part2_bits(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1,
                         uint16_t bits[NR_TYPE2_GROUPS]);

/* Completes a PMI whose `part1` is set, from the first `levels` (0 to 3) levels. readers[k] must be at the
 * PMI's first bit in level k; on success it is moved past the last. */
bool nr_type2_read_part2(const struct nr_type2_layout *layout, unsigned levels, struct nr_reader readers[],
                         struct nr_type2_pmi *pmi, struct error *error);

/* Appends one level of a valid, complete PMI. */
void nr_type2_write_part2(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                          unsigned level, struct bit_writer *writer);

/* Bit t is set if enough of Part 2 was received to give PMI subband t a precoder. Groups 0 and 1 suffice,
 * except at rank 1 when the place of the strongest coefficient was omitted with Group 2. */
uint64_t nr_type2_known_subbands(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi);

#endif
