#include "client/journal/replay.h"

#include "client/convert/encode.h"

enum {
    OLDEST_FRAMES = 400,    /* a time much older would be taken for one in the future */
    MAX_MOVED_FRAMES = 360, /* keeps the entries that are moved in the past */
    PERIOD_MULTIPLE = 320,  /* of every report's period, in slots */
    ENTRIES_PER_CALL = 256,
};

/* After a long outage an entry is moved up to the oldest time that an SFN can still name. Each entry of a UE
 * goes a frame after the one before, so that they take effect in their order. An activation keeps
 * its phase. */
static struct csid_time time_for_replay(const struct client_cell *cell, struct journal_entry *entry)
{
    int64_t frame = shm_frame_slots(cell->mu), oldest = cell->now - OLDEST_FRAMES * frame;
    int64_t earliest = oldest + entry->ue->moved_frames * frame, slot = entry->slot;
    if (slot < earliest) {
        bool has_phase = journal_is_commit(entry) && journal_commit_of(entry)->kind == CSID_COMMIT_DCI;
        slot = earliest + (has_phase ? nr_phase(slot - earliest, PERIOD_MULTIPLE) : 0);
        entry->ue->moved_frames = (uint16_t)MIN((slot - oldest) / frame + 1, MAX_MOVED_FRAMES);
    }
    return client_wrap(cell->id, cell->mu, slot);
}

/* Whether the connected daemon has kept the UE since an earlier connection, and does not get it anew. */
static bool daemon_keeps(const struct journal *journal, const struct journal_ue *ue)
{
    return journal->shm->is_live && !ue->needs_reimport;
}

/* With a `cell`, the change's time is stated anew: protobuf lets the later `from` win. */
static void send_change(struct journal *journal, struct journal_entry *entry, const struct client_cell *cell)
{
    uint8_t from[CLIENT_FEW_FIELDS];
    struct wire_out out = wire_out_of(from, sizeof from);
    if (cell)
        client_put_time(&out, FIELD(UeChange, from), time_for_replay(cell, entry));
    client_queue_request(journal->connection, entry->ticket, entry->request,
                         (struct csid_bytes){entry->body, entry->size}, client_bytes_put(from, &out));
    journal->changes_in_flight++;
}

/* With a `cell`, the commit's time is stated anew. */
static void send_commit(struct journal *journal, struct journal_entry *entry, const struct client_cell *cell)
{
    struct csid_commit commit = *journal_commit_of(entry);
    if (entry->applied_by == journal->connection->instance) {
        if (daemon_keeps(journal, entry->ue)) {
            /* Only the commit's answer is missing, and with it the snapshot. */
            uint8_t id[CLIENT_FEW_FIELDS];
            struct wire_out out = wire_out_of(id, sizeof id);
            put_uint(&out, FIELD(UeRequest, id), commit.ue);
            client_queue_request(journal->connection, entry->ticket, REQUEST(EXPORT_UE),
                                 client_bytes_put(id, &out), (struct csid_bytes){0});
            return;
        }
        entry->applied_by = 0; /* the import of the UE has undone it */
    }
    if (cell) {
        commit.time = time_for_replay(cell, entry);
        if (commit.kind == CSID_COMMIT_SILENCE && entry->kind == JOURNAL_COMMIT_SINGLE_SLOT)
            commit.silence.slots -=
                (uint32_t)MIN(client_unwrap(cell, commit.time) - entry->slot, commit.silence.slots - 1);
    }
    client_put_commit(client_field_begin(journal->connection), &commit, (uint32_t)entry->ticket);
    client_field_end(journal->connection);
}

static bool must_be_sent(struct journal *journal, const struct journal_entry *entry,
                         const struct client_cell *cell)
{
    if (!journal_is_acknowledged(entry))
        return true;
    if (daemon_keeps(journal, entry->ue))
        return false;
    if (entry->reach == JOURNAL_IN_PUSCH_SLOT && cell)
        return entry->pusch_slot >= cell->now;
    return entry->kind != JOURNAL_COMMIT_SINGLE_SLOT || !journal_is_past(journal, entry);
}

void journal_send(struct journal *journal)
{
    struct client_connection *connection = journal->connection;
    bool online = journal->mode == JOURNAL_ONLINE;
    for (int i = 0; i < ENTRIES_PER_CALL && journal->next_to_send && client_can_queue(connection); i++) {
        struct journal_entry *entry = journal->next_to_send;
        if (!journal_is_commit(entry) && journal->changes_in_flight >= CLIENT_WINDOW)
            return;
        journal->next_to_send = TAILQ_NEXT(entry, in_journal);
        /* An entry that is sent as soon as it is added keeps the time that its caller gave. */
        bool delayed = !online || i > 0 || journal->next_to_send;
        const struct client_cell *cell =
            delayed && journal_is_dated(entry) ? client_find_cell(journal->cells, entry->cell) : NULL;
        if (!online && entry->state == JOURNAL_QUEUED && entry->kind == JOURNAL_COMMIT_SINGLE_SLOT &&
            journal_is_past(journal, entry)) {
            journal_drop(journal, entry);
        } else if (must_be_sent(journal, entry, cell)) {
            journal_advance(entry, entry->sent_to == connection->instance ? JOURNAL_RESEND : JOURNAL_SEND);
            entry->sent_to = connection->instance;
            (journal_is_commit(entry) ? send_commit : send_change)(journal, entry, cell);
        }
    }
}

void journal_rewind(struct journal *journal)
{
    struct journal_entry *entry;
    TAILQ_FOREACH (entry, &journal->entries, in_journal) {
        if (!journal_is_acknowledged(entry) && entry->state != JOURNAL_QUEUED) {
            struct shm_csi_state head;
            if (journal_is_commit(entry) &&
                client_shm_read_head(journal->shm, entry->ue->id, &head) == SHM_OK &&
                journal_is_published(journal, entry, &head))
                entry->applied_by = journal->shm->current.reader.header->instance;
            client_free_bytes(&journal->memory, &entry->snapshot);
            client_free_result(journal->events, entry->result);
            entry->result = NULL;
        }
        journal_advance(entry, JOURNAL_DISCONNECT);
        if (entry->ue)
            entry->ue->moved_frames = 0;
    }
    journal->next_to_answer = journal->next_to_send = TAILQ_FIRST(&journal->entries);
    journal->changes_in_flight = 0;
}
