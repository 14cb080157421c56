#include "nr/codebook/type2/shape.h"

#include "base/macros.h"

struct type2_shape nr_type2_shape(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1)
{
    struct type2_shape shape = {
        .rank = part1->rank, .m = layout->m[part1->rank > 2], .q = layout->n4 > 1 ? 2 : 1};
    for (unsigned trp = 0; trp < layout->trps; trp++) {
        shape.beams[trp] = part1->trps >> trp & 1 ? layout->beams[part1->combination][trp] : 0;
        shape.rows += 2 * shape.beams[trp];
    }
    shape.places = shape.rows * shape.m * shape.q;
    /* K0 rests on M of rank 1 at every rank (TS 38.214 §5.2.2.2.5). */
    shape.k0 = ceil_div(layout->beta_quarters * shape.rows * layout->m[0] * shape.q, 4);
    shape.max_k_nz = MIN(2 * shape.k0, shape.rank * MIN(shape.k0, shape.places));
    return shape;
}
