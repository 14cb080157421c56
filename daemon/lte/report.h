/* The contents of periodic reports (TS 36.212 §5.2.3.3), each read under the last RI, PTI and first PMI.
 * Hand a UE's reports, received or lost, to these functions in the order in which it sent them. */
#ifndef LTE_REPORT_H
#define LTE_REPORT_H

#include "base/bits.h"
#include "base/error.h"
#include "lte/band.h"
#include "lte/occasion.h"

/* What a report carried. */
enum lte_content {
    LTE_HAS_RI = 1,
    LTE_HAS_PTI = 2,
    LTE_HAS_WIDEBAND_CQI = 4,
    LTE_HAS_SUBBAND_CQI = 8, /* with `subband` and `prbs` */
    LTE_HAS_SPATIAL = 16,
    LTE_HAS_PMI = 32,
    LTE_HAS_I1 = 64,
    LTE_HAS_I2 = 128,
};

/*
 * For link adaptation: a wideband CQI is an adapt_measurement of `rank`, `cqi` and `codewords`, on CQI table
 * 1 and without a CRC. A subband CQI is an adapt_subband_report of CQI indices with bit `subband` set for
 * each codeword, but only if `comparable`. A report with neither changes no estimate.
 */
struct lte_report {
    struct lte_occasion occasion;
    uint8_t content;       /* enum lte_content, or-ed */
    uint8_t rank;          /* in force once this report is read, whether or not it carried one */
    uint8_t pti;           /* in force once this report is read */
    uint8_t codewords;     /* CQIs carried: 0 to 2 */
    uint8_t cqi[2];        /* the second is the first less `spatial_offset`, kept within 0 to 15 */
    int8_t spatial_offset; /* -4 to 3; the ends saturate */
    uint8_t pmi;           /* 2 and 4 ports: the field's value */
    uint8_t i1;            /* 8 ports, subsampling undone. With an i2 alone: the last i1 reported */
    uint8_t i2;
    uint8_t subband; /* from 0 across the carrier */
    struct lte_run prbs;
    bool comparable; /* a subband CQI of the same rank as the last wideband CQI */
    bool unusable;   /* a second PMI without a first PMI of its rank: it names no precoder */
};

/*
 * Reads the report of `subframe`, and updates the state. Refuses, naming the subframe and changing nothing:
 * no occasion, a wrong length, a label beyond its bandwidth part, a reserved value, a rank above the layers.
 */
bool lte_receive(struct lte_csi_state *csi_state, int64_t subframe, struct bits bits,
                 struct lte_report *report, struct error *error);

/*
 * The report of `subframe`, if there is one, was sent but not read: DTX, silence, or bits that were refused.
 * A lost RI makes what follows doubtful until the next one; a lost first PMI makes second PMIs unusable.
 * Not for a report that the UE itself dropped, since it then keeps its own last values too.
 */
void lte_lose(struct lte_csi_state *csi_state, int64_t subframe);

/* What a simulated UE would like to report. Each report takes what its type carries. */
struct lte_wish {
    uint8_t rank;
    uint8_t pti;
    uint8_t cqi[2];
    uint8_t pmi;
    uint8_t i1;
    uint8_t i2;
    uint8_t subband; /* across the carrier */
};

/*
 * The UE's side, on a CSI state of its own: writes the report of `subframe` and updates the state as
 * lte_receive does. A value that the report cannot carry gives way to the nearest that it can. False without
 * an occasion.
 */
bool lte_send(struct lte_csi_state *csi_state, int64_t subframe, const struct lte_wish *wish,
              struct bit_writer *writer);

#endif
