/* The simulated PDSCH, sent with csid's decisions, and its HARQ feedback. */
#ifndef SIM_GNB_DOWNLINK_H
#define SIM_GNB_DOWNLINK_H

#include "sim/gnb/cell.h"

/* Sends a transport block to each UE whose turn it is in the current slot. */
bool sim_send_blocks(struct sim_gnb *gnb, struct error *error);

/* Gives csid the HARQ feedback of the blocks that were sent before `until_slot`. */
bool sim_feed_back(struct sim_gnb *gnb, int64_t until_slot, struct error *error);

/* Copies a precoder that csid has pushed, for the UE's next blocks. */
void sim_keep_precoder(struct sim_gnb *gnb, struct sim_member *member, const struct csid_precoder *precoder);

#endif
