/* A change to a UE while it is being prepared. All that can be refused is done on the draft, beside the UE,
 * and only then swapped in. */
#ifndef CORE_CONFIG_DRAFT_H
#define CORE_CONFIG_DRAFT_H

#include "core/config/ue_change.h"
#include "core/model/lte_state.h"
#include "core/model/ue_cell.h"

struct core_draft {
    struct core *core;
    const struct core_ue_change *change;
    const struct warnings *warnings;
    struct error *error;

    struct core_ue *old;     /* the UE that has the id now, or NULL */
    struct core_ue *changed; /* `old` if it is changed; NULL if it is replaced */
    bool cjt_trp_selection;
    unsigned count;
    struct core_draft_cell {
        struct core_cell *cell;
        struct core_ue_cell *ue_cell; /* NULL where the cell is new to the UE */
        struct core_pmis pmis;        /* for the UE cell that will be made, where `ue_cell` is NULL */
        struct adapt_settings adapt;
        const struct nr_band *bwps;
        int64_t from;
        uint8_t serving_cell;
        bool own_bwps;
        bool outdated; /* its configuration was compiled under what has now changed */
    } cells[NR_SERVING_CELLS];

    /* What the UE will have. */
    struct ue_state *state;
    struct core_lte *lte;
    void *origin;
};

/* NULL if the draft has no serving cell with this ServCellIndex. */
static inline struct core_draft_cell *core_draft_cell_at(struct core_draft *draft, uint32_t serving_cell)
{
    for (unsigned i = 0; i < draft->count; i++)
        if (draft->cells[i].serving_cell == serving_cell)
            return &draft->cells[i];
    return NULL;
}

/* Finds and checks the serving cells that the UE will have, and when the change takes effect on each. */
enum core_status core_draft_cells(struct core_draft *draft);

#endif
