/* A UE's facts as csid will publish them once it has this handle's commits. They go through the same function
 * as in the daemon, on a private copy. */
#include "client/handle.h"

/* The copy forgets what lies further back, as csid does beyond its window. */
enum {
    REMEMBERED_SLOTS = 256
};

_Static_assert((int)CSID_RULING_NEEDS_SUBSELECTION == NR_RULING_NEEDS_SUBSELECTION &&
                   (int)CSID_RULING_TOO_MANY_STATES == NR_RULING_TOO_MANY_STATES &&
                   (int)CSID_DCI_0_3 == NR_DCI_0_3 && (int)CSID_SILENCE_AWAKE == NR_SILENCE_AWAKE &&
                   (int)CSID_ALLOCATION_TYPE2 == NR_RA_TYPE2 && (int)CSID_MAX_PUSCHS == NR_MAX_GRANTED_PUSCHS,
               "these have the same numbers on both sides");

const char *csid_ruling_text(enum csid_ruling ruling)
{
    return nr_ruling_text((enum nr_ruling)ruling);
}

int client_check_dci(struct csid *csid, const struct csid_dci *dci)
{
    if (dci->format > CSID_DCI_0_3 || dci->pusch_count > CSID_MAX_PUSCHS)
        return FAIL(csid, INVALID, "the DCI has format %u and %u PUSCHs: the most are %d and %d", dci->format,
                    dci->pusch_count, CSID_DCI_0_3, CSID_MAX_PUSCHS);
    if (dci->sp_csi &&
        (dci->sp.allocation > CSID_ALLOCATION_TYPE2 || dci->sp.fdra_bits < 1 || dci->sp.fdra_bits > 32))
        return FAIL(csid, INVALID,
                    "the DCI has allocation %u and %u FDRA bits: they must be 0 to 3, and 1 to 32",
                    dci->sp.allocation, dci->sp.fdra_bits);
    return CSID_OK;
}

struct nr_dci client_nr_dci(const struct csid_dci *dci)
{
    struct nr_dci result = {
        .format = (uint8_t)dci->format,
        .last_symbol = dci->last_symbol,
        .csi_request = dci->csi_request,
        .ul_sch = dci->ul_sch,
        .harq_ack = dci->harq_ack,
        .row = dci->row,
        .pusch_count = MAX(dci->pusch_count, 1),
        .sp = {dci->sp.fdra, dci->sp.fdra_bits, (uint8_t)dci->sp.allocation, dci->sp.harq_process, dci->sp.rv,
               dci->sp.mcs},
    };
    for (unsigned i = 0; i < result.pusch_count; i++) {
        struct csid_symbols symbols = dci->puschs[i].symbols;
        result.pusch[i] = (struct nr_grant){dci->puschs[i].k2, symbols.start,
                                            symbols.start || symbols.count ? symbols.count : NR_SLOT_SYMBOLS};
    }
    return result;
}

const struct shm_cell *client_entry_of(const struct csid *csid, const struct client_facts *csi_state,
                                       unsigned index)
{
    const struct shm_reader *table = &csid->table.reader;
    unsigned position = nr_carrier(&csi_state->reader, index)->timing;
    return shm_item(table, &table->cells, position < table->cells.count ? position : 0);
}

struct csid_time client_time_on(const struct csid *csid, const struct client_facts *csi_state, unsigned index,
                                int64_t slot)
{
    const struct shm_cell_info *info = &client_entry_of(csid, csi_state, index)->info;
    return client_wrap(info->cell_id, info->timing.mu & 7, slot);
}

static int serving_index(struct csid *csid, const struct client_facts *csi_state,
                         const struct client_cell *cell)
{
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    int index = csi_state->lte ? (csi_state->lte->cell_id == cell->id ? 0 : -1)
                               : nr_serving_cell(&csi_state->reader,
                                                 shm_cell_position(&csid->table.reader, cell->entry));
    return index >= 0
               ? index
               : FAIL(csid, NOT_FOUND, "UE %" PRIu64 " is not on cell %u", csi_state->head->ue_id, cell->id);
}

int client_scheduled_cell(struct csid *csid, const struct client_facts *csi_state,
                          const struct client_cell *pdcch, const struct csid_dci *dci)
{
    if (csi_state->lte)
        return FAIL(csid, INVALID, "UE %" PRIu64 " is on an LTE cell, which has no triggers",
                    csi_state->head->ue_id);
    int own = serving_index(csid, csi_state, pdcch);
    int index = own >= 0 && dci->has_cell ? serving_index(csid, csi_state, CELL(csid, dci->cell)) : own;
    if (index >= 0 && nr_carrier(&csi_state->reader, (unsigned)index)->pdcch_cell != own)
        return FAIL(csid, INVALID, "UE %" PRIu64 ": cell %u does not schedule its cell %u",
                    csi_state->head->ue_id, pdcch->id, dci->has_cell ? dci->cell : pdcch->id);
    return index;
}

