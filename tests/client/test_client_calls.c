/* Each group of libcsid's calls, through a running csid. */
#include <poll.h>
#include <stdio.h>

#include "client/du.h"

static struct du du;
static struct csid *csid;

static void start(void)
{
    du_start(&du, (struct csid_options){0});
    csid = du.csid;
}

static void stop(void)
{
    du_stop(&du);
}

static void report(uint64_t ue, int slot)
{
    du_go(&du, slot);
    struct csid_uci uci = du_report(ue, slot);
    assert_ok(csid, csid_uci(csid, &uci));
    assert_ok(csid, csid_sync(csid));
}

START_TEST(opening_says_why_it_fails)
{
    struct csid *other;
    char path[64];
    snprintf(path, sizeof path, "%s/none.sock", du.daemon.folder);
    assert_result(NULL, csid_open(&(struct csid_options){.path = path}, &other), CSID_ERR_DOWN);
    ck_assert_ptr_null(other);
    assert_contains(csid_error(NULL), "none.sock: No such file");
    assert_result(NULL, csid_open(&(struct csid_options){.path = path, .queue_bytes = 1}, &other),
                  CSID_ERR_INVALID);
    assert_contains(csid_error(NULL), "queue_bytes is 1");
    assert_result(NULL, csid_open_version(CSID_API_VERSION + 1, &(struct csid_options){.path = path}, &other),
                  CSID_ERR_UNSUPPORTED);
}
END_TEST

START_TEST(time_wraps_with_the_sfn_either_way)
{
    struct csid_time time = csid_time_add((struct csid_time){7, 1023, 79}, 120, 2);
    ck_assert(time.cell == 7 && time.sfn == 0 && time.slot == 1);
    time = csid_time_add(time, 0, -2); /* 30 kHz, as in a cell that names no spacing */
    ck_assert(time.sfn == 1023 && time.slot == 19);
}
END_TEST

START_TEST(cells_are_set_listed_reset_and_removed)
{
    struct csid_cell cell = {.id = 7,
                             .name = "north",
                             .scs_khz = 15,
                             .bwp_count = 1,
                             .bwps = {{0, {0, 106}}},
                             .tdd.patterns = {{5, 3, 6, 1, 4}},
                             .ssb = {"A", "1000", .prbs = {40, 20}}};
    assert_ok(csid, csid_set_cell(csid, &cell, NULL));
    du_add(&du, 1, "4-port");
    struct csid_status status;
    assert_ok(csid, csid_status(csid, &status));
    ck_assert(status.cell_count == 2 && status.ues == 1 && status.cells[0].started &&
              !status.cells[1].started);
    const struct csid_cell *listed = &status.cells[1].cell;
    ck_assert_str_eq(listed->name, "north");
    ck_assert(listed->bwps[0].prbs.size == 106 && listed->tdd.patterns[0].ul_symbols == 4 &&
              listed->ssb.prbs.start == 40);

    cell.scs_khz = 45;
    assert_result(csid, csid_set_cell(csid, &cell, NULL), CSID_ERR_INVALID);
    assert_contains(csid_error(csid), "45");
    assert_result(csid, csid_remove_cell(csid, DU_CELL, false, NULL), CSID_ERR_CONFLICT);
    assert_ok(csid, csid_reset_cell(csid, DU_CELL, NULL));
    struct csid_health health;
    csid_health(csid, &health);
    ck_assert_uint_eq(health.ues, 0);
    assert_ok(csid, csid_remove_cell(csid, DU_CELL, false, NULL));
    assert_result(csid, csid_now(csid, DU_CELL, &(struct csid_time){0}), CSID_ERR_NOT_FOUND);
}
END_TEST

