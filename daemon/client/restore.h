/* Connects to csid, notices when it has gone, and brings the next daemon up to date from the journal. Each
 * call does a bounded piece of that, and none blocks. The first connection is a restoration with nothing to
 * restore. docs/libcsid.md describes the exchange. */
#ifndef CLIENT_RESTORE_H
#define CLIENT_RESTORE_H

#include "client/journal/journal.h"

/* In the order in which a connection passes through them. */
enum restore_phase {
    RESTORE_DOWN,        /* there is no connection */
    RESTORE_HELLO,       /* waits for csid's Welcome */
    RESTORE_CELLS,       /* sends the cells that this handle set */
    RESTORE_OTHER_CELLS, /* waits for other clients to restore the remaining cells of the old daemon */
    RESTORE_UES,         /* imports this handle's snapshots */
    RESTORE_OTHER_UES,   /* waits for other clients to restore the remaining UEs of the old daemon */
    RESTORE_REPLAY,      /* sends the journal, the subscription and a sync request */
    RESTORE_SYNC,        /* waits for the reply to the sync request */
    RESTORE_UP,
};

struct restore {
    struct client_connection *connection;
    struct client_shm *shm;
    struct journal *journal;

    enum restore_phase phase;
    bool was_up;                    /* when outages were last counted */
    uint64_t retry_ms;              /* when to connect again, or to look for another daemon */
    struct csid_bytes subscription; /* the encoded Subscribe, in the journal's memory */

    uint64_t heartbeat, heartbeat_seen_ms; /* the last value in the shared memory, and when it changed */
    uint32_t silence_ms;                   /* without a heartbeat, after which csid is stalled */
    bool stalled;

    uint32_t cursor;    /* the cell, bucket or UE at which the phase goes on */
    bool within_bucket; /* the UEs of the bucket at `cursor` are done up to the id `last_ue` */
    uint64_t last_ue;
    uint32_t ue_cells_seen; /* how many UEs on cells the new daemon had, when they were last counted */
    uint64_t progress_ms;   /* when that count last changed */

    /* A ring of the requests that wait for their replies. */
    uint32_t sent, answered;
    struct restore_request {
        unsigned field;
        uint64_t subject; /* the id of a UE or a cell */
    } requests[CLIENT_WINDOW];
};

/* The phase, as csid_health() and CSID_EVENT_CONNECTION give it. */
static inline enum csid_connection restore_status(const struct restore *restore)
{
    if (restore->phase <= RESTORE_HELLO || restore->stalled)
        return CSID_DOWN;
    return restore->phase == RESTORE_UP ? CSID_UP : CSID_RESTORING;
}

/* Checks the heartbeat, and connects when it is time to try. */
void restore_check_daemon(struct restore *restore);

/* Queues the next piece of a restoration, and then the entries that wait in the journal. */
void restore_continue(struct restore *restore);

/* csid's reply to a request of CLIENT_RESTORE. */
void restore_on_reply(struct restore *restore, const Csid__V1__Reply *reply);

/* Ends the connection, whose `cause` says why, and starts over at RESTORE_DOWN. */
void restore_disconnect(struct restore *restore);

/* Queues the time of the cell's last csid_slot(), which is `advanced` slots after the one before. While csid
 * cannot take it, the slot is counted as dropped. */
void restore_queue_slot(struct restore *restore, struct client_cell *cell, uint32_t advanced);

#endif
