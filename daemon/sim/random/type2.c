#include "sim/random/type2.h"

#include <string.h>

#include "base/macros.h"
#include "nr/codebook/type2/beams.h"
#include "nr/codebook/type2/bits/subbands.h"
#include "nr/codebook/type2/frequency.h"

/* The tightest restriction that leaves a PMI is met by one draw in 32. */
enum {
    ATTEMPTS = 1024
};

struct draw {
    const struct nr_type2_layout *layout;
    struct random *random;
    struct nr_type2_pmi *pmi;
    struct type2_shape shape;
    uint8_t cuts[TYPE2_MAX_ROWS];
};

static uint8_t below(struct draw *draw, unsigned bound)
{
    return (uint8_t)random_below(draw->random, bound);
}

static uint32_t draw_subset(struct draw *draw, unsigned n, unsigned k)
{
    return nr_type2_subset(random_below(draw->random, nr_type2_binomial(n, k)), n, k);
}

static uint8_t draw_amplitude(struct draw *draw, unsigned row)
{
    return draw->cuts[row] == TYPE2_BARRED ? 0 : below(draw, TYPE2_FULL_AMPLITUDE + 1U - draw->cuts[row]);
}

static void draw_beams(struct draw *draw)
{
    const struct nr_type2_layout *layout = draw->layout;
    bool first = true;
    for (unsigned trp = 0; trp < layout->trps; trp++) {
        struct nr_type2_beams *beams = &draw->pmi->trps[trp];
        if (draw->shape.beams[trp] == 0)
            continue;
        if (layout->basis == TYPE2_NEIGHBOURING_PORTS) {
            unsigned d = layout->sampling_size;
            beams->first_port = (uint8_t)(d * below(draw, ceil_div(layout->ports, 2 * d)));
        } else {
            beams->chosen = (uint16_t)draw_subset(draw, layout->ports / 2U, draw->shape.beams[trp]);
        }
        if (layout->basis == TYPE2_DFT_BEAMS) {
            beams->q1 = below(draw, TYPE2_OVERSAMPLING);
            beams->q2 = below(draw, type2_o2(layout));
        }
        beams->offset = first ? 0 : below(draw, layout->o3 * layout->n3);
        first = false;
    }
}

/* A row that may hold a strongest coefficient. There is one. */
static unsigned draw_uncut_row(struct draw *draw)
{
    for (;;) {
        unsigned row = below(draw, draw->shape.rows);
        if (draw->cuts[row] == TYPE2_UNCUT)
            return row;
    }
}

static void draw_r15_layer(struct draw *draw, unsigned l)
{
    const struct nr_type2_layout *layout = draw->layout;
    struct nr_type2_r15_layer *layer = &draw->pmi->r15[l];
    layer->strongest = (uint8_t)draw_uncut_row(draw);
    for (unsigned i = 0; i < draw->shape.rows; i++) {
        layer->amplitudes[i] = i == layer->strongest ? TYPE2_FULL_AMPLITUDE : draw_amplitude(draw, i);
        if (layer->amplitudes[i] > 0)
            draw->pmi->part1.nonzero[l]++;
    }
    unsigned fine = nr_type2_fine_coefficients(layout, layer);
    for (unsigned t = 0; t < layout->n3; t++)
        for (unsigned i = 0; i < draw->shape.rows; i++) {
            bool is_fine = fine >> i & 1;
            unsigned phases = is_fine ? 1U << layout->phase_bits : 4;
            if (layer->amplitudes[i] > 0 && i != layer->strongest)
                layer->subbands[t][i].phase = below(draw, phases) * 8 / phases & 7U;
            layer->subbands[t][i].amplitude = !is_fine || !layout->subband_amplitude || below(draw, 2);
        }
}

