/* What a report must have measured (TS 38.214 §5.2.2.5), and what the TDD pattern leaves of it. */
#include "core/ue_state/ue_state_fixture.h"
#include "timing/commits/commit.h"

#define ONE REPORT(4, ON_PERIODIC, PERIODIC(20, 14, 1))

static void silence(struct ue_state *ue, int64_t slot, enum nr_silence kind, unsigned slots, unsigned period)
{
    assert_ok(fixture_ruling(
        ue, (struct nr_commit){slot, NR_COMMIT_SILENCE, .silence = {kind, period != 0, slots, period, 0}}));
}

START_TEST(a_report_waits_for_a_csi_rs_in_the_active_time)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    silence(ue, 0, NR_SILENCE_DRX, 50, 80); /* awake from 50 to 79, so for the CSI-RS of slot 62 */
    assert_due(ue, 54, "");
    assert_due(ue, 74, "pucch1:4");
    assert_due(ue, 134, "pucch1:4");
}
END_TEST

START_TEST(a_csi_rs_that_drx_always_hides_needs_an_awake_run)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    silence(ue, 0, NR_SILENCE_DRX, 10, 20);
    assert_due(ue, 100014, "");
    silence(ue, 100020, NR_SILENCE_AWAKE, 3, 0);
    silence(ue, 100044, NR_SILENCE_AWAKE, 3, 0);
    assert_due(ue, 100034, "pucch1:4");
    ue_state_prune_log(ue, 0, 200000);
    assert_due(ue, 200014, "pucch1:4");
    assert_ok(fixture_switch_bwp(ue, 200020, 1));
    assert_ok(fixture_switch_bwp(ue, 200030, 0));
    assert_due(ue, 200114, "");
}
END_TEST

START_TEST(a_gap_that_hides_the_first_csi_rs_delays_the_first_report)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    assert_due(ue, 14, "pucch1:4");
    silence(ue, 1, NR_SILENCE_GAP, 3, 0);
    assert_due(ue, 14, "");
    assert_due(ue, 34, "pucch1:4");
}
END_TEST

START_TEST(a_new_report_still_waits_when_the_next_configuration_keeps_it)
{
    struct ue_state *ue = fixture_ue(NULL, "", "");
    fixture_configure(ue, fixture_config(ONE, "", NULL), 103, false);
    fixture_configure(ue, fixture_config(ONE "," REPORT(5, ON_PERIODIC, PERIODIC(20, 17, 2)), "", NULL), 105,
                      true);
    assert_ok(fixture_ruling(ue, (struct nr_commit){108, NR_COMMIT_CONFIRM, .active = false}));
    ue_state_prune_log(ue, 0, 110);
    assert_due(ue, 114, ""); /* the CSI-RS of slot 102 came too early */
    assert_due(ue, 134, "pucch1:4");
}
END_TEST

static struct ue_state_pucch pucch(unsigned id, unsigned start_symbol, bool multi_csi)
{
    return (struct ue_state_pucch){
        .id = id,
        .start_symbol = start_symbol,
        .multi_csi = multi_csi,
        .resource = {.format = 2, .prbs = 8, .symbols = 2, .max_code_rate_percent = 35}};
}

/* Reports 4 and 5 on resources 1 and 2, in the special slots, whose first ten symbols are downlink. */
static struct ue_state *in_special_slot(const struct ue_state_pucch *pucchs, unsigned count)
{
    return fixture_ue(
        &(struct ue_state_setup){.cells = &(struct ue_state_cell){.timing = FIXTURE_TDD_30},
                                 .pucchs = pucchs,
                                 .pucch_count = count},
        REPORT(4, ON_PERIODIC, PERIODIC(20, 13, 1)) "," REPORT(5, ON_PERIODIC, PERIODIC(20, 13, 2)), "");
}

/* TS 38.213 §9 resolves overlaps before §11.1 applies. */
START_TEST(the_tdd_pattern_meets_only_the_pucch_that_multiplexing_leaves)
{
    struct ue_state_pucch pucchs[] = {pucch(1, 9, false), pucch(2, 10, false), pucch(3, 12, true)};
    assert_due(in_special_slot(pucchs, 3), 33, "pucch3:4,5");
    struct ue_state *ue = in_special_slot(pucchs, 2);
    assert_due(ue, 33, ""); /* 4 wins, and then finds a downlink symbol */
    struct nr_dci dci = fixture_dci(0, true, 3);
    dci.pusch[0] = (struct nr_grant){3, 10, 4};
    assert_ok(fixture_send_dci(ue, 30, dci));
    assert_due(ue, 33, "pusch:4");
    pucchs[0] = pucch(1, 11, false);
    pucchs[2] = pucch(3, 8, true);
    assert_due(in_special_slot(pucchs, 3), 33, "");
    pucchs[0] = pucch(1, 2, false);
    assert_due(in_special_slot(pucchs, 3), 33, "pucch2:5");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_report_waits_for_a_csi_rs_in_the_active_time);
    tcase_add_test(tests, a_csi_rs_that_drx_always_hides_needs_an_awake_run);
    tcase_add_test(tests, a_gap_that_hides_the_first_csi_rs_delays_the_first_report);
    tcase_add_test(tests, a_new_report_still_waits_when_the_next_configuration_keeps_it);
    tcase_add_test(tests, the_tdd_pattern_meets_only_the_pucch_that_multiplexing_leaves);
}
