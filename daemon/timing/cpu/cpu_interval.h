/* When each report of a UE asks for CSI processing units (CPUs), and for how many: TS 38.214 §5.2.1.6.
 * cpu_occupancy.h decides which of these requests are met. */
#ifndef TIMING_CPU_CPU_INTERVAL_H
#define TIMING_CPU_CPU_INTERVAL_H

#include "timing/reports/aperiodic.h"
#include "timing/reports/periodic.h"

/* One occasion of a report asks for `cpus` CPUs from the tick `start` until just before the tick `end`. */
struct nr_cpu_interval {
    int64_t start;
    int64_t end;
    int64_t slot; /* in which the report is sent */
    const struct csi_state_report *report;
    uint16_t periodic_index; /* of a periodic or semi-persistent report, among the UE's */
    uint8_t cpus;
    bool aperiodic;
    bool granted; /* as the request's commit decided, or as the report's CPU pattern says */
};

/* The interval of the report at `index` of a request's trigger state. */
struct nr_cpu_interval nr_aperiodic_cpu_interval(const struct nr_request *request, unsigned index);

/* The longest interval, in ticks, that an occasion of a report can have if no measurement gap moves its
 * reference resource. */
int64_t nr_longest_cpu_interval(const struct csi_state_reader *reader, const struct csi_state_report *report);

/* Lists a UE's intervals in the order in which the UE serves them: by their start, and then by priority. */
struct nr_cpu_walk {
    const struct csi_state_reader *reader;
    bool pending;
    int64_t until;
    struct nr_request request; /* the next committed request; its `record` is NULL after the last */
    unsigned request_index;    /* the next report of that request */
    unsigned periodic_count;
    struct nr_cpu_interval next[CSI_STATE_MAX_PERIODIC]; /* of each periodic or semi-persistent report */
};

/* Starts a walk over the intervals that overlap the ticks from `from` until just before `until`. With
 * `pending`, the UE is taken to have applied the configurations that are not yet confirmed. */
void nr_cpu_walk_begin(struct nr_cpu_walk *walk, const struct csi_state_reader *reader, bool pending,
                       int64_t from, int64_t until);

/* Gives the next interval, or false after the last. */
bool nr_cpu_walk_next(struct nr_cpu_walk *walk, struct nr_cpu_interval *interval);

#endif
