/* The static cells and UEs of a settings file. They are kept as the requests that a client would send, so
 * they obey the same rules. */
#ifndef SERVER_SETTINGS_STATICS_H
#define SERVER_SETTINGS_STATICS_H

#include "server/model/parameters.h"
#include "text/json.h"

#include <sys/queue.h>

/* A static cell or UE. */
struct static_item {
    SLIST_ENTRY(static_item) in_file;
    struct error place; /* its file, line and member, as the start of a message */
    bool is_ue;
    uint64_t id;
    size_t size;
    uint8_t request[]; /* the packed Request that adds it */
};

struct statics {
    SLIST_HEAD(, static_item) items; /* the cells, then the UEs */
    unsigned cell_count, ue_count;
};

/* Fills an empty `statics`, which must be freed even after a failure. `path` is that of the file. `cells` and
 * `ues` are its members, and may be NULL. */
bool statics_read(const struct text_json *json, const char *path, const cJSON *cells, const cJSON *ues,
                  const struct core_limits *limits, struct statics *statics, struct error *error);

void statics_free(struct statics *statics);
bool statics_equal(const struct statics *a, const struct statics *b);

#endif
