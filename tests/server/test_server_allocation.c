#include "server/service/frame.h"
#include "server/service/output.h"
#include "server/service_fixture.h"
#include "support/allocations.h"

/* Returns how often serving the frame allocated. */
static unsigned serve(const Csid__V1__ClientFrame *frame)
{
    ProtobufCBinaryData octets = wire_pack(&service_fixture.arena, &frame->base);
    unsigned before = allocations;
    service_feed(service_fixture.scheduler, octets.data, octets.len, 0);
    service_output(service_fixture.scheduler);
    return allocations - before;
}

#define FRAME(...) fixture_message(&csid__v1__client_frame__descriptor, __VA_ARGS__)

START_TEST(the_slot_path_never_allocates)
{
    fixture_add_ue(1, "4-port.json");
    fixture_add_ue(2, "triggered.json");
    fixture_slot(30);
    ck_assert_uint_gt(
        serve(FRAME("{'request': {'subscribe': {'decisions': true, 'details': %s, 'received': true, "
                    "'precoders': true, 'notices': true, 'occasions': true, 'signals': true, 'offers': {}}}}",
                    _i ? "true" : "false")),
        0);
    fixture_read(service_fixture.scheduler);
    const char *now = fixture_time_json(39);
    const Csid__V1__ClientFrame *frame =
        FRAME("{'events': [{'slot': {'time': %s}}, {'uci': {'time': %s, 'rnti': 101, " FIXTURE_RANK_4 "}},"
              " {'harq': {'ue': 1, 'time': %s, 'outcome': 'nack', 'mcs': 9}}, {'harq': {'ue': 3}},"
              " {'commit': {'ue': 2, 'time': %s, 'mac_ce': {'lcid': 54, 'payload': '0011'}}},"
              " {'commit': {'ue': 2, 'time': %s, 'sequence': 1, 'dci': {'csi_request': 1, 'row': 3}}}]}",
              now, now, now, now, fixture_time_json(50));
    ck_assert_uint_eq(serve(frame), 0);
    const Csid__V1__DaemonFrame *pushed = fixture_read(service_fixture.scheduler);
    assert_like(
        pushed,
        "{'decisions': [{'cqi': [12]}], 'received': [{}], 'precoders': [{}], 'offers': [{}, {}],"
        " 'committed': [{'snapshot': '~43535545'}, {'ruling': 'ok'}], 'notices': [{'kind': 'refused'}]}");
    ck_assert_uint_eq(pushed->n_schedules, 1);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_loop_test(tests, the_slot_path_never_allocates, 0, 2);
}
