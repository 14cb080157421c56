/* The files in samples/ are those of release 0.1.0. Never write them anew: later releases must open them. */
#include "server/record/recorder.h"
#include "server/replay.h"
#include "server/service/frame.h"
#include "server/service/own_client.h"
#include "server/service_fixture.h"
#include "server/settings/apply.h"
#include "server/settings/settings.h"
#include "text/input.h"
#include "wire/varint.h"

#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

static ProtobufCBinaryData load(const char *path)
{
    struct text_bytes file;
    ck_assert(text_read_file(path, TEXT_FILE_LIMIT, &file, NULL));
    ProtobufCBinaryData copy = {file.size,
                                memcpy(wire_alloc(&service_fixture.arena, file.size), file.data, file.size)};
    text_bytes_free(&file);
    return copy;
}

/* A UE with a subselection, two active reports and their sets, a pattern of gaps, and a pending release. */
static ProtobufCBinaryData make_snapshot(void)
{
    fixture_add_ue(1, "triggered.json");
    fixture_slot(100);
    static const char *const kinds[] = {
        "'mac_ce': {'lcid': 54, 'payload': '0011'}",
        "'mac_ce': {'lcid': 51, 'payload': '0001'}",
        "'mac_ce': {'lcid': 55, 'payload': '80420205'}",
        "'dci': {'sp_csi': {'fdra_bits': 9, 'allocation': 'type1'}, 'row': 3}",
        "'silence': {'kind': 'gap', 'slots': 12, 'period_slots': 160, 'offset_slots': 130}",
    };
    for (int i = 0; i < 5; i++) {
        fixture_send_events(service_fixture.scheduler, "{'commit': {'ue': 1, 'time': %s, %s}}",
                            fixture_time_json(100), kinds[i]);
        assert_like(fixture_read(service_fixture.scheduler),
                    "{'committed': [{'ruling': 'ok', 'snapshot': '~43535545'}]}");
    }
    return fixture_call("'change_ue': {'id': 1, 'pending': true, 'configurations': [{'onto': 'nothing'}]}")
        ->ue_state->snapshot;
}

static const Csid__V1__Reply *import(ProtobufCBinaryData snapshot)
{
    return fixture_ask(service_fixture.scheduler, "'import_ue': {'snapshot': '%s'}", fixture_hex(snapshot));
}

static void assert_restored(void)
{
    assert_like(fixture_call("'get_ue': {'id': 1}"),
                "{'ue': {'ue': {'rnti': 101}, 'cells': [{'pending': true, 'pending_uper': null, "
                "'active_nzp_sets': [2], 'active_im_sets': [2],"
                " 'reports': [{}, {}, {'active': true}, {'active': true}], 'codepoints': [{'state': 0}, "
                "{'state': 4}]}]}}");
    /* Row 3 has K2 = 7, so the report on PUSCH keeps to slots 107 + 40 n. Slot 299 lies in a gap. */
    assert_like(
        fixture_call("'schedule': {'time': %s}", fixture_time_json(347)),
        "{'schedule': {'occasions': [{'channel': 'pusch', 'variant': 'old', 'reports': [{'id': 3}]}]}}");
    assert_like(fixture_call("'schedule': {'time': %s}", fixture_time_json(299)),
                "{'schedule': {'occasions': null}}");
    assert_like(fixture_call("'schedule': {'time': %s}", fixture_time_json(319)),
                "{'schedule': {'occasions': [{'ue': 1}]}}");
}

START_TEST(a_snapshot_brings_a_ue_back)
{
    ProtobufCBinaryData snapshot = make_snapshot();
    assert_like(import(snapshot), "{'error': {'code': 'exists'}}");
    fixture_call("'remove_cell': {'cell': 1, 'with_ues': true}");
    assert_like(import(snapshot), "{'error': {'code': 'not_found'}}");
    fixture_call("'set_cell': {'id': 1}");
    ck_assert_str_eq(fixture_hex(import(snapshot)->ue_state->snapshot), fixture_hex(snapshot));
    fixture_slot(280);
    assert_restored();
    fixture_call("'import_ue': {'snapshot': '%s', 'replace': true}", fixture_hex(snapshot));
    assert_restored();
}

START_TEST(the_first_format_of_snapshot_opens)
{
    fixture_slot(280);
    assert_like(import(load(SOURCE_DIR "/tests/server/samples/format-1.snapshot")),
                "{'ue_state': {'id': 1}}");
    assert_restored();
}

