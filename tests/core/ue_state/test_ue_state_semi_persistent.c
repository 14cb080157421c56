#include "core/ue_state/ue_state_fixture.h"

#include "nr/rs/aperiodic_rs.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/commit.h"
#include "timing/reports/periodic.h"

#define ON_PUCCH REPORT(7, ON_SEMI_PERSISTENT, SP_PUCCH(20, 14, 1))
#define ON_PUSCH REPORT(9, ON_PERIODIC, SP_PUSCH)

static const char *send_sp_dci(struct ue_state *ue, int64_t slot, bool activate)
{
    struct nr_commit commit = {slot, NR_COMMIT_SP_DCI, .dci = fixture_dci(0, false, 0)};
    nr_sp_set_fields(&commit.dci.sp, activate, 1);
    return fixture_ruling(ue, commit);
}

/* Set 3 with TCI state 42, and both reports: on PUCCH from slot 17, on PUSCH from slot 31. */
static struct ue_state *active_ue(void)
{
    struct ue_state *ue = fixture_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 4},
                                     ON_PUCCH "," ON_PUSCH, SP_TRIGGER(9));
    assert_ok(fixture_send_ce(ue, 10, NR_LCID_SP_SETS, "80032a"));
    assert_ok(fixture_send_ce(ue, 10, NR_LCID_SP_REPORTS, "0001"));
    assert_ok(send_sp_dci(ue, 19, true));
    return ue;
}

static void assert_running(const struct ue_state *ue, int64_t base)
{
    struct nr_transmission sent[4];
    assert_due(ue, base + 11, "pusch:9");
    assert_due(ue, base + 14, "pucch1:7");
    ck_assert_uint_eq(ue_state_transmissions(ue, 0, base + 4, sent, NULL, 4), 1);
    ck_assert(sent[0].id == 3 && sent[0].qcl == NR_QCL_CONFIGURED && sent[0].tci == 42);
}

START_TEST(reports_run_from_their_activation_to_their_release)
{
    struct ue_state *ue = active_ue();
    assert_due(ue, 14, "");
    assert_running(ue, 20);
    ck_assert_str_eq(send_sp_dci(ue, 40, true), "already_active");
    ck_assert_str_eq(fixture_send_ce(ue, 40, NR_LCID_SP_SETS, "80032a2a"), "wrong_length");
    ck_assert_str_eq(fixture_send_ce(ue, 40, NR_LCID_SP_SETS, "0001"), "not_semi_persistent");
    assert_ok(fixture_send_ce(ue, 48, NR_LCID_SP_REPORTS, "0000")); /* from slot 55 */
    assert_ok(send_sp_dci(ue, 51, false));
    assert_running(ue, 40);
    assert_due(ue, 71, "");
    assert_due(ue, 74, "");
}
END_TEST

static void silence(struct ue_state *ue, int64_t slot, enum nr_silence kind)
{
    assert_ok(fixture_ruling(ue, (struct nr_commit){slot, NR_COMMIT_SILENCE, .silence = {kind, .slots = 1}}));
}

/* The UE monitors SP-CSI-RNTI only in the Active Time (TS 38.321 §5.7), and in a gap it neither monitors the
 * PDCCH nor reports (§5.14). K2 is 12. */
START_TEST(a_dci_that_meets_a_silent_ue_is_flagged_and_tracked)
{
    struct ue_state *ue = fixture_ue(NULL, ON_PUSCH, SP_TRIGGER(9));
    silence(ue, 19, NR_SILENCE_DRX);
    silence(ue, 60, NR_SILENCE_GAP);
    silence(ue, 92, NR_SILENCE_GAP);
    ck_assert_str_eq(send_sp_dci(ue, 19, true), "silent");
    assert_due(ue, 51, "pusch:9");
    ck_assert_str_eq(send_sp_dci(ue, 60, false), "silent");
    assert_due(ue, 71, "");
    ck_assert_str_eq(send_sp_dci(ue, 80, true), "silent");
    assert_due(ue, 112, "pusch:9");
    assert_ok(send_sp_dci(ue, 120, false));
}
END_TEST

