/* Which CSI-RS and CSI-IM a cell must transmit. */
#include <stdio.h>

#include "core/core_fixture.h"
#include "core/examples.h"

#define MOVED(symbol, offset)                                                                                \
    "{" RESOURCES(RESOURCE(0, MAPPING("'row4': '20'", "p4", "fd-CDM2", "one", symbol), EVERY(20, offset))) "}"

static const struct core_signal *signals;

static size_t signals_in(int64_t slot)
{
    size_t count;
    assert_ok(core_signals(core_fixture.core, fixture_time(CELL, slot), CORE_SIGNALS_OF_CELL, 0, &signals,
                           &count, &core_fixture.error));
    return count;
}

static void start(void)
{
    fixture_start(0);
}

START_TEST(a_hundred_ues_that_share_a_csi_rs_give_one_transmission_per_occasion)
{
    for (uint32_t ue = 1; ue <= 100; ue++)
        fixture_add(ue, ue, "@4-port.json");
    for (int64_t slot = 1; slot < 100; slot++) {
        ck_assert_uint_eq(signals_in(slot), slot % 20 == 10 ? 2 : 0);
        if (slot % 20 == 10)
            ck_assert_int_eq(signals[0].pdu.signal.zero_power + signals[1].pdu.signal.zero_power, 1);
        fixture_run_to(slot);
    }
    for (uint32_t ue = 1; ue < 100; ue++)
        assert_ok(core_remove_ue(core_fixture.core, ue, &core_fixture.error));
    ck_assert_uint_eq(signals_in(110), 2);
    assert_ok(core_remove_ue(core_fixture.core, 100, &core_fixture.error));
    ck_assert_uint_eq(signals_in(110), 0);
}
END_TEST

START_TEST(both_resources_are_sent_while_a_move_is_pending)
{
    fixture_add(1, 1, "@4-port.json");
    fixture_change(1, MOVED(13, 5), true);
    fixture_run_to(100);
    ck_assert(signals_in(105) == 1 && signals_in(110) == 2);
    fixture_commit(1, 120, (struct nr_commit){.kind = NR_COMMIT_CONFIRM});
    ck_assert(signals_in(110) == 2 && signals_in(125) == 1 && signals_in(130) == 1);
    fixture_run_to(300);
    ck_assert(signals_in(305) == 1 && signals_in(310) == 1);
}
END_TEST

/* The first time that a cell hears of is then later than its first slot. */
START_TEST(a_change_dated_before_the_cells_first_slot_waits_for_its_own)
{
    struct core_cell_setup cell = fixture_cell(CELL);
    assert_ok(core_remove_cell(core_fixture.core, CELL, &core_fixture.error));
    fixture_set_cell(&cell);
    fixture_add(1, 1, "@4-port.json");
    fixture_commit(1, 200,
                   (struct nr_commit){.kind = NR_COMMIT_SILENCE, .silence = {NR_SILENCE_GAP, .slots = 1}});
    struct core_configuration moved = {.rrc = fixture_rrc(MOVED(13, 5))};
    struct core_ue_change change = {.id = 1,
                                    .mode = CORE_CHANGE,
                                    .configurations = &moved,
                                    .configuration_count = 1,
                                    .has_from = true,
                                    .from = fixture_time(CELL, 120)};
    assert_ok(core_change_ue(core_fixture.core, &change, NULL, &core_fixture.error));
    fixture_run_to(100);
    ck_assert(signals_in(105) == 0 && signals_in(110) == 2 && signals_in(125) == 1 && signals_in(130) == 1);
    fixture_run_to(300);
    ck_assert(signals_in(305) == 1 && signals_in(310) == 1);
}
END_TEST

START_TEST(a_resource_that_spoils_another_ues_is_warned_of)
{
    fixture_add(1, 1, "@4-port.json");
    fixture_change(1, MOVED(13, 10), false); /* another scrambling, on what only it used */
    fixture_run_to(2);
    ck_assert_str_eq(core_fixture.warnings, "");
    fixture_add(2, 2, "@4-port.json");
    assert_contains(core_fixture.warnings, "of another UE, first in slot 10, symbol 13");
}
END_TEST

START_TEST(more_distinct_resources_than_the_registry_holds_are_all_sent)
{
    for (uint32_t ue = 1; ue <= 100; ue++) {
        char delta[1024];
        snprintf(delta, sizeof delta,
                 "{" RESOURCES("{'nzp-CSI-RS-ResourceId': 0, 'resourceMapping': {" PORTS4
                               ", " BAND(0, 276) "}, 'powerControlOffset': 0, 'scramblingID': %u}") "}",
                 ue);
        fixture_add(ue, ue, "@4-port.json");
        fixture_change(ue, delta, false);
    }
    fixture_run_to(100);
    ck_assert_uint_lt(core_fixture.limits.signals, 100);
    ck_assert_uint_eq(signals_in(110), 101);
}
END_TEST

START_TEST(a_triggered_resource_is_sent_once_and_need_not_be_avoided)
{
    fixture_add(1, 1, "@triggered.json");
    fixture_commit(1, 4,
                   (struct nr_commit){.kind = NR_COMMIT_MAC_CE, .mac_ce = {NR_LCID_SUBSELECTION, 2, {0, 1}}});
    struct nr_commit dci = {
        .kind = NR_COMMIT_DCI,
        .dci = {.csi_request = 1, .ul_sch = true, .pusch_count = 1, .pusch = {{9, 0, 14}}}};
    ck_assert_int_eq(fixture_commit(1, 20, dci).ruling, NR_RULING_OK);
    size_t sent = 0, avoided = 0;
    for (int64_t slot = 1; slot < 400; slot++) {
        size_t count;
        sent += signals_in(slot);
        assert_ok(core_signals(core_fixture.core, fixture_time(CELL, slot), CORE_SIGNALS_TO_AVOID, 1,
                               &signals, &count, &core_fixture.error));
        avoided += count;
        fixture_run_to(slot);
    }
    ck_assert_uint_eq(sent, 2);
    ck_assert_uint_eq(avoided, 1); /* the CSI-IM */
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, fixture_stop);
    tcase_add_test(tests, a_hundred_ues_that_share_a_csi_rs_give_one_transmission_per_occasion);
    tcase_add_test(tests, both_resources_are_sent_while_a_move_is_pending);
    tcase_add_test(tests, a_change_dated_before_the_cells_first_slot_waits_for_its_own);
    tcase_add_test(tests, a_resource_that_spoils_another_ues_is_warned_of);
    tcase_add_test(tests, more_distinct_resources_than_the_registry_holds_are_all_sent);
    tcase_add_test(tests, a_triggered_resource_is_sent_once_and_need_not_be_avoided);
}
