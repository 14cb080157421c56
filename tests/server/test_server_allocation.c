#include "server/desk.h"
#include "support/allocations.h"

/* Returns how often serving the frame allocated. */
static unsigned serve(const Csid__V1__ClientFrame *frame)
{
    ProtobufCBinaryData octets = wire_pack(&desk.arena, &frame->base);
    unsigned before = allocations;
    service_feed(desk.scheduler, octets.data, octets.len, 0);
    service_output(desk.scheduler);
    return allocations - before;
}

#define FRAME(...) desk_message(&csid__v1__client_frame__descriptor, __VA_ARGS__)

START_TEST(the_slot_path_never_allocates)
{
    desk_add_ue(1, "4-port.json");
    desk_add_ue(2, "triggered.json");
    desk_slot(30);
    ck_assert_uint_gt(
        serve(FRAME("{'request': {'subscribe': {'decisions': true, 'details': %s, 'received': true, "
                    "'precoders': true, 'notices': true, 'occasions': true, 'signals': true, 'offers': {}}}}",
                    _i ? "true" : "false")),
        0);
    desk_read(desk.scheduler);
    const char *now = desk_time(39);
    const Csid__V1__ClientFrame *frame =
        FRAME("{'events': [{'slot': {'time': %s}}, {'uci': {'time': %s, 'rnti': 101, " DESK_RANK_4 "}},"
              " {'harq': {'ue': 1, 'time': %s, 'outcome': 'nack', 'mcs': 9}}, {'harq': {'ue': 3}},"
              " {'commit': {'ue': 2, 'time': %s, 'mac_ce': {'lcid': 54, 'payload': '0011'}}},"
              " {'commit': {'ue': 2, 'time': %s, 'sequence': 1, 'dci': {'csi_request': 1, 'row': 3}}}]}",
              now, now, now, now, desk_time(50));
    ck_assert_uint_eq(serve(frame), 0);
    const Csid__V1__DaemonFrame *pushed = desk_read(desk.scheduler);
    assert_like(
        pushed,
        "{'decisions': [{'cqi': [12]}], 'received': [{}], 'precoders': [{}], 'offers': [{}, {}],"
        " 'committed': [{'snapshot': '~43535545'}, {'ruling': 'ok'}], 'notices': [{'kind': 'refused'}]}");
    ck_assert_uint_eq(pushed->n_schedules, 1);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, desk_open, desk_close);
    tcase_add_loop_test(tests, the_slot_path_never_allocates, 0, 2);
}
