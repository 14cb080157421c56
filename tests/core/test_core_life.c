/* Cells and UEs come, change and go while reports are under way. */
#include <stdio.h>

#include "core/examples.h"
#include "core/rig.h"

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
    rig_start(0);
    rig_add(UE, RNTI, "@4-port.json");
}

START_TEST(bits_are_decoded_with_the_layout_of_their_grant)
{
    rig_run_to(20);
    rig_change(UE, ONLY_RANK_1, false);
    rig_send(rig_uci(RNTI, 19, RANK4_CQI12));
    ck_assert_int_eq(rig_decision(UE, CELL).ready.rank, 4);
    ck_assert_uint_eq(rig_due(39).occasions[0].bits, 9);
    rig_run_to(38 + rig.settings.window_slots);
    ck_assert_int_eq(rig_decision(UE, CELL).pmi[3].flags, 0); /* that codebook is gone */
}
END_TEST

START_TEST(the_next_owner_of_an_rnti_never_gets_the_last_ones_bits)
{
    rig_run_to(5);
    assert_ok(core_remove_ue(rig.core, UE, &rig.error));
    rig_add(2, RNTI, "@4-port.json");
    rig_run_to(19);
    rig_send(rig_uci(RNTI, 19, RANK4_CQI12));
    rig_run_to(30);
    assert_contains(rig.notice, "has just changed its owner");
    ck_assert_int_eq(rig_decision(2, CELL).ready.state, ADAPT_NO_CSI);
    rig_run_to(39);
    rig_send(rig_uci(RNTI, 39, RANK1_CQI9));
    ck_assert_int_eq(rig_decision(2, CELL).ready.cqi[0], 9);
}
END_TEST

START_TEST(while_a_configuration_is_pending_the_length_says_which_layout_came)
{
    rig_change(UE, ONLY_RANK_1, true);
    struct rig_due due = rig_due(19);
    ck_assert_uint_eq(due.count, 2);
    ck_assert(due.occasions[0].variant == CORE_OLD && due.occasions[0].bits == 11);
    ck_assert(due.occasions[1].variant == CORE_NEW && due.occasions[1].bits == 9);
    rig_run_to(19);
    rig_send(rig_uci(RNTI, 19, RANK4_CQI12));
    ck_assert_int_eq(rig_decision(UE, CELL).ready.cqi[0], 12);
    rig_run_to(39);
    rig_send(rig_uci(RNTI, 39, NINE_BITS_CQI7));
    ck_assert_int_eq(rig_decision(UE, CELL).ready.cqi[0], 7);

    ck_assert_int_eq(rig_try_change(UE, (struct core_configuration){.base = CORE_BASE_NOTHING}),
                     CORE_CONFLICT);
    ck_assert(
        rig_commit(UE, 40, (struct nr_commit){.kind = _i ? NR_COMMIT_ABORT : NR_COMMIT_CONFIRM}).durable);
    due = rig_due(59);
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
    rig_change(UE, RANKS_1_2_4, true);
    rig_run_to(19);
    rig_send(rig_uci(RNTI, 19, ri_2));
    rig_run_to(39);
    ck_assert_uint_eq(rig_count(CORE_UCI_AMBIGUOUS), 1);
    ck_assert_int_eq(rig_decision(UE, CELL).ready.state, ADAPT_NO_CSI);

    struct core_uci hinted = rig_uci(RNTI, 39, ri_2);
    hinted.source.variant = CORE_OLD;
    rig_send(hinted);
    ck_assert_int_eq(rig_decision(UE, CELL).ready.reported_rank, 3);

    rig_run_to(59);
    rig_send(rig_uci(RNTI, 59, ri_2));
    rig_commit(UE, 45, (struct nr_commit){.kind = NR_COMMIT_CONFIRM});
    ck_assert_int_eq(rig_decision(UE, CELL).ready.reported_rank, 4);
}
END_TEST

