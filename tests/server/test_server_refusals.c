#include "base/macros.h"
#include "server/service/frame.h"
#include "server/service_fixture.h"
#include "text/digits.h"
#include "wire/drawn.h"
#include "wire/varint.h"

static const Csid__V1__DaemonFrame *feed_hex(const char *hex)
{
    uint8_t octets[64];
    size_t size;
    ck_assert(text_parse_hex(hex, octets, sizeof octets, &size, NULL));
    service_feed(service_fixture.scheduler, octets, size, 0);
    return fixture_read(service_fixture.scheduler);
}

START_TEST(nothing_comes_before_the_hello_and_it_comes_once)
{
    struct service_peer *peer = service_open(service_fixture.service, 9, RUNTIME_SCHEDULER);
    assert_like(fixture_ask(peer, "'id': 5, 'status': {}"), "{'id': 5, 'error': {'code': 'forbidden'}}");
    fixture_send_events(peer, "{'slot': {'time': %s}}", fixture_time_json(0));
    assert_like(fixture_read(peer), "{'notices': [{'kind': 'refused', 'code': 'forbidden'}]}");
    assert_like(fixture_ask(peer, "'hello': {'version': 0}"), "{'error': {'code': 'unsupported'}}");
    assert_like(fixture_ask(peer, "'hello': {'version': 7}"),
                "{'welcome': {'version': 1, 'client': 9, 'instance': 77}}");
    assert_like(fixture_ask(peer, "'hello': {}"), "{'error': {'code': 'conflict'}}");
}

START_TEST(the_phy_socket_configures_nothing)
{
    const ProtobufCMessageDescriptor *type = &csid__v1__request__descriptor;
    for (const ProtobufCFieldDescriptor *kind = type->fields + 1; kind < type->fields + type->n_fields;
         kind++) {
        const Csid__V1__Error *error = fixture_ask(service_fixture.phy, "'%s': {}", kind->name)->error;
        bool allowed = strstr("hello sync phy_tables part2", kind->name);
        ck_assert_msg(allowed != (error && error->code == CSID__V1__ERROR__CODE__CODE_FORBIDDEN), "%s",
                      kind->name);
    }
    fixture_send_events(service_fixture.phy, "{'harq': {'ue': 1}}, {'commit': {'ue': 1}}");
    assert_like(fixture_read(service_fixture.phy),
                "{'notices': [{'code': 'forbidden'}, {'code': 'forbidden'}]}");
}

START_TEST(kinds_of_a_later_release_are_unsupported)
{
    assert_like(feed_hex("1205 0807 9a0600"),
                "{'reply': {'id': 7, 'error': {'code': 'unsupported', 'text': '~99'}}}");
    assert_like(feed_hex("0a02 4a00"),
                "{'notices': [{'code': 'unsupported', 'text': '~event of the kind 9'}]}");
    assert_like(feed_hex("0a0b 2209 0801 12020801 9a0600"),
                "{'committed': [{'error': {'code': 'unsupported'}}]}");
    assert_like(feed_hex("4801 1202 1a00"), "{'reply': {'error': null}, 'notices': null}");
}

START_TEST(nothing_of_a_broken_frame_is_applied)
{
    assert_like(feed_hex("0a06 0a04 0a020801 0a7f00"),
                "{'notices': [{'code': 'invalid', 'text': '~at octet 8'}]}");
    assert_like(fixture_call("'status': {}"), "{'status': {'cells': [{'now': null}]}}");
    assert_like(feed_hex("1202 1a00 1202 1a00"), "{'notices': [{'text': '~two requests'}], 'reply': null}");
    assert_like(feed_hex("1204 0803 1a7f"), "{'reply': {'id': 3, 'error': {'code': 'invalid'}}}");
}

