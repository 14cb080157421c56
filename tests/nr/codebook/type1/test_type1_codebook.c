#include "base/macros.h"
#include "base/random.h"
#include "nr/codebook/type1/codebook.h"
#include "nr/codebook/type1/precoder.h"
#include "nr/codebook/type1/subset.h"
#include "nr/codebook/type1/type1.h"
#include "support/test.h"

#include <complex.h>
#include <math.h>

static struct nr_type1_config config_of(unsigned panels, unsigned n1, unsigned n2, unsigned mode)
{
    struct nr_type1_config config = {2 * panels * n1 * n2, panels, n1, n2, mode, .ranks = 0xff};
    memset(config.subset, 0xff, sizeof config.subset);
    return config;
}

static struct nr_type1_codebook compiled(struct nr_type1_config config)
{
    struct nr_type1_codebook codebook;
    struct error error;
    ck_assert_msg(nr_type1_compile(&config, &codebook, &error), "%s", error.text);
    return codebook;
}

/* Clears a_bit of a restriction of `count` bits, which is sent highest bit first. */
static void bar(struct nr_type1_config *config, unsigned count, unsigned bit)
{
    unsigned at = count - 1 - bit;
    config->subset[at / 8] &= ~(0x80 >> at % 8);
}

/* Each column of W, as phases in degrees. */
static const struct {
    uint8_t panels, n1, n2, mode, rank;
    struct nr_type1_pmi pmi;
    uint8_t layer;
    float degrees[16];
} columns[] = {
    /* Table 5.2.2.2.1-1 */
    {1, 1, 1, 1, 1, {{0}, 3}, 0, {0, 270}},
    {1, 1, 1, 1, 2, {{0}, 1}, 1, {0, 270}},
    /* l = 5 of 8, and phi_1 */
    {1, 2, 1, 1, 1, {{5, 0, 0, 0}, 1}, 0, {0, 225, 90, 315}},
    /* Mode 2: i2 = 9 gives l = 2 i1,1 and m = 2 i1,2 + 1, with phi_1 */
    {1, 2, 2, 2, 1, {{1, 0, 0, 0}, 9}, 0, {0, 45, 90, 135, 90, 135, 180, 225}},
    /* Mode 2 in one row: i2 = 7 gives l = 2 i1,1 + 3; the second layer adds k1 = 4, and has -phi_1 */
    {1, 2, 1, 2, 2, {{3, 0, 1, 0}, 7}, 1, {0, 225, 270, 135}},
    /* Rank 4 from 16 ports on: l = 2 of 16, -theta_1 and -phi_1 */
    {1,
     8,
     1,
     1,
     4,
     {{2, 0, 1, 0}, 1},
     3,
     {0, 45, 90, 135, 225, 270, 315, 0, 270, 315, 0, 45, 135, 180, 225, 270}},
    /* Rank 5: the third layer is at l + O1, and is not co-phased */
    {1, 4, 1, 1, 5, {{0}, 1}, 2, {0, 90, 180, 270, 0, 90, 180, 270}},
    /* Rank 7: the third layer is co-phased, and the fifth is at m + O2 with -1 */
    {1, 2, 2, 1, 7, {{0}, 1}, 2, {0, 0, 180, 180, 90, 90, 270, 270}},
    {1, 2, 2, 1, 7, {{0}, 1}, 4, {0, 180, 0, 180, 180, 0, 180, 0}},
    /* Four panels with p = 1, 2, 3, and phi_2 */
    {4,
     2,
     1,
     1,
     1,
     {{0, 0, 0, 0x1b}, 2},
     0,
     {0, 0, 180, 180, 90, 90, 270, 270, 180, 180, 0, 0, 270, 270, 90, 90}},
    /* Multi-panel mode 2, p = (1, 2) and n = (1, 0, 1): -phi_1, a_1 b_0 and -a_2 b_1 */
    {2, 2, 1, 2, 2, {{0, 0, 0, 6}, 5}, 1, {0, 0, 270, 270, 90, 90, 90, 90}},
};

