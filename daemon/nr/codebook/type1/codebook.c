#include "nr/codebook/type1/codebook.h"

#include "base/bits.h"
#include "base/macros.h"
#include "nr/codebook/type1/beams.h"
#include "nr/codebook/type1/subset.h"
#include "nr/codebook/unit_circle.h"

#include <math.h>
#include <string.h>

/* (Ng, N1, N2): TS 38.214 Tables 5.2.2.2.1-2 and 5.2.2.2.2-1. */
static const uint8_t shapes[][3] = {
    {1, 2, 1}, {1, 2, 2}, {1, 4, 1},  {1, 3, 2}, {1, 6, 1}, {1, 4, 2},  {1, 8, 1},
    {1, 4, 3}, {1, 6, 2}, {1, 12, 1}, {1, 4, 4}, {1, 8, 2}, {1, 16, 1}, {2, 2, 1},
    {2, 4, 1}, {4, 2, 1}, {2, 2, 2},  {2, 8, 1}, {4, 4, 1}, {2, 4, 2},  {4, 2, 2},
};

static bool check_shape(const struct nr_type1_codebook *codebook, struct error *error)
{
    const uint8_t shape[3] = {codebook->panels, codebook->n1, codebook->n2};
    size_t row = 0;
    while (row < COUNT_OF(shapes) && memcmp(shapes[row], shape, sizeof shape) != 0)
        row++;
    if (row == COUNT_OF(shapes))
        return refuse(error,
                      "codebook: (Ng, N1, N2) = (%u, %u, %u) is not a Type I shape (TS 38.214 §5.2.2.2)",
                      shape[0], shape[1], shape[2]);
    unsigned ports = 2U * shape[0] * shape[1] * shape[2];
    if (ports != codebook->ports)
        return refuse(error, "codebook has %u ports, its CSI-RS has %u", ports, codebook->ports);
    if (codebook->mode != 1 && codebook->mode != 2)
        return refuse(error, "codebookMode is %u, and must be 1 or 2", codebook->mode);
    if (codebook->panels == 4 && codebook->mode != 1)
        return refuse(error, "codebookMode is 2, and must be 1 with 4 panels (TS 38.214 §5.2.2.2.2)");
    return true;
}

static enum nr_type1_form form_of(const struct nr_type1_codebook *codebook, unsigned rank)
{
    if (codebook->panels > 1)
        return codebook->mode == 2 ? NR_FORM_PANELS_SUBBAND : NR_FORM_PANELS;
    if (rank <= 2)
        return codebook->mode == 2 ? NR_FORM_BEAM_GROUP : NR_FORM_PLAIN;
    return rank <= 4 && codebook->ports >= 16 ? NR_FORM_HALVES : NR_FORM_PLAIN;
}

/* Where the further beams lie, and how many values i1,3 has for that. */
static void choose_offsets(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_rank *r)
{
    unsigned elements = codebook->n1 * codebook->n2;
    bool row = codebook->n2 == 1;
    r->i13_count = 1;
    if (rank == 1 || codebook->ports == 2) {
        r->offsets = NR_OFFSETS_NONE;
    } else if (r->form == NR_FORM_HALVES) {
        r->offsets = NR_OFFSETS_NONE;
        r->i13_count = 4;
    } else if (rank == 2) {
        r->offsets = row                            ? NR_OFFSETS_RANK2_ROW
                     : codebook->n1 == codebook->n2 ? NR_OFFSETS_RANK2_SQUARE
                                                    : NR_OFFSETS_RANK2_WIDE;
        r->i13_count = (uint8_t)MIN(elements, 4);
    } else if (rank <= 4) {
        r->offsets = row ? NR_OFFSETS_RANK4_ROW : NR_OFFSETS_RANK4_PLANE;
        r->i13_count = (uint8_t)MIN(elements - 1, 4);
    } else {
        r->offsets = NR_OFFSETS_NEIGHBOURS;
    }
}