START_TEST(a_configuration_is_copied_and_released)
{
    rig_add(2, RNTI + 1, NULL);
    ck_assert_uint_eq(rig_due(19).count, 1);
    assert_ok(rig_try_change(
        2, (struct core_configuration){.base = CORE_BASE_COPY, .copy_ue = UE, .rrc = rig_rrc(ONLY_RANK_1)}));
    assert_ok(rig_try_change(UE, (struct core_configuration){.base = CORE_BASE_NOTHING}));
    struct rig_due due = rig_due(19);
    ck_assert(due.count == 1 && due.occasions[0].ue == 2 && due.occasions[0].bits == 9);
    ck_assert_int_eq(rig_try_change(2, (struct core_configuration){.base = CORE_BASE_COPY, .copy_ue = UE}),
                     CORE_NOT_FOUND);
    assert_contains(rig.error.text, "UE 1 has no configuration");
}
END_TEST

START_TEST(a_refused_change_leaves_everything_as_it_was)
{
    struct core_cell_setup second = rig_cell(SCELL);
    rig_set_cell(&second);
    struct core_serving cells[] = {{.cell_id = CELL},
                                   {.cell_id = SCELL, .track = {.cell = 1, .pdcch_cell = 1}}};
    struct core_ue_setup setup = {.rnti = 0x5000, .cells = cells, .cell_count = 2};
    struct core_configuration configurations[] = {{.rrc = rig_rrc(ONLY_RANK_1)},
                                                  {.index = 1, .rrc = rig_rrc(ONLY_RANK_1)}};
    struct core_ue_change change = {.id = UE,
                                    .mode = CORE_CHANGE,
                                    .setup = &setup,
                                    .configurations = configurations,
                                    .configuration_count = 2};
    ck_assert_int_eq(core_change_ue(rig.core, &change, NULL, &rig.error), CORE_INVALID);
    assert_contains(rig.error.text, "UE 1: serving cell 1: report 0");

    struct table_decision decision;
    ck_assert_int_eq(table_read_decision(core_table(rig.core), UE, SCELL, &decision, NULL), TABLE_ABSENT);
    rig_run_to(19);
    rig_send(rig_uci(RNTI, 19, RANK4_CQI12));
    ck_assert_int_eq(rig_decision(UE, CELL).ready.cqi[0], 12);
}
END_TEST

START_TEST(a_report_about_another_carrier_moves_that_cells_decision)
{
    struct core_cell_setup second = rig_cell(SCELL);
    rig_set_cell(&second);
    rig_run_to(1);
    struct core_serving cells[] = {{.cell_id = CELL},
                                   {.cell_id = SCELL, .track = {.cell = 1, .pdcch_cell = 1}}};
    struct core_ue_setup setup = {.rnti = RNTI, .cells = cells, .cell_count = 2};
    struct core_configuration configurations[] = {
        {.rrc = rig_rrc(REPORT0(IN_SLOT_19, WIDEBAND WITH_RANKS("0f") ", 'carrier': 1"))},
        {.index = 1, .base = CORE_BASE_NOTHING, .rrc = rig_rrc("@4-port.json")}};
    struct core_ue_change change = {.id = UE,
                                    .mode = CORE_CHANGE,
                                    .setup = &setup,
                                    .configurations = configurations,
                                    .configuration_count = 2};
    assert_ok(core_change_ue(rig.core, &change, NULL, &rig.error));
    assert_ok(rig_try_change(UE, (struct core_configuration){
                                     .index = 1, .rrc = rig_rrc("{'csi-ReportConfigToReleaseList': [0]}")}));
    rig_run_to(39);
    rig_send(rig_uci(RNTI, 39, RANK4_CQI12));
    ck_assert_int_eq(rig_decision(UE, SCELL).ready.cqi[0], 12);
    ck_assert_int_eq(rig_decision(UE, CELL).ready.state, ADAPT_NO_CSI);

    /* Its resources cannot go while the primary cell's report needs them. */
    ck_assert_int_eq(rig_try_change(UE, (struct core_configuration){.index = 1, .base = CORE_BASE_NOTHING}),
                     CORE_INVALID);
    assert_contains(rig.error.text, "serving cell 0: report 0");

    struct core_effect effect;
    struct core_commit off = {
        .ue = UE, .time = rig_time(SCELL, 45), .commit = {.kind = NR_COMMIT_CELL, .active = false}};
    assert_ok(core_commit(rig.core, &off, &effect, &rig.error));
    rig_run_to(44);
    ck_assert_int_eq(rig_decision(UE, SCELL).ready.state, ADAPT_FRESH);
    rig_run_to(45);
    ck_assert_int_eq(rig_decision(UE, SCELL).ready.state, ADAPT_STALE);
}
END_TEST

