/* What both controllers must do: each test runs once for each. */
#include <math.h>
#include <stdlib.h>

#include "adapt/adapt_fixture.h"
#include "base/macros.h"
#include "base/random.h"
#include "base/simd.h"
#include "support/test.h"

static struct adapt_fixture test;

static void assert_mcs_near(unsigned expected, unsigned tolerance)
{
    unsigned mcs = adapt_fixture_decision(&test).mcs[0];
    ck_assert_msg(mcs + tolerance >= expected && mcs <= expected + tolerance, "MCS %u, expected %u", mcs,
                  expected);
}

START_TEST(a_decision_goes_from_no_csi_to_fresh_to_stale)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    struct adapt_decision decision = adapt_fixture_decision(&test);
    ck_assert(decision.state == ADAPT_NO_CSI && decision.rank == 1 && decision.mcs[0] == 0);

    adapt_fixture_report(&test, 2, 9);
    test.slot += 99;
    decision = adapt_fixture_decision(&test);
    ck_assert(decision.state == ADAPT_FRESH && decision.rank == 2 && decision.cqi[0] == 9);
    ck_assert_int_eq(decision.expiry_slot, test.slot + 1);
    ck_assert_float_eq(decision.efficiency, 2 * adapt_efficiency(ADAPT_TABLE_QAM256, decision.mcs[0]));
    ck_assert_uint_gt(decision.rank_mcs[0][0], decision.rank_mcs[1][0]);
    test.slot++;
    ck_assert_uint_eq(adapt_fixture_decision(&test).state, ADAPT_STALE);
}
END_TEST

START_TEST(a_bwp_switch_makes_csi_stale_until_the_next_report)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 13, .sinr_db = 21.5F}, 400);
    adapt_invalidate(&test.ue);
    ck_assert_uint_eq(adapt_fixture_decision(&test).state, ADAPT_STALE);
    adapt_fixture_report(&test, 1, 5);
    ck_assert_uint_eq(adapt_fixture_decision(&test).state, ADAPT_FRESH);
    assert_mcs_near(7, 2);
}
END_TEST

START_TEST(one_unprotected_cqi_0_is_noise_and_two_are_out_of_range)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_report(&test, 2, 9);
    struct adapt_measurement zero = adapt_fixture_measurement(&test, 2, 0);
    zero.has_crc = false;
    for (int i = 0; i < 2; i++) {
        struct adapt_decision before = adapt_fixture_decision(&test);
        ck_assert(!adapt_measure(&test.params, &test.ue, &zero));
        struct adapt_decision after = adapt_fixture_decision(&test);
        ck_assert_mem_eq(&before, &after, sizeof before);
        if (i == 0)
            adapt_fixture_report(&test, 2, 9);
    }
    ck_assert(adapt_measure(&test.params, &test.ue, &zero));
    struct adapt_decision decision = adapt_fixture_decision(&test);
    ck_assert(decision.state == ADAPT_OUT_OF_RANGE && decision.rank == 1 && decision.mcs[0] == 0);
    ck_assert_uint_eq(decision.effective_cqi, 0);
}
END_TEST

START_TEST(a_ue_out_of_range_recovers_with_its_next_good_report)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 9, .sinr_db = 13.8F}, 400);
    adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 0, .sinr_db = -25}, 2000);
    adapt_fixture_report(&test, 1, 9);
    ck_assert_uint_eq(adapt_fixture_decision(&test).state, ADAPT_FRESH);
    assert_mcs_near(14, 3);
}
END_TEST

START_TEST(a_report_older_than_the_newest_is_set_aside)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    struct adapt_measurement old = adapt_fixture_measurement(&test, 1, 3);
    test.slot++;
    adapt_fixture_report(&test, 1, 9);
    ck_assert(!adapt_measure(&test.params, &test.ue, &old));
    ck_assert_uint_eq(adapt_fixture_decision(&test).cqi[0], 9);
}
END_TEST

START_TEST(without_harq_feedback_decisions_follow_the_cqi)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    const unsigned cqis[] = {9, 4, 14, 6, 12};
    for (int i = 0; i < 5; i++) {
        for (int repeat = 0; repeat < (i == 2 ? 200 : 2); repeat++, test.slot += 40)
            adapt_fixture_report(&test, 1, cqis[i]);
        adapt_fixture_report(&test, 1, cqis[i]);
        assert_mcs_near(2 * cqis[i] - 4, 2); /* the MCS of equal efficiency is 2 CQI - 3 */
    }
}
END_TEST

