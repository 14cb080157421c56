/* Cells and UEs come, change and go while reports are under way. */
#include <stdio.h>

#include "base/random.h"
#include "core/core_fixture.h"
#include "core/examples.h"
#include "core/model/ue.h"
#include "core/publish/csi_state.h"

enum {
    UE = 1,
    RNTI = 0x4601,
    SCELL = 8
};

#define NINE_BITS_CQI7                                                                                       \
    "011"                                                                                                    \
    "10"                                                                                                     \
    "0111"

static void start(void)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
}

START_TEST(bits_are_decoded_with_the_layout_of_their_grant)
{
    fixture_run_to(20);
    fixture_change(UE, ONLY_RANK_1, false);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.rank, 4);
    ck_assert_uint_eq(fixture_due(39).occasions[0].bits, 9);
    fixture_run_to(38 + core_fixture.settings.window_slots);
    ck_assert_int_eq(fixture_decision(UE, CELL).pmi[3].flags, 0); /* that codebook is gone */
}
END_TEST

/* Each change comes before the window of the last has passed. A UE holds at most 128 configurations. */
START_TEST(a_ue_can_be_reconfigured_in_every_slot)
{
    for (int slot = 1; slot <= 400; slot++) {
        fixture_run_to(slot);
        ck_assert_msg(fixture_try_change(UE, (struct core_configuration){.rrc = fixture_rrc(ONLY_RANK_1)}) ==
                          CORE_OK,
                      "slot %d: %s", slot, core_fixture.error.text);
    }
    ck_assert_uint_eq(fixture_due(439).occasions[0].bits, 9);
}
END_TEST

START_TEST(the_next_owner_of_an_rnti_never_gets_the_last_ones_bits)
{
    fixture_run_to(5);
    assert_ok(core_remove_ue(core_fixture.core, UE, &core_fixture.error));
    fixture_add(2, RNTI, "@4-port.json");
    fixture_run_to(19);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));
    fixture_run_to(30);
    assert_contains(core_fixture.notice, "has just changed its owner");
    ck_assert_int_eq(fixture_decision(2, CELL).ready.state, ADAPT_NO_CSI);
    fixture_run_to(39);
    fixture_send(fixture_uci(RNTI, 39, RANK1_CQI9));
    ck_assert_int_eq(fixture_decision(2, CELL).ready.cqi[0], 9);
}
END_TEST

START_TEST(while_a_configuration_is_pending_the_length_says_which_layout_came)
{
    fixture_change(UE, ONLY_RANK_1, true);
    struct fixture_due due = fixture_due(19);
    ck_assert_uint_eq(due.count, 2);
    ck_assert(due.occasions[0].variant == NR_VARIANT_OLD && due.occasions[0].bits == 11);
    ck_assert(due.occasions[1].variant == NR_VARIANT_NEW && due.occasions[1].bits == 9);
    fixture_run_to(19);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 12);
    fixture_run_to(39);
    fixture_send(fixture_uci(RNTI, 39, NINE_BITS_CQI7));
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 7);

    ck_assert_int_eq(fixture_try_change(UE, (struct core_configuration){.base = CORE_BASE_NOTHING}),
                     CORE_CONFLICT);
    ck_assert(
        fixture_commit(UE, 40, (struct nr_commit){.kind = _i ? NR_COMMIT_ABORT : NR_COMMIT_CONFIRM}).durable);
    due = fixture_due(59);
    ck_assert_uint_eq(due.count, 1);
    ck_assert_uint_eq(due.occasions[0].bits, _i ? 11 : 9);
}
END_TEST

START_TEST(a_report_that_fits_both_layouts_waits_for_a_commit_and_else_changes_nothing)
{
    const char *ri_2 = "10"
                       "0"
                       "101"
                       "1"
                       "1100"; /* rank 3 in the old, rank 4 in the new */
    fixture_change(UE, RANKS_1_2_4, true);
    fixture_run_to(19);
    fixture_send(fixture_uci(RNTI, 19, ri_2));
    fixture_run_to(39);
    ck_assert_uint_eq(fixture_count(CORE_UCI_AMBIGUOUS), 1);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.state, ADAPT_NO_CSI);

    struct core_uci hinted = fixture_uci(RNTI, 39, ri_2);
    hinted.source.variant = NR_VARIANT_OLD;
    fixture_send(hinted);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.reported_rank, 3);

    fixture_run_to(59);
    fixture_send(fixture_uci(RNTI, 59, ri_2));
    fixture_commit(UE, 45, (struct nr_commit){.kind = NR_COMMIT_CONFIRM});
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.reported_rank, 4);
}
END_TEST

