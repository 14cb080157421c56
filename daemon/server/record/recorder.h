/* Writes a service's input to a file, for server/replay.h. When the file has reached its size, or the
 * disk is full, it says so in the log and stops; the file then ends with a whole record. */
#ifndef SERVER_RECORD_RECORDER_H
#define SERVER_RECORD_RECORDER_H

#include "base/runtime.h"
#include "server/log.h"
#include "server/model/parameters.h"

/* A file that is there already becomes PATH.1, so a restart does not destroy the recording of a crash. */
struct recorder *recorder_new(const char *path, uint64_t max_bytes, struct log *log, struct error *error);

/* All functions below accept a NULL `recorder`. Records wait in memory until they fill a buffer, or until
 * recorder_flush() or recorder_free(). */
void recorder_free(struct recorder *recorder);
void recorder_flush(struct recorder *recorder);

/* Writes the waiting records, and changes nothing but the file: it is safe in a signal handler. */
bool recorder_write_out(const struct recorder *recorder);

bool recorder_is_running(const struct recorder *recorder);

/* The octets that have been written to the file. */
uint64_t recorder_bytes(const struct recorder *recorder);

/* Each adds one record. recorder_late() notes that the recording began after the service had cells. */
void recorder_settings(struct recorder *recorder, uint64_t now_ms, const struct service_limits *limits,
                       const struct service_settings *settings);
void recorder_late(struct recorder *recorder, uint64_t now_ms);
void recorder_open_peer(struct recorder *recorder, uint64_t now_ms, uint32_t client,
                        enum runtime_socket socket);
void recorder_close_peer(struct recorder *recorder, uint64_t now_ms, uint32_t client);
void recorder_frame(struct recorder *recorder, uint64_t now_ms, uint32_t client, const uint8_t *frame,
                    size_t size);

#endif
