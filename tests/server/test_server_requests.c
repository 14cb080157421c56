#include "server/service_fixture.h"

#include <stdio.h>

#define GRANT(prbs)                                                                                          \
    "'pusch': {'prbs': " #prbs ", 'nominal': {'dmrs': 4}, 'qm': 2, 'code_rate_x2048': 240, 'dmrs_res': 12, " \
    "'betas': {'indices': true, 'ack': [9], 'csi1': [0], 'csi2': [0, 0]}}"

static const Csid__V1__Committed *commit(int slot, const char *kind)
{
    fixture_send_events(service_fixture.scheduler, "{'commit': {'ue': 1, 'sequence': 4, 'time': %s, %s}}",
                        fixture_time_json(slot), kind);
    const Csid__V1__DaemonFrame *frame = fixture_read(service_fixture.scheduler);
    assert_like(frame, "{'committed': [{'ue': 1, 'sequence': 4, 'error': null}]}");
    return frame->committed[0];
}

START_TEST(a_plan_is_committed_sized_and_received)
{
    fixture_add_ue(1, "triggered.json");
    fixture_slot(100);
    /* Z is 33 symbols from the end of symbol 2, so the PUSCH cannot start before slot n + 3. */
    assert_like(
        fixture_call("'plan': {'ue': 1, 'time': %s, 'reports': [0], 'k2': [2, 6]}", fixture_time_json(101)),
        "{'plan': {'ruling': 'needs_subselection', 'subselection': {'lcid': 54}}}");
    /* T0 and T4: the first and the fifth state. It holds from 3 ms and a slot after its HARQ-ACK. */
    assert_like(commit(100, "'mac_ce': {'lcid': 54, 'payload': '0011'}"),
                "{'ruling': 'ok', 'effective': {'sfn': 5, 'slot': 7}, 'snapshot': '~43535545'}");
    assert_like(
        fixture_call("'plan': {'ue': 1, 'time': %s, 'reports': [0], 'k2': [2, 6]}", fixture_time_json(107)),
        "{'plan': {'ruling': 'ok', 'offer': {'codepoint': 1, 'state': 0, 'part1_bits': 6, "
        "'part2_max_bits': 5,"
        " 'grants': [{'k2': 6, 'pusch': {'slot': 13}}], 'signals': [{'im': false}, {'im': true}]}}}");
    assert_like(
        fixture_call("'offers': {'ue': 1, 'time': %s, 'slots': 2, 'k2': [4]}", fixture_time_json(107)),
        "{'offers': {'offers': [{'codepoint': 1, 'grants': [{'dci': {'slot': 7}}, {'dci': {'slot': 8}}]},"
        " {'codepoint': 2, 'state': 4, 'grants': null, 'reports': [{'id': 0}, {'id': 1}]}]}}");
    assert_like(commit(107, "'dci': {'csi_request': 3, 'ul_sch': true, 'puschs': [{'k2': 6}]}"),
                "{'ruling': 'unmapped', 'effective': null}");
    assert_like(
        commit(107, "'dci': {'csi_request': 1, 'last_symbol': 2, 'ul_sch': true, 'puschs': [{'k2': 6}]}"),
        "{'ruling': 'ok', 'effective': {'slot': 13}, 'snapshot': null}");

    /* Part 1 is 01 1001: rank 2 and CQI 9. Part 2 then has i11, i13 and i2 in 3 + 1 + 1 bits. */
    fixture_slot(113);
    const char *part1 = "'part1': {'data': '64', 'count': 6}";
    assert_like(
        fixture_ask(service_fixture.phy, "'part2': {'time': %s, 'rnti': 101, %s, 'fold': {}, " GRANT(10) "}",
                    fixture_time_json(113), part1),
        "{'part2': {'bits': 5, 'omitted_levels': 0, 'fewest_prbs': 1, 'maps': [{'entries': [5, 5, 4, 4]}],"
        " 'parts': [{'parameter_offsets': [0], 'parameter_bits': [2]}]}}");
    /* One PRB of format 3 in 4 symbols has 36 elements of 2 bits, which hold 10 at a rate of 0.15. */
    const char *pucch = "'pucch': {'format': 3, 'symbols': {'count': 4}, 'max_code_rate_percent': 15}";
    assert_like(fixture_ask(service_fixture.phy,
                            "'part2': {'time': %s, 'rnti': 101, %s, %s, 'other_bits': 5}",
                            fixture_time_json(113), part1, pucch),
                "{'error': {'text': '~take 11 bits, the PUCCH holds 10'}}");
    fixture_call("'subscribe': {'received': true}");
    fixture_send_events(
        service_fixture.phy,
        "{'uci': {'time': %s, 'rnti': 101, 'channel': 'pusch', 'part1_detection': 'unchecked', %s,"
        " 'part2_detection': 'unchecked', 'part2': {'data': 'd0', 'count': 5}}}",
        fixture_time_json(113), part1);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'received': [{'reports': [{'entries': [{'cqi': [{'wideband': 9}], "
                "'resources': [{'rank': 2, 'pmi': {'i11': 6, 'i13': 1, 'i2': [0]}}]}]}]}]}");
}

START_TEST(each_report_of_a_payload_brings_its_precoder)
{
    fixture_add_ue(1, "triggered.json");
    fixture_call("'change_ue': {'ue': {'id': 1, 'rnti': 101, 'cells': [{'cell': 1}], 'capabilities': "
                 "{'cpus_per_carrier': 8}}}");
    fixture_slot(90);
    commit(90, "'mac_ce': {'lcid': 54, 'payload': '0011'}");
    fixture_slot(100);
    assert_like(commit(100, "'dci': {'csi_request': 2, 'ul_sch': true, 'puschs': [{'k2': 12}]}"),
                "{'ruling': 'ok'}");
    fixture_slot(112);
    const char *now = fixture_time_json(112);
    unsigned count = fixture_call("'schedule': {'time': %s}", now)->schedule->occasions[0]->part1_bits;
    char part1[128];
    snprintf(part1, sizeof part1, "'part1': {'data': '%0*d', 'count': %u}", (int)(count + 7) / 8 * 2, 0,
             count);
    count = fixture_call("'part2': {'time': %s, 'ue': 1, %s}", now, part1)->part2->bits;
    fixture_call("'subscribe': {'precoders': true}");
    fixture_send_events(
        service_fixture.phy,
        "{'uci': {'time': %s, 'ue': 1, 'part1_detection': 'crc_passed', %s, 'part2_detection': 'crc_passed',"
        " 'part2': {'data': '%0*d', 'count': %u}}}",
        now, part1, (int)(count + 7) / 8 * 2, 0, count);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'precoders': [{'report': 0, 'layers': 1}, {'report': 1, 'layers': 1}]}");
}

START_TEST(offers_are_pushed_when_a_commit_changes_them)
{
    fixture_add_ue(1, "32-port.json");
    fixture_slot(100);
    fixture_call("'subscribe': {'offers': {'k2': [8]}}");
    fixture_send_events(service_fixture.scheduler,
                        "{'commit': {'ue': 1, 'time': %s, 'silence': {'kind': 'gap', 'slots': 12}}}",
                        fixture_time_json(101));
    assert_like(fixture_read(service_fixture.scheduler), "{'offers': [{'ue': 1, 'cell': 1, 'offers': "
                                                         "[{'ruling': 'silent', 'grants': null}, {}, {}]}]}");
}

START_TEST(activations_are_built_and_then_tracked)
{
    fixture_add_ue(1, "triggered.json");
    fixture_slot(100);
    assert_like(fixture_call("'activation': {'ue': 1, 'cell': 1, 'sets': {'nzp_set': 9}}"),
                "{'activation': {'ruling': 'not_semi_persistent', "
                "'text': 'DL BWP 0 has no semi-persistent NZP CSI-RS set 9'}}");
    assert_like(fixture_call("'activation': {'ue': 1, 'cell': 1, 'reports': {'ids': [2]}}"),
                "{'activation': {'ruling': 'ok', 'mac_ce': {'lcid': 51, 'payload': '0001'}}}");
    commit(100, "'mac_ce': {'lcid': 51, 'payload': '0001'}");
    /* TS 38.214 Table 5.2.1.5.2-2: a release has an MCS of all ones, and for type 1 such an allocation. */
    assert_like(
        fixture_call("'activation': {'ue': 1, 'cell': 1, 'on_pusch': {'report': 3, 'release': true, 'dci': "
                     "{'sp_csi': {'fdra_bits': 9, 'allocation': 'type1', 'rv': 2}}}}"),
        "{'activation': {'ruling': 'ok', 'dci': {'csi_request': 0, 'sp_csi': {'mcs': 31, 'fdra': 511, 'rv': "
        "0}}}}");
    fixture_slot(110);
    assert_like(
        fixture_call("'get_ue': {'id': 1}"),
        "{'ue': {'ue': {'rnti': 101}, 'cells': [{'reports': [{'type': 'aperiodic', 'active': null}, {},"
        " {'id': 2, 'active': true, 'period_slots': 20, 'offset_slots': 19}, {'active': false}]}]}}");
}

START_TEST(link_adaptation_answers_questions)
{
    fixture_slot(0);
    for (unsigned id = 1; id <= 2; id++)
        fixture_add_ue(id, "4-port.json");
    fixture_slot(39);
    /* Rank 1 and CQI 15, on the beams 0 and 4, which are orthogonal: 00 000 00 1111 and 00 100 00 1111. */
    for (unsigned id = 1; id <= 2; id++)
        fixture_send_events(
            service_fixture.phy,
            "{'uci': {'time': %s, 'ue': %u, 'part1_detection': 'unchecked', 'part1': {'data': '%s', "
            "'count': 11}}}",
            fixture_time_json(39), id, id == 1 ? "01e0" : "21e0");
    /* TS 38.214 §5.1.3.2: 120 elements of 64QAM at 948/1024 hold 666 bits, so 664, and the TBS is 672. */
    assert_like(fixture_call("'mcs': {'ue': 1, 'time': %s, 'prbs': '04', 'symbols': 11, 'dmrs_res': 12}",
                             fixture_time_json(40)),
                "{'mcs': {'rank': 1, 'mcs': [28], 'tbs': [672]}}");
    assert_like(
        fixture_call("'pair': {'time': %s, 'partners': [{'ue': 1}, {'ue': 2}]}", fixture_time_json(40)),
        "{'pairing': {'partners': [{'ue': 1, 'overlap': [1, 0]}, {'ue': 2, 'overlap': [0, 1]}]}}");
    fixture_call("'change_ue': {'ue': {'id': 2, 'rnti': 7, 'cells': [{'cell': 1, 'mcs_table': 'qam256'}]}}");
    assert_like(fixture_call("'ask': {'time': %s, 'candidates': [{'ue': 1, 'demand': 0}, {'ue': 2}]}",
                             fixture_time_json(400)),
                "{'ask': {'candidates': [{'ue': 2}]}}");
    assert_like(fixture_call("'precoder': {'ue': 2, 'cell': 1}"),
                "{'precoder': {'layers': 1, 'weights': [0.5, 0, -0.5, 0, 0.5, 0, -0.5, 0]}}");
    assert_like(
        fixture_call("'avoid': {'ue': 1, 'time': %s, 'standing': true}", fixture_time_json(40)),
        "{'schedule': {'signals': [{'row': 4, 'period_slots': 20}, {'row': 4, 'offset_slots': 10}]}}");
}

START_TEST(phy_tables_come_in_pages)
{
    fixture_call("'set_cell': {'id': 1, 'phy': {'intended': ['32-port.json']}}");
    const Csid__V1__PhyTables *page =
        fixture_ask(service_fixture.phy, "'phy_tables': {'cell': 1}")->phy_tables;
    ck_assert(page->n_maps > 0 && page->n_matrices < page->matrix_count);
    size_t first = page->n_matrices + 1;
    page = fixture_call("'phy_tables': {'cell': 1, 'first_matrix': %zu}", first)->phy_tables;
    ck_assert(page->n_maps == 0 && page->matrices[0]->index == first);
    ck_assert_uint_eq(page->matrices[0]->fixed_weights.len, 4 * 32 * page->matrices[0]->layers);
}

START_TEST(ues_are_listed_in_pages_and_go_with_their_cell)
{
    fixture_add_ue(1, "4-port.json");
    for (unsigned id = 2; id <= 600; id++)
        fixture_call("'add_ue': {'ue': {'id': %u, 'rnti': %u, 'cells': [{'cell': 1}]}, "
                     "'configurations': [{'onto': 'copy', 'copy_ue': 1}]}",
                     id, 100 + id);
    const Csid__V1__UeList *first = fixture_call("'list_ues': {'cell': 1}")->ues;
    const Csid__V1__UeList *second = fixture_call("'list_ues': {'page': %u}", first->next_page)->ues;
    ck_assert(first->has_next_page && !second->has_next_page && first->n_ues + second->n_ues == 600);
    assert_like(fixture_ask(service_fixture.scheduler, "'remove_cell': {'cell': 1}"),
                "{'error': {'code': 'conflict'}}");
    fixture_call("'remove_cell': {'cell': 1, 'with_ues': true}");
    assert_like(fixture_call("'status': {}"), "{'status': {'ues': 0, 'cells': null, 'connections': 2}}");
}

START_TEST(warnings_come_with_the_reply)
{
    fixture_call(
        "'set_cell': {'id': 1, 'tdd': {'patterns': [{'period_slots': 40, 'dl_slots': 30, 'ul_slots': 9}]}}");
    const Csid__V1__Reply *reply = fixture_add_ue(1, "4-port.json");
    ck_assert_uint_gt(reply->n_warnings, 0);
    assert_contains(reply->warnings[0], "link");
}

START_TEST(an_lte_ue_uses_the_same_messages)
{
    fixture_call("'set_cell': {'id': 2, 'lte': {'prbs': 100}}");
    fixture_call(
        "'add_ue': {'ue': {'id': 1, 'rnti': 61, 'cells': [{'cell': 2, 'lte': {'transmission_mode': 1, "
        "'ports': 1}}]},"
        " 'configurations': [{'rrc': {'jer': '{\\'setup\\': {\\'cqi-PUCCH-ResourceIndex-r10\\': 900, "
        "\\'cqi-pmi-ConfigIndex\\': 4, \\'cqi-FormatIndicatorPeriodic-r10\\': {\\'widebandCQI-r10\\': {}}, "
        "\\'simultaneousAckNackAndCQI\\': true}}'}}]}");
    fixture_call("'subscribe': {'received': true, 'decisions': true, 'occasions': true, 'lead_slots': 0}");
    /* TS 36.213 Table 7.2.2-1A: index 4 is every fifth subframe, from the third. */
    const char *time = "'time': {'cell': 2, 'sfn': 3, 'slot': 7}";
    fixture_send_events(
        service_fixture.phy,
        "{'slot': {%s}}, {'uci': {%s, 'rnti': 61, 'part1_detection': 'unchecked', 'part1': {'data': "
        "'a0', 'count': 4}}}",
        time, time);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'schedules': [{'occasions': [{'pucch_resource': 900, "
                "'part1_bits': 4, 'reports': [{'lte_type': '4'}]}]}],"
                " 'received': [{'reports': [{'lte': {'type': '4', 'cqi': 10}}]}],"
                " 'decisions': [{'mcs_table': 'lte', 'cqi': [10]}]}");
    assert_like(fixture_ask(service_fixture.scheduler, "'offers': {'ue': 1, %s}", time),
                "{'error': {'code': 'unsupported'}}");
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_test(tests, a_plan_is_committed_sized_and_received);
    tcase_add_test(tests, each_report_of_a_payload_brings_its_precoder);
    tcase_add_test(tests, offers_are_pushed_when_a_commit_changes_them);
    tcase_add_test(tests, activations_are_built_and_then_tracked);
    tcase_add_test(tests, link_adaptation_answers_questions);
    tcase_add_test(tests, phy_tables_come_in_pages);
    tcase_add_test(tests, ues_are_listed_in_pages_and_go_with_their_cell);
    tcase_add_test(tests, warnings_come_with_the_reply);
    tcase_add_test(tests, an_lte_ue_uses_the_same_messages);
}
