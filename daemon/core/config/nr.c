#include "core/config/nr.h"

#include "core/config/draft.h"
#include "core/config/phy.h"
#include "core/publish/pmi.h"
#include "core/publish/signal_registry.h"
#include "core/ue_state/configure.h"
#include "core/ue_state/warnings.h"
#include "nr/rs/conflict.h"

/* The configurations that one RRC message brings, beside draft->cells. */
struct stage {
    struct core_draft *draft;
    bool pending;
    struct stage_cell {
        const struct rrc_config *config; /* that the cell will have; NULL for none */
        struct rrc_config
            *made; /* `config` if it was compiled here, until the UE state takes the reference */
        const struct core_configuration *asked;
        bool changes;
    } cells[NR_SERVING_CELLS];
};

static enum core_status make_ue_state(struct core_draft *draft)
{
    const struct core_ue_setup *setup = draft->change->setup;
    if (draft->changed && !(draft->state = ue_state_copy(draft->changed->state, draft->error)))
        return CORE_LIMIT;
    if (!setup)
        return CORE_OK;
    if (setup->pucch_count > UINT8_MAX)
        return core_refuse(CORE_LIMIT, draft->error, "it has %zu PUCCH resources, and may have %d",
                           setup->pucch_count, UINT8_MAX);
    struct ue_state_cell cells[NR_SERVING_CELLS];
    for (unsigned i = 0; i < draft->count; i++) {
        const struct core_draft_cell *cell = &draft->cells[i];
        cells[i] = setup->cells[i].state;
        cells[i].timing = (uint16_t)cell->cell->index;
        cells[i].four_bwps =
            cell->bwps[1].size && cell->bwps[2].size && cell->bwps[3].size && cell->bwps[4].size;
        if (!cell->ue_cell && (cells[i].dl_bwp >= NR_BWP_IDS || cell->bwps[cells[i].dl_bwp].size == 0))
            return core_refuse(CORE_INVALID, draft->error, "cell %u has no DL BWP %u to start on",
                               cell->cell->id, cells[i].dl_bwp);
    }
    struct ue_state_setup wanted = {
        .caps = setup->caps,
        .cells = cells,
        .pucchs = setup->pucchs,
        .cell_count = (uint8_t)draft->count,
        .pucch_count = (uint8_t)setup->pucch_count,
        .timing_advance_us = setup->timing_advance_us,
        .from_slot = draft->cells[0].from,
    };
    if (draft->changed)
        return ue_state_set_up(draft->state, &wanted, draft->error) ? CORE_OK : CORE_INVALID;
    draft->state = ue_state_new(&draft->core->env, &wanted, draft->error);
    return draft->state ? CORE_OK : CORE_INVALID;
}

static enum core_status stage_request(struct stage *stage, const struct core_configuration *asked)
{
    struct core_draft *draft = stage->draft;
    const struct core_draft_cell *cell = core_draft_cell_at(draft, asked->serving_cell);
    if (!cell)
        return core_refuse(CORE_NOT_FOUND, draft->error, "it has no serving cell of index %u to configure",
                           asked->serving_cell);
    struct stage_cell *staged = &stage->cells[cell - draft->cells];
    if (staged->asked)
        return core_refuse(CORE_INVALID, draft->error, "serving cell %u is configured twice",
                           asked->serving_cell);
    staged->asked = asked;
    staged->changes = true;
    if (asked->base == CORE_BASE_NOTHING) {
        staged->config = NULL;
    } else if (asked->base == CORE_BASE_COPY) {
        const struct core_ue_cell *source =
            core_find_ue_cell(draft->core, asked->copy_ue, cell->cell->id, draft->error);
        staged->config = source ? ue_state_owner(source->ue->state, source->serving_cell, false) : NULL;
        if (source && !staged->config)
            error_set(draft->error, "UE %" PRIu64 " has no configuration", asked->copy_ue);
        if (!staged->config) {
            error_prefix(draft->error, "nothing to copy");
            return CORE_NOT_FOUND;
        }
    }
    return CORE_OK;
}

/* A report about another carrier is compiled from that cell's resources, and must follow them. */
static void mark_dependents(struct stage *stage)
{
    const struct core_draft *draft = stage->draft;
    uint32_t steady = 0;
    for (unsigned i = 0; i < draft->count; i++) {
        struct stage_cell *staged = &stage->cells[i];
        staged->changes |= staged->config && draft->cells[i].outdated && !stage->pending;
        steady |= (uint32_t)!staged->changes << draft->cells[i].serving_cell;
    }
    for (unsigned i = 0; i < draft->count; i++) {
        struct stage_cell *staged = &stage->cells[i];
        staged->changes |= staged->config && (rrc_config_meas(staged->config)->shared->carriers & ~steady);
    }
}

