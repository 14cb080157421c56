/* Commits come ahead of their slots. A link that has one ahead of it is on its cell's watch list, and is
 * looked at in each slot until that has passed. So a slot costs by recent changes, not by UEs. */
#include "core/parts.h"

void core_unwatch(struct core *core, struct core_link *link)
{
    if (!link->watch)
        return;
    struct core_watch *watch = &core->watches[link->watch];
    *watch->at = watch->next;
    if (watch->next)
        watch->next->at = watch->at;
    watch->next = core->free_watch;
    core->free_watch = watch;
    link->watch = 0;
}

static struct core_watch *watch_of(struct core *core, struct core_link *link)
{
    if (link->watch)
        return &core->watches[link->watch];
    struct core_watch *watch = core->free_watch, **first = &link->cell->watched;
    if (watch)
        core->free_watch = watch->next;
    else
        watch = &core->watches[++core->watches_used];
    *watch = (struct core_watch){link, *first, first, NR_FOREVER, NR_EVER, NR_EVER};
    if (*first)
        (*first)->at = &watch->next;
    link->watch = (uint32_t)(watch - core->watches);
    return *first = watch;
}

static void check_switch(struct core *core, struct core_link *link)
{
    int64_t now = link->cell->now;
    struct track_status status;
    if (!track_status(link->ue->track, link->index, now, &status))
        return;
    if (status.since > link->since && status.since <= now)
        core_invalidate(core, link, status.since);
    else if (!status.active && link->adapt.estimate.state == ADAPT_FRESH)
        core_invalidate(core, link, now);
}

static void step(struct core *core, struct core_watch *watch)
{
    struct core_link *link = watch->link;
    /* Before its first slot, a cell's `now` is merely a time that it was told: any slot may still lie ahead.
     */
    if (!link->cell->started && MAX(watch->settles, watch->until) >= 0)
        return;
    int64_t now = link->cell->now;
    if (now >= watch->switch_from) {
        check_switch(core, link);
        if (now >= watch->settles)
            watch->switch_from = NR_FOREVER;
    }
    if (link->ue->pending || now + 1 < watch->settles)
        return;
    if (!link->standing) {
        core_review_pmis(core, link);
        core_register_signals(core, link);
    }
    if (now > watch->until && link->standing && watch->switch_from == NR_FOREVER) {
        if (watch->settles != NR_EVER) {
            core_review_pmis(core, link); /* a late report may have come under the old configuration */
            core_forget(core, link);
        }
        core_unwatch(core, link);
    }
}

void core_watch_link(struct core *core, struct core_link *link, int64_t slot, enum core_upset upset)
{
    struct core_watch *watch = watch_of(core, link);
    if (upset != CORE_TRIGGERED) {
        core_unregister_signals(core, link);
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