/* TS 38.212 Tables 6.3.1.1.2-1 and -2 */
static void compile_rank(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_rank *r)
{
    r->form = (uint8_t)form_of(codebook, rank);
    r->pattern = (uint8_t)(2 * (rank - 1) + (codebook->n2 > 1));
    r->scale = 1 / sqrtf((float)(rank * codebook->ports));
    choose_offsets(codebook, rank, r);

    bool group = r->form == NR_FORM_BEAM_GROUP;
    bool half1 = group || r->form == NR_FORM_HALVES || (rank >= 7 && codebook->n1 == 4 && codebook->n2 == 1);
    bool half2 = (group && codebook->n2 > 1) || (rank >= 7 && codebook->n1 > 2 && codebook->n2 == 2);
    r->i11_count = (uint8_t)(nr_type1_beams1(codebook) >> half1);
    r->i12_count = (uint8_t)(nr_type1_beams2(codebook) >> half2);
    r->i11_bits = (uint8_t)ceil_log2(r->i11_count);
    r->i12_bits = (uint8_t)ceil_log2(r->i12_count);
    r->i13_bits = (uint8_t)ceil_log2(r->i13_count);
    r->i14_bits = (uint8_t)(r->form == NR_FORM_PANELS_SUBBAND ? 4 : 2 * (codebook->panels - 1));
    r->x1_bits = (uint8_t)(r->i11_bits + r->i12_bits + r->i13_bits + r->i14_bits);
    if (codebook->ports > 1)
        r->i2_bits = (uint8_t)((rank == 1 ? 2 : 1) + (group || r->form == NR_FORM_PANELS_SUBBAND ? 2 : 0));
}

bool nr_type1_compile(const struct nr_type1_config *config, struct nr_type1_codebook *codebook,
                      struct error *error)
{
    memset(codebook, 0, sizeof *codebook);
    codebook->ports = config->ports;
    codebook->panels = codebook->n1 = codebook->n2 = codebook->mode = 1;
    if (config->ports != 1 && (config->ports != 2 || config->panels > 1)) {
        codebook->panels = MAX(config->panels, 1);
        codebook->n1 = config->n1;
        codebook->n2 = config->n2;
        codebook->mode = config->mode;
        if (!check_shape(codebook, error))
            return false;
    }
    codebook->l_step = (uint8_t)(NR_CIRCLE_POINTS / nr_type1_beams1(codebook));
    codebook->m_step = (uint8_t)(NR_CIRCLE_POINTS / nr_type1_beams2(codebook));
    codebook->max_rank = (uint8_t)MIN(codebook->ports, codebook->panels > 1 ? 4 : NR_TYPE1_MAX_RANK);
    for (unsigned rank = 1; rank <= codebook->max_rank; rank++)
        compile_rank(codebook, rank, &codebook->rank[rank - 1]);

    codebook->ranks = 1;
    if (config->ports == 1)
        return true;
    codebook->ranks = (uint8_t)(config->ranks & ((1U << codebook->max_rank) - 1));
    if (codebook->ranks == 0)
        return refuse(error, "the RI restriction 0x%02x allows no rank from 1 to %u", config->ranks,
                      codebook->max_rank);
    codebook->barred_i2 = config->barred_i2;
    nr_type1_read_subset(config->subset, codebook);
    return true;
}

struct nr_type1_pmi nr_type1_at(const struct nr_type1_codebook *codebook, unsigned rank, unsigned index)
{
    const struct nr_type1_rank *r = &codebook->rank[rank - 1];
    unsigned beams = index >> (r->i14_bits + r->i2_bits);
    unsigned first = beams / r->i13_count;
    return (struct nr_type1_pmi){
        .i1.i11 = (uint8_t)(first / r->i12_count),
        .i1.i12 = (uint8_t)(first % r->i12_count),
        .i1.i13 = (uint8_t)(beams % r->i13_count),
        .i1.i14 = (uint8_t)(index >> r->i2_bits & ((1U << r->i14_bits) - 1)),
        .i2 = (uint8_t)(index & ((1U << r->i2_bits) - 1)),
    };
}
