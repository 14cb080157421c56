/* The simulated scheduler's activation and deactivation of semi-persistent resources and reports. */
#ifndef SIM_GNB_SEMI_PERSISTENT_H
#define SIM_GNB_SEMI_PERSISTENT_H

#include "sim/gnb/cell.h"

/* Sends the commands that are due in the current slot, a downlink slot. */
bool sim_switch_semi_persistent(struct sim_gnb *gnb, struct error *error);

#endif
