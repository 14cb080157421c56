/* The small schedulers that the studies compare. Each serves one slot of a lab. */
#ifndef SIM_RADIO_POLICIES_H
#define SIM_RADIO_POLICIES_H

#include "sim/radio/lab.h"

/* Every UE is served in every slot, as if it had the cell to itself. */
void sim_serve_decided(struct sim_lab *lab);
void sim_serve_reported_rank(struct sim_lab *lab);

/* The same, but every UE starts afresh each 100 ms. */
void sim_serve_bursts(struct sim_lab *lab);

/* Every UE gets two neighbouring subbands: any, at the wideband MCS or at their own; or those of highest MCS.
 */
void sim_serve_wideband_mcs(struct sim_lab *lab);
void sim_serve_subband_mcs(struct sim_lab *lab);
void sim_serve_best_subbands(struct sim_lab *lab);

/* UEs have traffic half of the time and take turns. The uplink has room for one report each 10 slots. */
void sim_ask_in_turn(struct sim_lab *lab);
void sim_ask_busy_in_turn(struct sim_lab *lab);
void sim_ask_by_gain(struct sim_lab *lab);

/* UEs take turns, alone or with a partner: any, at half the power's MCS or at the paired MCS; or that of
 * least overlap. */
void sim_pair_none(struct sim_lab *lab);
void sim_pair_blindly(struct sim_lab *lab);
void sim_pair_randomly(struct sim_lab *lab);
void sim_pair_by_overlap(struct sim_lab *lab);

#endif
