/* Carries a commit to the UE's tracker, and then to all that follows from its facts. */
#include "core/parts.h"

enum {
    MOST_ROOM = 1024
};

static bool is_dci(const struct nr_commit *commit)
{
    return commit->kind == NR_COMMIT_DCI || commit->kind == NR_COMMIT_SP_DCI;
}

static unsigned pdcch_index_of(const struct core_ue_cell *ue_cell)
{
    struct ue_state_setup setup = ue_state_setup_of(ue_cell->ue->state);
    for (unsigned i = 0; i < setup.cell_count; i++)
        if (setup.cells[i].cell == ue_cell->index)
            return setup.cells[i].pdcch_cell;
    return ue_cell->index;
}

/* Puts the commit in the tracker's terms: serving cell indices and unwrapped slots. */
static enum core_status translate(struct core *core, const struct core_ue_cell *ue_cell,
                                  const struct core_commit *given, struct nr_commit *commit,
                                  struct error *error)
{
    *commit = given->commit;
    commit->cell = ue_cell->index;
    if (!core_anchor(core, ue_cell->cell, given->time, &commit->slot, error))
        return CORE_INVALID;
    if (ue_cell->ue->lte)
        return CORE_OK;
    const struct core_ue_cell *target =
        given->has_target ? core_ue_cell_on(ue_cell->ue, given->target.cell, error) : ue_cell;
    if (!target)
        return CORE_NOT_FOUND;
    if (is_dci(commit)) {
        commit->cell = target->index;
        if (pdcch_index_of(target) != ue_cell->index)
            return core_refuse(CORE_INVALID, error, "UE %" PRIu64 ": cell %u does not schedule its cell %u",
                               given->ue, ue_cell->cell->id, target->cell->id);
    } else if (commit->kind == NR_COMMIT_RESTATE) {
        commit->restate.cell = target->index;
        commit->restate.slot = commit->slot;
        if (given->has_target &&
            !core_anchor(core, target->cell, given->target, &commit->restate.slot, error))
            return CORE_INVALID;
    } else if (commit->kind == NR_COMMIT_BWP && commit->bwp.dl < NR_BWP_IDS &&
               !core_ue_cell_bwps(core, ue_cell)[commit->bwp.dl].size) {
        return core_refuse(CORE_INVALID, error, "UE %" PRIu64 ": cell %u has no DL BWP %u", given->ue,
                           ue_cell->cell->id, commit->bwp.dl);
    }
    return CORE_OK;
}

/* A tracker has room for as many changes as its configuration makes likely. A commit is never lost for want
 * of more: first the slots that have passed make way, whose expectations stand already, and then it grows
 * into the core's reserve, until the UE is next configured. */
static struct nr_effect apply(const struct core *core, const struct core_ue_cell *ue_cell,
                              const struct nr_commit *commit, bool *forgot, struct error *error)
{
    struct ue_state *state = ue_cell->ue->state;
    const struct core_cell *cell = ue_cell->cell;
    *forgot = cell->started && ue_state_prune_log(state, ue_cell->index, core_oldest_slot(core, cell));
    struct nr_effect effect = ue_state_commit(state, commit, error);
    if (effect.ruling == NR_RULING_NO_ROOM && cell->started &&
        ue_state_prune_log(state, ue_cell->index, MIN(cell->now, commit->slot) - core->settings.hold_slots)) {
        *forgot = true;
        effect = ue_state_commit(state, commit, error);
    }
    while (effect.ruling == NR_RULING_NO_ROOM && ue_state_grow(state, MOST_ROOM))
        effect = ue_state_commit(state, commit, error);
    return effect;
}

static bool is_trigger(const struct nr_commit *commit)
{
    return commit->kind == NR_COMMIT_DCI && commit->dci.csi_request != 0;
}

static void count(struct core_cell *cell, const struct nr_commit *commit, enum nr_ruling ruling)
{
    enum core_counter ok = is_trigger(commit) ? CORE_TRIGGERS_OK : CORE_COMMITS_OK;
    _Static_assert(CORE_TRIGGERS_REFUSED - CORE_TRIGGERS_OK == 2 &&
                       CORE_COMMITS_REFUSED - CORE_COMMITS_OK == 2,
                   "ok, flagged and refused stand in that order");
    cell->counters.of[ok + (ruling != NR_RULING_OK) + !nr_ruling_stands(ruling)]++;
}

