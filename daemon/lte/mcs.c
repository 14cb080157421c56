#include "lte/mcs.h"

#include "base/macros.h"

#define REFERENCE_RES (100 * 120)
#define HIGHEST_EFFICIENCY (6 * 948 / 1024.0F) /* CQI 15 of TS 36.213 Table 7.2.3-1 */

/* TS 36.213 Table 7.1.7.2.1-1, the column of 100 PRBs */
static const uint32_t sizes[] = {2792,  3624,  4584,  5736,  7224,  8760,  10296, 12216, 14112,
                                 15840, 17568, 19848, 22920, 25456, 28336, 30576, 32856, 36696,
                                 39232, 43816, 46888, 51024, 55056, 57336, 61664, 63776, 75376};

struct lte_mcs lte_mcs(unsigned index)
{
    /* Each new modulation starts on the TBS index at which the last one ended. */
    unsigned steps = (index >= 10 ? 1U : 0U) + (index >= 17 ? 1U : 0U);
    float efficiency = (float)sizes[index - steps] / REFERENCE_RES;
    return (struct lte_mcs){(uint8_t)(2 + 2 * steps), (uint8_t)(index - steps),
                            MIN(efficiency, HIGHEST_EFFICIENCY)};
}
