/* Report specs, and payloads written as text, for the tests of this folder. */
#ifndef TESTS_NR_REPORT_PAYLOADS_H
#define TESTS_NR_REPORT_PAYLOADS_H

#include "nr/report/payload.h"

enum {
    MAX_TEST_REPORTS = 3
};

/* Wideband cri-RI-PMI-CQI in mode 1 on one resource, with no restriction, in a BWP of 6 subbands.
 * (1, 1) gives 2 ports. */
struct nr_report_spec type1_spec(unsigned n1, unsigned n2, bool for_pucch);

/* On 4 ports: two groups of two resources, whose first ones are the only pair. */
struct nr_report_spec ncjt_spec(unsigned mode, unsigned single_trps);

/* On 8 ports, with subband PMI: sub-configuration 1 has them all, 4 has four of them, and 6 has two. */
struct nr_report_spec sub_reports_spec(void);

/* The reports of one payload, and what came of decoding it. Start from zeros. */
struct test_payload {
    struct nr_layout layouts[MAX_TEST_REPORTS];
    struct nr_payload_report reports[MAX_TEST_REPORTS];
    struct nr_payload payload;
    struct nr_part2_size sizes[MAX_TEST_REPORTS];
    struct nr_decoded decoded[MAX_TEST_REPORTS];
    struct nr_part2_cut cut;
};

/* Appends a report, which must be valid. */
const struct nr_layout *add_report(struct test_payload *test, const struct nr_report_spec *spec);

/* Decodes from copies of the exact size, so that a sanitizer sees any read past them. */
bool receive_bits(struct test_payload *test, struct bits part1, struct bits part2);

/* Decodes from strings of 0 and 1, in which spaces are skipped. */
bool receive_text(struct test_payload *test, const char *part1, const char *part2);

#endif