static void seal(ProtobufCBinaryData snapshot)
{
    wire_put_fixed32(snapshot.data + snapshot.len - 4, (uint32_t)crc32_z(0, snapshot.data, snapshot.len - 4));
}

START_TEST(a_damaged_or_newer_snapshot_is_refused)
{
    ProtobufCBinaryData snapshot = load(SOURCE_DIR "/tests/server/samples/format-1.snapshot");
    for (size_t i = 4; i < snapshot.len; i++) {
        snapshot.data[i] ^= 0x10;
        assert_like(import(snapshot), "{'error': {'code': 'invalid', 'text': '~damaged'}}");
        snapshot.data[i] ^= 0x10;
    }
    assert_like(import((ProtobufCBinaryData){snapshot.len - 1, snapshot.data}),
                "{'error': {'text': '~damaged'}}");
    assert_like(import((ProtobufCBinaryData){8, snapshot.data}), "{'error': {'text': '~not a UE snapshot'}}");
    snapshot.data[4] = 2;
    seal(snapshot);
    assert_like(import(snapshot),
                "{'error': {'code': 'unsupported', 'text': '~format 2, of a newer release'}}");
    assert_like(fixture_call("'status': {}"), "{'status': {'ues': 0}}");
}

START_TEST(a_good_checksum_is_no_reason_to_trust_a_snapshot)
{
    ProtobufCBinaryData snapshot = load(SOURCE_DIR "/tests/server/samples/format-1.snapshot");
    fixture_slot(280);
    for (size_t bit = 8 * 5; bit < 8 * (snapshot.len - 4); bit++) {
        snapshot.data[bit / 8] ^= 1 << bit % 8;
        seal(snapshot);
        bool taken = !import(snapshot)->error;
        ck_assert_uint_eq(core_ue_count(service_core(service_fixture.service)), taken);
        fixture_call("'reset_cell': {'cell': 1}");
        snapshot.data[bit / 8] ^= 1 << bit % 8;
    }
}

/* Ten reports of CQI 12, each followed by a NACK, and then a silence and one more slot. */
static void converse(int first_report)
{
    for (int slot = first_report; slot < first_report + 200; slot += 20) {
        fixture_slot(slot);
        fixture_send_events(service_fixture.phy, "{'uci': {'time': %s, 'rnti': 101, " FIXTURE_RANK_4 "}}",
                            fixture_time_json(slot));
        fixture_send_events(service_fixture.scheduler,
                            "{'harq': {'ue': 1, 'time': %s, 'outcome': 'nack', 'mcs': 20, 'rank': 4}}",
                            fixture_time_json(slot - 4));
        service_fixture.now_ms += 10;
    }
    service_fixture.now_ms += 6000;
    fixture_slot(first_report + 181);
}

struct outcome {
    enum replay_status status;
    struct error error;
    struct replay_progress progress;
    const Csid__V1__UeStatus *ue;
};

static struct outcome play(ProtobufCBinaryData recording, const enum adapt_controller *controller)
{
    struct outcome outcome = {.status = REPLAY_DAMAGED};
    FILE *file = fmemopen(recording.data, recording.len, "r");
    struct replay *replay = replay_new(file, controller, &outcome.error);
    if (replay) {
        while ((outcome.status = replay_step(replay, &outcome.error)) == REPLAY_STEPPED)
            continue;
        outcome.progress = replay_progress(replay);
        struct service_peer *peer = service_open(replay_service(replay), REPLAY_CLIENT, RUNTIME_SCHEDULER);
        fixture_ask(peer, "'hello': {}");
        outcome.ue = fixture_ask(peer, "'get_ue': {'id': 1}")->ue;
    }
    replay_free(replay);
    fclose(file);
    return outcome;
}

static struct recorder *new_recorder(char *path, uint64_t max_bytes)
{
    close(mkstemp(path));
    unlink(path);
    struct recorder *recorder = recorder_new(path, max_bytes, NULL, NULL);
    ck_assert_ptr_nonnull(recorder);
    return recorder;
}

static ProtobufCBinaryData end_recording(struct recorder *recorder, const char *path)
{
    service_record(service_fixture.service, NULL);
    recorder_free(recorder);
    ProtobufCBinaryData recording = load(path);
    unlink(path);
    return recording;
}