START_TEST(feedback_counts_by_what_was_really_sent)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_report(&test, 1, 9);
    struct adapt_fixture idle = test;
    for (int i = 0; i < 5; i++) {
        adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, 0, ADAPT_ACK));
        adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, 27, ADAPT_NACK));
        struct adapt_feedback combined = adapt_fixture_block(&test, 1, 25, ADAPT_ACK);
        combined.retransmission = true;
        adapt_fixture_feed(&test, combined);
        struct adapt_feedback weakened = adapt_fixture_block(&test, 1, 13, ADAPT_NACK);
        weakened.loss_db = 15;
        adapt_fixture_feed(&test, weakened);
    }
    idle.slot = test.slot;
    assert_mcs_near(adapt_fixture_decision(&idle).mcs[0], 0);
    for (int i = 0; i < 5; i++)
        adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, 13, ADAPT_NACK));
    ck_assert_uint_lt(adapt_fixture_decision(&test).mcs[0], 14);
}
END_TEST

START_TEST(dtx_lowers_the_cqi_for_the_pdcch_and_not_the_mcs)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_report(&test, 1, 9);
    struct adapt_decision before = adapt_fixture_decision(&test);
    ck_assert_uint_eq(before.effective_cqi, 9);
    for (int i = 0; i < 8; i++) {
        adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, 15, ADAPT_DTX));
        test.slot--;
    }
    ck_assert_uint_eq(adapt_fixture_decision(&test).mcs[0], before.mcs[0]);
    ck_assert_uint_eq(adapt_fixture_decision(&test).effective_cqi, 7);
}
END_TEST

START_TEST(feedback_alone_brings_down_a_ue_that_always_reports_cqi_15)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    struct test_receiver liar = {.rank = 1, .cqi = 15, .sinr_db = 1.2F};
    adapt_fixture_play(&test, liar, 400);
    ck_assert_double_lt(adapt_fixture_play(&test, liar, 4000), 0.12);
    assert_mcs_near(test_best_mcs(liar.sinr_db), 1);

    /* And back up, though the CQI stays the same. */
    liar.sinr_db = 21.5F;
    adapt_fixture_play(&test, liar, 600);
    assert_mcs_near(test_best_mcs(liar.sinr_db), 1);
}
END_TEST

/* The UE reports CQI 12, which has the efficiency of MCS 21, and decodes up to that. The scheduler sends at
 * most `cap`. Some blocks in a hundred are lost whatever their MCS. Returns the mean of the decided MCS. */
static double play_lossy(unsigned cap, unsigned lost_percent, unsigned slots)
{
    struct random random = {(uint64_t)test.slot};
    double sum = 0;
    for (unsigned i = 0; i < slots; i++) {
        if (i % 20 == 0)
            adapt_fixture_report(&test, 1, 12);
        unsigned decided = adapt_fixture_decision(&test).mcs[0];
        unsigned mcs = MIN(decided, cap);
        bool ack = random_below(&random, 100) >= lost_percent && mcs <= 21;
        adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, mcs, ack));
        sum += decided;
    }
    return sum / slots;
}

START_TEST(non_mcs_nacks_under_a_schedulers_cap_leave_the_decision_at_the_cqi)
{
    for (unsigned percent = 1; percent <= 5; percent += 2) {
        adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
        double lossless = play_lossy(3, 0, 2000);
        ck_assert_double_ge(lossless, 18); /* no block has tested the CQI, so the estimator keeps a margin */
        play_lossy(3, percent, 20000);
        ck_assert_double_eq_tol(play_lossy(3, percent, 2000), lossless, 1);
    }
}
END_TEST

START_TEST(non_mcs_nacks_neither_wear_the_mcs_down_nor_hide_a_real_drop)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    play_lossy(27, 5, 20000);
    ck_assert_double_eq_tol(play_lossy(27, 5, 2000), 20.5, 1);
    adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 12, .sinr_db = 9}, 50);
    ck_assert_uint_le(adapt_fixture_decision(&test).mcs[0], test_best_mcs(9) + 1);
}
END_TEST

START_TEST(nacks_that_strike_only_the_decided_mcs_are_blamed_on_it)
{
    /* The UE always reports CQI 15, and decodes up to MCS 10. Most of its blocks are sent at MCS 0. */
    for (int every = 2; every <= 32; every *= 4) {
        adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM64);
        for (int i = 0; i < 100 * every; i++) {
            if (i % 20 == 0)
                adapt_fixture_report(&test, 1, 15);
            unsigned mcs = i % every ? 0 : adapt_fixture_decision(&test).mcs[0];
            adapt_fixture_feed(&test, adapt_fixture_block(&test, 1, mcs, mcs <= 10));
        }
        ck_assert_uint_le(adapt_fixture_decision(&test).mcs[0], 11);
    }
}
END_TEST