START_TEST(columns_are_those_of_the_standard)
{
    struct nr_type1_codebook codebook =
        compiled(config_of(columns[_i].panels, columns[_i].n1, columns[_i].n2, columns[_i].mode));
    unsigned rank = columns[_i].rank;
    float complex w[NR_TYPE1_MAX_PORTS * NR_TYPE1_MAX_RANK];
    nr_type1_precoder(&codebook, rank, columns[_i].pmi, w);
    for (unsigned port = 0; port < codebook.ports; port++) {
        double complex expected =
            cexp(I * M_PI * columns[_i].degrees[port] / 180) / sqrt(rank * codebook.ports);
        ck_assert_msg(cabs(w[port * rank + columns[_i].layer] - expected) < 1e-6, "port %u", port);
    }
}
END_TEST

static void check_precoder(const struct nr_type1_codebook *codebook, unsigned rank, unsigned index)
{
    struct nr_type1_pmi pmi = nr_type1_at(codebook, rank, index);
    ck_assert_uint_eq(nr_type1_index(codebook, rank, pmi), index);

    /* The spare weight shows whether anything is written past the matrix. */
    float complex w[NR_TYPE1_MAX_PORTS * NR_TYPE1_MAX_RANK + 1];
    w[codebook->ports * rank] = 7;
    nr_type1_precoder(codebook, rank, pmi, w);
    double worst = 0;
    for (unsigned a = 0; a < rank; a++) {
        for (unsigned b = 0; b <= a; b++) {
            double complex product = 0;
            for (unsigned port = 0; port < codebook->ports; port++)
                product += w[port * rank + a] * conjf(w[port * rank + b]);
            worst = fmax(worst, cabs(product - (a == b ? 1.0 / rank : 0)));
        }
    }
    ck_assert_msg(worst < 1e-6 && w[codebook->ports * rank] == 7,
                  "(%u, %u, %u) mode %u, rank %u, precoder %u", codebook->panels, codebook->n1, codebook->n2,
                  codebook->mode, rank, index);
}

START_TEST(layers_are_orthogonal_and_share_the_power)
{
    struct random random = {1};
    unsigned codebooks = 0;
    for (unsigned shape = 0; shape < 3 * 16 * 4 * 2; shape++) {
        struct nr_type1_config config =
            config_of(1U << shape % 3, 1 + shape / 3 % 16, 1 + shape / 48 % 4, 1 + shape / 192);
        struct nr_type1_codebook codebook;
        if (config.n1 * config.n2 * config.panels > 16 || !nr_type1_compile(&config, &codebook, NULL))
            continue;
        codebooks++;
        for (unsigned rank = 1; rank <= codebook.max_rank; rank++) {
            unsigned count = nr_type1_count(&codebook, rank);
            check_precoder(&codebook, rank, count - 1);
            for (unsigned i = 0; i < 40; i++)
                check_precoder(&codebook, rank, random_below(&random, count));
        }
    }
    /* Two ports and 13 single panels in both modes, 5 shapes of two panels in both, and 3 of four. */
    ck_assert_uint_eq(codebooks, 14 * 2 + 5 * 2 + 3);
}
END_TEST

START_TEST(ranks_have_as_many_precoders_as_their_tables)
{
    struct nr_type1_codebook codebook = compiled(config_of(1, 4, 1, 1));
    const unsigned counts[] = {16 * 4, 16 * 4 * 2, 16 * 3 * 2, 16 * 3 * 2, 16 * 2, 16 * 2, 8 * 2, 8 * 2};
    for (unsigned rank = 1; rank <= 8; rank++)
        ck_assert_uint_eq(nr_type1_count(&codebook, rank), counts[rank - 1]);
    codebook = compiled(config_of(1, 3, 2, 1));
    ck_assert_uint_eq(nr_type1_count(&codebook, 7), 12 * 4 * 2);
    codebook = compiled(config_of(2, 4, 2, 2));
    ck_assert_uint_eq(nr_type1_count(&codebook, 2), 65536);
}
END_TEST

