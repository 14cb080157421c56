/* Every row of the tables that size UCI on PUSCH and PUCCH. */
#include "base/macros.h"
#include "nr/uci/grant.h"
#include "nr/uci/pucch.h"
#include "nr/uci/pusch.h"
#include "support/test.h"

#include <limits.h>

/* The indices from `count` to 31 are reserved. */
static void assert_betas(bool (*look_up)(unsigned index, uint32_t *beta_x1000, struct error *error),
                         const double table[], unsigned count)
{
    for (unsigned index = 0; index <= 31; index++) {
        uint32_t beta_x1000 = 0;
        ck_assert_int_eq(look_up(index, &beta_x1000, NULL), index < count);
        if (index < count)
            ck_assert_double_eq_tol(beta_x1000 / 1000.0, table[index], 1e-9);
    }
}

/* TS 38.213 Table 9.3-1 */
START_TEST(every_harq_ack_beta_offset_is_its_row)
{
    static const double table[] = {1.000,  2.000,   2.500,  3.125,  4.000,  5.000,  6.250,
                                   8.000,  10.000,  12.625, 15.875, 20.000, 31.000, 50.000,
                                   80.000, 126.000, 0.6,    0.4,    0.2,    0.1,    0.05};
    assert_betas(nr_beta_ack, table, COUNT_OF(table));
}
END_TEST

/* TS 38.213 Table 9.3-2 */
START_TEST(every_csi_beta_offset_is_its_row)
{
    static const double table[] = {1.125, 1.250, 1.375, 1.625, 1.750, 2.000,  2.250,  2.500,  2.875, 3.125,
                                   3.500, 4.000, 5.000, 6.250, 8.000, 10.000, 12.625, 15.875, 20.000};
    assert_betas(nr_beta_csi, table, COUNT_OF(table));
}
END_TEST

/* TS 38.213 Table 9.2.5.2-1 */
START_TEST(only_the_listed_code_rates_are_accepted)
{
    static const uint8_t percents[] = {8, 15, 25, 35, 45, 60, 80};
    for (int percent = 0; percent <= UINT8_MAX; percent++) {
        struct nr_pucch_resource resource = {
            .format = 2, .prbs = 1, .symbols = 1, .max_code_rate_percent = percent};
        struct nr_pucch_capacity capacity;
        ck_assert_msg(nr_pucch_capacity(&resource, &capacity, NULL) ==
                          (memchr(percents, percent, sizeof percents) != NULL),
                      "a code rate of %d%%", percent);
    }
}
END_TEST

/* E_tot, on 3 PRBs. */
static unsigned coded_bits(struct nr_pucch_resource resource)
{
    resource.prbs = 3;
    resource.max_code_rate_percent = 25;
    struct nr_pucch_capacity capacity;
    struct error error = {""};
    ck_assert_msg(nr_pucch_capacity(&resource, &capacity, &error), "%s", error.text);
    return capacity.elements * capacity.qm;
}

/* TS 38.212 Table 6.3.1.4-1 */
START_TEST(format_2_has_16_bits_in_each_prb_and_symbol)
{
    for (unsigned symbols = 1; symbols <= 2; symbols++)
        for (unsigned spreading = 1; spreading <= 4; spreading *= 2)
            ck_assert_uint_eq(coded_bits((struct nr_pucch_resource){
                                  .format = 2, .symbols = symbols, .occ_length = spreading}),
                              16 * symbols * 3 / spreading);
}
END_TEST

/* How many positions TS 38.211 Table 6.4.1.3.3.2-1 lists: [PUCCH length][additional DM-RS][hopping]. */
static const unsigned dmrs_symbols[15][2][2] = {
    [4] = {{1, 2}, {1, 2}},  [5] = {{2, 2}, {2, 2}},  [6] = {{2, 2}, {2, 2}},  [7] = {{2, 2}, {2, 2}},
    [8] = {{2, 2}, {2, 2}},  [9] = {{2, 2}, {2, 2}},  [10] = {{2, 2}, {4, 4}}, [11] = {{2, 2}, {4, 4}},
    [12] = {{2, 2}, {4, 4}}, [13] = {{2, 2}, {4, 4}}, [14] = {{2, 2}, {4, 4}},
};

/* TS 38.212 Table 6.3.1.4-1 */
static void assert_long_formats(struct nr_pucch_resource resource, unsigned uci_symbols)
{
    for (resource.format = 3; resource.format <= 4; resource.format++)
        for (unsigned spreading = resource.format == 3 ? 1 : 2; spreading <= 4; spreading *= 2) {
            resource.occ_length = spreading;
            resource.pi2_bpsk = false;
            ck_assert_uint_eq(coded_bits(resource), 24 * uci_symbols * 3 / spreading);
            resource.pi2_bpsk = true;
            ck_assert_uint_eq(coded_bits(resource), 12 * uci_symbols * 3 / spreading);
        }
}

START_TEST(formats_3_and_4_fill_the_symbols_without_dmrs)
{
    for (unsigned additional = 0; additional < 2; additional++)
        for (unsigned hopping = 0; hopping < 2; hopping++)
            assert_long_formats(
                (struct nr_pucch_resource){.symbols = _i, .additional_dmrs = additional, .hopping = hopping},
                _i - dmrs_symbols[_i][additional][hopping]);
}
END_TEST

/* The least Z of TS 38.212 Table 5.3.2-1 with K_b Z >= K'. */
static unsigned lifting_size(unsigned k_b, unsigned k_prime)
{
    /* clang-format off */
    static const unsigned sets[8][8] = {
        {2, 4, 8, 16, 32, 64, 128, 256},
        {3, 6, 12, 24, 48, 96, 192, 384},
        {5, 10, 20, 40, 80, 160, 320},
        {7, 14, 28, 56, 112, 224},
        {9, 18, 36, 72, 144, 288},
        {11, 22, 44, 88, 176, 352},
        {13, 26, 52, 104, 208},
        {15, 30, 60, 120, 240},
    };
    /* clang-format on */
    unsigned least = UINT_MAX;
    for (unsigned set = 0; set < 8; set++)
        for (unsigned i = 0; i < 8; i++)
            if (k_b * sets[set][i] >= k_prime)
                least = MIN(least, sets[set][i]);
    return least;
}

/* TS 38.212 §5.2.2, for every transport block that is one code block. */
START_TEST(every_code_block_is_filled_up_to_a_lifting_size)
{
    bool graph1 = _i == 1;
    for (unsigned tbs = 24; tbs <= (graph1 ? 8424 : 3824); tbs += 8) {
        unsigned b = tbs + (tbs > 3824 ? 24 : 16);
        unsigned k_b = graph1 ? 22 : b > 640 ? 10 : b > 560 ? 9 : b > 192 ? 8 : 6;
        struct nr_code_blocks blocks = nr_pusch_code_blocks(&(struct nr_pusch){.tbs = tbs, .base_graph = _i});
        ck_assert_uint_eq(blocks.count, 1);
        ck_assert_uint_eq(blocks.bits, (graph1 ? 22 : 10) * lifting_size(k_b, b));
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_harq_ack_beta_offset_is_its_row);
    tcase_add_test(tests, every_csi_beta_offset_is_its_row);
    tcase_add_test(tests, only_the_listed_code_rates_are_accepted);
    tcase_add_test(tests, format_2_has_16_bits_in_each_prb_and_symbol);
    tcase_add_loop_test(tests, formats_3_and_4_fill_the_symbols_without_dmrs, 4, COUNT_OF(dmrs_symbols));
    tcase_add_loop_test(tests, every_code_block_is_filled_up_to_a_lifting_size, 1, 3);
}
