/* From a PHY's bits to a decision. */
#include "core/core_fixture.h"
#include "core/examples.h"

enum {
    UE = 1,
    RNTI = 0x4601
};

static void start(void)
{
    fixture_start(0);
    fixture_add(UE, RNTI, "@4-port.json");
}

static void report(int64_t slot, const char *bits)
{
    fixture_run_to(slot);
    fixture_send(fixture_uci(RNTI, slot, bits));
}

START_TEST(a_report_becomes_a_decision_and_each_rank_keeps_its_pmi)
{
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.state, ADAPT_NO_CSI);
    report(19, RANK4_CQI12);
    struct shm_decision decision = fixture_decision(UE, CELL);
    ck_assert_int_eq(decision.ready.state, ADAPT_FRESH);
    ck_assert_int_eq(decision.ready.rank, 4);
    ck_assert_int_eq(decision.ready.cqi[0], 12);
    ck_assert_int_eq(decision.ready.mcs[0], 21); /* 256QAM at 711/1024, in both tables */
    struct core_time measured = core_wrap(core_fixture.core, CELL, decision.ready.measured_slot);
    ck_assert_uint_eq(measured.slot, 11); /* 4 ms before, TS 38.214 §5.2.2.5 */

    report(39, RANK1_CQI9);
    decision = fixture_decision(UE, CELL);
    ck_assert_int_eq(decision.ready.rank, 1);
    ck_assert_int_eq(decision.pmi_rank, 1);
    ck_assert_int_eq(decision.pmi[0].i11, 3);
    ck_assert_int_eq(decision.pmi[0].i2, 2);
    ck_assert_int_eq(decision.pmi[3].i11, 5);
    ck_assert_int_eq(decision.pmi[3].i2, 1);
    ck_assert_int_eq(decision.pmi[1].flags, 0);
    ck_assert_uint_eq(fixture_count(CORE_REPORTS_USED), 2);
}
END_TEST

START_TEST(the_precoder_of_an_earlier_rank_is_still_there)
{
    report(19, RANK1_CQI9);
    report(39, RANK4_CQI12);
    static float _Complex w[NR_MAX_PRECODER_WEIGHTS];
    struct core_precoder precoder;
    struct core_precoder_request request = {.ue = UE, .cell_id = CELL, .rank = 1};
    assert_ok(core_precoder(core_fixture.core, &request, &precoder, w, &core_fixture.error));
    /* Beam 3 of 8 and a co-phase of -1: (1, e^(j 3 pi / 4), -1, -e^(j 3 pi / 4)) / 2. */
    ck_assert_int_eq(precoder.shape.layers, 1);
    ck_assert_float_eq_tol(__real__ w[1], -0.35355F, 1e-4F);
    ck_assert_float_eq_tol(__imag__ w[1], 0.35355F, 1e-4F);
    ck_assert_float_eq_tol(__real__ w[2], -0.5F, 1e-4F);
    request.rank = 2;
    ck_assert_int_eq(core_precoder(core_fixture.core, &request, &precoder, w, &core_fixture.error),
                     CORE_NOT_FOUND);
    assert_contains(core_fixture.error.text, "rank 2");
}
END_TEST

START_TEST(of_two_pmis_in_one_payload_that_of_the_higher_priority_stands)
{
    fixture_change(UE, "{" REPORTS(CSI(5, IN_SLOT_19, 0, WITH_IM(1) WIDEBAND WITH_RANKS("0f"))) "}", false);
    report(39, RANK1_CQI9 "00"
                          "110"
                          "01"
                          "1001");
    ck_assert_uint_eq(fixture_count(CORE_REPORTS_USED), 2);
    ck_assert_int_eq(fixture_decision(UE, CELL).pmi[0].i11, 3);
}
END_TEST

START_TEST(a_failed_crc_or_dtx_is_not_parsed)
{
    report(19, RANK1_CQI9);
    for (int64_t slot = 39; slot <= 59; slot += 20) {
        fixture_run_to(slot);
        struct core_uci uci = fixture_uci(RNTI, slot, RANK4_CQI12);
        uci.part1_detection = slot == 39 ? CORE_CRC_FAILED : CORE_DTX;
        fixture_send(uci);
    }
    fixture_run_to(78);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 9);
    ck_assert_uint_eq(fixture_count(CORE_UCI_CRC_FAILED), 1);
    ck_assert_uint_eq(fixture_count(CORE_UCI_DTX), 1);
    ck_assert_uint_eq(fixture_count(CORE_OCCASIONS_MISSED), 0);
}
END_TEST

START_TEST(an_ri_that_does_not_exist_is_refused_and_the_last_report_stands)
{
    fixture_change(UE, RANKS_1_2_4, false);
    report(19, RANK1_CQI9);
    report(39, RANK4_CQI12);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 9);
    ck_assert_uint_eq(fixture_count(CORE_REPORTS_REFUSED), 1);
    assert_contains(core_fixture.notice, "report 0: RI");
}
END_TEST

