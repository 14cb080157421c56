/* A change to a UE, as the caller describes it. */
#ifndef CORE_CONFIG_UE_CHANGE_H
#define CORE_CONFIG_UE_CHANGE_H

#include "core/model/types.h"
#include "core/ue_state/saved.h"
#include "rrc/compile/config.h"

/* One serving cell of a UE. */
struct core_serving {
    uint32_t cell_id;
    struct ue_state_cell state;      /* `cell` is its ServCellIndex; the core sets `timing` and `four_bwps` */
    struct nr_band bwps[NR_BWP_IDS]; /* the UE's own; all of size 0 for the cell's */
    bool has_mcs_table, has_controller, has_bler_ceiling;
    enum adapt_table mcs_table;
    enum adapt_controller controller;
    float bler_ceiling;
    uint32_t lte_tm, lte_ports, lte_layers; /* on an LTE cell, which must be the UE's only one */
    uint32_t lte_first_rank;                /* as in struct lte_context */
    bool lte_without_pmi;                   /* as in struct lte_context */
};

/* All about a UE but its CSI configurations. */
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

/* What a delta configuration is applied to. */
enum core_base {
    CORE_BASE_CURRENT,
    CORE_BASE_NOTHING,
    CORE_BASE_COPY,
};

/* Applies `rrc` as a delta to the base. With neither of the two, the cell's configuration is released. */
struct core_configuration {
    uint32_t serving_cell; /* ServCellIndex */
    enum core_base base;
    uint64_t copy_ue;
    struct rrc_input rrc; /* `bytes` is NULL for none */
    bool pending;         /* a change may have a confirmed one for a cell, and a pending one on top of it */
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
    bool has_from;               /* otherwise the change is in force from the next slot */
    struct core_time from;

    /* The UE comes from a snapshot: its configurations count as always having been in force, and `saved` is
     * the state of its cells.
     */
    bool restored;
    const struct ue_state_saved *saved;
    size_t saved_count;
};

#endif
