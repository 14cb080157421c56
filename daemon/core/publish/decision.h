/* Publishes the decision of a UE cell: its channel estimate, and the rank, MCS and PMI that follow. What few
 * UEs report (subbands, beams, sub-configurations) is published apart, as its details. */
#ifndef CORE_PUBLISH_DECISION_H
#define CORE_PUBLISH_DECISION_H

#include "core/model/ue_cell.h"

/* Opens the decision for changes in place. core_publish_decision() must follow, before any other is opened.
 */
static inline struct shm_decision *core_draft_decision(struct core *core, const struct core_ue_cell *ue_cell)
{
    return shm_begin(&core->shm, ue_cell->shm);
}

/* Completes the open decision from the UE cell's estimate, shows it to readers, and tells the sink. */
static inline void core_publish_decision(struct core *core, const struct core_ue_cell *ue_cell)
{
    struct shm_ue_cell *shared = ue_cell->shm;
    struct shm_decision *draft = &shared->decision;
    shm_copy(&draft->estimate, &ue_cell->adapt.estimate, sizeof draft->estimate);
    adapt_decide(&core->params.curves, &ue_cell->adapt.estimate,
                 ue_cell->cell->now + core->settings.lead_slots, &draft->ready);
    shm_end(shared);
    if (core->sink.decision)
        core->sink.decision(core->sink.context, ue_cell->index);
}

/* The published details; NULL if there are none. */
static inline const struct shm_details *core_details(const struct core *core,
                                                     const struct core_ue_cell *ue_cell)
{
    size_t size;
    return shm_peek(&core->shm, &ue_cell->shm->details, &size);
}

/* For how many slots CSI that is reported with this period stays fresh. */
static inline uint32_t core_fresh_slots(const struct core *core, const struct core_cell *cell,
                                        uint32_t period_slots)
{
    return MAX(core->settings.fresh_ms << cell->mu, 3 * period_slots);
}

/* Copies the published details, or zeros, for the caller to change. */
void core_draft_details(const struct core *core, const struct core_ue_cell *ue_cell,
                        struct shm_details *details);

/* Call it while the decision is open. If the shared memory is full, the UE cell is left without details. */
void core_publish_details(struct core *core, const struct core_ue_cell *ue_cell,
                          const struct shm_details *details);

/* Makes all CSI stale: from `slot` on, the channel is not the one that was measured. */
void core_invalidate(struct core *core, struct core_ue_cell *ue_cell, int64_t slot);

#endif
