/* A cell as the caller describes it. */
#ifndef CORE_MODEL_CELL_SETUP_H
#define CORE_MODEL_CELL_SETUP_H

#include "core/model/types.h"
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

#endif
