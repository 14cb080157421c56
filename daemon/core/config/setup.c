/* The serving cells of a UE that is being added or changed. */
#include "core/config/change.h"

enum {
    HIGHEST_C_RNTI = 0xffef
}; /* TS 38.321 Table 7.1-1 */

static bool settle_adaptation(const struct core *core, const struct core_serving *serving,
                              struct core_draft_cell *cell, struct error *error)
{
    bool lte = cell->cell->setup.technology == SHM_LTE;
    cell->adapt = (struct adapt_settings){
        .controller = serving->has_controller ? serving->controller : core->settings.controller,
        .mcs_table = serving->has_mcs_table ? serving->mcs_table
                     : lte                  ? ADAPT_TABLE_LTE
                                            : ADAPT_TABLE_QAM64,
        .slot_ms = 1.0F / (float)(1U << cell->cell->mu),
        .bler_ceiling = serving->has_bler_ceiling ? serving->bler_ceiling : core->settings.bler_ceiling,
    };
    if (!adapt_settings_check(&cell->adapt, error))
        return false;
    return (cell->adapt.mcs_table == ADAPT_TABLE_LTE) == lte ||
           refuse(error, "MCS table %s is not one of an %s cell", adapt_table_name(cell->adapt.mcs_table),
                  lte ? "LTE" : "NR");
}

static enum core_status check_company(struct core_draft *draft, const struct core_draft_cell *cell)
{
    const struct core_ue_setup *setup = draft->change->setup;
    for (const struct core_draft_cell *other = draft->cells; other < cell; other++)
        if (other->cell == cell->cell || other->index == cell->index)
            return core_refuse(CORE_INVALID, draft->error, "it or its index %u is listed twice", cell->index);
    bool lte = cell->cell->setup.technology == SHM_LTE;
    if (lte && setup->cell_count > 1)
        return core_refuse(CORE_INVALID, draft->error, "an LTE cell must be a UE's only one");
    if (draft->kept && lte != (draft->kept->lte != NULL))
        return core_refuse(CORE_CONFLICT, draft->error, "a UE cannot move between NR and LTE");
    const struct core_ue_cell *holder = core_find_rnti(draft->core, cell->cell, setup->rnti);
    if (holder && holder->ue != draft->old)
        return core_refuse(CORE_EXISTS, draft->error, "RNTI 0x%04x belongs to UE %" PRIu64, setup->rnti,
                           holder->ue->id);
    const struct core_ue_cell *at_index = draft->kept ? core_ue_cell_at(draft->kept, cell->index) : NULL;
    if (at_index != cell->ue_cell)
        return core_refuse(
            CORE_CONFLICT, draft->error,
            "a serving cell keeps its index, and an index its cell: remove it first, or import the UE anew");
    return CORE_OK;
}

static enum core_status take_serving(struct core_draft *draft, const struct core_serving *serving)
{
    struct core_cell *found = core_find_cell(draft->core, serving->cell_id, draft->error);
    if (!found)
        return CORE_NOT_FOUND;
    struct core_draft_cell *cell = &draft->cells[draft->count++];
    bool own_bwps = core_has_bwps(serving->bwps);
    *cell = (struct core_draft_cell){
        .cell = found,
        .ue_cell = draft->kept ? core_ue_cell_on(draft->kept, found->id, NULL) : NULL,
        .bwps = own_bwps ? serving->bwps : found->setup.bwps,
        .index = serving->state.cell,
        .own_bwps = own_bwps,
    };
    cell->outdated =
        cell->ue_cell && (!core_keeps_bwps(core_ue_cell_bwps(draft->core, cell->ue_cell), cell->bwps) ||
                          draft->cjt_trp_selection != draft->kept->cjt_trp_selection);
    enum core_status status = check_company(draft, cell);
    if (status == CORE_OK && !(core_check_bwps(cell->bwps, draft->error) &&
                               settle_adaptation(draft->core, serving, cell, draft->error)))
        status = CORE_INVALID;
    if (status != CORE_OK)
        error_prefix(draft->error, "cell %u", found->id);
    return status;
}

static enum core_status check_limits(const struct core_draft *draft)
{
    const struct core *core = draft->core;
    uint32_t freed = 0;
    for (const struct core_ue_cell *ue_cell = draft->old ? draft->old->ue_cells : NULL; ue_cell;
         ue_cell = ue_cell->next)
        freed++;
    if (!draft->old && core->ue_count == core->limits.ues)
        return core_refuse(CORE_LIMIT, draft->error, "the limit of %u UEs is reached", core->limits.ues);
    if (core->ue_cell_count - freed + draft->count > core->limits.ue_cells)
        return core_refuse(CORE_LIMIT, draft->error, "the limit of %u serving cells is reached",
                           core->limits.ue_cells);
    return core_check_room(core, draft->error) ? CORE_OK : CORE_LIMIT;
}

static enum core_status take_setup(struct core_draft *draft, const struct core_ue_setup *setup)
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
        status = take_serving(draft, &setup->cells[i]);
    if (status == CORE_OK && !core_copy_bytes(setup->origin, &draft->origin, draft->error))
        return CORE_LIMIT;
    return status;
}

static void keep_setup(struct core_draft *draft)
{
    draft->cjt_trp_selection = draft->kept->cjt_trp_selection;
    for (struct core_ue_cell *ue_cell = draft->kept->ue_cells; ue_cell; ue_cell = ue_cell->next)
        draft->cells[draft->count++] =
            (struct core_draft_cell){.cell = ue_cell->cell,
                                     .ue_cell = ue_cell,
                                     .bwps = core_ue_cell_bwps(draft->core, ue_cell),
                                     .index = ue_cell->index};
}

static enum core_status settle_times(struct core_draft *draft)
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
        status = take_setup(draft, draft->change->setup);
    else
        keep_setup(draft);
    if (status == CORE_OK)
        status = check_limits(draft);
    return status == CORE_OK ? settle_times(draft) : status;
}
