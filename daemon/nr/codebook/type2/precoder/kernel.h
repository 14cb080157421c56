/* The arithmetic of a Type II precoder, one subband at a time. A *plan* is a PMI expanded into complex
 * numbers. A *kernel* computes W from a plan with one instruction set, and knows nothing of codebooks. */
#ifndef NR_CODEBOOK_TYPE2_PRECODER_KERNEL_H
#define NR_CODEBOOK_TYPE2_PRECODER_KERNEL_H

#include "nr/codebook/type2/shape.h"

/* Not C's own complex type, whose product calls out to a library to care for infinities. */
struct type2_complex {
    float re, im;
};

static inline struct type2_complex type2_times(struct type2_complex a, struct type2_complex b)
{
    return (struct type2_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* One number per layer; zero beyond the rank. */
struct type2_lanes {
    _Alignas(32) struct type2_complex layer[NR_TYPE2_MAX_RANK];
};

struct type2_trp_plan {
    struct type2_lanes y[NR_TYPE2_MAX_M]; /* the frequency vectors at this subband, with the TRP's offset */
    struct type2_lanes step[NR_TYPE2_MAX_M]; /* their rotation from one subband to the next */
    struct type2_complex vectors[TYPE2_MAX_BEAMS][TYPE2_MAX_DFT_BEAMS]; /* [port][beam] */
    uint8_t list[TYPE2_MAX_BEAMS];                                      /* of beams or ports */
};

struct type2_plan {
    struct type2_shape shape;
    unsigned trps;
    unsigned half_ports; /* of one TRP and polarization */
    bool selects_ports;
    float spread; /* what the power of a layer's rows is multiplied by in W, times the rank */
    unsigned strongest_rows[NR_TYPE2_MAX_RANK];
    struct type2_trp_plan trp[NR_TYPE2_MAX_TRPS];
    struct type2_lanes coefficients[TYPE2_MAX_PLACES]; /* [f * rows + row] */
};

/* A layer with less power than this is only the rounding error of coefficients that cancel. */
#define TYPE2_LEAST_POWER 1e-8F

/* Replaces the gains of a layer whose coefficients cancel by its strongest beam alone. */
static inline void type2_keep_strongest_beam(const struct type2_plan *plan, unsigned layer,
                                             struct type2_lanes gains[])
{
    for (unsigned row = 0; row < plan->shape.rows; row++)
        gains[row].layer[layer] = (struct type2_complex){row == plan->strongest_rows[layer] ? 1.0F : 0.0F, 0};
}

struct type2_kernel {
    /* Sums each row over the frequency vectors, and moves these on by a subband. */
    void (*mix)(struct type2_plan *plan, struct type2_lanes gains[]);
    /* Scales the gains so that W has the power 1, in equal shares. */
    void (*normalise)(const struct type2_plan *plan, struct type2_lanes gains[]);
    /* Writes w[2 * half_ports][rank] of a TRP with DFT beams from its rows. */
    void (*combine)(const struct type2_plan *plan, unsigned trp, const struct type2_lanes gains[], float *w);
};

/* Has the compiler unroll a kernel's `combine` for each number of DFT beams. */
#define TYPE2_WITH_CONSTANT_BEAMS(body, plan, index, gains, w)                                               \
    ((plan)->shape.beams[index] == 2   ? body(plan, &(plan)->trp[index], 2, gains, w)                        \
     : (plan)->shape.beams[index] == 3 ? body(plan, &(plan)->trp[index], 3, gains, w)                        \
     : (plan)->shape.beams[index] == 4 ? body(plan, &(plan)->trp[index], 4, gains, w)                        \
                                       : body(plan, &(plan)->trp[index], TYPE2_MAX_DFT_BEAMS, gains, w))

#endif
