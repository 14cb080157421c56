/* Small functions that link adaptation uses throughout. */
#ifndef ADAPT_NUMERIC_H
#define ADAPT_NUMERIC_H

#include <stdint.h>

/* NaN gives `low`. */
static inline float adapt_clamp(float value, float low, float high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* exp(-x) for x >= 0, within 0.02 and without libm. */
static inline float adapt_exp_decay(float x)
{
    return 1 / (1 + x * (1 + x * (0.5F + x * 0.25F)));
}

/* Slots from `then` to `now`; 0 if `now` is earlier. */
static inline float adapt_elapsed(int64_t then, int64_t now)
{
    return adapt_clamp((float)(now - then), 0, 1e7F);
}

#endif
