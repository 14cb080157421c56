/* Every row of the Type II tables: TS 38.214 §5.2.2.2.3 to §5.2.2.2.11. */
#include "base/macros.h"
#include "nr/codebook/type2/beams.h"
#include "nr/codebook/type2/compile.h"
#include "nr/codebook/type2/worked.h"
#include "support/test.h"

#include <math.h>
#include <stdio.h>

enum {
    N3 = 16, /* every p is a whole number of sixteenths, so M = p N3 shows it exactly */
};

/* p is for ranks 1 and 2 and for ranks 3 and 4; 0 where the table has none. */
struct beam_row {
    unsigned l;
    double p[2], beta;
};

struct port_row {
    unsigned m;
    double alpha, beta;
};

/* A row of a table of L or alpha by TRP, and of the table of the paramCombinations that go with it. */
struct trp_row {
    unsigned trps, value;
    double sizes[4];
    const char *partners; /* an x for each paramCombination, from 1 */
};

/* clang-format off */

/* TS 38.214 Table 5.2.2.2.5-1. Table 5.2.2.2.6-1 has its first six rows. */
static const struct beam_row r16_rows[] = {
    {2, {1. / 4, 1. / 8}, 1. / 4},
    {2, {1. / 4, 1. / 8}, 1. / 2},
    {4, {1. / 4, 1. / 8}, 1. / 4},
    {4, {1. / 4, 1. / 8}, 1. / 2},
    {4, {1. / 4, 1. / 4}, 3. / 4},
    {4, {1. / 2, 1. / 4}, 1. / 2},
    {6, {1. / 4, 0},      1. / 2},
    {6, {1. / 4, 0},      3. / 4},
};

/* TS 38.214 Table 5.2.2.2.7-1, which §5.2.2.2.11 uses too. */
static const struct port_row r17_rows[] = {
    {1, 3. / 4, 1. / 2},
    {1, 1,      1. / 2},
    {1, 1,      3. / 4},
    {1, 1,      1},
    {2, 1. / 2, 1. / 2},
    {2, 3. / 4, 1. / 2},
    {2, 1,      1. / 2},
    {2, 1,      3. / 4},
};

/* TS 38.214 Tables 5.2.2.2.8-1 and 5.2.2.2.8-3 */
static const struct trp_row cjt_beams[] = {
    {1, 1, {2},          "..xx..."},
    {1, 2, {4},          "..xxxx."},
    {1, 3, {6},          "...xx.."},
    {2, 1, {2, 2},       "x......"},
    {2, 2, {2, 4},       "x......"},
    {2, 3, {4, 2},       "x......"},
    {2, 4, {4, 4},       ".x.x..x"},
    {3, 1, {2, 2, 2},    "xx....."},
    {3, 2, {2, 2, 4},    "xx....."},
    {3, 3, {2, 4, 2},    "xx....."},
    {3, 4, {4, 2, 2},    "xx....."},
    {3, 5, {4, 4, 4},    "xxxxx.x"},
    {4, 1, {2, 2, 2, 2}, "x......"},
    {4, 2, {2, 2, 2, 4}, "x......"},
    {4, 3, {2, 2, 4, 4}, "...xx.."},
    {4, 4, {4, 4, 4, 4}, ".x.xx.."},
};

/* TS 38.214 Table 5.2.2.2.8-2 */
static const struct beam_row cjt_rows[] = {
    {.p = {1. / 8, 1. / 16}, 1. / 4},
    {.p = {1. / 8, 1. / 16}, 1. / 2},
    {.p = {1. / 4, 1. / 8},  1. / 4},
    {.p = {1. / 4, 1. / 8},  1. / 2},
    {.p = {1. / 4, 1. / 4},  3. / 4},
    {.p = {1. / 2, 1. / 4},  1. / 2},
    {.p = {1. / 2, 1. / 2},  1. / 2},
};

