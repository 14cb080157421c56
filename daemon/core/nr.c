#include "core/nr.h"

#include <assert.h>

#include "core/commit.h"
#include "core/config/nr.h"
#include "core/model/clock.h"
#include "core/model/ue_cell.h"
#include "core/query/status.h"
#include "core/report/apply.h"
#include "core/report/decode.h"
#include "core/report/due.h"
#include "core/ue_state/events.h"
#include "timing/due/disabled.h"
#include "timing/reports/report_slots.h"

enum {
    MOST_LOG_RECORDS = 1024
};

static struct core_bytes uper_of(const struct rrc_config *config)
{
    struct rrc_input uper = config ? rrc_config_uper(config) : (struct rrc_input){0};
    return (struct core_bytes){uper.bytes, uper.size};
}

static void describe(const struct core_ue_cell *ue_cell, struct core_serving_status *status)
{
    const struct ue_state *state = ue_cell->ue->state;
    const struct rrc_config *confirmed = ue_state_owner(state, ue_cell->serving_cell, false);
    status->uper = uper_of(confirmed);
    status->meas = confirmed ? rrc_config_meas(confirmed) : NULL;
    status->pending = core_is_pending(ue_cell);
    if (status->pending)
        status->pending_uper = uper_of(ue_state_owner(state, ue_cell->serving_cell, true));
}

static struct core_bytes csi_state_of(const struct core_ue *ue, bool *pending)
{
    const struct csi_state_reader *reader = ue_state_reader(ue->state);
    *pending = nr_is_pending(reader);
    return (struct core_bytes){reader->header, reader->header->size};
}

static unsigned keys_of(const struct core_ue *ue, struct nr_key *keys)
{
    return nr_keys(ue_state_reader(ue->state), keys, CORE_MAX_KEYS);
}

static unsigned published_keys(const struct core *core, struct core_bytes csi_state, struct nr_key *keys)
{
    struct csi_state_reader reader;
    bool opened = csi_state_open(&reader, csi_state.data, csi_state.size, &core->env.cells);
    assert(opened);
    return nr_keys(&reader, keys, CORE_MAX_KEYS);
}

static bool prune_log(const struct core_ue_cell *ue_cell, int64_t slot)
{
    return ue_state_prune_log(ue_cell->ue->state, ue_cell->serving_cell, slot);
}

static void reset_after_time_jump(struct core_ue *ue)
{
    ue_state_reset_after_time_jump(ue->state);
}

static bool extend_cpu_patterns(const struct core_ue_cell *ue_cell, int64_t slot)
{
    return ue_state_extend_cpu_patterns(ue_cell->ue->state, ue_cell->serving_cell, slot);
}

static int find_disabled_report(const struct core_ue_cell *ue_cell, int64_t slot, const char **cause)
{
    const struct ue_state *state = ue_cell->ue->state;
    int id = nr_disabled_report_in(ue_state_reader(state), ue_cell->serving_cell, slot);
    if (id >= 0)
        *cause = ue_state_disabled_cause(state, (unsigned)id);
    return id;
}

static bool is_dci(const struct nr_commit *commit)
{
    return commit->kind == NR_COMMIT_DCI || commit->kind == NR_COMMIT_SP_DCI;
}

static unsigned pdcch_cell_of(const struct core_ue_cell *ue_cell)
{
    struct ue_state_setup setup = ue_state_setup_of(ue_cell->ue->state);
    for (unsigned i = 0; i < setup.cell_count; i++)
        if (setup.cells[i].cell == ue_cell->serving_cell)
            return setup.cells[i].pdcch_cell;
    return ue_cell->serving_cell;
}

static enum core_status resolve_target(struct core *core, const struct core_ue_cell *ue_cell,
                                       const struct core_commit *given, struct nr_commit *commit,
                                       struct error *error)
{

    const struct core_ue_cell *target =
        given->has_target ? core_ue_cell_on(ue_cell->ue, given->target.cell, error) : ue_cell;
    if (!target)
        return CORE_NOT_FOUND;
    if (is_dci(commit)) {
        commit->cell = target->serving_cell;
        if (pdcch_cell_of(target) != ue_cell->serving_cell)
            return core_refuse(CORE_INVALID, error, "UE %" PRIu64 ": cell %u does not schedule its cell %u",
                               given->ue, ue_cell->cell->id, target->cell->id);
    } else if (commit->kind == NR_COMMIT_RESTATE) {
        commit->restate.cell = target->serving_cell;
        commit->restate.slot = commit->slot;
        if (given->has_target &&
            !core_anchor(core, target->cell, given->target, &commit->restate.slot, error))
            return CORE_INVALID;
    } else if (commit->kind == NR_COMMIT_BWP && commit->bwp.dl < NR_BWP_IDS &&
               !core_ue_cell_bwps(core, ue_cell)[commit->bwp.dl].size) {
        return core_refuse(CORE_INVALID, error, "UE %" PRIu64 ": cell %u has no DL BWP %u", given->ue,
                           ue_cell->cell->id, commit->bwp.dl);
    }
    return CORE_OK;
}

/* A UE's log has the capacity that its configuration makes likely. A commit is never lost for want of more.
 * First the slots that have passed are pruned, since their expectations exist already. Then the log grows
 * into the core's reserve, until the UE is next configured. */
static struct nr_effect apply_commit(const struct core *core, const struct core_ue_cell *ue_cell,
                                     const struct nr_commit *commit, bool *pruned, struct error *error)
{
    struct ue_state *state = ue_cell->ue->state;
    const struct core_cell *cell = ue_cell->cell;
    *pruned = cell->started && ue_state_prune_log(state, ue_cell->serving_cell, core_oldest_slot(core, cell));
    struct nr_effect effect = ue_state_commit(state, commit, error);
    if (effect.ruling == NR_RULING_NO_ROOM && cell->started &&
        ue_state_prune_log(state, ue_cell->serving_cell,
                           MIN(cell->now, commit->slot) - core->settings.hold_slots)) {
        *pruned = true;
        effect = ue_state_commit(state, commit, error);
    }
    while (effect.ruling == NR_RULING_NO_ROOM && ue_state_grow(state, MOST_LOG_RECORDS))
        effect = ue_state_commit(state, commit, error);
    return effect;
}

const struct core_technology core_nr_technology = {
    .name = "NR",
    .id = SHM_NR,
    .default_mcs_table = ADAPT_TABLE_QAM64,
    .has_aggregation = true,
    .has_signals = true,
    .has_precoders = true,
    .configure = core_draft_nr,
    .describe = describe,
    .csi_state = csi_state_of,
    .keys = keys_of,
    .published_keys = published_keys,
    .prune_log = prune_log,
    .reset_after_time_jump = reset_after_time_jump,
    .visit_occasions = core_nr_visit_occasions,
    .decode = core_nr_decode,
    .apply = core_nr_apply,
    .commit = apply_commit,
    .enter_slot = extend_cpu_patterns,
    .find_disabled_report = find_disabled_report,
    .resolve_target = resolve_target,
    .mark_committed_slots = core_mark_committed_slots,
};
