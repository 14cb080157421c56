/* Notices that csid has gone, and brings the next one up to date, a bounded piece in each call. The handle
 * goes on reading the old table until the new one says the same. docs/libcsid.md describes the exchange. */
#include <errno.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/handle.h"
#include "client/wire/encode.h"

enum {
    RETRY_MS = 10,
    SILENT_BEATS = 5,
    PATIENCE_MS = 250, /* with other clients, from when they last restored something */
    SCAN_PER_CALL = 512,
};

enum csid_connection client_connection(const struct csid *csid)
{
    const struct client_restore *restore = &csid->restore;
    if (restore->phase <= CLIENT_GREETING || restore->stalled)
        return CSID_DOWN;
    return restore->phase == CLIENT_UP ? CSID_UP : CSID_RESTORING;
}

static void enter(struct csid *csid, enum client_phase phase)
{
    struct client_restore *restore = &csid->restore;
    restore->phase = phase;
    restore->cursor = 0;
    restore->within_chain = false;
}

static void count_outage(struct csid *csid)
{
    bool up = client_connection(csid) == CSID_UP;
    csid->health.outages += csid->restore.was_up && !up;
    csid->restore.was_up = up;
}

void client_unmap(struct client_table *table)
{
    if (table->base)
        munmap(table->base, table->size);
    *table = (struct client_table){0};
}

void client_lose(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    client_disconnect(csid);
    client_rewind(csid);
    client_unmap(&restore->next);
    enter(csid, CLIENT_DOWN);
    restore->stalled = restore->table_is_live = false;
    restore->asked = restore->answered = 0;
    count_outage(csid);
}

static bool may_ask(const struct csid *csid)
{
    return csid->restore.asked - csid->restore.answered < CLIENT_WINDOW && client_has_room(csid);
}

static void ask(struct csid *csid, unsigned field, uint64_t subject, struct csid_bytes head,
                struct csid_bytes rest)
{
    struct client_restore *restore = &csid->restore;
    restore->questions[restore->asked % CLIENT_WINDOW] = (struct client_question){field, subject};
    client_put_request(csid, client_request_id(CLIENT_RESTORE, restore->asked++), field, head, rest);
}

static void greet(struct csid *csid)
{
    Csid__V1__Hello hello = CSID__V1__HELLO__INIT;
    SET(&hello, version, 1);
    SET(&hello, bit_order, (Csid__V1__Hello__BitOrder)csid->options.bit_order);
    SET(&hello, table, true);
    hello.name = csid->name;
    uint8_t packed[sizeof csid->name + 16];
    enter(csid, CLIENT_GREETING);
    ask(csid, REQUEST(HELLO), 0, (struct csid_bytes){packed, csid__v1__hello__pack(&hello, packed)},
        (struct csid_bytes){0});
}

static const struct shm_reader *live_view(const struct csid *csid)
{
    return csid->restore.table_is_live ? &csid->table.reader : &csid->restore.next.reader;
}

/* A daemon that is only slow keeps its connection, and so loses nothing. */
static void watch_heartbeat(struct csid *csid, uint64_t now_ms)
{
    struct client_restore *restore = &csid->restore;
    uint64_t beat = live_view(csid)->header->heartbeat_ns;
    if (beat != restore->beat) {
        restore->beat = beat;
        restore->beat_seen_ms = now_ms;
    }
    bool stalled = now_ms - restore->beat_seen_ms > restore->silence_ms;
    if (stalled == restore->stalled)
        return;
    if (stalled)
        error_set(&csid->link.cause, "csid at %s has had no heartbeat for %u ms", csid->link.path.text,
                  restore->silence_ms);
    restore->stalled = stalled;
    count_outage(csid);
}

