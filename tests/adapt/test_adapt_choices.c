/* The pure functions, mostly on the outer loop, whose answers can be worked from the tables. */
#include <complex.h>
#include <math.h>

#include "adapt/adapt_fixture.h"
#include "adapt/ask.h"
#include "adapt/pairing.h"
#include "adapt/subbands.h"
#include "adapt/subconfigs.h"
#include "support/test.h"

static struct adapt_fixture test;

static void start(enum adapt_controller controller, unsigned rank, unsigned cqi)
{
    adapt_fixture_init(&test, controller, ADAPT_TABLE_QAM256);
    adapt_fixture_report(&test, rank, cqi);
}

static struct adapt_query query_now(void)
{
    return (struct adapt_query){.slot = test.slot, .table = ADAPT_TABLE_QAM256};
}

static struct adapt_choice choose(struct adapt_query query)
{
    struct adapt_choice choice;
    adapt_choose(&test.params.curves, &test.ue.estimate, &query, &choice);
    return choice;
}

static unsigned mcs_of_efficiency(enum adapt_table table, float efficiency)
{
    unsigned best = 0;
    for (unsigned mcs = 1; mcs < adapt_table_count(table); mcs++)
        if (adapt_efficiency(table, mcs) <= efficiency &&
            adapt_efficiency(table, mcs) > adapt_efficiency(table, best))
            best = mcs;
    return best;
}

START_TEST(every_cqi_table_maps_to_every_mcs_table_by_efficiency)
{
    for (unsigned own = 0; own < NR_MCS_TABLES; own++)
        for (unsigned cqi_table = 0; cqi_table < NR_CQI_TABLES; cqi_table++) {
            adapt_fixture_init(&test, ADAPT_OUTER_LOOP, own);
            for (unsigned cqi = 1; cqi < NR_CQI_INDICES; cqi++) {
                struct adapt_measurement measurement = adapt_fixture_measurement(&test, 1, cqi);
                measurement.cqi_table = cqi_table;
                ck_assert(adapt_measure(&test.params, &test.ue, &measurement));
                float efficiency = nr_efficiency(nr_cqi(cqi_table, cqi));
                ck_assert_uint_eq(adapt_fixture_decision(&test).mcs[0], mcs_of_efficiency(own, efficiency));
                ck_assert_uint_eq(adapt_fixture_decision(&test).effective_cqi, cqi);
                for (unsigned table = 0; table < NR_MCS_TABLES; table++)
                    ck_assert_uint_eq(choose((struct adapt_query){.slot = test.slot, .table = table}).mcs[0],
                                      mcs_of_efficiency(table, efficiency));
            }
        }
}
END_TEST

START_TEST(a_decision_and_a_query_agree_at_every_rank)
{
    for (unsigned reported = 1; reported <= ADAPT_MAX_RANK; reported++) {
        start(_i, reported, 8);
        struct adapt_decision decision = adapt_fixture_decision(&test);
        struct adapt_query query = query_now();
        ck_assert_uint_eq(choose(query).rank, decision.rank);
        ck_assert_float_eq(choose(query).efficiency, decision.efficiency);
        for (query.rank = 1; query.rank <= reported; query.rank++) {
            struct adapt_choice choice = choose(query);
            ck_assert_mem_eq(choice.mcs, decision.rank_mcs[query.rank - 1], 2);
        }
    }
}
END_TEST

START_TEST(the_outer_loop_settles_at_its_target)
{
    adapt_fixture_init(&test, ADAPT_OUTER_LOOP, ADAPT_TABLE_QAM256);
    test.params.target_bler = 0.05F;
    ck_assert_double_eq_tol(
        adapt_fixture_play(&test, (struct test_receiver){.rank = 1, .cqi = 9, .sinr_db = 13.8F}, 10000), 0.05,
        0.002);
}
END_TEST

