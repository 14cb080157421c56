#include "nr/mcs/tbs.h"

#include "base/bits.h"
#include "base/macros.h"

/* N_info is kept exact, in units of 1/2048 bit. */
#define FRACTION_BITS 11

/* TS 38.214 Table 5.1.3.2-1 */
static const uint16_t small_sizes[] = {
    24,   32,   40,   48,   56,   64,   72,   80,   88,   96,   104,  112,  120,  128,  136,  144,
    152,  160,  168,  176,  184,  192,  208,  224,  240,  256,  272,  288,  304,  320,  336,  352,
    368,  384,  408,  432,  456,  480,  504,  528,  552,  576,  608,  640,  672,  704,  736,  768,
    808,  848,  888,  928,  984,  1032, 1064, 1128, 1160, 1192, 1224, 1256, 1288, 1320, 1352, 1416,
    1480, 1544, 1608, 1672, 1736, 1800, 1864, 1928, 2024, 2088, 2152, 2216, 2280, 2408, 2472, 2536,
    2600, 2664, 2728, 2792, 2856, 2976, 3104, 3240, 3368, 3496, 3624, 3752, 3824,
};

static int data_res_per_prb(const struct nr_allocation *allocation)
{
    return 12 * allocation->symbols - allocation->dmrs_res - allocation->overhead;
}

bool nr_allocation_check(const struct nr_allocation *allocation, struct error *error)
{
    if (allocation->prbs < 1 || allocation->prbs > 275)
        return refuse(error, "allocation: %u PRBs, must be 1 to 275", allocation->prbs);
    if (allocation->symbols < 1 || allocation->symbols > 14)
        return refuse(error, "allocation: %u symbols, must be 1 to 14", allocation->symbols);
    if (allocation->overhead > 18 || allocation->overhead % 6 != 0)
        return refuse(error, "allocation: overhead %u, must be 0, 6, 12 or 18", allocation->overhead);
    if (data_res_per_prb(allocation) <= 0)
        return refuse(error,
                      "allocation: %u DM-RS elements and an overhead of %u leave no data in %u symbols",
                      allocation->dmrs_res, allocation->overhead, allocation->symbols);
    return true;
}

static int floor_log2(uint64_t value)
{
    return 63 - __builtin_clzll(value | 1);
}

/* Step 3 */
static uint32_t small_block(uint32_t info)
{
    int n = MAX(3, floor_log2(info) - 6);
    uint32_t quantized = info >> n << n;
    size_t index = 0;
    while (small_sizes[index] < quantized)
        index++;
    return small_sizes[index];
}

/* Step 4. Rounding is to a multiple of 64 or more, so the fraction of N_info cannot change it. */
static uint32_t large_block(uint32_t info, unsigned rate_x2048)
{
    int n = floor_log2(info - 24) - 5;
    uint32_t quantized = MAX(3840, (info - 24 + (1U << (n - 1))) >> n << n);
    uint32_t blocks = 1;
    if (rate_x2048 <= 2048 / 4)
        blocks = ceil_div(quantized + 24, 3816);
    else if (quantized > 8424)
        blocks = ceil_div(quantized + 24, 8424);
    return 8 * blocks * ceil_div(quantized + 24, 8 * blocks) - 24;
}

uint32_t nr_tbs(struct nr_modcod modcod, const struct nr_allocation *allocation, unsigned layers)
{
    int res_per_prb = MIN(156, data_res_per_prb(allocation));
    if (res_per_prb <= 0)
        return 0;
    uint64_t exact = (uint64_t)res_per_prb * allocation->prbs * modcod.rate_x2048 * modcod.qm * layers;
    if (exact == 0)
        return 0;
    uint32_t info = (uint32_t)(exact >> FRACTION_BITS);
    return exact <= UINT64_C(3824) << FRACTION_BITS ? small_block(info)
                                                    : large_block(info, modcod.rate_x2048);
}
