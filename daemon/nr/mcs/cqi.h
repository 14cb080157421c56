/* The CQI tables, and what a CQI means: TS 38.214 §5.2.2.1. */
#ifndef NR_MCS_CQI_H
#define NR_MCS_CQI_H

#include "nr/mcs/tbs.h"

#define NR_CQI_INDICES 16

/* In the order of RRC's cqi-Table. LTE's TS 36.213 Table 7.2.3-1 has the same rows as table 1. */
enum nr_cqi_table {
    NR_CQI_TABLE1,
    NR_CQI_TABLE2,
    NR_CQI_TABLE3,
    NR_CQI_TABLE4,
    NR_CQI_TABLES
};

/* As RRC spells them; NULL ends the list. */
extern const char *const nr_cqi_table_names[NR_CQI_TABLES + 1];

/* `index` is below NR_CQI_INDICES. Index 0, out of range, is all zeros. */
struct nr_modcod nr_cqi(enum nr_cqi_table table, unsigned index);

/* The block error probability that a reported CQI does not exceed. */
double nr_cqi_bler_target(enum nr_cqi_table table);

/* The MCS table that reaches the same modulations and rates. */
enum nr_mcs_table nr_cqi_mcs_table(enum nr_cqi_table table);

/* The CSI reference resource, TS 38.214 §5.2.2.5.1: 12 symbols, of which those with DM-RS carry no data. */
struct nr_reference_resource {
    uint16_t prbs;        /* of the band that the CQI is for: 1 to 275 */
    uint8_t dmrs_symbols; /* front-loaded and additional: 1 to 4 */
    uint8_t layers;       /* of the codeword: 1 to 4 */
};

struct nr_cqi_meaning {
    uint8_t mcs; /* the lowest index that signals this block */
    uint8_t qm;
    uint32_t tbs;
    double code_rate; /* effective: the block and its CRCs over the channel bits */
};

/*
 * Of the blocks that `mcs_table` can signal on the resource with the CQI's modulation, the one whose
 * effective code rate is closest to the CQI's; the smallest on a tie. Refuses CQI 0, a resource out of range,
 * and an MCS table that lacks the modulation.
 */
bool nr_cqi_meaning(enum nr_cqi_table table, unsigned index, enum nr_mcs_table mcs_table,
                    const struct nr_reference_resource *resource, struct nr_cqi_meaning *meaning,
                    struct error *error);

#endif