START_TEST(ues_are_added_copied_moved_and_released)
{
    du_add(&du, 1, "4-port");
    assert_result(csid, csid_add_ue(csid, du_ue(1, "4-port"), NULL), CSID_ERR_EXISTS);
    struct csid_ue_change *copy = du_ue(2, NULL);
    copy->configurations = &(struct csid_configuration){.base = CSID_COPY, .copy_ue = 1};
    assert_ok(csid, csid_add_ue(csid, copy, NULL));
    struct csid_ue_status status;
    assert_ok(csid, csid_ue_status(csid, 2, &status));
    ck_assert(status.rnti == 102 && status.cells[0].reports[0].part1_bits == 11 &&
              status.cells[0].uper.size > 0);

    uint8_t kept[1024];
    struct csid_bytes snapshot;
    assert_ok(csid, csid_export_ue(csid, 2, &snapshot));
    ck_assert_uint_le(snapshot.size, sizeof kept);
    snapshot.data = memcpy(kept, snapshot.data, snapshot.size);
    assert_ok(csid, csid_remove_ue(csid, 2, NULL));
    assert_result(csid, csid_import_ue(csid, 2, (struct csid_bytes){kept, 9}, false, NULL), CSID_ERR_INVALID);
    assert_ok(csid, csid_import_ue(csid, 77, snapshot, false, NULL)); /* the snapshot knows better */

    const struct csid_ue_summary *ues;
    uint32_t page = 0;
    assert_result(csid, csid_list_ues(csid, &(uint32_t){DU_CELL}, &page, &ues), 2);
    ck_assert(page == 0 && ues[1].id == 2 && ues[1].rnti == 102 && ues[1].cells[0] == DU_CELL);
    assert_ok(csid, csid_change_ue(csid, du_replace(1, NULL, false), NULL));
    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(59), &due), 1);
    ck_assert_uint_eq(due->ue, 2);
    assert_ok(csid, csid_remove_ue(csid, 2, NULL));
    struct csid_health health;
    csid_health(csid, &health);
    ck_assert_uint_eq(health.ues, 1);
}
END_TEST

START_TEST(warnings_come_with_the_change)
{
    struct csid_cell cell = {.id = DU_CELL, .tdd.patterns = {{.period_slots = 10, .dl_slots = 10}}};
    assert_ok(csid, csid_set_cell(csid, &cell, NULL));
    du_add(&du, 1, "4-port");
    ck_assert_ptr_nonnull(csid_warning(csid, 0));
    assert_contains(csid_warning(csid, 0), "downlink");
    assert_ok(csid, csid_sync(csid));
    ck_assert_ptr_null(csid_warning(csid, 0));
}
END_TEST

START_TEST(a_change_that_does_not_wait_ends_in_an_event)
{
    uint64_t good, bad;
    assert_result(csid, csid_add_ue(csid, du_ue(1, "4-port"), &good), CSID_QUEUED);
    assert_result(csid, csid_change_ue(csid, du_replace(9, "4-port", false), &bad), CSID_QUEUED);
    struct pollfd readable = {csid_fd(csid), POLLIN, 0};
    assert_ok(csid, csid_flush(csid));
    struct csid_event event;
    while (csid_poll(csid, &event) == 0)
        ck_assert_int_eq(poll(&readable, 1, 60000), 1);
    ck_assert(event.kind == CSID_EVENT_CHANGED && event.changed.ticket == good &&
              event.changed.result == CSID_OK);
    event = du_event(csid, CSID_EVENT_CHANGED);
    ck_assert(event.changed.ticket == bad && event.changed.ue == 9 &&
              event.changed.result == CSID_ERR_NOT_FOUND);
    assert_contains(event.changed.text, "UE 9");
}
END_TEST

