/* A handle: the parts of the library, put together. Only the files of api/ see it. Each part knows only those
 * before it: connection, shared memory and cells, then the journal, then the restoration. */
#ifndef CLIENT_API_HANDLE_H
#define CLIENT_API_HANDLE_H

#include "client/restore.h"
#include "timing/commits/grant_search.h"
#include "timing/due/variants.h"
#include "wire/arena.h"

/* Where csid_due() or csid_due_ue() keeps its last answer. */
struct client_result_buffer {
    struct csid_occasion *occasions;
    size_t count, capacity;
    struct wire_arena arena; /* for what the occasions point to */
};

/* The working memory and the answers of LOCAL calls. */
struct client_local {
    uint8_t *ue_copy;     /* CLIENT_BLOB_OCTETS, for one UE's CSI state */
    uint32_t *candidates; /* the indices of the UEs that may report in a slot */
    size_t candidate_capacity;
    struct nr_due_variants due;
    struct client_result_buffer due_of_cell, due_of_ue;
    struct wire_arena trigger; /* for the answer of csid_check_trigger() */
    struct csid_offer offers[NR_MAX_CODEPOINTS];
};

/* The last CONTROL call. */
struct client_control {
    uint64_t number; /* of its request */
    bool awaits_reply;
    struct csid_bytes reply; /* encoded */
    char **warnings;
    size_t warning_count;
    struct wire_arena arena; /* holds the reply, the warnings, and all that the answer points to */
};

/* The state of csid_poll() and csid_fd(). */
struct client_poll {
    enum csid_connection reported; /* in the last CSID_EVENT_CONNECTION */
    bool drained;                  /* the socket was read to its end for the events now being polled */
    struct wire_arena arena;       /* for what the last event points to */
    int timer;                     /* in the connection's epoll set, once there is one */
    uint64_t timer_ms;             /* when it expires */
};

struct csid {
    struct csid_options options; /* with its defaults filled in, and its strings copied */
    char name[CLIENT_NAME_OCTETS];
    struct csid_health health; /* only its counters are kept up to date */
    struct error error;

    struct client_connection connection;
    struct client_shm shm;
    struct client_cells cells;
    struct client_event_queue events;
    struct journal journal;
    struct restore restore;

    struct client_local local;
    struct client_control control;
    struct client_poll poll;
    struct wire_arena scratch; /* for one call's request */

    uint8_t *buffers; /* one mapping, which holds every buffer and arena above */
    size_t buffer_octets;
};

#endif
