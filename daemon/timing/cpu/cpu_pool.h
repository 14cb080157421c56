/* A UE's CSI processing units at one moment, and the rule by which it hands them out: TS 38.214 §5.2.1.6.
 * Intervals must come to a pool in the order of their start, and those of one start by priority. */
#ifndef TIMING_CPU_CPU_POOL_H
#define TIMING_CPU_CPU_POOL_H

#include "timing/cpu/cpu_interval.h"

struct nr_cpu_pool {
    unsigned count;
    uint32_t closed_cells; /* bit c: a report on cell c was refused at `closed_tick` */
    int64_t closed_tick;
    struct nr_cpu_holder {
        int64_t end;
        uint8_t cell;
        uint8_t cpus;
    } holders[2 * CSI_STATE_MAX_CPUS];
};

/* Occupied CPUs: those of one carrier, and those of all. */
struct nr_cpu_load {
    unsigned carrier;
    unsigned all;
};

/* Makes every CPU free. */
void nr_cpu_pool_clear(struct nr_cpu_pool *pool);

/* `tick` is not before the start of any interval that the pool has seen. */
struct nr_cpu_load nr_cpu_pool_load(const struct nr_cpu_pool *pool, int64_t tick, unsigned cell);

/* Gives an interval its CPUs if enough are free, and returns whether it did. After one refusal, the reports
 * of lower priority that start in the same symbol are refused too, however few CPUs they need. */
bool nr_cpu_pool_ask(struct nr_cpu_pool *pool, const struct csi_state_reader *reader,
                     const struct nr_cpu_interval *interval);

/* Gives an interval its CPUs, whether or not they are free. */
void nr_cpu_pool_grant(struct nr_cpu_pool *pool, const struct nr_cpu_interval *interval);

/* Takes account of an interval that has been decided already, as its `granted` says. */
void nr_cpu_pool_replay(struct nr_cpu_pool *pool, const struct csi_state_reader *reader,
                        const struct nr_cpu_interval *interval);

/* Whether `a` at `a_tick` holds the same CPUs, for the same further time, as `b` at `b_tick`. */
bool nr_cpu_pool_same(const struct nr_cpu_pool *a, int64_t a_tick, const struct nr_cpu_pool *b,
                      int64_t b_tick);

#endif
