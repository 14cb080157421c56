/* UEs with several serving cells. */
#include <cjson/cJSON.h>
#include <stdlib.h>

#include "client/du.h"

enum {
    SECOND = 2, /* a cell of 60 kHz, which UE 1 knows by the ServCellIndex 3 */
    INDEX = 3,
    MANY = 28,
};

static struct du du;
static struct csid *csid;

/* Counted from SFN 0, like du_time(). */
static struct csid_time second_time(int slot)
{
    return (struct csid_time){SECOND, (uint16_t)(slot / 40 % 1024), (uint16_t)(slot % 40)};
}

static void go(int slot)
{
    assert_ok(csid, csid_slot(csid, second_time(2 * slot), false));
    du_go(&du, slot);
}

/* The first cell carries the PUCCH and the PDCCH of both. They start 400 ms before the SFN wraps. */
static void start_with(const char *second_config)
{
    du_start(&du, (struct csid_options){0});
    csid = du.csid;
    du_go(&du, 10000);
    assert_ok(csid, csid_set_cell(csid, &(struct csid_cell){.id = SECOND, .scs_khz = 60}, NULL));
    go(19680);
    const struct csid_serving_cell cells[] = {{.cell = DU_CELL},
                                              {.cell = SECOND, .index = INDEX, .has_pdcch_index = true}};
    const struct csid_configuration configurations[] = {
        {.rrc.jer = du_config("4-port")}, {.index = INDEX, .rrc.jer = du_config(second_config)}};
    struct csid_ue ue = {
        .rnti = 7, .cells = cells, .cell_count = 2, .capabilities = {.cpus_per_carrier = 4, .cpus = 8}};
    struct csid_ue_change change = {
        .id = 1, .ue = &ue, .configurations = configurations, .configuration_count = 2};
    assert_ok(csid, csid_add_ue(csid, &change, NULL));
}

/* The one occasion of a slot, or NULL: first by the handle alone, and then as csid has it. */
static const struct csid_occasion *due_in(struct csid_time time)
{
    const struct csid_occasion *due;
    struct csid_schedule schedule;
    int count = csid_due(csid, time, &due);
    assert_ok(csid, csid_schedule(csid, time, NULL, &schedule));
    ck_assert(count <= 1 && count == (int)schedule.occasion_count);
    du_assert_same_occasions(due, schedule.occasions, count);
    return count ? due : NULL;
}

static unsigned reports_in(struct csid_time time)
{
    const struct csid_occasion *due = due_in(time);
    return due ? due->payload.report_count : 0;
}

static struct csid_time commit(struct csid_commit sent)
{
    struct csid_committed outcome;
    assert_ok(csid, csid_commit(csid, &sent, &outcome));
    ck_assert_msg(outcome.ruling == CSID_RULING_OK, "%s", outcome.text);
    return outcome.effective;
}

static void restart_daemon(void)
{
    test_daemon_kill(&du.daemon);
    test_daemon_restart(&du.daemon);
    assert_ok(csid, csid_sync(csid));
}

START_TEST(both_cells_report_on_one_pucch_and_each_gets_its_decision)
{
    start_with("4-port");
    go(19779);
    const struct csid_occasion *due = due_in(du_time(19779));
    ck_assert(due && due->channel == CSID_PUCCH && due->payload.part1_bits == 22);
    /* TS 38.214 §5.2.5 with N_cells = 32 and M_s = 48: 2 N_cells M_s 3 + N_cells M_s + M_s c + 0. */
    const struct csid_due_report *reports = due->payload.reports;
    ck_assert(reports[0].serving_cell == 0 && reports[0].priority == 10752 &&
              reports[1].serving_cell == INDEX && reports[1].priority == 10752 + 48 * INDEX);
    ck_assert_uint_eq(reports_in(second_time(2 * 19779 + 1)), 0);

    /* 11010111100 and 11010111001: rank 4 on both, with CQI 12 and 9. */
    struct csid_uci uci = {.time = du_time(19779),
                           .rnti = 7,
                           .part1_detection = CSID_CRC_PASSED,
                           .part1 = {(const uint8_t[]){0xd7, 0x9a, 0xe4}, 22}};
    assert_ok(csid, csid_uci(csid, &uci));
    assert_ok(csid, csid_sync(csid));
    struct csid_decision first, second;
    assert_ok(csid, csid_decision(csid, 1, DU_CELL, &first));
    assert_ok(csid, csid_decision(csid, 1, SECOND, &second));
    ck_assert(first.cqi[0] == 12 && second.cqi[0] == 9 && second.cell == SECOND &&
              second.state == CSID_FRESH);
    /* §5.2.2.5: the reference resource lies 4 ms back, in each cell's own slots. */
    ck_assert(first.age_slots == 8 && second.age_slots == 16);
    du_stop(&du);
}
END_TEST

