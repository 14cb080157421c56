/* LTE's PDSCH MCS table up to 64QAM: TS 36.213 Table 7.1.7.1-1. */
#ifndef LTE_MCS_H
#define LTE_MCS_H

#include <stdint.h>

#define LTE_MCS_COUNT 29 /* 29 to 31 are reserved for retransmissions */

struct lte_mcs {
    uint8_t qm;
    uint8_t tbs_index;
    /*
     * Bits per resource element and layer. LTE defines none, so this is the block size on 100 PRBs over 120
     * data elements in each, which is where the MCSs meet the rows of the CQI table. MCS 28 needs more
     * elements than that, and is given the efficiency of CQI 15.
     */
    float efficiency;
};

/* `index` is below LTE_MCS_COUNT. */
struct lte_mcs lte_mcs(unsigned index);

#endif