void client_watch(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    uint64_t now_ms = client_clock_ms();
    if (restore->phase > CLIENT_GREETING)
        watch_heartbeat(csid, now_ms);
    if ((restore->phase > CLIENT_GREETING && !restore->stalled) || now_ms < restore->retry_ms)
        return;
    restore->retry_ms = now_ms + RETRY_MS;
    if (restore->phase != CLIENT_DOWN && client_is_replaced(csid))
        client_lose(csid);
    if (restore->phase == CLIENT_DOWN && client_connect(csid))
        greet(csid);
}

/* The table has gigabytes of room, nearly all untouched. In a process under mlockall(MCL_FUTURE), a plain
 * mmap would fill all of it, or be refused. A mapping that is unlocked while it is small stays so as it
 * grows. */
static void *map_unlocked(int descriptor, size_t size)
{
    void *page = mmap(NULL, 1, PROT_READ, MAP_SHARED, descriptor, 0);
    if (page == MAP_FAILED)
        return MAP_FAILED;
    munlock(page, 1);
    void *base = mremap(page, 1, size, MREMAP_MAYMOVE);
    if (base == MAP_FAILED)
        munmap(page, 1);
    return base;
}

static bool map_table(struct client_link *link, struct client_table *table)
{
    struct stat file;
    if (link->received < 0)
        return refuse(&link->cause, "its table did not come with its welcome: are there free descriptors?");
    void *base =
        fstat(link->received, &file) == 0 ? map_unlocked(link->received, (size_t)file.st_size) : MAP_FAILED;
    if (base == MAP_FAILED)
        return refuse(&link->cause, "its table cannot be mapped: %s", strerror(errno));
    *table = (struct client_table){.base = base, .size = (size_t)file.st_size};
    return shm_reader_open(&table->reader, base, table->size, &link->cause);
}

static bool take_welcome(struct csid *csid, const Csid__V1__Reply *reply)
{
    struct client_restore *restore = &csid->restore;
    struct client_link *link = &csid->link;
    if (reply->kind_case != REPLY(WELCOME))
        return refuse(&link->cause, "%s",
                      reply->error ? client_text(reply->error->text) : "it sent no welcome");
    const Csid__V1__Welcome *welcome = reply->welcome;
    restore->table_is_live = csid->table.base && csid->table.reader.header->instance == welcome->instance;
    if (!restore->table_is_live && !map_table(link, &restore->next))
        return false;
    if (link->received >= 0)
        close(link->received);
    link->received = -1;
    link->max_frame_bytes = MIN(welcome->max_frame_bytes, CLIENT_MAX_REQUEST);
    restore->instance = welcome->instance;
    restore->client = welcome->client;
    restore->silence_ms =
        csid->options.silence_ms ? csid->options.silence_ms : SILENT_BEATS * welcome->heartbeat_ms;
    restore->progress_ms = restore->beat_seen_ms = client_clock_ms();
    /* Unlike a commit, a change leaves no mark in the table by which to tell whether it was applied. */
    for (const struct client_step *step = csid->journal.first; step; step = step->next)
        if (step->ue && step->request && !step->settled && step->instance == restore->instance)
            step->ue->doubted = true;
    enter(csid, CLIENT_CELLS);
    return true;
}

static void switch_tables(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    if (!restore->table_is_live) {
        client_unmap(&csid->table);
        csid->table = restore->next;
        restore->next = (struct client_table){0};
        restore->table_is_live = true;
        client_detach_cells(csid);
        csid->local.maps_cell = NULL;
        csid->local.params_blob = 0;
        client_curves(csid);
    }
    enter(csid, CLIENT_UP);
    client_settle_all(csid);
    count_outage(csid);
}

static void report_refusal(struct csid *csid, struct client_question question, const Csid__V1__Error *error)
{
    bool of_ue = question.field == REQUEST(IMPORT_UE);
    struct client_result head = {.kind = CSID_EVENT_NOTICE,
                                 .has_ue = of_ue,
                                 .ue = of_ue ? question.subject : 0,
                                 .time.cell = of_ue ? 0 : (uint32_t)question.subject,
                                 .result = client_result_of(error)};
    struct client_result *result = client_new_result(csid, &head, client_text(error->text), NULL, 0);
    if (result)
        client_deliver(csid, result);
}