START_TEST(a_deactivation_keeps_its_slot_across_the_sfn_wrap_and_a_restart)
{
    start_with("4-port");
    go(20470);
    commit((struct csid_commit){.ue = 1, .time = second_time(2 * 20490), .kind = CSID_COMMIT_CELL});
    for (int round = 0; round < 2; round++) {
        ck_assert_uint_eq(reports_in(du_time(20479)), 2);
        ck_assert_uint_eq(reports_in(du_time(20499)), 1);
        restart_daemon();
    }
    go(21000); /* by now it is in the snapshot */
    restart_daemon();
    struct csid_ue_status status;
    assert_ok(csid, csid_ue_status(csid, 1, &status));
    ck_assert(status.cell_count == 2 && status.cells[0].active && !status.cells[1].active &&
              status.cells[1].index == INDEX && status.cells[1].cell == SECOND);
    du_stop(&du);
}
END_TEST

START_TEST(one_cell_schedules_the_pusch_of_another)
{
    start_with("triggered");
    go(19780);
    /* §6.1.2.1: a DCI in slot n at 30 kHz puts the PUSCH in slot 2n + K2 at 60 kHz. Here that lies within the
     * slot of the first cell's PUCCH, and so takes over its report. */
    struct csid_commit data = du_trigger(1, 19790, 0, 19);
    data.dci.has_cell = true;
    data.dci.cell = SECOND;
    struct csid_time pusch = commit(data), expected = second_time(2 * 19799 + 1);
    ck_assert_mem_eq(&pusch, &expected, sizeof pusch);
    for (int round = 0; round < 2; round++) {
        const struct csid_occasion *due = due_in(pusch);
        ck_assert(due && due->channel == CSID_PUSCH && due->payload.part1_bits == 11 &&
                  due->payload.reports[0].serving_cell == 0);
        ck_assert_uint_eq(reports_in(du_time(19799)), 0);
        restart_daemon();
    }

    /* The MAC CE names the cell whose trigger states it maps. */
    commit((struct csid_commit){
        .ue = 1, .time = du_time(19781), .kind = CSID_COMMIT_MAC_CE, .mac_ce = {54, 2, {INDEX << 2, 7}}});
    const struct csid_offer *offers;
    assert_result(csid, csid_offers(csid, 1, du_time(19790), &data.dci, &offers), 3);
    assert_result(csid, csid_offers(csid, 1, du_time(19790), NULL, &offers), 0);
    assert_result(csid, csid_offers(csid, 1, second_time(2 * 19790), NULL, &offers), CSID_ERR_INVALID);
    assert_contains(csid_error(csid), "cell 2 does not schedule its cell 2");
    du_stop(&du);
}
END_TEST

/* The triggered example with 128 trigger states of 16 reports each. The caller frees it. */
static char *large_config(void)
{
    cJSON *config = cJSON_Parse(du_config("triggered"));
    cJSON *reports = cJSON_GetObjectItem(config, "csi-ReportConfigToAddModList");
    cJSON *states = cJSON_GetObjectItem(config, "aperiodicTriggerStateList")->child;
    cJSON *entries = states->child->child;
    for (int id = 4; id < 19; id++) {
        cJSON *lists[] = {reports, entries};
        for (size_t i = 0; i < 2; i++) {
            cJSON *copy = cJSON_Duplicate(lists[i]->child, true);
            cJSON_SetNumberHelper(cJSON_GetObjectItem(copy, "reportConfigId"), id);
            cJSON_AddItemToArray(lists[i], copy);
        }
    }
    while (cJSON_GetArraySize(states) < 128)
        cJSON_AddItemToArray(states, cJSON_Duplicate(states->child, true));
    char *text = cJSON_PrintUnformatted(config);
    cJSON_Delete(config);
    return text;
}

