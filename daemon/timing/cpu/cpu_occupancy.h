/* Which periodic and semi-persistent reports get their CSI processing units (CPUs): TS 38.214 §5.2.1.6.
 *
 * Whether an occasion gets its CPUs depends on all the occasions before it. So that is worked out once, when
 * something changes: from the change on, the CPUs are handed out interval by interval, until the UE's state
 * repeats. The outcome is one struct nr_cpu_pattern for each report, in which any occasion can be looked up.
 * An aperiodic report is decided when its request is committed, and that decision is never revised. */
#ifndef TIMING_CPU_CPU_OCCUPANCY_H
#define TIMING_CPU_CPU_OCCUPANCY_H

#include "timing/cpu/cpu_pool.h"

/* True if the periodic and semi-persistent reports get their CPUs whenever no aperiodic report takes them.
 * False may only mean that this is not obvious. */
bool nr_cpus_are_sufficient(const struct csi_state_reader *reader);

/* Whether the UE has CPU patterns. It has none while its number of CPUs is a guess, or if release 0.1.0 wrote
 * its CSI state. Every occasion then counts as holding its CPUs. */
bool nr_has_cpu_patterns(const struct csi_state_reader *reader);

/* The longest CPU interval, in ticks, of any periodic or semi-persistent report of the UE. A change that
 * takes effect at a tick bears on the intervals that start up to so long before it. */
int64_t nr_cpu_lead_ticks(const struct csi_state_reader *reader);

/* Brings the patterns up to date after something that adds or removes occasions from a tick on, such as an
 * activation or a new configuration. `reader` is open on `csi_state`. */
void nr_demand_changed(void *csi_state, const struct csi_state_reader *reader, int64_t tick);

/* Decides anew all occasions whose intervals start at the tick `from` or later. `reader` is open on
 * `csi_state`. With INT64_MIN, the UE is taken to have been in its present state for a long time. */
void nr_cpu_patterns_update(void *csi_state, const struct csi_state_reader *reader, int64_t from);

/* A cycle may be too long for a pattern to hold, as with a long DRX cycle. The patterns then end at some
 * tick, and must be extended as time passes. This gives the tick from which that is due, or INT64_MAX. */
int64_t nr_cpu_patterns_extension_due(const struct csi_state_reader *reader);

/* Extends the patterns if that is due at the tick `now`, and returns whether it was. */
bool nr_cpu_patterns_extend(void *csi_state, const struct csi_state_reader *reader, int64_t now);

/* The most CPUs that the periodic reports ask for at once: on any one carrier, and on all together. */
struct nr_cpu_load nr_periodic_cpu_peak(const struct csi_state_reader *reader);

/* The intervals that hold CPUs in a stretch of time, in the order in which they asked. One forecast serves
 * many requests that are judged against the same CSI state. */
struct nr_cpu_forecast {
    int64_t from, until; /* ticks */
    int64_t extra_ticks; /* to cover beyond what is asked for, where later requests will follow */
    unsigned count;
    struct nr_cpu_interval intervals[512];
};

/* Makes it cover nothing. */
void nr_cpu_forecast_init(struct nr_cpu_forecast *forecast, int64_t extra_ticks);

/* Makes it cover the ticks from `from` until just before `until`. False if it cannot hold so many intervals;
 * it then has the earliest. */
bool nr_cpu_forecast_cover(struct nr_cpu_forecast *forecast, const struct csi_state_reader *reader,
                           int64_t from, int64_t until);

#endif
