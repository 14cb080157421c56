#include "base/macros.h"
#include "server/desk.h"
#include "server/drawn.h"
#include "server/wire/queue.h"
#include "server/wire/quick.h"

#include <stdlib.h>

START_TEST(what_is_read_by_hand_is_what_protobuf_c_reads)
{
    struct random random = {1};
    unsigned taken[5] = {0};
    for (int round = 0; round < 60000; round++) {
        desk.arena.used = 0;
        ProtobufCBinaryData octets =
            wire_pack(&desk.arena, draw_message(&random, &desk.arena, &csid__v1__event__descriptor, 3000));
        if (round % 2)
            octets.data[random_below(&random, octets.len)] ^= 1 << random_below(&random, 8);
        struct wire_event quick;
        if (!wire_read_event((struct wire_span){octets.data, octets.data + octets.len}, &quick))
            continue;
        taken[quick.event.kind_case]++;
        const ProtobufCMessage *slow =
            wire_unpack(&desk.arena, &csid__v1__event__descriptor, octets.data, octets.len, NULL);
        if (!slow || strcmp(desk_hex(wire_pack(&desk.arena, slow)),
                            desk_hex(wire_pack(&desk.arena, &quick.event.base))) != 0)
            ck_abort_msg("%s is read differently", desk_hex(octets));
    }
    for (int kind = CSID__V1__EVENT__KIND_SLOT; kind <= CSID__V1__EVENT__KIND_HARQ; kind++)
        ck_assert_uint_gt(taken[kind], 2000);
}

START_TEST(a_decision_written_by_hand_is_the_one_that_is_asked_for)
{
    static const uint64_t ids[] = {1, UINT64_MAX};
    desk_call("'set_cell': {'id': 4294967295}, 'id': 1");
    desk_call("'subscribe': {'decisions': true}");
    desk_call(
        "'add_ue': {'ue': {'id': '%ju', 'rnti': 9, 'cells': [{'cell': 4294967295, 'mcs_table': 'qam256'}]}, "
        "'configurations': [{'rrc': '4-port.json'}]}",
        (uintmax_t)ids[_i]);
    const char *time = "'time': {'cell': 4294967295, 'sfn': 1020, 'slot': 19}";
    desk_send(desk.phy, "{'slot': {%s}}, {'uci': {%s, 'rnti': 9, " DESK_RANK_4 "}}", time, time);
    const Csid__V1__DaemonFrame *pushed = desk_read(desk.scheduler);
    assert_like(pushed,
                "{'decisions': [{'state': 'fresh', 'mcs_table': 'qam256', 'reported_rank': 4, 'cqi': [12], "
                "'measured': {'sfn': 1020}, 'expires': {'sfn': 6}, 'ranks': null}]}");
    Csid__V1__Decision *asked =
        desk_call("'decision': {'ue': '%ju', 'cell': 4294967295}", (uintmax_t)ids[_i])->decision;
    asked->n_ranks = 0;
    ck_assert_str_eq(desk_hex(wire_pack(&desk.arena, &pushed->decisions[0]->base)),
                     desk_hex(wire_pack(&desk.arena, &asked->base)));
}

START_TEST(unpacking_stops_at_the_end_of_its_arena)
{
    uint8_t empty_events[2000];
    for (size_t i = 0; i < sizeof empty_events; i++)
        empty_events[i] = i % 2 ? 0 : WIRE_TAG(1, WIRE_SIZED);
    struct wire_arena small = {wire_take(&desk.arena, 4096), 4096, 0};
    struct error error;
    ck_assert_ptr_null(wire_unpack(&small, &csid__v1__client_frame__descriptor, empty_events, 2000, &error));
    assert_contains(error.text, "ClientFrame of 2000 octets has too many members");
}

START_TEST(a_queue_reuses_the_room_of_what_was_sent)
{
    uint8_t data[40];
    struct wire_queue queue = {.data = data, .capacity = sizeof data};
    const Csid__V1__Band *band = desk_message(&csid__v1__band__descriptor, "{'start': 1, 'size': 300}");
    int added = 0;
    while (wire_queue_add(&queue, 3, &band->base, 5))
        added++;
    ck_assert_int_eq(added, 3);
    wire_queue_seal(&queue);
    wire_queue_sent(&queue, 1 + 2 * 7);
    ck_assert(wire_queue_add(&queue, 4, &band->base, 5));
    wire_queue_seal(&queue);
    ck_assert_str_eq(desk_hex((ProtobufCBinaryData){wire_queued(&queue), data + queue.start}),
                     "1a05080110ac02"
                     "07"
                     "2205080110ac02");
}

START_TEST(json_names_enums_briefly_and_keeps_wide_numbers)
{
    const Csid__V1__Harq *harq =
        desk_message(&csid__v1__harq__descriptor,
                     "{'ue': 18446744073709551615, 'outcome': 'OUTCOME_NACK', 'prbs': '0F 80', "
                     "'mcs_table': 'qam64LowSE', 'loss_db': 0.1, 'mcs': null}");
    ck_assert(harq->ue == UINT64_MAX && !harq->has_mcs && harq->prbs.data[1] == 0x80);
    cJSON *json = wire_to_json(&harq->base);
    char *text = cJSON_PrintUnformatted(json);
    ck_assert_str_eq(text,
                     "{\"ue\":\"18446744073709551615\",\"outcome\":\"nack\",\"mcs_table\":\"qam64_low_se\","
                     "\"rank\":1,\"prbs\":\"0f80\",\"loss_db\":0.1}");
    free(text);
    cJSON_Delete(json);
}

static const char *const bad_ues[][2] = {
    {"{\"rnit\": 1}", "rnit: unknown member; did you mean \"rnti\"?"},
    {"{\"cells\": [{\"confg\": 1}]}", "did you mean \"config\"?"},
    {"{\"cells\": [{},\n{\"cell\": -1}]}", "line 2: cells[1].cell: "},
    {"{\"cells\": [{\"controller\": \"best\"}]}", "\"best\" is none of estimator, outer_loop"},
    {"{\"cells\": [{\"config\": \"absent.json\"}]}", "/nowhere/absent.json"},
    {"{\"cells\": [{\"config\": {\"jer\": \"{}\", \"uper\": \"00\"}}]}", "either this or \"jer\""},
    {"{\"cells\": {}}", "expected an array, found an object"},
    {"{\"cjt_trp_selection\": 1}", "expected true or false"},
    {"[]", "expected an object"},
};

START_TEST(json_errors_name_the_place_and_the_cause)
{
    struct text_json json;
    struct error error;
    ck_assert(text_json_parse(bad_ues[_i][0], strlen(bad_ues[_i][0]), &json, NULL));
    ck_assert_ptr_null(
        wire_ue_from_json(&(struct wire_reader){&json, &desk.arena, "/nowhere/ue.json"}, json.root, &error));
    assert_contains(error.text, bad_ues[_i][1]);
    text_json_free(&json);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, desk_open, desk_close);
    tcase_add_test(tests, what_is_read_by_hand_is_what_protobuf_c_reads);
    tcase_add_loop_test(tests, a_decision_written_by_hand_is_the_one_that_is_asked_for, 0, 2);
    tcase_add_test(tests, unpacking_stops_at_the_end_of_its_arena);
    tcase_add_test(tests, a_queue_reuses_the_room_of_what_was_sent);
    tcase_add_test(tests, json_names_enums_briefly_and_keeps_wide_numbers);
    tcase_add_loop_test(tests, json_errors_name_the_place_and_the_cause, 0, COUNT_OF(bad_ues));
}
