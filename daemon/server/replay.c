#include "server/replay.h"

#include "server/record/format.h"
#include "server/service/frame.h"
#include "server/service/output.h"
#include "wire/read.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    MAX_PEERS = 2 * SERVICE_MAX_CONNECTIONS + 1
};

struct replay {
    FILE *file;
    bool one_controller;
    enum adapt_controller controller;
    struct service *service;
    struct wire_arena arena;
    unsigned peers;
    uint64_t first_ms;
    struct replay_progress progress;
};

static enum replay_status torn(const struct replay *replay, struct error *error)
{
    if (ferror(replay->file)) {
        error_set(error, "cannot read the recording: %s", strerror(errno));
        return REPLAY_DAMAGED;
    }
    error_set(error, "the recording ends within record %" PRIu64 ", which starts at octet %" PRIu64,
              replay->progress.records + 1, replay->progress.bytes);
    return REPLAY_TORN;
}

static enum replay_status damaged(const struct replay *replay, struct error *error)
{
    error_prefix(error, "the recording is damaged in record %" PRIu64 ", at octet %" PRIu64,
                 replay->progress.records + 1, replay->progress.bytes);
    return REPLAY_DAMAGED;
}

/* `*size` gets the octets that it took in the file. */
static enum replay_status read_record(struct replay *replay, const Csid__V1__Record **record, size_t *size,
                                      struct error *error)
{
    uint8_t prefix[WIRE_MAX_VARINT];
    size_t used = 0;
    do {
        if (fread(&prefix[used], 1, 1, replay->file) != 1)
            return used == 0 && !ferror(replay->file) ? REPLAY_ENDED : torn(replay, error);
    } while (prefix[used++] >= 0x80 && used < sizeof prefix);
    uint64_t length;
    if (!wire_get_varint(&(struct wire_span){prefix, prefix + used}, &length) || length == 0 ||
        length > RECORD_MAX_SIZE) {
        error_set(error, "no record has its length");
        return damaged(replay, error);
    }
    wire_arena_reset(&replay->arena);
    uint8_t *body = wire_alloc(&replay->arena, length + RECORD_CRC_SIZE);
    if (fread(body, length + RECORD_CRC_SIZE, 1, replay->file) != 1)
        return torn(replay, error);
    *size = used + length + RECORD_CRC_SIZE;
    *record = NULL;
    if (crc32_z(0, body, length) == wire_fixed32(body + length))
        *record = UNPACK(&replay->arena, record, wire_span_of(body, length), error);
    else
        error_set(error, "its checksum is wrong");
    return *record ? REPLAY_STEPPED : damaged(replay, error);
}

static bool read_curves(const Csid__V1__Record__Settings *message, struct shm_params *params,
                        struct error *error)
{
    for (size_t table = 0; table < message->n_curves && table < ADAPT_TABLES; table++) {
        const Csid__V1__Record__Settings__Curve *curve = message->curves[table];
        struct adapt_thresholds *thresholds = &params->thresholds[table];
        if (curve->n_sinr50_db != thresholds->count || curve->n_sinr10_db != thresholds->count)
            return refuse(error, "the curves of %s do not have its %u MCSs",
                          adapt_table_name((enum adapt_table)table), thresholds->count);
        memcpy(thresholds->sinr50_db, curve->sinr50_db, thresholds->count * sizeof(float));
        memcpy(thresholds->sinr10_db, curve->sinr10_db, thresholds->count * sizeof(float));
    }
    return true;
}

static bool apply_settings(struct replay *replay, const Csid__V1__Record *record, struct error *error)
{
    const Csid__V1__Record__Settings *message = record->settings;
    struct service_limits *limits = &(struct service_limits){0};
    struct service_settings *settings = &(struct service_settings){0};
    service_defaults(limits, settings);
#define X(field, place) (place) = message->has_##field ? message->field : (place);
    RECORD_SETTINGS(X)
#undef X
    if (message->controller > ADAPT_CONTROLLERS && !replay->one_controller)
        return refuse(error, "its controller %u is of a newer release", message->controller);
    if (replay->one_controller)
        settings->core.controller = replay->controller;
    else if (message->controller)
        settings->core.controller = (enum adapt_controller)(message->controller - 1);
    settings->one_controller = replay->one_controller;
    if (!read_curves(message, &settings->core.curves, error))
        return false;
    if (replay->service)
        return service_set_settings(replay->service, settings, error);
    if (!core_check_settings(&limits->core, &settings->core, error))
        return false;
    replay->first_ms = record->time_ms;
    replay->service = service_new(
        &(struct service_setup){
            .limits = limits, .settings = settings, .instance = 1, .now_ms = record->time_ms},
        error);
    return replay->service != NULL;
}

