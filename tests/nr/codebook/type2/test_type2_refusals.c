/* Reports that fit their fields but are no PMI. */
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/worked.h"
#include "sim/random/type2.h"
#include "support/test.h"

#define ACCEPTED(rank, part1, ...) worked_pmi(&layout, (struct worked_report){rank, part1, {__VA_ARGS__}})
#define REFUSED(words, rank, part1, ...)                                                                     \
    assert_refused(&layout, (struct worked_report){rank, part1, {__VA_ARGS__}}, words)

static void assert_refused(const struct nr_type2_layout *layout, struct worked_report report,
                           const char *words)
{
    struct nr_type2_pmi pmi = {0};
    struct error error = {""};
    ck_assert_msg(!worked_decode(layout, report, &pmi, &error), "accepted, instead of \"%s\"", words);
    assert_contains(error.text, words);
    ck_assert_uint_eq(nr_type2_known_subbands(layout, &pmi), 0);
}

START_TEST(release_15_counts_must_be_possible_and_true)
{
    struct nr_type2_layout layout = CODEBOOK(1, .kind = NR_TYPE2_R15_PS, .ports = 12, .sampling_size = 2,
                                             .ranks = 3, .beams = 3, .phase_alphabet = 4);
    ACCEPTED(1, "000 000", "10 101 000 000 000 000 000");
    REFUSED("layer 1 is 7", 1, "110 000", NULL);
    REFUSED("all zeros at rank 1", 1, "000 001", NULL);
    REFUSED("i1,1 is 3", 1, "000 000", "11 101 000 000 000 000 000");
    REFUSED("i1,3,1 is 6", 1, "000 000", "10 110 000 000 000 000 000");
    REFUSED("2 non-zero amplitudes, but Part 1 counts 1", 1, "000 000", "10 101 000 001 000 000 000");
}
END_TEST

START_TEST(release_15_limits_each_wideband_amplitude)
{
    /* Groups 0, 1, 2 and 6 have the index 1365 + 364 + 78 + 9 = 1816. In the last, vector (1, 0) has the code
     * 01. */
    struct nr_type2_layout layout =
        CODEBOOK(1, .kind = NR_TYPE2_R15, .n1 = 2, .n2 = 2, .ranks = 1, .beams = 2, .phase_alphabet = 4,
                 .restriction_count = 1, .restrictions = {{0xe3, 0x1f, 0xff, 0xff, 0xfe, 0xe0}});
    /* That is m1 = 5, m2 = 2: beam 1 with q = (1, 2). i1,2 = 5 picks beams 0 and 1. */
    ACCEPTED(1, "01", "01 10 101 00 101 000 000 00");
    REFUSED("row 1 of layer 1 the amplitude 0.707", 1, "01", "01 10 101 00 110 000 000 00");
    REFUSED("restriction allows 0.500", 1, "00", "01 10 101 11 000 000 000");
    ACCEPTED(1, "00", "00 10 101 11 000 000 000");
    REFUSED("i1,2 is 6", 1, "00", "00 10 110 11 000 000 000");
}
END_TEST

START_TEST(enhanced_type_ii_fields_must_agree)
{
    struct nr_type2_layout layout =
        CODEBOOK(8, .kind = NR_TYPE2_R16, .n1 = 4, .n2 = 1, .ranks = 3, .param_combination = 2);
    const char *group0 = "00 100 00 11", *group1 = "1011 1111 110 000 101 0100 11000001 0100 00";
    ACCEPTED(2, "100", group0, group1, "011 111 1000 0000 10");
    REFUSED("K_NZ is 1", 2, "000", NULL);
    REFUSED("K_NZ is 5", 1, "100", NULL);
    REFUSED("bitmap marks 4 coefficients, but K_NZ is 5", 2, "100", group0, group1, "011 111 1000 0000 00");
    REFUSED("bitmap marks 6 coefficients in Group 1", 2, "100", group0,
            "1011 1111 110 000 101 0100 11000001 0111 00");
    REFUSED("bitmap marks 2 coefficients in Group 1", 2, "100", group0,
            "1011 1111 110 000 101 0100 10000001 0000 00");
    REFUSED("i1,8 of layer 1", 2, "100", "00 100 01 11", group1);
    REFUSED("i2,3 is 0", 2, "100", group0, "0000 1111 110 000 101 0100 11000001 0100 00");
    REFUSED("i1,6 is 7", 2, "100", group0, "1011 1111 111 000 101 0100 11000001 0100 00");
    REFUSED("layer 2 more coefficients than K0", 2, "101", group0,
            "1011 1111 110 000 101 0100 11010101 0100 0");
    REFUSED("i1,8 is 1, beyond", 1, "001", "00 100 1", "1111 110 1000 100", "111 0000 0");
    REFUSED("i1,8 is 3", 1, "010", "00 100 11");
}
END_TEST

