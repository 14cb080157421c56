/* What a UE leaves out of Part 2 (TS 38.214 §5.2.3, §5.2.4), and the size tables of compiled reports. */
#ifndef NR_UCI_OMISSION_H
#define NR_UCI_OMISSION_H

#include "nr/report/part2.h"
#include "nr/uci/sizing.h"

/* Where the UE ends Part 2. `sizes` come from nr_payload_read_part1, and must all be known. `capacity` comes
 * from nr_pusch_part2_capacity or nr_pucch_part2_capacity. */
struct nr_part2_cut nr_omit(const struct nr_part2_size sizes[], unsigned count,
                            const struct nr_part2_capacity *capacity);

/* The length that the PHY has to decode: the bits of the cut, with any padding. */
static inline uint32_t nr_sent_bits(struct nr_part2_cut cut, const struct nr_part2_capacity *capacity)
{
    return capacity->pucch ? nr_pucch_padded(cut.bits) : cut.bits;
}

/* Fills in the table that sizing.h needs of a report. Equal inputs give tables that are equal octet for
 * octet. */
void nr_size_table_fill(struct nr_size_table *table, const struct nr_layout *layout, unsigned sub_mask);

#endif