/* TS 38.214 Tables 5.2.2.2.9-1 and 5.2.2.2.9-3 */
static const struct trp_row cjt_alphas[] = {
    {1, 1, {0.5},                "...x."},
    {1, 2, {0.75},               "x..x."},
    {1, 3, {1},                  "xxxxx"},
    {2, 1, {0.5, 0.5},           "x..x."},
    {2, 2, {0.5, 1},             "x...."},
    {2, 3, {1, 0.5},             "x...."},
    {2, 4, {0.75, 0.75},         ".x..."},
    {2, 5, {1, 1},               ".x.x."},
    {3, 1, {0.5, 0.5, 0.5},      "x..x."},
    {3, 2, {0.5, 0.5, 0.75},     "x...."},
    {3, 3, {0.5, 0.75, 0.5},     "x...."},
    {3, 4, {0.75, 0.5, 0.5},     "x...."},
    {3, 5, {0.5, 0.5, 1},        ".x.x."},
    {3, 6, {0.5, 1, 0.5},        ".x.x."},
    {3, 7, {1, 0.5, 0.5},        ".x.x."},
    {3, 8, {1, 1, 1},            ".x..x"},
    {4, 1, {0.5, 0.5, 0.5, 0.5}, "x...."},
    {4, 2, {0.5, 0.5, 0.5, 1},   "x...."},
    {4, 3, {0.5, 0.5, 1, 1},     ".xxx."},
    {4, 4, {1, 1, 1, 1},         "..x.."},
};

/* TS 38.214 Table 5.2.2.2.9-2 */
static const struct port_row cjt_port_rows[] = {
    {1, .beta = 1. / 2},
    {1, .beta = 3. / 4},
    {1, .beta = 1},
    {2, .beta = 1. / 2},
    {2, .beta = 3. / 4},
};

/* TS 38.214 Table 5.2.2.2.10-1 */
static const struct beam_row doppler_rows[] = {
    {2, {1. / 8, 1. / 16}, 1. / 4},
    {2, {1. / 4, 1. / 8},  1. / 2},
    {4, {1. / 4, 1. / 8},  1. / 4},
    {4, {1. / 4, 1. / 4},  1. / 4},
    {4, {1. / 4, 1. / 4},  1. / 2},
    {4, {1. / 4, 1. / 4},  3. / 4},
    {4, {1. / 2, 1. / 4},  1. / 2},
    {6, {1. / 4, 0},       1. / 2},
    {6, {1. / 4, 0},       3. / 4},
};

/* C(x, y) for y = 1 to 9: TS 38.214 Table 5.2.2.2.5-4, which includes Table 5.2.2.2.3-1. */
static const unsigned binomials[19][9] = {
    {0, 0, 0, 0, 0, 0, 0, 0, 0},
    {1, 0, 0, 0, 0, 0, 0, 0, 0},
    {2, 1, 0, 0, 0, 0, 0, 0, 0},
    {3, 3, 1, 0, 0, 0, 0, 0, 0},
    {4, 6, 4, 1, 0, 0, 0, 0, 0},
    {5, 10, 10, 5, 1, 0, 0, 0, 0},
    {6, 15, 20, 15, 6, 1, 0, 0, 0},
    {7, 21, 35, 35, 21, 7, 1, 0, 0},
    {8, 28, 56, 70, 56, 28, 8, 1, 0},
    {9, 36, 84, 126, 126, 84, 36, 9, 1},
    {10, 45, 120, 210, 252, 210, 120, 45, 10},
    {11, 55, 165, 330, 462, 462, 330, 165, 55},
    {12, 66, 220, 495, 792, 924, 792, 495, 220},
    {13, 78, 286, 715, 1287, 1716, 1716, 1287, 715},
    {14, 91, 364, 1001, 2002, 3003, 3432, 3003, 2002},
    {15, 105, 455, 1365, 3003, 5005, 6435, 6435, 5005},
    {16, 120, 560, 1820, 4368, 8008, 11440, 12870, 11440},
    {17, 136, 680, 2380, 6188, 12376, 19448, 24310, 24310},
    {18, 153, 816, 3060, 8568, 18564, 31824, 43758, 48620},
};

