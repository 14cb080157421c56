/* Simulated studies: each measures one part of link adaptation against a simpler way, on the same channels.
 */
#ifndef SIM_RADIO_STUDY_H
#define SIM_RADIO_STUDY_H

#include "sim/radio/lab.h"

struct sim_study {
    const char *topic; /* several may share one */
    const char *scenario;
    const char *method;
    const char *alternative;
    const struct sim_lab_config *config;
    float speeds_kmh[2];
    void (*with)(struct sim_lab *lab);
    void (*without)(struct sim_lab *lab);
    enum {
        SIM_SAME_LINK,
        SIM_BEST_OUTER_LOOP, /* the alternative is the best of several, chosen in hindsight */
        SIM_NO_TDCP,
    } difference;
};

/* The last element has no topic. */
extern const struct sim_study sim_studies[];

struct sim_score {
    double goodput; /* bits per resource element of first transmissions, summed over the UEs, per slot */
    double bler;
};

struct sim_finding {
    struct sim_score with, without;
};

/* Runs both ways for `slots` slots. `lab` is working memory. */
bool sim_study_run(const struct sim_study *study, uint64_t seed, unsigned slots, struct sim_lab *lab,
                   struct sim_finding *finding, struct error *error);

#endif
