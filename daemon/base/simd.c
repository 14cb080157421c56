#include "base/simd.h"

static bool vectors_allowed = true;

bool simd_use_avx2(void)
{
#ifdef __x86_64__
    return vectors_allowed && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#else
    return false;
#endif
}

void simd_allow(bool allowed)
{
    vectors_allowed = allowed;
}
