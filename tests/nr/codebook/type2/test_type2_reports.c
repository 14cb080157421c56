/* One report of each codebook, with its bits and its matrices worked from the standard. */
#include <math.h>

#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/worked.h"
#include "support/test.h"

#define REPORT(rank, part1, ...) worked_pmi(&layout, (struct worked_report){rank, part1, {__VA_ARGS__}})
#define COLUMN_AT(interval, subband, layer, ...)                                                             \
    worked_assert_column(&layout, &pmi, (struct worked_column){interval, subband, layer, {__VA_ARGS__}})
#define COLUMN(...) COLUMN_AT(0, __VA_ARGS__)

START_TEST(release_15_sends_a_wideband_x2_with_x1)
{
    struct nr_type2_layout layout =
        CODEBOOK(1, .kind = NR_TYPE2_R15, .n1 = 2, .n2 = 1, .ranks = 3, .beams = 2, .phase_alphabet = 4);
    /* q1 = 1 gives the beams (1, e) and (1, -e). Row 2 is strongest; row 0 is j/2 and row 3 is -1/2. */
    struct nr_type2_pmi pmi = REPORT(1, "10 00", "01 10 101 000 101 01 10", "", "");
    double complex e = worked_turn(1, 8);
    COLUMN(0, 0, 0.5 * I, 0.5 * I * e, 0.5, 1.5 * e);
}
END_TEST

START_TEST(a_planar_array_sends_q1_first_and_runs_its_ports_along_n2)
{
    struct nr_type2_layout layout =
        CODEBOOK(1, .kind = NR_TYPE2_R15, .n1 = 3, .n2 = 2, .ranks = 1, .beams = 2, .phase_alphabet = 8);
    /* Beams 1 and 5 have the index C(4, 2) + C(0, 1) = 6. Beam 5 with q = (1, 2) is m1 = 9, m2 = 6. */
    struct nr_type2_pmi pmi = REPORT(1, "00", "01 10 0110 01 000 000 000", "", "");
    COLUMN(0, 0, 1, -I, -I, -1, -1, I);
}
END_TEST

START_TEST(release_15_gives_only_the_strongest_a_fine_phase_and_a_subband_amplitude)
{
    struct nr_type2_layout layout =
        CODEBOOK(3, .kind = NR_TYPE2_R15_PS, .ports = 8, .sampling_size = 2, .ranks = 3, .beams = 3,
                 .phase_alphabet = 8, .subband_amplitude = true);
    /* Ports 2, 3 and 0. Layer 1 has the amplitudes 7 3 6 3 6 1: rows 2 and 4 are fine, and row 1 wins the
     * tie. */
    const char *wideband = "1  000 011 110 011 110 001  101 000 111 000 000 000";
    const char *even = "001 010 01 100 11  110  0 1 1  0    000 000 00 000 00  000  1 1 1  1";
    struct nr_type2_pmi pmi = REPORT(2, "101 001", wideband, even, "000 000 10 000 00  100  1 0 1  1");
    double h = M_SQRT1_2;
    COLUMN(0, 0, h * I, 0, 1, 0.25 * h * worked_turn(1, 8), -0.125 * I, 0, 0.25 * I, -h);
    COLUMN(0, 1, 0, 0, 0, -h * I, 1, 0, 0, 0);
    COLUMN(1, 0, 0.5, 0, 1, 0.25, 0.125, 0, -0.25, h);
    COLUMN(2, 0, h, 0, 1, 0.25, 0.125, 0, 0.25, h);

    pmi = REPORT(2, "101 001", wideband, even);
    ck_assert_uint_eq(nr_type2_known_subbands(&layout, &pmi), 5);
    COLUMN(1, 0, 0);
    COLUMN(2, 1, 0, 0, 0, 1, 1, 0, 0, 0);
    pmi = REPORT(2, "101 001", wideband);
    ck_assert_uint_eq(nr_type2_known_subbands(&layout, &pmi), 0);
}
END_TEST

