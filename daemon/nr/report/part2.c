#include "nr/report/part2.h"

uint32_t nr_part2_level_bits(const struct nr_part2_size sizes[], unsigned count, unsigned level)
{
    if (level > 2 * count)
        return 0;
    if (level > 0)
        return nr_part2_group_bits(&sizes[(level - 1) / 2], 1 + (level - 1) % 2);
    uint32_t bits = 0;
    for (unsigned n = 0; n < count; n++)
        bits += nr_part2_group_bits(&sizes[n], 0);
    return bits;
}

/* How much of a subband level that does not fit whole is still sent. */
static uint32_t leading_sub_reports(const struct nr_part2_size *size, unsigned group, uint32_t capacity)
{
    uint32_t bits = 0;
    for (unsigned i = 0; size->by_sub_report && i < size->sub_report_count; i++) {
        if (bits + size->bits[i][group] > capacity)
            break;
        bits += size->bits[i][group];
    }
    return bits;
}

struct nr_part2_cut nr_part2_cut(const struct nr_part2_size sizes[], unsigned count, uint32_t max_bits)
{
    struct nr_part2_cut cut = {0};
    for (unsigned level = 0; level <= 2 * count; level++) {
        uint32_t bits = nr_part2_level_bits(sizes, count, level);
        if (cut.omitted_levels > 0) {
            cut.omitted_levels += bits > 0;
        } else if (bits <= max_bits - cut.bits) {
            cut.bits += bits;
            cut.whole_levels++;
        } else {
            cut.omitted_levels = 1;
            if (level > 0)
                cut.bits +=
                    leading_sub_reports(&sizes[(level - 1) / 2], 1 + (level - 1) % 2, max_bits - cut.bits);
        }
    }
    return cut;
}
