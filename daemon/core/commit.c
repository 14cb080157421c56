#include "core/commit.h"

#include "core/model/clock.h"
#include "core/model/ue_cell.h"
#include "core/publish/csi_state.h"
#include "core/publish/pending_change.h"
#include "core/slot.h"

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

/* Puts the commit in the UE's own terms: a ServCellIndex, and slots in the core's count. */
static enum core_status translate(struct core *core, const struct core_ue_cell *ue_cell,
                                  const struct core_commit *given, struct nr_commit *commit,
                                  struct error *error)
{
    const struct core_technology *technology = ue_cell->ue->technology;
    *commit = given->commit;
    commit->cell = ue_cell->serving_cell;
    if (!core_anchor(core, ue_cell->cell, given->time, &commit->slot, error))
        return CORE_INVALID;
    enum core_status status = technology->resolve_target
                                  ? technology->resolve_target(core, ue_cell, given, commit, error)
                                  : CORE_OK;
    return status == CORE_OK && !core_check_capacity(core, error) ? CORE_LIMIT : status;
}

/* Applies the commit to the UE's CSI state, publishes that, and marks the slots whose schedule has changed.
 */
static struct nr_effect apply_and_publish(struct core *core, struct core_ue_cell *ue_cell,
                                          const struct core_commit *given, const struct nr_commit *commit,
                                          struct error *error)
{
    struct core_ue *ue = ue_cell->ue;
    struct core_changed_slots *changed = given->changed_slots;
    bool marks_all = changed && (!ue->technology->mark_committed_slots ||
                                 (changed->with_signals && switches_signals(commit)));
    if (marks_all)
        core_mark_ue_slots(core, ue->id, changed);
    bool pruned = false;
    ue_cell->pruned_slot = ue_cell->cell->now;
    struct nr_effect effect = ue->technology->commit(core, ue_cell, commit, &pruned, error);
    if (!effect.changed) {
        if (pruned)
            core_publish_csi_state(core, ue, NULL);
        return effect;
    }
    if (changed && !marks_all)
        ue->technology->mark_committed_slots(core, ue, commit, &effect, changed);
    core_publish_csi_state(core, ue, &(struct core_author){given->client, given->sequence});
    if (marks_all)
        core_mark_ue_slots(core, ue->id, changed);
    return effect;
}

/* The serving cell on which a commit takes effect, which need not be the one that it was sent on. */
static const struct core_ue_cell *affected_by(const struct core_ue_cell *ue_cell,
                                              const struct nr_effect *effect)
{
    const struct core_ue_cell *affected =
        nr_ruling_stands(effect->ruling) ? core_ue_cell_at(ue_cell->ue, effect->cell) : NULL;
    return affected ? affected : ue_cell;
}

static void add_pending_changes(struct core *core, const struct core_ue_cell *affected,
                                const struct nr_commit *commit, int64_t slot)
{
    bool switches = commit->kind == NR_COMMIT_BWP || commit->kind == NR_COMMIT_CELL;
    bool changes = switches_signals(commit);
    if (!changes && !is_trigger(commit))
        return;
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &affected->ue->ue_cells, in_ue)
        core_add_pending_change(core, ue_cell, core_slot_on(affected->cell, slot + !changes, ue_cell->cell),
                                !changes                          ? CORE_TRIGGERED
                                : switches && ue_cell == affected ? CORE_SWITCHED
                                                                  : CORE_CHANGED);
}

/* Confirming or aborting also decides what was expected both ways before the slot that it names. */
static int64_t first_slot_touched(const struct core *core, const struct core_cell *cell,
                                  const struct nr_commit *commit)
{
    return commit->kind == NR_COMMIT_CONFIRM || commit->kind == NR_COMMIT_ABORT ? core_oldest_slot(core, cell)
                                                                                : commit->slot;
}

enum core_status core_commit(struct core *core, const struct core_commit *commit, struct core_effect *effect,
                             struct error *error)
{
    struct core_ue_cell *ue_cell = core_find_ue_cell(core, commit->ue, commit->time.cell, error);
    struct nr_commit translated;
    enum core_status status = ue_cell ? translate(core, ue_cell, commit, &translated, error) : CORE_NOT_FOUND;
    if (status != CORE_OK) {
        core_count_refusal(core, ue_cell ? ue_cell->cell : NULL, CORE_COMMITS_REFUSED);
        return status;
    }
    struct nr_effect done = apply_and_publish(core, ue_cell, commit, &translated, error);
    count(ue_cell->cell, &translated, done.ruling);
    const struct core_ue_cell *affected = affected_by(ue_cell, &done);
    *effect = (struct core_effect){done.ruling, done.changed, done.changed && is_durable(&translated),
                                   affected->cell->id, done.slot};
    if (done.changed) {
        add_pending_changes(core, affected, &translated, done.slot);
        core_revisit_slots(core, ue_cell->ue, ue_cell->cell,
                           first_slot_touched(core, ue_cell->cell, &translated));
    }
    return CORE_OK;
}
