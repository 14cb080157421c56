/* Sets the simulated cell up in csid. */
#ifndef SIM_GNB_ATTACH_H
#define SIM_GNB_ATTACH_H

#include "sim/gnb/cell.h"

/* Adds the cell and all its UEs. */
bool sim_attach(struct sim_gnb *gnb, struct error *error);

#endif
