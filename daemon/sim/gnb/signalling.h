/* MAC CEs and DCIs, each of which the simulated scheduler sends to a UE and commits to csid. */
#ifndef SIM_GNB_SIGNALLING_H
#define SIM_GNB_SIGNALLING_H

#include "sim/gnb/cell.h"

/* Sends a MAC CE. Neither the UE nor csid acts on it before it is acknowledged. */
void sim_send_mac_ce(struct sim_gnb *gnb, struct sim_member *member, const struct csid_mac_ce *mac_ce);

/* Gives each MAC CE that is acknowledged in the current slot to its UE and to csid. */
bool sim_acknowledge_mac_ces(struct sim_gnb *gnb, struct error *error);

/* Commits `dci` to csid, and gives the UE the same DCI as `heard`. */
bool sim_send_dci(struct sim_gnb *gnb, struct sim_member *member, const struct csid_dci *dci,
                  const struct sim_dci *heard, struct error *error);

/* A PUSCH grant. All grants of the cell differ only in these two parameters. */
struct nr_pusch sim_pusch(unsigned prbs, bool ul_sch);

/* A result of sim_pusch() in the form that libcsid takes. */
struct csid_pusch sim_pusch_for_csid(const struct nr_pusch *grant);

#endif
