/* Bits that a configured report explains are used, unless something that the MAC has stated sets them aside.
 * config/ue/4-port.json has its CSI-RS in slots 10 mod 20, and an 11-bit report in slots 19 mod 20. */
#include "server/service_fixture.h"

#include "core/model/counters.h"

#include <stdio.h>

/* A second report on the same CSI-RS, with the same codebook or one of the wrong number of ports. */
#define REPORT_1(offset, codebook)                                                                           \
    "{'csi-ReportConfigToAddModList':[{'reportConfigId':1,'resourcesForChannelMeasurement':0,"               \
    "'reportConfigType':{'periodic':{'reportSlotConfig':{'slots20':" #offset "},"                            \
    "'pucch-CSI-ResourceList':[{'uplinkBandwidthPartId':0,'pucch-Resource':5}]}},"                           \
    "'reportQuantity':{'cri-RI-PMI-CQI':null},'timeRestrictionForChannelMeasurements':'notConfigured',"      \
    "'timeRestrictionForInterferenceMeasurements':'notConfigured','groupBasedBeamReporting':{'disabled':{}}" \
    ","                                                                                                      \
    "'subbandSize':'value1','codebookConfig':{'codebookType':{'type1':{'subType':{'typeI-SinglePanel':"      \
    "{'nrOfAntennaPorts':" codebook ",'typeI-SinglePanel-ri-Restriction':'03'}},'codebookMode':1}}}}]}"
#define FOUR_PORTS "{'moreThanTwo':{'n1-n2':{'two-one-TypeI-SinglePanel-Restriction':'ff'}}}"
#define TWO_PORTS "{'two':{'twoTX-CodebookSubsetRestriction':'fc'}}"

/* An aperiodic report on the same CSI-RS. */
#define BEAM_REPORT_1(quantity)                                                                              \
    "{'reportTriggerSize':1,'aperiodicTriggerStateList':{'setup':[{'associatedReportConfigInfoList':"        \
    "[{'reportConfigId':1,'resourcesForChannel':{'nzp-CSI-RS':{'resourceSet':1}}}]}]},"                      \
    "'csi-ReportConfigToAddModList':[{'reportConfigId':1,'resourcesForChannelMeasurement':0,"                \
    "'reportConfigType':{'aperiodic':{'reportSlotOffsetList':[1]}},'reportQuantity':{'" quantity "':null},"  \
    "'timeRestrictionForChannelMeasurements':'notConfigured','subbandSize':'value1',"                        \
    "'timeRestrictionForInterferenceMeasurements':'notConfigured','groupBasedBeamReporting':{'disabled':{}}" \
    "}]}"

/* `more` holds further members of the UeChange, each after a comma. */
static const Csid__V1__Reply *change(const char *jer, const char *more)
{
    char escaped[2048], *at = escaped;
    for (; *jer; jer++)
        at += *jer == '\'' ? sprintf(at, "\\\"") : sprintf(at, "%c", *jer);
    return fixture_ask(service_fixture.scheduler,
                       "'change_ue': {'id': 1, 'configurations': [{'rrc': {'jer': '%s'}}]%s}", escaped, more);
}

static void run_slots(int first, int last)
{
    for (int slot = first; slot <= last; slot++)
        fixture_slot(slot);
}

static void send_bits(int slot, const char *hex, unsigned count)
{
    fixture_send_events(
        service_fixture.phy,
        "{'uci': {'time': %s, 'ue': 1, 'part1_detection': 'crc_passed', 'part1': {'data': '%s', "
        "'count': %u}}}",
        fixture_time_json(slot), hex, count);
}

static uint64_t count_of(enum core_counter counter)
{
    struct core_cell_status cell;
    ck_assert_int_eq(core_cell_status(service_core(service_fixture.service), 1, &cell, NULL), CORE_OK);
    return cell.counters->of[counter];
}

static const Csid__V1__Schedule *schedule(int slot)
{
    return fixture_call("'schedule': {'time': %s}", fixture_time_json(slot))->schedule;
}

