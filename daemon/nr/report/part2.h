/* The priority levels of Part 2, and where it may end: TS 38.214 §5.2.3, Table 5.2.3-1.
 * Level 0 holds the first group of every report; levels 2n + 1 and 2n + 2 the other two of report n, from 0.
 */
#ifndef NR_REPORT_PART2_H
#define NR_REPORT_PART2_H

#include "nr/report/layout.h"

/* One report's Part 2 before omission, as its Part 1 announces it. */
struct nr_part2_size {
    uint32_t total;
    uint8_t sub_report_count; /* 0 if the report has a single part */
    bool by_sub_report;       /* with sub-configurations: a subband level may end after any of them */
    bool known;               /* false if an invalid value in Part 1 leaves the size open; all else is 0 */
    uint16_t bits[NR_MAX_SUB_REPORTS][NR_PART2_GROUPS];
};

struct nr_part2_cut {
    uint32_t bits;           /* sent, without padding */
    uint32_t whole_levels;   /* levels below this one lost nothing: 2 * reports + 1 if none did */
    uint32_t omitted_levels; /* how many levels lost at least one bit */
};

/* The bits of one group, over all sub-reports of a report. */
static inline uint32_t nr_part2_group_bits(const struct nr_part2_size *size, unsigned group)
{
    uint32_t bits = 0;
    for (unsigned i = 0; i < size->sub_report_count; i++)
        bits += size->bits[i][group];
    return bits;
}

/* The bits of one level, over `count` reports in priority order. */
uint32_t nr_part2_level_bits(const struct nr_part2_size sizes[], unsigned count, unsigned level);

/* The longest Part 2 of at most `max_bits` that a UE may send. To list every possible length, longest first,
 * start with UINT32_MAX and repeat with the result's `bits - 1`. */
struct nr_part2_cut nr_part2_cut(const struct nr_part2_size sizes[], unsigned count, uint32_t max_bits);

/* On PUCCH, one or two bits are padded to three (TS 38.212 §6.3.1.1.2). */
static inline uint32_t nr_pucch_padded(uint32_t bits)
{
    return bits == 1 || bits == 2 ? 3 : bits;
}

#endif
