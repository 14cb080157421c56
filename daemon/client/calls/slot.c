/* What a scheduler or a PHY tells csid in each slot. */
#include "client/handle.h"
#include "client/wire/convert.h"
#include "client/wire/encode.h"

enum {
    MOST_BITS = 65535
};

int csid_slot(struct csid *csid, struct csid_time time, bool restart)
{
    struct client_cell *cell = client_any_cell(csid, time.cell);
    if (!cell)
        return CSID_ERR_LIMIT;
    int result = cell->entry ? client_check_time(csid, cell, time) : CSID_OK;
    if (result < 0)
        return result;
    int64_t before = cell->ticking ? cell->now : INT64_MAX;
    client_tell_time(cell, time, restart);
    csid->events.drained = false;
    cell->owes_restart |= restart;
    if (!csid->options.follow_slots)
        client_queue_slot(csid, cell, cell->now > before ? (uint32_t)(cell->now - before) : 0);
    return CSID_OK;
}

int csid_flush(struct csid *csid)
{
    csid->events.drained = false;
    if (csid->journal.first)
        client_sweep(csid);
    client_pump(csid);
    wire_queue_seal(&csid->link.out);
    client_send(csid);
    client_tend_poller(csid);
    return client_connection(csid) == CSID_DOWN ? CSID_ERR_DOWN : CSID_OK;
}

/* Before its UEs are back, csid could only refuse it. */
static inline int admit_feedback(struct csid *csid, uint64_t *dropped)
{
    bool connected = csid->restore.phase > CLIENT_UES;
    if (connected && client_has_room(csid))
        return CSID_OK;
    ++*dropped;
    return connected ? FAIL(csid, FULL, "the feedback is dropped: %zu octets already wait for csid",
                            csid->options.queue_bytes)
                     : FAIL(csid, DOWN, "the feedback is dropped: csid is down, or is being restored");
}

static bool fits(const struct csid_report_entry *entry)
{
    bool good = entry->resource_count <= COUNT_OF(entry->resources) &&
                entry->cqi_count <= COUNT_OF(entry->cqi) && entry->omitted_groups <= 3;
    for (size_t i = 0; i < COUNT_OF(entry->cqi); i++)
        good &= entry->resources[i].pmi.i2_count <= CSID_MAX_SUBBANDS &&
                entry->cqi[i].subband_count <= CSID_MAX_SUBBANDS;
    return good;
}

/* Out of line, since most PHYs give bits. */
__attribute__((noinline)) static int pack_fields(struct csid *csid, const struct csid_uci *uci,
                                                 struct csid_bytes *packed)
{
    for (size_t r = 0; r < uci->field_count; r++)
        for (size_t e = 0; e < uci->fields[r].entry_count; e++)
            if (!fits(&uci->fields[r].entries[e]))
                return FAIL(csid, INVALID, "report %u: entry %zu has a count beyond its array",
                            uci->fields[r].id, e);
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__Uci *message = MAKE(arena, uci);
    WRITE_LIST(arena, message, fields, uci->fields, uci->field_count, client_write_report);
    ProtobufCBinaryData octets = wire_pack(arena, message);
    *packed = (struct csid_bytes){octets.data, octets.len};
    return client_check_size(csid, (octets.data ? octets.len : CLIENT_MAX_REQUEST) + uci->part1.count +
                                       uci->part2.count);
}

int csid_uci(struct csid *csid, const struct csid_uci *uci)
{
    if (uci->part1.count > MOST_BITS || uci->part2.count > MOST_BITS ||
        (uci->part1.count && !uci->part1.data) || (uci->part2.count && !uci->part2.data))
        return FAIL(csid, INVALID,
                    "the UCI has parts of %u and %u bits: each needs its data, and has at most %d",
                    uci->part1.count, uci->part2.count, MOST_BITS);
    struct csid_bytes fields = {0};
    int result = uci->field_count ? pack_fields(csid, uci, &fields) : CSID_OK;
    if (result == CSID_OK)
        result = admit_feedback(csid, &csid->health.dropped_uci);
    if (result != CSID_OK)
        return result;
    client_put_uci(client_event_begin(csid), uci, csid->options.bit_order, fields);
    client_event_end(csid);
    return CSID_OK;
}

int csid_harq(struct csid *csid, const struct csid_harq *harq)
{
    int result = admit_feedback(csid, &csid->health.dropped_harq);
    if (result != CSID_OK)
        return result;
    client_put_harq(client_event_begin(csid), harq);
    client_event_end(csid);
    return CSID_OK;
}

