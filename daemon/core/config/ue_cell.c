#include "core/config/ue_cell.h"

#include <assert.h>
#include <stdlib.h>

#include "core/model/rnti.h"
#include "core/publish/csi_state.h"
#include "core/publish/pending_change.h"
#include "core/publish/pmi.h"
#include "core/publish/signal_registry.h"
#include "core/report/expect.h"

struct core_ue *core_make_ue(struct core *core, uint64_t ue_id, uint16_t rnti)
{
    uint32_t index = shm_add_ue(&core->shm, ue_id);
    assert(index);
    if (++core->generation == 0)
        core->generation = 1;
    core->ue_count++;
    core->ues[index] =
        (struct core_ue){.id = ue_id, .index = index, .generation = core->generation, .rnti = rnti};
    return &core->ues[index];
}

struct core_ue_cell *core_make_ue_cell(struct core *core, struct core_ue *ue, struct core_cell *cell,
                                       const struct adapt_settings *settings)
{
    struct adapt_ue adapt;
    adapt_init(&adapt, settings);
    struct shm_decision decision = {
        .ue_id = ue->id, .cell_id = cell->id, .generation = ue->generation, .estimate = adapt.estimate};
    adapt_decide(&core->params.curves, &adapt.estimate, cell->now, &decision.ready);
    uint32_t index = shm_add_ue_cell(&core->shm, ue->index, &decision);
    assert(index);
    struct core_ue_cell *ue_cell = &core->ue_cells[index];
    *ue_cell = (struct core_ue_cell){
        .adapt = adapt,
        .ue = ue,
        .cell = cell,

        .since = NR_SLOT_MIN,
        .pruned_slot = NR_SLOT_MIN,
        .last_received_slot = {NR_SLOT_MIN, NR_SLOT_MIN},
        .shm = shm_ue_cell(&core->shm, index),
        .index = index,
    };
    SLIST_INSERT_HEAD(&ue->ue_cells, ue_cell, in_ue);
    core_add_rnti(core, ue_cell);
    cell->ue_count++;
    core->ue_cell_count++;
    return ue_cell;
}

static void free_ue_cell(struct core *core, struct core_ue_cell *ue_cell)
{
    while (!LIST_EMPTY(&ue_cell->expected))
        core_drop_expectation(core, LIST_FIRST(&ue_cell->expected));
    rrc_config_unref(ue_cell->pmi_owner);
    core_free_pmis(core, &ue_cell->pmis);
}

static bool measures(const struct core_expectation *expectation, const struct core_ue_cell *ue_cell)
{
    for (unsigned i = 0; i < expectation->count; i++)
        if (expectation->reports[i].ue_cell == ue_cell->index)
            return true;
    return false;
}

void core_drop_ue_cell(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_ue *ue = ue_cell->ue;
    SLIST_REMOVE(&ue->ue_cells, ue_cell, core_ue_cell, in_ue);
    struct core_ue_cell *other;
    SLIST_FOREACH (other, &ue->ue_cells, in_ue) {
        for (struct core_expectation *expectation = LIST_FIRST(&other->expected), *next; expectation;
             expectation = next) {
            next = LIST_NEXT(expectation, in_ue_cell);
            if (measures(expectation, ue_cell))
                core_drop_expectation(core, expectation);
        }
    }
    core_drop_pending_change(core, ue_cell);
    core_unregister_signals(core, ue_cell);
    core_remove_rnti(core, ue_cell);
    free_ue_cell(core, ue_cell);
    shm_remove_ue_cell(&core->shm, ue->index, ue_cell->index);
    ue_cell->cell->ue_count--;
    core->ue_cell_count--;
    ue_cell->ue = NULL;
}

void core_free_ue(struct core *core, struct core_ue *ue)
{
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue)
        free_ue_cell(core, ue_cell);
    ue_state_free(ue->state);
    free(ue->lte);
    free(ue->origin);
}

void core_drop_ue(struct core *core, struct core_ue *ue)
{
    core_withdraw_csi_state(core, ue);
    while (!SLIST_EMPTY(&ue->ue_cells))
        core_drop_ue_cell(core, SLIST_FIRST(&ue->ue_cells));
    shm_remove_ue(&core->shm, ue->index);
    core_free_ue(core, ue);
    *ue = (struct core_ue){0};
    core->ue_count--;
}
