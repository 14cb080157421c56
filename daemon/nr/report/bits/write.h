/* Turns reports into bits, as a UE does, and checks those that a PHY parsed by reading their bits back. */
#ifndef NR_REPORT_BITS_WRITE_H
#define NR_REPORT_BITS_WRITE_H

#include "nr/report/payload.h"

/* Writes Part 1, and the longest Part 2 of at most `max_part2_bits`, both padded on PUCCH. `csi` and `sizes`
 * have one element for each report; `sizes` gets the sizes before omission. Of each sub-report it reads
 * `cri`, the CQI values, and the `rank`, `li`, `i1` and `i2` of each resource. Refuses a value that does not
 * fit its field, and a writer that is too small. */
bool nr_payload_write(const struct nr_payload *payload, const struct nr_csi csi[], uint32_t max_part2_bits,
                      struct bit_writer *part1, struct bit_writer *part2, struct nr_part2_size sizes[],
                      struct error *error);

/* Applies every check of decoding to a report that a PHY parsed itself, and completes it as decoding would.
 * It reads the members that nr_payload_write reads, as far as each sub-report's `groups` covers them. Refuses
 * a Type II report, which has to come as bits. */
bool nr_csi_check(const struct nr_layout *layout, unsigned sub_mask, struct nr_csi *csi, struct error *error);

#endif