START_TEST(a_report_becomes_a_decision_and_is_pushed)
{
    du_add(&du, 1, "4-port");
    assert_ok(csid, csid_subscribe(csid, &(struct csid_subscription){.decisions = true,
                                                                     .received = true,
                                                                     .precoders = true,
                                                                     .fixed_point = true}));
    report(1, 39);
    struct csid_decision decision;
    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &decision));
    ck_assert(decision.state == CSID_FRESH && decision.reported_rank == 4 && decision.cqi[0] == 12 &&
              decision.pmi[3].i11 == 5 && decision.pmi[3].i2 == 1 && decision.mcs_table == CSID_MCS_QAM256);
    unsigned seen = 0;
    for (struct csid_event event; csid_poll(csid, &event) > 0; seen |= 1U << event.kind) {
        if (event.kind == CSID_EVENT_DECISION)
            ck_assert_uint_eq(event.decision.mcs[0], decision.mcs[0]);
        if (event.kind == CSID_EVENT_RECEIVED)
            ck_assert(event.received.reports->entries->resources[0].pmi.i11 == 5 &&
                      event.received.reports->entries->cqi[0].wideband == 12);
        if (event.kind == CSID_EVENT_PRECODER) /* each of the 16 weights has magnitude 1/4 */
            ck_assert(event.precoder.layers == 4 && event.precoder.fixed_weights[0] == 8192 &&
                      !event.precoder.weights);
    }
    ck_assert_uint_eq(seen,
                      1U << CSID_EVENT_DECISION | 1U << CSID_EVENT_RECEIVED | 1U << CSID_EVENT_PRECODER);

    struct csid_precoder precoder;
    assert_ok(csid,
              csid_precoder(csid, &(struct csid_precoder_request){.ue = 1, .cell = DU_CELL}, &precoder));
    ck_assert(precoder.ports == 4 && precoder.subband_count == 1 && precoder.weights[0] == 0.25F);

    /* It ages by the handle's clock, before csid has heard of the slot. */
    uint32_t age = decision.age_slots, fresh = decision.fresh_slots;
    assert_ok(csid, csid_slot(csid, du_time(39 + (int)fresh), false));
    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &decision));
    ck_assert(decision.state == CSID_STALE && decision.age_slots == age + fresh);
}
END_TEST

START_TEST(feedback_lowers_the_mcs_and_is_explained)
{
    du_add(&du, 1, "4-port");
    report(1, 39);
    struct csid_decision before, after;
    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &before));
    for (int slot = 40; slot < 50; slot++) {
        assert_ok(csid, csid_slot(csid, du_time(slot), false));
        assert_ok(csid, csid_harq(csid, &(struct csid_harq){.ue = 1,
                                                            .time = du_time(slot),
                                                            .outcome = CSID_HARQ_NACK,
                                                            .mcs = before.mcs[0],
                                                            .rank = before.rank}));
    }
    assert_ok(csid,
              csid_harq(csid, &(struct csid_harq){.ue = 8, .time = du_time(49), .outcome = CSID_HARQ_ACK}));
    struct csid_explanation why;
    assert_ok(csid, csid_explain(csid, 1, DU_CELL, &why));
    ck_assert(why.feedbacks == 10 && why.recent_bler > 0 && why.controller == CSID_CONTROLLER_ESTIMATOR);
    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &after));
    ck_assert_float_lt(after.efficiency, before.efficiency);
    struct csid_notice notice = du_event(csid, CSID_EVENT_NOTICE).notice;
    ck_assert(notice.kind == CSID_NOTICE_REFUSED && notice.result == CSID_ERR_NOT_FOUND && notice.ue == 8);
}
END_TEST

