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

const struct table_cell *client_entry_of(const struct csid *csid, const struct client_facts *facts,
                                         unsigned index)
{
    const struct table_view *table = &csid->table.view;
    unsigned position = nr_carrier(&facts->view, index)->timing;
    return table_item(table, &table->cells, position < table->cells.count ? position : 0);
}

struct csid_time client_time_on(const struct csid *csid, const struct client_facts *facts, unsigned index,
                                int64_t slot)
{
    const struct table_cell_info *info = &client_entry_of(csid, facts, index)->info;
    return client_wrap(info->cell_id, info->timing.mu & 7, slot);
}

static int serving_index(struct csid *csid, const struct client_facts *facts, const struct client_cell *cell)
{
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    int index = facts->lte
                    ? (facts->lte->cell_id == cell->id ? 0 : -1)
                    : nr_serving_cell(&facts->view, table_cell_position(&csid->table.view, cell->entry));
    return index >= 0
               ? index
               : FAIL(csid, NOT_FOUND, "UE %" PRIu64 " is not on cell %u", facts->head->ue_id, cell->id);
}

int client_scheduled_cell(struct csid *csid, const struct client_facts *facts,
                          const struct client_cell *pdcch, const struct csid_dci *dci)
{
    if (facts->lte)
        return FAIL(csid, INVALID, "UE %" PRIu64 " is on an LTE cell, which has no triggers",
                    facts->head->ue_id);
    int own = serving_index(csid, facts, pdcch);
    int index = own >= 0 && dci->has_cell ? serving_index(csid, facts, CELL(csid, dci->cell)) : own;
    if (index >= 0 && nr_carrier(&facts->view, (unsigned)index)->pdcch_cell != own)
        return FAIL(csid, INVALID, "UE %" PRIu64 ": cell %u does not schedule its cell %u",
                    facts->head->ue_id, pdcch->id, dci->has_cell ? dci->cell : pdcch->id);
    return index;
}

static int translate_restatement(struct csid *csid, const struct client_facts *facts,
                                 const struct csid_restatement *given, struct nr_commit *commit)
{
    enum csid_channel channel = given->channel ? given->channel : given->of;
    struct client_moment target = {.slot = commit->slot};
    int index = commit->cell;
    if (given->has_time) {
        index = client_resolve(csid, given->time, &target);
        index = index < 0 ? index : serving_index(csid, facts, target.cell);
    }
    commit->restate = (struct nr_restatement){
        .of = given->of == CSID_PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH,
        .cancelled = given->cancelled,
        .channel = channel == CSID_PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH,
        .cell = (uint8_t)index,
        .pucch_resource = given->has_pucch_resource ? given->pucch_resource : NR_FACTS_NONE,
        .sr_bits = given->sr_bits,
        .harq_ack_bits = given->harq_ack_bits,
        .capacity_bits = given->capacity_bits,
        .slot = target.slot,
    };
    return index;
}

/* Negative for a failure. */
static int translate(struct csid *csid, const struct client_facts *facts, const struct client_step *step,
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
    int index = step->dated ? serving_index(csid, facts, cell) : CSID_ERR_NOT_FOUND;
    if (index >= 0 && given->kind == CSID_COMMIT_DCI && !facts->lte)
        index = client_scheduled_cell(csid, facts, cell, &given->dci);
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
        commit->bwp.dl = given->bwp.has_dl ? given->bwp.dl : NR_FACTS_NONE;
        commit->bwp.ul = given->bwp.has_ul ? given->bwp.ul : NR_FACTS_NONE;
    } else if (given->kind == CSID_COMMIT_CELL) {
        commit->active = given->active;
    } else if (given->kind == CSID_COMMIT_SILENCE) {
        commit->silence.kind = (uint8_t)given->silence.kind;
        commit->silence.pattern = given->silence.period_slots != 0;
        commit->silence.slots = given->silence.slots;
        commit->silence.period_slots = given->silence.period_slots;
        commit->silence.offset_slots = given->silence.offset_slots;
    } else if (given->kind == CSID_COMMIT_RESTATE) {
        return translate_restatement(csid, facts, &given->restate, commit);
    }
    return index;
}

static struct nr_effect apply_lte(struct table_lte *lte, const struct nr_commit *commit)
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

static uint8_t *body_of(const struct client_facts *facts)
{
    return (uint8_t *)facts->head + facts->head->header_size;
}

static size_t size_of(const struct client_facts *facts)
{
    return facts->head->header_size + (facts->lte ? sizeof *facts->lte : facts->view.header->size);
}

/* Of the octets in local.facts. */
static inline bool open_facts(struct csid *csid, size_t size, struct client_facts *facts)
{
    struct table_facts *head = facts->head = (struct table_facts *)csid->local.facts;
    if (size < sizeof *head || head->header_size < sizeof *head || head->header_size > size ||
        head->header_size % 8)
        return false;
    size -= head->header_size;
    facts->lte = head->technology == TABLE_LTE ? (struct table_lte *)body_of(facts) : NULL;
    if (facts->lte)
        return size >= sizeof *facts->lte;
    struct nr_cells cells = table_timings(&csid->table.view);
    return head->technology == TABLE_NR && nr_view_open(&facts->view, body_of(facts), size, &cells);
}

