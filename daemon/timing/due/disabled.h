/* Where a UE sends a report that csid has disabled, so that its bits can be told from unexpected ones. */
#ifndef TIMING_DUE_DISABLED_H
#define TIMING_DUE_DISABLED_H

#include "timing/state/reader.h"

/* The id of a disabled report that the UE may send in a slot of a cell, or -1 if there is none. */
int nr_disabled_report_in(const struct csi_state_reader *reader, unsigned cell, int64_t slot);

#endif
