/* Link adaptation against its simple alternatives, on seeded simulated channels. */
#include "sim/radio/study.h"
#include "support/test.h"

static struct sim_lab lab;

/* Of the topic's study number `which`. */
static double gain_on_seed(const char *topic, int which, uint64_t seed, unsigned slots)
{
    const struct sim_study *study = sim_studies;
    while (strcmp(study->topic, topic) != 0)
        study++;
    struct sim_finding finding;
    struct error error;
    ck_assert_msg(sim_study_run(study + which, seed, slots, &lab, &finding, &error), "%s", error.text);
    ck_assert_double_lt(finding.with.bler, 0.15);
    return finding.with.goodput / finding.without.goodput;
}

static double gain_of(const char *topic, int which, unsigned slots)
{
    return gain_on_seed(topic, which, 1, slots);
}

START_TEST(the_estimator_beats_the_outer_loop_tuned_in_hindsight)
{
    uint64_t seed = _i;
    ck_assert_double_gt(gain_on_seed("estimator", 0, seed, 600), 1.03);
    ck_assert_double_gt(gain_on_seed("estimator", 1, seed, 600), 1.03);
    ck_assert_double_gt(gain_on_seed("estimator", 2, seed, 600), 1.06);
}
END_TEST

/* The README's lower figure, on the seed and length that `csictl gains` uses. */
START_TEST(the_estimator_gains_three_percent_in_short_bursts)
{
    ck_assert_double_gt(gain_of("estimator", 3, 8000), 1.03);
}
END_TEST

START_TEST(lowering_the_rank_helps_ues_that_overstate_it_and_harms_no_others)
{
    ck_assert_double_gt(gain_of("rank", 0, 400), 0.995);
    ck_assert_double_gt(gain_of("rank", 1, 400), 1.03);
}
END_TEST

START_TEST(the_mcs_of_the_prbs_beats_the_wideband_mcs)
{
    ck_assert_double_gt(gain_of("subbands", 0, 400), 1.08);
}
END_TEST

START_TEST(asking_by_gain_beats_round_robin)
{
    ck_assert_double_gt(gain_of("ask", 1, 24000), 1.005);
}
END_TEST

START_TEST(pairing_by_overlap_beats_random_pairing)
{
    ck_assert_double_gt(gain_of("pairing", 0, 400), 1.2);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_estimator_beats_the_outer_loop_tuned_in_hindsight, 1, 3);
    tcase_add_test(tests, the_estimator_gains_three_percent_in_short_bursts);
    tcase_add_test(tests, lowering_the_rank_helps_ues_that_overstate_it_and_harms_no_others);
    tcase_add_test(tests, the_mcs_of_the_prbs_beats_the_wideband_mcs);
    tcase_add_test(tests, asking_by_gain_beats_round_robin);
    tcase_add_test(tests, pairing_by_overlap_beats_random_pairing);
}
