/* The effective SINR of a set of PRBs, from subband CQI. Not for other layers. */
#ifndef ADAPT_SUBBANDS_H
#define ADAPT_SUBBANDS_H

#include "adapt/choose.h"

/* What some PRBs add to the wideband SINR, and to its variance. */
struct adapt_spread {
    float offset_db;
    float variance;
};

struct adapt_spread adapt_spread_of(const struct adapt_subbands *subbands, unsigned subband,
                                    unsigned codeword, int64_t slot);

/* PRBs beyond the band are ignored; with none inside it, or nothing known, nothing is added. */
struct adapt_spread adapt_spread_over(const struct adapt_estimate *estimate,
                                      const struct adapt_subbands *subbands, const struct adapt_prbs *prbs,
                                      unsigned codeword, int64_t slot);

#endif
