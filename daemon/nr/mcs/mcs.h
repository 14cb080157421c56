/* The PDSCH MCS tables, TS 38.214 §5.1.3.1. */
#ifndef NR_MCS_MCS_H
#define NR_MCS_MCS_H

#include <stdint.h>

#define NR_MCS_INDICES 32 /* values of the DCI field, the reserved ones included */

/* TS 38.214 Tables 5.1.3.1-1 to 5.1.3.1-4, in that order. */
enum nr_mcs_table {
    NR_MCS_QAM64,
    NR_MCS_QAM256,
    NR_MCS_QAM64_LOW_SE,
    NR_MCS_QAM1024,
    NR_MCS_TABLES
};

/* A modulation and a target code rate: one row of an MCS or CQI table. */
struct nr_modcod {
    uint8_t qm;
    uint16_t rate_x2048; /* twice the tables' column, which has halves */
};

/* As RRC's mcs-Table spells them; NULL ends the list. */
extern const char *const nr_mcs_table_names[NR_MCS_TABLES + 1];

/* How many indices, from 0, have a code rate. The rest are reserved for retransmissions. */
unsigned nr_mcs_count(enum nr_mcs_table table);

/* `index` is below NR_MCS_INDICES. A reserved one has its modulation, and a rate of 0. */
struct nr_modcod nr_mcs(enum nr_mcs_table table, unsigned index);

/* Bits per resource element and layer. */
static inline float nr_efficiency(struct nr_modcod modcod)
{
    return (float)(modcod.qm * modcod.rate_x2048) / 2048;
}

#endif
