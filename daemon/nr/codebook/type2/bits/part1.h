/* The Type II fields that follow the CQI in Part 1: TS 38.212 Table 6.3.2.1.2-3. Every count is sent less
 * one. */
#ifndef NR_CODEBOOK_TYPE2_BITS_PART1_H
#define NR_CODEBOOK_TYPE2_BITS_PART1_H

#include "nr/codebook/type2/type2.h"

/* Reads `layout->part1_bits` bits, even if it refuses them. `rank` is one that the layout allows. */
bool nr_type2_read_part1(const struct nr_type2_layout *layout, unsigned rank, struct nr_reader *reader,
                         struct nr_type2_part1 *part1, struct error *error);

void nr_type2_write_part1(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1,
                          struct bit_writer *writer);

#endif