START_TEST(a_phy_sends_slots_bits_and_fields_but_configures_nothing)
{
    du_add(&du, 1, "4-port");
    du_add(&du, 2, "4-port");
    struct csid *phy = du_connect(&du, (struct csid_options){.phy = true, .bit_order = CSID_LSB_FIRST});
    struct csid_uci bits = du_report(1, 39);
    bits.part1.data = (const uint8_t[]){0xeb, 0x01};
    struct csid_report_entry entry = {
        .resource_count = 1,
        .cqi_count = 1,
        .cqi = {{.wideband = 9}},
        .resources = {{.rank = 4, .has_pmi = true, .pmi = {.i11 = 5, .i2_count = 1, .i2 = {1}}}}};
    struct csid_uci fields = {.time = du_time(39),
                              .rnti = 102,
                              .part1_detection = CSID_CRC_PASSED,
                              .fields = &(struct csid_report){.entries = &entry, .entry_count = 1},
                              .field_count = 1};
    assert_ok(phy, csid_slot(phy, du_time(39), false));
    assert_ok(phy, csid_uci(phy, &bits));
    assert_ok(phy, csid_uci(phy, &fields));
    assert_ok(phy, csid_sync(phy));
    assert_result(phy, csid_remove_ue(phy, 1, NULL), CSID_ERR_FORBIDDEN);
    assert_result(phy, csid_status(phy, &(struct csid_status){0}), CSID_ERR_FORBIDDEN);
    assert_result(phy, csid_slot(phy, (struct csid_time){DU_CELL, 2, 20}, false), CSID_ERR_INVALID);
    csid_close(phy);

    struct csid_decision decision;
    for (uint64_t ue = 1; ue <= 2; ue++) {
        assert_ok(csid, csid_decision(csid, ue, DU_CELL, &decision));
        ck_assert(decision.reported_rank == 4 && decision.cqi[0] == (ue == 1 ? 12 : 9));
    }
    struct csid_time now;
    assert_ok(csid, csid_now(csid, DU_CELL, &now));
    ck_assert(now.sfn == 1 && now.slot == 19);

    /* With one PMI they are in each other's way entirely. */
    struct csid_partner partners[] = {{.ue = 1}, {.ue = 2}};
    assert_ok(csid, csid_pair(csid, du_time(42), NULL, partners, 2));
    ck_assert(partners[0].overlap[1] > 0.99F && partners[1].loss_db > 3 && partners[0].choice.rank > 0);
}
END_TEST

START_TEST(shared_signals_are_listed_once)
{
    du_add(&du, 1, "4-port");
    du_add(&du, 2, "4-port");
    struct csid_schedule schedule;
    assert_ok(csid, csid_schedule(csid, du_time(30), NULL, &schedule));
    ck_assert_uint_eq(schedule.signal_count, 2);
    const struct csid_signal *nzp = &schedule.signals[schedule.signals[0].type != CSID_SIGNAL_NZP];
    ck_assert(nzp->row == 4 && nzp->ports == 4 && nzp->subcarriers[13] == 0x00f && nzp->period_slots == 20);
    const struct csid_signal *avoided;
    assert_result(csid, csid_avoid(csid, 1, du_time(31), false, &avoided), 0);
    assert_result(csid, csid_avoid(csid, 1, du_time(31), true, &avoided), 2);

    assert_ok(csid, csid_subscribe(csid, &(struct csid_subscription){.signals = true, .lead_slots = 9}));
    du_go(&du, 1);
    do
        schedule = du_event(csid, CSID_EVENT_SCHEDULE).schedule;
    while (schedule.time.slot < 10);
    ck_assert(schedule.time.slot == 10 && schedule.signal_count == 2);
}
END_TEST

static void commit(struct csid_commit commit, int slot)
{
    struct csid_committed outcome;
    commit.time = du_time(slot);
    assert_ok(csid, csid_commit(csid, &commit, &outcome));
    ck_assert_int_eq(outcome.ruling, CSID_RULING_OK);
}

START_TEST(the_planner_asks_for_a_subselection_first)
{
    du_add(&du, 1, "triggered");
    struct csid_search search = {.ue = 1, .time = du_time(10), .dci.last_symbol = 1};
    struct csid_plan plan;
    assert_ok(csid, csid_plan(csid, &search, 0x3, &plan));
    ck_assert(plan.ruling == CSID_RULING_NEEDS_SUBSELECTION && plan.subselection.lcid == 54);
    commit((struct csid_commit){.ue = 1, .kind = CSID_COMMIT_MAC_CE, .mac_ce = plan.subselection}, 1);
    assert_ok(csid, csid_plan(csid, &search, 0x3, &plan));
    ck_assert(plan.ruling == CSID_RULING_OK && plan.state == 4 && plan.payload.report_count == 2 &&
              plan.grant_count > 0 && plan.signal_count == 4);
}
END_TEST

