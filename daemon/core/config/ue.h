/* Adds, changes and removes UEs. */
#ifndef CORE_CONFIG_UE_H
#define CORE_CONFIG_UE_H

#include "core/config/ue_change.h"

/* Applies all of the change, or nothing. */
enum core_status core_change_ue(struct core *core, const struct core_ue_change *change,
                                const struct warnings *warnings, struct error *error);

enum core_status core_remove_ue(struct core *core, uint64_t ue_id, struct error *error);

#endif
