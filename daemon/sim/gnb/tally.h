/* The counters of one simulated UE. */
#ifndef SIM_GNB_TALLY_H
#define SIM_GNB_TALLY_H

#include <stdint.h>

enum {
    SIM_LEVELS = 8, /* omissions of more Part 2 levels are counted together */
};

struct sim_tally {
    const char *kind;
    float speed_kmh;
    uint64_t periodic, semi_persistent, aperiodic; /* reports sent */
    uint64_t matched;                              /* those that csid gave back as they were sent */
    uint64_t updated;                              /* those of them that it took as new measurements */
    uint64_t wrong;     /* differences of any other kind: see sim_gnb_first_failure */
    uint64_t missing;   /* those that it never gave back */
    uint64_t precoders; /* compared */
    uint64_t rough;     /* reports of Type II or NCJT, whose PMI the UE finds only roughly */
    uint64_t subselections, activations;
    uint64_t given_up;    /* requests that found no safe grant */
    const char *obstacle; /* why, the last time; NULL before the first */
    uint64_t two_part_payloads;
    uint64_t lost_levels[SIM_LEVELS]; /* [n]: those that lost n levels of Part 2; the last, that or more */
    uint64_t cqis, cqi_sum;           /* wideband, of the first codeword */
    uint64_t transmissions, rank_sum;
    uint64_t blocks, block_errors, mcs_sum;
    double good_bits;
};

#endif
