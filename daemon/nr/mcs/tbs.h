/* The transport block size, TS 38.214 §5.1.3.2. */
#ifndef NR_MCS_TBS_H
#define NR_MCS_TBS_H

#include "base/error.h"
#include "nr/mcs/mcs.h"

/* The resources of a PDSCH. */
struct nr_allocation {
    uint16_t prbs;    /* 1 to 275 */
    uint8_t symbols;  /* 1 to 14 */
    uint8_t dmrs_res; /* per PRB, with the CDM groups that carry no data */
    uint8_t overhead; /* xOverhead: 0, 6, 12 or 18 */
};

/* Refuses a member out of its range, and an allocation that leaves no element for data. */
bool nr_allocation_check(const struct nr_allocation *allocation, struct error *error);

/* Bits in the transport block of one codeword of 1 to 4 layers. 0 for a reserved MCS or no data elements. */
uint32_t nr_tbs(struct nr_modcod modcod, const struct nr_allocation *allocation, unsigned layers);

/* The layers of codeword 0 or 1 at a rank: TS 38.211 Table 7.3.1.3-1. */
static inline unsigned nr_codeword_layers(unsigned rank, unsigned codeword)
{
    if (rank <= 4)
        return codeword == 0 ? rank : 0;
    return (rank + codeword) / 2;
}

#endif