START_TEST(nacks_beyond_the_ceiling_are_believed_even_under_a_cap)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_configure(&test.ue, &(struct adapt_settings){_i, ADAPT_TABLE_QAM256, 0.5F, 1e-3F});
    play_lossy(3, 3, 20000);
    ck_assert_uint_le(adapt_fixture_decision(&test).mcs[0], 3);
}
END_TEST

START_TEST(a_ue_that_never_reports_is_served_by_feedback)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_play(&test, (struct test_receiver){.sinr_db = 13.8F}, 2000);
    assert_mcs_near(test_best_mcs(13.8F), 1);
    adapt_fixture_report(&test, 1, 9);
    assert_mcs_near(test_best_mcs(13.8F), 2);
}
END_TEST

START_TEST(a_burst_after_a_long_silence_starts_from_the_cqi)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 3, .sinr_db = 1.2F}, 1000);
    test.slot += 20000;
    adapt_fixture_report(&test, 1, 13);
    assert_mcs_near(22, 2);
}
END_TEST

START_TEST(nothing_winds_up_at_either_end_of_the_table)
{
    const struct test_receiver ends[] = {{.rank = 1, .cqi = 15, .sinr_db = 45},
                                         {.rank = 1, .cqi = 1, .sinr_db = -20}};
    for (int end = 0; end < 2; end++) {
        adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
        adapt_fixture_play(&test, ends[end], 20000);
        assert_mcs_near(end ? 0 : 27, 0);
        ck_assert_double_lt(
            adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 9, .sinr_db = 13.8F}, 60),
            0.2);
        assert_mcs_near(test_best_mcs(13.8F), 1);
    }
}
END_TEST

START_TEST(two_codewords_get_an_mcs_each)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    struct adapt_measurement measurement = adapt_fixture_measurement(&test, 5, 11);
    measurement.cqi[1] = 8;
    ck_assert(adapt_measure(&test.params, &test.ue, &measurement));
    struct adapt_decision decision = adapt_fixture_decision(&test);
    ck_assert_uint_eq(decision.rank, 5);
    ck_assert_uint_ge(decision.mcs[0], decision.mcs[1] + 5);
    ck_assert_float_eq_tol(decision.efficiency,
                           2 * adapt_efficiency(ADAPT_TABLE_QAM256, decision.mcs[0]) +
                               3 * adapt_efficiency(ADAPT_TABLE_QAM256, decision.mcs[1]),
                           1e-4);

    /* Equal CQIs hide a weaker second codeword, which feedback finds. */
    adapt_fixture_play(
        &test, (struct test_receiver){.rank = 8, .cqi = 11, .sinr_db = 17.9F + 9.03F, .second_db = -3}, 4000);
    decision = adapt_fixture_decision(&test);
    ck_assert_uint_eq(decision.rank, 8);
    assert_mcs_near(test_best_mcs(17.9F), 1);
    ck_assert_int_le(abs(decision.mcs[1] - (int)test_best_mcs(14.9F)), 1);
}
END_TEST

START_TEST(lte_has_two_codewords_from_rank_2)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_LTE);
    struct adapt_measurement measurement = adapt_fixture_measurement(&test, 2, 15);
    measurement.cqi_table = NR_CQI_TABLE1;
    measurement.cqi[1] = 11;
    ck_assert(adapt_measure(&test.params, &test.ue, &measurement));
    struct adapt_decision decision = adapt_fixture_decision(&test);
    /* By efficiency, CQI 11 is MCS 20 and CQI 15 is MCS 28. The estimator starts with a margin below both. */
    ck_assert_uint_eq(decision.rank, 2);
    ck_assert_uint_ge(decision.mcs[0], decision.mcs[1] + 6);
    ck_assert_uint_ge(decision.mcs[1], 17);
    ck_assert_uint_le(decision.mcs[1], 20);
}
END_TEST

START_TEST(bad_feedback_is_refused_and_changes_nothing)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    adapt_fixture_report(&test, 1, 9);
    const struct {
        struct adapt_feedback feedback;
        const char *cause;
    } cases[] = {
        {{.slot = test.slot + 1, .rank = 1}, "in the future"},
        {{.mcs_table = 5, .rank = 1}, "table 5"},
        {{.mcs_table = ADAPT_TABLE_QAM256, .mcs = 28, .rank = 1}, "MCS 28, table qam256 has 0 to 27"},
        {{.mcs = 32, .rank = 1, .retransmission = true}, "MCS 32"},
        {{.rank = 9}, "rank 9"},
        {{.rank = 4, .codeword = 1}, "codeword 1"},
        {{.rank = 1, .outcome = 3}, "outcome 3"},
        {{.rank = 1, .loss_db = NAN}, "loss"},
    };
    struct adapt_ue before = test.ue;
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        struct error error;
        ck_assert(!adapt_feedback(&test.params, &test.ue, &cases[i].feedback, test.slot, &error));
        assert_contains(error.text, cases[i].cause);
    }
    ck_assert_mem_eq(&before, &test.ue, sizeof before);
}
END_TEST

