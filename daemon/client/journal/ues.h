/* The UEs of which the handle keeps a snapshot or journal entries, in a hash table by id. */
#ifndef CLIENT_JOURNAL_UES_H
#define CLIENT_JOURNAL_UES_H

#include "client/failure.h"
#include "client/journal/entry.h"
#include "client/memory.h"

struct journal_ue {
    uint64_t id;
    LIST_ENTRY(journal_ue) in_bucket; /* ascending by id, so that a restoration can resume within a bucket */
    struct csid_bytes snapshot;       /* its state before its first entry; empty if there is none yet */
    uint32_t generation;              /* 0 if it is not known */
    struct journal_entries entries;   /* oldest first */

    /* The UE is "dirty" while the handle knows more of it than the shared memory does: while it has commits
     * or changes that are not acknowledged, or after it has lost a commit or a snapshot. */
    uint32_t pending_commits, pending_changes;
    bool lost;
    bool dirty;
    LIST_ENTRY(journal_ue) in_dirty;

    /* A cache of its CSI state with the pending commits applied. It is valid while the shared memory has
     * `draft_blob` for the UE, and the cells have `draft_shift_version`. */
    struct csid_bytes draft;
    uint64_t draft_blob;
    uint32_t draft_shift_version;

    bool needs_reimport;   /* csid may or may not have applied a change whose answer was lost */
    uint16_t moved_frames; /* in a replay: how far after the oldest possible time its next entry must lie */
};

LIST_HEAD(journal_ue_list, journal_ue);

struct journal_ues {
    struct heap *memory;
    struct journal_ue_list *buckets;
    uint32_t bucket_count;
    uint32_t count, capacity;
    struct journal_ue_list dirty;
};

/* NULL if the handle keeps nothing of this UE. */
struct journal_ue *journal_find_ue(const struct journal_ues *ues, uint64_t id);

/* Finds the UE, or adds it. NULL, with the cause, at the capacity or if memory is full. */
struct journal_ue *journal_need_ue(struct journal_ues *ues, uint64_t id, struct error *error);

/* Call it after any change to a UE. It keeps the list of dirty UEs, and frees a UE of which nothing
 * is left. */
void journal_update_ue(struct journal_ues *ues, struct journal_ue *ue);

/* CSID_ERR_LOST if the UE has lost a commit or a snapshot; otherwise CSID_OK. `ue` may be NULL. */
int journal_check_not_lost(const struct journal_ue *ue, struct error *error);

#endif