static bool apply_to_peer(struct replay *replay, const Csid__V1__Record *record, struct error *error)
{
    struct service_peer *peer = service_find_peer(replay->service, record->client);
    bool opens = record->kind_case == RECORD_KIND(OPEN_PHY);
    if (record->client == REPLAY_CLIENT || opens == (peer != NULL))
        return refuse(error, "client %u is %s", record->client, peer ? "connected already" : "not connected");
    if (opens)
        return (replay->peers++ < MAX_PEERS &&
                service_open(replay->service, record->client,
                             record->open_phy ? RUNTIME_PHY : RUNTIME_SCHEDULER)) ||
               refuse(error, "there is no room for client %u", record->client);
    if (record->kind_case == RECORD_KIND(CLOSE)) {
        replay->peers--;
        service_close(peer);
        return true;
    }
    service_feed(peer, record->frame.data, record->frame.len, record->time_ms);
    service_sent(peer, service_output(peer).size);
    replay->progress.frames++;
    return true;
}

static bool apply(struct replay *replay, const Csid__V1__Record *record, struct error *error)
{
    if (record->kind_case == RECORD_KIND(SETTINGS))
        return apply_settings(replay, record, error);
    if (!replay->service)
        return refuse(error, "it does not start with the daemon's settings");
    if (record->kind_case == CSID__V1__RECORD__KIND__NOT_SET)
        return true; /* a later release adds only what an earlier one may skip, or else changes the format */
    if (record->kind_case != RECORD_KIND(LATE))
        return apply_to_peer(replay, record, error);
    replay->progress.late = true;
    return true;
}

enum replay_status replay_step(struct replay *replay, struct error *error)
{
    const Csid__V1__Record *record = NULL;
    size_t size = 0;
    enum replay_status status = read_record(replay, &record, &size, error);
    if (status != REPLAY_STEPPED)
        return status;
    if (!apply(replay, record, error))
        return damaged(replay, error);
    replay->progress.bytes += size;
    replay->progress.records++;
    replay->progress.elapsed_ms = record->time_ms - replay->first_ms;
    return REPLAY_STEPPED;
}

static bool start(struct replay *replay, struct error *error)
{
    uint8_t head[RECORD_HEAD_SIZE];
    if (fread(head, sizeof head, 1, replay->file) != 1 || memcmp(head, RECORD_MAGIC, sizeof head - 1) != 0)
        return refuse(error, "this is not a recording of csid, which starts with \"" RECORD_MAGIC "\"");
    if (head[sizeof head - 1] != RECORD_FORMAT)
        return refuse(
            error, "the recording has format %u, of a newer release: csid " CSID_VERSION " opens format %d",
            head[sizeof head - 1], RECORD_FORMAT);
    replay->progress.bytes = sizeof head;
    if (!wire_arena_init(&replay->arena, 3 * RECORD_MAX_SIZE, error))
        return false;
    enum replay_status status = replay_step(replay, error);
    return status == REPLAY_ENDED ? refuse(error, "the recording is empty") : status == REPLAY_STEPPED;
}

struct replay *replay_new(FILE *file, const enum adapt_controller *controller, struct error *error)
{
    struct replay *replay = malloc(sizeof *replay);
    if (!replay) {
        error_set(error, "out of memory");
        return NULL;
    }
    *replay = (struct replay){
        .file = file, .one_controller = controller, .controller = controller ? *controller : 0};
    if (start(replay, error))
        return replay;
    replay_free(replay);
    return NULL;
}

void replay_free(struct replay *replay)
{
    if (!replay)
        return;
    service_free(replay->service);
    wire_arena_free(&replay->arena);
    free(replay);
}

struct service *replay_service(const struct replay *replay)
{
    return replay->service;
}

struct replay_progress replay_progress(const struct replay *replay)
{
    return replay->progress;
}
