#include "client/api/local/ue_copy.h"

#include "client/convert/dci.h"
#include "nr/signalling/mac_ce.h"
#include "timing/commits/apply.h"
#include "timing/commits/commit.h"
#include "timing/commits/prune_log.h"

enum {
    KEPT_SLOTS = 256, /* the copy's log is pruned of what is older, as csid's is beyond its window */
};

_Static_assert((int)CSID_RULING_NEEDS_SUBSELECTION == NR_RULING_NEEDS_SUBSELECTION &&
                   (int)CSID_RULING_TOO_MANY_STATES == NR_RULING_TOO_MANY_STATES &&
                   (int)CSID_DCI_0_3 == NR_DCI_0_3 && (int)CSID_SILENCE_AWAKE == NR_SILENCE_AWAKE &&
                   (int)CSID_ALLOCATION_TYPE2 == NR_RA_TYPE2 && (int)CSID_MAX_PUSCHS == NR_MAX_GRANTED_PUSCHS,
               "csid.h and the timing code number these alike");

const struct shm_cell *client_serving_cell(const struct csid *csid, const struct client_ue_copy *ue,
                                           unsigned index)
{
    const struct shm_reader *reader = &csid->shm.current.reader;
    unsigned cell_index = nr_carrier(&ue->reader, index)->timing;
    return shm_item(reader, &reader->cells, cell_index < reader->cells.count ? cell_index : 0);
}

struct csid_time client_time_on(const struct csid *csid, const struct client_ue_copy *ue, unsigned index,
                                int64_t slot)
{
    const struct shm_cell_info *info = &client_serving_cell(csid, ue, index)->info;
    return client_wrap(info->cell_id, info->timing.mu & 7, slot);
}

static int serving_index(struct csid *csid, const struct client_ue_copy *ue, const struct client_cell *cell)
{
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    int index =
        ue->lte ? (ue->lte->cell_id == cell->id ? 0 : -1)
                : nr_serving_cell(&ue->reader, shm_cell_position(&csid->shm.current.reader, cell->published));
    return index >= 0
               ? index
               : FAIL(&csid->error, NOT_FOUND, "UE %" PRIu64 " is not on cell %u", ue->head->ue_id, cell->id);
}

int client_scheduled_cell(struct csid *csid, const struct client_ue_copy *ue, const struct client_cell *pdcch,
                          const struct csid_dci *dci)
{
    if (ue->lte)
        return FAIL(&csid->error, INVALID, "UE %" PRIu64 " is on an LTE cell, which has no triggers",
                    ue->head->ue_id);
    int own = serving_index(csid, ue, pdcch);
    int index =
        own >= 0 && dci->has_cell ? serving_index(csid, ue, client_find_cell(&csid->cells, dci->cell)) : own;
    if (index >= 0 && nr_carrier(&ue->reader, (unsigned)index)->pdcch_cell != own)
        return FAIL(&csid->error, INVALID, "UE %" PRIu64 ": cell %u does not schedule its cell %u",
                    ue->head->ue_id, pdcch->id, dci->has_cell ? dci->cell : pdcch->id);
    return index;
}

static int translate_restatement(struct csid *csid, const struct client_ue_copy *ue,
                                 const struct csid_restatement *given, struct nr_commit *commit)
{
    enum csid_channel channel = given->channel ? given->channel : given->of;
    struct client_cell_slot target = {.slot = commit->slot};
    int index = commit->cell;
    if (given->has_time) {
        index = client_resolve(&csid->cells, given->time, &target);
        index = index < 0 ? index : serving_index(csid, ue, target.cell);
    }
    commit->restate = (struct nr_restatement){
        .of = given->of == CSID_PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH,
        .cancelled = given->cancelled,
        .channel = channel == CSID_PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH,
        .cell = (uint8_t)index,
        .pucch_resource = given->has_pucch_resource ? given->pucch_resource : NR_NO_ID,
        .sr_bits = given->sr_bits,
        .harq_ack_bits = given->harq_ack_bits,
        .capacity_bits = given->capacity_bits,
        .slot = target.slot,
    };
    return index;
}

