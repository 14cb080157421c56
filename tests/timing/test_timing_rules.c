#include "nr/rs/aperiodic_rs.h"
#include "nr/signalling/sp_dci.h"
#include "nr/tdd/tdd.h"
#include "support/test.h"

START_TEST(two_tdd_patterns_follow_each_other_and_scale_with_the_numerology)
{
    struct nr_tdd_pattern patterns[2] = {{5, 3, 1, 10, 2}, {5, 2, 2, 6, 4}}; /* DDDSU DDSUU */
    struct nr_cell_timing timing;
    ck_assert(nr_cell_timing_make(&timing, 1, 1, patterns, NULL));
    ck_assert_uint_eq(nr_tdd_downlink(&timing, 3), 0x03ff);
    ck_assert_uint_eq(nr_tdd_uplink(&timing, 3), 0x3000);
    ck_assert_uint_eq(nr_tdd_downlink(&timing, 20487), 0x003f);
    ck_assert_uint_eq(nr_tdd_uplink(&timing, -2), 0x3fff);
    ck_assert(nr_cell_timing_make(&timing, 2, 1, patterns, NULL));
    ck_assert_uint_eq(nr_tdd_downlink(&timing, 7), 0x003f);
    ck_assert_uint_eq(nr_tdd_uplink(&timing, 7), 0x3c00);

    struct error error;
    patterns[1].period_slots = 6;
    ck_assert(!nr_cell_timing_make(&timing, 1, 1, patterns, &error));
    assert_contains(error.text, "must divide 20 ms");
}
END_TEST

START_TEST(slots_cross_numerologies_with_each_term_rounded_down)
{
    struct nr_clock khz15 = {.mu = 0}, khz120 = {.mu = 3}, late_khz120 = {.shift = 3 * 8, .mu = 3};
    ck_assert_int_eq(nr_slot_across(khz15, 5, khz120), 40);
    ck_assert_int_eq(nr_slot_across(khz15, 5, late_khz120), 37);
    ck_assert_int_eq(nr_slot_across(late_khz120, 47, khz15), 5);
    ck_assert_int_eq(nr_slot_at(khz15, nr_tick(late_khz120, 47, 0)), 6);
    ck_assert_int_eq(nr_slot_at(khz15, -1), -1);
}
END_TEST

START_TEST(the_minimum_gap_runs_to_a_slot_boundary_only_towards_a_higher_numerology)
{
    struct nr_clock khz15 = {.mu = 0}, khz30 = {.mu = 1};
    ck_assert_int_eq(nr_aperiodic_rs_earliest(khz15, nr_tick(khz15, 0, 3), khz30), nr_tick(khz30, 1, 0));
    ck_assert_int_eq(nr_aperiodic_rs_earliest(khz15, nr_tick(khz15, 0, 4), khz30), nr_tick(khz30, 2, 0));
    ck_assert_int_eq(nr_aperiodic_rs_earliest(khz30, nr_tick(khz30, 0, 3), khz15), nr_tick(khz15, 0, 4));
}
END_TEST

START_TEST(the_beam_switch_threshold_grows_across_numerologies)
{
    struct nr_beam_switch timing = {.symbols = 28, .r16_symbols = 224};
    ck_assert_uint_eq(nr_qcl_threshold(&timing, 3, 3), 28);
    ck_assert_uint_eq(nr_qcl_threshold(&timing, 1, 3), 28 + 8 * 4);
    timing.enabled_r16 = true;
    ck_assert_uint_eq(nr_qcl_threshold(&timing, 3, 3), 48);
    timing.repetition_on = true;
    ck_assert_uint_eq(nr_qcl_threshold(&timing, 3, 3), 224);
    ck_assert_uint_eq(nr_qcl_threshold(&(struct nr_beam_switch){0}, 0, 1), 0);
    ck_assert_int_eq(nr_qcl_default(&(struct nr_qcl_setup){.unified_tci = true}, true),
                     NR_QCL_DEFAULT_UNIFIED);
    ck_assert_int_eq(
        nr_qcl_default(&(struct nr_qcl_setup){.no_coreset = true, .default_for_ccs = true}, false),
        NR_QCL_DEFAULT_PDSCH);
}
END_TEST

START_TEST(only_the_exact_pattern_releases)
{
    ck_assert_int_eq(nr_sp_validate(&(struct nr_sp_fields){0xff, 8, NR_RA_TYPE1, 0, 0, 31}, 1),
                     NR_SP_RELEASE);
    ck_assert_int_eq(nr_sp_validate(&(struct nr_sp_fields){0xff, 8, NR_RA_TYPE0, 0, 0, 31}, 1),
                     NR_SP_ACTIVATION);
    ck_assert_int_eq(nr_sp_validate(&(struct nr_sp_fields){0x00, 8, NR_RA_DYNAMIC, 0, 0, 31}, 1),
                     NR_SP_RELEASE);
    ck_assert_int_eq(nr_sp_validate(&(struct nr_sp_fields){0x7f, 8, NR_RA_DYNAMIC, 0, 0, 31}, 1),
                     NR_SP_ACTIVATION);
    ck_assert_int_eq(nr_sp_validate(&(struct nr_sp_fields){0xff, 8, NR_RA_TYPE2, 0, 0, 31}, 0),
                     NR_SP_RELEASE);
    ck_assert_int_eq(nr_sp_validate(&(struct nr_sp_fields){0xff, 8, NR_RA_TYPE1, 0, 2, 31}, 1),
                     NR_SP_INVALID);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, two_tdd_patterns_follow_each_other_and_scale_with_the_numerology);
    tcase_add_test(tests, slots_cross_numerologies_with_each_term_rounded_down);
    tcase_add_test(tests, the_minimum_gap_runs_to_a_slot_boundary_only_towards_a_higher_numerology);
    tcase_add_test(tests, the_beam_switch_threshold_grows_across_numerologies);
    tcase_add_test(tests, only_the_exact_pattern_releases);
}
