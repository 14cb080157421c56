#include "server/record/recorder.h"

#include "server/record/format.h"
#include "wire/varint.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum {
    FLUSH_SIZE = 64 << 10,
    WRAPPING = WIRE_MAX_VARINT + RECORD_CRC_SIZE,
};

struct recorder {
    int file; /* -1 once it has stopped */
    struct log *log;
    uint64_t written, max_bytes;
    size_t used;
    char path[PATH_MAX];
    uint8_t buffer[FLUSH_SIZE + RECORD_MAX_SIZE + WRAPPING];
};

static int create(const char *path, struct error *error)
{
    char older[PATH_MAX];
    struct stat status;
    if (snprintf(older, sizeof older, "%s.1", path) >= (int)sizeof older) {
        error_set(error, "the path of the recording is too long");
        return -1;
    }
    bool exists = lstat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        error_set(error, "cannot record to %s: it is not a plain file", path);
        return -1;
    }
    int file =
        exists && rename(path, older) != 0 ? -1 : open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0640);
    if (file < 0)
        error_set(error, "cannot record to %s: %s", path, strerror(errno));
    return file;
}

struct recorder *recorder_new(const char *path, uint64_t max_bytes, struct log *log, struct error *error)
{
    struct recorder *recorder = calloc(1, sizeof *recorder);
    if (!recorder) {
        error_set(error, "out of memory");
        return NULL;
    }
    recorder->file = create(path, error);
    if (recorder->file < 0) {
        free(recorder);
        return NULL;
    }
    recorder->log = log;
    recorder->max_bytes = max_bytes;
    snprintf(recorder->path, sizeof recorder->path, "%s", path);
    memcpy(recorder->buffer, RECORD_MAGIC, RECORD_HEAD_SIZE);
    recorder->buffer[RECORD_HEAD_SIZE - 1] = RECORD_FORMAT;
    recorder->used = RECORD_HEAD_SIZE;
    return recorder;
}

bool recorder_is_running(const struct recorder *recorder)
{
    return recorder && recorder->file >= 0;
}

uint64_t recorder_bytes(const struct recorder *recorder)
{
    return recorder ? recorder->written : 0;
}

static void stop(struct recorder *recorder)
{
    close(recorder->file);
    recorder->file = -1;
}

/* It uses pwrite(), so that a signal handler may call it while another call is under way. */
bool recorder_write_out(const struct recorder *recorder)
{
    for (size_t done = 0; recorder_is_running(recorder) && done < recorder->used;) {
        ssize_t size = pwrite(recorder->file, recorder->buffer + done, recorder->used - done,
                              (off_t)(recorder->written + done));
        if (size < 0 && errno != EINTR)
            return false;
        done += size > 0 ? (size_t)size : 0;
    }
    return true;
}

void recorder_flush(struct recorder *recorder)
{
    if (!recorder_is_running(recorder))
        return;
    if (!recorder_write_out(recorder)) {
        const char *cause = strerror(errno);
        bool whole = ftruncate(recorder->file, (off_t)recorder->written) == 0;
        log_say(recorder->log, ERROR, LOG_DAEMON_ITSELF,
                "the recording %s stops after %" PRIu64 " octets%s: %s", recorder->path, recorder->written,
                whole ? "" : " and a torn record", cause);
        stop(recorder);
        return;
    }
    recorder->written += recorder->used;
    recorder->used = 0;
}

void recorder_free(struct recorder *recorder)
{
    recorder_flush(recorder);
    if (recorder_is_running(recorder))
        stop(recorder);
    free(recorder);
}

static void add(struct recorder *recorder, Csid__V1__Record *record)
{
    if (!recorder_is_running(recorder))
        return;
    size_t size = protobuf_c_message_get_packed_size(&record->base);
    if (size > RECORD_MAX_SIZE ||
        recorder->written + recorder->used + size + WRAPPING > recorder->max_bytes) {
        recorder_flush(recorder);
        log_say(recorder->log, WARNING, LOG_DAEMON_ITSELF,
                "the recording %s stops: it has reached its limit of %" PRIu64 " octets", recorder->path,
                recorder->max_bytes);
        if (recorder_is_running(recorder))
            stop(recorder);
        return;
    }
    uint8_t *body = wire_put_varint(recorder->buffer + recorder->used, size);
    protobuf_c_message_pack(&record->base, body);
    recorder->used =
        (size_t)(wire_put_fixed32(body + size, (uint32_t)crc32_z(0, body, size)) - recorder->buffer);
    if (recorder->used >= FLUSH_SIZE)
        recorder_flush(recorder);
}

static Csid__V1__Record record_of(Csid__V1__Record__KindCase kind, uint64_t now_ms, uint32_t client)
{
    Csid__V1__Record record = CSID__V1__RECORD__INIT;
    record.kind_case = kind;
    record.has_time_ms = true;
    record.time_ms = now_ms;
    record.has_client = client != SERVICE_OWN_CLIENT;
    record.client = client;
    return record;
}

void recorder_settings(struct recorder *recorder, uint64_t now_ms, const struct service_limits *limits,
                       const struct service_settings *settings)
{
    Csid__V1__Record__Settings message = CSID__V1__RECORD__SETTINGS__INIT;
#define X(field, place) message.has_##field = true, message.field = (place);
    RECORD_SETTINGS(X)
    X(controller, settings->core.controller + 1)
#undef X
    Csid__V1__Record__Settings__Curve curves[ADAPT_TABLES];
    Csid__V1__Record__Settings__Curve *list[ADAPT_TABLES];
    for (unsigned table = 0; table < ADAPT_TABLES; table++) {
        const struct adapt_thresholds *thresholds = &settings->core.curves.thresholds[table];
        list[table] = &curves[table];
        csid__v1__record__settings__curve__init(list[table]);
        curves[table].n_sinr50_db = curves[table].n_sinr10_db = thresholds->count;
        curves[table].sinr50_db = (float *)thresholds->sinr50_db;
        curves[table].sinr10_db = (float *)thresholds->sinr10_db;
    }
    message.curves = list;
    message.n_curves = ADAPT_TABLES;
    Csid__V1__Record record = record_of(RECORD_KIND(SETTINGS), now_ms, SERVICE_OWN_CLIENT);
    record.settings = &message;
    add(recorder, &record);
}

void recorder_late(struct recorder *recorder, uint64_t now_ms)
{
    Csid__V1__Record record = record_of(RECORD_KIND(LATE), now_ms, SERVICE_OWN_CLIENT);
    record.late = &(Csid__V1__Empty)CSID__V1__EMPTY__INIT;
    add(recorder, &record);
}

void recorder_open_peer(struct recorder *recorder, uint64_t now_ms, uint32_t client,
                        enum runtime_socket socket)
{
    Csid__V1__Record record = record_of(RECORD_KIND(OPEN_PHY), now_ms, client);
    record.open_phy = socket == RUNTIME_PHY;
    add(recorder, &record);
}

void recorder_close_peer(struct recorder *recorder, uint64_t now_ms, uint32_t client)
{
    Csid__V1__Record record = record_of(RECORD_KIND(CLOSE), now_ms, client);
    record.close = &(Csid__V1__Empty)CSID__V1__EMPTY__INIT;
    add(recorder, &record);
}

void recorder_frame(struct recorder *recorder, uint64_t now_ms, uint32_t client, const uint8_t *frame,
                    size_t size)
{
    Csid__V1__Record record = record_of(RECORD_KIND(FRAME), now_ms, client);
    record.frame = (ProtobufCBinaryData){size, (uint8_t *)frame};
    add(recorder, &record);
}
