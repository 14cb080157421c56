/* One entry of the journal: a change of a cell or UE, or a commit, and the states that it passes through. */
#ifndef CLIENT_JOURNAL_ENTRY_H
#define CLIENT_JOURNAL_ENTRY_H

#include <sys/queue.h>

#include "client/csid.h"

/*     QUEUED -> SENT or RESENT -> ACCEPTED or REFUSED -> ACKNOWLEDGED <-> REPLAYING
 *
 * When the connection ends, an entry that is not yet acknowledged is QUEUED again. */
enum journal_state {
    JOURNAL_QUEUED = 1,   /* not yet sent on this connection */
    JOURNAL_SENT,         /* waits for csid's answer */
    JOURNAL_RESENT,       /* waits for the answer of a daemon that may have had it on an earlier connection */
    JOURNAL_ACCEPTED,     /* csid has applied it, but the handle may still read an earlier daemon's memory */
    JOURNAL_REFUSED,      /* csid has refused it, and the caller has not been told yet */
    JOURNAL_ACKNOWLEDGED, /* the caller has been told, and the shared memory that the handle reads shows it */
    JOURNAL_REPLAYING,    /* acknowledged earlier, and sent again to restore csid; waits for the answer */
    JOURNAL_STATES,
};

enum journal_event {
    JOURNAL_SEND,
    JOURNAL_RESEND, /* it is sent to the run of csid that it was last sent to */
    JOURNAL_ACCEPT,
    JOURNAL_REFUSE,
    JOURNAL_ACKNOWLEDGE,
    JOURNAL_DISCONNECT,
    JOURNAL_EVENTS,
};

enum journal_kind {
    JOURNAL_CHANGE,
    /* A change that sets an RNTI or copies a configuration. A replay could find the other UE changed, so its
     * snapshot is used in its place as soon as there is one. */
    JOURNAL_CHANGE_DEPENDS_ON_OTHER_UE,
    JOURNAL_COMMIT,
    /* A grant, a restatement or a run of silence: it concerns only its own slots, and is in no snapshot. */
    JOURNAL_COMMIT_SINGLE_SLOT,
};

/* Where a commit may make reports due that csid's calendar does not list yet. */
enum journal_reach {
    JOURNAL_NOWHERE,
    JOURNAL_IN_PUSCH_SLOT,
    JOURNAL_ANYWHERE,
};

#define JOURNAL_UNDATED INT64_MIN

struct journal_entry {
    TAILQ_ENTRY(journal_entry) in_journal, in_ue;
    struct journal_ue *ue; /* NULL for a change of a cell */
    uint64_t ticket;
    enum journal_state state; /* only journal_advance() changes it */
    enum journal_kind kind;
    unsigned request; /* of a change: its field of Request; 0 for a commit */

    uint64_t sent_to;    /* the instance of csid that it was last sent to */
    uint64_t applied_by; /* the instance whose shared memory shows this commit, though no answer came; or 0 */

    /* Slots are on the handle's clock of `cell`. */
    uint32_t cell;
    enum journal_reach reach;
    int64_t slot;      /* the one that the caller named, or JOURNAL_UNDATED */
    int64_t last_slot; /* after which all that it sets off is over */
    int64_t pusch_slot;

    bool ends_loss;     /* it removes or imports a UE that has lost a commit */
    bool id_was_in_use; /* it adds a UE whose id csid had already */

    /* From csid's answer. */
    struct csid_bytes snapshot; /* of the UE after this entry */
    uint32_t generation;
    struct client_result *result; /* for the caller, until the entry is acknowledged */

    size_t size;
    uint64_t body[]; /* a struct csid_commit, or the change's encoded message */
};

TAILQ_HEAD(journal_entries, journal_entry);

/* Moves the entry to its next state. It asserts that the event can happen in the present one. */
void journal_advance(struct journal_entry *entry, enum journal_event event);

static inline bool journal_is_acknowledged(const struct journal_entry *entry)
{
    return entry->state == JOURNAL_ACKNOWLEDGED || entry->state == JOURNAL_REPLAYING;
}

static inline bool journal_awaits_answer(const struct journal_entry *entry)
{
    return entry->state == JOURNAL_SENT || entry->state == JOURNAL_RESENT ||
           entry->state == JOURNAL_REPLAYING;
}

static inline bool journal_is_commit(const struct journal_entry *entry)
{
    return entry->kind == JOURNAL_COMMIT || entry->kind == JOURNAL_COMMIT_SINGLE_SLOT;
}

static inline bool journal_is_dated(const struct journal_entry *entry)
{
    return entry->slot != JOURNAL_UNDATED;
}

static inline const struct csid_commit *journal_commit_of(const struct journal_entry *entry)
{
    return (const void *)entry->body;
}

#endif