START_TEST(enhanced_type_ii_limits_the_mean_power_of_a_beam)
{
    /* Vector m1 = 4, the first of group 2, may have half the power. It is beam 1, in rows 1 and 3. */
    struct nr_type2_layout layout =
        CODEBOOK(8, .kind = NR_TYPE2_R16, .n1 = 2, .n2 = 1, .ranks = 1, .param_combination = 2,
                 .restriction_count = 1, .restrictions = {{0xff, 0xef}});
    ACCEPTED(1, "10", "00 00", "1111 110 110 0000 1100 010", "110 0000 0");
    REFUSED("amplitude 0.791", 1, "10", "00 00", "1111 110 111 0000 1100 010", "101 0000 0");
    /* The reference amplitude counts on the weaker polarization. */
    ACCEPTED(1, "10", "00 00", "1101 110 111 0000 1001 000", "111 0000 1");
    REFUSED("row 3", 1, "10", "00 00", "1110 110 111 0000 1001 000", "111 0000 1");
    /* A lost coefficient may be what brings a mean down. */
    ACCEPTED(1, "10", "00 00", "1111 110 111 0000 1100 010");
}
END_TEST

START_TEST(each_trp_has_its_own_restriction_of_one_bit_per_vector)
{
    /* The second TRP may not use m1 = 4. */
    struct nr_type2_layout layout =
        CODEBOOK(3, .kind = NR_TYPE2_CJT, .n1 = 2, .n2 = 1, .resources = 2, .ranks = 1,
                 .param_combination = 1, .combination_count = 1, .combinations = {1}, .mode = 1, .o3 = 1,
                 .trp_selection = true, .restriction_count = 2, .restrictions = {{0xff}, {0xfb}});
    ACCEPTED(1, "11 1", "00 00 0", "1111 10 0100100", "000 0000 0");
    REFUSED("row 5", 1, "11 1", "00 00 0", "1111 10 0100010", "000 0000 0");
    REFUSED("i1,9 is 3", 1, "11 1", "00 00 0", "1111 11 0100100");
    REFUSED("TRP selection", 1, "00 0", NULL);
    REFUSED("K_NZ is 2", 1, "01 1", NULL); /* one TRP halves K0 */
}
END_TEST

START_TEST(offsets_must_lie_in_their_windows)
{
    struct nr_type2_layout layout =
        CODEBOOK(3, .kind = NR_TYPE2_R17_PS, .ports = 8, .ranks = 1, .param_combination = 5, .n = 4);
    ACCEPTED(1, "01", "001 01 110");
    REFUSED("i1,6 is 2", 1, "01", "001 10 110"); /* N3 = 3 narrows N = 4 */
    layout = CODEBOOK(4, .kind = NR_TYPE2_DOPPLER, .n1 = 2, .n2 = 1, .ranks = 1, .param_combination = 2,
                      .n4 = 4, .resource_period_slots = 5);
    REFUSED("i1,10 is 3", 1, "00", "00", "1111 11 1000 0000");
    layout = CODEBOOK(10, .kind = NR_TYPE2_R16, .n1 = 2, .n2 = 1, .ranks = 1, .param_combination = 1, .r = 2);
    REFUSED("i1,5 is 6", 1, "00", "00", "1111 110 0000 1000 0000 0000");
}
END_TEST

START_TEST(no_pmi_is_drawn_where_the_restriction_bars_every_beam)
{
    struct nr_type2_layout layout = CODEBOOK(8, .kind = NR_TYPE2_R16, .n1 = 2, .n2 = 1, .ranks = 1,
                                             .param_combination = 2, .restriction_count = 1);
    struct nr_type2_pmi pmi;
    ck_assert(!sim_random_type2(&layout, 1, &(struct random){1}, &pmi));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, no_pmi_is_drawn_where_the_restriction_bars_every_beam);
    tcase_add_test(tests, release_15_counts_must_be_possible_and_true);
    tcase_add_test(tests, release_15_limits_each_wideband_amplitude);
    tcase_add_test(tests, enhanced_type_ii_fields_must_agree);
    tcase_add_test(tests, enhanced_type_ii_limits_the_mean_power_of_a_beam);
    tcase_add_test(tests, each_trp_has_its_own_restriction_of_one_bit_per_vector);
    tcase_add_test(tests, offsets_must_lie_in_their_windows);
}