/* UE 2 on MANY cells, each with that configuration, at a daemon whose frames are too small for its snapshot.
 */
static struct csid_ue_change start_with_small_frames(void)
{
    static uint8_t uper[16384];
    static struct csid_serving_cell cells[MANY];
    static struct csid_configuration configurations[MANY];
    static struct csid_ue ue = {.rnti = 2, .cells = cells, .cell_count = MANY};
    du_start(&du, (struct csid_options){0});
    char *jer = large_config();
    struct csid_ue_change *change = du_ue(1, NULL);
    change->configurations = &(struct csid_configuration){.rrc.jer = jer};
    assert_ok(du.csid, csid_add_ue(du.csid, change, NULL));
    free(jer);
    struct csid_ue_status status;
    assert_ok(du.csid, csid_ue_status(du.csid, 1, &status));
    struct csid_bytes large = status.cells[0].uper;
    ck_assert_uint_le(large.size, sizeof uper);
    large.data = memcpy(uper, large.data, large.size);
    du_stop(&du);

    test_daemon_start(&du.daemon, "{\"limits\": {\"frame_bytes\": 262144}}");
    csid = du.csid = du_connect(&du, (struct csid_options){0});
    for (unsigned i = 0; i < MANY; i++) {
        assert_ok(csid, csid_set_cell(csid, &(struct csid_cell){.id = DU_CELL + i}, NULL));
        cells[i] = (struct csid_serving_cell){.cell = DU_CELL + i, .index = (uint8_t)i};
        configurations[i] = (struct csid_configuration){.index = (uint8_t)i, .rrc.uper = large};
    }
    du_go(&du, 0);
    return (struct csid_ue_change){
        .id = 2, .ue = &ue, .configurations = configurations, .configuration_count = MANY};
}

START_TEST(a_snapshot_that_outgrows_a_frame_is_a_loss_until_the_ue_is_replaced)
{
    struct csid_ue_change large = start_with_small_frames();
    struct csid_commit gaps = {.ue = 2,
                               .time = du_time(1),
                               .kind = CSID_COMMIT_SILENCE,
                               .silence = {.kind = CSID_SILENCE_GAP, .slots = 1, .period_slots = 80}};
    assert_ok(csid, csid_add_ue(csid, &large, NULL));
    assert_result(csid, csid_commit(csid, &gaps, NULL), CSID_ERR_LOST);
    assert_result(csid, csid_export_ue(csid, 2, &(struct csid_bytes){0}), CSID_ERR_LIMIT);
    assert_contains(csid_error(csid), "limits.frame_bytes");

    /* Another handle learns it from the answer to its commit. */
    struct csid *other = du_connect(&du, (struct csid_options){0});
    assert_ok(other, csid_commit(other, &gaps, NULL));
    assert_ok(other, csid_sync(other));
    assert_result(other, csid_commit(other, &gaps, NULL), CSID_ERR_LOST);
    csid_close(other);

    /* The removal counts even if it is queued before the loss is known. */
    uint64_t ticket;
    assert_ok(csid, csid_remove_ue(csid, 2, NULL));
    assert_result(csid, csid_add_ue(csid, &large, &ticket), CSID_QUEUED);
    assert_result(csid, csid_remove_ue(csid, 2, &ticket), CSID_QUEUED);
    du_add(&du, 2, "4-port");
    commit(gaps);
    struct csid_health health;
    csid_health(csid, &health);
    ck_assert(health.lost_commits == 2 && health.ues == 1);
    du_stop(&du);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, both_cells_report_on_one_pucch_and_each_gets_its_decision);
    tcase_add_test(tests, a_deactivation_keeps_its_slot_across_the_sfn_wrap_and_a_restart);
    tcase_add_test(tests, one_cell_schedules_the_pusch_of_another);
    tcase_add_test(tests, a_snapshot_that_outgrows_a_frame_is_a_loss_until_the_ue_is_replaced);
}
