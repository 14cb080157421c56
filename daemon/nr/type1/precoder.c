/* Type I precoding matrices. All weights of a matrix have one magnitude, so it is worked out as whole steps
 * of phase, all layers at once, and then looked up: no error builds up, and every path gives the same floats.
 *
 * The ports fall into blocks (a polarization of a panel, or of half a panel) that hold the same beams, and
 * differ by one phase for each layer. */
#include "nr/type1/beams.h"
#include "nr/type1/turn.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    MAX_BLOCKS = 8
};

#define H NR_HALF_TURN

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
    return phases - ((phases > NR_TURN - 1) & NR_TURN);
}

static int16_t quarters(unsigned count)
{
    return (int16_t)(count % 4 * NR_QUARTER_TURN);
}

/* The phases of each block after the first, whose own are 0. Returns the number of blocks. */
static unsigned cophase_blocks(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_i1 i1,
                               unsigned n, nr_layer_values blocks[MAX_BLOCKS])
{
    const nr_layer_values zero = {0};
    enum nr_type1_form form = codebook->rank[rank - 1].form;
    nr_layer_values sign = polarizations[rank - 1].sign;
    blocks[1] =
        wrap(polarizations[rank - 1].cophased * quarters(form == NR_FORM_PANELS_SUBBAND ? n >> 2 : n) + sign);
    if (form <= NR_FORM_BEAM_GROUP)
        return codebook->ports > 1 ? 2 : 1;

    if (form == NR_FORM_HALVES) {
        blocks[2] = blocks[1];
        blocks[1] = (nr_layer_values){0, H, 0, H} + (int16_t)(i1.i13 * NR_EIGHTH_TURN);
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
                            nr_layer_values phases[NR_TYPE1_MAX_PORTS])
{
    struct nr_type1_beams beams = nr_type1_beams(codebook, rank, pmi);
    nr_layer_values step1 = wrap(beams.l * (int16_t)codebook->l_step);
    nr_layer_values step2 = wrap(beams.m * (int16_t)codebook->m_step);
    nr_layer_values blocks[MAX_BLOCKS];
    unsigned block_count = cophase_blocks(codebook, rank, pmi.i1, beams.n, blocks);
    unsigned block_ports = codebook->ports / block_count;
    unsigned n2 = codebook->n2;

    /* In the first block, port N2 x + y is y steps up and x steps across. */
    phases[0] = (nr_layer_values){0};
    for (unsigned port = 1; port < block_ports; port++)
        phases[port] = wrap(port < n2 ? phases[port - 1] + step2 : phases[port - n2] + step1);
    for (unsigned block = 1; block < block_count; block++)
        for (unsigned port = 0; port < block_ports; port++)
            phases[block * block_ports + port] = wrap(phases[port] + blocks[block]);
}

static void look_up(const nr_layer_values phases[], unsigned ports, unsigned rank, float scale, float *w)
{
    for (unsigned port = 0; port < ports; port++) {
        for (unsigned layer = 0; layer < rank; layer++) {
            const float *point = nr_turn[phases[port][layer]];
            *w++ = point[0] * scale;
            *w++ = point[1] * scale;
        }
    }
}

#ifdef __x86_64__
/* Four weights, each gathered as one 64-bit value. */
__attribute__((target("avx2"))) static inline __m256 four_weights(const int16_t *phases, __m256 scale)
{
    __m128i index = _mm_cvtepi16_epi32(_mm_loadl_epi64((const __m128i *)phases));
    return _mm256_mul_ps(_mm256_castpd_ps(_mm256_i32gather_pd((const double *)nr_turn, index, 8)), scale);
}

__attribute__((target("avx2"))) static void look_up_avx2(const nr_layer_values phases[], unsigned ports,
                                                         unsigned rank, float scale, float *w)
{
    __m256 scales = _mm256_set1_ps(scale);
    __m256i layers = _mm256_set1_epi32((int)rank);
    __m256i low = _mm256_cmpgt_epi32(layers, _mm256_setr_epi32(0, 0, 1, 1, 2, 2, 3, 3));
    __m256i high = _mm256_cmpgt_epi32(layers, _mm256_setr_epi32(4, 4, 5, 5, 6, 6, 7, 7));
    for (unsigned port = 0; port < ports; port++, w += 2 * rank) {
        const int16_t *row = (const int16_t *)&phases[port];
        _mm256_maskstore_ps(w, low, four_weights(row, scales));
        if (rank > 4)
            _mm256_maskstore_ps(w + 8, high, four_weights(row + 4, scales));
    }
}
#endif

void nr_type1_precoder(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi,
                       enum nr_type1_path path, float _Complex *w)
{
    nr_layer_values phases[NR_TYPE1_MAX_PORTS];
    work_out_phases(codebook, rank, pmi, phases);
    float scale = codebook->rank[rank - 1].scale;
#ifdef __x86_64__
    if (path == NR_TYPE1_FASTEST && __builtin_cpu_supports("avx2")) {
        look_up_avx2(phases, codebook->ports, rank, scale, (float *)w);
        return;
    }
#else
    (void)path;
#endif
    look_up(phases, codebook->ports, rank, scale, (float *)w);
}
