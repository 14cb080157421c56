/* The UEs of a simulated cell, each with its own configuration and channel. It knows nothing of csid. */
#ifndef SIM_GNB_POPULATION_H
#define SIM_GNB_POPULATION_H

#include "sim/gnb/pattern.h"
#include "sim/gnb/setup.h"
#include "sim/gnb/tally.h"
#include "sim/ue/uci.h"

struct sim_member {
    struct sim_ue ue;
    struct sim_tally tally;
    const struct sim_kind *kind;
    struct rrc_config *config; /* NULL for LTE */
    struct rrc_input rrc;      /* what the gNB sent it */
    uint64_t id;
    uint16_t rnti;
};

struct sim_population {
    struct rrc_pool *pool;
    struct adapt_curves curves;
    struct sim_pattern pattern;
    struct nr_cell_timing timing;
    unsigned prbs;
    unsigned count;
    struct sim_member *members;
};

/* `population` starts as zeros, and is to be freed even after a refusal. */
bool sim_population_make(struct sim_population *population, const struct sim_setup *setup,
                         struct error *error);
void sim_population_free(struct sim_population *population);

#endif
