/* What a handle needs to restore csid: a snapshot of each UE, and a journal of all that it lacks.
 *
 * Every change and commit is a step of the journal. A step is sent, answered, and settled once the table that
 * the handle reads is that of the daemon that answered. A snapshot knows no slots: whatever it holds has
 * always held. So a settled step stays until its slots have passed, and only then does its snapshot become
 * the UE's. At any moment, the snapshots and then all steps in order give the state, with each step applied
 * once. */
#ifndef CLIENT_SESSION_JOURNAL_H
#define CLIENT_SESSION_JOURNAL_H

#include "base/heap.h"
#include "client/csid.h"
#include "csid/v1/csid.pb-c.h"

/* The end of a step, on its way to becoming an event. */
struct client_result {
    struct client_result *next;
    size_t size;
    enum csid_event_kind kind; /* CHANGED, COMMITTED, or NOTICE for what could not be restored */
    uint64_t ticket;
    bool has_ue;
    uint64_t ue;
    struct csid_time time; /* of a commit, its effect; otherwise only the cell */
    int result;
    enum csid_ruling ruling;
    char text[];
};

/* A UE that the handle has a snapshot or steps of. */
struct client_ue {
    uint64_t id;
    struct client_ue *chain; /* ascending by id */
    struct csid_bytes snapshot;
    uint32_t generation; /* 0 if not known */
    struct client_step *first, *last;

    /* While any of these three is set, the table does not tell the whole truth, and the UE is "dirty". */
    uint32_t commits, changes; /* not yet settled */
    bool lost;
    struct client_ue *previous_dirty, *next_dirty;

    /* The table's facts with those commits, for as long as the other two stay the same. */
    struct csid_bytes draft;
    uint64_t draft_blob;
    uint32_t draft_numbering;

    bool doubted;          /* the daemon may or may not have applied a change, so it gets the UE anew */
    uint16_t moved_frames; /* see date_for_replay() */
};

enum client_reach {
    CLIENT_CALENDAR, /* it makes nothing due outside the UE's calendar */
    CLIENT_ONE_SLOT, /* only in `pusch_slot` */
    CLIENT_ANYWHERE,
};

struct client_step {
    struct client_step *previous, *next, *next_of_ue;
    struct client_ue *ue; /* NULL for a change of a cell */
    uint64_t ticket;
    uint64_t instance; /* that it was last sent to */
    unsigned request;  /* its field of Request; 0 for a commit */

    bool dated;
    uint32_t cell;
    int64_t slot, last_slot, pusch_slot; /* on the handle's own clock of that cell */
    enum client_reach reach;

    bool sent, answered; /* on this connection */
    bool refused, settled;
    bool repeated;  /* this daemon may have had it before */
    bool in_table;  /* a commit that was applied, though its answer never came */
    bool fleeting;  /* a commit for single slots, which no snapshot holds */
    bool entangled; /* a change that depends on other UEs, by an RNTI or a copy */
    bool ends_loss; /* unless it is refused, it resynchronises a UE that lost a commit */
    bool existed;   /* the id that it adds was in use */

    struct csid_bytes snapshot;
    uint32_t generation;
    struct client_result *result;

    size_t size;
    uint64_t body[]; /* struct csid_commit, or the request's message */
};

struct client_journal {
    struct heap heap;
    struct client_ue **chains;
    uint32_t chain_count, ue_count;
    struct client_ue *dirty;

    struct client_step *first, *last;
    struct client_step *unanswered, *unsent, *unswept; /* each NULL at the end */
    uint32_t in_flight;                                /* changes */
    uint32_t sweep_credit;
    uint64_t tickets;

    uint64_t awaited; /* the ticket of a CONTROL call, until it is settled */
    struct client_result *awaited_result;
};

static inline const struct csid_commit *client_commit_of(const struct client_step *step)
{
    return (const void *)step->body;
}

/* ---- store.c: memory, and UEs in it ---- */

/* NULL if there is no room. New work leaves a reserve, so that the answers to the old always fit. */
void *client_store_new(struct csid *csid, size_t size);
void *client_store_answer(struct csid *csid, size_t size);
void client_store_free(struct csid *csid, const void *block, size_t size);

/* Replaces what `kept` holds; with a NULL `data`, or without room, by nothing. Returns whether it holds any.
 */
bool client_keep(struct csid *csid, struct csid_bytes *kept, const void *data, size_t size);

struct client_ue *client_find_ue(const struct csid *csid, uint64_t id);

/* Adds it if need be; NULL, with the cause, without room. */
struct client_ue *client_need_ue(struct csid *csid, uint64_t id);

/* `ue` may be NULL. */
int client_check_not_lost(struct csid *csid, const struct client_ue *ue);

/* After any change to a UE: files it as dirty or not, and frees it if nothing is left of it. */
void client_review_ue(struct csid *csid, struct client_ue *ue);

/* With the text copied; NULL, and counted as a dropped event, without room. */
struct client_result *client_new_result(struct csid *csid, const struct client_result *head, const char *text,
                                        char *const *lines, size_t line_count);

/* ---- journal.c ---- */

/* A step with a copy of `body`, as the newest; NULL, with the cause, without room. `id`, its UE, may be NULL.
 */
struct client_step *client_add_step(struct csid *csid, const uint64_t *id, unsigned request, const void *body,
                                    size_t size);

/* Gives it its time, and with that the slot after which it is history. */
void client_date_step(struct csid *csid, struct client_step *step, struct csid_time time,
                      uint32_t more_slots);

void client_drop_step(struct csid *csid, struct client_step *step);

/* Whether all its slots have passed. */
bool client_step_is_past(struct csid *csid, const struct client_step *step);

/* Retires a few steps whose slots have passed. */
void client_sweep(struct csid *csid);

void client_take_committed(struct csid *csid, const Csid__V1__Committed *committed);
void client_take_reply(struct csid *csid, const Csid__V1__Reply *reply);

/* The handle reads the table of the daemon that has answered. */
void client_settle_all(struct csid *csid);

/* Drops the snapshot and the settled steps. */
void client_forget_ue(struct csid *csid, struct client_ue *ue);

/* ---- replay.c ---- */

/* Queues steps, as far as there is room. */
void client_send_steps(struct csid *csid);

/* The connection has ended: all steps are unsent again. */
void client_rewind(struct csid *csid);

#endif