START_TEST(bits_that_nothing_expects_are_counted_and_change_nothing)
{
    report(19, RANK1_CQI9);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));   /* a second time */
    fixture_send(fixture_uci(RNTI, 18, RANK4_CQI12));   /* no occasion */
    fixture_send(fixture_uci(0x1234, 19, RANK4_CQI12)); /* no UE */
    report(39, "110");
    fixture_run_to(58);
    ck_assert_uint_eq(fixture_count(CORE_UCI_UNEXPECTED), 3);
    ck_assert_uint_eq(fixture_count(CORE_UCI_WRONG_LENGTH), 1);
    assert_contains(core_fixture.notice, "3 bits, but 11 were expected");
    fixture_run_to(59 + core_fixture.settings.window_slots + 1);
    ck_assert_uint_eq(core_fixture.notices[CORE_NOTICE_MISSED], 1);
    fixture_send(fixture_uci(RNTI, 59, RANK4_CQI12));
    assert_contains(core_fixture.notice, "too late");
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 9);
}
END_TEST

START_TEST(bits_wait_for_their_slot_but_only_so_many)
{
    fixture_run_to(17);
    fixture_send(fixture_uci(RNTI, 19, RANK4_CQI12));
    for (int i = 0; i < 10; i++)
        fixture_send(fixture_uci(0x1234, 19, RANK4_CQI12));
    ck_assert_uint_eq(fixture_count(CORE_UCI_UNEXPECTED), 10 - (core_fixture.limits.held_uci - 1));
    ck_assert_uint_eq(core_fixture.received, 0);
    fixture_run_to(19);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.cqi[0], 12);
}
END_TEST

START_TEST(a_phy_may_send_fields_but_not_too_few)
{
    struct core_fields fields = {.csi = {.sub_report_count = 1}};
    fields.csi.sub_reports[0] =
        (struct nr_sub_report){.groups = 3,
                               .resource_count = 1,
                               .cqi_count = 1,
                               .has_pmi = true,
                               .cqi = {{.wideband = 12}},
                               .resources = {{.rank = 4, .i1 = {.i11 = 5}, .i2 = {1}, .i2_received = 1}}};
    struct core_uci uci = fixture_uci(RNTI, 19, "");
    uci.fields = &fields;
    uci.field_count = 1;
    fixture_run_to(19);
    fixture_send(uci);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.mcs[0], 21);
    ck_assert_int_eq(fixture_decision(UE, CELL).pmi[3].i11, 5);

    fields.csi.sub_reports[0].cqi_count = 0;
    uci.source.time = fixture_time(CELL, 39);
    fixture_run_to(39);
    fixture_send(uci);
    assert_contains(core_fixture.notice, "lack a wideband CQI");
}
END_TEST

START_TEST(one_unprotected_cqi_0_is_set_aside_but_a_run_is_out_of_range)
{
    report(19, RANK1_CQI9);
    for (int64_t slot = 39; slot <= 79; slot += 20) {
        fixture_run_to(slot);
        struct core_uci uci = fixture_uci(RNTI, slot, "00011100000");
        uci.part1_detection = CORE_UNCHECKED;
        fixture_send(uci);
        ck_assert_int_eq(fixture_decision(UE, CELL).ready.state,
                         slot == 39 ? ADAPT_FRESH : ADAPT_OUT_OF_RANGE);
    }
    report(99, RANK4_CQI12);
    ck_assert_int_eq(fixture_decision(UE, CELL).ready.state, ADAPT_FRESH);
}
END_TEST

START_TEST(nacks_lower_the_mcs_and_bad_feedback_is_refused_and_counted)
{
    report(19, RANK4_CQI12);
    fixture_run_to(30);
    struct core_harq harq = {
        .ue = UE, .time = fixture_time(CELL, 25), .feedback = {.mcs = 21, .rank = 4, .outcome = ADAPT_NACK}};
    for (int i = 0; i < 10; i++)
        assert_ok(core_harq(core_fixture.core, &harq, &core_fixture.error));
    struct shm_decision before = fixture_decision(UE, CELL);
    ck_assert_int_lt(before.ready.rank_mcs[3][0], 21);

    harq.feedback.mcs = 28;
    ck_assert_int_eq(core_harq(core_fixture.core, &harq, &core_fixture.error), CORE_INVALID);
    harq.feedback.mcs = 5;
    harq.time = fixture_time(CELL, 31);
    ck_assert_int_eq(core_harq(core_fixture.core, &harq, &core_fixture.error), CORE_INVALID);
    assert_contains(core_fixture.error.text, "slot 1.11 lies in the future");
    harq.ue = 99;
    ck_assert_int_eq(core_harq(core_fixture.core, &harq, &core_fixture.error), CORE_NOT_FOUND);
    ck_assert_uint_eq(fixture_count(CORE_HARQ_REFUSED), 3);
    struct shm_decision after = fixture_decision(UE, CELL);
    ck_assert_mem_eq(&before, &after, sizeof before);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, start, fixture_stop);
    tcase_add_test(tests, a_report_becomes_a_decision_and_each_rank_keeps_its_pmi);
    tcase_add_test(tests, the_precoder_of_an_earlier_rank_is_still_there);
    tcase_add_test(tests, of_two_pmis_in_one_payload_that_of_the_higher_priority_stands);
    tcase_add_test(tests, a_failed_crc_or_dtx_is_not_parsed);
    tcase_add_test(tests, an_ri_that_does_not_exist_is_refused_and_the_last_report_stands);
    tcase_add_test(tests, bits_that_nothing_expects_are_counted_and_change_nothing);
    tcase_add_test(tests, bits_wait_for_their_slot_but_only_so_many);
    tcase_add_test(tests, a_phy_may_send_fields_but_not_too_few);
    tcase_add_test(tests, one_unprotected_cqi_0_is_set_aside_but_a_run_is_out_of_range);
    tcase_add_test(tests, nacks_lower_the_mcs_and_bad_feedback_is_refused_and_counted);
}