static int translate_restatement(struct csid *csid, const struct client_facts *csi_state,
                                 const struct csid_restatement *given, struct nr_commit *commit)
{
    enum csid_channel channel = given->channel ? given->channel : given->of;
    struct client_moment target = {.slot = commit->slot};
    int index = commit->cell;
    if (given->has_time) {
        index = client_resolve(csid, given->time, &target);
        index = index < 0 ? index : serving_index(csid, csi_state, target.cell);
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

/* Negative for a failure. */
static int translate(struct csid *csid, const struct client_facts *csi_state, const struct client_step *step,
                     struct nr_commit *commit)
{
    static const uint8_t kinds[] = {
        [CSID_COMMIT_DCI] = NR_COMMIT_DCI,         [CSID_COMMIT_MAC_CE] = NR_COMMIT_MAC_CE,
        [CSID_COMMIT_BWP] = NR_COMMIT_BWP,         [CSID_COMMIT_CELL] = NR_COMMIT_CELL,
        [CSID_COMMIT_CONFIRM] = NR_COMMIT_CONFIRM, [CSID_COMMIT_ABORT] = NR_COMMIT_ABORT,
        [CSID_COMMIT_SILENCE] = NR_COMMIT_SILENCE, [CSID_COMMIT_RESTATE] = NR_COMMIT_RESTATE,
    };
    const struct csid_commit *given = client_commit_of(step);
    const struct client_cell *cell = CELL(csid, given->time.cell);
    int index = step->dated ? serving_index(csid, csi_state, cell) : CSID_ERR_NOT_FOUND;
    if (index >= 0 && given->kind == CSID_COMMIT_DCI && !csi_state->lte)
        index = client_scheduled_cell(csid, csi_state, cell, &given->dci);
    if (index < 0)
        return index;
    *commit = (struct nr_commit){
        .slot = step->slot + cell->shift, .kind = kinds[given->kind], .cell = (uint8_t)index};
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
        return translate_restatement(csid, csi_state, &given->restate, commit);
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

static uint8_t *body_of(const struct client_facts *csi_state)
{
    return (uint8_t *)csi_state->head + csi_state->head->header_size;
}

static size_t size_of(const struct client_facts *csi_state)
{
    return csi_state->head->header_size +
           (csi_state->lte ? sizeof *csi_state->lte : csi_state->reader.header->size);
}

/* Of the octets in local.facts. */
static inline bool open_facts(struct csid *csid, size_t size, struct client_facts *csi_state)
{
    struct shm_csi_state *head = csi_state->head = (struct shm_csi_state *)csid->local.csi_state;
    if (size < sizeof *head || head->header_size < sizeof *head || head->header_size > size ||
        head->header_size % 8)
        return false;
    size -= head->header_size;
    csi_state->lte = head->technology == SHM_LTE ? (struct shm_lte *)body_of(csi_state) : NULL;
    if (csi_state->lte)
        return size >= sizeof *csi_state->lte;
    struct nr_cells cells = shm_timings(&csid->table.reader);
    return head->technology == SHM_NR && csi_state_open(&csi_state->reader, body_of(csi_state), size, &cells);
}

static int apply(struct csid *csid, struct client_facts *csi_state, const struct client_step *step,
                 struct nr_effect *effect)
{
    struct nr_commit commit;
    int result = translate(csid, csi_state, step, &commit);
    if (result < 0)
        return result;
    if (csi_state->lte) {
        *effect = apply_lte(csi_state->lte, &commit);
        return CSID_OK;
    }
    const struct client_cell *cell = CELL(csid, step->cell);
    /* While csid is away, nobody else does. */
    if (csi_state->reader.log.count >= 4 * NR_MAX_COMMIT_RECORDS)
        csi_state_prune_log(body_of(csi_state), &csi_state->reader,
                            (unsigned)serving_index(csid, csi_state, cell),
                            cell->now + cell->shift - REMEMBERED_SLOTS);
    *effect = csi_state_apply(body_of(csi_state), CLIENT_FACTS_OCTETS - csi_state->head->header_size,
                              &csi_state->reader, &commit);
    return CSID_OK;
}

static bool holds(const struct csid *csid, const struct shm_csi_state *head, const struct client_step *step)
{
    return step->sent && csid->restore.table_is_live && head->client == csid->restore.client &&
           (int32_t)(head->sequence - (uint32_t)step->ticket) >= 0;
}

bool client_table_holds(struct csid *csid, const struct client_step *step)
{
    const struct shm_reader *table = &csid->table.reader;
    uint32_t position = step->sent && csid->restore.table_is_live ? shm_find_ue(table, step->ue->id) : 0;
    struct shm_csi_state head;
    return position &&
           shm_read_struct(table, &((const struct shm_ue *)shm_item(table, &table->ues, position))->csi_state,
                           &head, sizeof head) == SHM_OK &&
           holds(csid, &head, step);
}

/* Without room for the draft, it is just made anew each time. */
static void keep_draft(struct csid *csid, const struct client_facts *csi_state, struct client_ue *ue)
{
    size_t size = size_of(csi_state);
    client_keep(csid, &ue->draft, NULL, 0);
    void *copy = client_store_new(csid, size);
    if (copy)
        ue->draft = (struct csid_bytes){memcpy(copy, csi_state->head, size), size};
    ue->draft_blob = csi_state->blob;
    ue->draft_numbering = csid->cells.numbering;
}

static void add_own_commits(struct csid *csid, struct client_facts *csi_state)
{
    struct client_ue *ue = csi_state->dirty;
    if (ue->draft.data && ue->draft_blob == csi_state->blob && ue->draft_numbering == csid->cells.numbering) {
        memcpy(csid->local.csi_state, ue->draft.data, ue->draft.size);
        open_facts(csid, ue->draft.size, csi_state);
        return;
    }
    struct nr_effect effect;
    for (const struct client_step *step = ue->first; step; step = step->next_of_ue)
        if (!step->request && !step->settled && !step->in_table && !holds(csid, csi_state->head, step))
            apply(csid, csi_state, step, &effect);
    keep_draft(csid, csi_state, ue);
}

int client_facts_at(struct csid *csid, uint32_t position, struct client_facts *csi_state)
{
    const struct shm_reader *table = &csid->table.reader;
    if (position == 0 || position >= table->ues.count)
        return CSID_ERR_NOT_FOUND;
    const struct shm_ue *entry = shm_item(table, &table->ues, position);
    size_t size;
    /* Read first: should the facts be newer than this, a draft of them only counts as outdated. */
    csi_state->blob = entry->csi_state;
    enum shm_status status =
        shm_read_blob(table, &entry->csi_state, csid->local.csi_state, CLIENT_FACTS_OCTETS, &size);
    if (status != SHM_OK)
        return client_table_failure(csid, status, entry->id);
    if (!open_facts(csid, size, csi_state))
        return FAIL(csid, UNSUPPORTED,
                    "UE %" PRIu64 ": its facts are of a later release than libcsid " CSID_VERSION,
                    (uint64_t)entry->id);
    struct client_ue *ue = csid->journal.dirty ? client_find_ue(csid, csi_state->head->ue_id) : NULL;
    csi_state->dirty = ue && (ue->commits || ue->changes || ue->lost) ? ue : NULL;
    if (ue && ue->commits)
        add_own_commits(csid, csi_state);
    return CSID_OK;
}

int client_facts_of(struct csid *csid, uint64_t ue, struct client_facts *csi_state)
{
    uint32_t position = csid->table.base ? shm_find_ue(&csid->table.reader, ue) : 0;
    int result = client_facts_at(csid, position, csi_state);
    if (result == CSID_ERR_NOT_FOUND || (result == CSID_OK && csi_state->head->ue_id != ue))
        return client_table_failure(csid, SHM_ABSENT, ue);
    return result;
}

int client_judge(struct csid *csid, struct client_facts *csi_state, struct client_step *step,
                 struct csid_committed *outcome)
{
    struct nr_effect effect;
    int result = apply(csid, csi_state, step, &effect);
    if (result < 0)
        return result;
    keep_draft(csid, csi_state, step->ue);
    outcome->ruling = (enum csid_ruling)effect.ruling;
    outcome->text = effect.ruling == NR_RULING_OK ? NULL
                    : effect.cause                ? effect.cause
                                                  : nr_ruling_text(effect.ruling);
    if (!nr_ruling_stands(effect.ruling))
        return CSID_OK;
    const struct csid_commit *commit = client_commit_of(step);
    outcome->effective =
        csi_state->lte ? commit->time : client_time_on(csid, csi_state, effect.cell, effect.slot);
    if (commit->kind == CSID_COMMIT_DCI && !commit->dci.sp_csi && commit->dci.pusch_count <= 1 &&
        outcome->effective.cell == step->cell && !step->ue->changes) {
        step->reach = CLIENT_ONE_SLOT;
        step->pusch_slot = effect.slot - CELL(csid, step->cell)->shift;
    }
    return CSID_OK;
}
