/* Cells come and go. */
#ifndef CORE_CELL_H
#define CORE_CELL_H

#include "core/core.h"
#include "nr/rs/ssb.h"
#include "nr/tdd/tdd.h"
#include "nr/uci/matrices.h"
#include "rrc/compile/config.h"

/* For a PHY that loads its maps and matrices before the cell starts. A limit of 0 maps, or of 0 matrices,
 * leaves that table out. */
struct core_phy_setup {
    struct nr_fapi_limits map_limits;
    struct nr_matrix_limits matrix_limits;
    const struct rrc_input *intended;
    size_t intended_count; /* 0 for a PHY without tables */
};

struct core_cell_setup {
    uint32_t id;
    enum shm_technology technology;

    /* NR */
    struct nr_cell_timing timing;
    struct nr_band bwps[NR_BWP_IDS]; /* size 0 where there is none */
    struct nr_ssb ssb;
    struct core_phy_setup phy;

    /* LTE */
    uint32_t lte_prbs;
    bool lte_tdd;
    uint32_t lte_tdd_config;

    struct core_bytes origin; /* the caller's own description of the cell */
};

/* Adds a cell, or sets it again. While it has UEs, only its SSB and origin may change, and BWPs be added. An
 * intended report that does not fit the PHY's limits gets a warning. */
enum core_status core_set_cell(struct core *core, const struct core_cell_setup *setup,
                               const struct warnings *warnings, struct error *error);

/* Removes every UE that the cell serves. */
enum core_status core_reset_cell(struct core *core, uint32_t cell_id, struct error *error);

/* Refuses a cell that has UEs. */
enum core_status core_remove_cell(struct core *core, uint32_t cell_id, struct error *error);

/* Its pointers are good until the cell is next set or removed. */
struct core_cell_status {
    uint32_t id;
    enum shm_technology technology;
    unsigned mu;
    bool started; /* it has had a slot */
    int64_t now;
    uint32_t epoch;
    uint32_t ues;
    struct core_bytes origin;
    const struct core_counters *counters;
    const struct nr_fapi_table *maps;       /* NULL if it has none */
    const struct nr_matrix_table *matrices; /* likewise */
};

enum core_status core_cell_status(const struct core *core, uint32_t cell_id, struct core_cell_status *status,
                                  struct error *error);

/* Visits the cells: start with a `cursor` of 0, and go on until it gives false. */
bool core_next_cell(const struct core *core, uint32_t *cursor, struct core_cell_status *status);

/* From the radio's count to the core's, refusing an unknown cell and a slot that no frame has; and back, for
 * a cell that exists. */
enum core_status core_unwrap(const struct core *core, struct core_time time, int64_t *slot,
                             struct error *error);
struct core_time core_wrap(const struct core *core, uint32_t cell_id, int64_t slot);

#endif
