#include "core/config/draft.h"

#include "core/config/bwps.h"
#include "core/model/clock.h"
#include "core/model/rnti.h"
#include "core/publish/csi_state.h"

enum {
    HIGHEST_C_RNTI = 0xffef /* TS 38.321 Table 7.1-1 */
};

static bool draft_adaptation(const struct core *core, const struct core_serving *serving,
                             struct core_draft_cell *cell, struct error *error)
{
    const struct core_technology *technology = cell->cell->technology;
    cell->adapt = (struct adapt_settings){
        .controller = serving->has_controller ? serving->controller : core->settings.controller,
        .mcs_table = serving->has_mcs_table ? serving->mcs_table : technology->default_mcs_table,
        .slot_ms = 1.0F / (float)(1U << cell->cell->mu),
        .bler_ceiling = serving->has_bler_ceiling ? serving->bler_ceiling : core->settings.bler_ceiling,
    };
    if (!adapt_settings_check(&cell->adapt, error))
        return false;
    return (cell->adapt.mcs_table == ADAPT_TABLE_LTE) == (technology->id == SHM_LTE) ||
           refuse(error, "MCS table %s is not one of an %s cell", adapt_table_name(cell->adapt.mcs_table),
                  technology->name);
}

static enum core_status check_conflicts(struct core_draft *draft, const struct core_draft_cell *cell)
{
    const struct core_ue_setup *setup = draft->change->setup;
    for (const struct core_draft_cell *other = draft->cells; other < cell; other++)
        if (other->cell == cell->cell || other->serving_cell == cell->serving_cell)
            return core_refuse(CORE_INVALID, draft->error, "it or its index %u is listed twice",
                               cell->serving_cell);
    const struct core_technology *technology = cell->cell->technology;
    if (!technology->has_aggregation && setup->cell_count > 1)
        return core_refuse(CORE_INVALID, draft->error, "an %s cell must be a UE's only one",
                           technology->name);
    if (draft->changed && technology != draft->changed->technology)
        return core_refuse(CORE_CONFLICT, draft->error, "a UE cannot move between NR and LTE");
    const struct core_ue_cell *owner = core_find_rnti(draft->core, cell->cell, setup->rnti);
    if (owner && owner->ue != draft->old)
        return core_refuse(CORE_EXISTS, draft->error, "RNTI 0x%04x belongs to UE %" PRIu64, setup->rnti,
                           owner->ue->id);
    const struct core_ue_cell *with_index =
        draft->changed ? core_ue_cell_at(draft->changed, cell->serving_cell) : NULL;
    if (with_index != cell->ue_cell)
        return core_refuse(
            CORE_CONFLICT, draft->error,
            "a serving cell keeps its index, and an index its cell: remove it first, or import the UE anew");
    return CORE_OK;
}

static enum core_status draft_serving_cell(struct core_draft *draft, const struct core_serving *serving)
{
    struct core_cell *found = core_find_cell(draft->core, serving->cell_id, draft->error);
    if (!found)
        return CORE_NOT_FOUND;
    struct core_draft_cell *cell = &draft->cells[draft->count++];
    bool own_bwps = core_has_bwps(serving->bwps);
    *cell = (struct core_draft_cell){
        .cell = found,
        .ue_cell = draft->changed ? core_ue_cell_on(draft->changed, found->id, NULL) : NULL,
        .bwps = own_bwps ? serving->bwps : found->setup.bwps,
        .serving_cell = serving->state.cell,
        .own_bwps = own_bwps,
    };
    cell->outdated =
        cell->ue_cell && (!core_keeps_bwps(core_ue_cell_bwps(draft->core, cell->ue_cell), cell->bwps) ||
                          draft->cjt_trp_selection != draft->changed->cjt_trp_selection);
    enum core_status status = check_conflicts(draft, cell);
    if (status == CORE_OK && !(core_check_bwps(cell->bwps, draft->error) &&
                               draft_adaptation(draft->core, serving, cell, draft->error)))
        status = CORE_INVALID;
    if (status != CORE_OK)
        error_prefix(draft->error, "cell %u", found->id);
    return status;
}

