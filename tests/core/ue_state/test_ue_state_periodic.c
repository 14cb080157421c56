#include "core/ue_state/ue_state_fixture.h"

#include "nr/report/layout.h"
#include "timing/commits/commit.h"
#include "timing/due/collisions.h"
#include "timing/reports/report_slots.h"

#include <stdio.h>

#define ONE REPORT(4, ON_PERIODIC, PERIODIC(20, 14, 1))
#define THREE                                                                                                \
    ONE "," REPORT(5, ON_PERIODIC, PERIODIC(20, 14, 2)) "," REPORT(6, ON_PERIODIC, PERIODIC(20, 14, 3))

static struct ue_state_occasion occasion;

START_TEST(a_report_keeps_its_phase_and_age_across_the_sfn_wrap)
{
    struct ue_state *ue = fixture_ue(NULL, REPORT(4, ON_PERIODIC, PERIODIC(20, 3, 9)), "");
    assert_due(ue, 3, ""); /* no CSI-RS yet */
    assert_due(ue, 20463, "pucch9:4");
    assert_due(ue, 20484, "");
    ck_assert_uint_eq(ue_state_occasion(ue, 0, 20483, false, &occasion), 1);
    ck_assert_uint_eq(occasion.due.channels[0].part1_bits, 7);
    ck_assert_int_eq(occasion.reports[0].status.reference_slot, 20475); /* 4 ms */

    struct csi_state_reader reader;
    struct nr_key keys[4];
    reader = *ue_state_reader(ue);
    ck_assert_uint_eq(nr_keys(&reader, keys, 4), 1);
    ck_assert(keys[0].period_slots == 20 && keys[0].offset_slots == 3);
}
END_TEST

static void keep_warning(void *context, const char *text)
{
    snprintf(context, 256, "%s", text);
}

START_TEST(occasions_on_the_downlink_are_warned_of_and_not_expected)
{
    char text[256] = "";
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.cells = &(struct ue_state_cell){.timing = FIXTURE_TDD_30}},
                   REPORT(4, ON_PERIODIC, PERIODIC(8, 4, 1)), "");
    ue_state_warn_of_downlink(ue, 0, &(struct warnings){keep_warning, text});
    assert_contains(text, "report 4: 3 of every 5 occasions");
    assert_due(ue, 52, "");
    assert_due(ue, 44, "pucch1:4");

    ue = fixture_ue(&(struct ue_state_setup){.cells = &(struct ue_state_cell){.timing = FIXTURE_TDD_30}},
                    REPORT(4, ON_PERIODIC_PAIR, PERIODIC(40, 24, 1)), "");
    ue_state_occasion(ue, 0, 24, false, &occasion);
    ck_assert_int_eq(occasion.reports[0].status.reference_slot, 13); /* 5 ms back is an uplink slot */
}
END_TEST

START_TEST(a_report_that_moves_onto_a_pusch_keeps_its_pucch_layout)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    assert_ok(fixture_send_dci(ue, 30, fixture_dci(0, true, 4)));
    assert_due(ue, 34, "pusch:4");
    ue_state_occasion(ue, 0, 34, false, &occasion);
    ck_assert(occasion.due.channels[0].moved && occasion.reports[0].measurement->layout->for_pucch);
    ck_assert_uint_eq(occasion.due.channels[0].part1_bits, 7);
    ck_assert(
        !ue_state_commit(ue, &(struct nr_commit){31, NR_COMMIT_DCI, .dci = fixture_dci(0, true, 4)}, NULL)
             .changed);
}
END_TEST

