/* Updates the channel estimate, the PMIs and the details of a decision from a decoded NR report. */
#ifndef CORE_REPORT_ESTIMATE_H
#define CORE_REPORT_ESTIMATE_H

#include "core/model/occasion.h"
#include "core/model/types.h"

/* `slot` is the one in which the report was sent, in the count of the measured cell. Leaves the decision
 * open, for the caller to publish. False, with nothing opened, if link adaptation sets the report aside. */
bool core_estimate(struct core *core, struct core_ue_cell *ue_cell, const struct core_report *report,
                   const struct nr_csi *csi, int64_t slot, bool has_crc);

#endif
