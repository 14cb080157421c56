/* The tracker's own view of a UE. */
#ifndef CORE_UE_STATE_INTERNAL_H
#define CORE_UE_STATE_INTERNAL_H

#include "core/ue_state/ue_state.h"
#include "timing/state/active.h"

/* What stands behind one record of the facts' configs. Both are NULL once that is gone. */
struct ue_state_version {
    const struct nr_meas *meas; /* also NULL where the CSI-MeasConfig is released */
    void *owner;
};

/* Its body holds, in the order of their use in a slot: the versions, the facts with their room, the setup
 * with its cells ascending, and the counts of use. */
struct ue_state {
    const struct ue_state_env *env;
    struct ue_state_version *versions; /* the start of the body; NULL while the UE is being made */
    uint32_t capacity;                 /* of the facts */
    uint16_t version_count;
    bool counts_uses;      /* some configuration needs subselection */
    bool in_reserve;       /* the body lies in ue_state_env.reserve, and not in an allocation of its own */
    int64_t extension_due; /* as nr_cpu_patterns_extension_due() */
    struct csi_state_reader reader; /* of the facts: see ue_state_reopen() */
};

static inline struct csi_state *ue_state_own_csi_state(const struct ue_state *ue)
{
    return (struct csi_state *)(ue->versions + ue->version_count);
}

/* Brings the UE's view up to date. Call it after each change to the facts. */
void ue_state_reopen(struct ue_state *ue);

/* How often each trigger state of a cell was requested; NULL if that is not counted. */
uint8_t *ue_state_uses(const struct ue_state *ue, unsigned cell);

struct ue_state_body {
    const struct ue_state_setup *setup;
    const struct ue_state_version *versions;
    const struct csi_state *csi_state;
    uint32_t capacity;
    unsigned version_count;
    bool counts_uses;
};

/* Replaces the body with a copy of this one, which may point into it. Counts of use carry over, and no owner
 * is released. False if memory is short. */
bool ue_state_store(struct ue_state *ue, const struct ue_state_body *body);

static inline void ue_state_release(const struct ue_state_env *env, void *owner)
{
    if (owner && env->release)
        env->release(env->context, owner);
}

/* NULL if there is no such cell. */
const struct ue_state_cell *ue_state_find_cell(const struct ue_state_setup *setup, unsigned cell);

/* The position of a cell's newest confirmed configuration, or of its pending one; or -1. */
int ue_state_newest(const struct csi_state_reader *reader, unsigned cell, bool pending);

/* The TCI state that the activation of a set gave one of its resources; NR_NO_ID if that is not known.
 */
uint8_t ue_state_activated_tci(const struct csi_state_reader *reader, const struct nr_log_record *activation,
                               unsigned position);

#endif