/* C(x, y) for y = 10 to 12: TS 38.214 Table 5.2.2.2.7-2 */
static const unsigned port_binomials[16][3] = {
    {0, 0, 0},         {0, 0, 0},         {0, 0, 0},         {0, 0, 0},         {0, 0, 0},
    {0, 0, 0},         {0, 0, 0},         {0, 0, 0},         {0, 0, 0},         {0, 0, 0},
    {1, 0, 0},         {11, 1, 0},        {66, 12, 1},       {286, 78, 13},     {1001, 364, 91},
    {3003, 1365, 455},
};

/* clang-format on */

/* On one resource, with every rank and one slot interval. Each codebook reads the members that it has. */
static struct nr_type2_config config_of(enum nr_type2_kind kind, unsigned param_combination, unsigned ports)
{
    return (struct nr_type2_config){
        .kind = kind,
        .param_combination = param_combination,
        .ports = ports,
        .n1 = ports / 2,
        .n2 = 1,
        .ranks = 0xf,
        .resources = 1,
        .resource_period_slots = 5,
        .sampling_size = 1,
        .r = 1,
        .n = 2,
        .n4 = 1,
        .mode = 2,
    };
}

static bool is_accepted(struct nr_type2_config config)
{
    struct nr_type2_band band = worked_band(N3);
    struct nr_type2_layout layout;
    return nr_type2_compile(&config, &band, &layout, NULL);
}

/* `rows` is 2L, or K1, of each TRP; `m` is M for ranks 1 and 2 and for ranks 3 and 4. K0 shows beta. */
static void assert_dimensions(struct nr_type2_config config, const double rows[4], const double m[2],
                              double beta)
{
    struct nr_type2_layout layout = worked_layout(config, N3);
    for (unsigned rank = 1; config.ranks >> (rank - 1) != 0; rank++) {
        struct nr_type2_part1 part1 = {.rank = rank, .trps = (1 << config.resources) - 1};
        struct type2_shape shape = nr_type2_shape(&layout, &part1);
        for (unsigned trp = 0; trp < 4; trp++)
            ck_assert_double_eq(2 * shape.beams[trp], rows[trp]);
        ck_assert_double_eq(shape.m, m[rank > 2]);
        ck_assert_double_eq(shape.k0, ceil(beta * (rows[0] + rows[1] + rows[2] + rows[3]) * m[0]));
    }
}

static void assert_beam_rows(enum nr_type2_kind kind, const struct beam_row table[], unsigned count)
{
    for (unsigned value = 1; value <= count; value++) {
        const struct beam_row *row = &table[value - 1];
        struct nr_type2_config config = config_of(kind, value, 32);
        ck_assert(is_accepted(config) == (row->p[1] > 0));
        config.ranks = row->p[1] > 0 ? 0xf : 0x3;
        assert_dimensions(config, (double[4]){2 * row->l}, (double[]){row->p[0] * N3, row->p[1] * N3},
                          row->beta);
    }
    struct nr_type2_config beyond = config_of(kind, count + 1, 32);
    beyond.ranks = 0x3;
    ck_assert(!is_accepted(beyond));
}

START_TEST(release_16_combinations_have_their_l_p_and_beta)
{
    assert_beam_rows(NR_TYPE2_R16, r16_rows, COUNT_OF(r16_rows));
    assert_beam_rows(NR_TYPE2_R16_PS, r16_rows, 6);
}
END_TEST

START_TEST(doppler_combinations_have_their_l_p_and_beta)
{
    assert_beam_rows(NR_TYPE2_DOPPLER, doppler_rows, COUNT_OF(doppler_rows));
}
END_TEST

