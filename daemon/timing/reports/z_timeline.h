/* The time that a UE needs to compute an aperiodic report: TS 38.214 §5.4.
 *
 * At least Z symbols must lie between the PDCCH and the PUSCH, and at least Z' between a report's last
 * aperiodic resource and the PUSCH. In a mask of `reports`, bit i stands for the i-th report of the request.
 */
#ifndef TIMING_REPORTS_Z_TIMELINE_H
#define TIMING_REPORTS_Z_TIMELINE_H

#include "nr/config/cost.h"
#include "timing/reports/aperiodic.h"

/* Z and Z' of a request: the largest that any of `reports` has. A request that takes all of the UE's CPUs has
 * the shorter delays of Table 5.4-1 instead. */
struct nr_delay nr_request_delay(const struct nr_request *request, unsigned reports);

struct nr_lateness {
    bool misses_z;
    unsigned misses_z_prime; /* a mask of reports */
};

/* Which delays the PUSCH fails to keep for `reports`. The UE's timing advance counts against them. */
struct nr_lateness nr_request_lateness(const struct nr_request *request, unsigned reports,
                                       struct nr_delay delay);

#endif
