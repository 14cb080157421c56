#include "base/macros.h"
#include "server/service_fixture.h"

#include <stdlib.h>

START_TEST(a_pushed_decision_is_the_one_that_is_asked_for_less_its_ranks)
{
    static const uint64_t ids[] = {1, UINT64_MAX};
    fixture_call("'set_cell': {'id': 4294967295}, 'id': 1");
    fixture_call("'subscribe': {'decisions': true}");
    fixture_call(
        "'add_ue': {'ue': {'id': '%ju', 'rnti': 9, 'cells': [{'cell': 4294967295, 'mcs_table': 'qam256'}]}, "
        "'configurations': [{'rrc': '4-port.json'}]}",
        (uintmax_t)ids[_i]);
    const char *time = "'time': {'cell': 4294967295, 'sfn': 1020, 'slot': 19}";
    fixture_send_events(service_fixture.phy, "{'slot': {%s}}, {'uci': {%s, 'rnti': 9, " FIXTURE_RANK_4 "}}",
                        time, time);
    const Csid__V1__DaemonFrame *pushed = fixture_read(service_fixture.scheduler);
    assert_like(pushed,
                "{'decisions': [{'state': 'fresh', 'mcs_table': 'qam256', 'reported_rank': 4, 'cqi': [12], "
                "'measured': {'sfn': 1020}, 'expires': {'sfn': 6}, 'ranks': null}]}");
    Csid__V1__Decision *asked =
        fixture_call("'decision': {'ue': '%ju', 'cell': 4294967295}", (uintmax_t)ids[_i])->decision;
    asked->n_ranks = 0;
    ck_assert_str_eq(fixture_hex(wire_pack(&service_fixture.arena, &pushed->decisions[0]->base)),
                     fixture_hex(wire_pack(&service_fixture.arena, &asked->base)));
}

START_TEST(json_names_enums_briefly_and_keeps_wide_numbers)
{
    const Csid__V1__Harq *harq =
        fixture_message(&csid__v1__harq__descriptor,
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
    ck_assert_ptr_null(wire_ue_from_json(
        &(struct wire_reader){&json, &service_fixture.arena, "/nowhere/ue.json"}, json.root, &error));
    assert_contains(error.text, bad_ues[_i][1]);
    text_json_free(&json);
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_loop_test(tests, a_pushed_decision_is_the_one_that_is_asked_for_less_its_ranks, 0, 2);
    tcase_add_test(tests, json_names_enums_briefly_and_keeps_wide_numbers);
    tcase_add_loop_test(tests, json_errors_name_the_place_and_the_cause, 0, COUNT_OF(bad_ues));
}
