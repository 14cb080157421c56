/* The inside of a handle.
 *
 * session/ keeps the connection, and the journal from which a restarted csid is restored. local/ answers from
 * the table. calls/ holds what goes to csid, and wire/ translates between csid.h and the protocol. */
#ifndef CLIENT_HANDLE_H
#define CLIENT_HANDLE_H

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

    struct client_arena scratch; /* for one call's request */
    struct client_arena answer;  /* of the last CONTROL call */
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
    return csid->link.out.end - csid->link.out.start < csid->options.queue_bytes;
}

/* Given room, one event is written at the first, and its end is passed to the second. */
static inline uint8_t *client_event_begin(struct csid *csid)
{
    struct client_link *link = &csid->link;
    if (link->out.end - link->frame > CLIENT_USUAL_FRAME)
        client_seal(csid);
    if (link->frame == link->out.end)
        link->out.end += CLIENT_LENGTH_OCTETS;
    return link->out.data + link->out.end;
}

static inline void client_event_end(struct csid *csid, const uint8_t *end)
{
    csid->link.out.end = (size_t)(end - csid->link.out.data);
}

#endif
