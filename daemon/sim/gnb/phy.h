/* The simulated PHY, which carries UCI from the UEs to csid. */
#ifndef SIM_GNB_PHY_H
#define SIM_GNB_PHY_H

#include "sim/gnb/cell.h"

/* Collects the payloads that the UEs send in the current slot. */
bool sim_listen(struct sim_gnb *gnb, struct error *error);

/* Gives csid each slot that has been run since `first`, with its UCI. */
bool sim_deliver(struct sim_gnb *gnb, int64_t first, struct error *error);

#endif