/* Converts a commit for the timing code. Negative for a failure. */
static int translate(struct csid *csid, const struct client_ue_copy *ue, const struct journal_entry *entry,
                     struct nr_commit *commit)
{
    static const uint8_t kinds[] = {
        [CSID_COMMIT_DCI] = NR_COMMIT_DCI,         [CSID_COMMIT_MAC_CE] = NR_COMMIT_MAC_CE,
        [CSID_COMMIT_BWP] = NR_COMMIT_BWP,         [CSID_COMMIT_CELL] = NR_COMMIT_CELL,
        [CSID_COMMIT_CONFIRM] = NR_COMMIT_CONFIRM, [CSID_COMMIT_ABORT] = NR_COMMIT_ABORT,
        [CSID_COMMIT_SILENCE] = NR_COMMIT_SILENCE, [CSID_COMMIT_RESTATE] = NR_COMMIT_RESTATE,
    };
    const struct csid_commit *given = journal_commit_of(entry);
    const struct client_cell *cell = client_find_cell(&csid->cells, given->time.cell);
    int index = journal_is_dated(entry) ? serving_index(csid, ue, cell) : CSID_ERR_NOT_FOUND;
    if (index >= 0 && given->kind == CSID_COMMIT_DCI && !ue->lte)
        index = client_scheduled_cell(csid, ue, cell, &given->dci);
    if (index < 0)
        return index;
    *commit = (struct nr_commit){
        .slot = entry->slot + cell->shift, .kind = kinds[given->kind], .cell = (uint8_t)index};
    if (given->kind == CSID_COMMIT_DCI) {
        commit->kind = given->dci.sp_csi ? NR_COMMIT_SP_DCI : NR_COMMIT_DCI;
        commit->dci = client_nr_dci(&given->dci);
    } else if (given->kind == CSID_COMMIT_MAC_CE) {
        commit->mac_ce = (struct nr_mac_ce){.lcid = given->mac_ce.lcid, .length = given->mac_ce.size};
        memcpy(commit->mac_ce.payload, given->mac_ce.payload, given->mac_ce.size);
    } else if (given->kind == CSID_COMMIT_BWP) {
        commit->bwp.dl = given->bwp.has_dl ? given->bwp.dl : NR_NO_ID;
        commit->bwp.ul = given->bwp.has_ul ? given->bwp.ul : NR_NO_ID;
    } else if (given->kind == CSID_COMMIT_CELL) {
        commit->active = given->active;
    } else if (given->kind == CSID_COMMIT_SILENCE) {
        commit->silence.kind = (uint8_t)given->silence.kind;
        commit->silence.pattern = given->silence.period_slots != 0;
        commit->silence.slots = given->silence.slots;
        commit->silence.period_slots = given->silence.period_slots;
        commit->silence.offset_slots = given->silence.offset_slots;
    } else if (given->kind == CSID_COMMIT_RESTATE) {
        return translate_restatement(csid, ue, &given->restate, commit);
    }
    return index;
}

static struct nr_effect apply_lte(struct shm_lte *lte, const struct nr_commit *commit)
{
    if (commit->kind != NR_COMMIT_CONFIRM && commit->kind != NR_COMMIT_ABORT)
        return (struct nr_effect){.ruling = NR_RULING_BAD_VALUE,
                                  .cause = "an LTE UE takes only confirm and abort"};
    if (!lte->pending)
        return (struct nr_effect){.ruling = NR_RULING_NOT_PENDING};
    lte->pending = false;
    lte->next_from = commit->kind == NR_COMMIT_CONFIRM ? commit->slot : INT64_MAX;
    return (struct nr_effect){.ruling = NR_RULING_OK, .changed = true, .slot = commit->slot};
}

static uint8_t *body_of(const struct client_ue_copy *ue)
{
    return (uint8_t *)ue->head + ue->head->header_size;
}

static size_t size_of(const struct client_ue_copy *ue)
{
    return ue->head->header_size + (ue->lte ? sizeof *ue->lte : ue->reader.header->size);
}

/* Checks the `size` octets in the handle's buffer, and points `ue` into them. */
static inline bool open_copy(struct csid *csid, size_t size, struct client_ue_copy *ue)
{
    struct shm_csi_state *head = ue->head = (struct shm_csi_state *)csid->local.ue_copy;
    if (size < sizeof *head || head->header_size < sizeof *head || head->header_size > size ||
        head->header_size % 8)
        return false;
    size -= head->header_size;
    ue->lte = head->technology == SHM_LTE ? (struct shm_lte *)body_of(ue) : NULL;
    if (ue->lte)
        return size >= sizeof *ue->lte;
    struct nr_cells cells = shm_timings(&csid->shm.current.reader);
    return head->technology == SHM_NR && csi_state_open(&ue->reader, body_of(ue), size, &cells);
}

static int apply(struct csid *csid, struct client_ue_copy *ue, const struct journal_entry *entry,
                 struct nr_effect *effect)
{
    struct nr_commit commit;
    int result = translate(csid, ue, entry, &commit);
    if (result < 0)
        return result;
    if (ue->lte) {
        *effect = apply_lte(ue->lte, &commit);
        return CSID_OK;
    }
    const struct client_cell *cell = client_find_cell(&csid->cells, entry->cell);
    /* While csid is down, nothing else keeps the log short. */
    if (ue->reader.log.count >= 4 * NR_MAX_COMMIT_RECORDS)
        csi_state_prune_log(body_of(ue), &ue->reader, (unsigned)serving_index(csid, ue, cell),
                            cell->now + cell->shift - KEPT_SLOTS);
    *effect = csi_state_apply(body_of(ue), CLIENT_BLOB_OCTETS - ue->head->header_size, &ue->reader, &commit);
    return CSID_OK;
}

