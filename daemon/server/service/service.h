/* A service speaks the protocol for one core: frames go in (frame.h) and frames come out (output.h). It has
 * no sockets and no clock, so the daemon, a replay and the tests all run the same code. Events never
 * allocate. */
#ifndef SERVER_SERVICE_SERVICE_H
#define SERVER_SERVICE_SERVICE_H

#include "base/runtime.h"
#include "core/query/status.h"
#include "csid/v1/csid.pb-c.h"
#include "server/log.h"
#include "server/model/counters.h"
#include "server/model/parameters.h"

struct recorder;
struct service;
struct service_peer;

struct service_setup {
    const struct service_limits *limits; /* they must have passed core_check_settings() */
    const struct service_settings *settings;
    void *region; /* the shared memory, for core_new(); NULL if no other process reads it */
    uint64_t instance;
    uint64_t now_ms; /* like every `now_ms`, from a clock that never goes back */
    struct log *log; /* may be NULL */
};

/* NULL, with the cause. */
struct service *service_new(const struct service_setup *setup, struct error *error);

/* Closes its peers too. Accepts NULL. */
void service_free(struct service *service);

/* False, with the cause, if they are refused: the old ones then stay. */
bool service_set_settings(struct service *service, const struct service_settings *settings,
                          struct error *error);

/* For the heartbeat, and for queries. Changes must go through frames or service_call(). */
struct core *service_core(const struct service *service);

/* By enum service_counter. */
const uint64_t *service_counters(const struct service *service);

/* The name that its user gave the cell, or "". Valid until the service is next called. */
const char *service_cell_name(struct service *service, const struct core_cell_status *cell);

/* A peer is one client's connection, and `client` is its number. NULL when out of memory. */
struct service_peer *service_open(struct service *service, uint32_t client, enum runtime_socket socket);
void service_close(struct service_peer *peer);

/* NULL if no such peer is open. */
struct service_peer *service_find_peer(const struct service *service, uint32_t client);

#endif
