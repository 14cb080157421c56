#include "client/journal/answers.h"

#include "client/convert/common.h"
#include "nr/signalling/ruling.h"

/* Removing or resetting a cell removes UEs too. Only the shared memory says which. */
static void discard_removed_ues(struct journal *journal)
{
    for (uint32_t bucket = 0; bucket < journal->ues.bucket_count; bucket++) {
        for (struct journal_ue *ue = LIST_FIRST(&journal->ues.buckets[bucket]), *next; ue; ue = next) {
            next = LIST_NEXT(ue, in_bucket);
            struct shm_csi_state head = {0};
            if (client_shm_read_head(journal->shm, ue->id, &head) == SHM_ABSENT ||
                (ue->generation && head.generation != ue->generation))
                journal_discard_ue(journal, ue);
        }
    }
}

static void finish_cell_change(struct journal *journal, struct journal_entry *entry)
{
    struct client_cell *cell = client_need_cell(journal->cells, entry->cell);
    if (cell && entry->request == REQUEST(SET_CELL)) {
        client_replace_bytes(&journal->memory, &cell->setup, entry->body, entry->size);
    } else if (cell && entry->request == REQUEST(REMOVE_CELL)) {
        client_free_bytes(&journal->memory, &cell->setup);
        cell->has_caller_time = cell->has_now = false;
    }
    if (entry->request != REQUEST(SET_CELL))
        discard_removed_ues(journal);
    journal_drop(journal, entry);
}

/* A change without a time holds from csid's next slot, which is about the handle's. It needs that date only
 * if an earlier entry of the UE has one. */
static void date_at_next_slot(struct journal *journal, struct journal_entry *entry)
{
    for (const struct journal_entry *earlier = TAILQ_FIRST(&entry->ue->entries); earlier != entry;
         earlier = TAILQ_NEXT(earlier, in_ue)) {
        const struct client_cell *cell =
            journal_is_dated(earlier) ? client_find_cell(journal->cells, earlier->cell) : NULL;
        if (cell) {
            journal_set_time(journal, entry, client_wrap(cell->id, cell->mu, cell->now + 1), 0);
            return;
        }
    }
}

/* Commits and dated reconfigurations stay, to be replayed in their slots. Others give way to
 * their snapshots. */
static void finish_ue_entry(struct journal *journal, struct journal_entry *entry)
{
    bool reconfigures = entry->kind == JOURNAL_CHANGE && entry->request == REQUEST(CHANGE_UE);
    if (reconfigures && !journal_is_dated(entry))
        date_at_next_slot(journal, entry);
    if (journal_is_commit(entry) || (reconfigures && journal_is_dated(entry)))
        journal_update_ue(&journal->ues, entry->ue);
    else
        journal_adopt_snapshot(journal, entry);
}

static void acknowledge(struct journal *journal, struct journal_entry *entry)
{
    bool refused = entry->state == JOURNAL_REFUSED;
    journal_advance(entry, JOURNAL_ACKNOWLEDGE);
    journal_count_pending(journal, entry, -1);
    if (entry->ticket == journal->awaited_ticket) {
        journal->awaited_ticket = 0;
        journal->awaited_result = entry->result;
    } else {
        client_queue_result(journal->events, entry->result);
    }
    entry->result = NULL;
    if (refused && entry->ue && entry->ends_loss && entry->request == REQUEST(IMPORT_UE))
        entry->ue->lost = true;
    if (refused)
        journal_drop(journal, entry);
    else if (entry->ue)
        finish_ue_entry(journal, entry);
    else
        finish_cell_change(journal, entry);
}

void journal_acknowledge_all(struct journal *journal)
{
    /* Acknowledging an entry removes none that follows it. */
    for (struct journal_entry *entry = TAILQ_FIRST(&journal->entries), *next; entry; entry = next) {
        next = TAILQ_NEXT(entry, in_journal);
        if (entry->ue)
            entry->ue->needs_reimport = false;
        if (entry->state == JOURNAL_ACCEPTED || entry->state == JOURNAL_REFUSED)
            acknowledge(journal, entry);
    }
}

/* What csid said to an entry, in a Committed or a Reply. */
struct answer {
    int result;
    enum csid_ruling ruling;
    struct csid_time effective;
    const char *text;
    char *const *warnings;
    size_t warning_count;
    ProtobufCBinaryData snapshot;
    bool snapshot_left_out;
    uint32_t generation;
};

/* Without the snapshot the UE could not be restored as it is. So it counts as lost, unless its removal or an
 * import is in the journal already. */
static void keep_snapshot(struct journal *journal, struct journal_entry *entry, const struct answer *answer)
{
    if (!answer->snapshot_left_out &&
        (!answer->snapshot.data || client_replace_bytes(&journal->memory, &entry->snapshot,
                                                        answer->snapshot.data, answer->snapshot.len)))
        return;
    struct journal_entry *later = TAILQ_NEXT(entry, in_ue);
    while (later && later->request != REQUEST(REMOVE_UE) && later->request != REQUEST(IMPORT_UE))
        later = TAILQ_NEXT(later, in_ue);
    *(later ? &later->ends_loss : &entry->ue->lost) = true;
    journal->health->lost_commits++;
}