START_TEST(a_barred_beam_bars_every_precoder_that_uses_it)
{
    struct nr_type1_config config = config_of(1, 2, 2, 1);
    bar(&config, 64, 8 * 1 + 2);
    struct nr_type1_codebook codebook = compiled(config);
    ck_assert(!nr_type1_allows(&codebook, 1, (struct nr_type1_pmi){{1, 2, 0, 0}, 0}));
    ck_assert(nr_type1_allows(&codebook, 1, (struct nr_type1_pmi){{2, 1, 0, 0}, 0}));
    /* (5, 6) + (O1, O2) comes round to (1, 2) in both dimensions. */
    ck_assert(!nr_type1_allows(&codebook, 2, (struct nr_type1_pmi){{5, 6, 3, 0}, 0}));
    ck_assert(nr_type1_allows(&codebook, 2, (struct nr_type1_pmi){{5, 6, 2, 0}, 0}));
    ck_assert(!nr_type1_allows(&codebook, 8, (struct nr_type1_pmi){{5, 6, 0, 0}, 0}));
    ck_assert(nr_type1_allows(&codebook, 8, (struct nr_type1_pmi){{5, 5, 0, 0}, 0}));
}
END_TEST

/* Which of `count` beams turns by this much from one antenna to the next. */
static unsigned beam_of(float complex first, float complex next, unsigned count)
{
    return (unsigned)(lround(carg(next / first) / (2 * M_PI) * count) + count) % count;
}

/* The rule of TS 38.214 §5.2.2.2.1, on the beams that the columns of W really have. */
static bool allowed_by_rule(const struct nr_type1_config *config, const struct nr_type1_codebook *codebook,
                            unsigned rank, struct nr_type1_pmi pmi)
{
    float complex w[NR_TYPE1_MAX_PORTS * NR_TYPE1_MAX_RANK];
    nr_type1_precoder(codebook, rank, pmi, w);
    unsigned rows = config->n2 > 1 ? 4 * config->n2 : 1;
    unsigned count = 4 * config->n1 * rows;
    unsigned reach = config->panels == 1 && config->ports >= 16 && (rank == 3 || rank == 4);
    bool allowed = true;
    for (unsigned layer = 0; layer < rank; layer++) {
        unsigned l = beam_of(w[layer], w[config->n2 * rank + layer], 4 * config->n1);
        unsigned m = beam_of(w[layer], w[rank + layer], rows);
        for (unsigned step = 0; step <= 2 * reach; step++) {
            unsigned at = count - 1 - (count + rows * (l + step) - rows * reach + m) % count;
            allowed &= config->subset[at / 8] >> (7 - at % 8) & 1;
        }
    }
    return allowed;
}

START_TEST(every_shape_and_rank_is_restricted_by_the_beams_of_its_matrices)
{
    struct random random = {2};
    unsigned verdicts[2] = {0};
    for (unsigned shape = 0; shape < 3 * 15 * 4 * 2; shape++) {
        struct nr_type1_config config =
            config_of(1U << shape % 3, 2 + shape / 3 % 15, 1 + shape / 45 % 4, 1 + shape / 180);
        for (unsigned at = 0; at < 8 * sizeof config.subset; at++)
            if (at == 0 || random_below(&random, 5) == 0)
                config.subset[at / 8] &= ~(0x80 >> at % 8);
        struct nr_type1_codebook codebook;
        if (config.n1 * config.n2 * config.panels > 16 || !nr_type1_compile(&config, &codebook, NULL))
            continue;
        for (unsigned i = 0; i < 2000; i++) {
            unsigned rank = 1 + i % codebook.max_rank;
            unsigned index = random_below(&random, nr_type1_count(&codebook, rank));
            struct nr_type1_pmi pmi = nr_type1_at(&codebook, rank, index);
            bool allowed = allowed_by_rule(&config, &codebook, rank, pmi);
            if (nr_type1_allows(&codebook, rank, pmi) != allowed)
                ck_abort_msg("(%u, %u, %u) mode %u, rank %u, precoder %u", config.panels, config.n1,
                             config.n2, config.mode, rank, index);
            verdicts[allowed]++;
        }
    }
    ck_assert(verdicts[false] > 10000 && verdicts[true] > 10000);
}
END_TEST

