#include "nr/codebook/type2/precoder/kernel_scalar.h"

#include <math.h>

static inline struct type2_complex add_product(struct type2_complex sum, struct type2_complex a,
                                               struct type2_complex b)
{
    struct type2_complex product = type2_times(a, b);
    return (struct type2_complex){sum.re + product.re, sum.im + product.im};
}

static void mix(struct type2_plan *plan, struct type2_lanes gains[])
{
    const struct type2_shape *shape = &plan->shape;
    for (unsigned trp = 0, first = 0; trp < plan->trps; first += 2 * shape->beams[trp++]) {
        struct type2_trp_plan *part = &plan->trp[trp];
        for (unsigned l = 0; l < shape->rank; l++) {
            for (unsigned row = first; row < first + 2 * shape->beams[trp]; row++) {
                struct type2_complex sum = {0, 0};
                for (unsigned f = 0; f < shape->m; f++)
                    sum = add_product(sum, part->y[f].layer[l],
                                      plan->coefficients[f * shape->rows + row].layer[l]);
                gains[row].layer[l] = sum;
            }
            for (unsigned f = 0; f < shape->m; f++)
                part->y[f].layer[l] = type2_times(part->y[f].layer[l], part->step[f].layer[l]);
        }
    }
}

static void normalise(const struct type2_plan *plan, struct type2_lanes gains[])
{
    for (unsigned l = 0; l < plan->shape.rank; l++) {
        float power = 0;
        for (unsigned row = 0; row < plan->shape.rows; row++) {
            struct type2_complex gain = gains[row].layer[l];
            power += gain.re * gain.re + gain.im * gain.im;
        }
        if (power < TYPE2_LEAST_POWER) {
            type2_keep_strongest_beam(plan, l, gains);
            power = 1;
        }
        float scale = 1 / sqrtf(power * plan->spread);
        for (unsigned row = 0; row < plan->shape.rows; row++) {
            gains[row].layer[l].re *= scale;
            gains[row].layer[l].im *= scale;
        }
    }
}

/* With `beams` a constant, one layer's gains stay in registers. */
static inline __attribute__((always_inline)) void
combine_beams(const struct type2_plan *plan, const struct type2_trp_plan *part, unsigned beams,
              const struct type2_lanes gains[], float *restrict w)
{
    size_t width = 2 * (size_t)plan->shape.rank;
    for (unsigned p = 0; p < 2; p++, gains += beams, w += plan->half_ports * width)
        for (unsigned l = 0; l < plan->shape.rank; l++)
            for (unsigned port = 0; port < plan->half_ports; port++) {
                struct type2_complex sum = type2_times(part->vectors[port][0], gains[0].layer[l]);
                for (unsigned i = 1; i < beams; i++)
                    sum = add_product(sum, part->vectors[port][i], gains[i].layer[l]);
                w[port * width + 2 * l] = sum.re;
                w[port * width + 2 * l + 1] = sum.im;
            }
}

static void combine(const struct type2_plan *plan, unsigned trp, const struct type2_lanes gains[], float *w)
{
    TYPE2_WITH_CONSTANT_BEAMS(combine_beams, plan, trp, gains, w);
}

const struct type2_kernel nr_type2_scalar_kernel = {mix, normalise, combine};
