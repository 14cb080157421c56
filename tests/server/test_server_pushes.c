#include "base/macros.h"
#include "server/model/state.h"
#include "server/service/frame.h"
#include "server/service/output.h"
#include "server/service_fixture.h"

#define RANK_4_REPORT                                                                                        \
    "{'id': 0, 'entries': [{'resources': [{'rank': 4, 'pmi': {'i11': 5, 'i2': [1]}}], 'cqi': [{'wideband': " \
    "12}]}]}"

static void report(unsigned ue, int slot, const char *bits)
{
    fixture_send_events(service_fixture.phy, "{'uci': {'time': %s, 'ue': %u, %s}}", fixture_time_json(slot),
                        ue, bits);
}

static const char *const orders[][2] = {
    {"msb_first", "d780"},
    {"lsb_first", "eb01"},
    {"unpacked", "0101000100010101010000"},
};

START_TEST(each_bit_order_gives_the_same_report)
{
    fixture_add_ue(1, "4-port.json");
    fixture_call("'subscribe': {'received': true}");
    struct service_peer *phy = service_open(service_fixture.service, 9, RUNTIME_PHY);
    fixture_ask(phy, "'hello': {'bit_order': '%s'}", orders[_i][0]);
    fixture_slot(39);
    fixture_send_events(
        phy,
        "{'uci': {'time': %s, 'rnti': 101, 'part1_detection': 'unchecked', 'part1': {'data': '%s', "
        "'count': 11}}}",
        fixture_time_json(39), orders[_i][1]);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'received': [{'ue': 1, 'reports': [" RANK_4_REPORT "]}]}");
}

START_TEST(a_phy_may_send_the_fields)
{
    fixture_add_ue(1, "4-port.json");
    fixture_call("'subscribe': {'received': true, 'precoders': true, 'fixed_point': true}");
    fixture_slot(39);
    report(1, 39, "'part1_detection': 'unchecked', 'fields': [" RANK_4_REPORT "]");
    const Csid__V1__DaemonFrame *frame = fixture_read(service_fixture.scheduler);
    assert_like(frame,
                "{'received': [{'reports': [" RANK_4_REPORT "]}], "
                " 'precoders': [{'ports': 4, 'layers': 4, 'subbands': [{'size': 273}], 'weights': null}]}");
    /* TS 38.214 Table 5.2.2.2.1-8: the first port has 1/4 on each layer, which is 0x2000. */
    ck_assert_mem_eq(frame->precoders[0]->fixed_weights.data, "\0\x20\0\0\0\x20\0\0", 8);
}

START_TEST(beams_come_with_the_details)
{
    fixture_add_ue(1, "beams.json");
    fixture_call("'subscribe': {'decisions': true, 'details': true}");
    fixture_slot(64);
    /* CRIs 2 and 1, code 60 and differential 3: TS 38.133 Table 10.1.6.1-1 has -97 dBm for 60. */
    report(1, 64, "'part1_detection': 'crc_passed', 'part1': {'data': '9786', 'count': 15}");
    assert_like(fixture_read(service_fixture.scheduler),
                "{'decisions': [{'details': {'rsrp': {'report': 2, 'ssb': false, 'beams': "
                "[{'index': 2, 'level': -97}, {'index': 1, 'level': -103}]}}}]}");
}

START_TEST(a_reader_gets_only_the_newest_decision_of_the_cells_it_chose)
{
    fixture_add_ue(1, "4-port.json");
    fixture_add_ue(2, "4-port.json");
    struct service_peer *other = service_open(service_fixture.service, 9, RUNTIME_SCHEDULER);
    fixture_ask(other, "'hello': {}");
    fixture_ask(other, "'subscribe': {'decisions': true, 'cells': [7, 2]}");
    fixture_call("'subscribe': {'decisions': true, 'cells': [7, 1]}");
    for (int slot = 39; slot < 100; slot += 20) {
        fixture_slot(slot);
        report(1, slot,
               slot < 99 ? FIXTURE_RANK_4
                         : "'part1_detection': 'unchecked', 'part1': {'data': 'd720', 'count': 11}");
        report(2, slot, FIXTURE_RANK_4);
    }
    fixture_ask(other, "'remove_ue': {'id': 2}");
    assert_like(fixture_read(service_fixture.scheduler), "{'decisions': [{'ue': 1, 'cqi': [9]}]}");
    report(1, 99, FIXTURE_RANK_4);
    assert_like(fixture_read(other), "{'decisions': null}");
}

START_TEST(schedules_run_ahead_and_cover_skipped_slots)
{
    fixture_add_ue(1, "4-port.json");
    fixture_call("'subscribe': {'occasions': true, 'lead_slots': 4}");
    fixture_slot(33);
    fixture_slot(33);
    fixture_slot(36);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'schedules': [{'time': {'slot': 17}, 'occasions': null}, {'time': {'slot': 18}},"
                " {'time': {'slot': 19}, 'occasions': [{'rnti': 101, 'channel': 'pucch', 'part1_bits': 11}]},"
                " {'time': {'sfn': 2, 'slot': 0}}]}");
    fixture_send_events(service_fixture.scheduler,
                        "{'commit': {'ue': 1, 'time': %s, 'restate': {'cancelled': true}}}",
                        fixture_time_json(39));
    assert_like(fixture_read(service_fixture.scheduler),
                "{'schedules': [{'time': {'slot': 19}, 'occasions': null}], 'committed': null}");
}

