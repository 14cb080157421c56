/* A UE cell is one UE on one of its serving cells. Link adaptation and decisions belong to it. */
#ifndef CORE_MODEL_UE_CELL_H
#define CORE_MODEL_UE_CELL_H

#include "core/model/cell.h"
#include "core/model/ue.h"
#include "core/ue_state/query.h"

/* Where the last PMI of one rank came from. A wideband Type I PMI itself is in the decision. */
struct core_pmi_source {
    const struct nr_layout *layout; /* NULL if there is none */
    uint32_t measured_slot;         /* its low bits */
    uint16_t report_delay;          /* slots from there to the report */
    uint8_t report_id;
    uint8_t sub_report;
};

/* The last PMI of each rank, sized by the UE's configurations. */
struct core_pmis {
    struct core_pmi_source *sources; /* by rank - 1; in the core's heap */
    struct nr_csi *reports;          /* beside `sources`; NULL if the decision holds all of every PMI */
    uint8_t ranks;
};

/* There can be tens of thousands, so what only few of them need lies elsewhere. */
struct core_ue_cell {
    _Alignas(CORE_CACHE_LINE) struct adapt_ue adapt;
    struct core_ue *ue; /* NULL if unused */
    struct core_cell *cell;
    SLIST_ENTRY(core_ue_cell) in_ue;
    struct core_expectations expected; /* by ascending slot */
    struct shm_ue_cell *shm;
    uint32_t index;
    uint32_t signals; /* a block of the core's heap: the uint16_t indices of its signals in the registry */
    struct core_pmis pmis;
    struct rrc_config *pmi_owner;  /* keeps the layouts of `pmis` alive */
    int64_t since;                 /* CSI measured before this slot is of another BWP or activation */
    int64_t rnti_from;             /* before this slot, its RNTI may still have stood for its last owner */
    int64_t pruned_slot;           /* in which its UE's log was last pruned */
    int64_t last_received_slot[2]; /* by enum nr_channel */
    uint32_t pending_change;       /* an index into the core's `pending_changes`, or 0 */
    uint8_t signal_count;
    bool signals_registered; /* the registry has all its periodic and semi-persistent signals */
    bool own_bwps;           /* it has BWPs other than its cell's, in the core's `own_bwps` */
    uint8_t serving_cell;    /* ServCellIndex */
};

/* NULL, with the cause, if the cell does not serve the UE. */
static inline struct core_ue_cell *core_ue_cell_on(const struct core_ue *ue, uint32_t cell_id,
                                                   struct error *error)
{
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue)
        if (ue_cell->cell->id == cell_id)
            return ue_cell;
    error_set(error, "UE %" PRIu64 ": cell %u does not serve it", ue->id, cell_id);
    return NULL;
}

/* NULL, with the cause, if there is no such UE or the cell does not serve it. */
static inline struct core_ue_cell *core_find_ue_cell(const struct core *core, uint64_t ue_id,
                                                     uint32_t cell_id, struct error *error)
{
    const struct core_ue *ue = core_find_ue(core, ue_id, error);
    return ue ? core_ue_cell_on(ue, cell_id, error) : NULL;
}

/* NULL if the UE has no serving cell with this ServCellIndex. */
static inline struct core_ue_cell *core_ue_cell_at(const struct core_ue *ue, unsigned serving_cell)
{
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue)
        if (ue_cell->serving_cell == serving_cell)
            return ue_cell;
    return NULL;
}

/* Whether an NR serving cell has a configuration that is not yet confirmed. */
static inline bool core_is_pending(const struct core_ue_cell *ue_cell)
{
    struct ue_state_status status;
    return ue_cell->ue->pending &&
           ue_state_status(ue_cell->ue->state, ue_cell->serving_cell, ue_cell->cell->now, &status) &&
           status.pending;
}

/* The DL BWPs that the UE has on the cell, by id. */
static inline const struct nr_band *core_ue_cell_bwps(const struct core *core,
                                                      const struct core_ue_cell *ue_cell)
{
    return ue_cell->own_bwps ? core->own_bwps[ue_cell->index] : ue_cell->cell->setup.bwps;
}

#endif
