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

static void take_rnti(struct core *core, struct core_ue_cell *ue_cell)
{
    uint16_t rnti = ue_cell->ue->rnti;
    const struct core_freed_rnti *freed = &ue_cell->cell->lists->freed[rnti % CORE_FREED_RNTIS];
    ue_cell->rnti_from = freed->rnti == rnti || freed->rnti == 0 ? freed->until + 1 : NR_SLOT_MIN;
    uint32_t key = core_rnti_key(ue_cell->cell, rnti);
    *core_rnti_place(core, key) = (struct core_rnti){key, ue_cell->position};
}

static void leave_rnti(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_rnti *place = core_rnti_place(core, core_rnti_key(ue_cell->cell, ue_cell->ue->rnti));
    *place = (struct core_rnti){0};
    /* The gap would end the search for those behind it, so each takes its place anew. */
    while ((place = core_rnti_after(core, place))->ue_cell) {
        struct core_rnti moved = *place;
        *place = (struct core_rnti){0};
        *core_rnti_place(core, moved.key) = moved;
    }
    quarantine_rnti(core, ue_cell->cell, ue_cell->ue->rnti);
}

void core_set_rnti(struct core *core, struct core_ue *ue, uint16_t rnti)
{
    if (rnti == ue->rnti)
        return;
    for (struct core_ue_cell *ue_cell = ue->ue_cells; ue_cell; ue_cell = ue_cell->next)
        leave_rnti(core, ue_cell);
    ue->rnti = rnti;
    for (struct core_ue_cell *ue_cell = ue->ue_cells; ue_cell; ue_cell = ue_cell->next)
        take_rnti(core, ue_cell);
}

struct core_ue *core_make_ue(struct core *core, uint64_t ue_id, uint16_t rnti)
{
    uint32_t position = shm_add_ue(&core->shm, ue_id);
    if (++core->generation == 0)
        core->generation = 1;
    core->ue_count++;
    core->ues[position] =
        (struct core_ue){.id = ue_id, .position = position, .generation = core->generation, .rnti = rnti};
    return &core->ues[position];
}

struct core_ue_cell *core_make_ue_cell(struct core *core, struct core_ue *ue, struct core_cell *cell,
                                       const struct adapt_settings *settings)
{
    struct adapt_ue adapt;
    adapt_init(&adapt, settings);
    struct shm_decision decision = {
        .ue_id = ue->id, .cell_id = cell->id, .generation = ue->generation, .estimate = adapt.estimate};
    adapt_decide(&core->params.curves, &adapt.estimate, cell->now, &decision.ready);
    uint32_t position = shm_add_ue_cell(&core->shm, ue->position, &decision);
    struct core_ue_cell *ue_cell = &core->ue_cells[position];
    *ue_cell = (struct core_ue_cell){
        .adapt = adapt,
        .ue = ue,
        .cell = cell,
        .next = ue->ue_cells,
        .since = NR_SLOT_MIN,
        .pruned_slot = NR_SLOT_MIN,
        .last_met = {NR_SLOT_MIN, NR_SLOT_MIN},
        .shm = shm_ue_cell(&core->shm, position),
        .position = position,
    };
    ue->ue_cells = ue_cell;
    take_rnti(core, ue_cell);
    cell->ue_count++;
    core->ue_cell_count++;
    return ue_cell;
}

void core_free_ue_cell_memory(struct core *core, struct core_ue_cell *ue_cell)
{
    while (ue_cell->expected)
        core_drop_expectation(core, ue_cell->expected);
    rrc_config_unref(ue_cell->pmi_owner);
    core_free_pmis(core, &ue_cell->pmis);
}

static bool measures(const struct core_expectation *expectation, const struct core_ue_cell *ue_cell)
{
    for (unsigned i = 0; i < expectation->count; i++)
        if (expectation->reports[i].ue_cell == ue_cell->position)
            return true;
    return false;
}

void core_drop_ue_cell(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_ue *ue = ue_cell->ue;
    struct core_ue_cell **at = &ue->ue_cells;
    while (*at != ue_cell)
        at = &(*at)->next;
    *at = ue_cell->next;
    for (struct core_ue_cell *other = ue->ue_cells; other; other = other->next) {
        for (struct core_expectation *expectation = other->expected, *next; expectation; expectation = next) {
            next = expectation->next;
            if (measures(expectation, ue_cell))
                core_drop_expectation(core, expectation);
        }
    }
    core_unwatch(core, ue_cell);
    core_unregister_signals(core, ue_cell);
    leave_rnti(core, ue_cell);
    core_free_ue_cell_memory(core, ue_cell);
    shm_remove_ue_cell(&core->shm, ue->position, ue_cell->position);
    ue_cell->cell->ue_count--;
    core->ue_cell_count--;
    ue_cell->ue = NULL;
}

void core_free_ue_memory(struct core_ue *ue)
{
    ue_state_free(ue->state);
    free(ue->lte);
    free(ue->origin);
}

void core_drop_ue(struct core *core, struct core_ue *ue)
{
    core_withdraw_csi_state(core, ue);
    for (struct core_ue_cell *ue_cell = ue->ue_cells, *next; ue_cell; ue_cell = next) {
        next = ue_cell->next;
        core_drop_ue_cell(core, ue_cell);
    }
    shm_remove_ue(&core->shm, ue->position);
    core_free_ue_memory(ue);
    *ue = (struct core_ue){0};
    core->ue_count--;
}
