/* The periodic reporting of an LTE UE: the configuration in force, and at most one that follows it. */
#ifndef CORE_MODEL_LTE_STATE_H
#define CORE_MODEL_LTE_STATE_H

#include "rrc/lte/periodic.h"
#include "shm/layout/lte.h"

struct core_lte {
    struct shm_lte csi_state;
    struct lte_context context;
    struct rrc_lte current, next; /* `uper_size` is 0 for none */
};

/* The newest configuration that is not pending. */
const struct rrc_lte *core_lte_confirmed(const struct core_lte *lte);

/* Discards the configuration that was to follow. */
void core_lte_drop_next(struct core_lte *lte);

/* Makes the next configuration the current one, if it is confirmed and in force in `slot`. Returns whether it
 * did. */
bool core_lte_promote(struct core_lte *lte, int64_t slot);

#endif
