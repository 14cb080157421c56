/* The limits on how many CSI-RS resources and ports a UE has active at once: TS 38.214 §5.2.1.6. */
#ifndef TIMING_REPORTS_ACTIVE_RESOURCES_H
#define TIMING_REPORTS_ACTIVE_RESOURCES_H

#include "timing/reports/aperiodic.h"

/* Whether the UE stays within its limits, on each carrier and on all together, if it acts on a request that
 * is not yet in the log. The periodic resources, the active semi-persistent ones and those of other requests
 * count too. */
bool nr_active_resources_fit(const struct nr_request *request);

#endif
