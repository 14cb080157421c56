#include "nr/report/csi.h"

#include "base/macros.h"

#include <assert.h>

unsigned nr_subband_cqi(const struct nr_layout *layout, const struct nr_cqi *cqi, unsigned subband)
{
    assert(subband < NR_MAX_SUBBANDS);
    if (!(cqi->received >> subband & 1))
        return cqi->wideband;
    if (layout->subband_cqi_bits == NR_CQI_BITS)
        return cqi->subbands[subband];
    int index = cqi->wideband + nr_subband_cqi_offset(cqi->subbands[subband]);
    return (unsigned)MAX(0, MIN(index, NR_MAX_CQI));
}

uint8_t nr_subband_cqi_value(const struct nr_layout *layout, unsigned wideband, unsigned index)
{
    if (layout->subband_cqi_bits == NR_CQI_BITS)
        return (uint8_t)index;
    return (uint8_t)(index < wideband ? 3 : MIN(index - wideband, 2));
}
