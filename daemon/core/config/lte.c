#include "core/config/lte.h"

#include <stdlib.h>

#include "core/config/draft.h"

static enum core_status read_configuration(struct core_draft *draft, const struct core_configuration *asked,
                                           struct rrc_lte *config)
{
    if (asked->serving_cell != draft->cells[0].serving_cell)
        return core_refuse(CORE_NOT_FOUND, draft->error, "it has no serving cell of index %u to configure",
                           asked->serving_cell);
    /* A CQI-ReportPeriodic is always whole, so a base counts only without one. */
    struct rrc_octets octets = {asked->rrc.bytes, asked->rrc.size};
    if (asked->rrc.bytes)
        return (asked->rrc.form == RRC_FORM_UPER ? rrc_lte_read_uper : rrc_lte_read)(
                   octets, config, draft->warnings, draft->error)
                   ? CORE_OK
                   : CORE_INVALID;
    if (asked->base == CORE_BASE_NOTHING)
        *config = (struct rrc_lte){0};
    if (asked->base != CORE_BASE_COPY)
        return CORE_OK;
    const struct core_ue_cell *source =
        core_find_ue_cell(draft->core, asked->copy_ue, draft->cells[0].cell->id, draft->error);
    if (!source) {
        error_prefix(draft->error, "nothing to copy");
        return CORE_NOT_FOUND;
    }
    *config = *core_lte_confirmed(source->ue->lte);
    return CORE_OK;
}

/* Makes `config` the one that follows. */
static enum core_status stage(struct core_draft *draft, const struct rrc_lte *config, bool pending)
{
    struct core_lte *lte = draft->lte;
    struct shm_lte *csi_state = &lte->csi_state;
    if (csi_state->pending)
        return core_refuse(CORE_CONFLICT, draft->error,
                           "it has a pending configuration: confirm or abort it first");
    core_lte_promote(lte, NR_SLOT_MAX);
    if (!lte_compile(&config->config, &lte->context, &csi_state->next, draft->warnings, draft->error))
        return CORE_INVALID;
    if (memcmp(&csi_state->next.schedule, &csi_state->current.schedule, sizeof csi_state->next.schedule) == 0)
        csi_state->next.state = csi_state->current.state;
    /* A snapshot does not follow the RI, which the UE may have changed at any time. */
    csi_state->next.state.doubtful |= draft->change->restored && csi_state->next.schedule.ri_period > 0;
    lte->next = *config;
    csi_state->next_from = draft->cells[0].from;
    csi_state->pending = pending;
    if (csi_state->next_from == NR_SLOT_MIN)
        core_lte_promote(lte, NR_SLOT_MIN);
    return CORE_OK;
}

static enum core_status configure(struct core_draft *draft, bool pending, bool outdated)
{
    struct rrc_lte config = *core_lte_confirmed(draft->lte);
    unsigned asked = 0;
    for (size_t i = 0; i < draft->change->configuration_count; i++) {
        const struct core_configuration *configuration = &draft->change->configurations[i];
        if (configuration->pending != pending)
            continue;
        enum core_status status =
            asked++ ? core_refuse(CORE_INVALID, draft->error, "its cell is configured twice")
                    : read_configuration(draft, configuration, &config);
        if (status != CORE_OK)
            return status;
    }
    return asked || outdated ? stage(draft, &config, pending) : CORE_OK;
}

enum core_status core_draft_lte(struct core_draft *draft)
{
    struct core_lte *lte = draft->lte = calloc(1, sizeof *lte);
    if (!lte)
        return core_refuse(CORE_LIMIT, draft->error, "there is not enough memory");
    if (draft->changed)
        *lte = *draft->changed->lte;
    else
        lte->csi_state.next_from = INT64_MAX;
    const struct core_cell_setup *cell = &draft->cells[0].cell->setup;
    lte->csi_state.cell_id = cell->id;
    bool outdated = false;
    if (draft->change->setup) {
        const struct core_serving *serving = &draft->change->setup->cells[0];
        outdated = !draft->changed || serving->lte_tm != lte->context.tm ||
                   serving->lte_ports != lte->context.ports || serving->lte_layers != lte->context.layers ||
                   serving->lte_first_rank != lte->context.first_rank ||
                   serving->lte_without_pmi != lte->context.without_pmi;
        lte->context = (struct lte_context){.prbs = cell->lte_prbs,
                                            .tdd = cell->lte_tdd,
                                            .tdd_config = cell->lte_tdd_config,
                                            .ports = serving->lte_ports,
                                            .tm = serving->lte_tm,
                                            .layers = serving->lte_layers,
                                            .first_rank = serving->lte_first_rank,
                                            .without_pmi = serving->lte_without_pmi};
    }
    enum core_status status = configure(draft, false, outdated);
    return status == CORE_OK ? configure(draft, true, false) : status;
}
