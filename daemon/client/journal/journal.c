#include "client/journal/journal.h"

enum {
    /* Whatever a commit sets off is over so soon after its slot: K2 is at most 32 ms, and a MAC CE
     * takes 3. */
    EFFECT_FRAMES = 4,
    MIN_RETIRED = 4, /* entries that journal_retire_past() looks at */
    MAX_RETIRED = 256,
    MAX_RETIRED_EARLY = 64,
};

void journal_count_pending(struct journal *journal, const struct journal_entry *entry, int delta)
{
    journal->health->outstanding += (uint32_t)delta;
    if (entry->ue)
        *(journal_is_commit(entry) ? &entry->ue->pending_commits : &entry->ue->pending_changes) +=
            (uint32_t)delta;
}

/* The caller updates the entry's UE afterwards. */
static void remove_entry(struct journal *journal, struct journal_entry *entry)
{
    struct journal_entry **cursors[] = {&journal->next_to_answer, &journal->next_to_send,
                                        &journal->next_to_retire};
    for (size_t i = 0; i < COUNT_OF(cursors); i++)
        if (*cursors[i] == entry)
            *cursors[i] = TAILQ_NEXT(entry, in_journal);
    TAILQ_REMOVE(&journal->entries, entry, in_journal);
    if (entry->ue)
        TAILQ_REMOVE(&entry->ue->entries, entry, in_ue);
    if (!journal_is_acknowledged(entry))
        journal_count_pending(journal, entry, -1);
    client_free_bytes(&journal->memory, &entry->snapshot);
    client_free(&journal->memory, entry, sizeof *entry + entry->size);
}

void journal_drop(struct journal *journal, struct journal_entry *entry)
{
    struct journal_ue *ue = entry->ue;
    remove_entry(journal, entry);
    if (ue)
        journal_update_ue(&journal->ues, ue);
}

static void set_snapshot(struct journal *journal, struct journal_ue *ue, struct csid_bytes snapshot)
{
    journal->health->ues += (uint32_t)(!!snapshot.data - !!ue->snapshot.data);
    client_free_bytes(&journal->memory, &ue->snapshot);
    ue->snapshot = snapshot;
}

void journal_adopt_snapshot(struct journal *journal, struct journal_entry *entry)
{
    struct journal_ue *ue = entry->ue;
    /* No snapshot holds commits of single slots, so they stay, unless the entry ends or replaces the UE. */
    bool same_ue = journal_is_commit(entry) || entry->request == REQUEST(CHANGE_UE);
    for (struct journal_entry *earlier = TAILQ_FIRST(&ue->entries), *next; earlier != entry; earlier = next) {
        next = TAILQ_NEXT(earlier, in_ue);
        if (earlier->kind != JOURNAL_COMMIT_SINGLE_SLOT || !same_ue)
            remove_entry(journal, earlier);
    }
    set_snapshot(journal, ue, entry->snapshot);
    entry->snapshot = (struct csid_bytes){0};
    if (entry->generation)
        ue->generation = entry->generation;
    journal_drop(journal, entry);
}

void journal_discard_ue(struct journal *journal, struct journal_ue *ue)
{
    for (struct journal_entry *entry = TAILQ_FIRST(&ue->entries), *next; entry; entry = next) {
        next = TAILQ_NEXT(entry, in_ue);
        if (journal_is_acknowledged(entry))
            remove_entry(journal, entry);
    }
    set_snapshot(journal, ue, (struct csid_bytes){0});
    ue->lost = false;
    journal_update_ue(&journal->ues, ue);
}

bool journal_is_past(struct journal *journal, const struct journal_entry *entry)
{
    if (!journal_is_dated(entry))
        return journal_is_acknowledged(entry);
    const struct client_cell *cell = client_find_cell(journal->cells, entry->cell);
    return !cell || cell->now > entry->last_slot;
}

static void retire(struct journal *journal, struct journal_entry *entry)
{
    if (entry->snapshot.data)
        journal_adopt_snapshot(journal, entry);
    else
        journal_drop(journal, entry);
}