/* 4-port.json has a report in slots 19 mod 20. A PUSCH with data in such a slot takes it over. */
START_TEST(a_commit_pushes_again_only_the_schedules_that_it_changed)
{
    fixture_add_ue(1, "4-port.json");
    fixture_call("'subscribe': {'occasions': true, 'lead_slots': 60}");
    fixture_slot(30);
    fixture_read(service_fixture.scheduler);
    static const char grant[] =
        "{'commit': {'ue': 1, 'time': %s, 'dci': {'ul_sch': true, 'puschs': [{'k2': 4}]}}}";
    fixture_send_events(service_fixture.scheduler, grant, fixture_time_json(32));
    assert_like(fixture_read(service_fixture.scheduler), "{'schedules': null}");
    fixture_send_events(service_fixture.scheduler, grant, fixture_time_json(35));
    assert_like(fixture_read(service_fixture.scheduler),
                "{'schedules': [{'time': {'sfn': 1, 'slot': 19}, 'occasions': [{'channel': 'pusch'}]}]}");
}

/* The search works on the UE as it was when the request came, so removing the UE does not disturb it. */
START_TEST(a_long_search_lets_other_peers_in_and_gives_the_same_answer)
{
    fixture_add_ue(1, "operator.json");
    fixture_slot(100);
    static const char offers[] = "'offers': {'ue': 1, 'time': {'cell': 1, 'sfn': 5, 'slot': 1}, 'slots': 80}";
    ProtobufCBinaryData whole = wire_pack(&service_fixture.arena, &fixture_call(offers)->offers->base);
    ck_assert_uint_gt(whole.len, 100);

    struct service_peer *asker = service_open(service_fixture.service, 9, RUNTIME_SCHEDULER);
    fixture_ask(asker, "'hello': {'version': 1}");
    ProtobufCBinaryData frame =
        wire_pack(&service_fixture.arena,
                  fixture_message(&csid__v1__client_frame__descriptor, "{'request': {%s}}", offers));
    ck_assert(!service_feed_slice(asker, frame.data, frame.len, 0));
    fixture_call("'remove_ue': {'id': 1}");
    unsigned slices = 2;
    while (!service_feed_slice(asker, frame.data, frame.len, 0))
        slices++;
    ck_assert_uint_gt(slices, 2);
    ck_assert_str_eq(
        fixture_hex(wire_pack(&service_fixture.arena, &fixture_read(asker)->reply->offers->base)),
        fixture_hex(whole));
}

START_TEST(a_slot_after_a_long_silence_is_a_restart)
{
    fixture_call("'subscribe': {'notices': true}");
    fixture_slot(10);
    service_fixture.now_ms += 5000;
    fixture_slot(11);
    assert_like(fixture_read(service_fixture.scheduler), "{'notices': null}");
    service_fixture.now_ms += 5001;
    fixture_slot(12);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'notices': [{'kind': 'epoch', 'time': {'cell': 1}}]}");
}

START_TEST(a_peer_that_does_not_read_loses_pushes_but_no_answers)
{
    fixture_add_ue(1, "4-port.json");
    fixture_call("'subscribe': {'occasions': true, 'signals': true}");
    for (int slot = 0; service_counters(service_fixture.service)[SERVICE_PUSHES_DROPPED] < 100; slot += 9) {
        service_fixture.arena.used = 0;
        fixture_slot(slot);
    }
    ck_assert_uint_le(wire_queued(&service_fixture.scheduler->queue), 1 << 20);
    int commits = 0;
    for (; service_may_feed(service_fixture.scheduler); commits++)
        fixture_send_events(service_fixture.scheduler,
                            "{'commit': {'ue': 9, 'sequence': %d, 'time': {'cell': 1}, 'abort': {}}}",
                            commits);
    const Csid__V1__DaemonFrame *frame = fixture_read(service_fixture.scheduler);
    ck_assert_int_eq(frame->n_committed, commits);
    ck_assert_uint_eq(frame->n_notices, 1);
    assert_like(frame->notices[0], "{'kind': 'dropped'}");
    ck_assert(service_may_feed(service_fixture.scheduler));
    ck_assert(!service_has_output(service_fixture.scheduler));
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_loop_test(tests, each_bit_order_gives_the_same_report, 0, COUNT_OF(orders));
    tcase_add_test(tests, a_phy_may_send_the_fields);
    tcase_add_test(tests, beams_come_with_the_details);
    tcase_add_test(tests, a_reader_gets_only_the_newest_decision_of_the_cells_it_chose);
    tcase_add_test(tests, schedules_run_ahead_and_cover_skipped_slots);
    tcase_add_test(tests, a_commit_pushes_again_only_the_schedules_that_it_changed);
    tcase_add_test(tests, a_long_search_lets_other_peers_in_and_gives_the_same_answer);
    tcase_add_test(tests, a_slot_after_a_long_silence_is_a_restart);
    tcase_add_test(tests, a_peer_that_does_not_read_loses_pushes_but_no_answers);
}