START_TEST(port_selection_combinations_have_their_m_alpha_and_beta)
{
    enum nr_type2_kind kind = _i ? NR_TYPE2_DOPPLER_PS : NR_TYPE2_R17_PS;
    for (unsigned value = 1; value <= COUNT_OF(r17_rows); value++) {
        const struct port_row *row = &r17_rows[value - 1];
        assert_dimensions(config_of(kind, value, 16), (double[4]){row->alpha * 16},
                          (double[]){row->m, row->m}, row->beta);
    }
    ck_assert(!is_accepted(config_of(kind, COUNT_OF(r17_rows) + 1, 16)));
}
END_TEST

static struct nr_type2_config joint_config(enum nr_type2_kind kind, const struct trp_row *row,
                                           unsigned param_combination)
{
    struct nr_type2_config config = config_of(kind, param_combination, kind == NR_TYPE2_CJT ? 32 : 16);
    config.resources = row->trps;
    config.combination_count = 1;
    config.combinations[0] = row->value;
    config.ranks = row->sizes[0] == 6 ? 0x3 : 0xf;
    return config;
}

/* Tries every value of both parameters, and some beyond, for every number of TRPs. */
static void assert_only_partners_are_accepted(enum nr_type2_kind kind, const struct trp_row table[],
                                              unsigned count)
{
    for (unsigned trps = 1; trps <= 4; trps++)
        for (unsigned value = 0; value <= 9; value++) {
            struct trp_row row = {trps, value, .partners = ""};
            for (unsigned i = 0; i < count; i++)
                if (table[i].trps == trps && table[i].value == value)
                    row = table[i];
            for (unsigned partner = 1; partner <= 8; partner++) {
                bool listed = partner <= strlen(row.partners) && row.partners[partner - 1] == 'x';
                ck_assert_msg(is_accepted(joint_config(kind, &row, partner)) == listed,
                              "%u TRPs, row %u, paramCombination %u", trps, value, partner);
            }
        }
}

START_TEST(joint_combinations_pair_as_their_tables_say)
{
    assert_only_partners_are_accepted(NR_TYPE2_CJT, cjt_beams, COUNT_OF(cjt_beams));
    assert_only_partners_are_accepted(NR_TYPE2_CJT_PS, cjt_alphas, COUNT_OF(cjt_alphas));
}
END_TEST

START_TEST(joint_combinations_have_their_l_p_and_beta)
{
    const struct trp_row *trp = &cjt_beams[_i];
    double rows[4];
    for (unsigned n = 0; n < 4; n++)
        rows[n] = 2 * trp->sizes[n];
    for (unsigned i = 0; i < COUNT_OF(cjt_rows); i++)
        if (trp->partners[i] == 'x')
            assert_dimensions(joint_config(NR_TYPE2_CJT, trp, i + 1), rows,
                              (double[]){cjt_rows[i].p[0] * N3, cjt_rows[i].p[1] * N3}, cjt_rows[i].beta);
}
END_TEST

START_TEST(joint_port_selection_combinations_have_their_alpha_m_and_beta)
{
    const struct trp_row *trp = &cjt_alphas[_i];
    double rows[4];
    for (unsigned n = 0; n < 4; n++)
        rows[n] = 16 * trp->sizes[n];
    for (unsigned i = 0; i < COUNT_OF(cjt_port_rows); i++)
        if (trp->partners[i] == 'x')
            assert_dimensions(joint_config(NR_TYPE2_CJT_PS, trp, i + 1), rows,
                              (double[]){cjt_port_rows[i].m, cjt_port_rows[i].m}, cjt_port_rows[i].beta);
}
END_TEST

/* The values that a clause bars, as digits, under each condition. For joint transmission they are those of
 * paramCombination-CJT-L or -CJT-PS-alpha. */
struct barred {
    const char *on_4_ports, *on_4_or_12_ports, *below_32_ports, *on_32_ports_with_m_2;
    const char *above_rank_2, *above_rank_2_on_4_ports, *with_r_2;
};

static bool lists(const char *digits, unsigned value)
{
    return digits != NULL && strchr(digits, '0' + (int)value) != NULL;
}

