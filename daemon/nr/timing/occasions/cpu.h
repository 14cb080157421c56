/* CPU occupancy, by symbol and across carriers: TS 38.214 §5.2.1.6.
 *
 * Whether a report gets its CPUs depends on those before it, so a sweep starts where that is known, and hands
 * the CPUs out in order of time and priority. What a committed request got was settled when it was judged. */
#ifndef NR_TIMING_OCCASIONS_CPU_H
#define NR_TIMING_OCCASIONS_CPU_H

#include "nr/timing/commits/request.h"

/* One report's demand, from `start` to just before `end`, in ticks. */
struct nr_claim {
    int64_t start;
    int64_t end;
    int64_t slot; /* of a row's occasion */
    const struct nr_fact_report *fact;
    uint8_t cpus;
    bool granted;
};

struct nr_cpu_load {
    unsigned carrier;
    unsigned all;
};

/* Who holds CPUs. Start as `{0}`. */
struct nr_cpu_pool {
    unsigned count;
    int64_t barred_tick; /* a report was turned away here, so those of lower priority are too */
    uint32_t barred;     /* by cell */
    struct {
        int64_t end;
        uint8_t cell;
        uint8_t cpus;
    } holders[2 * NR_FACTS_MAX_CPUS];
};

/* `tick` is not before the start of any claim so far. */
struct nr_cpu_load nr_cpu_load(const struct nr_cpu_pool *pool, int64_t tick, unsigned cell);

/* Grants a claim if it fits, and sets `granted`. */
void nr_cpu_ask(struct nr_cpu_pool *pool, const struct nr_view *view, struct nr_claim *claim);

struct nr_cpu_sweep {
    const struct nr_view *view;
    bool pending;
    int64_t until;
    struct nr_cpu_pool pool;
    struct nr_request request; /* the next one; `change` is NULL after the last */
    unsigned entry;
    unsigned row_count;
    struct nr_claim next[NR_FACTS_MAX_ROWS]; /* of each row */
};

/* Starts a sweep that is right for the ticks from `from` to just before `until`. */
void nr_cpu_begin(struct nr_cpu_sweep *sweep, const struct nr_view *view, bool pending, int64_t from,
                  int64_t until);

/* Settles the next claim, if it starts before `before`, which is at most `until`. */
bool nr_cpu_step(struct nr_cpu_sweep *sweep, int64_t before, struct nr_claim *claim);

/* Settles all such claims. */
void nr_cpu_advance(struct nr_cpu_sweep *sweep, int64_t before);

/* Whether an occasion of a row gets its CPUs. */
bool nr_row_gets_cpus(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot,
                      bool pending);

/* The longest time, in ticks, for which one occasion of a row holds CPUs, measurement gaps aside. */
int64_t nr_row_longest_claim(const struct nr_view *view, const struct nr_fact_report *row);

#endif
