#include "nr/codebook/type2/coefficients.h"

#include <math.h>

#include "nr/codebook/type2/beams.h"
#include "nr/codebook/type2/frequency.h"

/* The coefficients of all layers, by place. */
struct grid {
    struct cell {
        uint8_t present : 1;
        uint8_t amplitude : 3;
        uint8_t phase : 4;
    } cells[NR_TYPE2_MAX_RANK][TYPE2_MAX_PLACES];
};

/* At rank 1, i1,8 counts the non-zero coefficients of frequency vector 0 (TS 38.214 §5.2.2.2.5). */
static bool strongest_is_counted(const struct nr_type2_layout *layout, const struct type2_shape *shape)
{
    return shape->rank == 1 && type2_layers_choose_frequencies(layout);
}

static bool on_first_frequency(const struct type2_shape *shape, unsigned place)
{
    return place % (shape->rows * shape->m) < shape->rows;
}

unsigned nr_type2_strongest_count(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                  unsigned k_nz)
{
    if (strongest_is_counted(layout, shape))
        return k_nz;
    return type2_layers_choose_frequencies(layout) ? shape->rows * shape->q : shape->places;
}

static unsigned strongest_index(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                const struct cell cells[], unsigned strongest)
{
    if (!type2_layers_choose_frequencies(layout))
        return strongest;
    unsigned index = 0;
    for (unsigned place = 0; place < strongest; place++)
        index += on_first_frequency(shape, place) && (cells[place].present || shape->rank > 1);
    return index;
}

void nr_type2_list_coefficients(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                const struct nr_type2_pmi *pmi, struct type2_lists *lists)
{
    struct grid grid = {0};
    const struct nr_type2_coefficient *next = pmi->coefficients;
    for (unsigned l = 0; l < shape->rank; l++) {
        for (unsigned k = 0; k < pmi->layers[l].count; k++, next++)
            grid.cells[l][next->place] = (struct cell){1, next->amplitude, next->phase};
        lists->i18[l] = (uint8_t)strongest_index(layout, shape, grid.cells[l], pmi->layers[l].strongest);
    }
    struct type2_coefficient_index order[NR_TYPE2_MAX_RANK * TYPE2_MAX_PLACES];
    nr_type2_priority_order(layout, shape, pmi->layers, order);
    for (unsigned at = 0, value = 0; at < shape->rank * shape->places; at++) {
        struct cell cell = grid.cells[order[at].layer][order[at].place];
        lists->bitmap[at] = cell.present;
        if (cell.present && order[at].place != pmi->layers[order[at].layer].strongest) {
            lists->amplitudes[value] = cell.amplitude;
            lists->phases[value++] = cell.phase;
        }
    }
}

static unsigned count_ones(const struct type2_lists *lists)
{
    unsigned ones = 0;
    for (unsigned at = 0; at < lists->bits; at++)
        ones += lists->bitmap[at];
    return ones;
}

static bool check_count(const struct type2_shape *shape, const struct type2_lists *lists, unsigned k_nz,
                        struct error *error)
{
    unsigned ones = count_ones(lists), lost = shape->rank * shape->places - lists->bits;
    if (ones <= k_nz && ones + lost >= k_nz)
        return true;
    return refuse(error, "PMI field i1,7: the bitmap marks %u coefficients%s, but K_NZ is %u", ones,
                  lost > 0 ? " in Group 1" : "", k_nz);
}

enum {
    NO_SUCH_PLACE = -1,
    PLACE_UNKNOWN = -2
};

/* The place of a counted i1,8. If its bit was lost with Group 2, K_NZ may yet leave it only one. */
static int find_counted(const struct type2_shape *shape, const struct type2_lists *lists,
                        const struct type2_coefficient_index order[], unsigned k_nz)
{
    unsigned skip = lists->i18[0];
    for (unsigned at = 0; at < lists->bits; at++)
        if (lists->bitmap[at] && on_first_frequency(shape, order[at].place) && skip-- == 0)
            return order[at].place;

    unsigned lost_ones = k_nz - count_ones(lists);
    bool only_ones_lost = lost_ones == shape->places - lists->bits;
    int earliest = NO_SUCH_PLACE;
    for (unsigned at = lists->bits, passed = 0; at < shape->places && skip < lost_ones; at++) {
        if (!on_first_frequency(shape, order[at].place) || passed++ < skip)
            continue;
        if (earliest != NO_SUCH_PLACE)
            return only_ones_lost ? earliest : PLACE_UNKNOWN;
        earliest = order[at].place;
    }
    return earliest;
}

static int find_strongest(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                          const struct type2_lists *lists, const struct type2_coefficient_index order[],
                          unsigned k_nz, unsigned layer)
{
    unsigned i18 = lists->i18[layer];
    if (strongest_is_counted(layout, shape))
        return find_counted(shape, lists, order, k_nz);
    if (type2_layers_choose_frequencies(layout))
        return (int)(i18 / shape->rows * shape->rows * shape->m + i18 % shape->rows);
    return (int)i18;
}

