/* How the simulated UE chooses a Type II or NCJT report: it draws some at random and keeps the best. Not for
 * other folders.
 */
#ifndef SIM_RADIO_DRAWS_H
#define SIM_RADIO_DRAWS_H

#include "sim/radio/terminal.h"

/* Sets all of `csi`, but its CQIs are arbitrary. False if nothing is allowed. */
bool sim_search_by_draws(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                         unsigned sub_mask, struct nr_csi *csi);

/* What the UE would receive with the precoder of one entry. */
void sim_receive_entry(struct sim_channel *channel, int64_t slot, const struct nr_layout *layout,
                       const struct nr_csi *csi, unsigned entry, struct sim_reception *reception);

#endif