START_TEST(enhanced_type_ii_orders_each_layer_by_its_own_frequency_vectors)
{
    struct nr_type2_layout layout =
        CODEBOOK(8, .kind = NR_TYPE2_R16, .n1 = 4, .n2 = 1, .ranks = 3, .param_combination = 2);
    /* Beams (1 1 1 1) and (1 -1 1 -1). Layer 1 has n3 = 1, so pi = 2, and follows layer 2 with n3 = 7, pi
     * = 1. */
    const char *group0 = "00 100 00 11", *group1 = "1011 1111 110 000  101 0100  11000001 0100 00";
    struct nr_type2_pmi pmi = REPORT(2, "100", group0, group1, "011 111  1000 0000  10");
    for (unsigned t = 0; t < 8; t++) {
        double complex a = 0.5 * worked_turn(t, 8), b = -0.25 * worked_turn(7 * t, 8), c = 0.5 * I;
        COLUMN(t, 0, 1, 1, 1, 1, a, a, a, a);
        COLUMN(t, 1, c + b, c - b, c + b, c - b, 1, -1, 1, -1);
    }

    pmi = REPORT(2, "100", group0, group1);
    COLUMN(3, 0, 1, 1, 1, 1);
    COLUMN(3, 1, 0.5 * I, 0.5 * I, 0.5 * I, 0.5 * I, 1, -1, 1, -1);
    pmi = REPORT(2, "100", group0);
    ck_assert_uint_eq(nr_type2_known_subbands(&layout, &pmi), 0);
}
END_TEST

START_TEST(beyond_19_subbands_the_frequency_vectors_lie_in_a_window)
{
    struct nr_type2_layout layout = CODEBOOK(10, .kind = NR_TYPE2_R16_PS, .ports = 4, .sampling_size = 1,
                                             .ranks = 1, .param_combination = 1, .r = 2);
    /* Ports 1 and 0. M_initial = -2, and i1,6 = 2 picks n3 = 3 and 18; the bitmap of 18 comes first. */
    struct nr_type2_pmi pmi = REPORT(1, "10", "1 01", "1111 100 0010  111 0100  0110 1000 000", "101 0000 0");
    ck_assert_mem_eq(pmi.layers[0].n3, ((uint8_t[]){0, 3, 18}), 3);
    for (unsigned t = 0; t < 20; t++)
        COLUMN(t, 0, I, 0.5 * worked_turn(18 * t, 20), 0, 1);
}
END_TEST

START_TEST(a_strongest_coefficient_outlives_its_bit_where_the_count_tells_its_place)
{
    struct nr_type2_layout layout =
        CODEBOOK(4, .kind = NR_TYPE2_R16, .n1 = 4, .n2 = 1, .ranks = 1, .param_combination = 4);
    /* K_NZ = 4 moves rows 6 and 7 to Group 2. Both are needed to make four, and the last is strongest. */
    struct nr_type2_pmi pmi = REPORT(1, "11", "00 11", "1111 111 0000 101000");
    COLUMN(0, 0, 1, 1, 1, 1, 1, -I, -1, I);
    /* Only one of them is needed: the report is legal, but gives no precoder. */
    pmi = REPORT(1, "11", "00 11", "1111 111 0000 111000");
    ck_assert_uint_eq(nr_type2_known_subbands(&layout, &pmi), 0);
}
END_TEST

START_TEST(a_layer_whose_coefficients_cancel_keeps_its_strongest_beam)
{
    struct nr_type2_layout layout =
        CODEBOOK(8, .kind = NR_TYPE2_R16, .n1 = 2, .n2 = 1, .ranks = 1, .param_combination = 2);
    /* Row 0 is 1 + e^(j 2 pi t / 8), which is 0 on subband 4. */
    struct nr_type2_pmi pmi = REPORT(1, "01", "00 0", "1111 110 1000 100", "111 0000 0");
    COLUMN(2, 0, 1 + I, 1 + I);
    COLUMN(4, 0, 1, 1);
}
END_TEST

START_TEST(release_17_may_have_its_strongest_coefficient_on_the_second_vector)
{
    struct nr_type2_layout layout =
        CODEBOOK(4, .kind = NR_TYPE2_R17_PS, .ports = 8, .ranks = 1, .param_combination = 5, .n = 4);
    /* Ports 1 and 3, n3 = 3, and i1,8 = K1 + 2. */
    struct nr_type2_pmi pmi = REPORT(1, "01", "001 10 110", "1011 1000 001", "111 0100 0");
    for (unsigned t = 0; t < 4; t++)
        COLUMN(t, 0, 0, 0.5 * I, 0, 0, 0, worked_turn(3 * t, 4), 0, 0);
}
END_TEST

