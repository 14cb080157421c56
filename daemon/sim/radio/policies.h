/* The small schedulers that the studies compare. Each serves one slot of a lab. */
#ifndef SIM_RADIO_POLICIES_H
#define SIM_RADIO_POLICIES_H

#include "sim/radio/lab.h"

/* Every UE is served in every slot, as if it had the cell to itself. */
void sim_serve_decided(struct sim_lab *lab);
void sim_serve_reported_rank(struct sim_lab *lab);

/* Every UE is served in every slot, and its link adaptation restarts each 100 ms. */
void sim_serve_bursts(struct sim_lab *lab);

/* Every UE gets two neighbouring subbands in every slot. */
void sim_serve_wideband_mcs(struct sim_lab *lab);  /* any two, at the wideband MCS */
void sim_serve_subband_mcs(struct sim_lab *lab);   /* any two, at their own MCS */
void sim_serve_best_subbands(struct sim_lab *lab); /* the two with the highest MCS */

/* UEs have traffic half of the time and take turns. The uplink carries one report each 10 slots. */
void sim_ask_in_turn(struct sim_lab *lab);
void sim_ask_busy_in_turn(struct sim_lab *lab);
void sim_ask_by_gain(struct sim_lab *lab);

/* UEs take turns, with or without a MU-MIMO partner. */
void sim_pair_none(struct sim_lab *lab);
void sim_pair_blindly(struct sim_lab *lab);    /* any partner, at the MCS for half the power */
void sim_pair_randomly(struct sim_lab *lab);   /* any partner, at the MCS that csid gives the pair */
void sim_pair_by_overlap(struct sim_lab *lab); /* the partner whose precoder overlaps least */

#endif
