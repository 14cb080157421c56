/* What tells the nine codebooks apart, and the dimensions of the coefficient matrix that follow from Part 1.
 */
#ifndef NR_CODEBOOK_TYPE2_SHAPE_H
#define NR_CODEBOOK_TYPE2_SHAPE_H

#include "nr/codebook/type2/type2.h"

enum {
    TYPE2_MAX_BEAMS = 16,    /* of one TRP */
    TYPE2_MAX_DFT_BEAMS = 6, /* of one TRP */
    TYPE2_MAX_ROWS = 128,
    TYPE2_MAX_PLACES = 256,  /* of one layer */
    TYPE2_OVERSAMPLING = 4,  /* O1, and O2 if N2 > 1 */
    TYPE2_MAX_PLAIN_N3 = 19, /* beyond it, the frequency vectors lie in a window of 2M */
    TYPE2_FULL_AMPLITUDE = 7,
    TYPE2_FULL_REFERENCE = 15,
};

enum type2_basis {
    TYPE2_DFT_BEAMS,
    TYPE2_NEIGHBOURING_PORTS,
    TYPE2_FREE_PORTS, /* with one or two frequency vectors for all layers */
};

struct type2_shape {
    unsigned rank;
    unsigned beams[NR_TYPE2_MAX_TRPS]; /* 0 if the TRP is not selected */
    unsigned rows;
    unsigned m, q;   /* frequency and Doppler vectors */
    unsigned places; /* of one layer: rows * m * q */
    unsigned k0, max_k_nz;
};

struct type2_shape nr_type2_shape(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1);

static inline unsigned type2_all_trps(const struct nr_type2_layout *layout)
{
    return (1U << layout->trps) - 1;
}

static inline unsigned type2_o2(const struct nr_type2_layout *layout)
{
    return layout->n2 > 1 ? TYPE2_OVERSAMPLING : 1;
}

/* Whether each layer has frequency vectors of its own, the first of them with the strongest coefficient. */
static inline bool type2_layers_choose_frequencies(const struct nr_type2_layout *layout)
{
    return layout->basis != TYPE2_FREE_PORTS;
}

static inline bool type2_has_m_initial(const struct nr_type2_layout *layout)
{
    return type2_layers_choose_frequencies(layout) && layout->n3 > TYPE2_MAX_PLAIN_N3;
}

static inline unsigned type2_polarization(const struct type2_shape *shape, unsigned row)
{
    unsigned trp = 0;
    while (trp + 1 < NR_TYPE2_MAX_TRPS && row >= 2 * shape->beams[trp])
        row -= 2 * shape->beams[trp++];
    return row >= shape->beams[trp];
}

#endif
