#include "nr/type1/beams.h"

#define O NR_OVERSAMPLING

/* TS 38.214 Tables 5.2.2.2.1-3 and -4, and 5.2.2.2.2-2. A small panel uses only the first rows. */
const uint8_t nr_type1_offsets[NR_OFFSET_COLUMNS][4][2] = {
    [NR_OFFSETS_RANK2_WIDE] = {{0, 0}, {O, 0}, {0, O}, {2 * O, 0}},
    [NR_OFFSETS_RANK2_SQUARE] = {{0, 0}, {O, 0}, {0, O}, {O, O}},
    [NR_OFFSETS_RANK2_ROW] = {{0, 0}, {O, 0}, {2 * O, 0}, {3 * O, 0}},
    [NR_OFFSETS_RANK4_ROW] = {{O, 0}, {2 * O, 0}, {3 * O, 0}, {4 * O, 0}},
    [NR_OFFSETS_RANK4_PLANE] = {{O, 0}, {0, O}, {O, O}, {2 * O, 0}},
    [NR_OFFSETS_NEIGHBOURS] = {{O, O}},
};

/* TS 38.214 Tables 5.2.2.2.1-5 to -12: for each rank, with N2 = 1 and with N2 > 1. */
/* clang-format off */
const struct nr_type1_pattern nr_type1_patterns[2 * NR_TYPE1_MAX_RANK] = {
    {{0}, {0}},                      {{0}, {0}},
    {{0, 1}, {0}},                   {{0, 1}, {0, 1}},
    {{0, 1, 0}, {0}},                {{0, 1, 0}, {0, 1, 0}},
    {{0, 1, 0, 1}, {0}},             {{0, 1, 0, 1}, {0, 1, 0, 1}},
    {{0, 0, 1, 1, 2}, {0}},          {{0, 0, 1, 1, 1}, {0, 0, 0, 0, 1}},
    {{0, 0, 1, 1, 2, 2}, {0}},       {{0, 0, 1, 1, 1, 1}, {0, 0, 0, 0, 1, 1}},
    {{0, 0, 1, 2, 2, 3, 3}, {0}},    {{0, 0, 1, 0, 0, 1, 1}, {0, 0, 0, 1, 1, 1, 1}},
    {{0, 0, 1, 1, 2, 2, 3, 3}, {0}}, {{0, 0, 1, 1, 0, 0, 1, 1}, {0, 0, 0, 0, 1, 1, 1, 1}},
};
/* clang-format on */

static bool barred(const struct nr_type1_codebook *codebook, unsigned bit)
{
    return codebook->barred[bit / 8] >> bit % 8 & 1;
}

/* TS 38.214 §5.2.2.2.1: a bit bars every precoder based on its beam, in whichever layer. */
bool nr_type1_allows(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_pmi pmi)
{
    if (!codebook->restricted)
        return true;
    if (codebook->ports == 2)
        return !barred(codebook, 4 * (rank - 1) + pmi.i2);

    int16_t rows = (int16_t)(codebook->n2 > 1 ? codebook->n2 * O : 1);
    int16_t total = (int16_t)(codebook->n1 * O * rows);
    struct nr_type1_beams beams = nr_type1_beams(codebook, rank, pmi);
    nr_layer_values bits = beams.l * rows + beams.m - ((beams.m >= rows) & rows);
    bits -= (bits >= total) & total;

    if (codebook->rank[rank - 1].form == NR_FORM_HALVES) {
        int centre = bits[0];
        return !barred(codebook, (unsigned)((centre + total - rows) % total)) &&
               !barred(codebook, (unsigned)centre) && !barred(codebook, (unsigned)(centre + rows));
    }
    /* Up to rank 4, the first two layers have all the beams. */
    unsigned layers = rank == 3 || rank == 4 ? 2 : rank;
    for (unsigned layer = 0; layer < layers; layer++)
        if (barred(codebook, (unsigned)bits[layer]))
            return false;
    return true;
}

int nr_type1_first_i2(const struct nr_type1_codebook *codebook, unsigned rank, struct nr_type1_i1 i1)
{
    unsigned allowed = 0;
    for (unsigned i2 = 0; i2 < 1U << codebook->rank[rank - 1].i2_bits; i2++)
        allowed |= (unsigned)nr_type1_allows(codebook, rank, (struct nr_type1_pmi){i1, (uint8_t)i2}) << i2;
    unsigned assumed = allowed & ~(unsigned)codebook->barred_i2;
    return __builtin_ffs((int)(assumed != 0 ? assumed : allowed)) - 1;
}
