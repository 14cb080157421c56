/* Decodes CSI Part 1 of a payload, which is all of a single-part report. */
#ifndef NR_REPORT_BITS_READ_PART1_H
#define NR_REPORT_BITS_READ_PART1_H

#include "nr/report/payload.h"

/* Fills `decoded`, and works out the `sizes` of Part 2. Both have one element for each report, and need no
 * initialising. If Part 2 never comes, or fails its CRC, this is the final result. Returns false if any
 * report is refused. */
bool nr_payload_read_part1(const struct nr_payload *payload, struct bits part1, struct nr_part2_size sizes[],
                           struct nr_decoded decoded[]);

#endif
