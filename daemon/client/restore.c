#include "client/restore.h"

#include "client/convert/common.h"
#include "client/convert/encode.h"
#include "client/journal/answers.h"
#include "client/journal/replay.h"

enum {
    RETRY_MS = 10,
    MISSED_HEARTBEATS = 5,
    WAIT_FOR_OTHERS_MS = 250, /* from when another client last restored something */
    SCAN_PER_CALL = 512,
};

static const struct csid_bytes nothing;

static void enter(struct restore *restore, enum restore_phase phase)
{
    restore->phase = phase;
    restore->cursor = 0;
    restore->within_bucket = false;
    restore->journal->mode = phase <= RESTORE_HELLO ? JOURNAL_OFFLINE
                             : phase == RESTORE_UP  ? JOURNAL_ONLINE
                                                    : JOURNAL_RESTORING;
}

static void count_outage(struct restore *restore)
{
    bool up = restore_status(restore) == CSID_UP;
    restore->journal->health->outages += restore->was_up && !up;
    restore->was_up = up;
}

void restore_disconnect(struct restore *restore)
{
    client_disconnect(restore->connection);
    journal_rewind(restore->journal);
    client_unmap(&restore->shm->next);
    enter(restore, RESTORE_DOWN);
    restore->stalled = restore->shm->is_live = false;
    restore->sent = restore->answered = 0;
    count_outage(restore);
}

static bool can_send(const struct restore *restore, uint32_t requests)
{
    return restore->sent - restore->answered + requests <= CLIENT_WINDOW &&
           client_can_queue(restore->connection);
}

static void send_request(struct restore *restore, unsigned field, uint64_t subject, struct csid_bytes body,
                         struct csid_bytes tail)
{
    restore->requests[restore->sent % CLIENT_WINDOW] = (struct restore_request){field, subject};
    client_queue_request(restore->connection, client_request_id(CLIENT_RESTORE, restore->sent++), field, body,
                         tail);
}

static void send_hello(struct restore *restore)
{
    const struct csid_options *options = restore->connection->options;
    Csid__V1__Hello hello = CSID__V1__HELLO__INIT;
    SET(&hello, version, 1);
    SET(&hello, bit_order, (Csid__V1__Hello__BitOrder)options->bit_order);
    SET(&hello, table, true);
    hello.name = (char *)options->name;
    uint8_t packed[CLIENT_NAME_OCTETS + 16];
    enter(restore, RESTORE_HELLO);
    send_request(restore, REQUEST(HELLO), 0,
                 (struct csid_bytes){packed, csid__v1__hello__pack(&hello, packed)}, nothing);
}

/* A daemon that is only stalled keeps its connection, and so loses nothing. */
static void check_heartbeat(struct restore *restore, uint64_t now_ms)
{
    uint64_t heartbeat = client_shm_live(restore->shm)->header->heartbeat_ns;
    if (heartbeat != restore->heartbeat) {
        restore->heartbeat = heartbeat;
        restore->heartbeat_seen_ms = now_ms;
    }
    bool stalled = now_ms - restore->heartbeat_seen_ms > restore->silence_ms;
    if (stalled == restore->stalled)
        return;
    if (stalled)
        error_set(&restore->connection->cause, "csid at %s has had no heartbeat for %u ms",
                  restore->connection->path.text, restore->silence_ms);
    restore->stalled = stalled;
    count_outage(restore);
}

void restore_check_daemon(struct restore *restore)
{
    uint64_t now_ms = client_clock_ms();
    if (restore->phase > RESTORE_HELLO)
        check_heartbeat(restore, now_ms);
    if (restore_status(restore) != CSID_DOWN || now_ms < restore->retry_ms)
        return;
    restore->retry_ms = now_ms + RETRY_MS;
    if (restore->phase != RESTORE_DOWN && client_is_replaced(restore->connection))
        restore_disconnect(restore);
    if (restore->phase == RESTORE_DOWN && client_connect(restore->connection))
        send_hello(restore);
}

/* False, with the connection's cause, if the handle cannot work with this daemon. */
static bool accept_welcome(struct restore *restore, const Csid__V1__Reply *reply)
{
    struct client_connection *connection = restore->connection;
    struct client_shm *shm = restore->shm;
    if (reply->kind_case != REPLY(WELCOME))
        return refuse(&connection->cause, "%s",
                      reply->error ? client_text(reply->error->text) : "it sent no welcome");
    const Csid__V1__Welcome *welcome = reply->welcome;
    shm->is_live = shm->current.base && shm->current.reader.header->instance == welcome->instance;
    if (!shm->is_live && connection->shm_descriptor < 0)
        return refuse(&connection->cause,
                      "its shared memory did not come with its welcome: are there free descriptors?");
    if (!shm->is_live && !client_map(&shm->next, connection->shm_descriptor, &connection->cause))
        return false;
    client_close_shm_descriptor(connection);
    connection->max_frame_bytes = MIN(welcome->max_frame_bytes, CLIENT_MAX_REQUEST);
    connection->instance = welcome->instance;
    connection->client_id = welcome->client;
    uint32_t silence_ms = connection->options->silence_ms;
    restore->silence_ms = silence_ms ? silence_ms : MISSED_HEARTBEATS * welcome->heartbeat_ms;
    restore->progress_ms = restore->heartbeat_seen_ms = client_clock_ms();
    /* Unlike a commit, a change leaves no mark in the shared memory that tells whether it was applied. */
    const struct journal_entry *entry;
    TAILQ_FOREACH (entry, &restore->journal->entries, in_journal)
        if (entry->ue && !journal_is_commit(entry) && !journal_is_acknowledged(entry) &&
            entry->sent_to == welcome->instance)
            entry->ue->needs_reimport = true;
    enter(restore, RESTORE_CELLS);
    return true;
}

