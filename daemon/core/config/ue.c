#include <stdlib.h>

#include "core/config/change.h"

static void install_ue_cell(struct core_draft *draft, struct core_ue *ue, struct core_draft_cell *cell)
{
    if (!cell->ue_cell) {
        cell->ue_cell = core_make_ue_cell(draft->core, ue, cell->cell, &cell->adapt);
        cell->ue_cell->index = cell->index;
        cell->ue_cell->pmis = cell->pmis;
        cell->pmis = (struct core_pmis){0};
        if (draft->change->restored)
            cell->ue_cell->rnti_from = NR_SLOT_MIN; /* it is the RNTI's last owner itself */
    } else {
        adapt_configure(&cell->ue_cell->adapt, &cell->adapt);
    }
    cell->ue_cell->own_bwps = cell->own_bwps;
    if (cell->own_bwps)
        memcpy(draft->core->own_bwps[cell->ue_cell->position], cell->bwps, sizeof *draft->core->own_bwps);
}

/* Leaves the UE with exactly the drafted links, in their order. */
static void install_ue_cells(struct core_draft *draft, struct core_ue *ue)
{
    for (struct core_ue_cell *ue_cell = ue->ue_cells, *next; ue_cell; ue_cell = next) {
        next = ue_cell->next;
        if (!core_draft_cell_at(draft, ue_cell->index))
            core_drop_ue_cell(draft->core, ue_cell);
    }
    core_set_rnti(draft->core, ue, (uint16_t)draft->change->setup->rnti);
    for (unsigned i = 0; i < draft->count; i++)
        install_ue_cell(draft, ue, &draft->cells[i]);
    for (unsigned i = 0; i < draft->count; i++)
        draft->cells[i].ue_cell->next = i + 1 < draft->count ? draft->cells[i + 1].ue_cell : NULL;
    ue->ue_cells = draft->cells[0].ue_cell;
}

/* Afterwards the draft holds what the UE had, to be freed with it. */
static void install(struct core_draft *draft)
{
    struct core *core = draft->core;
    const struct core_ue_setup *setup = draft->change->setup;
    if (draft->old && !draft->kept)
        core_drop_ue(core, draft->old);
    struct core_ue *ue =
        draft->kept ? draft->kept : core_make_ue(core, draft->change->id, (uint16_t)setup->rnti);
    struct core_ue before = *ue;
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
        core_watch_ue_cell(core, cell->ue_cell, cell->from, draft->kept ? CORE_CHANGED : CORE_ADDED);
    }
    /* A restored UE's past occasions went to the daemon that had it then. */
    if (draft->change->has_from)
        core_expect_again(core, ue, draft->cells[0].cell, draft->cells[0].from);
}

static enum core_status prepare(struct core_draft *draft)
{
    const struct core_ue_change *change = draft->change;
    draft->old = core_find_ue(draft->core, change->id, NULL);
    draft->kept = change->mode == CORE_CHANGE ? draft->old : NULL;
    if (change->mode == CORE_CHANGE && !draft->old)
        return core_refuse(CORE_NOT_FOUND, draft->error, "there is no such UE");
    if (change->mode == CORE_ADD && draft->old)
        return core_refuse(CORE_EXISTS, draft->error, "a UE with this id exists");
    if (!draft->kept && !change->setup)
        return core_refuse(CORE_INVALID, draft->error, "a new UE needs its RNTI and serving cells");
    enum core_status status = core_draft_cells(draft);
    if (status != CORE_OK)
        return status;
    return draft->cells[0].cell->setup.technology == SHM_LTE ? core_draft_lte(draft) : core_draft_nr(draft);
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

static struct core_bytes uper_of(const struct rrc_config *config)
{
    struct rrc_input uper = config ? rrc_config_uper(config) : (struct rrc_input){0};
    return (struct core_bytes){uper.bytes, uper.size};
}

static struct core_bytes lte_uper_of(const struct rrc_lte *config)
{
    return (struct core_bytes){config->uper_size ? config->uper : NULL, config->uper_size};
}

static void describe_configuration(const struct core_ue_cell *ue_cell, struct core_serving_status *status)
{
    const struct core_ue *ue = ue_cell->ue;
    if (ue->lte) {
        status->pending = ue->pending;
        status->uper = lte_uper_of(core_lte_confirmed(ue->lte));
        if (ue->pending)
            status->pending_uper = lte_uper_of(&ue->lte->next);
        return;
    }
    const struct rrc_config *confirmed = ue_state_owner(ue->state, ue_cell->index, false);
    status->uper = uper_of(confirmed);
    status->meas = confirmed ? rrc_config_meas(confirmed) : NULL;
    status->pending = core_is_pending(ue_cell);
    if (status->pending)
        status->pending_uper = uper_of(ue_state_owner(ue->state, ue_cell->index, true));
}

enum core_status core_ue_status(const struct core *core, uint64_t ue_id, struct core_ue_status *status,
                                struct error *error)
{
    const struct core_ue *ue = core_find_ue(core, ue_id, error);
    if (!ue)
        return CORE_NOT_FOUND;
    status->id = ue->id;
    status->generation = ue->generation;
    status->rnti = ue->rnti;
    status->origin = (struct core_bytes){ue->origin, ue->origin_size};
    status->state = ue->state;
    status->cell_count = 0;
    for (const struct core_ue_cell *ue_cell = ue->ue_cells; ue_cell; ue_cell = ue_cell->next) {
        struct core_serving_status *serving = &status->cells[status->cell_count++];
        *serving = (struct core_serving_status){
            .cell_id = ue_cell->cell->id,
            .index = ue_cell->index,
            .now = ue_cell->cell->now,
            .ue_cell = ue_cell->position,
            .adapt = &ue_cell->adapt,
            .decision = &ue_cell->shm->decision,
            .details = core_details(core, ue_cell),
        };
        describe_configuration(ue_cell, serving);
    }
    return CORE_OK;
}

bool core_next_ue(const struct core *core, uint32_t *cursor, uint64_t *ue_id)
{
    while (*cursor < core->shm.ues_used) {
        const struct core_ue *ue = &core->ues[(*cursor)++];
        if (ue->ue_cells) {
            *ue_id = ue->id;
            return true;
        }
    }
    return false;
}