START_TEST(a_pending_configuration_shows_both_sizes_until_it_is_confirmed)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    struct rrc_config *next = fixture_config(REPORT(4, ON_PERIODIC_PAIR, PERIODIC(20, 14, 1)), "", NULL);
    fixture_configure(ue, next, 100, true);
    struct ue_state_occasion other;
    ue_state_occasion(ue, 0, 154, false, &occasion);
    ue_state_occasion(ue, 0, 154, true, &other);
    ck_assert_uint_eq(occasion.due.channels[0].part1_bits, 7);
    ck_assert_uint_eq(other.due.channels[0].part1_bits, 8); /* with a CRI */
    ck_assert(!nr_due_same(&occasion.due, &other.due));

    assert_ok(fixture_ruling(ue, (struct nr_commit){.slot = 110, .kind = NR_COMMIT_ABORT}));
    ck_assert_uint_eq(fixture_released, 1);
    ck_assert_str_eq(fixture_ruling(ue, (struct nr_commit){.slot = 110, .kind = NR_COMMIT_CONFIRM}),
                     "not_pending");

    fixture_configure(ue, next, 120, true);
    assert_ok(fixture_ruling(ue, (struct nr_commit){.slot = 160, .kind = NR_COMMIT_CONFIRM}));
    assert_due(ue, 154, "pucch1:4");
    assert_due(ue, 174, ""); /* the CSI-RS of slots 170 and 171 are after its reference resource */
    ue_state_prune_log(ue, 0, 159);
    ck_assert_uint_eq(fixture_released, 1);
    ue_state_prune_log(ue, 0, 160);
    ck_assert_uint_eq(fixture_released, 2);
    ue_state_occasion(ue, 0, 194, false, &occasion);
    ck_assert_ptr_eq(occasion.reports[0].owner, next);
}
END_TEST

START_TEST(a_bwp_switch_restarts_the_measurement_even_once_it_is_pruned)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    assert_ok(fixture_switch_bwp(ue, 40, 1));
    assert_ok(fixture_switch_bwp(ue, 63, 0));
    assert_due(ue, 34, "pucch1:4");
    assert_due(ue, 54, "");
    ck_assert(ue_state_prune_log(ue, 0, 70));
    assert_due(ue, 74, "");
    assert_due(ue, 94, "pucch1:4");
    struct ue_state_status status;
    ck_assert(ue_state_status(ue, 0, 94, &status));
    ck_assert_int_eq(status.since, 63);
}
END_TEST

START_TEST(silence_comes_in_patterns_and_runs)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    assert_ok(fixture_ruling(
        ue, (struct nr_commit){0, NR_COMMIT_SILENCE, .silence = {NR_SILENCE_DRX, true, 20, 40, 20}}));
    assert_ok(fixture_ruling(
        ue, (struct nr_commit){70, NR_COMMIT_SILENCE, .silence = {NR_SILENCE_AWAKE, .slots = 8}}));
    assert_ok(fixture_ruling(
        ue, (struct nr_commit){81, NR_COMMIT_SILENCE, .silence = {NR_SILENCE_GAP, .slots = 12}}));
    assert_due(ue, 34, "");
    assert_due(ue, 54, "pucch1:4");
    assert_due(ue, 74, "pucch1:4");
    assert_due(ue, 114, "");
    ck_assert_uint_eq(ue_state_occasion(ue, 0, 94, false, &occasion), 1);
    ck_assert_int_eq(occasion.reports[0].status.reference_slot, 80); /* the last slot before the gap */
}
END_TEST

/* Format 2 has 16 coded bits per PRB and symbol: 2 symbols at rate 0.25 hold 8 bits per PRB. */
static struct ue_state_pucch short_pucch(unsigned id, unsigned start_symbol, unsigned prbs, bool multi_csi)
{
    return (struct ue_state_pucch){.id = id,
                                   .start_symbol = start_symbol,
                                   .multi_csi = multi_csi,
                                   .resource = {2, prbs, 2, .max_code_rate_percent = 25}};
}

START_TEST(colliding_reports_share_a_resource_or_are_dropped)
{
    struct ue_state_pucch pucchs[] = {short_pucch(1, 12, 1, false), short_pucch(2, 12, 1, false),
                                      short_pucch(3, 0, 1, false), short_pucch(8, 12, 3, true),
                                      short_pucch(9, 12, 4, true)};
    struct ue_state_setup setup = {.caps.cpus_per_carrier = 8, .pucchs = pucchs, .pucch_count = 3};
    assert_due(fixture_ue(&setup, THREE, ""), 34, "pucch1:4 pucch3:6");
    setup.pucch_count = 4;
    assert_due(fixture_ue(&setup, THREE, ""), 34, "pucch8:4,5"); /* 14 + 6 bits fit 24; 21 + 11 do not */
    setup.pucch_count = 5;
    assert_due(fixture_ue(&setup, THREE, ""), 34, "pucch9:4,5,6");
    assert_due(fixture_ue(&setup, ONE "," REPORT(5, ON_PERIODIC, PERIODIC(20, 14, 2)), ""), 34, "pucch8:4,5");
}
END_TEST