START_TEST(a_configuration_is_copied_and_released)
{
    fixture_add(2, RNTI + 1, NULL);
    ck_assert_uint_eq(fixture_due(19).count, 1);
    assert_ok(fixture_try_change(
        2,
        (struct core_configuration){.base = CORE_BASE_COPY, .copy_ue = UE, .rrc = fixture_rrc(ONLY_RANK_1)}));
    assert_ok(fixture_try_change(UE, (struct core_configuration){.base = CORE_BASE_NOTHING}));
    struct fixture_due due = fixture_due(19);
    ck_assert(due.count == 1 && due.occasions[0].ue == 2 && due.occasions[0].bits == 9);
    ck_assert_int_eq(
        fixture_try_change(2, (struct core_configuration){.base = CORE_BASE_COPY, .copy_ue = UE}),
        CORE_NOT_FOUND);
    assert_contains(core_fixture.error.text, "UE 1 has no configuration");
}
END_TEST

START_TEST(a_refused_change_leaves_everything_as_it_was)
{
    struct core_cell_setup second = fixture_cell(SCELL);
    fixture_set_cell(&second);
    struct core_serving cells[] = {{.cell_id = CELL},
                                   {.cell_id = SCELL, .state = {.cell = 1, .pdcch_cell = 1}}};
    struct core_ue_setup setup = {.rnti = 0x5000, .cells = cells, .cell_count = 2};
    struct core_configuration configurations[] = {{.rrc = fixture_rrc(ONLY_RANK_1)},
                                                  {.serving_cell = 1, .rrc = fixture_rrc(ONLY_RANK_1)}};
    struct core_ue_change change = {.id = UE,
                                    .mode = CORE_CHANGE,
                                    .setup = &setup,
                                    .configurations = configurations,
                                    .configuration_count = 2};
    ck_assert_int_eq(core_change_ue(core_fixture.core, &change, NULL, &core_fixture.error), CORE_INVALID);
    assert_contains(core_fixture.error.text, "UE 1: serving cell 1: report 0");

    struct shm_decision decision;
    ck_assert_int_eq(shm_read_decision(core_shm(core_fixture.core), UE, SCELL, &decision, NULL), SHM_ABSENT);
    fixture_run_to(19);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 12);
}
END_TEST

START_TEST(a_report_about_another_carrier_moves_that_cells_decision)
{
    struct core_cell_setup second = fixture_cell(SCELL);
    fixture_set_cell(&second);
    fixture_run_to(1);
    struct core_serving cells[] = {{.cell_id = CELL},
                                   {.cell_id = SCELL, .state = {.cell = 1, .pdcch_cell = 1}}};
    struct core_ue_setup setup = {.rnti = RNTI, .cells = cells, .cell_count = 2};
    struct core_configuration configurations[] = {
        {.rrc = fixture_rrc(REPORT0(IN_SLOT_19, WIDEBAND WITH_RANKS("0f") ", 'carrier': 1"))},
        {.serving_cell = 1, .base = CORE_BASE_NOTHING, .rrc = fixture_rrc("@4-port.json")}};
    struct core_ue_change change = {.id = UE,
                                    .mode = CORE_CHANGE,
                                    .setup = &setup,
                                    .configurations = configurations,
                                    .configuration_count = 2};
    assert_ok(core_change_ue(core_fixture.core, &change, NULL, &core_fixture.error));
    assert_ok(fixture_try_change(
        UE, (struct core_configuration){.serving_cell = 1,
                                        .rrc = fixture_rrc("{'csi-ReportConfigToReleaseList': [0]}")}));
    fixture_run_to(39);
    fixture_send(fixture_uci(RNTI, 39, RANK4_CQI12));
    ck_assert_int_eq(fixture_decision(UE, SCELL).ready.cqi[0], 12);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.state, ADAPT_NO_CSI);

    /* Its resources cannot go while the primary cell's report needs them. */
    ck_assert_int_eq(
        fixture_try_change(UE, (struct core_configuration){.serving_cell = 1, .base = CORE_BASE_NOTHING}),
        CORE_INVALID);
    assert_contains(core_fixture.error.text, "serving cell 0: report 0");

    struct core_effect effect;
    struct core_commit off = {
        .ue = UE, .time = fixture_time(SCELL, 45), .commit = {.kind = NR_COMMIT_CELL, .active = false}};
    assert_ok(core_commit(core_fixture.core, &off, &effect, &core_fixture.error));
    fixture_run_to(44);
    ck_assert_int_eq(fixture_decision(UE, SCELL).ready.state, ADAPT_FRESH);
    fixture_run_to(45);
    ck_assert_int_eq(fixture_decision(UE, SCELL).ready.state, ADAPT_STALE);
}
END_TEST

START_TEST(ids_rntis_and_limits_are_guarded)
{
    ck_assert_int_eq(fixture_try_add(UE, 5, NULL), CORE_EXISTS);
    ck_assert_int_eq(fixture_try_add(2, RNTI, NULL), CORE_EXISTS);
    assert_contains(core_fixture.error.text, "RNTI 0x4601 belongs to UE 1");
    ck_assert_int_eq(fixture_try_add(2, 0, NULL), CORE_INVALID);
    for (uint32_t ue = 2; ue <= core_fixture.limits.ues; ue++)
        fixture_add(ue, ue, NULL);
    ck_assert_int_eq(fixture_try_add(1000, 1000, NULL), CORE_LIMIT);

    struct core_cell_setup narrower = fixture_cell(CELL);
    narrower.bwps[0].size = 106;
    ck_assert_int_eq(core_set_cell(core_fixture.core, &narrower, NULL, &core_fixture.error), CORE_CONFLICT);
    ck_assert_int_eq(core_remove_cell(core_fixture.core, CELL, &core_fixture.error), CORE_CONFLICT);
    assert_ok(core_reset_cell(core_fixture.core, CELL, &core_fixture.error));
    ck_assert_uint_eq(core_ue_count(core_fixture.core), 0);
    ck_assert_uint_eq(fixture_due(19).count, 0);
    fixture_set_cell(&narrower);
    assert_ok(core_remove_cell(core_fixture.core, CELL, &core_fixture.error));
}
END_TEST

