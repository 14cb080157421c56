/* The sizes of reports and payloads in bits, worked out from their field lists. */
#ifndef NR_REPORT_SIZE_H
#define NR_REPORT_SIZE_H

#include "nr/report/payload.h"

unsigned nr_layout_part1_bits(const struct nr_layout *layout, unsigned sub_mask);

/* Bit r - 1: some sub-report that is sent may report rank r. */
unsigned nr_layout_ranks(const struct nr_layout *layout, unsigned sub_mask);

/* Sets bits[r][g] to the most bits that groups 0 to g of Part 2 can have together at rank r; bits[0] is for
 * any rank. A sub-report that cannot have rank r counts with its largest size. */
void nr_layout_part2_table(const struct nr_layout *layout, unsigned sub_mask,
                           uint16_t bits[1 + NR_MAX_RANK][NR_PART2_GROUPS]);

/* The most bits that the first `groups` (0 to 3) groups of Part 2 can have at `rank` or, if that is 0, at
 * any. */
unsigned nr_layout_part2_worst(const struct nr_layout *layout, unsigned sub_mask, unsigned rank,
                               unsigned groups);

/* A run of bits in a report's Part 1. */
struct nr_size_field {
    uint16_t offset, width;
};

enum {
    NR_MAX_SIZE_FIELDS = NR_MAX_SUB_REPORTS
};

/* The fields of Part 1 that can change the size of any group of Part 2, in order. Returns how many. */
unsigned nr_layout_size_fields(const struct nr_layout *layout, unsigned sub_mask,
                               struct nr_size_field fields[NR_MAX_SIZE_FIELDS]);

/* The length of Part 1 without padding. On PUCCH, one or two bits may also arrive padded to three. */
uint32_t nr_payload_part1_bits(const struct nr_payload *payload);

/* The most bits that priority levels 0 to `level` of Part 2 can have (UINT_MAX for all), without padding.
 * `ranks` is NULL, or has a rank for each report, in which 0 means any. */
uint32_t nr_payload_part2_worst(const struct nr_payload *payload, const uint8_t ranks[], unsigned level);

/* Whether Part 1 can change the size of any group of a sub-report's Part 2. */
bool nr_part2_varies(const struct nr_layout *layout, const struct nr_sub_report_layout *sub_report);

/* Whether the CRI chooses between single resources and pairs, as in NCJT mode 2. It then decides whether RI
 * is a rank or a rank combination. */
static inline bool nr_cri_picks_hypothesis(const struct nr_sub_report_layout *sub_report)
{
    return sub_report->choices[0].pair != sub_report->choices[sub_report->cri_count - 1].pair;
}

/* Appends a sub-report with these fields to a report's Part 2, and returns the bits that it adds. Of `csi` it
 * reads only the coefficient counts of a Type II report; for any other it may be NULL. */
unsigned nr_part2_add(struct nr_part2_size *size, const struct nr_layout *layout,
                      const struct nr_field_list *list, const struct nr_csi *csi);

#endif
