#include "nr/codebook/type1/beams.h"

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