static bool compile_cell(struct stage *stage, unsigned index, bool resources_only)
{
    const struct core_draft *draft = stage->draft;
    const struct core_draft_cell *cell = &draft->cells[index];
    struct stage_cell *staged = &stage->cells[index];
    bool has_delta = staged->asked && staged->asked->rrc.bytes && !staged->made;
    if (!staged->changes || !(has_delta || staged->config))
        return true;

    struct rrc_other_cell others[NR_SERVING_CELLS];
    struct rrc_context context = {.cell = cell->serving_cell,
                                  .mu = (uint8_t)cell->cell->mu,
                                  .others = others,
                                  .cjt_trp_selection = draft->cjt_trp_selection,
                                  .resources_only = resources_only,
                                  .disable_faulty_reports = draft->change->disable_faulty_reports};
    memcpy(context.bwps, cell->bwps, sizeof context.bwps);
    for (unsigned i = 0; i < draft->count; i++)
        if (i != index)
            others[context.other_count++] =
                (struct rrc_other_cell){draft->cells[i].serving_cell, stage->cells[i].config};

    struct rrc_config *made =
        has_delta ? rrc_config_make(draft->core->pool, staged->config, staged->asked->rrc, &context,
                                    draft->warnings, draft->error)
                  : rrc_config_recompile(staged->config, &context, resources_only ? NULL : draft->warnings,
                                         draft->error);
    if (!made)
        return draft->count > 1 ? refuse_in(draft->error, "serving cell %u", cell->serving_cell) : false;
    rrc_config_unref(staged->made);
    staged->config = staged->made = made;
    return true;
}

/* Two cells may report about each other, so with several, all resources are compiled before any report. */
static bool compile(struct stage *stage)
{
    unsigned count = stage->draft->count;
    for (unsigned i = 0; i < count && count > 1; i++)
        if (!compile_cell(stage, i, true))
            return false;
    for (unsigned i = 0; i < count; i++)
        if (!compile_cell(stage, i, false))
            return false;
    return true;
}

static bool prepare_for(struct core_draft *draft, struct core_draft_cell *cell,
                        const struct rrc_config *config)
{
    const struct nr_meas *meas = rrc_config_meas(config);
    for (unsigned i = 0; i < draft->count; i++) {
        struct core_draft_cell *measured = &draft->cells[i];
        if (!core_reserve_pmis(draft->core, measured->ue_cell ? &measured->ue_cell->pmis : &measured->pmis,
                               measured->serving_cell, config))
            return refuse(draft->error, "there is not enough memory");
        /* Any of the UE's cells may come to carry a report, but only its own is sure to. */
        if (measured->cell->phy)
            core_bind_phy(draft->core, measured->cell, meas, measured == cell ? draft->warnings : NULL);
    }
    if (draft->warnings) {
        nr_rs_warn(meas, &(struct nr_rs_cell){cell->cell->setup.timing, cell->cell->setup.ssb},
                   draft->warnings);
        core_warn_of_signals(draft->core, cell->cell, cell->ue_cell, meas, draft->warnings);
    }
    return true;
}

static enum core_status hand_over(struct stage *stage, unsigned index)
{
    struct core_draft *draft = stage->draft;
    struct core_draft_cell *cell = &draft->cells[index];
    struct stage_cell *staged = &stage->cells[index];
    if (!staged->changes)
        return CORE_OK;
    if (staged->made && !prepare_for(draft, cell, staged->made))
        return CORE_LIMIT;
    struct ue_state_config config = {cell->serving_cell, staged->made ? rrc_config_meas(staged->made) : NULL,
                                     staged->made, cell->from, stage->pending};
    if (!ue_state_configure(draft->state, &config, draft->warnings, draft->error))
        return CORE_INVALID;
    staged->made = NULL;
    return CORE_OK;
}

static enum core_status run_stage(struct stage *stage)
{
    struct core_draft *draft = stage->draft;
    enum core_status status = CORE_OK;
    for (size_t i = 0; i < draft->change->configuration_count && status == CORE_OK; i++)
        if (draft->change->configurations[i].pending == stage->pending)
            status = stage_request(stage, &draft->change->configurations[i]);
    if (status != CORE_OK)
        return status;
    mark_dependents(stage);
    for (unsigned i = 0; i < draft->count; i++)
        if (stage->cells[i].changes && draft->cells[i].ue_cell && core_is_pending(draft->cells[i].ue_cell))
            return core_refuse(CORE_CONFLICT, draft->error,
                               "serving cell %u has a pending configuration: confirm or abort it first",
                               draft->cells[i].serving_cell);
    if (!compile(stage))
        return CORE_INVALID;
    for (unsigned i = 0; i < draft->count && status == CORE_OK; i++)
        status = hand_over(stage, i);
    return status;
}

static enum core_status configure(struct core_draft *draft, bool pending)
{
    struct stage stage;
    stage.draft = draft;
    stage.pending = pending;
    for (unsigned i = 0; i < draft->count; i++)
        stage.cells[i] =
            (struct stage_cell){.config = ue_state_owner(draft->state, draft->cells[i].serving_cell, false)};
    enum core_status status = run_stage(&stage);
    for (unsigned i = 0; i < draft->count; i++)
        rrc_config_unref(stage.cells[i].made);
    return status;
}

enum core_status core_draft_nr(struct core_draft *draft)
{
    enum core_status status = make_ue_state(draft);
    if (status == CORE_OK)
        status = configure(draft, false);
    if (status == CORE_OK)
        status = configure(draft, true);
    for (size_t i = 0; i < draft->change->saved_count && status == CORE_OK; i++)
        if (!ue_state_restore(draft->state, &draft->change->saved[i], draft->error))
            status = CORE_INVALID;
    if (status == CORE_OK)
        ue_state_warn_of_cpus(draft->state, draft->warnings);
    return status;
}
