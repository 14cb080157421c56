/* The CSI that a simulated UE derives from its channel. */
#ifndef SIM_RADIO_MEASURE_H
#define SIM_RADIO_MEASURE_H

#include "sim/radio/terminal.h"

/*
 * Type I is searched for the rank and PMI of highest capacity. For Type II and NCJT the UE only tries some
 * PMIs and keeps the best, so their precoders are poorer than a real UE's, though their CQIs are true to
 * them.
 */
static inline bool sim_pmi_is_rough(const struct nr_layout *layout)
{
    return nr_layout_is_type2(layout) || nr_layout_is_ncjt(layout);
}

/*
 * The whole, valid report that the UE makes of its channel in `slot`, the reference resource. `cqi_table` is
 * the report's. False if its restrictions leave nothing to report.
 */
bool sim_measure(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                 unsigned sub_mask, enum nr_cqi_table cqi_table, struct nr_csi *csi);

#endif
