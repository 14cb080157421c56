/* The two forms of Part 2. Their functions keep the contracts of nr_type2_*_part2. */
#ifndef NR_CODEBOOK_TYPE2_BITS_PART2_H
#define NR_CODEBOOK_TYPE2_BITS_PART2_H

#include "nr/codebook/type2/shape.h"

struct type2_form {
    /* Without i1,1 and i1,2. */
    void (*bits)(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                 const struct nr_type2_part1 *part1, unsigned bits[NR_TYPE2_LEVELS]);
    /* Both start behind i1,2. There is at least one level, and all that the PMI has not yet got is zero. */
    bool (*read)(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                 struct nr_reader readers[], struct nr_type2_pmi *pmi, struct error *error);
    void (*write)(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                  struct nr_type2_pmi *pmi, unsigned level, struct bit_writer *writer);
};

extern const struct type2_form nr_type2_by_subbands; /* Release 15 */
extern const struct type2_form nr_type2_by_groups;

/* Release 15. Bit i: coefficient i has the full phase alphabet and, if configured, a subband amplitude. */
unsigned nr_type2_fine_coefficients(const struct nr_type2_layout *layout,
                                    const struct nr_type2_r15_layer *layer);

#endif
