#include "lte/mcs.h"
#include "nr/mcs/cqi.h"
#include "support/test.h"

static uint32_t size_of(enum nr_mcs_table table, unsigned mcs, struct nr_allocation allocation,
                        unsigned layers)
{
    return nr_tbs(nr_mcs(table, mcs), &allocation, layers);
}

START_TEST(each_table_reserves_one_index_per_modulation)
{
    const unsigned counts[] = {29, 28, 29, 27};
    for (unsigned table = 0; table < NR_MCS_TABLES; table++) {
        ck_assert_uint_eq(nr_mcs_count(table), counts[table]);
        ck_assert_uint_eq(nr_mcs(table, counts[table]).qm, 2);
        ck_assert_uint_eq(size_of(table, counts[table], (struct nr_allocation){10, 12, 12, 0}, 1), 0);
    }
    ck_assert_float_eq_tol(nr_efficiency(nr_mcs(NR_MCS_QAM256, 20)), 5.3320, 1e-4); /* 682.5 / 1024 */
    ck_assert_float_eq_tol(nr_efficiency(nr_mcs(NR_MCS_QAM1024, 23)), 7.8662, 1e-4);
}
END_TEST

START_TEST(every_cqi_but_the_lowest_is_a_row_of_its_mcs_table)
{
    for (unsigned table = 0; table < NR_CQI_TABLES; table++)
        for (unsigned index = 2; index < NR_CQI_INDICES; index++) {
            struct nr_modcod cqi = nr_cqi(table, index);
            unsigned matches = 0;
            for (unsigned mcs = 0; mcs < NR_MCS_INDICES; mcs++) {
                struct nr_modcod row = nr_mcs(nr_cqi_mcs_table(table), mcs);
                matches += row.qm == cqi.qm && row.rate_x2048 == cqi.rate_x2048;
            }
            ck_assert_uint_eq(matches, 1);
            ck_assert(nr_efficiency(cqi) > nr_efficiency(nr_cqi(table, index - 1)));
        }
}
END_TEST

START_TEST(small_blocks_come_from_the_table)
{
    /* 132 elements at 0.2344 are 30.9 bits: 24. On 10 PRBs, 309.4 bits round down to 304. */
    ck_assert_uint_eq(size_of(NR_MCS_QAM64, 0, (struct nr_allocation){1, 12, 12, 0}, 1), 24);
    ck_assert_uint_eq(size_of(NR_MCS_QAM64, 0, (struct nr_allocation){10, 12, 12, 0}, 1), 304);
    /* Only 156 of 162 elements count: 780 * 1.3262 = 1034.4, quantized to 1024, and 1032 is next. */
    ck_assert_uint_eq(size_of(NR_MCS_QAM64, 9, (struct nr_allocation){5, 14, 6, 0}, 1), 1032);
}
END_TEST

START_TEST(large_blocks_divide_into_equal_code_blocks)
{
    /* 156 * 273 * 4 * 7.40625 = 1261669.5, quantized to 39 * 2^15, in 152 code blocks. */
    ck_assert_uint_eq(size_of(NR_MCS_QAM256, 27, (struct nr_allocation){273, 14, 12, 0}, 4), 1277992);
    /* At a rate below 1/4 code blocks are short: 8445.9 is quantized to 8448, in 3 of them. */
    ck_assert_uint_eq(size_of(NR_MCS_QAM64, 0, (struct nr_allocation){273, 12, 12, 0}, 1), 8448);
}
END_TEST

START_TEST(an_allocation_without_data_is_refused)
{
    struct error error;
    ck_assert(!nr_allocation_check(&(struct nr_allocation){10, 2, 12, 12}, &error));
    assert_contains(error.text, "leave no data in 2 symbols");
    ck_assert(!nr_allocation_check(&(struct nr_allocation){10, 12, 12, 7}, &error));
    assert_contains(error.text, "overhead 7");
}
END_TEST

START_TEST(a_cqi_stands_for_the_block_of_the_closest_effective_rate)
{
    /* 480 elements of QPSK: MCS 6 gives 432 bits and MCS 5 gives 352. With 16 of CRC, 448 / 960 is nearer
     * 0.438 than 368 / 960 is. */
    struct nr_cqi_meaning meaning;
    ck_assert(nr_cqi_meaning(NR_CQI_TABLE1, 5, NR_MCS_QAM64, &(struct nr_reference_resource){4, 2, 1},
                             &meaning, NULL));
    ck_assert_uint_eq(meaning.tbs, 432);
    ck_assert_double_eq_tol(meaning.code_rate, 448.0 / 960, 1e-9);

    /* On one PRB the CRC counts: 0.188 of 240 bits is 45, so 32 + 16 beats the 40 + 16 of the CQI's own
     * MCS 2. */
    ck_assert(nr_cqi_meaning(NR_CQI_TABLE1, 3, NR_MCS_QAM64, &(struct nr_reference_resource){1, 2, 1},
                             &meaning, NULL));
    ck_assert_uint_eq(meaning.mcs, 1);
    ck_assert_uint_eq(meaning.tbs, 32);
}
END_TEST

START_TEST(of_equally_close_blocks_the_first_and_smallest_is_meant)
{
    /* On 120 elements, MCS 0 to 6 of the low table all give the smallest block. */
    struct nr_cqi_meaning meaning;
    ck_assert(nr_cqi_meaning(NR_CQI_TABLE3, 4, NR_MCS_QAM64_LOW_SE, &(struct nr_reference_resource){1, 2, 1},
                             &meaning, NULL));
    ck_assert(meaning.tbs == 24 && meaning.mcs == 0);
}
END_TEST

START_TEST(a_cqi_whose_modulation_cannot_be_signalled_is_refused)
{
    struct error error;
    struct nr_cqi_meaning meaning;
    ck_assert(!nr_cqi_meaning(NR_CQI_TABLE2, 15, NR_MCS_QAM64, &(struct nr_reference_resource){4, 2, 1},
                              &meaning, &error));
    assert_contains(error.text, "qam64 has no modulation of order 8");
}
END_TEST

START_TEST(lte_repeats_a_tbs_index_where_the_modulation_changes)
{
    ck_assert(lte_mcs(9).qm == 2 && lte_mcs(9).tbs_index == 9);
    ck_assert(lte_mcs(10).qm == 4 && lte_mcs(10).tbs_index == 9);
    ck_assert(lte_mcs(17).qm == 6 && lte_mcs(17).tbs_index == 15);
    ck_assert_uint_eq(lte_mcs(28).tbs_index, 26);
    ck_assert_float_eq_tol(lte_mcs(4).efficiency, nr_efficiency(nr_cqi(NR_CQI_TABLE1, 4)), 0.001);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_table_reserves_one_index_per_modulation);
    tcase_add_test(tests, every_cqi_but_the_lowest_is_a_row_of_its_mcs_table);
    tcase_add_test(tests, small_blocks_come_from_the_table);
    tcase_add_test(tests, large_blocks_divide_into_equal_code_blocks);
    tcase_add_test(tests, an_allocation_without_data_is_refused);
    tcase_add_test(tests, a_cqi_stands_for_the_block_of_the_closest_effective_rate);
    tcase_add_test(tests, of_equally_close_blocks_the_first_and_smallest_is_meant);
    tcase_add_test(tests, a_cqi_whose_modulation_cannot_be_signalled_is_refused);
    tcase_add_test(tests, lte_repeats_a_tbs_index_where_the_modulation_changes);
}