static int check_commit(struct csid *csid, const struct csid_commit *commit)
{
    if (csid->options.phy)
        return FAIL(csid, FORBIDDEN, "the PHY socket takes no commits");
    if (commit->kind < CSID_COMMIT_DCI || commit->kind > CSID_COMMIT_RESTATE)
        return FAIL(csid, INVALID, "the commit has the kind %u: it must be 1 to %d", commit->kind,
                    CSID_COMMIT_RESTATE);
    if (commit->kind == CSID_COMMIT_MAC_CE && commit->mac_ce.size > NR_MAC_CE_MAX_OCTETS)
        return FAIL(csid, INVALID, "the MAC CE has %u octets: none for CSI has more than %d",
                    commit->mac_ce.size, NR_MAC_CE_MAX_OCTETS);
    if (commit->kind == CSID_COMMIT_SILENCE && commit->silence.kind > CSID_SILENCE_AWAKE)
        return FAIL(csid, INVALID, "the silence has the kind %u: it must be 0 to %d", commit->silence.kind,
                    CSID_SILENCE_AWAKE);
    if (commit->kind == CSID_COMMIT_RESTATE && MAX(commit->restate.of, commit->restate.channel) > CSID_PUSCH)
        return FAIL(csid, INVALID, "the restatement has the channels %u and %u: the last is %d",
                    commit->restate.of, commit->restate.channel, CSID_PUSCH);
    return commit->kind == CSID_COMMIT_DCI ? client_check_dci(csid, &commit->dci) : CSID_OK;
}

/* In whole frames, which are as long on every cell. */
static uint32_t slots_moved(struct csid *csid, const struct csid_commit *commit)
{
    const struct client_cell *cell = CELL(csid, commit->time.cell);
    uint32_t frames = (uint32_t)(commit->restate.time.sfn - commit->time.sfn) % SHM_SFNS;
    return cell && commit->restate.has_time && frames < SHM_SFNS / 2 ? frames * shm_frame_slots(cell->mu) : 0;
}

static void classify(struct csid *csid, struct client_step *step, const struct csid_commit *commit)
{
    bool dci = commit->kind == CSID_COMMIT_DCI, restates = commit->kind == CSID_COMMIT_RESTATE;
    bool run = commit->kind == CSID_COMMIT_SILENCE && !commit->silence.period_slots;
    step->fleeting = (dci && !commit->dci.sp_csi) || restates || run;
    step->reach = dci || restates ? CLIENT_ANYWHERE : CLIENT_CALENDAR;
    client_date_step(csid, step, commit->time,
                     run        ? commit->silence.slots
                     : restates ? slots_moved(csid, commit)
                                : 0);
}

static int lose_commit(struct csid *csid, uint64_t id)
{
    struct error cause = csid->error;
    struct client_ue *ue = client_need_ue(csid, id);
    if (ue) {
        ue->lost = true;
        client_review_ue(csid, ue);
    }
    csid->health.lost_commits++;
    return FAIL(csid, FULL, "UE %" PRIu64 ": the commit is lost: %.200s", id, cause.text);
}

static int take_commit(struct csid *csid, const struct csid_commit *commit, struct csid_committed *outcome)
{
    const struct client_ue *ue = client_find_ue(csid, commit->ue);
    bool changing = ue && ue->changes;
    int result = check_commit(csid, commit);
    if (result == CSID_OK)
        result = client_check_not_lost(csid, ue);
    if (result < 0)
        return result;
    struct client_moment at;
    struct client_facts csi_state;
    int known = client_resolve(csid, commit->time, &at);
    if (known == CSID_OK)
        known = client_facts_of(csid, commit->ue, &csi_state);
    if (known == CSID_ERR_INVALID || (known == CSID_ERR_NOT_FOUND && !changing))
        return known;
    struct client_step *step = client_add_step(csid, &commit->ue, 0, commit, sizeof *commit);
    if (!step)
        return lose_commit(csid, commit->ue);
    classify(csid, step, commit);
    result = known == CSID_OK ? client_judge(csid, &csi_state, step, outcome) : known;
    if (result < 0 && known == CSID_OK && !changing) {
        client_drop_step(csid, step);
        return result;
    }
    if (result < 0)
        client_keep(csid, &step->ue->draft, NULL, 0);
    if (changing)
        *outcome = (struct csid_committed){.ue = commit->ue};
    outcome->ticket = step->ticket;
    if (csid->restore.phase >= CLIENT_SYNCING)
        client_send_steps(csid);
    return result < 0 || changing ? CSID_QUEUED : CSID_OK;
}

int csid_commit(struct csid *csid, const struct csid_commit *commit, struct csid_committed *outcome)
{
    struct csid_committed own = {.ue = commit->ue};
    own.result = take_commit(csid, commit, &own);
    if (own.result < 0)
        own.text = csid->error.text;
    if (outcome)
        *outcome = own;
    return own.result;
}
