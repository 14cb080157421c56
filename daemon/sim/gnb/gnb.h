/*
 * One simulated cell around a running csid: UEs on fading channels, a PHY on the PHY socket, and a scheduler
 * that knows csid only through libcsid. Every report that csid decodes is compared with what its UE sent.
 * It waits for the daemon after every few slots, so a seed gives the same run however fast either of them is.
 */
#ifndef SIM_GNB_GNB_H
#define SIM_GNB_GNB_H

#include "sim/gnb/setup.h"
#include "sim/gnb/tally.h"

struct sim_gnb;

/* Connects, and adds the cell and its UEs. NULL with the cause. */
struct sim_gnb *sim_gnb_open(const struct sim_setup *setup, struct error *error);

/*
 * Runs the next few slots, and then waits until csid has applied them. A report that differs is only counted.
 * False, and no use afterwards, if csid is lost, or refuses what libcsid had offered.
 */
bool sim_gnb_step(struct sim_gnb *gnb, struct error *error);

/* The radio time so far. */
double sim_gnb_seconds(const struct sim_gnb *gnb);

/* "DDDSU" and so on, or "FDD". */
const char *sim_gnb_pattern(const struct sim_gnb *gnb);

/* The width of the DL BWP that the UEs are on, or of the LTE carrier. */
unsigned sim_gnb_prbs(const struct sim_gnb *gnb);

const struct sim_tally *sim_gnb_tally(const struct sim_gnb *gnb, unsigned ue);

/* What first counted as wrong or missing, with its UE and slot; NULL if nothing has. */
const char *sim_gnb_first_failure(const struct sim_gnb *gnb);

/* Leaves the cell and its UEs in the daemon. Accepts NULL. */
void sim_gnb_close(struct sim_gnb *gnb);

#endif
