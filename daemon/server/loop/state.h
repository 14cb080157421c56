/* The state of the running daemon: one service on one libuv loop. */
#ifndef SERVER_LOOP_STATE_H
#define SERVER_LOOP_STATE_H

#include "server/settings/settings.h"

#include <uv.h>

enum {
    TIME_BUCKETS = 16, /* up to 1 µs, 2 µs, 4 µs and so on; the last has no end */
};

/* One of the two sockets, with its connections. */
struct listener {
    struct daemon *daemon;
    enum runtime_socket socket;
    int descriptor; /* -1 until it is open */
    bool owns_path; /* systemd did not pass it in */
    bool paused;
    uv_poll_t poll;
    LIST_HEAD(, connection) connections;
    uint32_t connection_count;
    uint64_t accepted, refused;
    uint64_t frames_by_time[TIME_BUCKETS], busy_ns;
};

struct daemon {
    struct settings_source source;
    struct settings *settings; /* in force */
    struct log log;
    uv_loop_t loop;
    uv_timer_t heartbeat;
    uv_check_t turn;
    uv_idle_t more; /* keeps the loop from sleeping while frames wait */
    uv_signal_t signals[3];
    struct listener listeners[RUNTIME_SOCKETS];
    int spare; /* a descriptor to give up, so that even without any a client can be told why it is refused */
    int shm;   /* the descriptor of the shared memory */
    void *region; /* its mapping */
    uint32_t last_client;
    uint64_t watchdog_ms, watchdog_due_ms;
    uint64_t reloads[2]; /* applied, refused */
    struct service *service;
    struct recorder *recorder;
    struct http_server *metrics;
};

#endif
