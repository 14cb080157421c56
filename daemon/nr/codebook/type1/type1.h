/* The Type I codebooks, single-panel and multi-panel: TS 38.214 §5.2.2.2.1 and §5.2.2.2.2. This header has
 * their types and the numbering of PMIs; codebook.h, subset.h and precoder.h have the procedures. */
#ifndef NR_CODEBOOK_TYPE1_TYPE1_H
#define NR_CODEBOOK_TYPE1_TYPE1_H

#include "base/error.h"

#include <stdint.h>

enum {
    NR_TYPE1_MAX_RANK = 8,
    NR_TYPE1_MAX_PORTS = 32,
    NR_TYPE1_MAX_I2S = 16, /* values of i2 */
    NR_TYPE1_SUBSET_OCTETS = 32,
    NR_OVERSAMPLING = 4, /* O1, and O2 where N2 > 1 (TS 38.214 Tables 5.2.2.2.1-2 and 5.2.2.2.2-1) */
};

/* A CodebookConfig, unchecked. */
struct nr_type1_config {
    uint8_t ports;  /* of one CSI-RS resource. With 1, no other member is read */
    uint8_t panels; /* Ng; 0 or 1 for a single panel */
    uint8_t n1, n2; /* not read for 2 ports */
    uint8_t mode;   /* codebookMode */
    uint8_t ranks;  /* the RI restriction: bit r - 1 allows rank r. Ranks that cannot exist are ignored */
    /* The subset restriction's BIT STRING as sent, leading bit first; 6 bits for 2 ports. */
    uint8_t subset[NR_TYPE1_SUBSET_OCTETS];
    uint16_t barred_i2; /* cri-RI-i1-CQI: bit i is set if b_i of the restriction on i2 is zero */
};

/* The wideband indices. Those that a rank does not have are 0. */
struct nr_type1_i1 {
    uint8_t i11, i12, i13;
    uint8_t i14; /* two bits for each i1,4,q, the first leading: see nr_type1_i14 */
};

/* One precoder of a given rank. */
struct nr_type1_pmi {
    struct nr_type1_i1 i1;
    uint8_t i2; /* for 2 ports the codebook index; in multi-panel mode 2, i2,0 << 2 | i2,1 << 1 | i2,2 */
};

/* The widths and ranges of the PMI indices at one rank (TS 38.212 Tables 6.3.1.1.2-1 and -2). */
struct nr_type1_rank {
    uint8_t i11_bits, i12_bits, i13_bits, i14_bits, i2_bits;
    uint8_t x1_bits;                         /* the first four together */
    uint8_t i11_count, i12_count, i13_count; /* the others use every value of their width */

    /* The rest is private to this folder. */
    uint8_t form, pattern, offsets;
    float scale;
};

/* The subset restriction, laid out so that one shift and one mask test all beams of a precoder. Those lie
 * whole multiples of O1 and O2 apart, so they belong to one grid of N1 by N2 orthogonal beams.
 * Private to this folder. */
struct nr_type1_subset {
    /* [l % O1][m % O2]: bit l / O1 * stride + m / O2 is set if the beam is barred. Each grid repeats once in
     * each of its dimensions, so no index has to wrap. With 2 ports, bit i of [0][0] is set if a_i is zero.
     */
    uint64_t grids[NR_OVERSAMPLING][NR_OVERSAMPLING];
    uint16_t spreads[NR_TYPE1_MAX_RANK]
                    [4]; /* [rank - 1][i1,3]: the bits of all beams, if the first is bit 0 */
};

/* A checked codebook. Its padding is zero, so memcmp tells whether two are equal. */
struct nr_type1_codebook {
    uint8_t ports, panels, n1, n2, mode;
    uint8_t max_rank; /* whatever the RI restriction says */
    uint8_t ranks;    /* bit r - 1: rank r exists and is allowed */
    bool restricted;  /* the subset restriction bars something */
    uint16_t barred_i2;
    uint8_t l_step, m_step; /* private: the phase step of one beam, in each dimension */
    uint8_t stride;         /* private: of `subset` */
    uint8_t unused[3];
    struct nr_type1_rank rank[NR_TYPE1_MAX_RANK]; /* [rank - 1], up to max_rank */
    struct nr_type1_subset subset;                /* zeros unless `restricted` */
};

/* In every function of this folder, `rank` is 1 to `max_rank`, and a PMI must be in range, as it is if it
 * comes from a decoded report or from nr_type1_at. */

/* The precoders of a rank, barred ones included, are numbered from 0 without gaps, i2 running fastest.
 * The number always fits 16 bits, so it is also the cheapest way to keep a PMI. */
static inline unsigned nr_type1_count(const struct nr_type1_codebook *codebook, unsigned rank)
{
    const struct nr_type1_rank *r = &codebook->rank[rank - 1];
    return (unsigned)(r->i11_count * r->i12_count * r->i13_count) << (r->i14_bits + r->i2_bits);
}

static inline uint16_t nr_type1_index(const struct nr_type1_codebook *codebook, unsigned rank,
                                      struct nr_type1_pmi pmi)
{
    const struct nr_type1_rank *r = &codebook->rank[rank - 1];
    int beams = (pmi.i1.i11 * r->i12_count + pmi.i1.i12) * r->i13_count + pmi.i1.i13;
    return (uint16_t)((beams << r->i14_bits | pmi.i1.i14) << r->i2_bits | pmi.i2);
}

/* i1,4,q for q from 1 to i14_bits / 2. */
static inline unsigned nr_type1_i14(const struct nr_type1_codebook *codebook, struct nr_type1_i1 i1,
                                    unsigned q)
{
    return (unsigned)i1.i14 >> (codebook->rank[0].i14_bits - 2 * q) & 3;
}

#endif
