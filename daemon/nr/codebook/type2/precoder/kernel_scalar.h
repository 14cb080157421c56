/* The kernel for any processor. */
#ifndef NR_CODEBOOK_TYPE2_PRECODER_KERNEL_SCALAR_H
#define NR_CODEBOOK_TYPE2_PRECODER_KERNEL_SCALAR_H

#include "nr/codebook/type2/precoder/kernel.h"

extern const struct type2_kernel nr_type2_scalar_kernel;

#endif
