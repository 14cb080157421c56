/* Builds the tables that a cell's PHY loads before it starts, and finds each UE's reports in them. */
#ifndef CORE_CONFIG_PHY_H
#define CORE_CONFIG_PHY_H

#include "core/model/cell_setup.h"
#include "core/publish/phy_tables.h"

/* Builds the tables for the cell's intended configurations, or leaves `phy` alone if it has none. The caller
 * frees `phy`, even after a refusal. */
enum core_status core_make_phy(struct core *core, const struct core_cell_setup *setup, struct core_phy **phy,
                               const struct warnings *warnings, struct error *error);

/* Accepts NULL. */
void core_free_phy(struct core_phy *phy);

/* Whether the PHY would load the same from both. Either may be NULL. */
bool core_same_phy(const struct core_phy *a, const struct core_phy *b);

/* Adds the two-part layouts of a configuration to the core's mapped ones, and warns of what the cell's tables
 * lack. The cell must have tables. */
void core_bind_phy(struct core *core, struct core_cell *cell, const struct nr_meas *meas,
                   const struct warnings *warnings);

#endif
