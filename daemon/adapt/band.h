/* Sets of PRBs, and the subbands of a BWP. PRBs count from the lowest of the BWP. */
#ifndef ADAPT_BAND_H
#define ADAPT_BAND_H

#include "shm/layout/estimate.h"

#define ADAPT_MAX_PRBS 275

/* PRB p of the BWP is bit p % 64 of word p / 64. */
struct adapt_prbs {
    uint64_t words[(ADAPT_MAX_PRBS + 63) / 64];
};

/* Adds `count` PRBs from `first`, as far as ADAPT_MAX_PRBS. */
void adapt_prbs_add(struct adapt_prbs *prbs, unsigned first, unsigned count);
unsigned adapt_prbs_count(const struct adapt_prbs *prbs);

unsigned adapt_band_subbands(struct adapt_band band);

/* The first PRB of a subband; for one past the last, the size of the BWP. */
unsigned adapt_band_start(struct adapt_band band, unsigned subband);

/* How many of the PRBs lie from `first` to before `end`. */
unsigned adapt_prbs_between(const struct adapt_prbs *prbs, unsigned first, unsigned end);

struct adapt_prb_range {
    uint16_t start, size;
};

struct adapt_prb_range adapt_subband_prbs(struct adapt_band band, unsigned subband);

#endif
