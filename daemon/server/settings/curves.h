/* A file of a vendor's BLER curves: for each MCS table that it replaces, two lists of SINRs by MCS. */
#ifndef SERVER_SETTINGS_CURVES_H
#define SERVER_SETTINGS_CURVES_H

#include "core/core.h"

/* Replaces the thresholds of those MCS tables that the file has. */
bool settings_load_curves(const char *path, struct shm_params *curves, struct error *error);

#endif
