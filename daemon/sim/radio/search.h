/* How the simulated UE chooses a Type I rank and PMI. Not for other folders. */
#ifndef SIM_RADIO_SEARCH_H
#define SIM_RADIO_SEARCH_H

#include "sim/radio/terminal.h"

/* What the UE maximises: the capacity of a reception, less what a real code cannot reach. */
float sim_merit(const struct sim_reception *reception, const struct sim_shares *shares);

/* The PRBs of a reported subband, as shares of the bins. */
struct sim_shares sim_subband_shares(const struct sim_channel *channel, const struct nr_layout *layout,
                                     unsigned subband);

/*
 * Sets the CRI, rank and PMI of the sub_report at `sub_report->position`, and gives what the UE would receive
 * with them. False if nothing is allowed.
 */
bool sim_search_type1(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                      struct nr_sub_report *sub_report, struct sim_reception *reception);

#endif
