#include "nr/report/subband.h"

#include "base/bits.h"

unsigned nr_subband_prbs(unsigned bwp_size, bool larger)
{
    unsigned smaller = bwp_size < 24 ? 0 : bwp_size <= 72 ? 4 : bwp_size <= 144 ? 8 : 16;
    return larger ? 2 * smaller : smaller;
}

unsigned nr_bwp_subbands(const struct nr_reporting_band *band)
{
    if (band->subband_prbs == 0)
        return 0;
    return ceil_div(band->bwp_start % band->subband_prbs + band->bwp_size, band->subband_prbs);
}

struct nr_prb_range nr_reported_subband(const struct nr_reporting_band *band, unsigned subband)
{
    /* Each gap in the band, from the lowest, moves the subbands above it up by one. */
    unsigned index = subband;
    for (uint32_t gaps = ~band->reported; gaps != 0 && (unsigned)__builtin_ctz(gaps) <= index;
         gaps &= gaps - 1)
        index++;
    if (index >= nr_bwp_subbands(band))
        return (struct nr_prb_range){0, 0};
    return nr_bwp_subband_span(band, index, index);
}
