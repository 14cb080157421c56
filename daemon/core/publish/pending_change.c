#include "core/publish/pending_change.h"

#include "core/publish/csi_state.h"
#include "core/publish/decision.h"
#include "core/publish/pmi.h"
#include "core/publish/signal_registry.h"

void core_drop_pending_change(struct core *core, struct core_ue_cell *ue_cell)
{
    if (!ue_cell->pending_change)
        return;
    struct core_pending_change *change = &core->pending_changes[ue_cell->pending_change];
    LIST_REMOVE(change, in_list);
    LIST_INSERT_HEAD(&core->free_pending_changes, change, in_list);
    ue_cell->pending_change = 0;
}

static struct core_pending_change *find_or_add(struct core *core, struct core_ue_cell *ue_cell)
{
    if (ue_cell->pending_change)
        return &core->pending_changes[ue_cell->pending_change];
    struct core_pending_change *change = LIST_FIRST(&core->free_pending_changes);
    if (change)
        LIST_REMOVE(change, in_list);
    else
        change = &core->pending_changes[++core->pending_changes_used];
    *change = (struct core_pending_change){.ue_cell = ue_cell,
                                           .switch_from = NR_SLOT_MAX,
                                           .last_effective_slot = NR_SLOT_MIN,
                                           .until = NR_SLOT_MIN};
    LIST_INSERT_HEAD(&ue_cell->cell->pending_changes, change, in_list);
    ue_cell->pending_change = (uint32_t)(change - core->pending_changes);
    return change;
}

static void check_switch(struct core *core, struct core_ue_cell *ue_cell)
{
    int64_t now = ue_cell->cell->now;
    struct ue_state_status status;
    if (!ue_state_status(ue_cell->ue->state, ue_cell->serving_cell, now, &status))
        return;
    if (status.since > ue_cell->since && status.since <= now)
        core_invalidate(core, ue_cell, status.since);
    else if (!status.active && ue_cell->adapt.estimate.state == ADAPT_FRESH)
        core_invalidate(core, ue_cell, now);
}

static void step(struct core *core, struct core_pending_change *change)
{
    struct core_ue_cell *ue_cell = change->ue_cell;
    /* Before its first slot, a cell's `now` is merely a time that it was told: any slot may still lie ahead.
     */
    if (!ue_cell->cell->started && MAX(change->last_effective_slot, change->until) >= 0)
        return;
    int64_t now = ue_cell->cell->now;
    if (now >= change->switch_from) {
        check_switch(core, ue_cell);
        if (now >= change->last_effective_slot)
            change->switch_from = NR_SLOT_MAX;
    }
    if (ue_cell->ue->pending || now + 1 < change->last_effective_slot)
        return;
    if (!ue_cell->signals_registered) {
        core_review_pmis(core, ue_cell);
        core_register_signals(core, ue_cell);
    }
    if (now > change->until && ue_cell->signals_registered && change->switch_from == NR_SLOT_MAX) {
        if (change->last_effective_slot != NR_SLOT_MIN) {
            core_review_pmis(core, ue_cell); /* a late report may have come under the old configuration */
            core_prune_log(core, ue_cell);
        }
        core_drop_pending_change(core, ue_cell);
    }
}

void core_add_pending_change(struct core *core, struct core_ue_cell *ue_cell, int64_t slot,
                             enum core_change_kind kind)
{
    struct core_pending_change *change = find_or_add(core, ue_cell);
    if (kind != CORE_TRIGGERED) {
        core_unregister_signals(core, ue_cell);
        change->last_effective_slot = MAX(change->last_effective_slot, slot);
    }
    if (kind == CORE_SWITCHED)
        change->switch_from = MIN(change->switch_from, slot);
    if (kind != CORE_ADDED)
        change->until =
            MAX(change->until, kind == CORE_TRIGGERED ? slot : slot + core->settings.window_slots);
    step(core, change);
}

void core_step_pending_changes(struct core *core, struct core_cell *cell)
{
    for (struct core_pending_change *change = LIST_FIRST(&cell->pending_changes), *next; change;
         change = next) {
        next = LIST_NEXT(change, in_list);
        step(core, change);
    }
}