static void finish(struct restore *restore)
{
    if (!restore->shm->is_live) {
        client_shm_switch(restore->shm);
        client_detach_cells(restore->journal->cells);
    }
    enter(restore, RESTORE_UP);
    journal_acknowledge_all(restore->journal);
    count_outage(restore);
}

static void report_refusal(struct client_event_queue *events, struct restore_request request,
                           const Csid__V1__Error *error)
{
    bool of_ue = request.field == REQUEST(IMPORT_UE);
    struct client_result head = {.kind = CSID_EVENT_NOTICE,
                                 .has_ue = of_ue,
                                 .ue = of_ue ? request.subject : 0,
                                 .time.cell = of_ue ? 0 : (uint32_t)request.subject,
                                 .result = client_result_of(error)};
    client_queue_result(events, client_new_result(events, &head, client_text(error->text), NULL, 0));
}

void restore_on_reply(struct restore *restore, const Csid__V1__Reply *reply)
{
    if (restore->answered == restore->sent)
        return;
    struct restore_request request = restore->requests[restore->answered++ % CLIENT_WINDOW];
    if (request.field == REQUEST(HELLO)) {
        if (!accept_welcome(restore, reply)) {
            error_prefix(&restore->connection->cause, "csid at %s", restore->connection->path.text);
            restore_disconnect(restore);
        }
    } else if (request.field == REQUEST(SYNC)) {
        finish(restore);
    } else if (reply->error && request.field != REQUEST(REMOVE_UE)) {
        report_refusal(restore->journal->events, request, reply->error);
    } else if (reply->kind_case == REPLY(UE_STATE)) {
        struct journal_ue *ue = journal_find_ue(&restore->journal->ues, request.subject);
        if (ue)
            ue->generation = reply->ue_state->generation;
    }
}

static void send_slot(struct restore *restore, struct client_cell *cell)
{
    bool restart = cell->restart_pending && restore->shm->is_live;
    client_put_slot(client_field_begin(restore->connection), cell->caller_time, restart);
    client_field_end(restore->connection);
    cell->restart_pending = false;
    cell->unsent_slots = 0;
}

void restore_queue_slot(struct restore *restore, struct client_cell *cell, uint32_t advanced)
{
    if (restore->phase >= RESTORE_UES && client_can_queue(restore->connection)) {
        send_slot(restore, cell);
        return;
    }
    restore->journal->health->dropped_slots++;
    cell->unsent_slots += advanced;
    /* csid could not tell a gap of half an SFN cycle from a step back. */
    cell->restart_pending |= cell->unsent_slots >= SHM_SFNS / 2 * shm_frame_slots(cell->mu) - 1;
}

/* ---- The phases. Each function does a piece of its phase, and returns whether that is complete. ---- */

static bool send_cells(struct restore *restore)
{
    const struct client_cells *cells = restore->journal->cells;
    for (; restore->cursor < cells->count; restore->cursor++) {
        const struct client_cell *cell = &cells->all[restore->cursor];
        if (!can_send(restore, 1))
            return false;
        if (cell->setup.data && !restore->shm->is_live)
            send_request(restore, REQUEST(SET_CELL), cell->id, cell->setup, nothing);
    }
    return restore->answered == restore->sent;
}

/* The shared memory of the daemon before the connected one; NULL if there was no other. */
static const struct shm_reader *old_shm(const struct restore *restore)
{
    return restore->shm->current.base && !restore->shm->is_live ? &restore->shm->current.reader : NULL;
}

static bool others_may_be_restoring(struct restore *restore)
{
    uint32_t count = shm_ue_cell_count(client_shm_live(restore->shm));
    uint64_t now_ms = client_clock_ms();
    if (count != restore->ue_cells_seen)
        restore->progress_ms = now_ms;
    restore->ue_cells_seen = count;
    return now_ms - restore->progress_ms < WAIT_FOR_OTHERS_MS;
}

static bool journal_changes_cell(const struct journal *journal, uint32_t cell)
{
    const struct journal_entry *entry;
    TAILQ_FOREACH (entry, &journal->entries, in_journal)
        if (!entry->ue && entry->cell == cell)
            return true;
    return false;
}

