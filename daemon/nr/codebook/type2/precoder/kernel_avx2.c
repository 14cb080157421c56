#include "nr/codebook/type2/precoder/kernel_avx2.h"

#include "base/simd.h"

#ifdef __x86_64__

#include <immintrin.h>

#define AVX2 __attribute__((target("avx2,fma")))
#define AVX2_INLINE AVX2 __attribute__((always_inline)) inline

static AVX2_INLINE __m256 load(const struct type2_lanes *lanes)
{
    return _mm256_load_ps((const float *)lanes);
}

static AVX2_INLINE void store(struct type2_lanes *lanes, __m256 value)
{
    _mm256_store_ps((float *)lanes, value);
}

static AVX2_INLINE __m256 swap_parts(__m256 value)
{
    return _mm256_permute_ps(value, 0xb1);
}

/* a + jb. Sums of complex products keep their shares by real and by imaginary factors apart until here. */
static AVX2_INLINE __m256 join(__m256 a, __m256 b)
{
    return _mm256_addsub_ps(a, swap_parts(b));
}

/* `count` rows at once, which share the loads of y. */
static AVX2_INLINE void mix_rows(const struct type2_plan *plan, const struct type2_trp_plan *part,
                                 unsigned row, unsigned count, struct type2_lanes gains[])
{
    __m256 by_re[4] = {0}, by_im[4] = {0};
    const struct type2_lanes *column = &plan->coefficients[row];
    for (unsigned f = 0; f < plan->shape.m; f++, column += plan->shape.rows) {
        __m256 re = _mm256_moveldup_ps(load(&part->y[f])), im = _mm256_movehdup_ps(load(&part->y[f]));
        for (unsigned i = 0; i < count; i++) {
            by_re[i] = _mm256_fmadd_ps(re, load(&column[i]), by_re[i]);
            by_im[i] = _mm256_fmadd_ps(im, load(&column[i]), by_im[i]);
        }
    }
    for (unsigned i = 0; i < count; i++)
        store(&gains[row + i], join(by_re[i], by_im[i]));
}

static AVX2 void mix(struct type2_plan *plan, struct type2_lanes gains[])
{
    for (unsigned trp = 0, row = 0; trp < plan->trps; trp++) {
        struct type2_trp_plan *part = &plan->trp[trp];
        unsigned end = row + 2 * plan->shape.beams[trp];
        for (; row + 4 <= end; row += 4)
            mix_rows(plan, part, row, 4, gains);
        for (; row < end; row += 2)
            mix_rows(plan, part, row, 2, gains);
        for (unsigned f = 0, m = plan->shape.m; f < m; f++) {
            __m256 y = load(&part->y[f]), step = load(&part->step[f]);
            store(&part->y[f], join(_mm256_moveldup_ps(step) * y, _mm256_movehdup_ps(step) * y));
        }
    }
}

static AVX2 void normalise(const struct type2_plan *plan, struct type2_lanes gains[])
{
    unsigned rows = plan->shape.rows;
    __m256 even = _mm256_setzero_ps(), odd = even;
    for (unsigned row = 0; row < rows; row += 2) {
        even = _mm256_fmadd_ps(load(&gains[row]), load(&gains[row]), even);
        odd = _mm256_fmadd_ps(load(&gains[row + 1]), load(&gains[row + 1]), odd);
    }
    __m256 power = even + odd, one = _mm256_set1_ps(1);
    power += swap_parts(power);
    __m256 faint = _mm256_cmp_ps(power, _mm256_set1_ps(TYPE2_LEAST_POWER), _CMP_LT_OQ);
    unsigned lanes = (unsigned)_mm256_movemask_ps(faint);
    for (unsigned l = 0; l < plan->shape.rank && lanes != 0; l++, lanes >>= 2)
        if (lanes & 1)
            type2_keep_strongest_beam(plan, l, gains);
    __m256 scale = one / _mm256_sqrt_ps(_mm256_blendv_ps(power, one, faint) * _mm256_set1_ps(plan->spread));
    for (unsigned row = 0; row < rows; row++)
        store(&gains[row], load(&gains[row]) * scale);
}

/* The gains of one polarization, and j times them, so that a port's weights take products and sums alone. */
struct rows {
    __m256 plain[TYPE2_MAX_DFT_BEAMS], turned[TYPE2_MAX_DFT_BEAMS];
};

static AVX2_INLINE __m256 port_weights(const struct rows *rows, const struct type2_complex v[],
                                       unsigned beams)
{
    __m256 sum = _mm256_set1_ps(v[0].re) * rows->plain[0];
    for (unsigned i = 1; i < beams; i++)
        sum = _mm256_fmadd_ps(_mm256_set1_ps(v[i].re), rows->plain[i], sum);
    for (unsigned i = 0; i < beams; i++)
        sum = _mm256_fmadd_ps(_mm256_set1_ps(v[i].im), rows->turned[i], sum);
    return sum;
}

static AVX2_INLINE void combine_beams(const struct type2_plan *plan, const struct type2_trp_plan *part,
                                      unsigned beams, const struct type2_lanes gains[], float *restrict w)
{
    struct rows rows[2];
    for (unsigned p = 0; p < 2; p++)
        for (unsigned i = 0; i < beams; i++) {
            rows[p].plain[i] = load(&gains[p * beams + i]);
            rows[p].turned[i] = join(_mm256_setzero_ps(), rows[p].plain[i]);
        }
    size_t ports = plan->half_ports, width = 2 * (size_t)plan->shape.rank;
    if (width == 8) {
        for (size_t port = 0; port < ports; port++)
            for (size_t p = 0; p < 2; p++)
                _mm256_storeu_ps(&w[(p * ports + port) * 8],
                                 port_weights(&rows[p], part->vectors[port], beams));
        return;
    }
    __m256i used =
        _mm256_cmpgt_epi32(_mm256_set1_epi32((int)width), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    for (size_t port = 0; port < ports; port++)
        for (size_t p = 0; p < 2; p++)
            _mm256_maskstore_ps(&w[(p * ports + port) * width], used,
                                port_weights(&rows[p], part->vectors[port], beams));
}

static AVX2 void combine(const struct type2_plan *plan, unsigned trp, const struct type2_lanes gains[],
                         float *w)
{
    TYPE2_WITH_CONSTANT_BEAMS(combine_beams, plan, trp, gains, w);
}

const struct type2_kernel *nr_type2_avx2_kernel(void)
{
    static const struct type2_kernel kernel = {mix, normalise, combine};
    return simd_use_avx2() ? &kernel : NULL;
}

#else

const struct type2_kernel *nr_type2_avx2_kernel(void)
{
    return NULL;
}

#endif