START_TEST(ids_rntis_and_limits_are_guarded)
{
    ck_assert_int_eq(rig_try_add(UE, 5, NULL), CORE_EXISTS);
    ck_assert_int_eq(rig_try_add(2, RNTI, NULL), CORE_EXISTS);
    assert_contains(rig.error.text, "RNTI 0x4601 belongs to UE 1");
    ck_assert_int_eq(rig_try_add(2, 0, NULL), CORE_INVALID);
    for (uint32_t ue = 2; ue <= rig.limits.ues; ue++)
        rig_add(ue, ue, NULL);
    ck_assert_int_eq(rig_try_add(1000, 1000, NULL), CORE_LIMIT);

    struct core_cell_setup narrower = rig_cell(CELL);
    narrower.bwps[0].size = 106;
    ck_assert_int_eq(core_set_cell(rig.core, &narrower, NULL, &rig.error), CORE_CONFLICT);
    ck_assert_int_eq(core_remove_cell(rig.core, CELL, &rig.error), CORE_CONFLICT);
    assert_ok(core_reset_cell(rig.core, CELL, &rig.error));
    ck_assert_uint_eq(core_ue_count(rig.core), 0);
    ck_assert_uint_eq(rig_due(19).count, 0);
    rig_set_cell(&narrower);
    assert_ok(core_remove_cell(rig.core, CELL, &rig.error));
}
END_TEST

/* With the core nearly full of scattered RNTIs, some share a place in its hash table. */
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
            assert_ok(core_remove_ue(rig.core, 100 + i, &rig.error));
        rntis[i] = 0;
        bool taken = false;
        for (uint32_t other = 0; other < UES; other++)
            taken |= rntis[other] == rnti;
        ck_assert_int_eq(rig_try_add(100 + i, rnti, NULL), taken ? CORE_EXISTS : CORE_OK);
        rntis[i] = taken ? 0 : rnti;
        for (uint32_t other = 0; turn % 50 == 0 && other < UES; other++) {
            if (!rntis[other])
                continue;
            char owner[32];
            snprintf(owner, sizeof owner, "belongs to UE %u", 100 + other);
            struct core_serving serving = {.cell_id = CELL};
            struct core_ue_setup setup = {.rnti = rntis[other], .cells = &serving, .cell_count = 1};
            struct core_ue_change change = {.id = UE, .mode = CORE_CHANGE, .setup = &setup};
            ck_assert_int_eq(core_change_ue(rig.core, &change, NULL, &rig.error), CORE_EXISTS);
            assert_contains(rig.error.text, owner);
        }
    }
}
END_TEST

START_TEST(slots_that_have_stood_empty_take_reports_again)
{
    assert_ok(core_remove_ue(rig.core, UE, &rig.error));
    rig_run_to(700);
    rig_add(2, 2, "@4-port.json");
    for (int64_t slot = 799; slot < 1200; slot += 20) {
        rig_run_to(slot);
        rig_send(rig_uci(2, slot, RANK1_CQI9));
    }
    ck_assert_uint_eq(rig_count(CORE_UCI_DECODED), 21);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, rig_stop);
    tcase_add_test(tests, bits_are_decoded_with_the_layout_of_their_grant);
    tcase_add_test(tests, the_next_owner_of_an_rnti_never_gets_the_last_ones_bits);
    tcase_add_loop_test(tests, while_a_configuration_is_pending_the_length_says_which_layout_came, 0, 2);
    tcase_add_test(tests, a_report_that_fits_both_layouts_waits_for_a_commit_and_else_changes_nothing);
    tcase_add_test(tests, a_configuration_is_copied_and_released);
    tcase_add_test(tests, a_refused_change_leaves_everything_as_it_was);
    tcase_add_test(tests, a_report_about_another_carrier_moves_that_cells_decision);
    tcase_add_test(tests, ids_rntis_and_limits_are_guarded);
    tcase_add_test(tests, slots_that_have_stood_empty_take_reports_again);
    tcase_add_test(tests, an_rnti_is_found_whichever_others_come_and_go);
}
