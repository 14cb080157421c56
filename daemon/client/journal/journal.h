/* What a handle needs to restore csid: a snapshot of each UE, and a journal of the changes and commits that
 * came after it.
 *
 * A snapshot has no timestamps: after an import, its state counts as having been in force from the start. So
 * an acknowledged entry stays in the journal until its slots have passed. Only then is it retired, and the
 * snapshot that csid returned for it becomes the UE's. At any moment, the snapshots followed by all entries
 * in order give the whole state, with each entry applied once.
 *
 * This file adds and retires entries. replay.h sends them, and answers.h acknowledges them. */
#ifndef CLIENT_JOURNAL_JOURNAL_H
#define CLIENT_JOURNAL_JOURNAL_H

#include "client/cells.h"
#include "client/journal/event_queue.h"
#include "client/journal/ues.h"

enum journal_mode {
    JOURNAL_OFFLINE,
    JOURNAL_RESTORING, /* the snapshots are being sent, so nothing is retired; nor is anything acknowledged */
    JOURNAL_ONLINE,    /* an entry is acknowledged as soon as it is answered */
};

struct journal {
    struct client_connection *connection;
    const struct client_shm *shm;
    struct client_cells *cells;
    struct client_event_queue *events;
    struct csid_health *health;
    struct error *error;

    enum journal_mode mode; /* set by restore.c */
    struct heap memory;
    struct journal_ues ues;
    struct journal_entries entries; /* in the order of their tickets */
    uint64_t last_ticket;

    /* Each of these three is NULL at the end of the journal. */
    struct journal_entry *next_to_send, *next_to_answer, *next_to_retire;
    uint32_t changes_in_flight;
    uint32_t retire_credit; /* entries to look at in the next journal_retire_past(): two for each one added */

    bool reports_all_rulings; /* a commit gives an event even if its ruling is OK */
    uint64_t awaited_ticket;  /* of the change that a CONTROL call waits for; 0 once acknowledged */
    struct client_result *awaited_result; /* of that change; NULL if memory was full */
};

/* Appends an undated, QUEUED entry with a copy of `body`. `ue` is NULL for a change of a cell, and `request`
 * is 0 for a commit. NULL, with the cause, if memory is full. */
struct journal_entry *journal_add(struct journal *journal, const uint64_t *ue, unsigned request,
                                  const void *body, size_t size);

/* Gives the entry its slot, and says for how many more slots it holds. It stays undated if the cell or the
 * time does not exist. */
void journal_set_time(struct journal *journal, struct journal_entry *entry, struct csid_time time,
                      uint32_t more_slots);

/* Adds 1 or -1 for this entry to the counts of what is not acknowledged. */
void journal_count_pending(struct journal *journal, const struct journal_entry *entry, int delta);

/* Frees the entry, and its UE if nothing else is left of that. */
void journal_drop(struct journal *journal, struct journal_entry *entry);

/* Makes the entry's snapshot that of its UE, and drops the entry with the earlier ones that this includes. */
void journal_adopt_snapshot(struct journal *journal, struct journal_entry *entry);

/* For a UE that csid no longer has: drops its snapshot and its acknowledged entries. */
void journal_discard_ue(struct journal *journal, struct journal_ue *ue);

/* Whether all of the entry's slots have passed. An undated one is past once it is acknowledged. */
bool journal_is_past(struct journal *journal, const struct journal_entry *entry);

/* Retires some of the entries that are past, in bounded time. */
void journal_retire_past(struct journal *journal);

/* Whether the CSI state with this head, from the shared memory, includes a commit that is
 * not acknowledged. */
bool journal_is_published(const struct journal *journal, const struct journal_entry *commit,
                          const struct shm_csi_state *head);

#endif