START_TEST(a_frame_holds_only_so_many_events)
{
    size_t size = 2 * (SERVICE_MAX_EVENTS + 1);
    uint8_t *frame = wire_alloc(&service_fixture.arena, size);
    for (size_t i = 0; i < size; i++)
        frame[i] = i % 2 ? 0 : WIRE_TAG(1, WIRE_SIZED);
    service_feed(service_fixture.phy, frame, size, 0);
    assert_like(fixture_read(service_fixture.phy),
                "{'notices': [{'code': 'limit', 'text': '~16385 events'}]}");
}

#define UE(more) "'add_ue': {'ue': {'id': 2, 'rnti': 5, 'cells': [{'cell': 1" more "}]}}"
#define AT "'time': {'cell': 1}"

/* Most of these values would be good ones if they were cut to 8 or 16 bits. */
static const char *const bad_requests[][2] = {
    {"'set_cell': {'id': 2, 'bwps': [{'size': 65588}]}",
     "cell 2: Bwp.size is 65588: it must be from 1 to 275"},
    {"'set_cell': {'id': 2, 'bwps': [{'size': 52}, {'size': 24}]}", "BWP 0 is listed twice"},
    {"'set_cell': {'id': 2, 'scs_khz': 240}", "Cell.scs_khz is 240"},
    {"'set_cell': {'id': 2, 'tdd': {}}", "Tdd.patterns has a length of 0: it must be from 1 to 2"},
    {"'set_cell': {'id': 2, 'tdd': {'patterns': [{'period_slots': 65546}]}}", "period_slots is 65546"},
    {"'set_cell': {'id': 2, 'lte': {'prbs': 356}}", "LteCell.prbs is 356"},
    {"'set_cell': {'id': 2, 'lte': {'prbs': 100}, 'ssb': {}}", "an LTE cell has no"},
    {"'set_cell': {'id': 2, 'ssb': {'pattern': 'C', 'positions': '10x0', 'prbs': {}}}", "4, 8 or 64 digits"},
    {"'add_ue': {'ue': {'id': 2, 'rnti': 65537, 'cells': [{'cell': 1}]}}", "UE 2: Ue.rnti is 65537"},
    {"'add_ue': {'ue': {'rnti': 5, 'cells': [{'cell': 1}]}}", "Ue.id is missing"},
    {"'add_ue': {'ue': {'id': 2, 'rnti': 5}}", "Ue.cells has a length of 0"},
    {UE(", 'index': 256"), "ServingCell.index is 256: it must be from 0 to 31"},
    {UE(", 'ca_slot_offset': -255"), "ca_slot_offset is -255"},
    {UE(", 'pucch': [{'id': 1}]"), "PucchResource.shape is missing"},
    {UE(", 'pucch': [{'shape': {'format': 3, 'prbs': 23, 'symbols': {'count': 4}, 'max_code_rate_percent': "
        "8}}]"),
     "PUCCH has 23 PRBs, must have 1 to 22"},
    {"'change_ue': {'id': 1, 'configurations': [{}]}", "Configuration.rrc is missing"},
    {"'change_ue': {'id': 1, 'configurations': [{'copy_ue': 1}]}", "must be BASE_COPY"},
    {"'subscribe': {'lead_slots': 65544}", "Subscribe.lead_slots is 65544"},
    {"'offers': {'ue': 1, " AT ", 'k2': [260]}", "OffersRequest.k2 has an entry that is 260"},
    {"'plan': {'ue': 1, " AT ", 'reports': [64]}", "it must be from 0 to 47"},
    {"'mcs': {'ue': 1, " AT ", 'rank': 257}", "McsRequest.rank is 257"},
    {"'mcs': {'ue': 1, " AT ", 'prbs': '00'}", "names no PRB"},
    {"'mcs': {'ue': 1}", "McsRequest.time is missing"},
    {"'ask': {" AT ", 'candidates': [{'ue': 1, 'demand': -1}]}", "a demand of -1"},
};