/* In DDDSU slots 4 mod 5 are uplink, and so a K2 of 12 suits a PDCCH in slots 2 mod 5. */
START_TEST(a_dci_against_the_tdd_pattern_gets_every_flag_that_applies)
{
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.cells = &(struct ue_state_cell){.timing = FIXTURE_TDD_30}},
                   ON_PUSCH, SP_TRIGGER(9));
    assert_ok(send_sp_dci(ue, 22, true));
    ck_assert_str_eq(send_sp_dci(ue, 44, false), "pdcch_on_uplink");
    struct nr_commit commit = {49, NR_COMMIT_SP_DCI, .dci = fixture_dci(0, false, 0)};
    nr_sp_set_fields(&commit.dci.sp, true, 1);
    struct error error;
    ck_assert_int_eq(ue_state_commit(ue, &commit, &error).ruling, NR_RULING_PUSCH_ON_DOWNLINK);
    assert_contains(error.text, "the PUSCH lies on downlink symbols; the PDCCH lies on uplink symbols");
}
END_TEST

START_TEST(a_dci_for_a_state_that_a_pending_configuration_changes_is_flagged)
{
    static const struct {
        const char *reports, *more, *ruling;
    } cases[] = {
        {ON_PUSCH "," REPORT(3, ON_PERIODIC, PERIODIC(20, 4, 0)), SP_TRIGGER(9), "ok"},
        {ON_PUSCH "," REPORT(3, ON_PERIODIC, SP_PUSCH), SP_TRIGGER(3), "pending"},
        {ON_PUSCH, "", "pending"},
        {ON_PUSCH, ",'reportTriggerSize':2" SP_TRIGGER(9), "pending"},
    };
    struct ue_state *ue = fixture_ue(NULL, ON_PUSCH, SP_TRIGGER(9));
    fixture_configure(ue, fixture_config(cases[_i].reports, cases[_i].more, NULL), 10, true);
    ck_assert_str_eq(send_sp_dci(ue, 19, true), cases[_i].ruling);
    assert_ok(fixture_ruling(ue, (struct nr_commit){.slot = 30, .kind = NR_COMMIT_ABORT}));
    assert_due(ue, 51, "pusch:9");
    assert_ok(send_sp_dci(ue, 60, false));
}
END_TEST

START_TEST(a_bwp_switch_suspends_pucch_and_ends_pusch_but_deactivation_ends_all)
{
    struct ue_state *ue = active_ue();
    struct ue_state_status status;
    assert_ok(fixture_switch_bwp(ue, 40, 1));
    assert_ok(fixture_switch_bwp(ue, 60, 0));
    ue_state_status(ue, 0, 50, &status);
    ck_assert(status.active_reports == 1 << 7 && status.suspended_reports == 1 << 7);
    ue_state_prune_log(ue, 0, 61);
    assert_due(ue, 71, "");
    assert_due(ue, 74, "pucch1:7");
    assert_ok(fixture_ruling(ue, (struct nr_commit){80, NR_COMMIT_CELL, .active = false}));
    assert_ok(fixture_ruling(ue, (struct nr_commit){90, NR_COMMIT_CELL, .active = true}));
    for (int pruned = 0; pruned < 2; pruned++) {
        ue_state_status(ue, 0, 100, &status);
        ck_assert(status.active && status.since == 90 && !status.active_reports && !status.active_sets[0]);
        ue_state_prune_log(ue, 0, 100);
    }
}
END_TEST

START_TEST(a_reconfiguration_ends_only_what_it_changes)
{
    struct ue_state *ue = active_ue();
    fixture_configure(ue,
                      fixture_config(ON_PUCCH "," ON_PUSCH "," REPORT(1, ON_PERIODIC, PERIODIC(20, 0, 2)),
                                     SP_TRIGGER(9), NULL),
                      40, false);
    assert_running(ue, 40);
    fixture_configure(
        ue,
        fixture_config(REPORT(7, ON_SEMI_PERSISTENT, SP_PUCCH(20, 14, 5)) "," ON_PUSCH, SP_TRIGGER(9), NULL),
        60, false);
    ue_state_prune_log(ue, 0, 60);
    ck_assert_uint_eq(fixture_released, 2);
    assert_due(ue, 91, "pusch:9");
    assert_due(ue, 94, "");
}
END_TEST