START_TEST(release_17_and_its_prediction_leave_out_a_bitmap_of_all_ones)
{
    struct nr_type2_layout layout =
        CODEBOOK(2, .kind = _i ? NR_TYPE2_DOPPLER_PS : NR_TYPE2_R17_PS, .ports = 4, .ranks = 1,
                 .param_combination = 4, .n4 = 1, .resource_period_slots = 5);
    struct nr_type2_pmi pmi = REPORT(1, "11", "01", "1011 111 1000", "111 101 0100 1100");
    COLUMN(1, 0, -1, 1, 0.5 * I, -0.25 * I);
    pmi = REPORT(1, "11", "01", "1011 111 1000");
    COLUMN(1, 0, -1, 1, 0, 0);
}
END_TEST

START_TEST(joint_transmission_leaves_a_trp_that_is_not_selected_silent)
{
    struct nr_type2_layout layout = CODEBOOK(4, .kind = NR_TYPE2_CJT, .n1 = 2, .n2 = 1, .resources = 3,
                                             .ranks = 1, .param_combination = 2, .combination_count = 1,
                                             .combinations = {1}, .mode = 1, .o3 = 4, .trp_selection = true);
    /* The last two TRPs, with q1 = 0 and 2. The offset 3 of 16 precedes the amplitudes. */
    struct nr_type2_pmi pmi = REPORT(1, "110 010", "00 10 01", "1011 0011 111 0000 1000010", "111 0100 1");
    for (unsigned t = 0; t < 4; t++) {
        double complex d = worked_turn(3 * t, 16);
        COLUMN(t, 0, 0, 0, 0, 0, 1, 1, 0, 0, d, -I * d, 0.5 * I * d, 0.5 * d);
    }
}
END_TEST

START_TEST(joint_port_selection_sends_its_offset_behind_the_phases)
{
    struct nr_type2_layout layout =
        CODEBOOK(4, .kind = NR_TYPE2_CJT_PS, .ports = 4, .resources = 2, .ranks = 1, .param_combination = 1,
                 .combination_count = 2, .combinations = {2, 3}, .mode = 1, .o3 = 1);
    /* The second combination is alpha = {1, 1/2}, so only the second TRP has an i1,2: port 0. */
    struct nr_type2_pmi pmi = REPORT(1, "1 10", "1 000", "1111 111 1000 01 10001", "101 0000 1");
    for (unsigned t = 0; t < 4; t++)
        COLUMN(t, 0, 1, 0, 0, 0, -worked_turn(t, 4), 0, 0.5 * worked_turn(t, 4), 0);
}
END_TEST

START_TEST(a_predicted_pmi_turns_its_second_doppler_vector_from_interval_to_interval)
{
    struct nr_type2_layout layout = CODEBOOK(8, .kind = NR_TYPE2_DOPPLER, .n1 = 2, .n2 = 1, .ranks = 1,
                                             .param_combination = 2, .n4 = 4, .resource_period_slots = 5);
    /* n3 = 7 and n4 = 3. The strongest is the second non-zero coefficient of f = 0, and has tau = 1. */
    struct nr_type2_pmi pmi =
        REPORT(1, "010", "00 01", "1111 000 10 101 0100 0100 0000 1000 000", "011 1000 1");
    for (unsigned interval = 0; interval < 4; interval++)
        for (unsigned t = 0; t < 8; t++) {
            double complex z = worked_turn(3 * interval, 4), a = -0.25 * z * worked_turn(7 * t, 8);
            COLUMN_AT(interval, t, 0, z + 0.5 * I, z - 0.5 * I, a, -a);
        }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, release_15_sends_a_wideband_x2_with_x1);
    tcase_add_test(tests, a_planar_array_sends_q1_first_and_runs_its_ports_along_n2);
    tcase_add_test(tests, release_15_gives_only_the_strongest_a_fine_phase_and_a_subband_amplitude);
    tcase_add_test(tests, enhanced_type_ii_orders_each_layer_by_its_own_frequency_vectors);
    tcase_add_test(tests, beyond_19_subbands_the_frequency_vectors_lie_in_a_window);
    tcase_add_test(tests, a_strongest_coefficient_outlives_its_bit_where_the_count_tells_its_place);
    tcase_add_test(tests, a_layer_whose_coefficients_cancel_keeps_its_strongest_beam);
    tcase_add_test(tests, release_17_may_have_its_strongest_coefficient_on_the_second_vector);
    tcase_add_loop_test(tests, release_17_and_its_prediction_leave_out_a_bitmap_of_all_ones, 0, 2);
    tcase_add_test(tests, joint_transmission_leaves_a_trp_that_is_not_selected_silent);
    tcase_add_test(tests, joint_port_selection_sends_its_offset_behind_the_phases);
    tcase_add_test(tests, a_predicted_pmi_turns_its_second_doppler_vector_from_interval_to_interval);
}
