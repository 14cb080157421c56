/* A step's life: added, answered, settled, and retired into a snapshot. */
#include "client/handle.h"
#include "client/wire/convert.h"

/* Whatever a commit sets off is over so soon after its slot: K2 is at most 32 ms, and a MAC CE takes 3. */
enum {
    AFTERMATH_FRAMES = 4
};

static void retire_early(struct csid *csid);

static void count_unsettled(struct csid *csid, const struct client_step *step, int by)
{
    csid->health.outstanding += (uint32_t)by;
    if (step->ue)
        *(step->request ? &step->ue->changes : &step->ue->commits) += (uint32_t)by;
}

static void append(struct client_journal *journal, struct client_step *step)
{
    step->previous = journal->last;
    *(journal->last ? &journal->last->next : &journal->first) = step;
    journal->last = step;
    if (!journal->unanswered)
        journal->unanswered = step;
    if (!journal->unsent)
        journal->unsent = step;
    journal->sweep_credit += 2;
    struct client_ue *ue = step->ue;
    if (ue) {
        *(ue->last ? &ue->last->next_of_ue : &ue->first) = step;
        ue->last = step;
    }
}

struct client_step *client_add_step(struct csid *csid, const uint64_t *id, unsigned request, const void *body,
                                    size_t size)
{
    struct client_step *step = client_store_new(csid, sizeof *step + size);
    if (!step) {
        retire_early(csid);
        step = client_store_new(csid, sizeof *step + size);
    }
    if (!step) {
        error_set(&csid->error, "the handle's %zu octets are full, with %u changes and commits outstanding",
                  csid->options.memory_bytes, csid->health.outstanding);
        return NULL;
    }
    struct client_ue *ue = id ? client_need_ue(csid, *id) : NULL;
    if (id && !ue) {
        client_store_free(csid, step, sizeof *step + size);
        return NULL;
    }
    *step =
        (struct client_step){.ue = ue, .ticket = ++csid->journal.tickets, .request = request, .size = size};
    memcpy(step->body, body, size);
    append(&csid->journal, step);
    count_unsettled(csid, step, 1);
    if (ue)
        client_review_ue(csid, ue);
    return step;
}

void client_date_step(struct csid *csid, struct client_step *step, struct csid_time time, uint32_t more_slots)
{
    struct client_cell *cell = CELL(csid, time.cell);
    if (!cell || !shm_time_exists(cell->mu, time.sfn, time.slot))
        return;
    step->dated = true;
    step->cell = time.cell;
    step->slot = client_unwrap(cell, time);
    step->last_slot = step->slot + more_slots + (int64_t)AFTERMATH_FRAMES * shm_frame_slots(cell->mu);
    if (!cell->ticking) { /* as csid does, with the first time that it hears */
        cell->now = step->slot;
        cell->ticking = true;
    }
}

static void leave_ue(struct client_step *step)
{
    struct client_ue *ue = step->ue;
    struct client_step *before = NULL, **place = &ue->first;
    for (; *place != step; place = &before->next_of_ue)
        before = *place;
    *place = step->next_of_ue;
    if (ue->last == step)
        ue->last = before;
}

/* Leaves its UE to be reviewed. */
static void remove_step(struct csid *csid, struct client_step *step)
{
    struct client_journal *journal = &csid->journal;
    struct client_step **cursors[] = {&journal->unanswered, &journal->unsent, &journal->unswept};
    for (size_t i = 0; i < COUNT_OF(cursors); i++)
        if (*cursors[i] == step)
            *cursors[i] = step->next;
    *(step->previous ? &step->previous->next : &journal->first) = step->next;
    *(step->next ? &step->next->previous : &journal->last) = step->previous;
    if (step->ue)
        leave_ue(step);
    if (!step->settled)
        count_unsettled(csid, step, -1);
    client_keep(csid, &step->snapshot, NULL, 0);
    client_store_free(csid, step, sizeof *step + step->size);
}

void client_drop_step(struct csid *csid, struct client_step *step)
{
    struct client_ue *ue = step->ue;
    remove_step(csid, step);
    if (ue)
        client_review_ue(csid, ue);
}

static void set_snapshot(struct csid *csid, struct client_ue *ue, struct csid_bytes snapshot)
{
    csid->health.ues += (uint32_t)(!!snapshot.data - !!ue->snapshot.data);
    client_keep(csid, &ue->snapshot, NULL, 0);
    ue->snapshot = snapshot;
}

/* Its snapshot holds the UE's earlier steps too, but for those of single slots. */
static void fold(struct csid *csid, struct client_step *step)
{
    struct client_ue *ue = step->ue;
    bool same_ue = step->request == 0 || step->request == REQUEST(CHANGE_UE);
    for (struct client_step *earlier = ue->first, *next; earlier != step; earlier = next) {
        next = earlier->next_of_ue;
        if (!earlier->fleeting || !same_ue)
            remove_step(csid, earlier);
    }
    set_snapshot(csid, ue, step->snapshot);
    step->snapshot = (struct csid_bytes){0};
    if (step->generation)
        ue->generation = step->generation;
    client_drop_step(csid, step);
}

