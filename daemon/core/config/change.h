/* A change to a UE while it is being prepared. All that can be refused is done on this, beside the UE, and
 * only then swapped in. Private to this folder. */
#ifndef CORE_CONFIG_CHANGE_H
#define CORE_CONFIG_CHANGE_H

#include "core/parts.h"

struct core_draft {
    struct core *core;
    const struct core_ue_change *change;
    const struct warnings *warnings;
    struct error *error;

    struct core_ue *old;  /* that has the id now, or NULL */
    struct core_ue *kept; /* the same, unless it is to be replaced */
    bool cjt_trp_selection;
    unsigned count;
    struct core_draft_cell {
        struct core_cell *cell;
        struct core_ue_cell *ue_cell; /* NULL where the cell is new to the UE */
        struct core_pmis pmis;        /* then this is the new link's */
        struct adapt_settings adapt;
        const struct nr_band *bwps;
        int64_t from;
        uint8_t index;
        bool own_bwps;
        bool outdated; /* its configuration was compiled under what has now changed */
    } cells[NR_SERVING_CELLS];

    /* What the UE will have. */
    struct ue_state *state;
    struct core_lte *lte;
    void *origin;
};

static inline struct core_draft_cell *core_draft_cell_at(struct core_draft *draft, uint32_t index)
{
    for (unsigned i = 0; i < draft->count; i++)
        if (draft->cells[i].index == index)
            return &draft->cells[i];
    return NULL;
}

/* setup.c: finds and checks the serving cells. */
enum core_status core_draft_cells(struct core_draft *draft);

/* configure.c: makes `track`. */
enum core_status core_draft_nr(struct core_draft *draft);

/* lte_configure.c: makes `lte`. */
enum core_status core_draft_lte(struct core_draft *draft);

#endif
