/* An LTE UE's CSI state, as it follows struct shm_csi_state. The layout is public. */
#ifndef SHM_LAYOUT_LTE_H
#define SHM_LAYOUT_LTE_H

#include <stdbool.h>

#include "lte/csi_state.h"

struct shm_lte {
    struct lte_csi_state current;
    struct lte_csi_state next; /* the configuration that follows, if one does */
    int64_t next_from;         /* the first subframe in which that holds, or may; INT64_MAX if none follows */
    uint32_t cell_id;
    uint8_t pending; /* `next` is not yet confirmed */
    uint8_t spare[3];
};

_Static_assert(sizeof(struct shm_lte) == 128, "the layout of the shared memory is public");

/* Whether `next` decides a subframe's report. With `applied`, the UE is taken to have applied what is
 * pending. */
static inline bool shm_lte_uses_next(const struct shm_lte *lte, int64_t subframe, bool applied)
{
    return subframe >= lte->next_from && (applied || !lte->pending);
}

static inline const struct lte_csi_state *shm_lte_csi_state(const struct shm_lte *lte, int64_t subframe,
                                                            bool applied)
{
    return shm_lte_uses_next(lte, subframe, applied) ? &lte->next : &lte->current;
}

#endif
