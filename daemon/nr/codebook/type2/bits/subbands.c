#include "nr/codebook/type2/bits/subbands.h"

#include <math.h>

#include "base/macros.h"
#include "nr/codebook/type2/beams.h"

enum {
    AMPLITUDE_BITS = 3,
    COARSE_PHASE_BITS = 2,
    STORED_PHASE_BITS = 3
};

/* K(2) of TS 38.214 Table 5.2.2.2.3-4, less the strongest coefficient. */
static unsigned most_fine(const struct nr_type2_layout *layout)
{
    unsigned beams = layout->beams[0][0];
    return (!layout->subband_amplitude ? 2 * beams : beams == 4 ? 6 : 4) - 1;
}

unsigned nr_type2_fine_coefficients(const struct nr_type2_layout *layout,
                                    const struct nr_type2_r15_layer *layer)
{
    unsigned fine = 0, left = most_fine(layout);
    for (unsigned amplitude = TYPE2_FULL_AMPLITUDE; amplitude > 0; amplitude--)
        for (unsigned i = 0; i < 2U * layout->beams[0][0] && left > 0; i++)
            if (layer->amplitudes[i] == amplitude && i != layer->strongest) {
                fine |= 1U << i;
                left--;
            }
    return fine;
}

void nr_type2_size_subbands(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                            const struct nr_type2_part1 *part1, unsigned bits[NR_TYPE2_GROUPS])
{
    unsigned x2 = 0;
    for (unsigned l = 0; l < shape->rank; l++) {
        unsigned others = part1->nonzero[l] - 1U, fine = MIN(others, most_fine(layout));
        x2 += fine * (layout->phase_bits + layout->subband_amplitude) + (others - fine) * COARSE_PHASE_BITS;
    }
    bits[0] = shape->rank * (ceil_log2(shape->rows) + AMPLITUDE_BITS * (shape->rows - 1));
    bits[0] += layout->subband_pmi ? 0 : x2;
    bits[1] = layout->subband_pmi ? (layout->n3 + 1U) / 2 * x2 : 0;
    bits[2] = layout->subband_pmi ? layout->n3 / 2U * x2 : 0;
}

static void pass_x1(struct type2_pass *pass, const struct type2_shape *shape,
                    struct nr_type2_r15_layer layers[])
{
    static const char *const names[2][2] = {{"i1,3,1", "i1,4,1"}, {"i1,3,2", "i1,4,2"}};
    for (unsigned l = 0; l < MIN(shape->rank, COUNT_OF(names)); l++) {
        struct nr_type2_r15_layer *layer = &layers[l];
        layer->strongest =
            (uint8_t)type2_choice(pass, names[l][0], NR_NO_INDEX, shape->rows, layer->strongest);
        for (unsigned i = 0; i < shape->rows; i++)
            layer->amplitudes[i] =
                i == layer->strongest
                    ? TYPE2_FULL_AMPLITUDE
                    : (uint8_t)type2_field(pass, names[l][1], (int)i, AMPLITUDE_BITS, layer->amplitudes[i]);
    }
}

/* One subband: the phases of both layers, then their amplitudes. */
static void pass_x2(struct type2_pass *pass, const struct nr_type2_layout *layout,
                    const struct type2_shape *shape, struct nr_type2_r15_layer layers[],
                    const unsigned fine[2], unsigned t)
{
    int index = layout->subband_pmi ? (int)t : NR_NO_INDEX;
    for (unsigned l = 0; l < shape->rank; l++)
        for (unsigned i = 0; i < shape->rows; i++) {
            if (layers[l].amplitudes[i] == 0 || i == layers[l].strongest)
                continue;
            unsigned width = fine[l] >> i & 1 ? layout->phase_bits : COARSE_PHASE_BITS;
            unsigned step = width == STORED_PHASE_BITS ? 1 : 2; /* 8-PSK or QPSK */
            uint32_t c = type2_field(pass, l == 0 ? "i2,1,1" : "i2,1,2", index, width,
                                     layers[l].subbands[t][i].phase / step);
            layers[l].subbands[t][i].phase = c * step & 7;
        }
    for (unsigned l = 0; l < shape->rank; l++)
        for (unsigned i = 0; i < shape->rows; i++) {
            uint32_t k = 1;
            if (layout->subband_amplitude && fine[l] >> i & 1)
                k = type2_field(pass, l == 0 ? "i2,2,1" : "i2,2,2", index, 1,
                                layers[l].subbands[t][i].amplitude);
            layers[l].subbands[t][i].amplitude = k & 1;
        }
}

static void pass_subbands(struct type2_pass *pass, const struct nr_type2_layout *layout,
                          const struct type2_shape *shape, struct nr_type2_r15_layer layers[], unsigned level)
{
    if (layout->subband_pmi != (level > 0))
        return;
    const unsigned fine[] = {nr_type2_fine_coefficients(layout, &layers[0]),
                             nr_type2_fine_coefficients(layout, &layers[1])};
    for (unsigned t = level == 2; t < layout->n3; t += 2)
        pass_x2(pass, layout, shape, layers, fine, t);
}

static bool check_amplitudes(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                             const struct nr_type2_pmi *pmi, struct error *error)
{
    uint8_t cuts[TYPE2_MAX_ROWS];
    bool restricted = nr_type2_row_cuts(layout, shape, pmi->trps, cuts);
    for (unsigned l = 0; l < shape->rank; l++) {
        unsigned nonzero = 0;
        for (unsigned i = 0; i < shape->rows; i++) {
            int amplitude = pmi->r15[l].amplitudes[i];
            nonzero += amplitude > 0;
            if (restricted && amplitude > 0 &&
                !nr_type2_check_power("i1,4", l, i, cuts[i], ldexp(1, amplitude - TYPE2_FULL_AMPLITUDE),
                                      error))
                return false;
        }
        if (nonzero != pmi->part1.nonzero[l])
            return refuse(error, "PMI field i1,4 gives layer %u %u non-zero amplitudes, but Part 1 counts %u",
                          l + 1, nonzero, pmi->part1.nonzero[l]);
    }
    return true;
}

bool nr_type2_read_subbands(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                            struct nr_reader readers[], struct nr_type2_pmi *pmi, struct error *error)
{
    struct type2_pass pass = {.reader = &readers[0], .error = error};
    pass_x1(&pass, shape, pmi->r15);
    if (pass.refused || !check_amplitudes(layout, shape, pmi, error))
        return false;
    for (unsigned level = 0; level < pmi->levels; level++) {
        pass.reader = &readers[level];
        pass_subbands(&pass, layout, shape, pmi->r15, level);
    }
    return true;
}

void nr_type2_write_subbands(const struct nr_type2_layout *layout, const struct type2_shape *shape,
                             struct nr_type2_pmi *pmi, unsigned level, struct bit_writer *writer)
{
    struct type2_pass pass = {.writer = writer};
    if (level == 0)
        pass_x1(&pass, shape, pmi->r15);
    pass_subbands(&pass, layout, shape, pmi->r15, level);
}