START_TEST(the_default_thresholds_follow_their_formula)
{
    /* 1.4766 bits need 2.51 dB by Shannon; 1 dB for the code, and 1.53 (1 - 0.5995) for the constellation. */
    struct adapt_thresholds thresholds;
    adapt_thresholds_default(ADAPT_TABLE_QAM256, &thresholds);
    ck_assert_float_eq_tol(thresholds.sinr50_db[5], 4.12, 0.01);
    start(ADAPT_OUTER_LOOP, 1, 4);
    ck_assert_float_eq_tol(adapt_bler(&test.params.curves, ADAPT_TABLE_QAM256, 5, thresholds.sinr10_db[5]),
                           0.1, 1e-3);
}
END_TEST

START_TEST(a_vendors_curves_replace_one_table_or_are_refused_whole)
{
    start(ADAPT_OUTER_LOOP, 1, 9);
    struct adapt_thresholds thresholds;
    adapt_thresholds_default(ADAPT_TABLE_QAM64, &thresholds);
    for (unsigned mcs = 0; mcs < thresholds.count; mcs++) {
        thresholds.sinr50_db[mcs] += 1.5F;
        thresholds.sinr10_db[mcs] += 1.5F;
    }
    struct adapt_query query = {.slot = test.slot, .table = ADAPT_TABLE_QAM64};
    struct adapt_thresholds bad = thresholds;
    bad.sinr10_db[7] = bad.sinr50_db[7];
    struct error error;
    ck_assert(!adapt_curves_set(&test.params.curves, ADAPT_TABLE_QAM64, &bad, &error));
    assert_contains(error.text, "qam64: MCS 7: sinr10_db");
    ck_assert(!adapt_curves_set(&test.params.curves, ADAPT_TABLE_QAM256, &thresholds, &error));
    assert_contains(error.text, "29 MCSs, the table has 28");
    ck_assert_uint_eq(choose(query).mcs[0], 22);

    ck_assert(adapt_curves_set(&test.params.curves, ADAPT_TABLE_QAM64, &thresholds, &error));
    ck_assert_uint_eq(choose(query).mcs[0], 20);
    ck_assert_uint_eq(choose(query_now()).mcs[0], 15);
}
END_TEST

/* 70 PRBs in subbands of 6, 16, 16, 16 and 16, of which the last is not reported. */
static void report_subbands(struct adapt_subbands *subbands, int first_cqi, int second_cqi)
{
    struct adapt_subband_report report = {
        .slot = test.slot, .band = {70, 6, 16}, .reported = {0xf}, .values = {{9, first_cqi, second_cqi, 9}}};
    adapt_measure_subbands(&test.params, &test.ue, &report, subbands);
}

START_TEST(each_subband_and_each_set_of_prbs_has_its_mcs)
{
    start(ADAPT_OUTER_LOOP, 1, 9);
    struct adapt_subbands subbands = {0};
    report_subbands(&subbands, 13, 5);
    struct adapt_query query = query_now();
    query.subbands = &subbands;
    uint8_t mcs[ADAPT_MAX_SUBBANDS][2];
    ck_assert_uint_eq(adapt_choose_subbands(&test.params.curves, &test.ue.estimate, &query, mcs), 5);
    ck_assert(mcs[0][0] == 15 && mcs[1][0] == 23 && mcs[2][0] == 7 && mcs[4][0] == 15);

    struct adapt_prbs prbs = {{0}};
    query.prbs = &prbs;
    adapt_prbs_add(&prbs, 6, 16);
    struct adapt_choice choice = choose(query);
    ck_assert_uint_eq(choice.mcs[0], 23);
    uint32_t tbs[2];
    adapt_choice_tbs(&choice, query.table, &(struct nr_allocation){adapt_prbs_count(&prbs), 12, 12, 0}, tbs);
    ck_assert(tbs[0] == 13064 && tbs[1] == 0); /* 2112 elements at 6.2266 */

    /* Halves of 6.23 and 1.91 bits average 4.07, which MCS 15 fits and MCS 16, at 4.21, does not. */
    adapt_prbs_add(&prbs, 22, 16);
    ck_assert_uint_eq(choose(query).mcs[0], 15);
}
END_TEST

