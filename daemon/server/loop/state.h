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
    bool paused;    /* it accepts no clients until listeners_resume() */
    uv_poll_t poll;
    LIST_HEAD(, connection) connections;
    uint32_t connection_count;
    uint64_t accepted, refused;                     /* connections */
    uint64_t frames_by_time[TIME_BUCKETS], busy_ns; /* the histogram of the time per frame, and its sum */
};

struct daemon {
    struct settings_source source;
    struct settings *settings; /* in force */
    struct log log;
    uv_loop_t loop;
    uv_timer_t heartbeat;
    uv_check_t turn;      /* runs connections_serve() */
    uv_idle_t keep_awake; /* keeps the loop from sleeping while frames wait */
    uv_signal_t signals[3];
    struct listener listeners[RUNTIME_SOCKETS];
    int spare;    /* a descriptor kept in reserve: closing it lets csid tell a client that it has no others */
    int shm;      /* the descriptor of the shared memory */
    void *region; /* its mapping */
    uint32_t last_client;                  /* the number of the newest connection */
    uint64_t watchdog_ms, watchdog_due_ms; /* systemd's watchdog; 0 if it has none */
    uint64_t reloads[2];                   /* applied, refused */
    struct service *service;
    struct recorder *recorder;
    struct http_server *metrics;
};

#endif