/* The reference resource of slot 19 is slot 11, and the UE is added after the CSI-RS of slot 10. */
START_TEST(the_first_report_is_optional_and_is_used_if_it_comes)
{
    bool comes = _i;
    fixture_slot(12);
    fixture_add_ue(1, "4-port.json");
    assert_like(schedule(19), "{'occasions': null, 'optional_occasions': [{'part1_bits': 11}]}");
    assert_like(schedule(39), "{'occasions': [{'part1_bits': 11}], 'optional_occasions': null}");
    run_slots(13, 19);
    if (comes)
        send_bits(19, "d780", 11);
    assert_like(fixture_call("'decision': {'ue': 1, 'cell': 1}")->decision,
                comes ? "{'state': 'fresh', 'cqi': [12]}" : "{'state': 'no_csi'}");
    run_slots(20, 60);
    ck_assert_uint_eq(count_of(CORE_OCCASIONS_MISSED), 0);
    ck_assert_uint_eq(count_of(CORE_REPORTS_USED), comes);
}
END_TEST

START_TEST(a_new_report_that_shares_a_pucch_may_come_or_not)
{
    bool comes = _i;
    fixture_add_ue(1, "4-port.json");
    fixture_slot(32);
    ck_assert_ptr_null(change(REPORT_1(19, FOUR_PORTS), "")->error);
    assert_like(schedule(39), "{'occasions': [{'part1_bits': 11, 'replaceable': true}], "
                              " 'optional_occasions': [{'part1_bits': 21}]}");
    run_slots(33, 39);
    send_bits(39, comes ? "d78060" : "d780", comes ? 21 : 11);
    run_slots(40, 75);
    ck_assert_uint_eq(count_of(CORE_REPORTS_USED), comes ? 2 : 1);
    ck_assert_uint_eq(count_of(CORE_OCCASIONS_MISSED), 0);
}
END_TEST

START_TEST(the_first_report_on_a_bwp_that_is_active_again_is_used)
{
    fixture_call("'set_cell': {'id': 1, 'bwps': [{'id': 0, 'size': 273}, {'id': 1, 'size': 48}]}");
    fixture_add_ue(1, "4-port.json");
    fixture_slot(20);
    fixture_send_events(service_fixture.scheduler, "{'commit': {'ue': 1, 'time': %s, 'bwp': {'dl': 1}}}",
                        fixture_time_json(22));
    fixture_send_events(service_fixture.scheduler, "{'commit': {'ue': 1, 'time': %s, 'bwp': {'dl': 0}}}",
                        fixture_time_json(35));
    run_slots(21, 39);
    send_bits(39, "d780", 11);
    assert_like(fixture_call("'decision': {'ue': 1, 'cell': 1}")->decision,
                "{'state': 'fresh', 'cqi': [12]}");
}
END_TEST

/* TS 38.214 Table 5.4-1 asks for 13 symbols at 30 kHz. A PUSCH one slot after symbol 2 leaves 11. */
START_TEST(a_request_that_the_ue_may_ignore_is_refused_but_its_report_is_used)
{
    fixture_add_ue(1, "4-port.json");
    ck_assert_ptr_null(change(BEAM_REPORT_1("cri-RSRP"), "")->error);
    fixture_slot(45);
    fixture_send_events(service_fixture.scheduler,
                        "{'commit': {'ue': 1, 'time': %s, 'dci': {'last_symbol': 2, 'csi_request': 1}}}",
                        fixture_time_json(46));
    assert_like(fixture_read(service_fixture.scheduler), "{'committed': [{'ruling': 'may_ignore'}]}");
    assert_like(schedule(47),
                "{'occasions': null, 'optional_occasions': [{'channel': 'pusch', 'part1_bits': 7}]}");
    run_slots(46, 47);
    send_bits(47, "78", 7); /* TS 38.133 Table 10.1.6.1-1: 60 stands for -97 dBm */
    assert_like(fixture_call("'decision': {'ue': 1, 'cell': 1}")->decision,
                "{'details': {'rsrp': {'beams': [{'level': -97}]}}}");
}
END_TEST