START_TEST(subband_offsets_last_as_long_as_successive_reports_agree)
{
    float offsets_db[2];
    for (int changing = 0; changing < 2; changing++) {
        start(ADAPT_OUTER_LOOP, 1, 9);
        struct adapt_subbands subbands = {0};
        for (int i = 0; i < 20; i++, test.slot += 40)
            report_subbands(&subbands, changing && i % 2 == 0 ? 5 : 13, changing && i % 2 == 0 ? 13 : 5);
        struct adapt_prbs prbs = {{1U << 10}};
        struct adapt_query query = {test.slot, ADAPT_TABLE_QAM256, .subbands = &subbands, .prbs = &prbs};
        offsets_db[changing] = choose(query).sinr_db[0] - choose(query_now()).sinr_db[0];
    }
    ck_assert_float_gt(offsets_db[0], 7);
    ck_assert_float_lt(offsets_db[1], 1);
}
END_TEST

START_TEST(a_nack_on_a_subband_known_to_be_poor_leaves_the_wideband_mcs)
{
    start(_i, 1, 9);
    struct adapt_subbands subbands = {0};
    report_subbands(&subbands, 13, 2);
    unsigned before = adapt_fixture_decision(&test).mcs[0];
    struct adapt_feedback feedback = adapt_fixture_block(&test, 1, 13, ADAPT_NACK);
    feedback.subbands = &subbands;
    feedback.prbs = &(struct adapt_prbs){{1U << 25}};
    adapt_fixture_feed(&test, feedback);
    ck_assert_uint_eq(adapt_fixture_decision(&test).mcs[0], before);
}
END_TEST

START_TEST(each_sub_configuration_has_its_mcs_and_shares_what_feedback_taught)
{
    start(ADAPT_OUTER_LOOP, 4, 12);
    struct adapt_subconfigs subconfigs = {0};
    const unsigned ids[] = {3, 5, 5}, ranks[] = {4, 1, 2}, cqis[] = {12, 3, 8};
    for (int i = 0; i < 3; i++) {
        struct adapt_measurement measurement = adapt_fixture_measurement(&test, ranks[i], cqis[i]);
        adapt_measure_subconfig(&test.params, &test.ue, ids[i], &measurement, &subconfigs);
    }
    ck_assert(subconfigs.count == 2 && subconfigs.entries[1].id == 5);
    struct adapt_query query = query_now();
    struct adapt_choice choice;
    adapt_choose_subconfig(&test.params.curves, &test.ue.estimate, &subconfigs, 1, &query, &choice);
    ck_assert(choice.rank == 2 && choice.mcs[0] == 13);
    adapt_fixture_feed(&test, adapt_fixture_block(&test, 4, 21, ADAPT_NACK));
    adapt_choose_subconfig(&test.params.curves, &test.ue.estimate, &subconfigs, 1, &query, &choice);
    ck_assert_uint_eq(choice.mcs[0], 12);
}
END_TEST

START_TEST(a_report_gains_more_the_older_the_last_one_is)
{
    adapt_fixture_init(&test, _i, ADAPT_TABLE_QAM256);
    float unknown = adapt_report_gain(&test.params.curves, &test.ue.estimate, test.slot);
    adapt_fixture_report(&test, 1, 9);
    float fresh = adapt_report_gain(&test.params.curves, &test.ue.estimate, test.slot);
    float old = adapt_report_gain(&test.params.curves, &test.ue.estimate, test.slot + 400);
    ck_assert(fresh < old / 2 && old < unknown);
}
END_TEST

START_TEST(those_with_traffic_and_most_to_gain_are_asked_first)
{
    struct adapt_candidate candidates[] = {{1, 0, 9}, {2, 1, 1}, {3, 2, 2}, {4, 1, 0}, {5, 1, 3}, {6, 9, 1}};
    ck_assert_uint_eq(adapt_whom_to_ask(candidates, 6, 3), 3);
    ck_assert(candidates[0].id == 6 && candidates[1].id == 3 && candidates[2].id == 5);
    ck_assert_uint_eq(adapt_whom_to_ask(candidates, 6, 6), 4);
    ck_assert_uint_eq(candidates[3].id, 2);
}
END_TEST

