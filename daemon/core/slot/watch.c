/* Commits come ahead of their slots. A link that has one ahead of it is on its cell's watch list, and is
 * looked at in each slot until that has passed. So a slot costs by recent changes, not by UEs. */
#include "core/parts.h"

void core_unwatch(struct core *core, struct core_ue_cell *ue_cell)
{
    if (!ue_cell->watch)
        return;
    struct core_watch *watch = &core->watches[ue_cell->watch];
    *watch->at = watch->next;
    if (watch->next)
        watch->next->at = watch->at;
    watch->next = core->free_watch;
    core->free_watch = watch;
    ue_cell->watch = 0;
}

static struct core_watch *watch_of(struct core *core, struct core_ue_cell *ue_cell)
{
    if (ue_cell->watch)
        return &core->watches[ue_cell->watch];
    struct core_watch *watch = core->free_watch, **first = &ue_cell->cell->watched;
    if (watch)
        core->free_watch = watch->next;
    else
        watch = &core->watches[++core->watches_used];
    *watch = (struct core_watch){ue_cell, *first, first, NR_SLOT_MAX, NR_SLOT_MIN, NR_SLOT_MIN};
    if (*first)
        (*first)->at = &watch->next;
    ue_cell->watch = (uint32_t)(watch - core->watches);
    return *first = watch;
}

static void check_switch(struct core *core, struct core_ue_cell *ue_cell)
{
    int64_t now = ue_cell->cell->now;
    struct ue_state_status status;
    if (!ue_state_status(ue_cell->ue->state, ue_cell->index, now, &status))
        return;
    if (status.since > ue_cell->since && status.since <= now)
        core_invalidate(core, ue_cell, status.since);
    else if (!status.active && ue_cell->adapt.estimate.state == ADAPT_FRESH)
        core_invalidate(core, ue_cell, now);
}

static void step(struct core *core, struct core_watch *watch)
{
    struct core_ue_cell *ue_cell = watch->ue_cell;
    /* Before its first slot, a cell's `now` is merely a time that it was told: any slot may still lie ahead.
     */
    if (!ue_cell->cell->started && MAX(watch->settles, watch->until) >= 0)
        return;
    int64_t now = ue_cell->cell->now;
    if (now >= watch->switch_from) {
        check_switch(core, ue_cell);
        if (now >= watch->settles)
            watch->switch_from = NR_SLOT_MAX;
    }
    if (ue_cell->ue->pending || now + 1 < watch->settles)
        return;
    if (!ue_cell->standing) {
        core_review_pmis(core, ue_cell);
        core_register_signals(core, ue_cell);
    }
    if (now > watch->until && ue_cell->standing && watch->switch_from == NR_SLOT_MAX) {
        if (watch->settles != NR_SLOT_MIN) {
            core_review_pmis(core, ue_cell); /* a late report may have come under the old configuration */
            core_prune_log(core, ue_cell);
        }
        core_unwatch(core, ue_cell);
    }
}

void core_watch_ue_cell(struct core *core, struct core_ue_cell *ue_cell, int64_t slot, enum core_upset upset)
{
    struct core_watch *watch = watch_of(core, ue_cell);
    if (upset != CORE_TRIGGERED) {
        core_unregister_signals(core, ue_cell);
        watch->settles = MAX(watch->settles, slot);
    }
    if (upset == CORE_SWITCHED)
        watch->switch_from = MIN(watch->switch_from, slot);
    if (upset != CORE_ADDED)
        watch->until = MAX(watch->until, upset == CORE_TRIGGERED ? slot : slot + core->settings.window_slots);
    step(core, watch);
}

void core_step_watched(struct core *core, struct core_cell *cell)
{
    for (struct core_watch *watch = cell->watched, *next; watch; watch = next) {
        next = watch->next;
        step(core, watch);
    }
}
