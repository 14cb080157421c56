#include "nr/report/spec.h"

#include <assert.h>
#include <stddef.h>

const char *nr_quantity_name(enum nr_quantity quantity)
{
    static const char *const names[] = {
        [NR_QUANTITY_RI_PMI_CQI] = "cri-RI-PMI-CQI",
        [NR_QUANTITY_RI_LI_PMI_CQI] = "cri-RI-LI-PMI-CQI",
        [NR_QUANTITY_RI_I1] = "cri-RI-i1",
        [NR_QUANTITY_RI_I1_CQI] = "cri-RI-i1-CQI",
        [NR_QUANTITY_RI_CQI] = "cri-RI-CQI",
        [NR_QUANTITY_BEAM] = "beam",
        [NR_QUANTITY_TDCP] = "tdcp",
    };
    assert((size_t)quantity < COUNT_OF(names));
    return names[quantity];
}
