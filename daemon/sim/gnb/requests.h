/* The simulated scheduler's requests for aperiodic reports. */
#ifndef SIM_GNB_REQUESTS_H
#define SIM_GNB_REQUESTS_H

#include "sim/gnb/cell.h"

/* Sends the CSI requests that are due in the current slot, a downlink slot. */
bool sim_request_reports(struct sim_gnb *gnb, struct error *error);

#endif
