/* The portable kernel. */
#include <math.h>

#include "nr/type2/kernel.h"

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
            type2_revive(plan, l, gains);
            power = 1;
        }
        float scale = 1 / sqrtf(power * plan->spread);
        for (unsigned row = 0; row < plan->shape.rows; row++) {
            gains[row].layer[l].re *= scale;
            gains[row].layer[l].im *= scale;
        }
    }
}

static void combine(const struct type2_plan *plan, unsigned trp, const struct type2_lanes gains[], float *w)
{
    unsigned beams = plan->shape.beams[trp];
    for (unsigned polarization = 0; polarization < 2; polarization++, gains += beams)
        for (unsigned port = 0; port < plan->half_ports; port++)
            for (unsigned l = 0; l < plan->shape.rank; l++) {
                struct type2_complex sum = {0, 0};
                for (unsigned i = 0; i < beams; i++)
                    sum = add_product(sum, plan->trp[trp].vectors[port][i], gains[i].layer[l]);
                *w++ = sum.re;
                *w++ = sum.im;
            }
}

const struct type2_kernel nr_type2_scalar_kernel = {"scalar", mix, normalise, combine};
