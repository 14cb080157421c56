#include "core/ue_state/events.h"

#include "core/ue_state/body.h"
#include "timing/commits/apply.h"
#include "timing/commits/prune_log.h"
#include "timing/cpu/cpu_occupancy.h"

static void release_gone(struct ue_state *ue)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    for (unsigned i = 0; i < ue->version_count; i++) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, i);
        void *owner = ue->versions[i].owner;
        if (config->stage != NR_CONFIG_GONE)
            continue;
        ue->versions[i] = (struct ue_state_version){0};
        ue_state_release(ue->env, owner);
    }
}

/* When one count is full all are halved, so that old requests weigh less. */
static void count_use(struct ue_state *ue, unsigned cell, unsigned state)
{
    uint8_t *uses = ue_state_uses(ue, cell);
    if (!uses)
        return;
    if (uses[state] == UINT8_MAX)
        for (unsigned i = 0; i < NR_MAX_TRIGGER_STATES; i++)
            uses[i] /= 2;
    uses[state]++;
}

static void explain(const struct nr_commit *commit, const struct nr_effect *effect, struct error *error)
{
    static const char *const kinds[] = {
        [NR_COMMIT_DCI] = "DCI",
        [NR_COMMIT_SP_DCI] = "SP-CSI DCI",
        [NR_COMMIT_MAC_CE] = "MAC CE",
        [NR_COMMIT_BWP] = "BWP switch",
        [NR_COMMIT_CELL] = "cell activation",
        [NR_COMMIT_CONFIRM] = "confirmation",
        [NR_COMMIT_ABORT] = "abort",
        [NR_COMMIT_SILENCE] = "silence",
        [NR_COMMIT_RESTATE] = "restatement",
    };
    const char *kind = commit->kind <= NR_COMMIT_RESTATE ? kinds[commit->kind] : "commit of unknown kind";
    nr_effect_explain(effect, error);
    if (commit->kind == NR_COMMIT_DCI || commit->kind == NR_COMMIT_SP_DCI)
        error_prefix(error, "%s with CSI request %u", kind, commit->dci.csi_request);
    else if (commit->kind == NR_COMMIT_MAC_CE)
        error_prefix(error, "%s of LCID %u and %u octets", kind, commit->mac_ce.lcid, commit->mac_ce.length);
    else
        error_prefix(error, "%s", kind);
    error_prefix(error, "serving cell %u", commit->cell);
}

struct nr_effect ue_state_commit(struct ue_state *ue, const struct nr_commit *commit, struct error *error)
{
    struct nr_effect effect = csi_state_apply(ue_state_own_csi_state(ue), ue->capacity, &ue->reader, commit);
    if (effect.changed)
        ue->extension_due = nr_cpu_patterns_extension_due(&ue->reader);
    if (effect.ruling != NR_RULING_OK && error)
        explain(commit, &effect, error);
    if (commit->kind == NR_COMMIT_ABORT)
        release_gone(ue);
    if (commit->kind == NR_COMMIT_DCI && effect.state < NR_MAX_TRIGGER_STATES)
        count_use(ue, effect.cell, effect.state);
    return effect;
}

bool ue_state_prune_log(struct ue_state *ue, unsigned cell, int64_t slot)
{
    bool changed = csi_state_prune_log(ue_state_own_csi_state(ue), &ue->reader, cell, slot);
    if (changed)
        release_gone(ue);
    return changed;
}

bool ue_state_extend_cpu_patterns(struct ue_state *ue, unsigned cell, int64_t slot)
{
    if (ue->extension_due == INT64_MAX ||
        !nr_cpu_patterns_extend(ue_state_own_csi_state(ue), &ue->reader,
                                nr_tick(nr_carrier(&ue->reader, cell)->clock, slot, 0)))
        return false;
    ue_state_reopen(ue);
    return true;
}

void ue_state_reset_after_time_jump(struct ue_state *ue)
{
    csi_state_reset_after_time_jump(ue_state_own_csi_state(ue), &ue->reader);
    ue_state_reopen(ue);
    release_gone(ue);
}
