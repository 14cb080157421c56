#include <math.h>

#include "adapt/adapt_fixture.h"
#include "base/random.h"
#include "support/test.h"

static struct adapt_fixture test;

static struct adapt_explanation explain(void)
{
    struct adapt_explanation why;
    adapt_explain(&test.params, &test.ue, test.slot, &why);
    return why;
}

static void start(void)
{
    adapt_fixture_init(&test, ADAPT_ESTIMATOR, ADAPT_TABLE_QAM256);
}

START_TEST(it_learns_the_sinr_and_the_bias_of_the_cqi)
{
    /* CQI 11 stands for 17.8 to 19.2 dB. */
    start();
    double bler =
        adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 11, .sinr_db = 15}, 2000);
    struct adapt_explanation why = explain();
    ck_assert_double_lt(bler, 0.04);
    ck_assert_float_eq_tol(why.choice.sinr_db[0], 15, 1.3);
    ck_assert_float_eq_tol(why.reported_db, 18.5, 0.1);
    ck_assert_float_eq_tol(why.bias_db, 3.5, 1.2); /* each is known to one step of its table */
    ck_assert_float_lt(why.choice.sigma_db, 0.7);
    ck_assert_float_lt(why.recent_bler, 0.05);
    ck_assert_uint_eq(why.feedbacks, 2000);
    ck_assert_int_eq(why.age_slots, 20);
}
END_TEST

START_TEST(uncertainty_grows_with_the_distance_to_the_transmission)
{
    start();
    adapt_fixture_report(&test, 1, 11);
    struct adapt_choice soon = explain().choice;
    test.slot += 400;
    struct adapt_choice late = explain().choice;
    ck_assert_float_gt(late.sigma_db, soon.sigma_db + 0.5);
    ck_assert_uint_lt(late.mcs[0], soon.mcs[0]);
}
END_TEST

START_TEST(a_sudden_drop_is_followed_within_a_few_blocks)
{
    start();
    adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 13, .sinr_db = 21.5F}, 4000);
    ck_assert_double_lt(adapt_fixture_play(&test, (struct test_receiver){.sinr_db = 3}, 100), 0.25);
    ck_assert_uint_le(adapt_fixture_decision(&test).mcs[0], test_best_mcs(3) + 1);
}
END_TEST

START_TEST(a_tenth_of_the_blocks_lost_under_a_cap_moves_no_decision)
{
    /* CQI 14 has the efficiency of MCS 25, far above the MCS 5 that is sent. */
    start();
    struct random random = {3};
    for (int i = 0; i < 20000; i++) {
        if (i % 20 == 0)
            adapt_fixture_report(&test, 1, 14);
        adapt_fixture_feed(
            &test, adapt_fixture_block(&test, 1, 5, random_below(&random, 10) ? ADAPT_ACK : ADAPT_NACK));
        unsigned mcs = adapt_fixture_decision(&test).mcs[0];
        if (mcs < 22 || mcs > 25)
            ck_abort_msg("block %d: MCS %u", i, mcs);
    }
}
END_TEST

START_TEST(the_rank_is_lowered_when_feedback_shows_it_too_high_and_tried_again_later)
{
    start();
    struct test_receiver receiver = {.rank = 2, .cqi = 9, .sinr_db = 16.8F, .rank_loss_db = 12};
    adapt_fixture_play(&test, receiver, 500);
    struct adapt_decision decision = adapt_fixture_decision(&test);
    ck_assert(decision.rank == 1 && decision.reported_rank == 2);
    ck_assert_uint_eq(decision.mcs[0], test_best_mcs(16.8F));
    ck_assert_float_gt(explain().rank_loss_db, 6);

    receiver.rank_loss_db = 0;
    adapt_fixture_play(&test, receiver, 30000);
    ck_assert_uint_eq(adapt_fixture_decision(&test).rank, 2);
}
END_TEST

START_TEST(a_new_rank_or_beam_is_taken_at_its_cqi_less_the_known_bias)
{
    for (int new_beam = 0; new_beam < 2; new_beam++) {
        start();
        adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 11, .sinr_db = 15.5F}, 2000);
        struct adapt_measurement measurement = adapt_fixture_measurement(&test, new_beam ? 1 : 2, 9);
        measurement.beam = new_beam;
        ck_assert(adapt_measure(&test.params, &test.ue, &measurement));
        ck_assert_float_eq_tol(explain().choice.sinr_db[0], 14.8 - 3, 1);
    }
}
END_TEST