void client_restore_reply(struct csid *csid, const Csid__V1__Reply *reply)
{
    struct client_restore *restore = &csid->restore;
    if (restore->answered == restore->asked)
        return;
    struct client_question question = restore->questions[restore->answered++ % CLIENT_WINDOW];
    if (question.field == REQUEST(HELLO)) {
        if (!take_welcome(csid, reply)) {
            error_prefix(&csid->link.cause, "csid at %s", csid->link.path.text);
            client_lose(csid);
        }
    } else if (question.field == REQUEST(SYNC)) {
        switch_tables(csid);
    } else if (reply->error && question.field != REQUEST(REMOVE_UE)) {
        report_refusal(csid, question, reply->error);
    } else if (reply->kind_case == REPLY(UE_STATE)) {
        struct client_ue *ue = client_find_ue(csid, question.subject);
        if (ue)
            ue->generation = reply->ue_state->generation;
    }
}

static void send_time(struct csid *csid, struct client_cell *cell)
{
    bool restart = cell->owes_restart && csid->restore.table_is_live;
    client_put_slot(client_event_begin(csid), cell->time, restart);
    client_event_end(csid);
    cell->owes_restart = false;
    cell->unsent_slots = 0;
}

static bool send_cells(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    for (; restore->cursor < csid->cells.count; restore->cursor++) {
        const struct client_cell *cell = &csid->cells.all[restore->cursor];
        if (!may_ask(csid))
            return false;
        if (cell->setup.data && !restore->table_is_live)
            ask(csid, REQUEST(SET_CELL), cell->id, cell->setup, (struct csid_bytes){0});
    }
    return restore->answered == restore->asked;
}

/* Whether to go on waiting for another client. */
static bool is_patient(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    uint32_t links = shm_ue_cell_count(live_view(csid));
    uint64_t now_ms = client_clock_ms();
    if (links != restore->links_seen)
        restore->progress_ms = now_ms;
    restore->links_seen = links;
    return now_ms - restore->progress_ms < PATIENCE_MS;
}

static bool is_being_changed(const struct csid *csid, uint32_t cell)
{
    for (const struct client_step *step = csid->journal.first; step; step = step->next)
        if (!step->ue && step->cell == cell)
            return true;
    return false;
}

/* Then each cell hears the time, before anything that names one. */
static bool await_other_cells(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    const struct shm_reader *old = &csid->table.reader;
    uint32_t count =
        csid->table.base && !restore->table_is_live ? MIN(old->header->cells_used, old->cells.count) : 0;
    for (; restore->cursor < count; restore->cursor++) {
        uint64_t key = ((const struct shm_cell *)shm_item(old, &old->cells, restore->cursor))->key;
        uint32_t id = (uint32_t)(key - 1);
        if (key && !shm_find_cell(live_view(csid), id) && !is_being_changed(csid, id) && is_patient(csid))
            return false;
    }
    for (uint32_t i = 0; i < csid->cells.count && !csid->options.follow_slots && client_has_room(csid); i++)
        if (csid->cells.all[i].told && shm_find_cell(live_view(csid), csid->cells.all[i].id))
            send_time(csid, &csid->cells.all[i]);
    return true;
}

