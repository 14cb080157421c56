#include "adapt/band.h"

#include "base/bits.h"
#include "base/macros.h"

void adapt_prbs_add(struct adapt_prbs *prbs, unsigned first, unsigned count)
{
    for (unsigned prb = first; prb < ADAPT_MAX_PRBS && prb - first < count; prb++)
        prbs->words[prb / 64] |= UINT64_C(1) << prb % 64;
}

unsigned adapt_prbs_between(const struct adapt_prbs *prbs, unsigned first, unsigned end)
{
    unsigned count = 0;
    for (end = MIN(end, ADAPT_MAX_PRBS); first < end; first = (first | 63) + 1) {
        uint64_t bits = prbs->words[first / 64] >> first % 64;
        if (end - first < 64)
            bits &= (UINT64_C(1) << (end - first)) - 1;
        count += bits ? (unsigned)__builtin_popcountll(bits) : 0;
    }
    return count;
}

unsigned adapt_prbs_count(const struct adapt_prbs *prbs)
{
    return adapt_prbs_between(prbs, 0, ADAPT_MAX_PRBS);
}

unsigned adapt_band_subbands(struct adapt_band band)
{
    if (band.size == 0 || band.prbs == 0)
        return 0;
    unsigned rest = band.prbs > band.first_size ? (unsigned)(band.prbs - band.first_size) : 0;
    return MIN(1 + ceil_div(rest, band.size), ADAPT_MAX_SUBBANDS);
}

unsigned adapt_band_start(struct adapt_band band, unsigned subband)
{
    return subband == 0 ? 0 : MIN(band.first_size + (subband - 1) * band.size, band.prbs);
}

struct adapt_prb_range adapt_subband_prbs(struct adapt_band band, unsigned subband)
{
    unsigned start = adapt_band_start(band, subband);
    return (struct adapt_prb_range){(uint16_t)start, (uint16_t)(adapt_band_start(band, subband + 1) - start)};
}
