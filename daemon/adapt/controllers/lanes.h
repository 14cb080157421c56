/*
 * Arithmetic on one value per filter. It is built from +, -, *, / and the square root alone, lane by lane and
 * never fused, so every instruction set gives the same bits.
 */
#ifndef ADAPT_CONTROLLERS_LANES_H
#define ADAPT_CONTROLLERS_LANES_H

#include <math.h>
#include <string.h>

#include "adapt/bank.h"

/* Vectors never cross a call, as everything here is inlined; the compiler warns of their ABI regardless. */
#pragma GCC diagnostic ignored "-Wpsabi"
#define LANES_INLINE static inline __attribute__((always_inline))

typedef float lanes __attribute__((vector_size(ADAPT_FILTERS * sizeof(float)), aligned(4), may_alias));
typedef int32_t lanes_mask __attribute__((vector_size(ADAPT_FILTERS * sizeof(int32_t)), aligned(4)));
typedef float half_lanes __attribute__((vector_size(ADAPT_FILTERS / 2 * sizeof(float))));

/* An array of ADAPT_FILTERS floats as a vector, to read or to write. */
#define LANES(array) (*(lanes *)(array))
#define LANES_OF(value) ((lanes){0} + (value))

LANES_INLINE lanes lanes_of_octets(const uint8_t octets[ADAPT_FILTERS])
{
    lanes_mask wide = {octets[0], octets[1], octets[2], octets[3],
                       octets[4], octets[5], octets[6], octets[7]};
    return __builtin_convertvector(wide, lanes);
}

LANES_INLINE lanes lanes_abs(lanes x)
{
    return (lanes)((lanes_mask)x & INT32_MAX);
}

/* `magnitude` with the sign of `sign`. */
LANES_INLINE lanes lanes_signed(lanes magnitude, lanes sign)
{
    return (lanes)((lanes_mask)magnitude | ((lanes_mask)sign & INT32_MIN));
}

LANES_INLINE lanes lanes_min(lanes x, float limit)
{
    lanes result;
#pragma GCC unroll 1
    for (int i = 0; i < ADAPT_FILTERS; i++)
        result[i] = x[i] < limit ? x[i] : limit;
    return result;
}

LANES_INLINE lanes lanes_max(lanes x, float limit)
{
    lanes result;
#pragma GCC unroll 1
    for (int i = 0; i < ADAPT_FILTERS; i++)
        result[i] = x[i] > limit ? x[i] : limit;
    return result;
}

LANES_INLINE lanes lanes_sqrt(lanes x)
{
    lanes result;
#pragma GCC unroll 1
    for (int i = 0; i < ADAPT_FILTERS; i++)
        result[i] = sqrtf(x[i]);
    return result;
}

LANES_INLINE float lanes_sum(lanes x)
{
    half_lanes half = (half_lanes){x[0], x[1], x[2], x[3]} + (half_lanes){x[4], x[5], x[6], x[7]};
    half += (half_lanes){half[2], half[3], half[2], half[3]};
    return half[0] + half[1];
}

/* exp(-x) for x >= 0, as adapt_exp_decay. */
LANES_INLINE lanes lanes_exp_decay(lanes x)
{
    return 1 / (1 + x * (1 + x * (0.5F + x * 0.25F)));
}

/* The standard normal density and distribution function at z, clipped to +-7. */
struct lanes_normal {
    lanes z;
    lanes density;
    lanes below;
};

LANES_INLINE struct lanes_normal lanes_normal(lanes z)
{
    lanes size = lanes_min(lanes_abs(z), 7);
    lanes y = size * size * (1.0F / 32);
    lanes growth = 1 + y * (1 + y * (0.5F + y * (1.0F / 6)));
    growth *= growth;
    growth *= growth;
    growth *= growth;
    lanes density = 0.39894228F / (growth * growth);
    /* Abramowitz and Stegun 26.2.16 */
    lanes t = 1 / (1 + 0.33267F * size);
    lanes tail = density * t * (0.4361836F + t * (-0.1201676F + t * 0.9372980F));
    return (struct lanes_normal){lanes_signed(size, z), density,
                                 0.5F + lanes_signed(lanes_abs(0.5F - tail), z)};
}

#endif
