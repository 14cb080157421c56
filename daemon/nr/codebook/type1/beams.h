/* Which DFT beam each layer of a Type I precoder uses. Private to this folder. */
#ifndef NR_CODEBOOK_TYPE1_BEAMS_H
#define NR_CODEBOOK_TYPE1_BEAMS_H

#include "nr/codebook/type1/type1.h"

/* One value for each layer. */
typedef int16_t nr_layer_values __attribute__((vector_size(2 * NR_TYPE1_MAX_RANK)));

enum nr_type1_form {
    NR_FORM_PLAIN,          /* i1 names the beams, and i2 co-phases the polarizations */
    NR_FORM_BEAM_GROUP,     /* mode 2, ranks 1 and 2: i2 also picks one of four neighbouring beams */
    NR_FORM_HALVES,         /* ranks 3 and 4 from 16 ports on: one beam, on two halves of the panel */
    NR_FORM_PANELS,         /* i1,4 co-phases each further panel */
    NR_FORM_PANELS_SUBBAND, /* multi-panel mode 2: i1,4 and i2 together co-phase the second panel */
};

/* The columns of the tables that map i1,3 to k1 and k2. */
enum nr_type1_offsets {
    NR_OFFSETS_NONE,
    NR_OFFSETS_RANK2_WIDE,
    NR_OFFSETS_RANK2_SQUARE,
    NR_OFFSETS_RANK2_ROW,
    NR_OFFSETS_RANK4_ROW,
    NR_OFFSETS_RANK4_PLANE,
    NR_OFFSETS_NEIGHBOURS, /* ranks 5 to 8, which have no i1,3 */
    NR_OFFSET_COLUMNS,
};

/* A layer's beam lies `l` times k1 and `m` times k2 from the first. */
struct nr_type1_pattern {
    nr_layer_values l, m;
};

extern const uint8_t nr_type1_offsets[NR_OFFSET_COLUMNS][4][2];                /* [column][i1,3]: k1 and k2 */
extern const struct nr_type1_pattern nr_type1_patterns[2 * NR_TYPE1_MAX_RANK]; /* [2 (rank - 1) + (N2 > 1)] */

/* How many beams there are in each dimension. */
static inline unsigned nr_type1_beams1(const struct nr_type1_codebook *codebook)
{
    return codebook->n1 > 1 ? codebook->n1 * NR_OVERSAMPLING : 1;
}

static inline unsigned nr_type1_beams2(const struct nr_type1_codebook *codebook)
{
    return codebook->n2 > 1 ? codebook->n2 * NR_OVERSAMPLING : 1;
}

/* The beam (l, m) of the first layer. `l` is not reduced modulo N1 O1. With NR_FORM_HALVES it counts beams of
 * the whole panel. */
struct nr_type1_first_beam {
    unsigned l, m;
    unsigned n; /* what is left of i2 for co-phasing */
};

static inline struct nr_type1_first_beam nr_type1_first_beam(const struct nr_type1_codebook *codebook,
                                                             unsigned rank, struct nr_type1_pmi pmi)
{
    const struct nr_type1_rank *r = &codebook->rank[rank - 1];
    unsigned l = pmi.i1.i11;
    unsigned m = pmi.i1.i12;
    unsigned n = pmi.i2;
    if (r->form == NR_FORM_BEAM_GROUP) {
        /* TS 38.214 Tables 5.2.2.2.1-5 and -6 */
        unsigned cophase_bits = rank == 1 ? 2 : 1;
        unsigned neighbour = n >> cophase_bits;
        n &= (1U << cophase_bits) - 1;
        l = 2 * l + (codebook->n2 > 1 ? neighbour % 2 : neighbour);
        m = 2 * m + (codebook->n2 > 1 ? neighbour / 2 : 0);
    } else if (r->form == NR_FORM_HALVES) {
        l *= 2;
    }
    return (struct nr_type1_first_beam){l, m, n};
}

/* The beam of every layer. `l` is below 2 N1 O1 and `m` below 2 N2 O2: neither is reduced to its period. */
struct nr_type1_beams {
    nr_layer_values l, m;
    unsigned n;
};

static inline struct nr_type1_beams nr_type1_beams(const struct nr_type1_codebook *codebook, unsigned rank,
                                                   struct nr_type1_pmi pmi)
{
    const struct nr_type1_rank *r = &codebook->rank[rank - 1];
    struct nr_type1_first_beam first = nr_type1_first_beam(codebook, rank, pmi);
    const uint8_t *k = nr_type1_offsets[r->offsets][pmi.i1.i13];
    const struct nr_type1_pattern *pattern = &nr_type1_patterns[r->pattern];
    return (struct nr_type1_beams){pattern->l * (int16_t)k[0] + (int16_t)first.l,
                                   pattern->m * (int16_t)k[1] + (int16_t)first.m, first.n};
}

#endif