void client_forget_ue(struct csid *csid, struct client_ue *ue)
{
    for (struct client_step *step = ue->first, *next; step; step = next) {
        next = step->next_of_ue;
        if (step->settled)
            remove_step(csid, step);
    }
    set_snapshot(csid, ue, (struct csid_bytes){0});
    ue->lost = false;
    client_review_ue(csid, ue);
}

bool client_step_is_past(struct csid *csid, const struct client_step *step)
{
    if (!step->dated)
        return step->settled;
    const struct client_cell *cell = CELL(csid, step->cell);
    return !cell || cell->now > step->last_slot;
}

static void retire(struct csid *csid, struct client_step *step)
{
    if (step->snapshot.data)
        fold(csid, step);
    else
        client_drop_step(csid, step);
}

/* A restoration has sent, or will send, the snapshots as they are. */
static bool may_retire(const struct csid *csid)
{
    return csid->restore.phase <= CLIENT_GREETING || csid->restore.phase == CLIENT_UP;
}

void client_sweep(struct csid *csid)
{
    struct client_journal *journal = &csid->journal;
    uint32_t budget = MIN(journal->sweep_credit, 252) + 4;
    journal->sweep_credit = 0;
    if (!journal->unswept)
        journal->unswept = journal->first;
    for (; budget > 0 && journal->unswept && may_retire(csid); budget--) {
        struct client_step *step = journal->unswept;
        journal->unswept = step->next;
        if ((step->settled || (step->fleeting && !step->sent)) && client_step_is_past(csid, step))
            retire(csid, step);
    }
}

/* A restoration that is a few slots off is better than a lost commit. */
static void retire_early(struct csid *csid)
{
    for (int i = 0; i < 64 && may_retire(csid) && csid->journal.first && csid->journal.first->settled; i++)
        retire(csid, csid->journal.first);
}

/* Which UEs a cell took with it, only the table knows. */
static void forget_removed_ues(struct csid *csid)
{
    for (uint32_t chain = 0; chain < csid->journal.chain_count; chain++) {
        for (struct client_ue *ue = csid->journal.chains[chain], *next; ue; ue = next) {
            next = ue->chain;
            struct shm_csi_state head = {0};
            uint32_t position = shm_find_ue(&csid->table.reader, ue->id);
            const struct shm_ue *entry = shm_item(&csid->table.reader, &csid->table.reader.ues, position);
            if (position)
                shm_read_struct(&csid->table.reader, &entry->csi_state, &head, sizeof head);
            if (!position || (ue->generation && head.generation != ue->generation))
                client_forget_ue(csid, ue);
        }
    }
}

static void settle_cell(struct csid *csid, struct client_step *step)
{
    struct client_cell *cell = client_any_cell(csid, step->cell);
    if (cell && step->request == REQUEST(SET_CELL)) {
        client_keep(csid, &cell->setup, step->body, step->size);
    } else if (cell && step->request == REQUEST(REMOVE_CELL)) {
        client_keep(csid, &cell->setup, NULL, 0);
        cell->told = cell->ticking = false;
    }
    if (step->request != REQUEST(SET_CELL))
        forget_removed_ues(csid);
    client_drop_step(csid, step);
}

/* csid took it to hold from its next slot, which is about the handle's. */
static void date_now(struct csid *csid, struct client_step *step)
{
    for (const struct client_step *other = step->ue->first; other != step; other = other->next_of_ue) {
        const struct client_cell *cell = other->dated ? CELL(csid, other->cell) : NULL;
        if (cell) {
            client_date_step(csid, step, client_wrap(cell->id, cell->mu, cell->now + 1), 0);
            return;
        }
    }
}

static void settle_ue(struct csid *csid, struct client_step *step)
{
    if (step->request == REQUEST(CHANGE_UE) && !step->entangled && !step->dated)
        date_now(csid, step);
    if (step->request && (step->request != REQUEST(CHANGE_UE) || step->entangled || !step->dated))
        fold(csid, step);
    else
        client_review_ue(csid, step->ue);
}

static void settle(struct csid *csid, struct client_step *step)
{
    struct client_result *result = step->result;
    step->result = NULL;
    step->settled = true;
    count_unsettled(csid, step, -1);
    if (step->ticket == csid->journal.awaited) {
        csid->journal.awaited = 0;
        csid->journal.awaited_result = result;
    } else if (result) {
        client_deliver(csid, result);
    }
    if (step->refused && step->ue && step->ends_loss && step->request == REQUEST(IMPORT_UE))
        step->ue->lost = true;
    if (step->refused)
        client_drop_step(csid, step);
    else
        (step->ue ? settle_ue : settle_cell)(csid, step);
}

void client_settle_all(struct csid *csid)
{
    /* Settling a step removes none that follows it. */
    for (struct client_step *step = csid->journal.first, *next; step; step = next) {
        next = step->next;
        step->in_table = false;
        if (step->ue)
            step->ue->doubted = false;
        if (step->answered && !step->settled)
            settle(csid, step);
    }
}

/* What csid said to a step. */
struct answer {
    const char *text;
    char *const *warnings;
    size_t warning_count;
    ProtobufCBinaryData snapshot;
    bool snapshot_left_out;
    uint32_t generation;
};

