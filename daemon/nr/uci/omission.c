#include "nr/uci/omission.h"

#include "nr/report/size.h"

_Static_assert((int)NR_SIZE_RANKS == (int)NR_MAX_RANK, "a size table has a row for every rank");

/* Step by step, as the UE does: with a beta offset for each range of sizes, a shorter payload need not fit
 * where a longer one does. An empty one always fits. */
struct nr_part2_cut nr_omit(const struct nr_part2_size sizes[], unsigned count,
                            const struct nr_part2_capacity *capacity)
{
    struct nr_part2_cut cut = nr_part2_cut(sizes, count, UINT32_MAX);
    uint32_t whole_bits = cut.bits;
    while (!nr_part2_fits(capacity, cut.bits, whole_bits))
        cut = nr_part2_cut(sizes, count, cut.bits - 1);
    return cut;
}

void nr_size_table_fill(struct nr_size_table *table, const struct nr_layout *layout, unsigned sub_mask)
{
    table->part1_bits = (uint16_t)nr_layout_part1_bits(layout, sub_mask);
    table->exact = nr_layout_is_single_type1(layout);
    nr_layout_part2_table(layout, sub_mask, table->part2_bits);
}
