/* Converts between a PMI's coefficients and the lists in which they are sent. The lists are in priority
 * order: Group 1 has their beginnings, and Group 2 the rest. */
#ifndef NR_CODEBOOK_TYPE2_COEFFICIENTS_H
#define NR_CODEBOOK_TYPE2_COEFFICIENTS_H

#include "nr/codebook/type2/shape.h"

struct type2_lists {
    uint8_t i18[NR_TYPE2_MAX_RANK];
    unsigned values;                       /* how many amplitudes and phases there are so far */
    unsigned bits;                         /* how many bits of the bitmap there are so far */
    uint8_t amplitudes[NR_TYPE2_MAX_K_NZ]; /* these two leave out the strongest coefficients */
    uint8_t phases[NR_TYPE2_MAX_K_NZ];
    uint8_t bitmap[NR_TYPE2_MAX_RANK * TYPE2_MAX_PLACES];
};

/* The number of values of i1,8. */
unsigned nr_type2_strongest_count(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                  unsigned k_nz);

void nr_type2_list_coefficients(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                const struct nr_type2_pmi *pmi, struct type2_lists *lists);

/* Checks the lists, which may lack Group 2, and stores their coefficients in a PMI that already has its
 * bases. */
bool nr_type2_place_coefficients(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                 const struct type2_lists *lists, struct nr_type2_pmi *pmi,
                                 struct error *error);

#endif