static int apply(struct csid *csid, struct client_facts *facts, const struct client_step *step,
                 struct nr_effect *effect)
{
    struct nr_commit commit;
    int result = translate(csid, facts, step, &commit);
    if (result < 0)
        return result;
    if (facts->lte) {
        *effect = apply_lte(facts->lte, &commit);
        return CSID_OK;
    }
    const struct client_cell *cell = CELL(csid, step->cell);
    /* While csid is away, nobody else does. */
    if (facts->view.changes.count >= 4 * NR_MAX_COMMIT_CHANGES)
        nr_facts_forget(body_of(facts), &facts->view, (unsigned)serving_index(csid, facts, cell),
                        cell->now + cell->shift - REMEMBERED_SLOTS);
    *effect =
        nr_facts_apply(body_of(facts), CLIENT_FACTS_OCTETS - facts->head->header_size, &facts->view, &commit);
    return CSID_OK;
}

static bool holds(const struct csid *csid, const struct table_facts *head, const struct client_step *step)
{
    return step->sent && csid->restore.table_is_live && head->client == csid->restore.client &&
           (int32_t)(head->sequence - (uint32_t)step->ticket) >= 0;
}

bool client_table_holds(struct csid *csid, const struct client_step *step)
{
    const struct table_view *table = &csid->table.view;
    uint32_t position = step->sent && csid->restore.table_is_live ? table_find_ue(table, step->ue->id) : 0;
    struct table_facts head;
    return position &&
           table_read_struct(table,
                             &((const struct table_ue *)table_item(table, &table->ues, position))->facts,
                             &head, sizeof head) == TABLE_OK &&
           holds(csid, &head, step);
}

/* Without room for the draft, it is just made anew each time. */
static void keep_draft(struct csid *csid, const struct client_facts *facts, struct client_ue *ue)
{
    size_t size = size_of(facts);
    client_keep(csid, &ue->draft, NULL, 0);
    void *copy = client_store_new(csid, size);
    if (copy)
        ue->draft = (struct csid_bytes){memcpy(copy, facts->head, size), size};
    ue->draft_blob = facts->blob;
    ue->draft_numbering = csid->cells.numbering;
}

static void add_own_commits(struct csid *csid, struct client_facts *facts)
{
    struct client_ue *ue = facts->dirty;
    if (ue->draft.data && ue->draft_blob == facts->blob && ue->draft_numbering == csid->cells.numbering) {
        memcpy(csid->local.facts, ue->draft.data, ue->draft.size);
        open_facts(csid, ue->draft.size, facts);
        return;
    }
    struct nr_effect effect;
    for (const struct client_step *step = ue->first; step; step = step->next_of_ue)
        if (!step->request && !step->settled && !step->in_table && !holds(csid, facts->head, step))
            apply(csid, facts, step, &effect);
    keep_draft(csid, facts, ue);
}

int client_facts_at(struct csid *csid, uint32_t position, struct client_facts *facts)
{
    const struct table_view *table = &csid->table.view;
    if (position == 0 || position >= table->ues.count)
        return CSID_ERR_NOT_FOUND;
    const struct table_ue *entry = table_item(table, &table->ues, position);
    size_t size;
    /* Read first: should the facts be newer than this, a draft of them only counts as outdated. */
    facts->blob = entry->facts;
    enum table_status status =
        table_read_blob(table, &entry->facts, csid->local.facts, CLIENT_FACTS_OCTETS, &size);
    if (status != TABLE_OK)
        return client_table_failure(csid, status, entry->id);
    if (!open_facts(csid, size, facts))
        return FAIL(csid, UNSUPPORTED,
                    "UE %" PRIu64 ": its facts are of a later release than libcsid " CSID_VERSION,
                    (uint64_t)entry->id);
    struct client_ue *ue = csid->journal.dirty ? client_find_ue(csid, facts->head->ue_id) : NULL;
    facts->dirty = ue && (ue->commits || ue->changes || ue->lost) ? ue : NULL;
    if (ue && ue->commits)
        add_own_commits(csid, facts);
    return CSID_OK;
}

int client_facts_of(struct csid *csid, uint64_t ue, struct client_facts *facts)
{
    uint32_t position = csid->table.base ? table_find_ue(&csid->table.view, ue) : 0;
    int result = client_facts_at(csid, position, facts);
    if (result == CSID_ERR_NOT_FOUND || (result == CSID_OK && facts->head->ue_id != ue))
        return client_table_failure(csid, TABLE_ABSENT, ue);
    return result;
}

int client_judge(struct csid *csid, struct client_facts *facts, struct client_step *step,
                 struct csid_committed *outcome)
{
    struct nr_effect effect;
    int result = apply(csid, facts, step, &effect);
    if (result < 0)
        return result;
    keep_draft(csid, facts, step->ue);
    outcome->ruling = (enum csid_ruling)effect.ruling;
    outcome->text = effect.ruling == NR_RULING_OK ? NULL
                    : effect.cause                ? effect.cause
                                                  : nr_ruling_text(effect.ruling);
    if (!nr_ruling_stands(effect.ruling))
        return CSID_OK;
    const struct csid_commit *commit = client_commit_of(step);
    outcome->effective = facts->lte ? commit->time : client_time_on(csid, facts, effect.cell, effect.slot);
    if (commit->kind == CSID_COMMIT_DCI && !commit->dci.sp_csi && commit->dci.pusch_count <= 1 &&
        outcome->effective.cell == step->cell && !step->ue->changes) {
        step->reach = CLIENT_ONE_SLOT;
        step->pusch_slot = effect.slot - CELL(csid, step->cell)->shift;
    }
    return CSID_OK;
}
