/* csid_commit(): a commit goes into the journal, and is judged at once on a copy of the UE. */
#include "client/api/local/ue_copy.h"
#include "client/convert/dci.h"
#include "client/journal/replay.h"
#include "nr/signalling/mac_ce.h"

static int check_commit(struct csid *csid, const struct csid_commit *commit)
{
    if (csid->options.phy)
        return FAIL(&csid->error, FORBIDDEN, "the PHY socket takes no commits");
    if (commit->kind < CSID_COMMIT_DCI || commit->kind > CSID_COMMIT_RESTATE)
        return FAIL(&csid->error, INVALID, "the commit has the kind %u: it must be 1 to %d", commit->kind,
                    CSID_COMMIT_RESTATE);
    if (commit->kind == CSID_COMMIT_MAC_CE && commit->mac_ce.size > NR_MAC_CE_MAX_OCTETS)
        return FAIL(&csid->error, INVALID, "the MAC CE has %u octets: none for CSI has more than %d",
                    commit->mac_ce.size, NR_MAC_CE_MAX_OCTETS);
    if (commit->kind == CSID_COMMIT_SILENCE && commit->silence.kind > CSID_SILENCE_AWAKE)
        return FAIL(&csid->error, INVALID, "the silence has the kind %u: it must be 0 to %d",
                    commit->silence.kind, CSID_SILENCE_AWAKE);
    if (commit->kind == CSID_COMMIT_RESTATE && MAX(commit->restate.of, commit->restate.channel) > CSID_PUSCH)
        return FAIL(&csid->error, INVALID, "the restatement has the channels %u and %u: the last is %d",
                    commit->restate.of, commit->restate.channel, CSID_PUSCH);
    return commit->kind == CSID_COMMIT_DCI ? client_check_dci(&commit->dci, &csid->error) : CSID_OK;
}

/* How much later a restatement puts its reports. It is rounded to frames, which are as long on every cell. */
static uint32_t slots_moved(struct csid *csid, const struct csid_commit *commit)
{
    const struct client_cell *cell = client_find_cell(&csid->cells, commit->time.cell);
    uint32_t frames = (uint32_t)(commit->restate.time.sfn - commit->time.sfn) % SHM_SFNS;
    return cell && commit->restate.has_time && frames < SHM_SFNS / 2 ? frames * shm_frame_slots(cell->mu) : 0;
}

static void classify(struct csid *csid, struct journal_entry *entry, const struct csid_commit *commit)
{
    bool dci = commit->kind == CSID_COMMIT_DCI, restates = commit->kind == CSID_COMMIT_RESTATE;
    bool run = commit->kind == CSID_COMMIT_SILENCE && !commit->silence.period_slots;
    if ((dci && !commit->dci.sp_csi) || restates || run)
        entry->kind = JOURNAL_COMMIT_SINGLE_SLOT;
    entry->reach = dci || restates ? JOURNAL_ANYWHERE : JOURNAL_NOWHERE;
    journal_set_time(&csid->journal, entry, commit->time,
                     run        ? commit->silence.slots
                     : restates ? slots_moved(csid, commit)
                                : 0);
}

static int lose_commit(struct csid *csid, uint64_t id)
{
    struct error cause = csid->error;
    struct journal_ue *ue = journal_need_ue(&csid->journal.ues, id, &csid->error);
    if (ue) {
        ue->lost = true;
        journal_update_ue(&csid->journal.ues, ue);
    }
    csid->health.lost_commits++;
    return FAIL(&csid->error, FULL, "UE %" PRIu64 ": the commit is lost: %.200s", id, cause.text);
}

/* While a change of the UE is under way, the copy may be out of date or missing: only csid can judge then. */
static int add_commit(struct csid *csid, const struct csid_commit *commit, struct csid_committed *outcome)
{
    const struct journal_ue *ue = journal_find_ue(&csid->journal.ues, commit->ue);
    bool changing = ue && ue->pending_changes;
    int result = check_commit(csid, commit);
    if (result == CSID_OK)
        result = journal_check_not_lost(ue, &csid->error);
    if (result < 0)
        return result;
    struct client_cell_slot at;
    struct client_ue_copy copy;
    int known = client_resolve(&csid->cells, commit->time, &at);
    if (known == CSID_OK)
        known = client_read_ue(csid, commit->ue, &copy);
    if (known == CSID_ERR_INVALID || (known == CSID_ERR_NOT_FOUND && !changing))
        return known;
    struct journal_entry *entry = journal_add(&csid->journal, &commit->ue, 0, commit, sizeof *commit);
    if (!entry)
        return lose_commit(csid, commit->ue);
    classify(csid, entry, commit);
    result = known == CSID_OK ? client_apply_commit(csid, &copy, entry, outcome) : known;
    if (result < 0 && known == CSID_OK && !changing) {
        journal_drop(&csid->journal, entry);
        return result;
    }
    if (result < 0)
        client_free_bytes(&csid->journal.memory, &entry->ue->draft);
    if (changing)
        *outcome = (struct csid_committed){.ue = commit->ue};
    outcome->ticket = entry->ticket;
    if (csid->restore.phase >= RESTORE_SYNC)
        journal_send(&csid->journal);
    return result < 0 || changing ? CSID_QUEUED : CSID_OK;
}

int csid_commit(struct csid *csid, const struct csid_commit *commit, struct csid_committed *outcome)
{
    struct csid_committed own = {.ue = commit->ue};
    own.result = add_commit(csid, commit, &own);
    if (own.result < 0)
        own.text = csid->error.text;
    if (outcome)
        *outcome = own;
    return own.result;
}
