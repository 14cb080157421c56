#include "nr/codebook/type2/bits/groups.h"

#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type2/coefficients.h"
#include "nr/codebook/type2/frequency.h"

enum {
    REFERENCE_BITS = 4,
    AMPLITUDE_BITS = 3,
    PHASE_BITS = 4,
    BITMAP_PIECE = 32
};

/* How many entries of the lists a group holds (TS 38.214 §5.2.3). */
struct share {
    unsigned values, bits;
};

/* TS 38.214 §5.2.2.2.7 */
static bool bitmap_is_implied(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                              unsigned k_nz)
{
    return layout->basis == TYPE2_FREE_PORTS && shape->rank <= 2 && k_nz == shape->rank * shape->places;
}

static struct share share_of(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                             unsigned k_nz, unsigned group)
{
    struct share share = {MIN(k_nz - shape->rank, k_nz / 2), k_nz / 2};
    if (group == 1)
        share = (struct share){k_nz - shape->rank - share.values, shape->rank * shape->places - share.bits};
    if (bitmap_is_implied(layout, shape, k_nz))
        share.bits = 0;
    return share;
}

void nr_type2_size_groups(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                          const struct nr_type2_part1 *part1, unsigned bits[NR_TYPE2_GROUPS])
{
    unsigned offsets = (unsigned)__builtin_popcount(part1->trps) - 1;
    bits[0] = shape->rank * ceil_log2(nr_type2_strongest_count(layout, shape, part1->k_nz));
    bits[1] = shape->rank * (REFERENCE_BITS + ceil_log2(layout->n4 - 1U)) +
              offsets * ceil_log2(layout->o3 * layout->n3);
    bits[2] = 0;
    bits[type2_layers_choose_frequencies(layout)] += nr_type2_frequencies_bits(layout, shape);
    for (unsigned group = 1; group <= 2; group++) {
        struct share share = share_of(layout, shape, part1->k_nz, group);
        bits[group] += (AMPLITUDE_BITS + PHASE_BITS) * share.values + share.bits;
    }
}

struct report {
    const struct nr_type2_layout *layout;
    const struct type2_shape *shape;
    struct nr_type2_pmi *pmi;
    struct type2_lists lists;
};

/* i1,9, for each selected TRP after the first. */
static void pass_offsets(struct type2_pass *pass, struct report *report)
{
    unsigned selected = report->pmi->part1.trps, count = report->layout->o3 * report->layout->n3;
    for (unsigned rest = selected & (selected - 1); rest != 0 && count > 0; rest &= rest - 1) {
        int trp = __builtin_ctz(rest);
        report->pmi->trps[trp].offset =
            (uint8_t)type2_choice(pass, "i1,9", trp, count, report->pmi->trps[trp].offset);
    }
}

static void pass_values(struct type2_pass *pass, struct report *report, unsigned group)
{
    struct type2_lists *lists = &report->lists;
    unsigned first = lists->values;
    lists->values += share_of(report->layout, report->shape, report->pmi->part1.k_nz, group).values;
    for (unsigned k = first; k < lists->values; k++)
        lists->amplitudes[k] =
            (uint8_t)type2_field(pass, "i2,4", (int)k, AMPLITUDE_BITS, lists->amplitudes[k]);
    for (unsigned k = first; k < lists->values; k++)
        lists->phases[k] = (uint8_t)type2_field(pass, "i2,5", (int)k, PHASE_BITS, lists->phases[k]);
}

static void pass_bitmap(struct type2_pass *pass, struct report *report, unsigned group)
{
    struct type2_lists *lists = &report->lists;
    unsigned end = lists->bits + share_of(report->layout, report->shape, report->pmi->part1.k_nz, group).bits;
    while (lists->bits < end) {
        uint8_t *bits = &lists->bitmap[lists->bits];
        unsigned width = MIN(end - lists->bits, BITMAP_PIECE);
        uint32_t piece = 0;
        for (unsigned i = 0; i < width && pass->reader == NULL; i++)
            piece = piece << 1 | bits[i];
        piece = type2_field(pass, "i1,7", (int)lists->bits, width, piece);
        for (unsigned i = 0; i < width; i++)
            bits[i] = piece >> (width - 1 - i) & 1;
        lists->bits += width;
    }
}

static void pass_group0(struct type2_pass *pass, struct report *report)
{
    if (!type2_layers_choose_frequencies(report->layout))
        nr_type2_pass_frequencies(pass, report->layout, report->shape, report->pmi);
    unsigned count = nr_type2_strongest_count(report->layout, report->shape, report->pmi->part1.k_nz);
    for (unsigned l = 0; l < report->shape->rank; l++)
        report->lists.i18[l] = (uint8_t)type2_choice(pass, "i1,8", (int)l, count, report->lists.i18[l]);
}

static void pass_group1(struct type2_pass *pass, struct report *report)
{
    const struct nr_type2_layout *layout = report->layout;
    struct nr_type2_layer *layers = report->pmi->layers;
    for (unsigned l = 0; l < report->shape->rank; l++) {
        uint32_t i23 = type2_field(pass, "i2,3", (int)l, REFERENCE_BITS, layers[l].weak_amplitude);
        layers[l].weak_amplitude = (uint8_t)type2_within(pass, "i2,3", i23, 1, TYPE2_FULL_REFERENCE);
    }
    if (type2_layers_choose_frequencies(layout)) {
        nr_type2_pass_frequencies(pass, layout, report->shape, report->pmi);
        pass_offsets(pass, report);
        for (unsigned l = 0; l < report->shape->rank && layout->n4 > 1; l++)
            layers[l].n4 =
                (uint8_t)(1 + type2_choice(pass, "i1,10", (int)l, layout->n4 - 1U, layers[l].n4 - 1U));
        pass_values(pass, report, 1);
    } else {
        pass_values(pass, report, 1);
        pass_offsets(pass, report);
    }
    pass_bitmap(pass, report, 1);
}

static void pass_group2(struct type2_pass *pass, struct report *report)
{
    pass_values(pass, report, 2);
    pass_bitmap(pass, report, 2);
}

static void (*const passes[NR_TYPE2_GROUPS])(struct type2_pass *,
                                             struct report *) = {pass_group0, pass_group1, pass_group2};

bool nr_type2_read_groups(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                          struct nr_reader readers[], struct nr_type2_pmi *pmi, struct error *error)
{
    struct report report = {.layout = layout, .shape = shape, .pmi = pmi};
    struct type2_pass pass = {.error = error};
    for (unsigned group = 0; group < MIN(pmi->levels, COUNT_OF(passes)); group++) {
        pass.reader = &readers[group];
        passes[group](&pass, &report);
    }
    if (pass.refused || pmi->levels == 1)
        return !pass.refused;
    if (bitmap_is_implied(layout, shape, pmi->part1.k_nz)) {
        report.lists.bits = pmi->part1.k_nz;
        memset(report.lists.bitmap, 1, report.lists.bits);
    }
    return nr_type2_place_coefficients(layout, shape, &report.lists, pmi, error);
}

void nr_type2_write_groups(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                           struct nr_type2_pmi *pmi, unsigned group, struct bit_writer *writer)
{
    struct report report = {.layout = layout, .shape = shape, .pmi = pmi};
    nr_type2_list_coefficients(layout, shape, pmi, &report.lists);
    if (group == 2) {
        struct share before = share_of(layout, shape, pmi->part1.k_nz, 1);
        report.lists.values = before.values;
        report.lists.bits = before.bits;
    }
    passes[group](&(struct type2_pass){.writer = writer}, &report);
}