static void assert_barred(struct nr_type2_config config, unsigned value, bool m_2, struct barred barred)
{
    static const unsigned port_counts[] = {4, 8, 12, 16, 24, 32};
    for (unsigned i = 0; i < COUNT_OF(port_counts); i++)
        for (unsigned rank = 1; rank <= 4; rank++)
            for (config.r = 1; config.r <= 2; config.r++) {
                unsigned ports = port_counts[i];
                config.ports = ports;
                config.n1 = ports / 2;
                config.ranks = (1 << rank) - 1;
                bool is_barred = (ports == 4 && lists(barred.on_4_ports, value)) ||
                                 ((ports == 4 || ports == 12) && lists(barred.on_4_or_12_ports, value)) ||
                                 (ports < 32 && lists(barred.below_32_ports, value)) ||
                                 (ports == 32 && m_2 && lists(barred.on_32_ports_with_m_2, value)) ||
                                 (rank > 2 && lists(barred.above_rank_2, value)) ||
                                 (rank > 2 && ports == 4 && lists(barred.above_rank_2_on_4_ports, value)) ||
                                 (config.r == 2 && lists(barred.with_r_2, value));
                ck_assert_msg(is_accepted(config) != is_barred, "%s, value %u: %u ports, rank %u, R = %u",
                              nr_type2_name(config.kind), value, ports, rank, config.r);
            }
}

/* TS 38.214 §5.2.2.2.5, §5.2.2.2.7 and §5.2.2.2.10 */
START_TEST(only_the_listed_combinations_are_barred)
{
    const struct barred r16 = {
        .on_4_ports = "345678", .below_32_ports = "78", .above_rank_2 = "78", .with_r_2 = "78"};
    const struct barred r17 = {
        .on_4_or_12_ports = "16", .on_32_ports_with_m_2 = "78", .above_rank_2_on_4_ports = "5"};
    /* The clause leaves out 3 on 4 ports, but its L = 4 cannot be chosen from their two beams either. */
    const struct barred doppler = {
        .on_4_ports = "3456789", .below_32_ports = "89", .above_rank_2 = "89", .with_r_2 = "89"};
    for (unsigned value = 1; value <= COUNT_OF(r16_rows); value++)
        assert_barred(config_of(NR_TYPE2_R16, value, 0), value, false, r16);
    for (unsigned value = 1; value <= COUNT_OF(r17_rows); value++) {
        assert_barred(config_of(NR_TYPE2_R17_PS, value, 0), value, r17_rows[value - 1].m == 2, r17);
        assert_barred(config_of(NR_TYPE2_DOPPLER_PS, value, 0), value, r17_rows[value - 1].m == 2, r17);
    }
    for (unsigned value = 1; value <= COUNT_OF(doppler_rows); value++)
        assert_barred(config_of(NR_TYPE2_DOPPLER, value, 0), value, false, doppler);
}
END_TEST

/* TS 38.214 §5.2.2.2.8 and §5.2.2.2.9, by the number of TRPs. */
START_TEST(only_the_listed_joint_combinations_are_barred)
{
    static const struct barred beams[] = {
        [1] = {.on_4_ports = "23", .below_32_ports = "3", .above_rank_2 = "3", .with_r_2 = "3"},
        [2] = {.on_4_ports = "234"},
        [3] = {.on_4_ports = "2345"},
        [4] = {.on_4_ports = "234"},
    };
    static const struct barred alphas[] = {
        [1] = {.on_4_or_12_ports = "2", .on_32_ports_with_m_2 = "3", .above_rank_2_on_4_ports = "1"},
        [2] = {.on_4_or_12_ports = "4", .on_32_ports_with_m_2 = "5", .above_rank_2_on_4_ports = "123"},
        [3] = {.on_4_or_12_ports = "234", .on_32_ports_with_m_2 = "8", .above_rank_2_on_4_ports = "1234567"},
        [4] = {.on_32_ports_with_m_2 = "4", .above_rank_2_on_4_ports = "123"},
    };
    for (const struct trp_row *row = cjt_beams; row < cjt_beams + COUNT_OF(cjt_beams); row++)
        for (unsigned i = 0; i < COUNT_OF(cjt_rows); i++)
            if (row->partners[i] == 'x')
                assert_barred(joint_config(NR_TYPE2_CJT, row, i + 1), row->value, false, beams[row->trps]);
    for (const struct trp_row *row = cjt_alphas; row < cjt_alphas + COUNT_OF(cjt_alphas); row++)
        for (unsigned i = 0; i < COUNT_OF(cjt_port_rows); i++)
            if (row->partners[i] == 'x')
                assert_barred(joint_config(NR_TYPE2_CJT_PS, row, i + 1), row->value, cjt_port_rows[i].m == 2,
                              alphas[row->trps]);
}
END_TEST

