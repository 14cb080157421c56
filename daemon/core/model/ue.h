/* A UE, across its serving cells. */
#ifndef CORE_MODEL_UE_H
#define CORE_MODEL_UE_H

#include "core/model/state.h"
#include "core/model/technology.h"

/* An element of the core's `ues` is unused if it has no UE cells. */
struct core_ue {
    uint64_t id;
    const struct core_technology *technology;
    struct ue_state *state;              /* NULL for LTE */
    struct core_lte *lte;                /* NULL for NR */
    SLIST_HEAD(, core_ue_cell) ue_cells; /* the primary cell first */
    void *origin;                        /* as in struct core_ue_setup */
    uint32_t origin_size;
    uint32_t index;
    uint32_t generation;
    uint16_t rnti;
    bool pending; /* some serving cell has a configuration that is not yet confirmed */
    bool cjt_trp_selection;
};

/* NULL, with the cause, if there is no such UE. */
static inline struct core_ue *core_find_ue(const struct core *core, uint64_t ue_id, struct error *error)
{
    uint32_t index = shm_find_ue(&core->shm.reader, ue_id);
    if (!index)
        error_set(error, "UE %" PRIu64 ": there is no such UE", ue_id);
    return index ? &core->ues[index] : NULL;
}

/* Sends a notice to the sink. `ue` may be NULL, and `rnti` counts only then. */
__attribute__((cold, format(printf, 6, 7))) void core_notify(struct core *core, enum core_notice_kind kind,
                                                             struct core_time time, const struct core_ue *ue,
                                                             uint32_t rnti, const char *format, ...);

#endif
