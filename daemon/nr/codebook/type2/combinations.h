/* The parameter combinations of TS 38.214 §5.2.2.2.3 to §5.2.2.2.11, and the rules on their use. */
#ifndef NR_CODEBOOK_TYPE2_COMBINATIONS_H
#define NR_CODEBOOK_TYPE2_COMBINATIONS_H

#include "nr/codebook/type2/type2.h"

/* What a paramCombination says of the frequency basis: p for ranks 1 and 2 and for 3 and 4, or M itself. */
struct type2_frequency_share {
    uint8_t p_sixteenths[2];
    uint8_t m;
};

/* Sets `beams`, `combination_count` and `beta_quarters` of a layout that has its basis, ports, TRPs and
 * ranks. */
bool nr_type2_compile_combinations(const struct nr_type2_config *config, struct nr_type2_layout *layout,
                                   struct type2_frequency_share *share, struct error *error);

/* Whether it is port selection whose paramCombination has M = 1. The configuration may be unchecked. */
bool nr_type2_has_one_frequency(const struct nr_type2_config *config);

#endif
