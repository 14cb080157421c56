#include "core/publish/decision.h"

void core_draft_details(const struct core *core, const struct core_ue_cell *ue_cell,
                        struct shm_details *details)
{
    const struct shm_details *published = core_details(core, ue_cell);
    *details = published ? *published : (struct shm_details){0};
}

void core_publish_details(struct core *core, const struct core_ue_cell *ue_cell,
                          const struct shm_details *details)
{
    if (shm_put(&core->shm, &ue_cell->shm->details, details, sizeof *details)) {
        ue_cell->shm->decision.flags |= SHM_HAS_DETAILS;
        return;
    }
    shm_swap(&core->shm, &ue_cell->shm->details, (struct shm_draft){0});
    ue_cell->shm->decision.flags &= (uint8_t)~SHM_HAS_DETAILS;
}

void core_invalidate(struct core *core, struct core_ue_cell *ue_cell, int64_t slot)
{
    ue_cell->since = slot;
    adapt_invalidate(&ue_cell->adapt);
    core_draft_decision(core, ue_cell);
    const struct shm_details *old = core_details(core, ue_cell);
    if (old) {
        /* Beams carry the slot of their measurement, and outlast a BWP. */
        struct shm_details details = {.beams = {old->beams[0], old->beams[1]}, .tdcp = old->tdcp};
        core_publish_details(core, ue_cell, &details);
    }
    core_publish_decision(core, ue_cell);
}
