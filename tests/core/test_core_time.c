/* The SFN wraps, slots are skipped, sources restart, and commits come early or late. */
#include "core/core_fixture.h"
#include "core/examples.h"
#include "support/allocations.h"

enum {
    UE = 1,
    RNTI = 0x4601,
    WRAP = 1024 * 20
};

static void skip_to(int64_t slot, bool restart)
{
    assert_ok(core_slot(core_fixture.core, fixture_time(CELL, slot), restart, &core_fixture.error));
    core_fixture.now = slot;
}

static enum adapt_state state_now(void)
{
    struct core_cell_status cell;
    assert_ok(core_cell_status(core_fixture.core, CELL, &cell, &core_fixture.error));
    struct shm_decision decision = fixture_decision(UE, CELL);
    return adapt_state_at(&decision.estimate, cell.now);
}

START_TEST(occasions_and_ages_hold_across_the_wrap_and_skipped_slots)
{
    fixture_start(WRAP - 40);
    fixture_add(UE, RNTI, "@4-port.json");
    fixture_run_to(WRAP - 25);
    skip_to(WRAP + 2, false);
    fixture_send(fixture_uci(RNTI, WRAP - 1, RANK4_CQI12));
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 12);
    ck_assert_uint_eq(fixture_count(CORE_SLOTS_SKIPPED), 26);
    ck_assert_uint_eq(fixture_due(WRAP + 19).count, 1);

    /* It was measured 9 slots before the wrap, and is fresh for 100 ms. */
    skip_to(WRAP + 190, false);
    ck_assert_int_eq(state_now(), ADAPT_FRESH);
    skip_to(WRAP + 191, false);
    ck_assert_int_eq(state_now(), ADAPT_STALE);
    ck_assert_uint_eq(core_fixture.notices[CORE_NOTICE_EPOCH], 0);
}
END_TEST

START_TEST(a_jump_in_time_begins_an_epoch_in_which_reports_go_on)
{
    fixture_start(4000);
    fixture_add(UE, RNTI, "@4-port.json");
    fixture_run_to(4039);
    fixture_send(fixture_uci(RNTI, 4039, RANK4_CQI12));
    ck_assert_int_eq(core_slot(core_fixture.core, fixture_time(CELL, 4037), false, &core_fixture.error),
                     CORE_CONFLICT);
    ck_assert_int_eq(
        core_slot(core_fixture.core, (struct core_time){CELL, 0, 20}, false, &core_fixture.error),
        CORE_INVALID);
    ck_assert_int_eq(state_now(), ADAPT_FRESH);

    int64_t slot = _i ? 4040 : 100;
    skip_to(slot, _i);
    ck_assert_uint_eq(core_fixture.notices[CORE_NOTICE_EPOCH], 1);
    ck_assert_int_eq(state_now(), ADAPT_STALE);
    fixture_run_to(slot + 19);
    fixture_send(fixture_uci(RNTI, slot + 19, RANK1_CQI9));
    ck_assert_int_eq(state_now(), ADAPT_FRESH);
}
END_TEST

START_TEST(a_bwp_switch_makes_csi_stale_in_its_slot)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    fixture_run_to(19);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));
    fixture_commit(UE, 41, (struct nr_commit){.kind = NR_COMMIT_BWP, .bwp = {1, NR_NO_ID}});
    fixture_run_to(40);
    ck_assert_int_eq(state_now(), ADAPT_FRESH);
    fixture_run_to(41);
    ck_assert_int_eq(state_now(), ADAPT_STALE);
    fixture_send(fixture_uci(RNTI, 39, RANK1_CQI9)); /* late, and of the old BWP */
    ck_assert_int_eq(state_now(), ADAPT_STALE);
    ck_assert_uint_eq(fixture_count(CORE_REPORTS_SET_ASIDE), 1);
    ck_assert_uint_eq(fixture_due(59).count, 0);
}
END_TEST

START_TEST(an_occasion_on_downlink_symbols_is_warned_of_and_not_expected)
{
    fixture_start(0);
    struct core_cell_setup cell = fixture_cell(CELL);
    struct nr_tdd_pattern patterns[2] = {{.period_slots = 5, .dl_slots = 3, .ul_slots = 1, .dl_symbols = 10}};
    ck_assert(nr_cell_timing_make(&cell.timing, 1, 1, patterns, NULL));
    fixture_set_cell(&cell);
    fixture_add(UE, RNTI, "@4-port.json");
    ck_assert_str_eq(core_fixture.warnings, "");
    fixture_change(UE,
                   REPORT0("'periodic': {'reportSlotConfig': {'slots20': 15}, 'pucch-CSI-ResourceList': "
                           "[{'uplinkBandwidthPartId': 0, 'pucch-Resource': 0}]}",
                           WIDEBAND WITH_RANKS("0f")),
                   false);
    assert_contains(core_fixture.warnings, "downlink");
    fixture_run_to(200);
    ck_assert_uint_eq(fixture_count(CORE_OCCASIONS_MISSED), 0);
}
END_TEST

static struct nr_commit trigger(unsigned k2)
{
    return (struct nr_commit){
        .kind = NR_COMMIT_DCI,
        .dci = {
            .last_symbol = 1, .csi_request = 1, .ul_sch = true, .pusch_count = 1, .pusch = {{k2, 0, 14}}}};
}