/* With the core nearly full of scattered RNTIs, some share a bucket of its hash table. */
START_TEST(an_rnti_is_found_whichever_others_come_and_go)
{
    enum {
        UES = 199
    };
    uint32_t rntis[UES] = {0};
    struct random random = {1};
    for (unsigned turn = 0; turn < 3000; turn++) {
        uint32_t i = random_below(&random, UES), rnti = RNTI + 1 + random_below(&random, 40000);
        if (rntis[i])
            assert_ok(core_remove_ue(core_fixture.core, 100 + i, &core_fixture.error));
        rntis[i] = 0;
        bool taken = false;
        for (uint32_t other = 0; other < UES; other++)
            taken |= rntis[other] == rnti;
        ck_assert_int_eq(fixture_try_add(100 + i, rnti, NULL), taken ? CORE_EXISTS : CORE_OK);
        rntis[i] = taken ? 0 : rnti;
        for (uint32_t other = 0; turn % 50 == 0 && other < UES; other++) {
            if (!rntis[other])
                continue;
            char owner[32];
            snprintf(owner, sizeof owner, "belongs to UE %u", 100 + other);
            struct core_serving serving = {.cell_id = CELL};
            struct core_ue_setup setup = {.rnti = rntis[other], .cells = &serving, .cell_count = 1};
            struct core_ue_change change = {.id = UE, .mode = CORE_CHANGE, .setup = &setup};
            ck_assert_int_eq(core_change_ue(core_fixture.core, &change, NULL, &core_fixture.error),
                             CORE_EXISTS);
            assert_contains(core_fixture.error.text, owner);
        }
    }
}
END_TEST

START_TEST(slots_that_have_stood_empty_take_reports_again)
{
    assert_ok(core_remove_ue(core_fixture.core, UE, &core_fixture.error));
    fixture_run_to(700);
    fixture_add(2, 2, "@4-port.json");
    for (int64_t slot = 799; slot < 1200; slot += 20) {
        fixture_run_to(slot);
        fixture_send(fixture_uci(2, slot, RANK1_CQI9));
    }
    ck_assert_uint_eq(fixture_count(CORE_UCI_DECODED), 21);
}
END_TEST

START_TEST(a_csi_state_that_finds_the_shared_memory_full_is_withdrawn_and_counted)
{
    fixture_stop();
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
    ck_assert_uint_eq(fixture_due(19).count, 1);
    struct core *core = core_fixture.core;
    struct heap *heap = &core->shm.heap;
    heap->used = heap->granules;
    memset(heap->free, 0, sizeof heap->free);

    /* A jump in time publishes each UE's state anew, and cannot be refused. */
    assert_ok(core_slot(core, fixture_time(CELL, 5), true, &core_fixture.error));
    ck_assert_ptr_null(core_published_csi_state(core, core_find_ue(core, UE, NULL)).data);
    ck_assert_uint_eq(fixture_count(CORE_OCCASIONS_DROPPED), 1);
    ck_assert_uint_eq(core_fixture.notices[CORE_NOTICE_MISSED], 1);
    ck_assert_int_eq(fixture_try_add(UE + 1, RNTI + 1, "@4-port.json"), CORE_LIMIT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, fixture_stop);
    tcase_add_test(tests, bits_are_decoded_with_the_layout_of_their_grant);
    tcase_add_test(tests, a_ue_can_be_reconfigured_in_every_slot);
    tcase_add_test(tests, the_next_owner_of_an_rnti_never_gets_the_last_ones_bits);
    tcase_add_loop_test(tests, while_a_configuration_is_pending_the_length_says_which_layout_came, 0, 2);
    tcase_add_test(tests, a_report_that_fits_both_layouts_waits_for_a_commit_and_else_changes_nothing);
    tcase_add_test(tests, a_configuration_is_copied_and_released);
    tcase_add_test(tests, a_refused_change_leaves_everything_as_it_was);
    tcase_add_test(tests, a_report_about_another_carrier_moves_that_cells_decision);
    tcase_add_test(tests, ids_rntis_and_limits_are_guarded);
    tcase_add_test(tests, slots_that_have_stood_empty_take_reports_again);
    tcase_add_test(tests, an_rnti_is_found_whichever_others_come_and_go);
    tcase_add_test(tests, a_csi_state_that_finds_the_shared_memory_full_is_withdrawn_and_counted);
}
