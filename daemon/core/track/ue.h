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

struct track_ue {
    const struct track_env *env;
    struct nr_facts *facts;
    struct track_version *versions;
    uint8_t (
        *uses)[NR_MAX_TRIGGER_STATES]; /* by place in the setup's cells; NULL if none needs subselection */
    struct track_setup setup;          /* its cells ascend, and share one allocation with its PUCCHs */
    uint32_t capacity;
    uint32_t version_count;
};

/* NULL if there is no such cell. */
const struct track_cell *track_find_cell(const struct track_setup *setup, unsigned cell);

/* The position of a cell's newest confirmed configuration, or of its pending one; or -1. */
int track_newest(const struct nr_view *view, unsigned cell, bool pending);

/* The TCI state that the activation of a set gave one of its resources; NR_FACTS_NONE if that is not known.
 */
uint8_t track_activated_tci(const struct nr_view *view, const struct nr_change *activation,
                            unsigned position);

#endif
