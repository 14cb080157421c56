#include "core/ue_state/ue_state_fixture.h"
#include "nr/rs/aperiodic_rs.h"
#include "timing/commits/commit.h"

#include <stdio.h>

#define ABOUT_CELL_1 ",'carrier':1"

/* Serving cell 0 at 15 kHz, with reports about cell 1 at 120 kHz. */
static struct ue_state *two_cells(struct ue_state_caps caps, int slot_offset, const char *reports,
                                  const char *more)
{
    struct ue_state_cell cells[] = {
        {.timing = FIXTURE_FDD_15},
        {.timing = FIXTURE_FDD_120, .cell = 1, .ca_slot_offset = (int8_t)slot_offset, .ca_offset_mu = 3}};
    struct ue_state *ue =
        fixture_bare_ue(&(struct ue_state_setup){.caps = caps, .cells = cells, .cell_count = 2});
    struct rrc_context second = rrc_context_single((struct nr_band){0, 273}, 3), first = second;
    second.cell = 1;
    struct rrc_other_cell other = {1,
                                   fixture_config(REPORT(8, ON_PERIODIC, PERIODIC(20, 9, 6)), "", &second)};
    first.mu = 0;
    first.others = &other;
    first.other_count = 1;
    fixture_configure(ue, (struct rrc_config *)other.config, 0, false);
    fixture_configure(ue, fixture_config(reports, more, &first), 0, false);
    return ue;
}

START_TEST(reports_about_another_cell_go_to_the_pucch_cell_or_a_pusch_of_its_group)
{
    struct ue_state *ue =
        two_cells((struct ue_state_caps){0}, 0, REPORT(9, ON_PERIODIC, PERIODIC(20, 9, 1)), "");
    struct ue_state_occasion occasion;
    assert_due(ue, 29, "pucch1:9,8");
    ue_state_occasion(ue, 0, 29, false, &occasion);
    ck_assert_int_eq(occasion.reports[1].status.reference_slot, 29 * 8 - 32);

    assert_ok(
        fixture_ruling(ue, (struct nr_commit){45, NR_COMMIT_DCI, 1, .dci = fixture_dci(0, true, 32 + 2)}));
    assert_due(ue, 49, "");
    ck_assert_str_eq(fixture_due_text(ue, 1, 49 * 8 + 2, false), "pusch:9,8");

    assert_ok(fixture_ruling(ue, (struct nr_commit){60 * 8, NR_COMMIT_CELL, 1, .active = false}));
    assert_due(ue, 69, "pucch1:9");
}
END_TEST

/* Four cells with 17 reports each, all for one PUCCH: 68, where an answer holds 64. */
START_TEST(reports_beyond_the_capacity_of_an_answer_are_counted)
{
    struct ue_state_cell cells[] = {{.cell = 0}, {.cell = 1}, {.cell = 2}, {.cell = 3}};
    struct ue_state *ue = fixture_bare_ue(&(struct ue_state_setup){.cells = cells, .cell_count = 4});
    static char reports[14000];
    for (int id = 0, at = 0; id < 17; id++)
        at += snprintf(reports + at, sizeof reports - (size_t)at, "%s{'reportConfigId':%d%s", id ? "," : "",
                       id, strchr(REPORT(0, ON_PERIODIC, PERIODIC(20, 19, 1)), ','));
    struct rrc_context context = rrc_context_single((struct nr_band){0, 273}, 1);
    for (; context.cell < 4; context.cell++)
        fixture_configure(ue, fixture_config(reports, "", &context), 0, false);
    struct ue_state_occasion occasion;
    ck_assert_uint_eq(ue_state_occasion(ue, 0, 59, false, &occasion), 1);
    ck_assert_uint_eq(occasion.due.report_count, 64);
    ck_assert_uint_eq(occasion.due.left_out, 4);
}
END_TEST

START_TEST(cpus_are_counted_per_carrier_and_in_all)
{
    const char *own = REPORT(9, ON_PERIODIC, PERIODIC(20, 9, 1));
    assert_due(two_cells((struct ue_state_caps){.cpus_per_carrier = 1, .cpus = 2}, 0, own, ""), 29,
               "pucch1:9,8");
    assert_due(two_cells((struct ue_state_caps){.cpus_per_carrier = 1, .cpus = 1}, 0, own, ""), 29,
               "pucch1:9,8?");
}
END_TEST

START_TEST(a_csi_rs_of_another_numerology_needs_its_gap_and_gets_a_default_beam)
{
    const char *report = REPORT_WITH(2, ON_APERIODIC, APERIODIC, ABOUT_CELL_1);
    const char *triggers = TRIGGERS(1, STATE(ENTRY(2, ",'qcl-info':[9]")));
    struct ue_state *ue = two_cells((struct ue_state_caps){0}, -3, report, triggers);
    struct nr_transmission sent[4];
    ck_assert_str_eq(fixture_send_dci(ue, 100, fixture_dci(1, true, 4)),
                     "rs_too_soon"); /* 2 + 4 symbols reach into its 4th slot */
    assert_due(ue, 104, "pusch:2?");
    ck_assert_uint_eq(ue_state_transmissions(ue, 1, 800 + 1 + 3, sent, NULL, 4), 1);
    ck_assert(sent[0].id == 2 && sent[0].qcl == NR_QCL_DEFAULT_CORESET && sent[0].tci == NR_NO_ID);
    struct nr_dci early = fixture_dci(1, true, 4);
    early.last_symbol = 3;
    ck_assert_str_eq(fixture_send_dci(ue, 110, early), "rs_before_pdcch");
}
END_TEST