/* Caches the copy as the draft. If memory is short, the commits are simply applied anew each time. */
static void keep_draft(struct csid *csid, const struct client_ue_copy *ue, struct journal_ue *own)
{
    size_t size = size_of(ue);
    client_free_bytes(&csid->journal.memory, &own->draft);
    void *copy = client_alloc(&csid->journal.memory, size);
    if (copy)
        own->draft = (struct csid_bytes){memcpy(copy, ue->head, size), size};
    own->draft_blob = ue->blob;
    own->draft_shift_version = csid->cells.shift_version;
}

static void add_own_commits(struct csid *csid, struct client_ue_copy *ue)
{
    struct journal_ue *own = ue->dirty;
    if (own->draft.data && own->draft_blob == ue->blob &&
        own->draft_shift_version == csid->cells.shift_version) {
        memcpy(csid->local.ue_copy, own->draft.data, own->draft.size);
        open_copy(csid, own->draft.size, ue);
        return;
    }
    struct nr_effect effect;
    const struct journal_entry *entry;
    TAILQ_FOREACH (entry, &own->entries, in_ue)
        if (journal_is_commit(entry) && !journal_is_acknowledged(entry) &&
            !journal_is_published(&csid->journal, entry, ue->head))
            apply(csid, ue, entry, &effect);
    keep_draft(csid, ue, own);
}

int client_read_ue_at(struct csid *csid, uint32_t index, struct client_ue_copy *ue)
{
    const struct shm_reader *reader = &csid->shm.current.reader;
    if (index == 0 || index >= reader->ues.count)
        return CSID_ERR_NOT_FOUND;
    const struct shm_ue *published = shm_item(reader, &reader->ues, index);
    size_t size;
    /* Read before the copy is made: if that turns out newer, a draft of it is merely taken to be outdated. */
    ue->blob = published->csi_state;
    enum shm_status status =
        shm_read_blob(reader, &published->csi_state, csid->local.ue_copy, CLIENT_BLOB_OCTETS, &size);
    if (status != SHM_OK)
        return client_shm_failure(status, published->id, &csid->error);
    if (!open_copy(csid, size, ue))
        return FAIL(&csid->error, UNSUPPORTED,
                    "UE %" PRIu64 ": its CSI state is of a later release than libcsid " CSID_VERSION,
                    (uint64_t)published->id);
    const struct journal_ues *ues = &csid->journal.ues;
    struct journal_ue *own = LIST_EMPTY(&ues->dirty) ? NULL : journal_find_ue(ues, ue->head->ue_id);
    ue->dirty = own && own->dirty ? own : NULL;
    if (ue->dirty && ue->dirty->pending_commits)
        add_own_commits(csid, ue);
    return CSID_OK;
}

int client_read_ue(struct csid *csid, uint64_t id, struct client_ue_copy *ue)
{
    uint32_t index = client_shm_find_ue(&csid->shm, id);
    int result = client_read_ue_at(csid, index, ue);
    if (result == CSID_ERR_NOT_FOUND || (result == CSID_OK && ue->head->ue_id != id))
        return client_shm_failure(SHM_ABSENT, id, &csid->error);
    return result;
}

int client_apply_commit(struct csid *csid, struct client_ue_copy *ue, struct journal_entry *entry,
                        struct csid_committed *outcome)
{
    struct nr_effect effect;
    int result = apply(csid, ue, entry, &effect);
    if (result < 0)
        return result;
    keep_draft(csid, ue, entry->ue);
    outcome->ruling = (enum csid_ruling)effect.ruling;
    outcome->text = effect.ruling == NR_RULING_OK ? NULL
                    : effect.cause                ? effect.cause
                                                  : nr_ruling_text(effect.ruling);
    if (!nr_ruling_stands(effect.ruling))
        return CSID_OK;
    const struct csid_commit *commit = journal_commit_of(entry);
    outcome->effective = ue->lte ? commit->time : client_time_on(csid, ue, effect.cell, effect.slot);
    if (commit->kind == CSID_COMMIT_DCI && !commit->dci.sp_csi && commit->dci.pusch_count <= 1 &&
        outcome->effective.cell == entry->cell && !entry->ue->pending_changes) {
        entry->reach = JOURNAL_IN_PUSCH_SLOT;
        entry->pusch_slot = effect.slot - client_find_cell(&csid->cells, entry->cell)->shift;
    }
    return CSID_OK;
}
