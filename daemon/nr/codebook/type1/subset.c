#include "nr/codebook/type1/subset.h"

#include "nr/codebook/type1/beams.h"

#define O NR_OVERSAMPLING

enum {
    TWO_PORT_BITS = 6
};

/* Bars the beam, or with 2 ports the matrix, of a_bit. */
static void bar(struct nr_type1_codebook *codebook, unsigned bit)
{
    codebook->restricted = true;
    if (codebook->ports == 2) {
        codebook->subset.grids[0][0] |= 1U << bit;
        return;
    }
    unsigned l = bit / nr_type1_beams2(codebook);
    unsigned m = bit % nr_type1_beams2(codebook);
    uint64_t copies = codebook->n2 > 1 ? 1 | 1U << codebook->n2 : 1;
    copies |= copies << codebook->n1 * codebook->stride;
    codebook->subset.grids[l % O][m % O] |= copies << (l / O * codebook->stride + m / O);
}

static void spread_rank(struct nr_type1_codebook *codebook, unsigned rank)
{
    const struct nr_type1_rank *r = &codebook->rank[rank - 1];
    for (uint8_t i13 = 0; i13 < r->i13_count; i13++) {
        struct nr_type1_beams beams = nr_type1_beams(codebook, rank, (struct nr_type1_pmi){.i1.i13 = i13});
        unsigned spread = 0;
        for (unsigned layer = 0; layer < rank; layer++)
            spread |= 1U << (beams.l[layer] / O * codebook->stride + beams.m[layer] / O);
        codebook->subset.spreads[rank - 1][i13] = (uint16_t)spread;
    }
}

/* The BIT STRING leads with its highest bit. */
void nr_type1_read_subset(const uint8_t subset[], struct nr_type1_codebook *codebook)
{
    bool two_ports = codebook->ports == 2;
    unsigned count = two_ports ? TWO_PORT_BITS : nr_type1_beams1(codebook) * nr_type1_beams2(codebook);
    codebook->stride = (uint8_t)(codebook->n2 > 1 ? 2 * codebook->n2 : 1);
    for (unsigned at = 0; at < count; at++) {
        if (at % 8 == 0 && subset[at / 8] == 0xff)
            at += 7;
        else if (!(subset[at / 8] & 0x80 >> at % 8))
            bar(codebook, count - 1 - at);
    }
    for (unsigned rank = 1; codebook->restricted && !two_ports && rank <= codebook->max_rank; rank++)
        spread_rank(codebook, rank);
}

/* Whether the restriction allows the precoders of a rank and an i1,3 whose first beam is (l, m). */
static bool allows_from(const struct nr_type1_codebook *codebook, unsigned rank, unsigned l, unsigned m,
                        unsigned i13)
{
    uint64_t grid = codebook->subset.grids[l % O][m % O];
    unsigned first = l / O * codebook->stride + m / O;
    return (grid >> first & codebook->subset.spreads[rank - 1][i13]) == 0;
}

bool nr_type1_allows(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi)
{
    if (!codebook->restricted)
        return true;
    if (codebook->ports == 2)
        return !(codebook->subset.grids[0][0] >> (4 * (rank - 1) + pmi.i2) & 1);

    struct nr_type1_first_beam first = nr_type1_first_beam(codebook, rank, pmi);
    if (!allows_from(codebook, rank, first.l, first.m, pmi.i1.i13))
        return false;
    /* A half-width beam also needs the bits of both its neighbours. */
    return codebook->rank[rank - 1].form != NR_FORM_HALVES ||
           (allows_from(codebook, rank, first.l + 1, first.m, 0) &&
            allows_from(codebook, rank, first.l + nr_type1_beams1(codebook) - 1, first.m, 0));
}

int nr_type1_first_i2(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_i1 i1)
{
    unsigned allowed = 0;
    for (unsigned i2 = 0; i2 < 1U << codebook->rank[rank - 1].i2_bits; i2++)
        allowed |= (unsigned)nr_type1_allows(codebook, rank, (struct nr_type1_pmi){i1, (uint8_t)i2}) << i2;
    unsigned assumed = allowed & ~(unsigned)codebook->barred_i2;
    return __builtin_ffs((int)(assumed != 0 ? assumed : allowed)) - 1;
}
