/* A grant and some reports that the tests of this folder share. */
#ifndef TESTS_NR_UCI_SAMPLES_H
#define TESTS_NR_UCI_SAMPLES_H

#include "nr/report/layout.h"
#include "nr/uci/pusch.h"

/* 4 PRBs, 12 data symbols: 576 elements, 480 of them after the first DM-RS, and a cap of 461. The block of
 * 504 bits has K = 720, so one bit at beta 1 takes 0.8 elements. Every CSI beta is 2; there is no HARQ-ACK.
 */
struct nr_pusch sample_grant(void);

enum sample {
    SAMPLE_4_PORTS,  /* three resources, ranks 1 to 4, subband PMI and CQI on 18 subbands */
    SAMPLE_16_PORTS, /* ranks 1 to 8, LI, codebook mode 2 */
    SAMPLE_TWO_PANELS,
    SAMPLE_TYPE2_R15,
    SAMPLE_TYPE2_R16,
    SAMPLE_CJT,
    SAMPLE_DOPPLER,
    SAMPLE_NCJT_MODE1,
    SAMPLE_NCJT_MODE2,
    SAMPLE_SUB_REPORTS, /* ids 1, 3 and 6 */
    SAMPLE_BEAMS,
    SAMPLE_PUCCH_2_PORTS, /* subband CQI with a wideband PMI: Part 2 has one or two bits */
    SAMPLE_PUCCH_4_PORTS,
    SAMPLES,
};

struct nr_report_spec sample_spec(enum sample sample);

/* It lives until the program ends. */
const struct nr_layout *sample_layout(enum sample sample);

#endif
