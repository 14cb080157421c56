/* Decodes CSI Part 2 of a payload: the first group of every report, and then the other two, report by report
 * (TS 38.212 Tables 6.3.1.1.2-14 and 6.3.2.1.2-7). */
#ifndef NR_REPORT_BITS_READ_PART2_H
#define NR_REPORT_BITS_READ_PART2_H

#include "nr/report/payload.h"

/* Completes the `decoded` reports of nr_payload_read_part1. The length of `part2`, which may be 0, tells what
 * the UE omitted, and `cut` gets that unless it is NULL. A length at which Part 2 cannot end refuses every
 * report that has bits in it. Returns false if any report is refused, here or in Part 1. */
bool nr_payload_read_part2(const struct nr_payload *payload, struct bits part2,
                           const struct nr_part2_size sizes[], struct nr_decoded decoded[],
                           struct nr_part2_cut *cut);

#endif