START_TEST(a_replay_decides_as_the_daemon_did)
{
    char path[] = "/tmp/csid-test-XXXXXX";
    struct recorder *recorder = new_recorder(path, 1 << 20);
    struct service_limits limits;
    struct service_settings settings;
    service_defaults(&limits, &settings);
    settings.core.controller = ADAPT_OUTER_LOOP;
    settings.core.curves.thresholds[ADAPT_TABLE_QAM64].sinr50_db[20] -= 0.25F;
    fixture_close();
    fixture_open_with(&limits, &settings, recorder);
    fixture_add_ue(1, "4-port.json");
    settings.core.step_db = 1;
    ck_assert(service_set_settings(service_fixture.service, &settings, NULL));
    converse(39);
    const Csid__V1__UeStatus *live = fixture_call("'get_ue': {'id': 1}")->ue;
    ProtobufCBinaryData recording = end_recording(recorder, path);

    struct outcome outcome = play(recording, NULL);
    ck_assert(outcome.status == REPLAY_ENDED && outcome.progress.bytes == recording.len &&
              !outcome.progress.late);
    ck_assert_str_eq(fixture_hex(wire_pack(&service_fixture.arena, &outcome.ue->base)),
                     fixture_hex(wire_pack(&service_fixture.arena, &live->base)));
    assert_like(play(recording, &(enum adapt_controller){ADAPT_ESTIMATOR}).ue,
                "{'cells': [{'explanation': {'controller': 'estimator', 'feedbacks': 10}}]}");
}

START_TEST(a_replay_keeps_the_order_of_slices)
{
    char path[] = "/tmp/csid-test-XXXXXX";
    struct recorder *recorder = new_recorder(path, 1 << 20);
    fixture_add_ue(1, "4-port.json");
    service_record(service_fixture.service, recorder);
    fixture_slot(39);
    Csid__V1__ClientFrame *frame = fixture_message(
        &csid__v1__client_frame__descriptor,
        "{'events': [{'harq': {'ue': 1, 'time': %s, 'outcome': 'nack', 'mcs': 20}}]}", fixture_time_json(39));
    Csid__V1__Event *events[600];
    for (int i = 0; i < 600; i++)
        events[i] = frame->events[0];
    frame->events = events;
    frame->n_events = 600;
    ProtobufCBinaryData octets = wire_pack(&service_fixture.arena, &frame->base);
    ck_assert(
        !service_feed_slice(service_fixture.scheduler, octets.data, octets.len, service_fixture.now_ms));
    fixture_send_events(service_fixture.phy, "{'uci': {'time': %s, 'rnti': 101, " FIXTURE_RANK_4 "}}",
                        fixture_time_json(39));
    service_feed(service_fixture.scheduler, octets.data, octets.len, service_fixture.now_ms);
    ck_assert_uint_eq(service_counters(service_fixture.service)[SERVICE_EVENTS_ACCEPTED], 602);
    const Csid__V1__UeStatus *live = fixture_call("'get_ue': {'id': 1}")->ue;
    const Csid__V1__UeStatus *again = play(end_recording(recorder, path), NULL).ue;
    ck_assert_str_eq(fixture_hex(wire_pack(&service_fixture.arena, &again->cells[0]->explanation->base)),
                     fixture_hex(wire_pack(&service_fixture.arena, &live->cells[0]->explanation->base)));
}

START_TEST(a_late_recording_starts_with_the_cells_and_ues_and_stops_at_its_size)
{
    fixture_add_ue(1, "4-port.json");
    fixture_slot(20);
    char path[] = "/tmp/csid-test-XXXXXX";
    struct recorder *recorder = new_recorder(path, 4096);
    service_record(service_fixture.service, recorder);
    for (int slot = 39; slot < 2000; slot += 200)
        converse(slot);
    ck_assert(!recorder_is_running(recorder));
    ProtobufCBinaryData recording = end_recording(recorder, path);
    ck_assert(recording.len > 4000 && recording.len <= 4096);
    struct outcome outcome = play(recording, NULL);
    ck_assert(outcome.status == REPLAY_ENDED && outcome.progress.late);
    assert_like(outcome.ue, "{'cells': [{'decision': {'cqi': [12]}}]}");
}