#define APERIODIC_ONLY                                                                                       \
    "{" REPORTS(CSI(0, APERIODIC, 0, WITH_IM(1) WIDEBAND WITH_RANKS("0f"))) "," TRIGGERS(                    \
        STATE(ENTRY(0, 1, ", 'csi-IM-ResourcesForInterference': 1"))) "}"

static struct core_uci two_parts(int64_t slot, enum core_detection second)
{
    struct core_uci uci = fixture_uci(RNTI, slot,
                                      "11"
                                      "1100");
    uci.part2 = fixture_bits("101"
                             "1");
    uci.part2_detection = second;
    return uci;
}

START_TEST(bits_that_overtake_their_trigger_wait_for_it)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    fixture_change(UE, APERIODIC_ONLY, false);
    fixture_run_to(47);
    fixture_send(two_parts(46, CORE_CRC_PASSED));
    ck_assert_uint_eq(core_fixture.received, 0);
    ck_assert_int_eq(fixture_commit(UE, 40, trigger(6)).ruling, NR_RULING_OK);
    ck_assert_int_eq(fixture_decision(UE, CELL).pmi[3].i11, 5);
    ck_assert_uint_eq(fixture_count(CORE_PART2_WHOLE), 1);
}
END_TEST

START_TEST(without_part_2_there_are_rank_and_cqi_but_no_pmi)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    fixture_change(UE, APERIODIC_ONLY, false);
    fixture_commit(UE, 40, trigger(6));
    fixture_run_to(46);
    fixture_send(two_parts(46, CORE_CRC_FAILED));
    struct shm_decision decision = fixture_decision(UE, CELL);
    ck_assert(decision.ready.rank == 4 && decision.ready.cqi[0] == 12);
    ck_assert(decision.pmi_rank == 0 && decision.pmi[3].flags == 0);
    ck_assert_uint_eq(fixture_count(CORE_PART2_LOST), 1);
}
END_TEST

START_TEST(a_report_that_the_ue_need_not_update_is_decoded_but_not_used)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    fixture_change(UE, APERIODIC_ONLY, false);
    ck_assert_int_eq(fixture_commit(UE, 40, trigger(1)).ruling, NR_RULING_LATE);
    fixture_run_to(41);
    fixture_send(two_parts(41, CORE_CRC_PASSED));
    ck_assert_int_eq(core_fixture.decoded.csi.sub_reports[0].rank, 4);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.state, ADAPT_NO_CSI);
    ck_assert(fixture_count(CORE_REPORTS_NOT_UPDATED) == 1 && fixture_count(CORE_TRIGGERS_FLAGGED) == 1);
}
END_TEST

START_TEST(a_periodic_report_keeps_its_layout_on_a_pusch_and_a_cancelled_one_is_not_missed)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    struct nr_commit data = trigger(4);
    data.dci.csi_request = 0;
    fixture_commit(UE, 15, data);
    fixture_commit(UE, 39, (struct nr_commit){.kind = NR_COMMIT_RESTATE, .restate = {.cancelled = true}});
    fixture_run_to(19);
    struct core_uci uci = fixture_uci(RNTI, 19, RANK4_CQI12);
    uci.source.has_channel = true;
    uci.source.channel = NR_ON_PUSCH;
    fixture_send(uci);
    ck_assert_int_eq(fixture_decision(UE, CELL).pmi[3].i11, 5);
    fixture_run_to(90);
    ck_assert_uint_eq(fixture_count(CORE_OCCASIONS_MISSED), 0);
}
END_TEST

START_TEST(commits_far_ahead_make_the_log_grow_without_allocating)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    unsigned before = allocations, taken = 0;
    for (int64_t slot = 19; slot < 2000; slot += 20) {
        struct core_commit commit = {.ue = UE,
                                     .time = fixture_time(CELL, slot),
                                     .commit = {.kind = NR_COMMIT_RESTATE, .restate = {.cancelled = true}}};
        struct core_effect effect;
        taken += core_commit(core_fixture.core, &commit, &effect, NULL) == CORE_OK &&
                 effect.ruling == NR_RULING_OK;
    }
    ck_assert_uint_eq(allocations - before, 0);
    ck_assert_uint_eq(taken, 100);
    ck_assert(fixture_due(19).count == 0 && fixture_due(1999).count == 0 && fixture_due(2019).count == 1);
    fixture_change(UE, ONLY_RANK_1, false);
    ck_assert(fixture_due(1999).count == 0 && fixture_due(2019).occasions[0].bits == 9);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, fixture_stop);
    tcase_add_test(tests, occasions_and_ages_hold_across_the_wrap_and_skipped_slots);
    tcase_add_loop_test(tests, a_jump_in_time_begins_an_epoch_in_which_reports_go_on, 0, 2);
    tcase_add_test(tests, a_bwp_switch_makes_csi_stale_in_its_slot);
    tcase_add_test(tests, an_occasion_on_downlink_symbols_is_warned_of_and_not_expected);
    tcase_add_test(tests, bits_that_overtake_their_trigger_wait_for_it);
    tcase_add_test(tests, commits_far_ahead_make_the_log_grow_without_allocating);
    tcase_add_test(tests, without_part_2_there_are_rank_and_cqi_but_no_pmi);
    tcase_add_test(tests, a_report_that_the_ue_need_not_update_is_decoded_but_not_used);
    tcase_add_test(tests, a_periodic_report_keeps_its_layout_on_a_pusch_and_a_cancelled_one_is_not_missed);
}
