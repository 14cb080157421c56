/* Subband CQI, kept as offsets from the wideband SINR, and the effective SINR of a set of PRBs. */
#ifndef ADAPT_SUBBANDS_H
#define ADAPT_SUBBANDS_H

#include "adapt/band.h"
#include "adapt/ue.h"

struct adapt_subband_report {
    int64_t slot;
    struct adapt_band band;
    uint32_t reported[2]; /* per codeword, bit s: subband s of the BWP is in this report. The others age */
    bool differential; /* the values are offset levels from -1 to 2, whose ends are open; else CQI indices */
    int8_t values[2][ADAPT_MAX_SUBBANDS]; /* by subband of the BWP */
};

/* Call it after adapt_measure has taken the wideband CQI that the subbands refer to. */
void adapt_measure_subbands(const struct adapt_params *params, const struct adapt_ue *ue,
                            const struct adapt_subband_report *report, struct adapt_subbands *subbands);

/* What a subband or a set of PRBs adds to the wideband SINR, and to its variance. */
struct adapt_band_offset {
    float offset_db;
    float variance;
};

struct adapt_band_offset adapt_subband_offset(const struct adapt_subbands *subbands, unsigned subband,
                                              unsigned codeword, int64_t slot);

/* PRBs beyond the band are ignored. The offset is zero if no PRB is left, or if no subband has been reported.
 */
struct adapt_band_offset adapt_prbs_offset(const struct adapt_estimate *estimate,
                                           const struct adapt_subbands *subbands,
                                           const struct adapt_prbs *prbs, unsigned codeword, int64_t slot);

#endif
