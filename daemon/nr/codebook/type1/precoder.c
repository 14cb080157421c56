/* All weights of a matrix have one magnitude, so it is worked out as whole steps
 * of phase, all layers at once, and then looked up: no error builds up.
 *
 * The ports fall into blocks (a polarization of a panel, or of half a panel) that hold the same beams, and
 * differ by one phase for each layer. */
#include "nr/codebook/type1/precoder.h"

#include "nr/codebook/type1/beams.h"
#include "nr/codebook/unit_circle.h"

#include <stddef.h>

enum {
    MAX_BLOCKS = 8,
    MAX_BLOCK_PORTS = NR_TYPE1_MAX_PORTS / 2,
};

/* The phase of a weight is that of its block, plus that of its port within any block. */
struct phases {
    nr_layer_values blocks[MAX_BLOCKS];
    nr_layer_values ports[MAX_BLOCK_PORTS];
    size_t block_count, block_ports;
};

/* A complex number is an array of its two parts. */
typedef float complex_parts __attribute__((vector_size(2 * sizeof(float)), aligned(4), may_alias));

#define H NR_HALF_CIRCLE

/* The second polarization of a layer is its first, times phi_n where `cophased`, turned by `sign`:
 * TS 38.214 Tables 5.2.2.2.1-5 to -12. */
static const struct {
    nr_layer_values cophased, sign;
} polarizations[NR_TYPE1_MAX_RANK] = {
    {{1}, {0}},
    {{1, 1}, {0, H}},
    {{1, 1, 1}, {0, 0, H}},
    {{1, 1, 1, 1}, {0, 0, H, H}},
    {{1, 1, 0, 0, 0}, {0, H, 0, H, 0}},
    {{1, 1, 1, 1, 0, 0}, {0, H, 0, H, 0, H}},
    {{1, 1, 1, 0, 0, 0, 0}, {0, H, 0, 0, H, 0, H}},
    {{1, 1, 1, 1, 0, 0, 0, 0}, {0, H, 0, H, 0, H, 0, H}},
};

/* For phases below two turns. */
static nr_layer_values wrap(nr_layer_values phases)
{
    nr_layer_values less = phases - NR_CIRCLE_POINTS;
    return less + (less >> 15 & NR_CIRCLE_POINTS);
}

static int16_t quarters(unsigned count)
{
    return (int16_t)(count % 4 * NR_QUARTER_CIRCLE);
}

/* Returns the number of blocks. */
static unsigned cophase_blocks(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_i1 i1,
                               unsigned n, nr_layer_values blocks[MAX_BLOCKS])
{
    const nr_layer_values zero = {0};
    enum nr_type1_form form = codebook->rank[rank - 1].form;
    nr_layer_values sign = polarizations[rank - 1].sign;
    blocks[0] = zero;
    blocks[1] =
        wrap(polarizations[rank - 1].cophased * quarters(form == NR_FORM_PANELS_SUBBAND ? n >> 2 : n) + sign);
    if (form == NR_FORM_PLAIN || form == NR_FORM_BEAM_GROUP)
        return codebook->ports > 1 ? 2 : 1;

    if (form == NR_FORM_HALVES) {
        blocks[2] = blocks[1];
        blocks[1] = (nr_layer_values){0, H, 0, H} + (int16_t)(i1.i13 * NR_EIGHTH_CIRCLE);
        blocks[3] = wrap(blocks[1] + blocks[2]);
    } else if (form == NR_FORM_PANELS_SUBBAND) {
        /* The eighth turns of a_p and b_n cancel: TS 38.214 §5.2.2.2.2. */
        blocks[2] = zero + quarters(nr_type1_i14(codebook, i1, 1) + (n >> 1 & 1));
        blocks[3] = wrap(sign + quarters(nr_type1_i14(codebook, i1, 2) + (n & 1)));
    } else {
        for (unsigned panel = 1; panel < codebook->panels; panel++) {
            blocks[2 * panel] = zero + quarters(nr_type1_i14(codebook, i1, panel));
            blocks[2 * panel + 1] = wrap(blocks[2 * panel] + blocks[1]);
        }
        return 2U * codebook->panels;
    }
    return 4;
}

static void work_out_phases(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi,
                            struct phases *phases)
{
    struct nr_type1_beams beams = nr_type1_beams(codebook, rank, pmi);
    nr_layer_values step1 = wrap(beams.l * (int16_t)codebook->l_step);
    nr_layer_values step2 = wrap(beams.m * (int16_t)codebook->m_step);
    phases->block_count = cophase_blocks(codebook, rank, pmi.i1, beams.n, phases->blocks);
    phases->block_ports = codebook->ports / phases->block_count;

    /* Port N2 x + y of a block is y steps up and x steps across. */
    size_t n2 = codebook->n2;
    phases->ports[0] = (nr_layer_values){0};
    for (size_t port = 1; port < n2; port++)
        phases->ports[port] = wrap(phases->ports[port - 1] + step2);
    for (size_t port = n2; port < phases->block_ports; port++)
        phases->ports[port] = wrap(phases->ports[port - n2] + step1);
}

void nr_type1_precoder(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi,
                       float _Complex *w)
{
    struct phases phases;
    work_out_phases(codebook, rank, pmi, &phases);
    float scale = codebook->rank[rank - 1].scale;
    complex_parts *weight = (complex_parts *)w;
    for (size_t block = 0; block < phases.block_count; block++) {
        for (size_t port = 0; port < phases.block_ports; port++) {
            nr_layer_values row = wrap(phases.blocks[block] + phases.ports[port]);
            for (unsigned layer = 0; layer < rank; layer++)
                *weight++ = *(const complex_parts *)nr_unit_circle[(uint16_t)row[layer]] * scale;
        }
    }
}
