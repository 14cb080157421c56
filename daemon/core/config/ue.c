#include "core/config/ue.h"

#include <stdlib.h>

#include "core/config/draft.h"
#include "core/config/ue_cell.h"
#include "core/model/rnti.h"
#include "core/publish/csi_state.h"
#include "core/publish/decision.h"
#include "core/publish/pending_change.h"
#include "core/publish/pmi.h"
#include "core/slot.h"

static void install_ue_cell(struct core_draft *draft, struct core_ue *ue, struct core_draft_cell *cell)
{
    if (!cell->ue_cell) {
        cell->ue_cell = core_make_ue_cell(draft->core, ue, cell->cell, &cell->adapt);
        cell->ue_cell->serving_cell = cell->serving_cell;
        cell->ue_cell->pmis = cell->pmis;
        cell->pmis = (struct core_pmis){0};
        if (draft->change->restored)
            cell->ue_cell->rnti_from = NR_SLOT_MIN; /* it is the RNTI's last owner itself */
    } else {
        adapt_configure(&cell->ue_cell->adapt, &cell->adapt);
    }
    cell->ue_cell->own_bwps = cell->own_bwps;
    if (cell->own_bwps)
        memcpy(draft->core->own_bwps[cell->ue_cell->index], cell->bwps, sizeof *draft->core->own_bwps);
}

/* Leaves the UE with exactly the drafted cells, in their order. */
static void install_ue_cells(struct core_draft *draft, struct core_ue *ue)
{
    for (struct core_ue_cell *ue_cell = SLIST_FIRST(&ue->ue_cells), *next; ue_cell; ue_cell = next) {
        next = SLIST_NEXT(ue_cell, in_ue);
        if (!core_draft_cell_at(draft, ue_cell->serving_cell))
            core_drop_ue_cell(draft->core, ue_cell);
    }
    core_set_rnti(draft->core, ue, (uint16_t)draft->change->setup->rnti);
    for (unsigned i = 0; i < draft->count; i++)
        install_ue_cell(draft, ue, &draft->cells[i]);
    SLIST_INIT(&ue->ue_cells);
    for (unsigned i = draft->count; i-- > 0;)
        SLIST_INSERT_HEAD(&ue->ue_cells, draft->cells[i].ue_cell, in_ue);
}

/* Afterwards the draft has what the UE had, to be freed with it. */
static void install(struct core_draft *draft)
{
    struct core *core = draft->core;
    const struct core_ue_setup *setup = draft->change->setup;
    if (draft->old && !draft->changed)
        core_drop_ue(core, draft->old);
    struct core_ue *ue =
        draft->changed ? draft->changed : core_make_ue(core, draft->change->id, (uint16_t)setup->rnti);
    struct core_ue before = *ue;
    ue->technology = draft->cells[0].cell->technology;
    ue->state = draft->state;
    ue->lte = draft->lte;
    draft->state = before.state;
    draft->lte = before.lte;
    if (setup) {
        ue->origin = draft->origin;
        ue->origin_size = (uint32_t)setup->origin.size;
        ue->cjt_trp_selection = setup->cjt_trp_selection;
        draft->origin = before.origin;
        install_ue_cells(draft, ue);
    }
    core_publish_csi_state(core, ue, NULL);
    for (unsigned i = 0; i < draft->count; i++) {
        const struct core_draft_cell *cell = &draft->cells[i];
        if (cell->outdated) {
            core_invalidate(core, cell->ue_cell, cell->from);
        } else if (setup) {
            core_draft_decision(core, cell->ue_cell);
            core_publish_decision(core, cell->ue_cell);
        }
        core_add_pending_change(core, cell->ue_cell, cell->from, draft->changed ? CORE_CHANGED : CORE_ADDED);
    }
    /* A restored UE's past occasions went to the daemon that had it then. */
    if (draft->change->has_from)
        core_revisit_slots(core, ue, draft->cells[0].cell, draft->cells[0].from);
    /* Drop the configurations that have ended, or a UE that is changed again and again would pile them up. */
    if (draft->changed)
        core_prune_log(core, SLIST_FIRST(&ue->ue_cells));
}

static enum core_status prepare(struct core_draft *draft)
{
    const struct core_ue_change *change = draft->change;
    draft->old = core_find_ue(draft->core, change->id, NULL);
    draft->changed = change->mode == CORE_CHANGE ? draft->old : NULL;
    if (change->mode == CORE_CHANGE && !draft->old)
        return core_refuse(CORE_NOT_FOUND, draft->error, "there is no such UE");
    if (change->mode == CORE_ADD && draft->old)
        return core_refuse(CORE_EXISTS, draft->error, "a UE with this id exists");
    if (!draft->changed && !change->setup)
        return core_refuse(CORE_INVALID, draft->error, "a new UE needs its RNTI and serving cells");
    enum core_status status = core_draft_cells(draft);
    if (status != CORE_OK)
        return status;
    return draft->cells[0].cell->technology->configure(draft);
}

enum core_status core_change_ue(struct core *core, const struct core_ue_change *change,
                                const struct warnings *warnings, struct error *error)
{
    struct core_draft draft = {.core = core, .change = change, .warnings = warnings, .error = error};
    core->changes++;
    enum core_status status = prepare(&draft);
    if (status == CORE_OK)
        install(&draft);
    else
        error_prefix(error, "UE %" PRIu64, change->id);
    ue_state_free(draft.state);
    free(draft.lte);
    free(draft.origin);
    for (unsigned i = 0; i < draft.count; i++)
        core_free_pmis(core, &draft.cells[i].pmis);
    return status;
}

enum core_status core_remove_ue(struct core *core, uint64_t ue_id, struct error *error)
{
    struct core_ue *ue = core_find_ue(core, ue_id, error);
    if (ue)
        core_drop_ue(core, ue);
    return ue ? CORE_OK : CORE_NOT_FOUND;
}