START_TEST(semi_persistent_reports_are_activated)
{
    du_add(&du, 1, "triggered");
    const struct csid_activation_request requests[] = {
        {.kind = CSID_ACTIVATE_SETS,
         .nzp_set = 2,
         .has_im_set = true,
         .im_set = 2,
         .tci = (const uint8_t[]){0},
         .tci_count = 1},
        {.kind = CSID_ACTIVATE_REPORTS, .report_count = 1, .reports = {2}},
        {.kind = CSID_ACTIVATE_ON_PUSCH,
         .reports = {3},
         .dci = {.last_symbol = 1, .sp = {.fdra = 5, .fdra_bits = 16, .mcs = 4}}},
    };
    for (size_t i = 0; i < 3; i++) {
        struct csid_activation_request request = requests[i];
        struct csid_activation activation;
        request.ue = 1;
        request.cell = DU_CELL;
        assert_ok(csid, csid_build_activation(csid, &request, &activation));
        ck_assert_msg(activation.ruling == CSID_RULING_OK, "%s", activation.text);
        commit(activation.commit, 1);
    }
    const struct csid_occasion *due;
    assert_result(csid, csid_due(csid, du_time(39), &due), 1);
    ck_assert(due->channel == CSID_PUCCH && due->payload.reports[0].id == 2);
    assert_result(csid, csid_due(csid, du_time(1 + 4 + 40), &due), 1); /* K2 of row 0, and one period */
    ck_assert(due->channel == CSID_PUSCH && due->payload.reports[0].id == 3);
    du_go(&du, 20);
    struct csid_ue_status status;
    assert_ok(csid, csid_ue_status(csid, 1, &status));
    ck_assert(status.cells[0].active_nzp_sets == 1 << 2 && status.cells[0].reports[3].active);
}
END_TEST

START_TEST(bad_commits_are_refused_or_ruled_on)
{
    du_add(&du, 1, "4-port");
    struct csid_commit confirm = {.ue = 1, .time = du_time(1), .kind = CSID_COMMIT_CONFIRM};
    struct csid_committed outcome;
    assert_ok(csid, csid_commit(csid, &confirm, &outcome));
    ck_assert_int_eq(outcome.ruling, CSID_RULING_NOT_PENDING);
    struct csid_committed ruled = du_event(csid, CSID_EVENT_COMMITTED).committed;
    ck_assert(ruled.ticket == outcome.ticket && ruled.ruling == CSID_RULING_NOT_PENDING && ruled.text);
    confirm.ue = 2;
    assert_result(csid, csid_commit(csid, &confirm, NULL), CSID_ERR_NOT_FOUND);
    assert_result(csid, csid_commit(csid, &(struct csid_commit){.ue = 1}, NULL), CSID_ERR_INVALID);
    assert_contains(csid_error(csid), "kind 0");
    struct csid_commit dci = du_trigger(1, 1, 1, 4);
    dci.dci.pusch_count = 9;
    assert_result(csid, csid_commit(csid, &dci, NULL), CSID_ERR_INVALID);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, stop);
    tcase_add_test(tests, opening_says_why_it_fails);
    tcase_add_test(tests, time_wraps_with_the_sfn_either_way);
    tcase_add_test(tests, cells_are_set_listed_reset_and_removed);
    tcase_add_test(tests, ues_are_added_copied_moved_and_released);
    tcase_add_test(tests, warnings_come_with_the_change);
    tcase_add_test(tests, a_change_that_does_not_wait_ends_in_an_event);
    tcase_add_test(tests, a_report_becomes_a_decision_and_is_pushed);
    tcase_add_test(tests, feedback_lowers_the_mcs_and_is_explained);
    tcase_add_test(tests, a_phy_sends_slots_bits_and_fields_but_configures_nothing);
    tcase_add_test(tests, shared_signals_are_listed_once);
    tcase_add_test(tests, the_planner_asks_for_a_subselection_first);
    tcase_add_test(tests, semi_persistent_reports_are_activated);
    tcase_add_test(tests, bad_commits_are_refused_or_ruled_on);
}