START_TEST(activations_outlast_a_restart_and_a_jump_in_time)
{
    static struct ue_state_saved saved;
    struct ue_state *ue = active_ue();
    ck_assert(ue_state_save(ue, 0, &saved));
    ue_state_reset_after_time_jump(ue);
    assert_running(ue, 0);

    ue = fixture_bare_ue(&(struct ue_state_setup){.caps.cpus_per_carrier = 4});
    struct error error;
    ck_assert(!ue_state_restore(ue, &saved, &error));
    assert_contains(error.text, "report 7 is not");
    fixture_configure(ue, fixture_config(ON_PUCCH "," ON_PUSCH, SP_TRIGGER(9), NULL), NR_SLOT_MIN, false);
    ck_assert(ue_state_restore(ue, &saved, NULL));
    assert_running(ue, 0);
    assert_running(ue, 20480);
}
END_TEST

START_TEST(a_report_stays_starved_after_the_one_that_took_its_cpu_is_released)
{
    struct ue_state *ue = fixture_ue(
        &(struct ue_state_setup){.caps.cpus_per_carrier = 1},
        REPORT(7, ON_PERIODIC, SP_PUCCH(40, 10, 1)) "," REPORT(8, ON_PERIODIC, PERIODIC(40, 28, 2)), "");
    assert_ok(fixture_send_ce(ue, 10, NR_LCID_SP_REPORTS, "0001"));
    assert_ok(fixture_send_ce(ue, 50, NR_LCID_SP_REPORTS, "0000"));
    ue_state_prune_log(ue, 0, 68);
    assert_due(ue, 68, "pucch2:8?"); /* both began in slot 42 */
    assert_due(ue, 90, "");
    assert_due(ue, 108, "pucch2:8");
}
END_TEST

#define SUB(id, db) "{'reportSubConfigId-r18':" #id ",'powerOffset-r18':" #db "}"

START_TEST(the_enhanced_mac_ce_picks_sub_configurations_by_their_place)
{
    struct ue_state *ue = fixture_ue(
        NULL,
        REPORT_WITH(7, ON_PERIODIC, SP_PUCCH(20, 14, 1),
                    ",'csi-ReportSubConfigToAddModList-r18':[" SUB(1, 0) "," SUB(4, 3) "," SUB(6, 6) "]"),
        "");
    ck_assert_str_eq(fixture_send_ce(ue, 10, NR_LCID_SP_REPORTS, "0001"), "bad_value");
    struct nr_commit commit = {.slot = 10, .kind = NR_COMMIT_MAC_CE};
    struct error error;
    ck_assert_int_eq(
        ue_state_plan_reports(ue, 0, 0, 1 << 7, (uint8_t[NR_REPORT_IDS]){[7] = 0x0a}, &commit.mac_ce, &error),
        NR_RULING_BAD_VALUE);
    ck_assert_str_eq(error.text, "report 7 has no sub-configuration 3");
    ck_assert_int_eq(
        ue_state_plan_reports(ue, 0, 0, 1 << 7, (uint8_t[NR_REPORT_IDS]){[7] = 0x42}, &commit.mac_ce, NULL),
        NR_RULING_OK);
    ck_assert(commit.mac_ce.lcid == 281 && commit.mac_ce.length == 3);
    ck_assert_mem_eq(commit.mac_ce.payload, "\x00\x01\x05", 3);
    assert_ok(fixture_ruling(ue, commit));
    struct ue_state_occasion occasion;
    struct ue_state_status status;
    ck_assert_uint_eq(ue_state_occasion(ue, 0, 34, false, &occasion), 1);
    ck_assert(occasion.due.reports[0].sub_mask == 0x42 && occasion.due.channels[0].part1_bits == 14);
    struct csi_state_reader reader;
    struct csi_state_report mapped = *occasion.due.reports[0].setting;
    mapped.map = 3;
    reader = *ue_state_reader(ue);
    ck_assert_uint_eq(nr_sized_report(&reader, &mapped, 0x42).map, 3);
    ue_state_status(ue, 0, 22, &status);
    ck_assert(status.busy[2] == 0 && status.busy[3] == 2);
}
END_TEST

