/* The kernel for x86-64 with AVX2 and FMA. */
#ifndef NR_CODEBOOK_TYPE2_PRECODER_KERNEL_AVX2_H
#define NR_CODEBOOK_TYPE2_PRECODER_KERNEL_AVX2_H

#include "nr/codebook/type2/precoder/kernel.h"

/* NULL unless simd_use_avx2 says yes. */
const struct type2_kernel *nr_type2_avx2_kernel(void);

#endif
