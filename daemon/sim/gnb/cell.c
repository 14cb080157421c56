#include "sim/gnb/cell.h"

#include "shm/time.h"

/* An NR run starts 0.64 s before the SFN wraps, which is a whole number of every period on PUCCH. */
#define FIRST_SFN 960

struct csid_time sim_time(const struct sim_gnb *gnb, int64_t slot)
{
    unsigned mu = gnb->population.timing.mu;
    slot += shm_first_slot(mu, gnb->setup.lte_prbs ? 0 : FIRST_SFN, 0);
    return (struct csid_time){gnb->setup.cell_id, (uint16_t)shm_sfn(mu, slot),
                              (uint16_t)shm_slot_in_frame(mu, slot)};
}

struct sim_member *sim_member_of(const struct sim_gnb *gnb, uint64_t id)
{
    uint64_t index = id - gnb->setup.first_ue_id;
    return index < gnb->population.count ? &gnb->population.members[index] : NULL;
}

bool sim_called(struct csid *csid, int result, const char *what, struct error *error)
{
    return result >= 0 || refuse(error, "%s: %s", what, csid_error(csid));
}