START_TEST(every_combinatorial_coefficient_is_its_entry)
{
    for (unsigned x = 0; x < COUNT_OF(binomials); x++)
        for (unsigned y = 1; y <= 9; y++)
            ck_assert_uint_eq(nr_type2_binomial(x, y), binomials[x][y - 1]);
    for (unsigned x = 0; x < COUNT_OF(port_binomials); x++)
        for (unsigned y = 10; y <= 12; y++)
            ck_assert_uint_eq(nr_type2_binomial(x, y), port_binomials[x][y - 10]);

    /* Field widths also need y = 0 and x = 19, which the tables lack. */
    for (unsigned x = 0; x <= 19; x++)
        ck_assert_uint_eq(nr_type2_binomial(x, 0), 1);
    for (unsigned y = 1; y <= 19; y++)
        ck_assert_uint_eq(nr_type2_binomial(19, y), nr_type2_binomial(18, y - 1) + nr_type2_binomial(18, y));
}
END_TEST

/* The square of p(1): TS 38.214 Table 5.2.2.2.3-2 */
static const double wideband_powers[8] = {0, 1. / 64, 1. / 32, 1. / 16, 1. / 8, 1. / 4, 1. / 2, 1};

/* With port selection, each weight of W is one coefficient. */
START_TEST(release_15_amplitudes_are_their_entries)
{
    static const double subband_powers[2] = {1. / 2, 1}; /* TS 38.214 Table 5.2.2.2.3-3 */
    struct nr_type2_layout layout =
        CODEBOOK(1, .kind = NR_TYPE2_R15_PS, .ports = 4, .ranks = 1, .beams = 2, .sampling_size = 1,
                 .phase_alphabet = 8, .subband_amplitude = true);
    for (unsigned k1 = 0; k1 < 8; k1++)
        for (unsigned k2 = 0; k2 < 2; k2++) {
            struct nr_type2_pmi pmi = {
                .part1 = {.rank = 1, .trps = 1, .nonzero = {k1 > 0 ? 2 : 1}},
                .levels = NR_TYPE2_GROUPS,
                .r15[0] = {.amplitudes = {7, k1}, .subbands[0] = {{.amplitude = 1}, {.amplitude = k2}}},
            };
            double amplitude = sqrt(wideband_powers[k1] * subband_powers[k2]);
            worked_assert_column(&layout, &pmi, (struct worked_column){.weights = {1, amplitude}});
        }
}
END_TEST

