/* Each report kind of Releases 17 and 18 is triggered, sent with some of its Part 2 omitted, and turned into
 * a decision, by a running daemon and through libcsid. The tests of nr/ pin the bits themselves. */
#include "client/csid.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/write.h"
#include "nr/report/payload.h"
#include "nr/report/precoder.h"
#include "rrc/compile/jer.h"
#include "sim/random/csi.h"
#include "support/config.h"
#include "support/daemon.h"
#include "support/test.h"

enum {
    UE = 3,
    CELL = 1,
    REPORT_ID = 4
};

#define TRIGGERED(report, more) REPORTS(report) "," TRIGGERS(STATE(ENTRY(4, 1, more)))
#define ok(call) ck_assert_msg((call) >= 0, "%s", csid_error(csid))

static struct test_daemon running;
static struct csid *csid;
static const struct nr_layout *layout;
static struct csid_time pusch;
static struct nr_csi sent;
static struct nr_decoded as_cut; /* what is left of it */
static struct csid_event event;

static void start(void)
{
    test_daemon_start(&running, NULL);
    ck_assert_int_eq(
        csid_open(
            &(struct csid_options){.path = running.scheduler.text, .timeout_ms = 60000, .silence_ms = 60000},
            &csid),
        CSID_OK);
    ok(csid_set_cell(csid, &(struct csid_cell){.id = CELL}, NULL));
    ok(csid_subscribe(csid, &(struct csid_subscription){.received = true}));
}

static void stop(void)
{
    csid_close(csid);
    test_daemon_stop(&running);
}

/* Adds the UE, triggers its report on the first safe grant, and goes on to the slot of that PUSCH. */
static void trigger(const char *delta)
{
    const struct rrc_config *config = test_config(test_config(NULL, BASE, NULL), delta, NULL);
    layout = nr_meas_first_associated(rrc_config_meas(config), REPORT_ID)->measurement->layout;
    struct csid_configuration configuration = {
        .rrc.uper = {rrc_config_uper(config).bytes, rrc_config_uper(config).size}};
    struct csid_ue ue = {.rnti = 100,
                         .cells = &(struct csid_serving_cell){.cell = CELL},
                         .cell_count = 1,
                         .capabilities = {.doppler_y2 = 1}};
    ok(csid_add_ue(csid,
                   &(struct csid_ue_change){
                       .id = UE, .ue = &ue, .configurations = &configuration, .configuration_count = 1},
                   NULL));
    struct csid_search search = {
        .ue = UE, .time = {CELL, 20, 0}, .slots = 40, .dci = {.csi_request = 1, .ul_sch = true}};
    ok(csid_slot(csid, search.time, false));
    ok(csid_sync(csid));

    struct csid_grant grant;
    enum csid_ruling why;
    ck_assert_msg(csid_safe_grants(csid, &search, &grant, 1, &why) == 1, "%s", csid_ruling_text(why));
    struct csid_commit commit = {.ue = UE, .time = grant.dci, .kind = CSID_COMMIT_DCI, .dci = search.dci};
    commit.dci.puschs[0].k2 = grant.k2;
    ok(csid_commit(csid, &commit, NULL));
    pusch = grant.pusch;
    ok(csid_slot(csid, pusch, false));
}

static const struct csid_received *send_bits(struct bits part1, struct bits part2)
{
    ok(csid_uci(csid, &(struct csid_uci){.time = pusch,
                                         .ue = UE,
                                         .part1_detection = CSID_CRC_PASSED,
                                         .part2_detection = part2.count ? CSID_CRC_PASSED : CSID_ABSENT,
                                         .part1 = {part1.data, part1.count},
                                         .part2 = {part2.data, part2.count}}));
    do
        ck_assert_int_eq(csid_wait(csid, &event, 60000), 1);
    while (event.kind != CSID_EVENT_RECEIVED);
    ck_assert_uint_eq(event.received.report_count, 1);
    return &event.received;
}

/* On a grant that is one bit too small, so that the last piece of Part 2 is left out. */
static const struct csid_report *send_cut_report(void)
{
    struct nr_payload payload = {&(struct nr_payload_report){layout, 0}, 1, false, NULL};
    struct nr_part2_size size;
    uint8_t octets[2][256];
    struct bit_writer part1, part2;
    ck_assert(sim_random_csi(layout, 0, 2, &(struct random){7}, &sent));
    for (unsigned i = 0; i < sent.sub_report_count; i++)
        sent.sub_reports[i].cqi[0].wideband = (uint8_t)(12 - 4 * i);
    for (int pass = 0; pass < 2; pass++) {
        part1 = (struct bit_writer){octets[0], 8 * sizeof octets[0], 0};
        part2 = (struct bit_writer){octets[1], 8 * sizeof octets[1], 0};
        ck_assert(nr_payload_write(&payload, &sent, pass ? size.total - 1 : UINT32_MAX, &part1, &part2, &size,
                                   NULL));
    }
    struct bits bits[2] = {{octets[0], part1.at}, {octets[1], part2.at}};
    ck_assert(nr_payload_read_part1(&payload, bits[0], &size, &as_cut) &&
              nr_payload_read_part2(&payload, bits[1], &size, &as_cut, NULL));

    const struct csid_received *received = send_bits(bits[0], bits[1]);
    ck_assert_uint_eq(received->omitted_levels, 1);
    const struct csid_report *report = received->reports;
    ck_assert(report->updated && !report->refusal && report->entry_count == sent.sub_report_count);
    for (unsigned i = 0; i < sent.sub_report_count; i++) {
        ck_assert_int_eq(report->entries[i].resources[0].rank, sent.sub_reports[i].resources[0].rank);
        ck_assert_int_eq(report->entries[i].cqi[0].wideband, 12 - 4 * i);
    }
    return report;
}

