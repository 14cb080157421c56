/* The daemon's settings file. docs/configuration.md is its manual. */
#ifndef SERVER_SETTINGS_SETTINGS_H
#define SERVER_SETTINGS_SETTINGS_H

#include "server/service/service.h"
#include "server/settings/statics.h"

#include <limits.h>
#include <netinet/in.h>
#include <sys/types.h>

/* What the command line says. It overrides the file. */
struct settings_source {
    const char *path;        /* NULL for the defaults */
    const char *runtime_dir; /* may be NULL */
    bool has_controller;
    enum adapt_controller controller;
};

struct socket_settings {
    struct runtime_path path;
    mode_t mode;
    gid_t group; /* (gid_t)-1 for the daemon's own */
};

struct metrics_settings {
    uint16_t port; /* 0 for none */
    union metrics_address {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } address; /* with the port */
};

struct settings {
    struct socket_settings sockets[RUNTIME_SOCKETS];
    struct service_limits limits;
    struct service_settings service;
    uint32_t connections; /* on each socket */
    uint32_t turn_us;     /* how long one client is served while others wait */
    uint32_t hello_ms;    /* within which a client must say Hello */
    struct metrics_settings metrics;
    struct log_settings log;
    char recording[PATH_MAX]; /* "" for none */
    uint64_t recording_bytes;
    struct statics statics;
};

/* Reads the file, and the files that it names. NULL on failure, with the file, line and cause. The static
 * cells and UEs are only parsed here: apply.h checks them. */
struct settings *settings_load(const struct settings_source *source, struct error *error);
void settings_free(struct settings *settings);

#endif