static void draw_bases(struct draw *draw)
{
    const struct nr_type2_layout *layout = draw->layout;
    const struct type2_shape *shape = &draw->shape;
    bool own = type2_layers_choose_frequencies(layout);
    int m_initial = type2_has_m_initial(layout) ? -below(draw, 2 * shape->m) : 0;
    draw->pmi->m_initial = (int8_t)m_initial;
    uint32_t subset = 0;
    for (unsigned l = 0; l < shape->rank; l++) {
        struct nr_type2_layer *layer = &draw->pmi->layers[l];
        if (own || l == 0)
            subset = draw_subset(draw, nr_type2_frequency_candidates(layout, shape), shape->m - 1);
        nr_type2_set_frequencies(layout, shape, m_initial, subset, layer);
        layer->n4 = layout->n4 > 1 ? (uint8_t)(1 + below(draw, layout->n4 - 1U)) : 0;
        layer->weak_amplitude = (uint8_t)(1 + below(draw, TYPE2_FULL_REFERENCE));
        unsigned column = own ? below(draw, shape->q) * shape->m : below(draw, shape->m);
        layer->strongest = (uint8_t)(column * shape->rows + draw_uncut_row(draw));
    }
}

/* Shares a random K_NZ among layers that each have `open` places not barred. */
static void draw_counts(struct draw *draw, unsigned open)
{
    unsigned rank = draw->shape.rank, each = MIN(open, draw->shape.k0);
    unsigned extra = random_below(draw->random, MIN(draw->shape.max_k_nz, rank * each) - rank + 1);
    draw->pmi->part1.k_nz = (uint16_t)(rank + extra);
    for (unsigned l = 0; l < rank; l++)
        draw->pmi->layers[l].count = 1;
    while (extra > 0) {
        struct nr_type2_layer *layer = &draw->pmi->layers[below(draw, rank)];
        if (layer->count < each) {
            layer->count++;
            extra--;
        }
    }
}

static void draw_coefficients(struct draw *draw)
{
    const struct type2_shape *shape = &draw->shape;
    unsigned open = 0;
    for (unsigned row = 0; row < shape->rows; row++)
        open += draw->cuts[row] != TYPE2_BARRED ? shape->m * shape->q : 0;
    draw_counts(draw, open);
    struct nr_type2_coefficient *next = draw->pmi->coefficients;
    for (unsigned l = 0; l < shape->rank; l++) {
        const struct nr_type2_layer *layer = &draw->pmi->layers[l];
        unsigned wanted = layer->count - 1U, left = open - 1;
        for (unsigned place = 0, row = 0; place < shape->places;
             place++, row = row + 1 < shape->rows ? row + 1 : 0) {
            bool strongest = place == layer->strongest;
            if (!strongest && (draw->cuts[row] == TYPE2_BARRED || below(draw, left--) >= wanted))
                continue;
            unsigned amplitude = strongest ? TYPE2_FULL_AMPLITUDE : draw_amplitude(draw, row);
            unsigned phase = strongest ? 0 : below(draw, 16);
            next->place = (uint8_t)place;
            next->amplitude = amplitude & 7;
            next++->phase = phase & 15;
            wanted -= !strongest;
        }
    }
}

/* Draws TRPs and beams; false if they can carry no PMI of this rank. */
static bool draw_frame(struct draw *draw, unsigned rank)
{
    const struct nr_type2_layout *layout = draw->layout;
    struct nr_type2_pmi *pmi = draw->pmi;
    memset(pmi, 0, sizeof(*pmi));
    pmi->part1.rank = (uint8_t)rank;
    pmi->part1.trps = (uint8_t)(type2_all_trps(layout) -
                                (layout->trp_selection ? below(draw, type2_all_trps(layout)) : 0U));
    pmi->part1.combination = below(draw, layout->combination_count);
    draw->shape = nr_type2_shape(layout, &pmi->part1);
    if (nr_type2_has_groups(layout->kind) && draw->shape.max_k_nz < rank)
        return false;
    draw_beams(draw);
    nr_type2_row_cuts(layout, &draw->shape, pmi->trps, draw->cuts);
    return memchr(draw->cuts, TYPE2_UNCUT, draw->shape.rows) != NULL;
}

bool sim_random_type2(const struct nr_type2_layout *layout, unsigned rank, struct random *random,
                      struct nr_type2_pmi *pmi)
{
    struct draw draw = {.layout = layout, .random = random, .pmi = pmi};
    for (unsigned attempt = 1; !draw_frame(&draw, rank); attempt++)
        if (attempt == ATTEMPTS)
            return false;
    if (nr_type2_has_groups(layout->kind)) {
        draw_bases(&draw);
        draw_coefficients(&draw);
    } else {
        for (unsigned l = 0; l < rank; l++)
            draw_r15_layer(&draw, l);
    }
    pmi->levels = NR_TYPE2_GROUPS;
    return true;
}
