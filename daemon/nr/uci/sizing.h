/* How large a PUSCH must be for its CSI. It reads only small plain tables, and is fit for a real-time thread:
 * it computes one TBS and one capacity for each PRB count up to the answer. */
#ifndef NR_UCI_SIZING_H
#define NR_UCI_SIZING_H

#include "nr/uci/pusch.h"

#include <stddef.h>

enum {
    NR_SIZE_RANKS = 8,
    NR_ALL_LEVELS = 0xffff
};

/* The sizes that one report can have, with the sub-configurations that it sends. The tables of reports that
 * share a payload are passed in priority order. */
struct nr_size_table {
    uint16_t part1_bits;
    uint16_t exact; /* 1 if the rank alone decides the size, so that the rows are not just upper bounds */
    /* The most Part 2 bits up to and including the report's wideband or Group 0 [0], even subbands or
     * Group 1 [1], and odd subbands or Group 2 [2]. Row 0 holds the worst case and row r holds rank r; a rank
     * that the report cannot have repeats row 0. */
    uint16_t part2_bits[1 + NR_SIZE_RANKS][3];
};

struct nr_sizing {
    unsigned rank;  /* 0 for the worst case */
    unsigned level; /* the last priority level of TS 38.214 Table 5.2.3-1 to keep, or NR_ALL_LEVELS */
    /* For the TBS, which follows the PRB count (TS 38.214 §6.1.4.2). Unused without UL-SCH. */
    uint8_t dmrs_res;         /* per PRB, with the CDM groups that have no data */
    uint8_t overhead;         /* xOverhead */
    bool transform_precoding; /* only counts of the form 2^a 3^b 5^c */
};

/* Whether exactly this grant gives Part 1 its full resources and keeps the levels asked for. */
bool nr_pusch_keeps(const struct nr_pusch *grant, const struct nr_size_table *reports, size_t count,
                    const struct nr_sizing *sizing);

/* The grant on another number of PRBs, with PT-RS in proportion. Its `tbs` is not changed. */
struct nr_pusch nr_pusch_resized(const struct nr_pusch *grant, unsigned prbs);

/* The fewest PRBs, up to `grant->prbs`, for which nr_pusch_keeps is true; 0 if there are none. `grant->tbs`
 * says only whether there is UL-SCH. The TBS moves in steps, so a slightly larger grant can fail again: test
 * the one that is chosen with nr_pusch_keeps. */
unsigned nr_pusch_fewest_prbs(const struct nr_pusch *grant, const struct nr_size_table *reports, size_t count,
                              const struct nr_sizing *sizing);

#endif
