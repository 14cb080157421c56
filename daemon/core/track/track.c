/* Events. None of them allocates. */
#include "core/track/ue.h"

#include "nr/timing/occasions/cpu_occupancy.h"

const struct nr_view *track_view(const struct track_ue *ue)
{
    return &ue->view;
}

const struct nr_facts *track_facts(const struct track_ue *ue)
{
    return track_own_facts(ue);
}

size_t track_facts_capacity(const struct track_ue *ue)
{
    return ue->capacity;
}

int track_newest(const struct nr_view *view, unsigned cell, bool pending)
{
    for (unsigned i = nr_records(view, NR_SECTION_CONFIGS); i-- > 0;) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, i);
        if (config->cell == cell && config->stage == (pending ? NR_CONFIG_PENDING : NR_CONFIG_CONFIRMED))
            return (int)i;
    }
    return -1;
}

void *track_owner(const struct track_ue *ue, unsigned cell, bool pending)
{
    const struct nr_view *view = track_view(ue);
    int position = track_newest(view, cell, pending);
    return position < 0 ? NULL : ue->versions[position].owner;
}

static void release_gone(struct track_ue *ue)
{
    const struct nr_view *view = track_view(ue);
    for (unsigned i = 0; i < ue->version_count; i++) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, i);
        void *owner = ue->versions[i].owner;
        if (config->stage != NR_CONFIG_GONE)
            continue;
        ue->versions[i] = (struct track_version){0};
        track_release(ue->env, owner);
    }
}

/* When one count is full all are halved, so that old habits fade. */
static void count_use(struct track_ue *ue, unsigned cell, unsigned state)
{
    uint8_t *uses = track_uses(ue, cell);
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

struct nr_effect track_commit(struct track_ue *ue, const struct nr_commit *commit, struct error *error)
{
    struct nr_effect effect = nr_facts_apply(track_own_facts(ue), ue->capacity, &ue->view, commit);
    if (effect.changed)
        ue->extension_due = nr_cpu_patterns_extension_due(&ue->view);
    if (effect.ruling != NR_RULING_OK && error)
        explain(commit, &effect, error);
    if (commit->kind == NR_COMMIT_ABORT)
        release_gone(ue);
    if (commit->kind == NR_COMMIT_DCI && effect.state < NR_MAX_TRIGGER_STATES)
        count_use(ue, effect.cell, effect.state);
    return effect;
}

bool track_forget(struct track_ue *ue, unsigned cell, int64_t slot)
{
    bool changed = nr_facts_forget(track_own_facts(ue), &ue->view, cell, slot);
    if (changed)
        release_gone(ue);
    return changed;
}

bool track_reach(struct track_ue *ue, unsigned cell, int64_t slot)
{
    if (ue->extension_due == INT64_MAX ||
        !nr_cpu_patterns_extend(track_own_facts(ue), &ue->view,
                                nr_tick(nr_carrier(&ue->view, cell)->clock, slot, 0)))
        return false;
    track_reopen(ue);
    return true;
}

void track_jump(struct track_ue *ue)
{
    nr_facts_settle(track_own_facts(ue), &ue->view);
    track_reopen(ue);
    release_gone(ue);
}