void journal_retire_past(struct journal *journal)
{
    if (TAILQ_EMPTY(&journal->entries))
        return;
    uint32_t budget = MIN(MIN_RETIRED + journal->retire_credit, MAX_RETIRED);
    journal->retire_credit = 0;
    if (!journal->next_to_retire)
        journal->next_to_retire = TAILQ_FIRST(&journal->entries);
    for (; budget > 0 && journal->next_to_retire && journal->mode != JOURNAL_RESTORING; budget--) {
        struct journal_entry *entry = journal->next_to_retire;
        journal->next_to_retire = TAILQ_NEXT(entry, in_journal);
        bool never_needed = entry->kind == JOURNAL_COMMIT_SINGLE_SLOT && entry->state == JOURNAL_QUEUED;
        if ((journal_is_acknowledged(entry) || never_needed) && journal_is_past(journal, entry))
            retire(journal, entry);
    }
}

/* Frees memory by retiring acknowledged entries whose slots have not passed. A restoration that is then a few
 * slots off is better than a lost commit. */
static void retire_early(struct journal *journal)
{
    for (int i = 0; i < MAX_RETIRED_EARLY && journal->mode != JOURNAL_RESTORING; i++) {
        struct journal_entry *oldest = TAILQ_FIRST(&journal->entries);
        if (!oldest || !journal_is_acknowledged(oldest))
            return;
        retire(journal, oldest);
    }
}

static void append(struct journal *journal, struct journal_entry *entry)
{
    TAILQ_INSERT_TAIL(&journal->entries, entry, in_journal);
    if (!journal->next_to_answer)
        journal->next_to_answer = entry;
    if (!journal->next_to_send)
        journal->next_to_send = entry;
    journal->retire_credit += 2;
    journal_count_pending(journal, entry, 1);
    if (entry->ue) {
        TAILQ_INSERT_TAIL(&entry->ue->entries, entry, in_ue);
        journal_update_ue(&journal->ues, entry->ue);
    }
}

struct journal_entry *journal_add(struct journal *journal, const uint64_t *ue, unsigned request,
                                  const void *body, size_t size)
{
    struct journal_entry *entry = client_alloc(&journal->memory, sizeof *entry + size);
    if (!entry) {
        retire_early(journal);
        entry = client_alloc(&journal->memory, sizeof *entry + size);
    }
    if (!entry) {
        error_set(journal->error, "the handle's %zu octets are full, with %u changes and commits outstanding",
                  journal->connection->options->memory_bytes, journal->health->outstanding);
        return NULL;
    }
    struct journal_ue *owner = ue ? journal_need_ue(&journal->ues, *ue, journal->error) : NULL;
    if (ue && !owner) {
        client_free(&journal->memory, entry, sizeof *entry + size);
        return NULL;
    }
    *entry = (struct journal_entry){.ue = owner,
                                    .ticket = ++journal->last_ticket,
                                    .state = JOURNAL_QUEUED,
                                    .kind = request ? JOURNAL_CHANGE : JOURNAL_COMMIT,
                                    .request = request,
                                    .slot = JOURNAL_UNDATED,
                                    .size = size};
    memcpy(entry->body, body, size);
    append(journal, entry);
    return entry;
}

void journal_set_time(struct journal *journal, struct journal_entry *entry, struct csid_time time,
                      uint32_t more_slots)
{
    struct client_cell *cell = client_find_cell(journal->cells, time.cell);
    if (!cell || !shm_time_exists(cell->mu, time.sfn, time.slot))
        return;
    entry->cell = time.cell;
    entry->slot = client_unwrap(cell, time);
    entry->last_slot = entry->slot + more_slots + (int64_t)EFFECT_FRAMES * shm_frame_slots(cell->mu);
    if (!cell->has_now) { /* csid too starts a cell's clock at the first time that it hears */
        cell->now = entry->slot;
        cell->has_now = true;
    }
}

bool journal_is_published(const struct journal *journal, const struct journal_entry *commit,
                          const struct shm_csi_state *head)
{
    if (commit->applied_by && commit->applied_by == journal->shm->current.reader.header->instance)
        return true;
    return commit->state != JOURNAL_QUEUED && journal->shm->is_live &&
           head->client == journal->connection->client_id &&
           (int32_t)(head->sequence - (uint32_t)commit->ticket) >= 0;
}
