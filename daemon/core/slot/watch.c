/* Commits come ahead of their slots. A link that has one ahead of it is on its cell's watch list, and is
 * looked at in each slot until that has passed. So a slot costs by recent changes, not by UEs. */
#include "core/state.h"

void core_unwatch(struct core_link *link)
{
    if (!link->watch_at)
        return;
    *link->watch_at = link->watch_next;
    if (link->watch_next)
        link->watch_next->watch_at = link->watch_at;
    link->watch_at = NULL;
}

static void check_switch(struct core *core, struct core_link *link)
{
    int64_t now = link->cell->now;
    struct track_status status;
    if (track_status(link->ue->track, link->index, now, &status) && status.since > link->since &&
        status.since <= now)
        core_invalidate(core, link, status.since);
    else if (!status.active && link->adapt.estimate.state == ADAPT_FRESH)
        core_invalidate(core, link, now);
    if (now >= link->settles)
        link->switch_from = NR_FOREVER;
}

static void step(struct core *core, struct core_link *link)
{
    int64_t now = link->cell->now;
    if (now >= link->switch_from)
        check_switch(core, link);
    if (link->ue->pending || now + 1 < link->settles)
        return;
    if (!link->standing) {
        core_review_pmis(core, link);
        core_register_signals(core, link);
    }
    if (now > link->watch_until && link->standing && link->switch_from == NR_FOREVER) {
        core_review_pmis(core, link); /* a late report may have come under the old configuration */
        core_forget(core, link);
        core_unwatch(link);
    }
}

void core_watch_link(struct core *core, struct core_link *link, int64_t slot, enum core_upset upset)
{
    if (upset != CORE_TRIGGERED) {
        core_unregister_signals(core, link);
        link->settles = MAX(link->settles, slot);
    }
    if (upset == CORE_SWITCHED)
        link->switch_from = MIN(link->switch_from, slot);
    if (upset != CORE_ADDED)
        link->watch_until =
            MAX(link->watch_until, upset == CORE_TRIGGERED ? slot : slot + core->settings.window_slots);
    if (!link->watch_at) {
        struct core_link **first = &link->cell->watched;
        link->watch_next = *first;
        link->watch_at = first;
        if (*first)
            (*first)->watch_at = &link->watch_next;
        *first = link;
    }
    step(core, link);
}

void core_step_watched(struct core *core, struct core_cell *cell)
{
    for (struct core_link *link = cell->watched, *next; link; link = next) {
        next = link->watch_next;
        step(core, link);
    }
}