static struct client_result *result_for(struct journal *journal, const struct journal_entry *entry,
                                        const struct answer *answer)
{
    bool commit = journal_is_commit(entry), failed = answer->result < 0;
    if (commit && !failed && answer->ruling == CSID_RULING_OK && !journal->reports_all_rulings)
        return NULL;
    struct client_result head = {.kind = commit ? CSID_EVENT_COMMITTED : CSID_EVENT_CHANGED,
                                 .ticket = entry->ticket,
                                 .ue = entry->ue ? entry->ue->id : 0,
                                 .time = commit ? answer->effective : (struct csid_time){.cell = entry->cell},
                                 .result = answer->result,
                                 .ruling = answer->ruling};
    return client_new_result(journal->events, &head, failed || answer->ruling ? answer->text : "",
                             answer->warnings, failed ? 0 : answer->warning_count);
}

static void record_answer(struct journal *journal, struct journal_entry *entry, struct answer answer)
{
    journal->next_to_answer = TAILQ_NEXT(entry, in_journal);
    journal->changes_in_flight -= !journal_is_commit(entry);
    if (answer.generation)
        entry->generation = answer.generation;
    bool removes = entry->request == REQUEST(REMOVE_UE) || entry->request == REQUEST(REMOVE_CELL);
    if (removes && entry->state == JOURNAL_RESENT && answer.result == CSID_ERR_NOT_FOUND)
        answer.result = CSID_OK; /* the first attempt had removed it */
    bool accepted = answer.result >= 0 && nr_ruling_stands((enum nr_ruling)answer.ruling);
    journal_advance(entry, accepted ? JOURNAL_ACCEPT : JOURNAL_REFUSE);
    if (journal_is_acknowledged(entry))
        return; /* it was only replayed */
    if (entry->ue && entry->kind != JOURNAL_COMMIT_SINGLE_SLOT)
        keep_snapshot(journal, entry, &answer);
    entry->result = result_for(journal, entry, &answer);
    if (journal->mode == JOURNAL_ONLINE)
        acknowledge(journal, entry);
}

/* The entry whose ticket ends in these 32 bits, if it waits for an answer. Answers come in order, so an entry
 * that is passed over was in a frame that csid refused whole. */
static struct journal_entry *match_answer(struct journal *journal, uint32_t sequence)
{
    while (journal->next_to_answer != journal->next_to_send) {
        struct journal_entry *entry = journal->next_to_answer;
        int32_t ahead = (int32_t)(sequence - (uint32_t)entry->ticket);
        if (!journal_awaits_answer(entry))
            journal->next_to_answer = TAILQ_NEXT(entry, in_journal);
        else if (ahead <= 0)
            return ahead == 0 ? entry : NULL;
        else
            record_answer(
                journal, entry,
                (struct answer){.result = CSID_ERR_INVALID, .text = "csid could not read its frame"});
    }
    return NULL;
}

void journal_on_committed(struct journal *journal, const Csid__V1__Committed *committed)
{
    struct journal_entry *entry = committed->has_sequence ? match_answer(journal, committed->sequence) : NULL;
    if (!entry)
        return;
    const Csid__V1__Error *error = committed->error;
    record_answer(journal, entry,
                  (struct answer){.result = client_result_of(error),
                                  .ruling = error ? CSID_RULING_OK : (enum csid_ruling)committed->ruling,
                                  .effective = client_read_time(committed->effective),
                                  .text = client_text(error ? error->text : committed->text),
                                  .snapshot = committed->snapshot,
                                  .snapshot_left_out = committed->snapshot_left_out});
}

/* The caller imported a snapshot under another id than the one in it. The entry moves to the right UE. */
static void move_import(struct journal *journal, struct journal_entry *entry, uint64_t id)
{
    struct journal_ue *from = entry->ue;
    struct journal_ue *to =
        journal_is_acknowledged(entry) ? NULL : journal_need_ue(&journal->ues, id, journal->error);
    if (!to)
        return;
    TAILQ_REMOVE(&from->entries, entry, in_ue);
    from->pending_changes--;
    from->lost |= entry->ends_loss;
    struct journal_entry *later = TAILQ_FIRST(&to->entries);
    while (later && later->ticket < entry->ticket)
        later = TAILQ_NEXT(later, in_ue);
    if (later)
        TAILQ_INSERT_BEFORE(later, entry, in_ue);
    else
        TAILQ_INSERT_TAIL(&to->entries, entry, in_ue);
    entry->ue = to;
    to->pending_changes++;
    journal_update_ue(&journal->ues, from);
    journal_update_ue(&journal->ues, to);
}

void journal_on_reply(struct journal *journal, const Csid__V1__Reply *reply)
{
    struct journal_entry *entry = match_answer(journal, (uint32_t)reply->id);
    if (!entry)
        return;
    struct answer answer = {.result = client_result_of(reply->error),
                            .text = client_text(reply->error ? reply->error->text : NULL),
                            .warnings = reply->warnings,
                            .warning_count = reply->n_warnings};
    if (reply->kind_case == REPLY(UE_STATE)) {
        answer.snapshot = reply->ue_state->snapshot;
        answer.snapshot_left_out = reply->ue_state->snapshot_left_out;
        answer.generation = reply->ue_state->generation;
        if (entry->request == REQUEST(IMPORT_UE) && reply->ue_state->id != entry->ue->id)
            move_import(journal, entry, reply->ue_state->id);
    }
    record_answer(journal, entry, answer);
}
