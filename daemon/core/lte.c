#include "core/lte.h"

#include "core/config/lte.h"
#include "core/model/lte_state.h"
#include "core/model/ue_cell.h"
#include "core/query/status.h"
#include "core/report/lte.h"

static struct core_bytes lte_uper_of(const struct rrc_lte *config)
{
    return (struct core_bytes){config->uper_size ? config->uper : NULL, config->uper_size};
}

static void describe(const struct core_ue_cell *ue_cell, struct core_serving_status *status)
{
    const struct core_ue *ue = ue_cell->ue;
    status->pending = ue->pending;
    status->uper = lte_uper_of(core_lte_confirmed(ue->lte));
    if (ue->pending)
        status->pending_uper = lte_uper_of(&ue->lte->next);
}

static struct core_bytes csi_state_of(const struct core_ue *ue, bool *pending)
{
    *pending = ue->lte->csi_state.pending;
    return (struct core_bytes){&ue->lte->csi_state, sizeof ue->lte->csi_state};
}

static unsigned lte_schedule_keys(const struct lte_schedule *schedule, uint16_t cell, struct nr_key *keys)
{
    struct lte_key found[LTE_MAX_KEYS];
    unsigned count = lte_keys(schedule, found);
    for (unsigned i = 0; i < count; i++)
        keys[i] = (struct nr_key){cell, found[i].period, found[i].offset};
    return count;
}

static unsigned keys_on(const struct core_cell *cell, const struct shm_lte *lte, struct nr_key *keys)
{
    unsigned count = lte_schedule_keys(&lte->current.schedule, (uint16_t)cell->index, keys);
    return count + lte_schedule_keys(&lte->next.schedule, (uint16_t)cell->index, keys + count);
}

static unsigned keys_of(const struct core_ue *ue, struct nr_key *keys)
{
    return keys_on(SLIST_FIRST(&ue->ue_cells)->cell, &ue->lte->csi_state, keys);
}

static unsigned published_keys(const struct core *core, struct core_bytes csi_state, struct nr_key *keys)
{
    const struct shm_lte *lte = csi_state.data;
    return keys_on(core_find_cell(core, lte->cell_id, NULL), lte, keys);
}

static bool prune_log(const struct core_ue_cell *ue_cell, int64_t slot)
{
    return core_lte_promote(ue_cell->ue->lte, slot);
}

static void reset_after_time_jump(struct core_ue *ue)
{
    struct core_lte *lte = ue->lte;
    core_lte_promote(lte, NR_SLOT_MAX);
    if (lte->csi_state.pending)
        lte->csi_state.next_from = NR_SLOT_MIN;
    lte->csi_state.current.state.doubtful = lte->csi_state.current.schedule.ri_period > 0;
}

static struct nr_effect apply_commit(const struct core *core, const struct core_ue_cell *ue_cell,
                                     const struct nr_commit *commit, bool *pruned, struct error *error)
{
    (void)core;
    *pruned = false;
    struct core_lte *lte = ue_cell->ue->lte;
    struct nr_effect effect = {
        .ruling = NR_RULING_OK, .changed = true, .cell = commit->cell, .slot = commit->slot};
    if (commit->kind != NR_COMMIT_CONFIRM && commit->kind != NR_COMMIT_ABORT) {
        error_set(error, "an LTE UE takes no commits but those that confirm or abort a configuration");
        return (struct nr_effect){.ruling = NR_RULING_BAD_VALUE};
    }
    if (!lte->csi_state.pending) {
        error_set(error, "%s", nr_ruling_text(NR_RULING_NOT_PENDING));
        return (struct nr_effect){.ruling = NR_RULING_NOT_PENDING};
    }
    lte->csi_state.pending = false;
    lte->csi_state.next_from = commit->slot;
    if (commit->kind == NR_COMMIT_ABORT)
        core_lte_drop_next(lte);
    return effect;
}

const struct core_technology core_lte_technology = {
    .name = "LTE",
    .id = SHM_LTE,
    .default_mcs_table = ADAPT_TABLE_LTE,
    .reports_in_order = true,
    .configure = core_draft_lte,
    .describe = describe,
    .csi_state = csi_state_of,
    .keys = keys_of,
    .published_keys = published_keys,
    .prune_log = prune_log,
    .reset_after_time_jump = reset_after_time_jump,
    .visit_occasions = core_lte_visit_occasions,
    .decode = core_lte_decode,
    .apply = core_lte_apply,
    .commit = apply_commit,
    .current_bits = core_lte_bits,
    .lose = core_lte_lose,
};
