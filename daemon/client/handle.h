/* The inside of a handle.
 *
 * session/ keeps the connection, and the journal from which a restarted csid is restored. local/ answers from
 * the table. calls/ holds what goes to csid, and wire/ translates between csid.h and the protocol. */
#ifndef CLIENT_HANDLE_H
#define CLIENT_HANDLE_H

#include <assert.h>
#include <inttypes.h>
#include <string.h>

#include "base/bits.h"
#include "base/macros.h"
#include "base/runtime.h"
#include "client/local/local.h"
#include "client/session/journal.h"
#include "client/session/session.h"

struct csid {
    struct csid_options options; /* with its defaults filled in, and its strings in the next two */
    struct runtime_path path;
    char name[64];
    uint8_t *buffers; /* one mapping, which all below point into */
    size_t buffer_octets;

    struct client_table table; /* that LOCAL calls read; `base` is NULL before the first */
    struct client_cells cells;
    struct client_local local;
    struct client_link link;
    struct client_restore restore;
    struct client_journal journal;
    struct client_events events;

    struct wire_arena scratch; /* for one call's request */
    struct wire_arena answer;  /* of the last CONTROL call */
    char **warnings;
    size_t warning_count;

    struct csid_health health; /* only its counters are kept up */
    struct error error;
};

/* `return FAIL(csid, NOT_FOUND, "...")`. */
#define FAIL(csid, code, ...) (error_set(&(csid)->error, __VA_ARGS__), CSID_ERR_##code)

uint64_t client_clock_ms(void);

/* In the queue to csid. */
static inline bool client_has_room(const struct csid *csid)
{
    return wire_queued(&csid->link.out) < csid->options.queue_bytes;
}

/* One event or request is put between these two calls. It always fits if client_has_room() said so. */
static inline struct wire_out *client_event_begin(struct csid *csid)
{
    return wire_queue_begin(&csid->link.out, CLIENT_MAX_FRAME);
}

static inline void client_event_end(struct csid *csid)
{
    bool queued = wire_queue_end(&csid->link.out);
    assert(queued);
    (void)queued;
}

#endif