/* It ends by sending each cell's time, which csid must hear before any change or commit that names a slot. */
static bool await_other_cells(struct restore *restore)
{
    const struct shm_reader *old = old_shm(restore), *live = client_shm_live(restore->shm);
    uint32_t count = old ? MIN(old->header->cells_used, old->cells.count) : 0;
    for (; restore->cursor < count; restore->cursor++) {
        uint64_t key = ((const struct shm_cell *)shm_item(old, &old->cells, restore->cursor))->key;
        uint32_t id = (uint32_t)(key - 1);
        if (key && !shm_find_cell(live, id) && !journal_changes_cell(restore->journal, id) &&
            others_may_be_restoring(restore))
            return false;
    }
    if (restore->connection->options->follow_slots)
        return true;
    struct client_cells *cells = restore->journal->cells;
    for (uint32_t i = 0; i < cells->count && client_can_queue(restore->connection); i++)
        if (cells->all[i].has_caller_time && shm_find_cell(live, cells->all[i].id))
            send_slot(restore, &cells->all[i]);
    return true;
}

/* Puts the UE back as it was before its first journal entry. */
static void send_ue(struct restore *restore, struct journal_ue *ue)
{
    if (restore->shm->is_live && !ue->needs_reimport)
        return;
    uint8_t head[CLIENT_FEW_FIELDS];
    struct wire_out out = wire_out_of(head, sizeof head);
    const struct journal_entry *first = TAILQ_FIRST(&ue->entries);
    if (ue->snapshot.data && !ue->pending_changes && !client_shm_find_ue(restore->shm, ue->id)) {
        journal_discard_ue(restore->journal, ue); /* another client removed it */
    } else if (ue->snapshot.data) {
        put_uint(&out, FIELD(ImportUe, replace), true);
        put_head(&out, FIELD(ImportUe, snapshot), ue->snapshot.size);
        send_request(restore, REQUEST(IMPORT_UE), ue->id, client_bytes_put(head, &out), ue->snapshot);
    } else if (ue->needs_reimport && first && first->request == REQUEST(ADD_UE) && !first->id_was_in_use) {
        put_uint(&out, FIELD(UeRequest, id), ue->id);
        send_request(restore, REQUEST(REMOVE_UE), ue->id, client_bytes_put(head, &out), nothing);
    }
}

static bool send_ues(struct restore *restore)
{
    const struct journal_ues *ues = &restore->journal->ues;
    uint32_t buckets = ues->count ? ues->bucket_count : 0;
    for (; restore->cursor < buckets; restore->cursor++, restore->within_bucket = false) {
        for (struct journal_ue *ue = LIST_FIRST(&ues->buckets[restore->cursor]), *next; ue; ue = next) {
            next = LIST_NEXT(ue, in_bucket);
            if (restore->within_bucket && ue->id <= restore->last_ue)
                continue;
            if (!can_send(restore, 1))
                return false;
            restore->within_bucket = true;
            restore->last_ue = ue->id;
            send_ue(restore, ue);
        }
    }
    return true;
}

/* This handle may be asked about UEs that other clients restore, and may have commits for them. */
static bool await_other_ues(struct restore *restore)
{
    const struct shm_reader *old = old_shm(restore);
    uint32_t count = old ? shm_ue_cell_count(old) : 0, start = restore->cursor;
    for (; restore->cursor < count; restore->cursor++) {
        struct shm_decision decision;
        if (restore->cursor - start == SCAN_PER_CALL)
            return false;
        if (shm_read_ue_cell(old, restore->cursor, &decision) != SHM_OK)
            continue;
        const struct journal_ue *ue = journal_find_ue(&restore->journal->ues, decision.ue_id);
        bool is_ours = ue && (ue->snapshot.data || ue->pending_changes);
        if (!is_ours && !shm_find_ue(client_shm_live(restore->shm), decision.ue_id))
            return !others_may_be_restoring(restore);
    }
    return true;
}

static bool replay(struct restore *restore)
{
    journal_send(restore->journal);
    if (restore->journal->next_to_send || !can_send(restore, 2))
        return false;
    if (restore->subscription.data)
        send_request(restore, REQUEST(SUBSCRIBE), 0, restore->subscription, nothing);
    send_request(restore, REQUEST(SYNC), 0, nothing, nothing);
    return true;
}

void restore_continue(struct restore *restore)
{
    /* The phases that are not listed end with a reply, or with a new connection. */
    static bool (*const work[RESTORE_UP + 1])(struct restore *) = {
        [RESTORE_CELLS] = send_cells, [RESTORE_OTHER_CELLS] = await_other_cells,
        [RESTORE_UES] = send_ues,     [RESTORE_OTHER_UES] = await_other_ues,
        [RESTORE_REPLAY] = replay,
    };
    while (work[restore->phase] && work[restore->phase](restore))
        enter(restore, restore->phase + 1);
    if (restore->phase >= RESTORE_SYNC && restore->journal->next_to_send)
        journal_send(restore->journal);
}