/* Both reports ask for a CPU at the CSI-RS, and the one with the higher id yields. */
START_TEST(only_stated_cpus_set_a_report_aside_and_then_a_warning_and_a_notice_say_so)
{
    bool stated = _i;
    fixture_add_ue(1, "4-port.json");
    const Csid__V1__Reply *reply = change(
        REPORT_1(18, FOUR_PORTS),
        stated ? ", 'ue': {'rnti': 101, 'cells': [{'cell': 1}], 'capabilities': {'cpus_per_carrier': 1}}"
               : "");
    ck_assert_uint_gt(reply->n_warnings, 0);
    ck_assert_int_eq(
        strstr(reply->warnings[reply->n_warnings - 1], "every occasion finds too few free CPUs") != NULL,
        stated);
    assert_like(fixture_call("'get_ue': {'id': 1}")->ue,
                stated ? "{'guessed': {'cpus_per_carrier': null}}" : "{'guessed': {'cpus_per_carrier': 2}}");
    fixture_call("'subscribe': {'notices': true}");
    fixture_slot(38);
    send_bits(38, "0300", 10);
    assert_like(fixture_read(service_fixture.scheduler),
                stated ? "{'notices': [{'kind': 'set_aside', 'text': '~stated CPUs'}]}"
                       : "{'notices': null}");
    ck_assert_uint_eq(count_of(CORE_REPORTS_NOT_UPDATED), stated);
    ck_assert_uint_eq(count_of(CORE_REPORTS_USED), !stated);
}
END_TEST

START_TEST(a_faulty_report_is_disabled_only_by_choice_and_its_bits_are_counted_apart)
{
    fixture_add_ue(1, "4-port.json");
    assert_like(change(REPORT_1(9, TWO_PORTS), ""), "{'error': {'text': '~report 1'}}");
    const Csid__V1__Reply *reply = change(REPORT_1(9, TWO_PORTS), ", 'disable_faulty_reports': true");
    ck_assert_ptr_null(reply->error);
    assert_contains(reply->warnings[reply->n_warnings - 1], "report 1 is disabled");
    fixture_call("'import_ue': {'snapshot': '%s', 'replace': true}", fixture_hex(reply->ue_state->snapshot));
    assert_like(fixture_call("'get_ue': {'id': 1}")->ue,
                "{'cells': [{'reports': [{'id': 0, 'disabled': null}, {'id': 1, 'disabled': '~2 ports'}]}]}");
    fixture_call("'subscribe': {'notices': true}");
    run_slots(29, 29);
    send_bits(29, "0e", 7);
    run_slots(30, 39);
    send_bits(39, "d780", 11);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'notices': [{'kind': 'set_aside', 'text': '~report 1'}]}");
    ck_assert_uint_eq(count_of(CORE_UCI_DISABLED_REPORT), 1);
    ck_assert_uint_eq(count_of(CORE_UCI_UNEXPECTED), 0);
    ck_assert_uint_eq(count_of(CORE_REPORTS_USED), 1);
}
END_TEST

START_TEST(a_report_that_shares_its_pucch_with_a_disabled_one_is_not_missed)
{
    fixture_add_ue(1, "4-port.json");
    ck_assert_ptr_null(change(REPORT_1(19, TWO_PORTS), ", 'disable_faulty_reports': true")->error);
    fixture_slot(39);
    send_bits(39, "d781c0", 18);
    run_slots(40, 75);
    ck_assert_uint_eq(count_of(CORE_UCI_DISABLED_REPORT), 1);
    ck_assert_uint_eq(count_of(CORE_UCI_WRONG_LENGTH) + count_of(CORE_OCCASIONS_MISSED), 0);
}
END_TEST

static void trigger_with_data(int slot, unsigned k2)
{
    fixture_send_events(
        service_fixture.scheduler,
        "{'commit': {'ue': 1, 'time': %s, 'dci': {'last_symbol': 2, 'csi_request': 1, 'ul_sch': true, "
        "'puschs': [{'k2': %u}]}}}",
        fixture_time_json(slot), k2);
}

/* TS 38.214 Table 5.4-2 gives Z3 = 33 symbols at 30 kHz, and K2 = 2 leaves 25. While beamReportTiming is not
 * stated, csid does not rely on any delay of a beam report. */
