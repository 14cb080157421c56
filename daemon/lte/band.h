/* The subbands and bandwidth parts of periodic reports: TS 36.213 §7.2.2 and its Table 7.2.2-2. */
#ifndef LTE_BAND_H
#define LTE_BAND_H

#include <stdint.h>

enum {
    LTE_MIN_PRBS = 6,
    LTE_MAX_PRBS = 110,
    LTE_MAX_SUBBANDS = 14,
};

/* As a struct adapt_band it is {prbs, subband_prbs, subband_prbs}. */
struct lte_band {
    uint8_t prbs;
    uint8_t subband_prbs; /* k; only the last subband may be shorter */
    uint8_t subbands;
    uint8_t parts;      /* J */
    uint8_t label_bits; /* L */
};

/* Consecutive subbands, or consecutive PRBs. */
struct lte_run {
    uint8_t first;
    uint8_t count;
};

/* All zeros for a carrier without subbands: below 8 PRBs, or above LTE_MAX_PRBS. */
struct lte_band lte_band_of(unsigned prbs);

/* The subbands of a bandwidth part; none if there is no such part. The larger parts come first. */
struct lte_run lte_part_subbands(struct lte_band band, unsigned part);

/* The PRBs of a subband; none if there is no such subband. */
struct lte_run lte_subband_prbs(struct lte_band band, unsigned subband);

#endif