static enum core_status check_limits(const struct core_draft *draft)
{
    const struct core *core = draft->core;
    uint32_t freed = 0;
    const struct core_ue_cell *ue_cell;
    if (draft->old)
        SLIST_FOREACH (ue_cell, &draft->old->ue_cells, in_ue)
            freed++;
    if (!draft->old && core->ue_count == core->limits.ues)
        return core_refuse(CORE_LIMIT, draft->error, "the limit of %u UEs is reached", core->limits.ues);
    if (core->ue_cell_count - freed + draft->count > core->limits.ue_cells)
        return core_refuse(CORE_LIMIT, draft->error, "the limit of %u serving cells is reached",
                           core->limits.ue_cells);
    return core_check_capacity(core, draft->error) ? CORE_OK : CORE_LIMIT;
}

static enum core_status draft_setup(struct core_draft *draft, const struct core_ue_setup *setup)
{
    if (setup->rnti == 0 || setup->rnti > HIGHEST_C_RNTI)
        return core_refuse(CORE_INVALID, draft->error, "its RNTI is %u, and must be 1 to %d", setup->rnti,
                           HIGHEST_C_RNTI);
    if (setup->cell_count == 0 || setup->cell_count > NR_SERVING_CELLS)
        return core_refuse(CORE_INVALID, draft->error, "it has %zu serving cells, and must have 1 to %d",
                           setup->cell_count, NR_SERVING_CELLS);
    draft->cjt_trp_selection = setup->cjt_trp_selection;
    enum core_status status = CORE_OK;
    for (size_t i = 0; i < setup->cell_count && status == CORE_OK; i++)
        status = draft_serving_cell(draft, &setup->cells[i]);
    if (status == CORE_OK && !core_copy_bytes(setup->origin, &draft->origin, draft->error))
        return CORE_LIMIT;
    return status;
}

static void copy_setup(struct core_draft *draft)
{
    draft->cjt_trp_selection = draft->changed->cjt_trp_selection;
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &draft->changed->ue_cells, in_ue)
        draft->cells[draft->count++] =
            (struct core_draft_cell){.cell = ue_cell->cell,
                                     .ue_cell = ue_cell,
                                     .bwps = core_ue_cell_bwps(draft->core, ue_cell),
                                     .serving_cell = ue_cell->serving_cell};
}

static enum core_status draft_times(struct core_draft *draft)
{
    const struct core_ue_change *change = draft->change;
    for (unsigned i = 0; i < draft->count; i++) {
        struct core_draft_cell *cell = &draft->cells[i];
        cell->from = change->restored || !cell->cell->started ? NR_SLOT_MIN : cell->cell->now + 1;
    }
    if (!change->has_from)
        return CORE_OK;
    for (unsigned i = 0; i < draft->count; i++) {
        struct core_cell *named = draft->cells[i].cell;
        int64_t slot;
        if (named->id != change->from.cell)
            continue;
        if (!core_anchor(draft->core, named, change->from, &slot, draft->error))
            return CORE_INVALID;
        for (unsigned k = 0; k < draft->count; k++)
            draft->cells[k].from = core_slot_on(named, slot, draft->cells[k].cell);
        return CORE_OK;
    }
    return core_refuse(CORE_INVALID, draft->error,
                       "the change holds from a slot of cell %u, which does not serve it", change->from.cell);
}

enum core_status core_draft_cells(struct core_draft *draft)
{
    enum core_status status = CORE_OK;
    if (draft->change->setup)
        status = draft_setup(draft, draft->change->setup);
    else
        copy_setup(draft);
    if (status == CORE_OK)
        status = check_limits(draft);
    return status == CORE_OK ? draft_times(draft) : status;
}