START_TEST(a_refusal_names_the_field_the_value_and_the_rule)
{
    fixture_add_ue(1, "4-port.json");
    fixture_slot(0);
    const Csid__V1__Reply *reply = fixture_ask(service_fixture.scheduler, "%s", bad_requests[_i][0]);
    assert_like(reply, "{'error': {'code': 'invalid'}}");
    assert_contains(reply->error->text, bad_requests[_i][1]);
    assert_like(fixture_call("'status': {}"), "{'status': {'ues': 1, 'cells': [{}]}}");
}

START_TEST(a_bad_event_spoils_no_other)
{
    fixture_add_ue(1, "4-port.json");
    const char *time = fixture_time_json(39);
    fixture_send_events(
        service_fixture.scheduler,
        "{'slot': {'time': %s}}, {'uci': {'time': %s, 'rnti': 101, 'part1_detection': 'unchecked', "
        "'part1': {'data': 'd7', 'count': 11}}}, {'harq': {'ue': 9, 'time': %s, 'outcome': 'ack'}}, "
        "{'commit': {'ue': 1, 'time': %s, 'bwp': {'dl': 255}}}, {'uci': {'time': %s, 'ue': 1, " FIXTURE_RANK_4
        "}}",
        time, time, time, time, time);
    assert_like(fixture_read(service_fixture.scheduler),
                "{'notices': [{'code': 'invalid', 'rnti': 101, 'time': {'sfn': 1, 'slot': 19}, 'text': '~11 "
                "bits take 2'},"
                "             {'code': 'not_found', 'ue': 9}],"
                " 'committed': [{'error': {'text': 'BwpSwitch.dl is 255: it must be from 0 to 4'}}]}");
    assert_like(fixture_call("'decision': {'ue': 1, 'cell': 1}"), "{'decision': {'cqi': [12]}}");
}

static void populate(unsigned now)
{
    fixture_ask(service_fixture.scheduler, "'remove_cell': {'cell': 1, 'with_ues': true}");
    fixture_call("'set_cell': {'id': 1}");
    fixture_slot((int)now - 1);
    static const char *const files[] = {"triggered.json", "32-port.json", "beams.json"};
    for (unsigned id = 1; id <= COUNT_OF(files); id++) {
        fixture_ask(service_fixture.scheduler, "'remove_ue': {'id': %u}", id);
        fixture_add_ue(id, files[id - 1]);
    }
}

START_TEST(every_drawn_request_gets_its_reply)
{
    struct random random = {(uint64_t)_i + 1};
    unsigned served = 0;
    for (unsigned now = 100; now < 2600; now++) {
        service_fixture.arena.used = 0;
        if (now % 50 == 0)
            populate(now);
        fixture_slot((int)now);
        fixture_read(service_fixture.phy);
        Csid__V1__ClientFrame *frame =
            draw_message(&random, &service_fixture.arena, &csid__v1__client_frame__descriptor, now);
        ProtobufCBinaryData octets = wire_pack(&service_fixture.arena, &frame->base);
        service_feed(service_fixture.scheduler, octets.data, octets.len, 0);
        const Csid__V1__Reply *reply = fixture_read(service_fixture.scheduler)->reply;
        ck_assert(frame->request ? reply && reply->id == frame->request->id : !reply);
        ck_assert(!reply || !reply->error || (reply->error->code && strlen(reply->error->text) > 8));
        served += reply && !reply->error;
    }
    ck_assert_uint_gt(served, 300);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_test(tests, nothing_comes_before_the_hello_and_it_comes_once);
    tcase_add_test(tests, the_phy_socket_configures_nothing);
    tcase_add_test(tests, kinds_of_a_later_release_are_unsupported);
    tcase_add_test(tests, nothing_of_a_broken_frame_is_applied);
    tcase_add_test(tests, a_frame_holds_only_so_many_events);
    tcase_add_loop_test(tests, a_refusal_names_the_field_the_value_and_the_rule, 0, COUNT_OF(bad_requests));
    tcase_add_test(tests, a_bad_event_spoils_no_other);
    tcase_add_loop_test(tests, every_drawn_request_gets_its_reply, 0, 2);
}