START_TEST(the_planner_builds_activations_from_ids)
{
    struct ue_state *ue = fixture_ue(NULL, ON_PUCCH "," ON_PUSCH, SP_TRIGGER(9));
    struct nr_mac_ce ce;
    ck_assert_int_eq(ue_state_plan_sets(ue, 0, 0, 3, NR_NO_ID, (uint8_t[]){42}, 1, &ce, NULL), NR_RULING_OK);
    ck_assert_mem_eq(ce.payload, "\x80\x03\x2a", 3);
    ck_assert_int_eq(ue_state_plan_reports(ue, 0, 0, 1 << 9, NULL, &ce, NULL), NR_RULING_NOT_SEMI_PERSISTENT);
    struct nr_dci dci = fixture_dci(3, false, 0);
    ck_assert_int_eq(ue_state_plan_sp_dci(ue, 0, 9, 0, false, &dci, NULL), NR_RULING_OK);
    ck_assert(dci.csi_request == 0 && dci.sp.mcs == 31 && dci.sp.fdra == 0xffff);
}
END_TEST

/* With BWPs 1 to 4, the field's 00 is BWP 1 (TS 38.212 Table 7.3.1.1.2-1). */
START_TEST(a_refused_activation_names_its_cause)
{
    struct ue_state *ue =
        fixture_ue(&(struct ue_state_setup){.cells = &(struct ue_state_cell){.four_bwps = true}},
                   ON_PUCCH "," ON_PUSCH, SP_TRIGGER(9));
    struct nr_mac_ce ce;
    struct error error;
    const uint8_t tci[] = {1, 2};
    ck_assert_int_eq(ue_state_plan_reports(ue, 0, 4, 0, NULL, &ce, &error), NR_RULING_OK);
    ck_assert_mem_eq(ce.payload, "\x03\x00", 2);
    ck_assert_int_eq(ue_state_plan_reports(ue, 0, 0, 0, NULL, &ce, &error), NR_RULING_BAD_VALUE);
    assert_contains(error.text, "names BWPs 1 to 4, and not BWP 0");
    ck_assert_int_eq(ue_state_plan_sets(ue, 0, 0, 3, NR_NO_ID, tci, 1, &ce, &error), NR_RULING_BAD_VALUE);
    assert_contains(error.text, "and not BWP 0");
    ck_assert_int_eq(ue_state_plan_sets(ue, 0, 0, 3, 5, tci, 1, &ce, &error), NR_RULING_NOT_SEMI_PERSISTENT);
    assert_contains(error.text, "CSI-IM set 5");
    ck_assert_int_eq(ue_state_plan_sets(ue, 0, 0, 3, NR_NO_ID, tci, 2, &ce, &error), NR_RULING_WRONG_LENGTH);
    assert_contains(error.text, "2 TCI states");
    struct nr_dci dci = fixture_dci(0, false, 0);
    ck_assert_int_eq(ue_state_plan_sp_dci(ue, 0, 8, 0, true, &dci, &error), NR_RULING_NO_STATE);
    assert_contains(error.text, "names report 8");
    dci.format = NR_DCI_0_3;
    ck_assert_int_eq(ue_state_plan_sp_dci(ue, 0, 9, 0, true, &dci, &error), NR_RULING_BAD_VALUE);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, reports_run_from_their_activation_to_their_release);
    tcase_add_test(tests, a_dci_that_meets_a_silent_ue_is_flagged_and_tracked);
    tcase_add_test(tests, a_dci_against_the_tdd_pattern_gets_every_flag_that_applies);
    tcase_add_loop_test(tests, a_dci_for_a_state_that_a_pending_configuration_changes_is_flagged, 0, 4);
    tcase_add_test(tests, a_bwp_switch_suspends_pucch_and_ends_pusch_but_deactivation_ends_all);
    tcase_add_test(tests, a_reconfiguration_ends_only_what_it_changes);
    tcase_add_test(tests, activations_outlast_a_restart_and_a_jump_in_time);
    tcase_add_test(tests, a_report_stays_starved_after_the_one_that_took_its_cpu_is_released);
    tcase_add_test(tests, the_enhanced_mac_ce_picks_sub_configurations_by_their_place);
    tcase_add_test(tests, a_refused_activation_names_its_cause);
    tcase_add_test(tests, the_planner_builds_activations_from_ids);
}
