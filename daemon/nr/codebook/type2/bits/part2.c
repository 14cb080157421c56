#include "nr/codebook/type2/bits/part2.h"

#include <string.h>

#include "nr/codebook/type2/beams.h"
#include "nr/codebook/type2/bits/groups.h"
#include "nr/codebook/type2/bits/subbands.h"

void nr_type2_part2_bits(const struct nr_type2_layout *layout, const struct nr_type2_part1 *part1,
                         uint16_t bits[NR_TYPE2_GROUPS])
{
    struct type2_shape shape = nr_type2_shape(layout, part1);
    unsigned sums[NR_TYPE2_GROUPS];
    if (nr_type2_has_groups(layout->kind))
        nr_type2_size_groups(layout, &shape, part1, sums);
    else
        nr_type2_size_subbands(layout, &shape, part1, sums);
    sums[0] += nr_type2_beams_bits(layout, &shape);
    for (unsigned level = 0; level < NR_TYPE2_GROUPS; level++)
        bits[level] = (uint16_t)sums[level];
}

bool nr_type2_read_part2(const struct nr_type2_layout *layout, unsigned levels, struct nr_reader readers[],
                         struct nr_type2_pmi *pmi, struct error *error)
{
    struct nr_type2_part1 part1 = pmi->part1;
    memset(pmi, 0, sizeof(*pmi));
    pmi->part1 = part1;
    if (levels == 0)
        return true;
    pmi->levels = (uint8_t)levels;
    struct type2_shape shape = nr_type2_shape(layout, &part1);
    struct type2_pass pass = {.reader = &readers[0], .error = error};
    nr_type2_pass_beams(&pass, layout, &shape, pmi->trps);
    if (!pass.refused &&
        (nr_type2_has_groups(layout->kind) ? nr_type2_read_groups(layout, &shape, readers, pmi, error)
                                           : nr_type2_read_subbands(layout, &shape, readers, pmi, error)))
        return true;
    pmi->levels = 0;
    return false;
}

void nr_type2_write_part2(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi,
                          unsigned level, struct bit_writer *writer)
{
    struct nr_type2_pmi copy = *pmi; /* a pass stores each value back */
    struct type2_shape shape = nr_type2_shape(layout, &pmi->part1);
    if (level == 0)
        nr_type2_pass_beams(&(struct type2_pass){.writer = writer}, layout, &shape, copy.trps);
    if (nr_type2_has_groups(layout->kind))
        nr_type2_write_groups(layout, &shape, &copy, level, writer);
    else
        nr_type2_write_subbands(layout, &shape, &copy, level, writer);
}

uint64_t nr_type2_known_subbands(const struct nr_type2_layout *layout, const struct nr_type2_pmi *pmi)
{
    uint64_t all = (UINT64_C(1) << layout->n3) - 1;
    if (nr_type2_has_groups(layout->kind))
        return pmi->levels >= 2 && pmi->layers[0].count > 0 ? all : 0;
    if (!layout->subband_pmi)
        return pmi->levels >= 1;
    return pmi->levels == 3 ? all : pmi->levels == 2 ? all & UINT64_C(0x5555555555555555) : 0;
}
