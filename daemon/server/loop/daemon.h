/* The running daemon: one service on one libuv loop. Private to this folder. */
#ifndef SERVER_LOOP_DAEMON_H
#define SERVER_LOOP_DAEMON_H

#include "server/settings/settings.h"

#include <stdio.h>
#include <uv.h>

enum {
    TIME_BUCKETS = 16, /* up to 1 µs, 2 µs, 4 µs and so on; the last has no end */
};

struct daemon;

struct listener {
    struct daemon *daemon;
    enum runtime_socket socket;
    int descriptor; /* -1 until it is open */
    bool owns_path; /* systemd did not pass it in */
    bool paused;
    uv_poll_t poll;
    struct connection *connections;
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
    int table;
    void *region;
    uint32_t last_client;
    uint64_t watchdog_ms, watchdog_due_ms;
    uint64_t reloads[2]; /* applied, refused */
    struct service *service;
    struct recorder *recorder;
    struct metrics *metrics;
};

/* daemon.c. Serves until SIGTERM or SIGINT, and frees the settings. False if it could not start. */
bool daemon_run(const struct settings_source *source, struct settings *settings, struct error *error);
struct warnings daemon_warnings(struct daemon *daemon);

/* reload.c. Starts, changes or ends the metrics and the recording as `wanted` says: both, or neither. */
bool daemon_set_outputs(struct daemon *daemon, const struct settings *wanted, struct error *error);
void daemon_reload(struct daemon *daemon);

/* listener.c. Takes the sockets that systemd passed in, and makes the others. */
bool listeners_open(struct daemon *daemon, struct error *error);
void listeners_resume(struct daemon *daemon);
void listeners_close(struct daemon *daemon);

/* connection.c. Opening takes the descriptor only if it succeeds. */
bool connection_open(struct listener *listener, int descriptor);
void connections_serve(uv_check_t *turn);
void connections_close(struct listener *listener);
struct queue_depths {
    size_t input, output, longest_output;
};
struct queue_depths connections_depths(const struct listener *listener);

/* http.c. Accepts NULL. */
struct metrics *metrics_open(struct daemon *daemon, const struct metrics_settings *settings,
                             struct error *error);
void metrics_close(struct metrics *metrics);

/* metrics.c. The marks are where the window of each cell's BLER starts: move them every few seconds. */
struct bler_marks {
    unsigned count;
    struct bler_mark {
        uint32_t cell_id;
        uint64_t acks, nacks;
    } cells[SERVICE_MAX_CELLS];
};
void metrics_mark(const struct daemon *daemon, struct bler_marks *marks);
void metrics_print(FILE *out, const struct daemon *daemon, const struct bler_marks *marks);

#endif
