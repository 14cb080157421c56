/* The memory of a UE state: a head that stays where it is, and a body that each change of size replaces.
 * Private to this folder. */
#ifndef CORE_UE_STATE_BODY_H
#define CORE_UE_STATE_BODY_H

#include "core/ue_state/setup.h"
#include "timing/state/active.h"

/* The compiled configuration behind one struct csi_state_config. Both members are NULL once that has ended.
 */
struct ue_state_version {
    const struct nr_meas *meas; /* also NULL where the CSI-MeasConfig is released */
    void *owner;
};

/* Its body has, in the order of their use in a slot: the versions, the CSI state with space for its log, the
 * setup with its cells ascending, and how often each trigger state was requested. */
struct ue_state {
    const struct ue_state_env *env;
    struct ue_state_version *versions; /* the start of the body; NULL while the UE is being made */
    uint32_t capacity;                 /* of the CSI state */
    uint16_t version_count;
    bool counts_uses;      /* some configuration needs subselection */
    bool in_reserve;       /* the body lies in ue_state_env.reserve, and not in an allocation of its own */
    int64_t extension_due; /* as nr_cpu_patterns_extension_due() */
    struct csi_state_reader reader; /* of the CSI state: see ue_state_reopen() */
};

static inline struct csi_state *ue_state_own_csi_state(const struct ue_state *ue)
{
    return (struct csi_state *)(ue->versions + ue->version_count);
}

/* The contents of a new body. */
struct ue_state_body {
    const struct ue_state_setup *setup;
    const struct ue_state_version *versions;
    const struct csi_state *csi_state;
    uint32_t capacity;
    unsigned version_count;
    bool counts_uses;
};

static inline void ue_state_release(const struct ue_state_env *env, void *owner)
{
    if (owner && env->release)
        env->release(env->context, owner);
}

#endif