/* Hands the amplitudes and phases to the marked positions, for as long as they last. */
static bool fill_grid(const struct type2_shape *shape, const struct type2_lists *lists,
                      const struct type2_coefficient_index order[], const struct nr_type2_pmi *pmi,
                      struct grid *grid, struct error *error)
{
    unsigned others[NR_TYPE2_MAX_RANK] = {0}, value = 0;
    for (unsigned at = 0; at < lists->bits; at++) {
        unsigned l = order[at].layer;
        bool strongest = order[at].place == pmi->layers[l].strongest;
        if (strongest && !lists->bitmap[at])
            return refuse(error,
                          "PMI field i1,8 of layer %u names a coefficient that the bitmap i1,7 leaves out",
                          l + 1);
        if (strongest || !lists->bitmap[at])
            continue;
        if (++others[l] >= shape->k0)
            return refuse(error,
                          "PMI field i1,7: the bitmap gives layer %u more coefficients than K0, which is %u",
                          l + 1, shape->k0);
        if (value < lists->values)
            grid->cells[l][order[at].place] =
                (struct cell){1, lists->amplitudes[value] & 7U, lists->phases[value] & 15U};
        value++;
    }
    if (value + shape->rank > pmi->part1.k_nz)
        return refuse(
            error, "PMI field i1,7: the bitmap marks %u coefficients besides the strongest, but K_NZ is %u",
            value, pmi->part1.k_nz);
    for (unsigned l = 0; l < shape->rank; l++)
        grid->cells[l][pmi->layers[l].strongest] = (struct cell){1, TYPE2_FULL_AMPLITUDE, 0};
    return true;
}

static double mean_power(const struct type2_shape *shape, const struct nr_type2_layer *layer,
                         const struct cell cells[], unsigned row)
{
    double sum = 0;
    unsigned count = 0;
    for (unsigned place = row; place < shape->places; place += shape->rows)
        if (cells[place].present) {
            sum += ldexp(1, cells[place].amplitude - TYPE2_FULL_AMPLITUDE);
            count++;
        }
    if (type2_polarization(shape, row) != type2_polarization(shape, layer->strongest % shape->rows))
        sum *= exp2((layer->weak_amplitude - TYPE2_FULL_REFERENCE) / 2.0);
    return count == 0 ? 0 : sum / count;
}

/* TS 38.214 §5.2.2.2.5 limits a mean, which lost coefficients may have lowered: without them only a bar
 * holds. */
static bool check_restriction(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                              const struct nr_type2_pmi *pmi, const struct grid *grid, bool whole,
                              struct error *error)
{
    uint8_t cuts[TYPE2_MAX_ROWS];
    if (!nr_type2_row_cuts(layout, shape, pmi->trps, cuts))
        return true;
    for (unsigned row = 0; row < shape->rows; row++) {
        if (cuts[row] == TYPE2_UNCUT || (!whole && cuts[row] != TYPE2_BARRED))
            continue;
        for (unsigned l = 0; l < shape->rank; l++)
            if (!nr_type2_check_power("i2,4", l, row, cuts[row],
                                      mean_power(shape, &pmi->layers[l], grid->cells[l], row), error))
                return false;
    }
    return true;
}

static void gather(const struct type2_shape *shape, const struct grid *grid, struct nr_type2_pmi *pmi)
{
    struct nr_type2_coefficient *next = pmi->coefficients;
    for (unsigned l = 0; l < shape->rank; l++)
        for (unsigned place = 0; place < shape->places; place++) {
            struct cell cell = grid->cells[l][place];
            if (cell.present) {
                next->place = (uint8_t)place;
                next->amplitude = cell.amplitude;
                next++->phase = cell.phase;
                pmi->layers[l].count++;
            }
        }
}

bool nr_type2_place_coefficients(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                 const struct type2_lists *lists, struct nr_type2_pmi *pmi,
                                 struct error *error)
{
    unsigned k_nz = pmi->part1.k_nz;
    if (!check_count(shape, lists, k_nz, error))
        return false;
    struct type2_coefficient_index order[NR_TYPE2_MAX_RANK * TYPE2_MAX_PLACES];
    nr_type2_priority_order(layout, shape, pmi->layers, order);
    for (unsigned l = 0; l < shape->rank; l++) {
        int place = find_strongest(layout, shape, lists, order, k_nz, l);
        if (place == PLACE_UNKNOWN)
            return true; /* a legal report, but no layer can be built */
        if (place == NO_SUCH_PLACE)
            return refuse(error,
                          "PMI field i1,8 is %u, beyond the coefficients that the bitmap i1,7 marks on the "
                          "first frequency vector",
                          lists->i18[l]);
        pmi->layers[l].strongest = (uint8_t)place;
    }
    struct grid grid = {0};
    if (!fill_grid(shape, lists, order, pmi, &grid, error) ||
        !check_restriction(layout, shape, pmi, &grid, lists->values + shape->rank == k_nz, error))
        return false;
    gather(shape, &grid, pmi);
    return true;
}
