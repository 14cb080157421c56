/* The CSI of one PUCCH or PUSCH: any number of reports, in one or two parts
 * (TS 38.212 §6.3.1.1.2, §6.3.2.1.2). */
#ifndef NR_REPORT_PAYLOAD_H
#define NR_REPORT_PAYLOAD_H

#include "nr/report/csi.h"
#include "nr/report/part2.h"

struct nr_payload_report {
    const struct nr_layout *layout;
    uint8_t sub_mask;
};

struct nr_payload {
    const struct nr_payload_report *reports; /* in priority order (TS 38.214 §5.2.5) */
    unsigned count;
    bool on_pucch; /* the channel that carries it, which decides only the padding of short parts */
    const struct nr_trace *trace; /* NULL for none */
};

enum nr_verdict {
    NR_ACCEPTED, /* with whatever of Part 2 came */
    NR_STRANDED, /* good as far as it goes, but the rest lies behind a refused report of unknown size */
    NR_REFUSED,
};

struct nr_decoded {
    enum nr_verdict verdict;
    struct nr_csi csi;  /* unless refused */
    struct error error; /* if refused: names the field. The caller adds the report's id */
};

/* Without padding. On PUCCH, a Part 1 of one or two bits may also come padded to three. */
uint32_t nr_payload_part1_bits(const struct nr_payload *payload);

/* The most bits that levels 0 to `level` of Part 2 can take (UINT_MAX for all), without padding.
 * `ranks` is NULL, or has a rank for each report as nr_layout_part2_worst takes it. */
uint32_t nr_payload_part2_worst(const struct nr_payload *payload, const uint8_t ranks[], unsigned level);

/* Below, `sizes` and `decoded` have an element for each report, and need no initialising.
 * Each function returns false if any report stands refused. */

/* Decodes Part 1, and sizes Part 2. If Part 2 never comes, or fails its CRC, this is the final result. */
bool nr_payload_read_part1(const struct nr_payload *payload, struct bits part1, struct nr_part2_size sizes[],
                           struct nr_decoded decoded[]);

/* Continues from nr_payload_read_part1, inferring omission from the length, which may be 0. A length at which
 * Part 2 cannot end refuses every report that has bits in it. `cut` may be NULL. */
bool nr_payload_read_part2(const struct nr_payload *payload, struct bits part2,
                           const struct nr_part2_size sizes[], struct nr_decoded decoded[],
                           struct nr_part2_cut *cut);

/* Writes what a UE sends, one `csi` per report: Part 1, and the longest Part 2 of at most `max_part2_bits`,
 * padded on PUCCH. `sizes` gets the sizes before omission. It reads of each entry what nr_csi_check does,
 * except `groups`, and refuses a value that does not fit its field, or a writer that is too small. */
bool nr_payload_write(const struct nr_payload *payload, const struct nr_csi csi[], uint32_t max_part2_bits,
                      struct bit_writer *part1, struct bit_writer *part2, struct nr_part2_size sizes[],
                      struct error *error);

#endif
