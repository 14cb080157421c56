/* The phases of codebook weights, as 192 points on the unit circle. That is the least common multiple of all
 * N1 O1 and N2 O2, so every DFT beam and co-phasing factor is one of them. */
#ifndef NR_CODEBOOK_UNIT_CIRCLE_H
#define NR_CODEBOOK_UNIT_CIRCLE_H

enum {
    NR_CIRCLE_POINTS = 192,
    NR_HALF_CIRCLE = NR_CIRCLE_POINTS / 2,
    NR_QUARTER_CIRCLE = NR_CIRCLE_POINTS / 4,
    NR_EIGHTH_CIRCLE = NR_CIRCLE_POINTS / 8,
};

/* The cosine and the sine of 2 pi k / NR_CIRCLE_POINTS. */
extern const float nr_unit_circle[NR_CIRCLE_POINTS][2];

#endif
