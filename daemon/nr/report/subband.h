/* Subbands and the CSI reporting band: TS 38.214 §5.2.1.4. */
#ifndef NR_REPORT_SUBBAND_H
#define NR_REPORT_SUBBAND_H

#include "base/macros.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    NR_MAX_SUBBANDS = 19
};

/* Reported subbands are numbered from 0, lowest first, skipping those that are not reported. */
struct nr_reporting_band {
    uint16_t bwp_start, bwp_size; /* common resource blocks */
    uint32_t subband_prbs;        /* from nr_subband_prbs */
    uint32_t reported;            /* csi-ReportingBand: bit k is subband k of the BWP, from the lowest */
};

struct nr_prb_range {
    uint16_t first; /* a common resource block */
    uint16_t count;
};

/* Table 5.2.1.4-2; `larger` is subbandSize value2. 0 for a BWP under 24 PRBs, which has no subbands. */
unsigned nr_subband_prbs(unsigned bwp_size, bool larger);

/* How many subbands the BWP has, reported or not. */
unsigned nr_bwp_subbands(const struct nr_reporting_band *band);

/* The PRBs from the start of one subband of the BWP to the end of another, or of the same. Subbands lie on
 * the grid of common resource blocks, whatever the start of the BWP. */
static inline struct nr_prb_range nr_bwp_subband_span(const struct nr_reporting_band *band, unsigned lowest,
                                                      unsigned highest)
{
    unsigned origin = band->bwp_start - band->bwp_start % band->subband_prbs;
    unsigned first = MAX(origin + lowest * band->subband_prbs, band->bwp_start);
    unsigned end =
        MIN(origin + (highest + 1) * band->subband_prbs, (unsigned)band->bwp_start + band->bwp_size);
    return (struct nr_prb_range){(uint16_t)first, (uint16_t)(end - first)};
}

/* The PRBs of a reported subband. Those at the edges of the BWP may be short. The range is empty if fewer
 * subbands are reported. */
struct nr_prb_range nr_reported_subband(const struct nr_reporting_band *band, unsigned subband);

#endif