START_TEST(a_half_width_beam_needs_three_bits)
{
    struct nr_type1_config config = config_of(1, 8, 1, 1);
    bar(&config, 32, 31);
    struct nr_type1_codebook codebook = compiled(config);
    for (uint8_t l = 0; l < 16; l++)
        ck_assert_int_eq(nr_type1_allows(&codebook, 3, (struct nr_type1_pmi){{l, 0, 0, 0}, 0}),
                         l != 0 && l != 15);
}
END_TEST

START_TEST(in_mode_2_i2_decides_which_beam_is_checked)
{
    struct nr_type1_config config = config_of(1, 2, 1, 2);
    for (unsigned l = 0; l < 5; l++)
        bar(&config, 8, l);
    config.barred_i2 = 1 << 12;
    struct nr_type1_codebook codebook = compiled(config);
    ck_assert_int_eq(nr_type1_first_i2(&codebook, 1, (struct nr_type1_i1){.i11 = 0}), -1);
    ck_assert_int_eq(nr_type1_first_i2(&codebook, 1, (struct nr_type1_i1){.i11 = 1}), 13);
    ck_assert_int_eq(nr_type1_first_i2(&codebook, 1, (struct nr_type1_i1){.i11 = 2}), 4);
}
END_TEST

START_TEST(two_ports_have_a_bit_for_each_matrix)
{
    struct nr_type1_config config = config_of(1, 1, 1, 1);
    config.subset[0] = 0x78; /* 011110 */
    struct nr_type1_codebook codebook = compiled(config);
    ck_assert_uint_eq(codebook.ranks, 3);
    ck_assert(!nr_type1_allows(&codebook, 1, (struct nr_type1_pmi){{0}, 0}));
    ck_assert(nr_type1_allows(&codebook, 1, (struct nr_type1_pmi){{0}, 1}));
    ck_assert(nr_type1_allows(&codebook, 2, (struct nr_type1_pmi){{0}, 0}));
    ck_assert(!nr_type1_allows(&codebook, 2, (struct nr_type1_pmi){{0}, 1}));
}
END_TEST

static const struct {
    struct nr_type1_config config;
    const char *cause;
} refusals[] = {
    {{.ports = 8, .n1 = 2, .n2 = 1, .mode = 1, .ranks = 1}, "codebook has 4 ports, its CSI-RS has 8"},
    {{.ports = 12, .n1 = 2, .n2 = 3, .mode = 1, .ranks = 1}, "(1, 2, 3) is not a Type I shape"},
    {{.ports = 16, .panels = 4, .n1 = 2, .n2 = 1, .mode = 2, .ranks = 1}, "must be 1 with 4 panels"},
    {{.ports = 4, .n1 = 2, .n2 = 1, .mode = 1, .ranks = 0xf0}, "allows no rank from 1 to 4"},
};

START_TEST(impossible_codebooks_are_refused)
{
    struct nr_type1_codebook codebook;
    struct error error;
    ck_assert(!nr_type1_compile(&refusals[_i].config, &codebook, &error));
    assert_contains(error.text, refusals[_i].cause);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, columns_are_those_of_the_standard, 0, COUNT_OF(columns));
    tcase_add_test(tests, layers_are_orthogonal_and_share_the_power);
    tcase_add_test(tests, ranks_have_as_many_precoders_as_their_tables);
    tcase_add_test(tests, a_barred_beam_bars_every_precoder_that_uses_it);
    tcase_add_test(tests, every_shape_and_rank_is_restricted_by_the_beams_of_its_matrices);
    tcase_add_test(tests, a_half_width_beam_needs_three_bits);
    tcase_add_test(tests, in_mode_2_i2_decides_which_beam_is_checked);
    tcase_add_test(tests, two_ports_have_a_bit_for_each_matrix);
    tcase_add_loop_test(tests, impossible_codebooks_are_refused, 0, COUNT_OF(refusals));
}