static struct csid_precoder expect_precoder(struct csid_precoder_request request,
                                            struct nr_precoder_request offline)
{
    static float _Complex wanted[NR_MAX_PRECODER_WEIGHTS];
    struct nr_precoder_shape shape;
    struct csid_precoder precoder;
    request.ue = UE;
    request.cell = CELL;
    offline.fill = true;
    ok(csid_precoder(csid, &request, &precoder));
    ck_assert(nr_precoder(layout, &as_cut.csi, offline, &shape, wanted, NR_MAX_PRECODER_WEIGHTS));
    ck_assert(precoder.subband_count == shape.subbands && precoder.ports == shape.ports &&
              precoder.layers == shape.layers);
    ck_assert(memcmp(precoder.weights, wanted, nr_precoder_weights(&shape) * sizeof *wanted) == 0);
    return precoder;
}

static struct csid_decision decision(void)
{
    struct csid_decision found;
    ok(csid_decision(csid, UE, CELL, &found));
    return found;
}

START_TEST(joint_transmission_gives_one_precoder_over_three_trps)
{
    trigger("{" TRIGGERED(CSI(4, APERIODIC, 3, NO_PMI_FORMAT CJT), "") "}");
    send_cut_report();
    struct csid_precoder precoder =
        expect_precoder((struct csid_precoder_request){0}, (struct nr_precoder_request){0});
    ck_assert(precoder.ports == 3 * 4 && precoder.layers == 2 && precoder.groups == 2);
    ck_assert(decision().state == CSID_FRESH && decision().cqi[0] == 12);
}
END_TEST

START_TEST(a_predicted_pmi_gives_each_slot_its_own_precoder)
{
    trigger("{" TRIGGERED(
        CSI(4, APERIODIC, 1, NO_PMI_FORMAT DOPPLER("'vectorLengthDD-r18': 'n4', 'tdCQI-r18': 'n11'")),
        "") "}");
    send_cut_report();
    /* The intervals start a slot after the report, and each lasts the 20 slots of the CSI-RS's period. */
    const int after[] = {1, 20, 21, 60, 61, 200}, interval[] = {0, 0, 1, 2, 3, 3};
    for (int i = 0; i < 6; i++) {
        struct csid_precoder_request request = {.has_at = true, .at = csid_time_add(pusch, 30, after[i])};
        ck_assert_int_eq(
            expect_precoder(request, (struct nr_precoder_request){.interval = interval[i]}).interval,
            interval[i]);
    }
}
END_TEST

START_TEST(a_tdcp_report_puts_its_correlations_in_the_decision)
{
    trigger("{" TRIGGERED(REPORT(4, APERIODIC, 8, "none", TDCP("'symb4'")), "") "}");
    send_bits((struct bits){(const uint8_t[]){0x90}, 4}, (struct bits){0});
    struct csid_details details;
    ok(csid_details(csid, UE, pusch, &details));
    ck_assert(details.tdcp_count == 1 && details.tdcp[0].delay_symbols == 4);
    ck_assert_float_eq_tol(details.tdcp[0].amplitude, 1 - 0.0884F, 1e-4F); /* k = 9: 1 / (8 sqrt 2) */
}
END_TEST

START_TEST(non_coherent_transmission_gives_a_precoder_for_each_trp)
{
    trigger("{" SETS(SET(13, "38, 36, 37", GROUPS(1, 1, 2))) "," TRIGGERED(
        CSI(4, APERIODIC, 3,
            SUBBAND NCJT ", 'csi-ReportMode-r17': 'mode1', 'numberOfSingleTRP-CSI-Mode1-r17': 'n1'"),
        "") "}");
    const struct csid_report *report = send_cut_report();
    ck_assert(report->entries[0].resource_count == 2 && report->entries[1].resource_count == 1);
    ck_assert_int_eq(decision().cqi[0], 8); /* it follows the single TRP, which any scheduler can serve */
    for (uint8_t resource = 0; resource < 2; resource++) {
        struct csid_precoder_request request = {.has_entry = true, .resource = resource};
        ck_assert_uint_eq(expect_precoder(request, (struct nr_precoder_request){.resource = resource}).filled,
                          0xaa);
    }
}
END_TEST

START_TEST(each_sub_configuration_gets_its_own_mcs)
{
    trigger("{" TRIGGERED(
        CSI(4, APERIODIC, 4, SUBBAND TYPE1_8 SUBS(SUB(0, SUBSET("'p8': 'ff'", "")) "," SUB(2, HALF_OF_8))),
        ", 'csi-ReportSubConfigTriggerList-r18': [0, 2]") "}");
    const struct csid_report *report = send_cut_report();
    ck_assert(report->entries[0].omitted_groups == 0 && report->entries[1].omitted_groups == 1);
    struct csid_details details;
    ok(csid_details(csid, UE, pusch, &details));
    ck_assert(decision().cqi[0] == 12 && details.sub_config_count == 2 && details.sub_configs[1].id == 2);
    ck_assert_int_lt(details.sub_configs[1].mcs[0], details.sub_configs[0].mcs[0]);
    struct csid_precoder_request half = {.has_entry = true, .entry = 1};
    ck_assert_int_eq(expect_precoder(half, (struct nr_precoder_request){.sub_report = 1}).ports, 4);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, stop);
    tcase_add_test(tests, joint_transmission_gives_one_precoder_over_three_trps);
    tcase_add_test(tests, a_predicted_pmi_gives_each_slot_its_own_precoder);
    tcase_add_test(tests, a_tdcp_report_puts_its_correlations_in_the_decision);
    tcase_add_test(tests, non_coherent_transmission_gives_a_precoder_for_each_trp);
    tcase_add_test(tests, each_sub_configuration_gets_its_own_mcs);
}
