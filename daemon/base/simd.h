/* The one switch between vector code and portable code. Only the estimator and the Type II precoders have
 * both, and their tests compare the two. */
#ifndef BASE_SIMD_H
#define BASE_SIMD_H

#include <stdbool.h>

/* Whether to take the vector code: the processor has AVX2 and FMA, and simd_allow has not forbidden it. */
bool simd_use_avx2(void);

/* For tests and benchmarks: false makes the whole process take the portable code. No other thread may be
 * running. */
void simd_allow(bool allowed);

#endif
