#include "nr/report/subband.h"

#include "base/bits.h"
#include "base/macros.h"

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
    uint32_t rest = band->reported;
    for (unsigned skipped = 0; skipped < subband && rest != 0; skipped++)
        rest &= rest - 1;
    if (rest == 0 || (unsigned)__builtin_ctz(rest) >= nr_bwp_subbands(band))
        return (struct nr_prb_range){0, 0};
    /* Subbands lie on the grid of common resource blocks, whatever the start of the BWP. */
    unsigned edge =
        (band->bwp_start / band->subband_prbs + (unsigned)__builtin_ctz(rest)) * band->subband_prbs;
    unsigned first = MAX(edge, band->bwp_start);
    unsigned end = MIN(edge + band->subband_prbs, (unsigned)band->bwp_start + band->bwp_size);
    return (struct nr_prb_range){(uint16_t)first, (uint16_t)(end - first)};
}