/* Serving cell 0, of 30 kHz, schedules cell 1, which has the trigger state. */
static struct ue_state *scheduled_from_afar(struct ue_state_cell scheduled, unsigned mu,
                                            struct ue_state_caps caps)
{
    scheduled.cell = 1;
    struct ue_state_cell cells[] = {{.timing = FIXTURE_FDD_30}, scheduled};
    struct ue_state *ue =
        fixture_bare_ue(&(struct ue_state_setup){.caps = caps, .cells = cells, .cell_count = 2});
    struct rrc_context context = rrc_context_single((struct nr_band){0, 273}, mu);
    context.cell = 1;
    fixture_configure(ue,
                      fixture_config(REPORT(2, ON_APERIODIC, APERIODIC),
                                     TRIGGERS(1, STATE(ENTRY(2, ",'qcl-info':[9]"))), &context),
                      0, false);
    return ue;
}

static const char *trigger_cell_1(struct ue_state *ue, int64_t slot, struct nr_dci dci)
{
    return fixture_ruling(ue, (struct nr_commit){slot, NR_COMMIT_DCI, 1, .dci = dci});
}

/* TS 38.214 §5.2.1.5.1a, §5.4 and §6.1.2.1. Slot 200 of 30 kHz is slot 100 of 15 kHz, and 98 after the
 * offset. */
START_TEST(a_slower_cell_with_a_slot_offset_counts_k2_and_z_in_its_own_slots)
{
    struct ue_state_cell slow = {.timing = FIXTURE_FDD_15, .ca_slot_offset = 2};
    struct ue_state *ue =
        scheduled_from_afar(slow, 0, (struct ue_state_caps){.cost.beam_switch_symbols = 48});
    struct nr_dci dci = fixture_dci(1, true, 2);
    dci.pusch[0] = (struct nr_grant){2, 7, 7}; /* the CSI-RS ends with symbol 5 of slot 99, and Z' is 16 */
    ck_assert_str_eq(trigger_cell_1(ue, 200, dci), "late");
    ck_assert_str_eq(fixture_due_text(ue, 1, 100, false), "pusch:2?");
    dci.pusch[0] = (struct nr_grant){2, 8, 6};
    assert_ok(trigger_cell_1(ue, 220, dci));
    ck_assert_str_eq(fixture_due_text(ue, 1, 110, false), "pusch:2");
    ck_assert_str_eq(trigger_cell_1(ue, 221, fixture_dci(1, true, 8)), "second_in_slot"); /* of 15 kHz */

    struct nr_transmission sent[4];
    ck_assert_uint_eq(ue_state_transmissions(ue, 1, 109, sent, NULL, 4), 1);
    ck_assert(sent[0].qcl == NR_QCL_CONFIGURED && sent[0].tci == 9); /* FR1 has no beam to switch */

    dci = fixture_dci(1, true, 8);
    dci.last_symbol = 13; /* the gap of 5 symbols is 2.5 of the cell's, and need not end with a slot */
    assert_ok(trigger_cell_1(ue, 241, dci));
}
END_TEST

/* With an offset of -12 slots, slot 200 of 30 kHz starts with slot 812 of 120 kHz, and the CSI-RS is in 813.
 */
START_TEST(the_default_beam_follows_the_setup_of_the_cell_that_sends_the_csi_rs)
{
    static const struct {
        struct nr_qcl_setup setup;
        enum nr_qcl qcl;
    } cases[] = {
        {{.unified_tci = true}, NR_QCL_DEFAULT_CORESET}, /* its own default needs one numerology */
        {{.no_coreset = true, .default_for_ccs = true}, NR_QCL_DEFAULT_PDSCH},
        {{.no_coreset = true}, NR_QCL_UNDEFINED},
    };
    struct ue_state_cell fast = {
        .timing = FIXTURE_FDD_120, .ca_slot_offset = -12, .ca_offset_mu = 3, .qcl = cases[_i].setup};
    struct ue_state *ue =
        scheduled_from_afar(fast, 3, (struct ue_state_caps){.cost.beam_switch_symbols = 14});
    ck_assert_str_eq(trigger_cell_1(ue, 200, fixture_dci(1, true, 16)), "rs_too_soon");
    struct nr_transmission sent[4];
    ck_assert_uint_eq(ue_state_transmissions(ue, 1, 813, sent, NULL, 4), 1);
    ck_assert_int_eq(sent[0].qcl, cases[_i].qcl);
    ck_assert_str_eq(fixture_due_text(ue, 1, 828, false), "pusch:2?");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_slower_cell_with_a_slot_offset_counts_k2_and_z_in_its_own_slots);
    tcase_add_loop_test(tests, the_default_beam_follows_the_setup_of_the_cell_that_sends_the_csi_rs, 0, 3);
    tcase_add_test(tests, reports_about_another_cell_go_to_the_pucch_cell_or_a_pusch_of_its_group);
    tcase_add_test(tests, reports_beyond_the_capacity_of_an_answer_are_counted);
    tcase_add_test(tests, cpus_are_counted_per_carrier_and_in_all);
    tcase_add_test(tests, a_csi_rs_of_another_numerology_needs_its_gap_and_gets_a_default_beam);
}
