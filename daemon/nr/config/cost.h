/* What a report costs a UE: CSI processing units (CPUs) and active resources (TS 38.214 §5.2.1.6), and
 * computation time (§5.4). */
#ifndef NR_CONFIG_COST_H
#define NR_CONFIG_COST_H

#include "nr/config/meas.h"

/* The UE capabilities (TS 38.306) on which costs depend. Zero always means the most costly choice, so a
 * zeroed struct, or NULL in its place, is safe for any UE. */
struct nr_cost_caps {
    uint16_t beam_report_symbols; /* beamReportTiming at the numerology in use */
    uint16_t beam_switch_symbols; /* beamSwitchTiming at the numerology in use */
    uint8_t ncjt_pair_cpus;       /* mTRP-CSI-numCPU: 2 to 4 */
    uint8_t cjt_half_cpus;        /* 2X per TRP: 2 to 4 */
    uint8_t tdcp_cpus;            /* X: 1 or 2 */
    uint8_t doppler_y1;           /* 1 to 3 */
    uint8_t doppler_y2;           /* 1 to 3 */
    uint8_t doppler_kp;           /* 1, 2 or 4 */
    bool doppler_short_window;    /* w = 56(Kp - 1), not 56 Kp */
    bool doppler_fast;            /* N4 > 1 needs no second Z2' */
    bool cjt_fast;                /* CJT needs no second Z2' */
};

struct nr_delay {
    uint16_t z;
    uint16_t z_prime;
};

struct nr_load {
    uint16_t resources;
    uint16_t ports;
};

/* O_CPU. `sub_mask` names the sub-configurations that are sent; 0 stands for all. The rule by which a lone
 * NR_COST_SIMPLE report takes every CPU depends on the grant, and is the caller's. */
unsigned nr_cost_cpus(const struct nr_measurement *measurement, unsigned sub_mask,
                      const struct nr_cost_caps *caps);

/* Z and Z' in symbols, by Table 5.4-2. `mu` is 0 to 3, 5 or 6. NR_COST_SWEEP gets Z3 and Z3'. */
struct nr_delay nr_cost_delay(const struct nr_measurement *measurement, unsigned mu,
                              const struct nr_cost_caps *caps);

/* Which costs of a measurement rest on a capability that the UE has not stated. */
struct nr_cost_guess {
    bool cpus;  /* its number of CPUs, or how long it occupies them */
    bool delay; /* its Z and Z' */
};

/* For each capability that the measurement needs and `caps` lacks, sets the assumed value in `guessed`. The
 * other members of `guessed` are left alone. */
struct nr_cost_guess nr_cost_guess(const struct nr_measurement *measurement, unsigned mu,
                                   const struct nr_cost_caps *caps, struct nr_cost_caps *guessed);

/* Z and Z' by Table 5.4-1, for an NR_COST_SIMPLE report that is requested alone. `mu` is 0 to 3. */
struct nr_delay nr_cost_fast_delay(unsigned mu);

/* The active NZP CSI-RS resources and ports that `measurement` counts while `set`, one of its own, is
 * active. Reports that share a resource each count it. */
struct nr_load nr_cost_load(const struct nr_measurement *measurement, const struct nr_set *set,
                            unsigned sub_mask, const struct nr_cost_caps *caps);

/* The active NZP CSI-RS resources and ports that `measurement` counts while all its sets are active. */
struct nr_load nr_cost_total_load(const struct nr_measurement *measurement, unsigned sub_mask,
                                  const struct nr_cost_caps *caps);

#endif