START_TEST(the_mac_has_the_last_word)
{
    struct ue_state *ue = fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 2}, THREE, "");
    assert_due(ue, 34, "pucch1:4,5,6?");
    struct nr_commit commit = {
        34, NR_COMMIT_RESTATE,
        .restate = {.pucch_resource = 7, .harq_ack_bits = 4, .capacity_bits = 24, .slot = 34}};
    assert_ok(fixture_ruling(ue, commit));
    assert_due(ue, 34, "pucch7:4,5"); /* 4 + 14 + 6 */
    commit.restate = (struct nr_restatement){.channel = NR_ON_PUSCH, .slot = 35};
    assert_ok(fixture_ruling(ue, commit));
    assert_due(ue, 34, "");
    assert_due(ue, 35, "pusch:4,5,6?");
    commit.restate.cancelled = true;
    assert_ok(fixture_ruling(ue, commit));
    assert_due(ue, 35, "");
    while (ue_state_csi_state(ue)->size < ue_state_capacity(ue))
        assert_ok(fixture_ruling(ue, commit));
    ck_assert_int_eq(ue_state_commit(ue, &commit, NULL).ruling, NR_RULING_NO_ROOM);
    commit.slot = 36;
    ck_assert_str_eq(fixture_ruling(ue, commit), "no_occasion");
}
END_TEST

START_TEST(a_plain_ue_logs_only_a_pusch_that_carries_its_report)
{
    struct ue_state *original = fixture_bare_ue(NULL);
    fixture_configure(original, test_config_file("4-port.json", NULL), 0, false);
    struct ue_state *ue = ue_state_copy(original, NULL);
    struct nr_commit commit = {1000, NR_COMMIT_DCI, .dci = fixture_dci(0, true, 4)};
    unsigned with_report = 0;
    for (; commit.slot < 2000; commit.slot++) {
        with_report += ue_state_occasion(ue, 0, commit.slot + 4, false, &occasion);
        if (ue_state_commit(ue, &commit, NULL).ruling == NR_RULING_NO_ROOM)
            break;
    }
    ck_assert_uint_eq(with_report, 2);
    ck_assert(!ue_state_grow(ue, 1) && ue_state_grow(ue, 2));
    ck_assert(ue_state_commit(ue, &commit, NULL).changed);
    ck_assert_uint_eq(ue_state_occasion(ue, 0, commit.slot + 4, false, &occasion), 1);
    ck_assert(occasion.due.channels[0].moved);
    ck_assert_uint_eq(fixture_released, 0);
    ue_state_free(ue);
    ck_assert_uint_eq(fixture_released, 1);
}
END_TEST

START_TEST(a_bad_setup_names_its_fault_and_changes_nothing)
{
    struct ue_state *ue = fixture_ue(NULL, ONE, "");
    struct error error;
    ck_assert(!ue_state_set_up(
        ue, &(struct ue_state_setup){.cells = &(struct ue_state_cell){.pucch_cell = 3}, .cell_count = 1},
        &error));
    assert_contains(error.text, "serving cell 0: its PUCCH cell 3");
    struct ue_state *copy = ue_state_copy(ue, NULL);
    assert_ok(fixture_switch_bwp(copy, 0, 1));
    assert_due(copy, 34, "");
    ue_state_free(copy);
    assert_due(ue, 34, "pucch1:4");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_report_keeps_its_phase_and_age_across_the_sfn_wrap);
    tcase_add_test(tests, occasions_on_the_downlink_are_warned_of_and_not_expected);
    tcase_add_test(tests, a_report_that_moves_onto_a_pusch_keeps_its_pucch_layout);
    tcase_add_test(tests, a_pending_configuration_shows_both_sizes_until_it_is_confirmed);
    tcase_add_test(tests, a_bwp_switch_restarts_the_measurement_even_once_it_is_pruned);
    tcase_add_test(tests, silence_comes_in_patterns_and_runs);
    tcase_add_test(tests, colliding_reports_share_a_resource_or_are_dropped);
    tcase_add_test(tests, the_mac_has_the_last_word);
    tcase_add_test(tests, a_plain_ue_logs_only_a_pusch_that_carries_its_report);
    tcase_add_test(tests, a_bad_setup_names_its_fault_and_changes_nothing);
}
