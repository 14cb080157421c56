#include "lte/band.h"

#include "base/bits.h"
#include "base/macros.h"

/* TS 36.213 Table 7.2.2-2 */
static const struct {
    uint8_t min_prbs, max_prbs, subband_prbs, parts;
} sizes[] = {{8, 10, 4, 1}, {11, 26, 4, 2}, {27, 63, 6, 3}, {64, LTE_MAX_PRBS, 8, 4}};

struct lte_band lte_band_of(unsigned prbs)
{
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        if (prbs < sizes[i].min_prbs || prbs > sizes[i].max_prbs)
            continue;
        unsigned subbands = ceil_div(prbs, sizes[i].subband_prbs);
        return (struct lte_band){
            .prbs = (uint8_t)prbs,
            .subband_prbs = sizes[i].subband_prbs,
            .subbands = (uint8_t)subbands,
            .parts = sizes[i].parts,
            .label_bits = (uint8_t)ceil_log2(ceil_div(subbands, sizes[i].parts)),
        };
    }
    return (struct lte_band){0};
}

struct lte_run lte_part_subbands(struct lte_band band, unsigned part)
{
    if (part >= band.parts)
        return (struct lte_run){0, 0};
    unsigned smaller = band.subbands / band.parts;
    unsigned larger_parts = band.subbands % band.parts;
    return (struct lte_run){(uint8_t)(part * smaller + MIN(part, larger_parts)),
                            (uint8_t)(smaller + (part < larger_parts))};
}

struct lte_run lte_subband_prbs(struct lte_band band, unsigned subband)
{
    if (subband >= band.subbands)
        return (struct lte_run){0, 0};
    unsigned first = subband * band.subband_prbs;
    return (struct lte_run){(uint8_t)first, (uint8_t)MIN(band.subband_prbs, band.prbs - first)};
}
