/* Sends the journal's steps: for the first time, or again to a daemon that may not have them. */
#include "client/handle.h"
#include "client/wire/encode.h"

enum {
    OLDEST_FRAMES = 400,   /* a time much older would be taken for one in the future */
    PERIOD_MULTIPLE = 320, /* of every report's period, in slots */
    STEPS_PER_CALL = 256,
};

/* After a long outage a step is moved up to the oldest time that can still be named. Each of a UE's goes a
 * frame after the one before, so that they take effect in their order; an activation keeps its phase. */
static struct csid_time date_for_replay(const struct client_cell *cell, struct client_step *step)
{
    int64_t frame = shm_frame_slots(cell->mu), oldest = cell->now - OLDEST_FRAMES * frame;
    int64_t least = oldest + step->ue->moved_frames * frame, slot = step->slot;
    if (slot < least) {
        bool phased = !step->request && client_commit_of(step)->kind == CSID_COMMIT_DCI;
        slot = least + (phased ? nr_phase(slot - least, PERIOD_MULTIPLE) : 0);
        step->ue->moved_frames = (uint16_t)MIN((slot - oldest) / frame + 1, OLDEST_FRAMES - 40);
    }
    return client_wrap(cell->id, cell->mu, slot);
}

static void send_change(struct csid *csid, struct client_step *step, const struct client_cell *cell)
{
    uint8_t from[CLIENT_FEW_FIELDS];
    struct wire_out out = wire_out_of(from, sizeof from);
    if (cell)
        client_put_time(&out, FIELD(UeChange, from), date_for_replay(cell, step));
    client_put_request(csid, step->ticket, step->request, (struct csid_bytes){step->body, step->size},
                       client_bytes_put(from, &out));
    csid->journal.in_flight++;
}

static void send_commit(struct csid *csid, struct client_step *step, const struct client_cell *cell)
{
    struct csid_commit commit = *client_commit_of(step);
    if (step->in_table && csid->restore.table_is_live && !step->ue->doubted) {
        /* This daemon has it already. Only its answer is missing, with the snapshot. */
        uint8_t id[CLIENT_FEW_FIELDS];
        struct wire_out out = wire_out_of(id, sizeof id);
        put_uint(&out, FIELD(UeRequest, id), commit.ue);
        client_put_request(csid, step->ticket, REQUEST(EXPORT_UE), client_bytes_put(id, &out),
                           (struct csid_bytes){0});
        return;
    }
    step->in_table &= !csid->restore.table_is_live;
    if (cell) {
        int64_t slot = step->slot;
        commit.time = date_for_replay(cell, step);
        if (commit.kind == CSID_COMMIT_SILENCE && step->fleeting)
            commit.silence.slots -=
                (uint32_t)MIN(client_unwrap(cell, commit.time) - slot, commit.silence.slots - 1);
    }
    client_put_commit(client_event_begin(csid), &commit, (uint32_t)step->ticket);
    client_event_end(csid);
}

static bool is_needed(struct csid *csid, const struct client_step *step, const struct client_cell *cell)
{
    if (!step->settled)
        return true;
    if (csid->restore.table_is_live && !step->ue->doubted)
        return false;
    if (step->reach == CLIENT_ONE_SLOT && cell)
        return step->pusch_slot >= cell->now;
    return !step->fleeting || !client_step_is_past(csid, step);
}

void client_send_steps(struct csid *csid)
{
    struct client_journal *journal = &csid->journal;
    for (int i = 0; i < STEPS_PER_CALL && journal->unsent && client_has_room(csid); i++) {
        struct client_step *step = journal->unsent;
        if (step->request && journal->in_flight >= CLIENT_WINDOW)
            return;
        journal->unsent = step->next;
        /* One that is sent at once says just what its caller said. */
        bool late = csid->restore.phase != CLIENT_UP || i > 0 || step->next;
        const struct client_cell *cell = late && step->dated ? CELL(csid, step->cell) : NULL;
        if (late && !step->settled && step->fleeting && client_step_is_past(csid, step) &&
            csid->restore.phase != CLIENT_UP) {
            client_drop_step(csid, step);
        } else if (is_needed(csid, step, cell)) {
            step->sent = true;
            step->repeated = step->instance == csid->restore.instance;
            step->instance = csid->restore.instance;
            (step->request ? send_change : send_commit)(csid, step, cell);
        }
    }
}

void client_rewind(struct csid *csid)
{
    struct client_journal *journal = &csid->journal;
    for (struct client_step *step = journal->first; step; step = step->next) {
        if (!step->settled) {
            step->in_table |= !step->request && client_table_holds(csid, step);
            client_keep(csid, &step->snapshot, NULL, 0);
            if (step->result)
                client_store_free(csid, step->result, step->result->size);
            step->result = NULL;
        }
        step->sent = step->answered = false;
        if (step->ue)
            step->ue->moved_frames = 0;
    }
    journal->unanswered = journal->unsent = journal->first;
    journal->in_flight = 0;
}