/* Runs of one outcome, wild CQIs, late slots and long gaps. */
static void feed_nonsense(struct adapt_fixture *victim, struct random *random, unsigned ack_percent)
{
    unsigned rank = 1 + random_below(random, 8);
    unsigned kind = random_below(random, 200);
    if (kind == 0)
        victim->slot += (int64_t)1 << random_below(random, 40);
    if (kind == 1)
        adapt_invalidate(&victim->ue);
    if (kind == 2)
        adapt_measure_correlation(&victim->ue, (float)random_unit(random), 5);
    if (kind < 20) {
        struct adapt_measurement measurement =
            adapt_fixture_measurement(victim, rank, random_below(random, 16));
        measurement.cqi_table = random_below(random, NR_CQI_TABLES);
        measurement.cqi[1] = random_below(random, 16);
        adapt_measure(&victim->params, &victim->ue, &measurement);
    }
    struct adapt_feedback feedback =
        adapt_fixture_block(victim, rank, random_below(random, 27), random_below(random, 100) < ack_percent);
    feedback.slot -= random_below(random, 30);
    feedback.mcs_table = random_below(random, ADAPT_TABLES);
    feedback.codeword = rank > 4 ? random_below(random, 2) : 0;
    feedback.retransmission = kind > 180;
    feedback.loss_db = kind % 16 ? 0 : (float)random_below(random, 121) - 60;
    adapt_fixture_feed(victim, feedback);
}

START_TEST(no_evidence_leaves_a_nan_or_a_stuck_estimate_and_all_paths_agree)
{
    static struct adapt_fixture portable;
    for (uint64_t seed = 0; seed < 24; seed++) {
        adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
        portable = test;
        struct random randoms[2] = {{seed}, {seed}};
        for (int i = 0; i < 1500; i++) {
            feed_nonsense(&test, &randoms[0], seed % 3 * 50);
            simd_allow(false);
            feed_nonsense(&portable, &randoms[1], seed % 3 * 50);
            simd_allow(true);
        }
        ck_assert_mem_eq(&test.ue, &portable.ue, sizeof test.ue);
        struct adapt_explanation why;
        adapt_explain(&test.params, &test.ue, test.slot, &why);
        ck_assert(isfinite(why.choice.sinr_db[0] + why.choice.sigma_db + why.bias_db + why.choice.goodput));

        struct test_receiver steady = {.rank = 1, .cqi = 9, .sinr_db = 13.8F};
        adapt_fixture_play(&test, steady, 1500);
        ck_assert_double_lt(adapt_fixture_play(&test, steady, 500), 0.12);
        assert_mcs_near(test_best_mcs(13.8F), 1);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_decision_goes_from_no_csi_to_fresh_to_stale, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, a_bwp_switch_makes_csi_stale_until_the_next_report, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, one_unprotected_cqi_0_is_noise_and_two_are_out_of_range, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, a_ue_out_of_range_recovers_with_its_next_good_report, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, a_report_older_than_the_newest_is_set_aside, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, without_harq_feedback_decisions_follow_the_cqi, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, feedback_counts_by_what_was_really_sent, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, dtx_lowers_the_cqi_for_the_pdcch_and_not_the_mcs, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, feedback_alone_brings_down_a_ue_that_always_reports_cqi_15, 0,
                        ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, non_mcs_nacks_under_a_schedulers_cap_leave_the_decision_at_the_cqi, 0,
                        ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, non_mcs_nacks_neither_wear_the_mcs_down_nor_hide_a_real_drop, 0,
                        ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, nacks_that_strike_only_the_decided_mcs_are_blamed_on_it, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, nacks_beyond_the_ceiling_are_believed_even_under_a_cap, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, a_ue_that_never_reports_is_served_by_feedback, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, a_burst_after_a_long_silence_starts_from_the_cqi, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, nothing_winds_up_at_either_end_of_the_table, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, two_codewords_get_an_mcs_each, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, lte_has_two_codewords_from_rank_2, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, bad_feedback_is_refused_and_changes_nothing, 0, ADAPT_CONTROLLERS);
    tcase_add_loop_test(tests, no_evidence_leaves_a_nan_or_a_stuck_estimate_and_all_paths_agree, 0,
                        ADAPT_CONTROLLERS);
}
