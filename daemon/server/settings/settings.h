/* The daemon's settings file. docs/configuration.md is its manual. */
#ifndef SERVER_SETTINGS_SETTINGS_H
#define SERVER_SETTINGS_SETTINGS_H

#include "server/service/service.h"
#include "text/json.h"

#include <limits.h>
#include <netinet/in.h>
#include <sys/types.h>

/* The command line, which goes before the file. */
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

/* A static cell or UE. */
struct static_item {
    struct static_item *next;
    struct error place; /* in the file */
    bool is_ue;
    uint64_t id;
    size_t size;
    uint8_t request[]; /* that adds it, packed */
};

struct settings {
    struct socket_settings sockets[RUNTIME_SOCKETS];
    struct service_limits limits;
    struct service_settings service;
    uint32_t connections; /* on each socket */
    uint32_t turn_us, hello_ms;
    struct metrics_settings metrics;
    struct log_settings log;
    char recording[PATH_MAX]; /* "" for none */
    uint64_t recording_bytes;
    struct static_item *statics; /* the cells, then the UEs */
    unsigned cell_count, ue_count;
};

/* Reads the file and all that it names. NULL, with the file, line and cause. Whether the static cells and UEs
 * are good shows only when they are applied. */
struct settings *settings_load(const struct settings_source *source, struct error *error);
void settings_free(struct settings *settings);

/* Adds the static cells and UEs to a service that has none. */
bool settings_apply_statics(const struct settings *settings, struct service *service,
                            const struct warnings *warnings, struct error *error);

/* Tries that on a service of its own. */
bool settings_try(const struct settings *settings, const struct warnings *warnings, struct error *error);

bool settings_same_statics(const struct settings *a, const struct settings *b);

/* Makes the static cells and UEs of a service those of `wanted`. What both have alike is left alone. */
bool settings_change_statics(const struct settings *old, const struct settings *wanted,
                             struct service *service, const struct warnings *warnings, struct error *error);

/* Tries that on a copy of the service, since clients may have UEs in the way. */
bool settings_try_change(const struct settings *old, const struct settings *wanted, struct service *service,
                         struct error *error);

/* The rest is private to this folder. */

/* Call it first, since a newer format would otherwise be refused for some member of its own. */
bool settings_check_format(const struct text_json *json, struct error *error);

/* `cells` and `ues` may be NULL. */
bool settings_read_statics(const struct text_json *json, const char *path, const cJSON *cells,
                           const cJSON *ues, struct settings *settings, struct error *error);

/* A vendor's BLER curves, in the place of those tables that the file has. */
bool settings_load_curves(const char *path, struct shm_params *curves, struct error *error);

#endif
