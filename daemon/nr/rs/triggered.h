/* The aperiodic CSI-RS and CSI-IM that a trigger state calls for: TS 38.214 §5.2.1.5.1. */
#ifndef NR_RS_TRIGGERED_H
#define NR_RS_TRIGGERED_H

#include "nr/config/meas.h"

enum {
    NR_RS_MAX_TRIGGERED = 1024, /* 16 reports on 64 resources each */
};

struct nr_rs_triggered {
    const struct nr_resource *resource;
    unsigned offset_slots; /* after the trigger */
};

/* Lists the resources that a state triggers on the configuration's own cell, once each, and returns their
 * count. It stops at NR_RS_MAX_TRIGGERED. `state` is an index into `shared->triggers`. */
unsigned nr_rs_triggered_by(const struct nr_meas_shared *shared, unsigned state,
                            struct nr_rs_triggered list[NR_RS_MAX_TRIGGERED]);

#endif
