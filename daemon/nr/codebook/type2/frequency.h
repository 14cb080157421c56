/* The frequency and Doppler bases of the codebooks since Release 16, and the priority that follows from them.
 */
#ifndef NR_CODEBOOK_TYPE2_FREQUENCY_H
#define NR_CODEBOOK_TYPE2_FREQUENCY_H

#include "nr/codebook/type2/pass.h"
#include "nr/codebook/type2/shape.h"

/* i1,5 and i1,6: in Group 1 if the layers choose their frequencies, else in Group 0. */
unsigned nr_type2_frequencies_bits(const struct nr_type2_layout *layout, const struct type2_shape *shape);
void nr_type2_pass_frequencies(struct type2_pass *pass, const struct nr_type2_layout *layout,
                               const struct type2_shape *shape, struct nr_type2_pmi *pmi);

/* How many vectors, besides vector 0, a layer chooses among. */
unsigned nr_type2_frequency_candidates(const struct nr_type2_layout *layout, const struct type2_shape *shape);

/* Sets `n3` from a subset of those candidates. */
void nr_type2_set_frequencies(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                              int m_initial, uint32_t subset, struct nr_type2_layer *layer);

struct type2_coefficient_index {
    uint8_t layer, place;
};

/* Lists every place of every layer, highest priority first (TS 38.214 §5.2.3). */
void nr_type2_priority_order(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                             const struct nr_type2_layer layers[], struct type2_coefficient_index order[]);

#endif
