#include "nr/codebook/type2/frequency.h"

#include "base/macros.h"

unsigned nr_type2_frequency_candidates(const struct nr_type2_layout *layout, const struct type2_shape *shape)
{
    if (!type2_layers_choose_frequencies(layout))
        return MIN(layout->window, layout->n3) - 1U;
    return (type2_has_m_initial(layout) ? 2 * shape->m : layout->n3) - 1;
}

unsigned nr_type2_frequencies_bits(const struct nr_type2_layout *layout, const struct type2_shape *shape)
{
    if (!type2_layers_choose_frequencies(layout))
        return ceil_log2(layout->window - 1U);
    unsigned i15 = type2_has_m_initial(layout) ? ceil_log2(2 * shape->m) : 0;
    unsigned i16 = ceil_log2(nr_type2_binomial(nr_type2_frequency_candidates(layout, shape), shape->m - 1));
    return i15 + shape->rank * i16;
}

/* TS 38.214 §5.2.2.2.5: candidates beyond the window's top stand for its part below 0, at the end of N3. */
void nr_type2_set_frequencies(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                              int m_initial, uint32_t subset, struct nr_type2_layer *layer)
{
    int width = 2 * (int)shape->m;
    nr_type2_subset_list(subset << 1 | 1, layer->n3);
    for (unsigned f = 1; f < shape->m && type2_has_m_initial(layout); f++)
        if (layer->n3[f] >= m_initial + width)
            layer->n3[f] = (uint8_t)(layer->n3[f] + layout->n3 - width);
}

static uint32_t frequency_subset(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                                 int m_initial, const struct nr_type2_layer *layer)
{
    int width = 2 * (int)shape->m;
    uint32_t subset = 0;
    for (unsigned f = 0; f < shape->m; f++) {
        bool wrapped = type2_has_m_initial(layout) && layer->n3[f] >= m_initial + width;
        subset |= 1U << (layer->n3[f] - (wrapped ? layout->n3 - width : 0));
    }
    return subset >> 1;
}

/* TS 38.214 §5.2.2.2.7. The field's width follows N even where N3 is smaller. */
static void pass_common_frequency(struct type2_pass *pass, const struct nr_type2_layout *layout,
                                  const struct type2_shape *shape, struct nr_type2_layer layers[])
{
    if (shape->m == 1)
        return;
    uint32_t i16 = type2_field(pass, "i1,6", NR_NO_INDEX, nr_type2_frequencies_bits(layout, shape),
                               layers[0].n3[1] - 1U);
    i16 = type2_within(pass, "i1,6", i16, 0, nr_type2_frequency_candidates(layout, shape) - 1);
    for (unsigned l = 0; l < shape->rank; l++)
        layers[l].n3[1] = (uint8_t)(i16 + 1);
}

void nr_type2_pass_frequencies(struct type2_pass *pass, const struct nr_type2_layout *layout,
                               const struct type2_shape *shape, struct nr_type2_pmi *pmi)
{
    if (!type2_layers_choose_frequencies(layout)) {
        pass_common_frequency(pass, layout, shape, pmi->layers);
        return;
    }
    int m_initial = 0, width = 2 * (int)shape->m;
    if (type2_has_m_initial(layout)) {
        int i15 = (int)type2_choice(pass, "i1,5", NR_NO_INDEX, 2 * shape->m,
                                    (uint32_t)((pmi->m_initial + width) % width));
        m_initial = i15 == 0 ? 0 : i15 - width;
    }
    pmi->m_initial = (int8_t)m_initial;
    for (unsigned l = 0; l < shape->rank; l++) {
        uint32_t subset =
            type2_choose(pass, "i1,6", (int)l, nr_type2_frequency_candidates(layout, shape), shape->m - 1,
                         frequency_subset(layout, shape, m_initial, &pmi->layers[l]));
        nr_type2_set_frequencies(layout, shape, m_initial, subset, &pmi->layers[l]);
    }
}

/* Every Pri(...) sorts by a key of the column, then by row, then by layer. */
static unsigned column_key(const struct nr_type2_layout *layout, const struct nr_type2_layer *layer,
                           unsigned column)
{
    if (!type2_layers_choose_frequencies(layout) || layout->n4 > 1)
        return column;
    unsigned n3 = layer->n3[column];
    return MIN(2 * n3, 2 * (layout->n3 - n3) - 1);
}

void nr_type2_priority_order(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                             const struct nr_type2_layer layers[], struct type2_coefficient_index order[])
{
    struct {
        uint8_t count;
        struct type2_coefficient_index tops[NR_TYPE2_MAX_RANK];
    } keys[NR_TYPE2_MAX_N3] = {0};
    for (uint8_t l = 0; l < shape->rank; l++)
        for (unsigned column = 0; column < shape->m * shape->q; column++) {
            unsigned key = column_key(layout, &layers[l], column);
            keys[key].tops[keys[key].count++] =
                (struct type2_coefficient_index){l, (uint8_t)(column * shape->rows)};
        }
    for (unsigned key = 0; key < COUNT_OF(keys); key++)
        for (unsigned row = 0; row < shape->rows && keys[key].count > 0; row++)
            for (unsigned i = 0; i < keys[key].count; i++) {
                struct type2_coefficient_index top = keys[key].tops[i];
                *order++ = (struct type2_coefficient_index){top.layer, (uint8_t)(top.place + row)};
            }
}