/* Whether a snapshot, which holds no single slots, may be different after it. */
static bool is_durable(const struct nr_commit *commit)
{
    return commit->kind != NR_COMMIT_DCI && commit->kind != NR_COMMIT_RESTATE &&
           (commit->kind != NR_COMMIT_SILENCE || commit->silence.pattern);
}

/* Whether it can switch the UE's periodic or semi-persistent CSI-RS and CSI-IM on or off. */
static bool switches_signals(const struct nr_commit *commit)
{
    return commit->kind == NR_COMMIT_BWP || commit->kind == NR_COMMIT_CELL ||
           commit->kind == NR_COMMIT_CONFIRM || commit->kind == NR_COMMIT_ABORT ||
           (commit->kind == NR_COMMIT_MAC_CE && commit->mac_ce.lcid == NR_LCID_SP_SETS);
}

static void watch_ue(struct core *core, const struct core_ue_cell *affected, const struct nr_commit *commit,
                     int64_t slot)
{
    bool switches = commit->kind == NR_COMMIT_BWP || commit->kind == NR_COMMIT_CELL;
    bool changes = switches_signals(commit);
    if (!changes && !is_trigger(commit))
        return;
    for (struct core_ue_cell *ue_cell = affected->ue->ue_cells; ue_cell; ue_cell = ue_cell->next)
        core_watch_ue_cell(core, ue_cell, core_slot_on(affected->cell, slot + !changes, ue_cell->cell),
                           !changes                          ? CORE_TRIGGERED
                           : switches && ue_cell == affected ? CORE_SWITCHED
                                                             : CORE_CHANGED);
}

enum core_status core_commit(struct core *core, const struct core_commit *commit, struct core_effect *effect,
                             struct error *error)
{
    struct core_ue_cell *ue_cell = core_find_ue_cell(core, commit->ue, commit->time.cell, error);
    struct nr_commit translated;
    enum core_status status = ue_cell ? translate(core, ue_cell, commit, &translated, error) : CORE_NOT_FOUND;
    if (status == CORE_OK && !core_check_room(core, error))
        status = CORE_LIMIT;
    if (status != CORE_OK) {
        (ue_cell ? &ue_cell->cell->counters : &core->other)->of[CORE_COMMITS_REFUSED]++;
        return status;
    }
    struct core_ue *ue = ue_cell->ue;
    bool forgot = false;
    ue_cell->pruned_slot = ue_cell->cell->now;
    struct core_changed_slots *changed = commit->changed_slots;
    bool marks_all = changed && (ue->lte || (changed->with_signals && switches_signals(&translated)));
    if (marks_all)
        core_mark_ue_slots(core, ue->id, changed);
    struct nr_effect done = ue->lte ? core_lte_commit(ue->lte, &translated, error)
                                    : apply(core, ue_cell, &translated, &forgot, error);
    count(ue_cell->cell, &translated, done.ruling);

    const struct core_ue_cell *affected =
        ue->state && nr_ruling_stands(done.ruling) ? core_ue_cell_at(ue, done.cell) : NULL;
    if (!affected)
        affected = ue_cell;
    *effect = (struct core_effect){done.ruling, done.changed, done.changed && is_durable(&translated),
                                   affected->cell->id, done.slot};
    if (done.changed && changed && !marks_all)
        core_mark_committed_slots(core, ue, &translated, &done, changed);
    if (done.changed || forgot)
        core_publish_csi_state(core, ue, done.changed ? commit : NULL);
    if (done.changed && marks_all)
        core_mark_ue_slots(core, ue->id, changed);
    if (done.changed) {
        watch_ue(core, affected, &translated, done.slot);
        /* Confirming or aborting also settles what was expected both ways before the slot that it names. */
        bool settles = translated.kind == NR_COMMIT_CONFIRM || translated.kind == NR_COMMIT_ABORT;
        core_expect_again(core, ue, ue_cell->cell,
                          settles ? core_oldest_slot(core, ue_cell->cell) : translated.slot);
    }
    return CORE_OK;
}
