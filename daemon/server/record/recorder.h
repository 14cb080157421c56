/* Writes a service's input to a file, for server/record/replay.h. When the file has reached its size, or the
 * disk is full, it says so in the log and stops; the file then ends with a whole record. */
#ifndef SERVER_RECORD_RECORDER_H
#define SERVER_RECORD_RECORDER_H

#include "base/runtime.h"
#include "server/log.h"
#include "server/model/parameters.h"

/* A file that is there already becomes PATH.1, so a restart does not destroy the recording of a crash. */
struct recorder *recorder_new(const char *path, uint64_t max_bytes, struct log *log, struct error *error);

/* From here on, `recorder` may be NULL. Records wait in memory until they fill a buffer, or until one of
 * these three is called. The last changes nothing but the file, and is safe in a signal's handler. */
void recorder_free(struct recorder *recorder);
void recorder_flush(struct recorder *recorder);
bool recorder_write_out(const struct recorder *recorder);

bool recorder_is_running(const struct recorder *recorder);
uint64_t recorder_bytes(const struct recorder *recorder);

void recorder_settings(struct recorder *recorder, uint64_t now_ms, const struct service_limits *limits,
                       const struct service_settings *settings);
void recorder_late(struct recorder *recorder, uint64_t now_ms);
void recorder_open_peer(struct recorder *recorder, uint64_t now_ms, uint32_t client,
                        enum runtime_socket socket);
void recorder_close_peer(struct recorder *recorder, uint64_t now_ms, uint32_t client);
void recorder_frame(struct recorder *recorder, uint64_t now_ms, uint32_t client, const uint8_t *frame,
                    size_t size);

#endif
