/* The calls about time. */
#include "client/api/handle.h"

int csid_now(struct csid *csid, uint32_t cell_id, struct csid_time *now)
{
    const struct client_cell *cell = client_find_cell(&csid->cells, cell_id);
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    if (!cell->has_now)
        return FAIL(&csid->error, CONFLICT, "cell %u has had no slot yet", cell_id);
    *now = client_wrap(cell_id, cell->mu, cell->now);
    return CSID_OK;
}

struct csid_time csid_time_add(struct csid_time time, unsigned scs_khz, int32_t slots)
{
    unsigned mu = MIN(ceil_log2((scs_khz ? scs_khz : 30) / 15), NR_MAX_MU);
    int64_t slot = (int64_t)time.sfn * shm_frame_slots(mu) + time.slot + slots;
    return client_wrap(time.cell, mu, nr_phase(slot, SHM_SFNS * shm_frame_slots(mu)));
}
