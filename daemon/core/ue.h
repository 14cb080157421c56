/* A UE's life cycle: added, changed, saved, restored and removed. */
#ifndef CORE_UE_H
#define CORE_UE_H

#include "core/core.h"
#include "core/ue_state/saved.h"
#include "rrc/compile/config.h"

struct core_serving {
    uint32_t cell_id;
    struct ue_state_cell state;      /* `cell` is its ServCellIndex; the core sets `timing` and `four_bwps` */
    struct nr_band bwps[NR_BWP_IDS]; /* the UE's own; all of size 0 for the cell's */
    bool has_mcs_table, has_controller, has_bler_ceiling;
    enum adapt_table mcs_table;
    enum adapt_controller controller;
    float bler_ceiling;
    uint32_t lte_tm, lte_ports, lte_layers; /* on an LTE cell, which must be the UE's only one */
    uint32_t lte_first_rank;                /* as in struct lte_context, and so is the next */
    bool lte_without_pmi;
};

struct core_ue_setup {
    uint32_t rnti;
    const struct core_serving *cells; /* the primary cell first */
    size_t cell_count;
    const struct ue_state_pucch *pucchs;
    size_t pucch_count;
    struct ue_state_caps caps;
    uint16_t timing_advance_us;
    bool cjt_trp_selection;
    struct core_bytes origin; /* the caller's own description of all this, for its snapshots */
};

enum core_base {
    CORE_BASE_CURRENT,
    CORE_BASE_NOTHING,
    CORE_BASE_COPY,
};

/* Applies `rrc` as a delta to the base. With neither of the two, the cell's configuration is released. */
struct core_configuration {
    uint32_t index; /* ServCellIndex */
    enum core_base base;
    uint64_t copy_ue;
    struct rrc_input rrc; /* `bytes` is NULL for none */
    bool pending;         /* a change may hold a confirmed one for a cell, and a pending one on top of it */
};

enum core_change_mode {
    CORE_ADD,
    CORE_CHANGE,
    CORE_REPLACE, /* adds it, in the place of any UE that has its id */
};

struct core_ue_change {
    uint64_t id;
    enum core_change_mode mode;
    const struct core_ue_setup *setup; /* NULL, in a change, keeps it */
    const struct core_configuration *configurations;
    size_t configuration_count;
    bool disable_faulty_reports; /* a report that contradicts itself is disabled, and refuses nothing */
    bool has_from;               /* otherwise they hold from the next slot */
    struct core_time from;

    /* The UE comes from a snapshot: its configurations have always held, and this is the state of its cells.
     */
    bool restored;
    const struct ue_state_saved *saved;
    size_t saved_count;
};

/* All of it, or nothing. */
enum core_status core_change_ue(struct core *core, const struct core_ue_change *change,
                                const struct warnings *warnings, struct error *error);

enum core_status core_remove_ue(struct core *core, uint64_t ue_id, struct error *error);

/* Its pointers are good until the UE next changes. With `origin` and ue_state_save, this is a whole snapshot.
 */
struct core_ue_status {
    uint64_t id;
    uint32_t generation;
    uint32_t rnti;
    struct core_bytes origin;
    const struct ue_state *state; /* NULL for LTE */
    unsigned cell_count;
    struct core_serving_status {
        uint32_t cell_id;
        uint8_t index;
        bool pending;
        int64_t now;
        uint32_t ue_cell;               /* its position in the table */
        struct core_bytes uper;         /* the newest confirmed configuration; `data` is NULL without one */
        struct core_bytes pending_uper; /* likewise: NULL with `pending` is a pending release */
        const struct nr_meas *meas;     /* of `uper`; NULL without one, and for LTE */
        const struct adapt_ue *adapt;
        const struct shm_decision *decision;
        const struct shm_details *details; /* NULL if it has none */
    } cells[NR_SERVING_CELLS];
};

enum core_status core_ue_status(const struct core *core, uint64_t ue_id, struct core_ue_status *status,
                                struct error *error);

/* Visits the UEs: start with a `cursor` of 0, and go on until it gives false. UEs may come and go meanwhile.
 */
bool core_next_ue(const struct core *core, uint32_t *cursor, uint64_t *ue_id);

#endif
