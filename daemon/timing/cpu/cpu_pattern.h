/* Reading and editing a struct nr_cpu_pattern: which occasions of one periodic or semi-persistent report find
 * too few free CPUs. cpu_occupancy.h keeps the patterns of a UE up to date. */
#ifndef TIMING_CPU_CPU_PATTERN_H
#define TIMING_CPU_CPU_PATTERN_H

#include "timing/state/reader.h"

enum {
    NR_CPU_PATTERN_PAST = 128, /* occasions that a pattern keeps from before the change that it starts with */
};

/* The number of a report's occasion in a slot; for any other slot, that of the period which holds it. */
int64_t nr_occasion_number(const struct csi_state_report *report, int64_t slot);

/* False for an occasion that the pattern does not reach. */
bool nr_cpu_pattern_refuses(const struct nr_cpu_pattern *pattern, int64_t occasion);

/* Whether it refuses no occasion at all. */
bool nr_cpu_pattern_is_clear(const struct nr_cpu_pattern *pattern);

/* Whether the occasion in `slot` of the periodic or semi-persistent report at `index` gets its CPUs. */
bool nr_gets_cpus(const struct csi_state_reader *reader, unsigned index, int64_t slot);

/* Drops all but the occasions from `first` to `last`, so that those after `last` can be decided anew. */
void nr_cpu_pattern_keep(struct nr_cpu_pattern *pattern, int64_t first, int64_t last);

/* Makes the pattern reach an occasion, if it has the capacity. Those that it adds are not refused. */
void nr_cpu_pattern_reach(struct nr_cpu_pattern *pattern, int64_t occasion);

/* Records the decision on an occasion, if the pattern has the capacity. */
void nr_cpu_pattern_set(struct nr_cpu_pattern *pattern, int64_t occasion, bool refused);

struct nr_cpu_losses {
    unsigned refused;
    unsigned occasions;
};

/* How often it refuses in the long run: in its cycle or, if it is provisional, in the later half of what it
 * has decided. */
struct nr_cpu_losses nr_cpu_pattern_losses(const struct nr_cpu_pattern *pattern);

#endif
