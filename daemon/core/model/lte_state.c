#include "core/model/lte_state.h"

#include "nr/tdd/clock.h"

const struct rrc_lte *core_lte_confirmed(const struct core_lte *lte)
{
    return shm_lte_uses_next(&lte->csi_state, NR_SLOT_MAX, false) ? &lte->next : &lte->current;
}

void core_lte_drop_next(struct core_lte *lte)
{
    lte->next = (struct rrc_lte){0};
    lte->csi_state.next = (struct lte_csi_state){0};
    lte->csi_state.next_from = INT64_MAX;
    lte->csi_state.pending = false;
}

bool core_lte_promote(struct core_lte *lte, int64_t slot)
{
    if (!shm_lte_uses_next(&lte->csi_state, slot, false))
        return false;
    lte->current = lte->next;
    lte->csi_state.current = lte->csi_state.next;
    core_lte_drop_next(lte);
    return true;
}
