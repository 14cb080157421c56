/* Makes and drops UEs and UE cells, in the core and in the shared memory alike. */
#ifndef CORE_CONFIG_UE_CELL_H
#define CORE_CONFIG_UE_CELL_H

#include "core/model/types.h"

/* The caller has checked the limits, so neither can fail. */
struct core_ue *core_make_ue(struct core *core, uint64_t ue_id, uint16_t rnti);

struct core_ue_cell *core_make_ue_cell(struct core *core, struct core_ue *ue, struct core_cell *cell,
                                       const struct adapt_settings *settings);

/* Takes one serving cell from its UE, with every expectation that measures it. */
void core_drop_ue_cell(struct core *core, struct core_ue_cell *ue_cell);

/* Removes a UE with all its cells, and withdraws all that was published of it. */
void core_drop_ue(struct core *core, struct core_ue *ue);

/* Frees what a UE and its cells own, and leaves the shared memory alone. Accepts an unused UE. */
void core_free_ue(struct core *core, struct core_ue *ue);

#endif