START_TEST(release_16_amplitudes_are_their_entries)
{
    /* clang-format off */
    const double reference[16] = { /* TS 38.214 Table 5.2.2.2.5-2, in which 0 is reserved */
        0,                   1 / sqrt(128),     pow(1. / 8192, .25), 1. / 8,
        pow(1. / 2048, .25), 1 / (2 * sqrt(8)), pow(1. / 512, .25),  1. / 4,
        pow(1. / 128, .25),  1 / sqrt(8),       pow(1. / 32, .25),   1. / 2,
        pow(1. / 8, .25),    1 / sqrt(2),       pow(1. / 2, .25),    1,
    };
    const double differential[8] = { /* TS 38.214 Table 5.2.2.2.5-3 */
        1 / (8 * sqrt(2)), 1. / 8, 1 / (4 * sqrt(2)), 1. / 4, 1 / (2 * sqrt(2)), 1. / 2, 1 / sqrt(2), 1,
    };
    /* clang-format on */
    struct nr_type2_layout layout = CODEBOOK(4, .kind = NR_TYPE2_R16_PS, .ports = 4, .ranks = 1,
                                             .param_combination = 2, .sampling_size = 1);
    for (unsigned k1 = 1; k1 < 16; k1++)
        for (unsigned k2 = 0; k2 < 8; k2++) {
            struct nr_type2_pmi pmi = {
                .part1 = {.rank = 1, .trps = 1, .k_nz = 2},
                .levels = NR_TYPE2_GROUPS,
                .layers[0] = {.weak_amplitude = k1, .count = 2},
                .coefficients = {{.place = 0, .amplitude = 7}, {.place = 2, .amplitude = k2}},
            };
            worked_assert_column(&layout, &pmi,
                                 (struct worked_column){.weights = {1, 0, reference[k1] * differential[k2]}});
        }
}
END_TEST

/* The squares of the amplitudes in TS 38.214 Tables 5.2.2.2.3-6 and 5.2.2.2.5-6, by the value of two bits. */
static const double restricted_powers[4] = {0, 1. / 4, 1. / 2, 1};

START_TEST(a_restricted_beam_may_have_the_amplitudes_up_to_its_entry)
{
    /* The bits are those of vector m1 = 4, which is the second beam if q1 is 0. */
    struct nr_type2_layout layout =
        CODEBOOK(1, .kind = NR_TYPE2_R15, .n1 = 2, .n2 = 1, .ranks = 1, .beams = 2, .phase_alphabet = 4,
                 .restriction_count = 1, .restrictions = {{0xff, 0xcf | _i << 4}});
    for (unsigned k = 0; k < 8; k++) {
        char part2[32];
        snprintf(part2, sizeof part2, "00 00 %u%u%u 000 000 %s", k >> 2, k >> 1 & 1, k & 1,
                 k > 0 ? "00" : "");
        struct nr_type2_pmi pmi;
        bool accepted =
            worked_decode(&layout, (struct worked_report){1, k > 0 ? "01" : "00", {part2}}, &pmi, NULL);
        ck_assert_msg(accepted == (wideband_powers[k] <= restricted_powers[_i]), "amplitude index %u", k);
    }

    /* Since Release 16 the limit is on a mean, which may lie between two amplitudes. */
    ck_assert(nr_type2_check_power("i2,4", 0, 0, TYPE2_BARRED - _i, restricted_powers[_i], NULL));
    ck_assert(!nr_type2_check_power("i2,4", 0, 0, TYPE2_BARRED - _i, restricted_powers[_i] + 1e-6, NULL));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, release_16_combinations_have_their_l_p_and_beta);
    tcase_add_test(tests, doppler_combinations_have_their_l_p_and_beta);
    tcase_add_loop_test(tests, port_selection_combinations_have_their_m_alpha_and_beta, 0, 2);
    tcase_add_test(tests, joint_combinations_pair_as_their_tables_say);
    tcase_add_loop_test(tests, joint_combinations_have_their_l_p_and_beta, 0, COUNT_OF(cjt_beams));
    tcase_add_loop_test(tests, joint_port_selection_combinations_have_their_alpha_m_and_beta, 0,
                        COUNT_OF(cjt_alphas));
    tcase_add_test(tests, only_the_listed_combinations_are_barred);
    tcase_add_test(tests, only_the_listed_joint_combinations_are_barred);
    tcase_add_test(tests, every_combinatorial_coefficient_is_its_entry);
    tcase_add_test(tests, release_15_amplitudes_are_their_entries);
    tcase_add_test(tests, release_16_amplitudes_are_their_entries);
    tcase_add_loop_test(tests, a_restricted_beam_may_have_the_amplitudes_up_to_its_entry, 0,
                        COUNT_OF(restricted_powers));
}
