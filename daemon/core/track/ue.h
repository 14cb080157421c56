/* The tracker's own view of a UE. */
#ifndef CORE_TRACK_UE_H
#define CORE_TRACK_UE_H

#include "core/track/track.h"
#include "nr/timing/state.h"

/* What stands behind one record of the facts' configs. Both are NULL once that is gone. */
struct track_version {
    const struct nr_meas *meas; /* also NULL where the CSI-MeasConfig is released */
    void *owner;
};

/* Its body holds, in the order of their use in a slot: the versions, the facts with their room, the setup
 * with its cells ascending, and the counts of use. */
struct track_ue {
    const struct track_env *env;
    struct track_version *versions; /* the start of the body; NULL while the UE is being made */
    uint32_t capacity;              /* of the facts */
    uint16_t version_count;
    bool counts_uses;      /* some configuration needs subselection */
    bool in_reserve;       /* the body lies in track_env.reserve, and not in an allocation of its own */
    int64_t extension_due; /* as nr_cpu_patterns_extension_due() */
    struct nr_view view;   /* of the facts: see track_reopen() */
};

static inline struct nr_facts *track_own_facts(const struct track_ue *ue)
{
    return (struct nr_facts *)(ue->versions + ue->version_count);
}

/* Brings the UE's view up to date. Call it after each change to the facts. */
void track_reopen(struct track_ue *ue);

/* How often each trigger state of a cell was requested; NULL if that is not counted. */
uint8_t *track_uses(const struct track_ue *ue, unsigned cell);

struct track_body {
    const struct track_setup *setup;
    const struct track_version *versions;
    const struct nr_facts *facts;
    uint32_t capacity;
    unsigned version_count;
    bool counts_uses;
};

/* Replaces the body with a copy of this one, which may point into it. Counts of use carry over, and no owner
 * is released. False if memory is short. */
bool track_store(struct track_ue *ue, const struct track_body *body);

static inline void track_release(const struct track_env *env, void *owner)
{
    if (owner && env->release)
        env->release(env->context, owner);
}

/* NULL if there is no such cell. */
const struct track_cell *track_find_cell(const struct track_setup *setup, unsigned cell);

/* The position of a cell's newest confirmed configuration, or of its pending one; or -1. */
int track_newest(const struct nr_view *view, unsigned cell, bool pending);

/* The TCI state that the activation of a set gave one of its resources; NR_FACTS_NONE if that is not known.
 */
uint8_t track_activated_tci(const struct nr_view *view, const struct nr_change *activation,
                            unsigned position);

#endif