static void send_ue(struct csid *csid, struct client_ue *ue)
{
    uint8_t head[CLIENT_FEW_FIELDS];
    struct wire_out out = wire_out_of(head, sizeof head);
    if (csid->restore.table_is_live && !ue->doubted)
        return;
    if (ue->snapshot.data && !ue->changes && !shm_find_ue(&csid->table.reader, ue->id)) {
        client_forget_ue(csid, ue); /* another client removed it */
    } else if (ue->snapshot.data) {
        put_uint(&out, FIELD(ImportUe, replace), true);
        put_head(&out, FIELD(ImportUe, snapshot), ue->snapshot.size);
        ask(csid, REQUEST(IMPORT_UE), ue->id, client_bytes_put(head, &out), ue->snapshot);
    } else if (ue->doubted && ue->first && ue->first->request == REQUEST(ADD_UE) && !ue->first->existed) {
        put_uint(&out, FIELD(UeRequest, id), ue->id);
        ask(csid, REQUEST(REMOVE_UE), ue->id, client_bytes_put(head, &out), (struct csid_bytes){0});
    }
}

static bool send_ues(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    uint32_t chains = csid->journal.ue_count ? csid->journal.chain_count : 0;
    for (; restore->cursor < chains; restore->cursor++, restore->within_chain = false) {
        for (struct client_ue *ue = csid->journal.chains[restore->cursor], *next; ue; ue = next) {
            next = ue->chain;
            if (restore->within_chain && ue->id <= restore->last_ue)
                continue;
            if (!may_ask(csid))
                return false;
            restore->within_chain = true;
            restore->last_ue = ue->id;
            send_ue(csid, ue);
        }
    }
    return true;
}

/* This handle may answer for, and commit to, UEs that others restore. */
static bool await_other_ues(struct csid *csid)
{
    struct client_restore *restore = &csid->restore;
    const struct shm_reader *old = &csid->table.reader;
    uint32_t count = csid->table.base && !restore->table_is_live ? shm_ue_cell_count(old) : 0,
             start = restore->cursor;
    for (; restore->cursor < count; restore->cursor++) {
        struct shm_decision link;
        if (restore->cursor - start == SCAN_PER_CALL)
            return false;
        if (shm_read_ue_cell(old, restore->cursor, &link) != SHM_OK)
            continue;
        const struct client_ue *ue = client_find_ue(csid, link.ue_id);
        if (!(ue && (ue->snapshot.data || ue->changes)) && !shm_find_ue(live_view(csid), link.ue_id))
            return !is_patient(csid);
    }
    return true;
}

static bool replay(struct csid *csid)
{
    client_send_steps(csid);
    if (csid->journal.unsent || csid->restore.asked - csid->restore.answered > CLIENT_WINDOW - 2 ||
        !client_has_room(csid))
        return false;
    if (csid->events.subscription.data)
        ask(csid, REQUEST(SUBSCRIBE), 0, csid->events.subscription, (struct csid_bytes){0});
    ask(csid, REQUEST(SYNC), 0, (struct csid_bytes){0}, (struct csid_bytes){0});
    return true;
}

void client_pump(struct csid *csid)
{
    static bool (*const finish[])(struct csid *) = {
        [CLIENT_CELLS] = send_cells, [CLIENT_OTHER_CELLS] = await_other_cells,
        [CLIENT_UES] = send_ues,     [CLIENT_OTHER_UES] = await_other_ues,
        [CLIENT_REPLAY] = replay,
    };
    struct client_restore *restore = &csid->restore;
    while (restore->phase >= CLIENT_CELLS && restore->phase <= CLIENT_REPLAY && finish[restore->phase](csid))
        enter(csid, restore->phase + 1);
    if (restore->phase >= CLIENT_SYNCING && csid->journal.unsent)
        client_send_steps(csid);
}

void client_queue_slot(struct csid *csid, struct client_cell *cell, uint32_t advanced)
{
    if (csid->restore.phase >= CLIENT_UES && client_has_room(csid)) {
        send_time(csid, cell);
        return;
    }
    csid->health.dropped_slots++;
    cell->unsent_slots += advanced;
    /* csid could not tell so long a gap from a step back. */
    cell->owes_restart |= cell->unsent_slots >= SHM_SFNS / 2 * shm_frame_slots(cell->mu) - 1;
}
