/* A UE's and its links' places in the core and in the table. */
#include <stdlib.h>

#include "core/parts.h"

/* The MAC has granted some slots ahead, so for a while bits under this RNTI may still be its last owner's. */
static void quarantine_rnti(const struct core *core, struct core_cell *cell, uint16_t rnti)
{
    if (!cell->started)
        return;
    struct core_freed_rnti *freed = &cell->lists->freed[rnti % CORE_FREED_RNTIS];
    freed->rnti = freed->until >= core_oldest_slot(core, cell) && freed->rnti != rnti ? 0 : rnti;
    freed->until = cell->now + core->settings.window_slots;
}

static void take_rnti(struct core *core, struct core_link *link)
{
    uint16_t rnti = link->ue->rnti;
    const struct core_freed_rnti *freed = &link->cell->lists->freed[rnti % CORE_FREED_RNTIS];
    link->rnti_from = freed->rnti == rnti || freed->rnti == 0 ? freed->until + 1 : NR_EVER;
    uint32_t key = core_rnti_key(link->cell, rnti);
    *core_rnti_place(core, key) = (struct core_rnti){key, link->position};
}

static void leave_rnti(struct core *core, struct core_link *link)
{
    struct core_rnti *place = core_rnti_place(core, core_rnti_key(link->cell, link->ue->rnti));
    *place = (struct core_rnti){0};
    /* The gap would end the search for those behind it, so each takes its place anew. */
    while ((place = core_rnti_after(core, place))->link) {
        struct core_rnti moved = *place;
        *place = (struct core_rnti){0};
        *core_rnti_place(core, moved.key) = moved;
    }
    quarantine_rnti(core, link->cell, link->ue->rnti);
}

void core_set_rnti(struct core *core, struct core_ue *ue, uint16_t rnti)
{
    if (rnti == ue->rnti)
        return;
    for (struct core_link *link = ue->links; link; link = link->next)
        leave_rnti(core, link);
    ue->rnti = rnti;
    for (struct core_link *link = ue->links; link; link = link->next)
        take_rnti(core, link);
}

struct core_ue *core_make_ue(struct core *core, uint64_t ue_id, uint16_t rnti)
{
    uint32_t position = table_add_ue(&core->table, ue_id);
    if (++core->generation == 0)
        core->generation = 1;
    core->ue_count++;
    core->ues[position] =
        (struct core_ue){.id = ue_id, .position = position, .generation = core->generation, .rnti = rnti};
    return &core->ues[position];
}

struct core_link *core_make_link(struct core *core, struct core_ue *ue, struct core_cell *cell,
                                 const struct adapt_settings *settings)
{
    struct adapt_link adapt;
    adapt_init(&adapt, settings);
    struct table_decision decision = {
        .ue_id = ue->id, .cell_id = cell->id, .generation = ue->generation, .estimate = adapt.estimate};
    adapt_decide(&core->params.curves, &adapt.estimate, cell->now, &decision.ready);
    uint32_t position = table_add_link(&core->table, ue->position, &decision);
    struct core_link *link = &core->links[position];
    *link = (struct core_link){
        .adapt = adapt,
        .ue = ue,
        .cell = cell,
        .next = ue->links,
        .since = NR_EVER,
        .pruned_slot = NR_EVER,
        .last_met = {NR_EVER, NR_EVER},
        .entry = table_link(&core->table, position),
        .position = position,
    };
    ue->links = link;
    take_rnti(core, link);
    cell->ue_count++;
    core->link_count++;
    return link;
}

void core_free_link_memory(struct core *core, struct core_link *link)
{
    while (link->expected)
        core_drop_expectation(core, link->expected);
    rrc_config_unref(link->pmi_owner);
    core_free_pmis(core, &link->pmis);
}

static bool measures(const struct core_expectation *expectation, const struct core_link *link)
{
    for (unsigned i = 0; i < expectation->count; i++)
        if (expectation->reports[i].link == link->position)
            return true;
    return false;
}

void core_drop_link(struct core *core, struct core_link *link)
{
    struct core_ue *ue = link->ue;
    struct core_link **at = &ue->links;
    while (*at != link)
        at = &(*at)->next;
    *at = link->next;
    for (struct core_link *other = ue->links; other; other = other->next) {
        for (struct core_expectation *expectation = other->expected, *next; expectation; expectation = next) {
            next = expectation->next;
            if (measures(expectation, link))
                core_drop_expectation(core, expectation);
        }
    }
    core_unwatch(core, link);
    core_unregister_signals(core, link);
    leave_rnti(core, link);
    core_free_link_memory(core, link);
    table_remove_link(&core->table, ue->position, link->position);
    link->cell->ue_count--;
    core->link_count--;
    link->ue = NULL;
}

void core_free_ue_memory(struct core_ue *ue)
{
    track_free(ue->track);
    free(ue->lte);
    free(ue->origin);
}

void core_drop_ue(struct core *core, struct core_ue *ue)
{
    core_withdraw_facts(core, ue);
    for (struct core_link *link = ue->links, *next; link; link = next) {
        next = link->next;
        core_drop_link(core, link);
    }
    table_remove_ue(&core->table, ue->position);
    core_free_ue_memory(ue);
    *ue = (struct core_ue){0};
    core->ue_count--;
}
