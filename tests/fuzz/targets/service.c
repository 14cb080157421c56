/* The three targets that go through a service: frames, snapshots and recordings. */
#include "core/core.h"
#include "fuzz/examples.h"
#include "fuzz/mutate.h"
#include "fuzz/session.h"
#include "server/record/format.h"
#include "server/replay.h"

#include <stdlib.h>
#include <zlib.h>

static void (*add_seed)(fuzz_octets input);

/* The input is the steps of a session. */
static bool run_frames(struct wire_span input)
{
    struct session session;
    session_open(&session, NULL);
    session_play(&session, input);
    bool deep = core_ue_count(service_core(session.service)) > 0;
    session_audit(&session);
    session_close(&session);
    return deep;
}

static void seed_frames(void (*add)(fuzz_octets input))
{
    session_seed_each(add);
    for (size_t i = 0; i + 1 < example_count(); i++)
        add(session_seed_reporting(i));
}

const struct fuzz_target fuzz_frames = {"frames", run_frames, seed_frames, mutate_steps, true};

static const Csid__V1__Reply *import(struct session *session, fuzz_octets snapshot)
{
    Csid__V1__ImportUe request = CSID__V1__IMPORT_UE__INIT;
    request.has_snapshot = true;
    request.snapshot = snapshot;
    return session_ask(session, SESSION_SCHEDULER, REQUEST(IMPORT_UE, import_ue, &request));
}

/* The input is a Snapshot message, which gets a head and a good CRC. It is also tried without them. */
static bool run_snapshot(struct wire_span input)
{
    static uint8_t cells[1024];
    static size_t cells_size;
    if (cells_size == 0) {
        fuzz_octets steps = session_seed_cells();
        require(steps.len <= sizeof cells);
        memcpy(cells, steps.data, cells_size = steps.len);
    }
    struct session session;
    session_open(&session, NULL);
    session_play(&session, (struct wire_span){cells, cells + cells_size});
    unsigned taken = !import(&session, fuzz_rest(input))->error;
    taken += !import(&session, snapshot_seal(fuzz_rest(input)))->error;
    require(core_ue_count(service_core(session.service)) == taken);
    if (taken) {
        session_run(&session, SESSION_FIRST_SLOT + 19, 0);
        session_audit(&session);
    }
    session_close(&session);
    return taken;
}

static void add_snapshot_after(fuzz_octets steps)
{
    struct session session;
    session_open(&session, NULL);
    session_play(&session, fuzz_span(steps));
    Csid__V1__UeRequest ue = CSID__V1__UE_REQUEST__INIT;
    ue.has_id = true;
    ue.id = 1;
    const Csid__V1__Reply *reply =
        session_ask(&session, SESSION_SCHEDULER, REQUEST(EXPORT_UE, export_ue, &ue));
    require_or(!reply->error, reply->error->text);
    add_seed(fuzz_rest(snapshot_body(reply->ue_state->snapshot)));
    session_close(&session);
}

static void seed_snapshots(void (*add)(fuzz_octets input))
{
    add_seed = add;
    session_seed_each(add_snapshot_after);
    add(fuzz_rest(snapshot_body(fuzz_load(SOURCE_DIR "/tests/server/samples/format-1.snapshot"))));
}

static fuzz_octets mutate_snapshot(struct wire_span input)
{
    return mutate_message(input, &csid__v1__snapshot__descriptor, SESSION_FIRST_SLOT);
}

const struct fuzz_target fuzz_snapshot = {"snapshot", run_snapshot, seed_snapshots, mutate_snapshot, false};

/* What follows the last whole record is left as it is. */
static FILE *sealed_recording(struct wire_span records)
{
    uint8_t *start = fuzz_take(RECORD_HEAD_SIZE + (1 + RECORD_CRC_SIZE) * wire_left(records));
    uint8_t *end = mempcpy(start, RECORD_MAGIC "\1", RECORD_HEAD_SIZE);
    for (struct wire_span rest = records, record; wire_get_sized(&rest, &record); records = rest)
        end = wire_put_fixed32(mempcpy(end, records.at, (size_t)(rest.at - records.at)),
                               (uint32_t)crc32_z(0, record.at, wire_left(record)));
    end = mempcpy(end, records.at, wire_left(records));
    return fmemopen(start, (size_t)(end - start), "r");
}

/* The input is the records of a recording without their CRCs. Its size picks the controller. */
static bool run_recording(struct wire_span input)
{
    static const enum adapt_controller other = ADAPT_OUTER_LOOP;
    FILE *file = sealed_recording(input);
    require(file);
    struct error error = {""};
    struct replay *replay = replay_new(file, wire_left(input) % 4 ? NULL : &other, &error);
    enum replay_status status = replay ? REPLAY_STEPPED : REPLAY_DAMAGED;
    while (status == REPLAY_STEPPED)
        status = replay_step(replay, &error);
    require(status == REPLAY_ENDED || error.text[0]);
    bool deep = status == REPLAY_ENDED && core_ue_count(service_core(replay_service(replay))) > 0;
    replay_free(replay);
    fclose(file);
    return deep;
}

/* The settings with small limits and the default curves of the first table, and the connections. */
static fuzz_octets first_records(void)
{
    struct service_limits *limits = &(struct service_limits){0};
    struct service_settings *settings = &(struct service_settings){0};
    session_defaults(limits, settings);
    Csid__V1__Record__Settings message = CSID__V1__RECORD__SETTINGS__INIT;
#define X(field, place) message.has_##field = true, message.field = (place);
    RECORD_SETTINGS(X)
#undef X
    struct adapt_thresholds *thresholds = settings->core.curves.thresholds;
    Csid__V1__Record__Settings__Curve curve = CSID__V1__RECORD__SETTINGS__CURVE__INIT;
    curve.n_sinr50_db = curve.n_sinr10_db = thresholds->count;
    curve.sinr50_db = thresholds->sinr50_db;
    curve.sinr10_db = thresholds->sinr10_db;
    message.n_curves = 1;
    message.curves = (Csid__V1__Record__Settings__Curve *[]){&curve};

    Csid__V1__Record record = CSID__V1__RECORD__INIT;
    record.kind_case = RECORD_KIND(SETTINGS);
    record.settings = &message;
    fuzz_octets records = fuzz_sized(wire_pack(fuzz_arena(), &record.base));
    record.kind_case = RECORD_KIND(OPEN_PHY);
    record.has_client = true;
    for (record.client = SESSION_SCHEDULER; record.client <= SESSION_RADIO; record.client++) {
        record.open_phy = record.client == SESSION_PHY;
        records = fuzz_join(records, fuzz_sized(wire_pack(fuzz_arena(), &record.base)));
    }
    return records;
}

static void add_recording_of(fuzz_octets steps)
{
    char *frames = NULL;
    size_t size = 0;
    struct session session;
    session_open(&session, open_memstream(&frames, &size));
    session_play(&session, fuzz_span(steps));
    fclose(session.log);
    session_close(&session);
    add_seed(fuzz_join(first_records(), (fuzz_octets){size, (uint8_t *)frames}));
    free(frames);
}

static void seed_recordings(void (*add)(fuzz_octets input))
{
    add_seed = add;
    session_seed_each(add_recording_of);
}

const struct fuzz_target fuzz_recording = {"recording", run_recording, seed_recordings, mutate_steps, true};