START_TEST(the_first_format_of_recording_opens_and_a_damaged_one_does_not)
{
    ProtobufCBinaryData recording = load(SOURCE_DIR "/tests/server/samples/format-1.recording");
    struct outcome outcome = play(recording, NULL);
    ck_assert(outcome.status == REPLAY_ENDED && outcome.progress.frames == 36 &&
              outcome.progress.elapsed_ms == 6100);
    assert_like(outcome.ue, "{'cells': [{'decision': {'state': 'stale', 'cqi': [12]},"
                            " 'explanation': {'controller': 'outer_loop', 'feedbacks': 10}}]}");

    outcome = play((ProtobufCBinaryData){recording.len - 3, recording.data}, NULL);
    ck_assert(outcome.status == REPLAY_TORN && outcome.progress.frames == 35);
    recording.data[recording.len - 6] ^= 1;
    assert_contains(play(recording, NULL).error.text, "damaged in record 40");
    recording.data[7] = 2;
    assert_contains(play(recording, NULL).error.text, "format 2, of a newer release");
    recording.data[0] = '{';
    assert_contains(play(recording, NULL).error.text, "not a recording");
}

START_TEST(the_first_format_of_settings_opens)
{
    struct error error = {""};
    struct settings *got = settings_load(
        &(struct settings_source){.path = SOURCE_DIR "/tests/server/samples/format-1.json"}, &error);
    ck_assert_msg(got, "%s", error.text);
    const struct socket_settings *scheduler = &got->sockets[RUNTIME_SCHEDULER],
                                 *phy = &got->sockets[RUNTIME_PHY];
    ck_assert_str_eq(scheduler->path.text, "/run/sample/scheduler.sock");
    ck_assert_str_eq(phy->path.text, "/run/l1.sock");
    ck_assert(scheduler->mode == 0600 && scheduler->group == 4001 && phy->mode == 0620 && phy->group == 4002);
    const struct service_limits limits = {
        {.cells = 3, .ues = 10, .ue_cells = 30, .held_uci = 5, .signals = 60}, 300000, 70000, 11};
    ck_assert(memcmp(&got->limits, &limits, sizeof limits) == 0);
    ck_assert(got->connections == 7 && got->turn_us == 12 && got->hello_ms == 13 &&
              got->service.silence_ms == 14);
    const struct core_settings *core = &got->service.core;
    ck_assert(core->window_slots == 15 && core->hold_slots == 6 && core->fresh_ms == 70 &&
              core->lead_slots == 3);
    ck_assert(core->controller == ADAPT_OUTER_LOOP && core->bler_ceiling == 0.25F &&
              core->target_bler == 0.125F && core->step_db == 1.5F);
    const struct adapt_thresholds *curve = &core->curves.thresholds[ADAPT_TABLE_QAM64];
    ck_assert(curve->sinr50_db[0] == -7 && curve->sinr10_db[28] == 21.5F);
    ck_assert(got->metrics.port == 9538 && IN6_IS_ADDR_LOOPBACK(&got->metrics.address.v6.sin6_addr));
    ck_assert(got->log.level == LOG_LEVEL_DEBUG && got->log.lines_per_second == 4);
    ck_assert_str_eq(got->recording, "/var/lib/sample.rec");
    ck_assert_uint_eq(got->recording_bytes, 5000000000);

    ck_assert_msg(settings_apply_statics(NULL, got, service_fixture.service, NULL, &error), "%s", error.text);
    settings_free(got);
    assert_like(fixture_call("'status': {}"),
                "{'status': {'cells': [{'cell': {'name': 'north', 'tdd': {'patterns': [{'ul_symbols': 4}]}}},"
                " {'cell': {'lte': {'prbs': 100}}}]}}");
    assert_like(fixture_call("'get_ue': {'id': 1}"),
                "{'ue': {'ue': {'rnti': 17921}, 'cells': [{'reports': [{'part1_bits': 11}],"
                " 'decision': {'mcs_table': 'qam256'}}]}}");
}

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, fixture_open, fixture_close);
    tcase_add_test(tests, the_first_format_of_settings_opens);
    tcase_add_test(tests, a_snapshot_brings_a_ue_back);
    tcase_add_test(tests, the_first_format_of_snapshot_opens);
    tcase_add_test(tests, a_damaged_or_newer_snapshot_is_refused);
    tcase_add_test(tests, a_good_checksum_is_no_reason_to_trust_a_snapshot);
    tcase_add_test(tests, a_replay_decides_as_the_daemon_did);
    tcase_add_test(tests, a_replay_keeps_the_order_of_slices);
    tcase_add_test(tests, a_late_recording_starts_with_the_cells_and_ues_and_stops_at_its_size);
    tcase_add_test(tests, the_first_format_of_recording_opens_and_a_damaged_one_does_not);
}
