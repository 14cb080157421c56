/* The Part 2 maps and precoding matrices that a cell's PHY has loaded, and the indices into them. */
#ifndef CORE_PUBLISH_PHY_TABLES_H
#define CORE_PUBLISH_PHY_TABLES_H

#include "core/model/types.h"
#include "nr/uci/maps.h"
#include "nr/uci/matrices.h"
#include "shm/maps.h"

enum {
    CORE_CACHED_LAYOUTS = 16
};

struct core_phy {
    struct nr_fapi_table maps;
    struct nr_matrix_table matrices;
    unsigned bound;            /* how many of the core's mapped layouts have a binding */
    struct shm_maps *bindings; /* as they are published, with capacity for all */
    struct cached_matrices {
        const struct nr_layout *layout;
        uint64_t changes; /* of the core, when this was found: the address may since be another layout's */
        struct nr_matrix_binding binding;
    } cache[CORE_CACHED_LAYOUTS];
};

/* Publishes which of the cell's maps serves each of the core's mapped layouts. */
void core_publish_maps(struct core *core, struct core_cell *cell);

/* The index of a layout among the core's mapped ones, or NR_NO_MAP. It serves as ue_state_env.map_of. */
uint16_t core_map_of(void *core, const struct nr_layout *layout);

/* The PHY's index for the precoding matrix of a sub-report in a subband, or NR_NO_MATRIX. */
uint16_t core_matrix_of(const struct core *core, struct core_cell *cell, const struct nr_layout *layout,
                        const struct nr_sub_report *sub_report, unsigned subband);

#endif