START_TEST(an_sinr_beyond_the_cqi_table_is_found_and_not_taken_for_a_bias)
{
    /* CQI table 1 ends at 64QAM. */
    start();
    for (int i = 0; i < 100; i++) {
        struct adapt_measurement measurement = adapt_fixture_measurement(&test, 1, 15);
        measurement.cqi_table = NR_CQI_TABLE1;
        ck_assert(adapt_measure(&test.params, &test.ue, &measurement));
        adapt_fixture_play(&test, (struct test_receiver){.sinr_db = 35}, 20);
    }
    ck_assert_uint_eq(adapt_fixture_decision(&test).mcs[0], 27);
    ck_assert_float_eq_tol(explain().bias_db, 0, 1);
}
END_TEST

START_TEST(a_ceiling_holds_the_expected_bler_below_it)
{
    start();
    adapt_fixture_report(&test, 1, 12);
    unsigned last = explain().choice.mcs[0];
    const float ceilings[] = {0.02F, 1e-3F, 1e-6F};
    for (int i = 0; i < 3; i++) {
        adapt_configure(&test.ue,
                        &(struct adapt_settings){ADAPT_ESTIMATOR, ADAPT_TABLE_QAM256, 0.5F, ceilings[i]});
        struct adapt_choice choice = explain().choice;
        ck_assert_float_le(choice.bler[0], ceilings[i]);
        ck_assert_float_gt(choice.bler[0], ceilings[i] / 30);
        ck_assert_uint_lt(choice.mcs[0], last);
        last = choice.mcs[0];
    }
}
END_TEST

START_TEST(the_cautious_rule_never_goes_above_the_cqi_however_many_acks_come)
{
    adapt_fixture_init(&test, ADAPT_ESTIMATOR, ADAPT_TABLE_QAM64_LOW_SE);
    for (int i = 0; i < 3000; i++) {
        struct adapt_measurement measurement = adapt_fixture_measurement(&test, 1, 10);
        measurement.cqi_table = NR_CQI_TABLE3;
        if (i % 20 == 0)
            adapt_measure(&test.params, &test.ue, &measurement);
        if (i == 0)
            ck_assert(explain().cautious && explain().choice.bler[0] <= 1e-5F);
        adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, 28, ADAPT_ACK));
    }
    ck_assert_uint_eq(adapt_fixture_decision(&test).mcs[0], 18); /* 16QAM at 490, as CQI 10 */
}
END_TEST

START_TEST(tdcp_tells_how_long_a_report_holds)
{
    struct adapt_explanation why[2];
    for (int fast = 0; fast < 2; fast++) {
        start();
        adapt_measure_correlation(&test.ue, fast ? 0.3F : 0.996F, 5);
        adapt_fixture_report(&test, 1, 11);
        test.slot += 10;
        why[fast] = explain();
    }
    ck_assert_float_gt(why[0].coherence_ms, 2 * why[1].coherence_ms);
    ck_assert_float_lt(why[0].choice.sigma_db, why[1].choice.sigma_db);
    ck_assert_float_eq(why[1].correlation, 0.3F);
}
END_TEST

START_TEST(settings_out_of_range_are_refused)
{
    struct error error;
    ck_assert(
        adapt_settings_check(&(struct adapt_settings){.slot_ms = 0.125F, .bler_ceiling = 0.01F}, &error));
    ck_assert(!adapt_settings_check(&(struct adapt_settings){.slot_ms = 1, .bler_ceiling = NAN}, &error));
    assert_contains(error.text, "BLER ceiling");
    start();
    test.params.step_db = 4;
    ck_assert(!adapt_outer_loop_check(test.params.target_bler, test.params.step_db, &error));
    assert_contains(error.text, "step of 4 dB");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, it_learns_the_sinr_and_the_bias_of_the_cqi);
    tcase_add_test(tests, uncertainty_grows_with_the_distance_to_the_transmission);
    tcase_add_test(tests, a_sudden_drop_is_followed_within_a_few_blocks);
    tcase_add_test(tests, a_tenth_of_the_blocks_lost_under_a_cap_moves_no_decision);
    tcase_add_test(tests, the_rank_is_lowered_when_feedback_shows_it_too_high_and_tried_again_later);
    tcase_add_test(tests, a_new_rank_or_beam_is_taken_at_its_cqi_less_the_known_bias);
    tcase_add_test(tests, an_sinr_beyond_the_cqi_table_is_found_and_not_taken_for_a_bias);
    tcase_add_test(tests, a_ceiling_holds_the_expected_bler_below_it);
    tcase_add_test(tests, the_cautious_rule_never_goes_above_the_cqi_however_many_acks_come);
    tcase_add_test(tests, tdcp_tells_how_long_a_report_holds);
    tcase_add_test(tests, settings_out_of_range_are_refused);
}