static const float complex broadside[] = {1, 1, 1, 1};
static const float complex orthogonal[] = {1, I, -1, -I};
static const float complex halfway[] = {2, 2, 0, 0};

START_TEST(overlap_runs_from_orthogonal_to_contained)
{
    const float complex both[] = {1, 1, 1, I, 1, -1, 1, -I};
    const float complex changing[] = {1, 1, 1, 1, 1, I, -1, -I};
    struct adapt_precoder a = {broadside, 1, 4, 1};
    ck_assert_float_eq_tol(adapt_overlap(&a, &(struct adapt_precoder){orthogonal, 1, 4, 1}), 0, 1e-6);
    ck_assert_float_eq_tol(adapt_overlap(&a, &(struct adapt_precoder){halfway, 1, 4, 1}), 0.5, 1e-6);
    ck_assert_float_eq_tol(adapt_overlap(&a, &(struct adapt_precoder){both, 1, 4, 2}), 1, 1e-6);
    ck_assert_float_eq_tol(adapt_overlap(&a, &(struct adapt_precoder){changing, 2, 4, 1}), 0.5, 1e-6);
    ck_assert_float_eq(adapt_overlap(&a, &(struct adapt_precoder){orthogonal, 1, 2, 1}), 1);
}
END_TEST

START_TEST(paired_ues_lose_half_the_power_and_what_leaks)
{
    /* CQI 9 stands for 13.9 dB, or 24.6. Orthogonal, a tenth leaks: 2 + 2.46 is 6.5 dB. Halfway, 0.55 does.
     */
    start(ADAPT_OUTER_LOOP, 1, 9);
    struct adapt_partner partners[] = {{&test.ue.estimate, query_now(), {broadside, 1, 4, 1}},
                                       {&test.ue.estimate, query_now(), {orthogonal, 1, 4, 1}}};
    struct adapt_paired paired[2];
    adapt_pair(&test.params.curves, partners, 1, paired);
    ck_assert(paired[0].loss_db == 0 && paired[0].choice.mcs[0] == 15);
    adapt_pair(&test.params.curves, partners, 2, paired);
    ck_assert_float_eq_tol(paired[1].loss_db, 6.5, 0.1);
    ck_assert_uint_eq(paired[1].choice.mcs[0], 7);
    partners[1].precoder.weights = halfway;
    adapt_pair(&test.params.curves, partners, 2, paired);
    ck_assert_float_eq_tol(paired[0].overlap[1], 0.5, 1e-6);
    ck_assert_float_eq_tol(paired[0].loss_db, 11.9, 0.1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_cqi_table_maps_to_every_mcs_table_by_efficiency);
    tcase_add_loop_test(tests, a_decision_and_a_query_agree_at_every_rank, 0, ADAPT_CONTROLLERS);
    tcase_add_test(tests, the_outer_loop_settles_at_its_target);
    tcase_add_test(tests, the_default_thresholds_follow_their_formula);
    tcase_add_test(tests, a_vendors_curves_replace_one_table_or_are_refused_whole);
    tcase_add_test(tests, each_subband_and_each_set_of_prbs_has_its_mcs);
    tcase_add_test(tests, subband_offsets_last_as_long_as_successive_reports_agree);
    tcase_add_loop_test(tests, a_nack_on_a_subband_known_to_be_poor_leaves_the_wideband_mcs, 0,
                        ADAPT_CONTROLLERS);
    tcase_add_test(tests, each_sub_configuration_has_its_mcs_and_shares_what_feedback_taught);
    tcase_add_loop_test(tests, a_report_gains_more_the_older_the_last_one_is, 0, ADAPT_CONTROLLERS);
    tcase_add_test(tests, those_with_traffic_and_most_to_gain_are_asked_first);
    tcase_add_test(tests, overlap_runs_from_orthogonal_to_contained);
    tcase_add_test(tests, paired_ues_lose_half_the_power_and_what_leaks);
}