START_TEST(a_late_request_is_flagged_but_only_a_stated_delay_sets_its_report_aside)
{
    bool stated = _i;
    fixture_add_ue(1, "4-port.json");
    ck_assert_ptr_null(
        change(
            BEAM_REPORT_1("cri-RSRP"),
            stated
                ? ", 'ue': {'rnti': 101, 'cells': [{'cell': 1}], 'capabilities': {'beam_report_symbols': 28}}"
                : "")
            ->error);
    fixture_slot(45);
    trigger_with_data(46, 2);
    assert_like(fixture_read(service_fixture.scheduler), "{'committed': [{'ruling': 'late'}]}");
    run_slots(46, 48);
    send_bits(48, "78", 7);
    ck_assert_uint_eq(count_of(CORE_REPORTS_NOT_UPDATED), stated);
    ck_assert_uint_eq(count_of(CORE_REPORTS_USED), !stated);
}
END_TEST

/* An SS/PBCH report on CSI-RS contradicts itself. */
START_TEST(a_request_for_a_disabled_report_is_flagged_and_its_bits_are_counted_apart)
{
    fixture_add_ue(1, "4-port.json");
    ck_assert_ptr_null(change(BEAM_REPORT_1("ssb-Index-RSRP"), ", 'disable_faulty_reports': true")->error);
    fixture_slot(45);
    trigger_with_data(46, 8);
    assert_like(fixture_read(service_fixture.scheduler), "{'committed': [{'ruling': 'disabled'}]}");
    run_slots(46, 54);
    send_bits(54, "78", 7);
    run_slots(55, 58);
    ck_assert_uint_eq(count_of(CORE_UCI_DISABLED_REPORT), 1);
    ck_assert_uint_eq(count_of(CORE_UCI_UNEXPECTED), 0);
}
END_TEST

/* The set names a resource that is not configured, and no report measures it. */
START_TEST(a_ue_whose_only_fault_is_a_set_that_is_left_out_can_be_restored)
{
    fixture_add_ue(1, "4-port.json");
    static const char set[] =
        "{'nzp-CSI-RS-ResourceSetToAddModList':[{'nzp-CSI-ResourceSetId':9,'nzp-CSI-RS-Resources':[77]}]}";
    const Csid__V1__Reply *reply = change(set, ", 'disable_faulty_reports': true");
    ck_assert_ptr_null(reply->error);
    assert_contains(reply->warnings[reply->n_warnings - 1], "is left out");
    fixture_call("'import_ue': {'snapshot': '%s', 'replace': true}", fixture_hex(reply->ue_state->snapshot));
}
END_TEST

START_TEST(the_setting_chooses_for_a_caller_who_does_not)
{
    struct service_limits limits;
    struct service_settings settings;
    service_defaults(&limits, &settings);
    settings.disable_faulty_reports = true;
    ck_assert(service_set_settings(service_fixture.service, &settings, NULL));
    fixture_add_ue(1, "4-port.json");
    ck_assert_ptr_nonnull(change(REPORT_1(9, TWO_PORTS), ", 'disable_faulty_reports': false")->error);
    ck_assert_ptr_null(change(REPORT_1(9, TWO_PORTS), "")->error);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_loop_test(tests, the_first_report_is_optional_and_is_used_if_it_comes, 0, 2);
    tcase_add_loop_test(tests, a_new_report_that_shares_a_pucch_may_come_or_not, 0, 2);
    tcase_add_test(tests, the_first_report_on_a_bwp_that_is_active_again_is_used);
    tcase_add_test(tests, a_request_that_the_ue_may_ignore_is_refused_but_its_report_is_used);
    tcase_add_loop_test(tests, only_stated_cpus_set_a_report_aside_and_then_a_warning_and_a_notice_say_so, 0,
                        2);
    tcase_add_test(tests, a_faulty_report_is_disabled_only_by_choice_and_its_bits_are_counted_apart);
    tcase_add_test(tests, a_report_that_shares_its_pucch_with_a_disabled_one_is_not_missed);
    tcase_add_loop_test(tests, a_late_request_is_flagged_but_only_a_stated_delay_sets_its_report_aside, 0, 2);
    tcase_add_test(tests, a_request_for_a_disabled_report_is_flagged_and_its_bits_are_counted_apart);
    tcase_add_test(tests, a_ue_whose_only_fault_is_a_set_that_is_left_out_can_be_restored);
    tcase_add_test(tests, the_setting_chooses_for_a_caller_who_does_not);
}