/* The UE could no longer be restored as it is, unless what would resynchronise it is on its way already. */
static void lose_snapshot(struct csid *csid, const struct client_step *step)
{
    struct client_step *cure = step->next_of_ue;
    while (cure && cure->request != REQUEST(REMOVE_UE) && cure->request != REQUEST(IMPORT_UE))
        cure = cure->next_of_ue;
    *(cure ? &cure->ends_loss : &step->ue->lost) = true;
    csid->health.lost_commits++;
}

static void take(struct csid *csid, struct client_step *step, const struct client_result *given,
                 const struct answer *answer)
{
    csid->journal.unanswered = step->next;
    csid->journal.in_flight -= step->request != 0;
    step->answered = true;
    if (answer->generation)
        step->generation = answer->generation;
    if (step->settled)
        return; /* it was only replayed */
    struct client_result head = *given;
    head.kind = step->request ? CSID_EVENT_CHANGED : CSID_EVENT_COMMITTED;
    head.ticket = step->ticket;
    head.ue = step->ue ? step->ue->id : 0;
    if (step->request)
        head.time.cell = step->cell;
    bool removes = step->request == REQUEST(REMOVE_UE) || step->request == REQUEST(REMOVE_CELL);
    if (removes && step->repeated && head.result == CSID_ERR_NOT_FOUND)
        head.result = CSID_OK;
    step->refused = head.result < 0 || !nr_ruling_stands((enum nr_ruling)head.ruling);
    if (step->ue && !step->fleeting &&
        (answer->snapshot_left_out ||
         (answer->snapshot.data &&
          !client_keep(csid, &step->snapshot, answer->snapshot.data, answer->snapshot.len))))
        lose_snapshot(csid, step);
    if (step->request || step->refused || head.ruling != CSID_RULING_OK || csid->events.rulings)
        step->result = client_new_result(csid, &head, head.result < 0 || head.ruling ? answer->text : "",
                                         answer->warnings, head.result < 0 ? 0 : answer->warning_count);
    if (csid->restore.phase == CLIENT_UP)
        settle(csid, step);
}

/* Answers come in order, so a step that is passed over was in a frame that csid refused whole. */
static struct client_step *find_step(struct csid *csid, uint32_t sequence)
{
    struct client_journal *journal = &csid->journal;
    while (journal->unanswered != journal->unsent) {
        struct client_step *step = journal->unanswered;
        int32_t ahead = (int32_t)(sequence - (uint32_t)step->ticket);
        if (!step->sent)
            journal->unanswered = step->next;
        else if (ahead <= 0)
            return ahead == 0 ? step : NULL;
        else
            take(csid, step, &(struct client_result){.result = CSID_ERR_INVALID},
                 &(struct answer){.text = "csid could not read its frame"});
    }
    return NULL;
}

void client_take_committed(struct csid *csid, const Csid__V1__Committed *committed)
{
    struct client_step *step = committed->has_sequence ? find_step(csid, committed->sequence) : NULL;
    if (step)
        take(
            csid, step,
            &(struct client_result){.result = client_result_of(committed->error),
                                    .ruling = committed->error ? CSID_RULING_OK
                                                               : (enum csid_ruling)committed->ruling,
                                    .time = client_read_time(committed->effective)},
            &(struct answer){.text = client_text(committed->error ? committed->error->text : committed->text),
                             .snapshot = committed->snapshot,
                             .snapshot_left_out = committed->snapshot_left_out});
}

/* The caller was wrong about whose snapshot it imported. The step belongs with that UE, in its order. */
static void move_step(struct csid *csid, struct client_step *step, uint64_t id)
{
    struct client_ue *from = step->ue, *to = step->settled ? NULL : client_need_ue(csid, id);
    if (!to)
        return;
    leave_ue(step);
    from->changes--;
    from->lost |= step->ends_loss;
    struct client_step **place = &to->first;
    while (*place && (*place)->ticket < step->ticket)
        place = &(*place)->next_of_ue;
    step->ue = to;
    step->next_of_ue = *place;
    *place = step;
    if (!step->next_of_ue)
        to->last = step;
    to->changes++;
    client_review_ue(csid, from);
    client_review_ue(csid, to);
}

void client_take_reply(struct csid *csid, const Csid__V1__Reply *reply)
{
    struct client_step *step = find_step(csid, (uint32_t)reply->id);
    if (step && step->ue && reply->kind_case == REPLY(UE_STATE) && reply->ue_state->id != step->ue->id)
        move_step(csid, step, reply->ue_state->id);
    struct answer answer = {.text = client_text(reply->error ? reply->error->text : NULL),
                            .warnings = reply->warnings,
                            .warning_count = reply->n_warnings};
    if (reply->kind_case == REPLY(UE_STATE)) {
        answer.snapshot = reply->ue_state->snapshot;
        answer.snapshot_left_out = reply->ue_state->snapshot_left_out;
        answer.generation = reply->ue_state->generation;
    }
    if (step)
        take(csid, step, &(struct client_result){.result = client_result_of(reply->error)}, &answer);
}
