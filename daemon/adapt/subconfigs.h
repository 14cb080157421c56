/* Link adaptation for CSI report sub-configurations. Each is kept as an offset from the estimate, so that it
 * shares all that HARQ feedback teaches. */
#ifndef ADAPT_SUBCONFIGS_H
#define ADAPT_SUBCONFIGS_H

#include "adapt/choose.h"
#include "adapt/ue.h"

/* Stores the CSI of the sub-configuration with reportSubConfigId `id`. Call it for each one in a report,
 * after adapt_measure has been given the CSI of the one that the cell transmits with. */
void adapt_measure_subconfig(const struct adapt_params *params, const struct adapt_ue *ue, unsigned id,
                             const struct adapt_measurement *measurement,
                             struct adapt_subconfigs *subconfigs);

/* The MCS that the UE would get under subconfigs->entries[index], at the rank reported for that. */
void adapt_choose_subconfig(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                            const struct adapt_subconfigs *subconfigs, unsigned index,
                            const struct adapt_query *query, struct adapt_choice *choice);

#endif
