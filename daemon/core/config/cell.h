/* Adds, changes and removes cells. */
#ifndef CORE_CONFIG_CELL_H
#define CORE_CONFIG_CELL_H

#include "core/model/cell_setup.h"

/* Adds a cell, or sets it again. While it has UEs, only its SSB and origin may change, and BWPs be added. An
 * intended report that does not fit the PHY's limits gets a warning. */
enum core_status core_set_cell(struct core *core, const struct core_cell_setup *setup,
                               const struct warnings *warnings, struct error *error);

/* Removes every UE that the cell serves. */
enum core_status core_reset_cell(struct core *core, uint32_t cell_id, struct error *error);

/* Refuses a cell that has UEs. */
enum core_status core_remove_cell(struct core *core, uint32_t cell_id, struct error *error);

/* Frees what a cell owns, and leaves the shared memory alone. Accepts an unused cell, and leaves one. */
void core_free_cell(struct core_cell *cell);

#endif
