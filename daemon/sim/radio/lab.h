/* A cell of simulated UEs in a closed loop with link adaptation, with no daemon or protocol between them. */
#ifndef SIM_RADIO_LAB_H
#define SIM_RADIO_LAB_H

#include "adapt/adapt.h"
#include "sim/radio/terminal.h"

enum {
    SIM_LAB_UES = 16,
    SIM_LAB_PRBS = 272,
    SIM_LAB_SUBBAND_PRBS = 16,
    SIM_LAB_DELAY = 4, /* slots from a measurement or a PDSCH to its report or its feedback */
};

/* One Type I report with wideband PMI, in CQI table 2; the 256QAM table; 0.5 ms slots. */
struct sim_lab_config {
    uint64_t seed;
    struct sim_array array;
    uint8_t ranks; /* the RI restriction */
    unsigned antennas;
    float speeds_kmh[2]; /* of even and of odd UEs */
    float rank_loss_db;
    unsigned report_period; /* slots; 0 if UEs report only when asked */
    bool flat;              /* no delay spread: the whole band fades together, and so more deeply */
    bool subband_cqi;
    bool tdcp;
    enum adapt_controller controller;
    float target_bler, step_db; /* of the outer loop */
};

struct sim_lab_ue {
    struct sim_terminal terminal;
    struct adapt_ue link;
    struct adapt_subbands subbands;
    struct nr_csi known; /* the newest report that has arrived */
    struct nr_csi coming;
    int64_t coming_slot; /* when it was measured; negative if there is none */
    int64_t served_slot;
    struct sim_lab_block {
        struct adapt_feedback feedback; /* of rank 0 if nothing was sent */
        struct adapt_prbs prbs;
    } blocks[SIM_LAB_DELAY];
    float _Complex weights[NR_TYPE1_MAX_PORTS * NR_MAX_RANK];
};

/* Too large for a stack. */
struct sim_lab {
    struct sim_lab_config config;
    struct adapt_params params;
    struct nr_layout layout;
    struct random random; /* for the scheduler under study */
    int64_t slot;
    struct sim_lab_ue ues[SIM_LAB_UES];
    double goodput; /* bits per resource element, summed over all blocks */
    unsigned blocks, errors;
};

/* The ranks go up to 4. Refuses an array that has no codebook. */
bool sim_lab_init(struct sim_lab *lab, const struct sim_lab_config *config, struct error *error);

/* Starts the next slot: what was sent SIM_LAB_DELAY slots ago arrives, and periodic reports are measured. */
void sim_lab_advance(struct sim_lab *lab);

/* Has a UE measure a report now, unless one is on its way. */
void sim_lab_ask(struct sim_lab *lab, struct sim_lab_ue *ue);

/* Clears what the scheduler knew of a UE, as if it had just attached. */
void sim_lab_restart(struct sim_lab *lab, struct sim_lab_ue *ue);

static inline bool sim_lab_has_csi(const struct sim_lab_ue *ue)
{
    return ue->link.estimate.state != ADAPT_NO_CSI;
}

/* The whole band in this slot, at the best rank. */
struct adapt_query sim_lab_query(const struct sim_lab *lab);

/* The first `rank` layers of the precoder that a UE has reported. Valid until the next call for that UE. */
struct sim_precoder sim_lab_precoder(const struct sim_lab *lab, struct sim_lab_ue *ue, unsigned rank);

/* Sends one block to a UE with CSI, on the query's PRBs, at most once a slot. `partner` is NULL without
 * MU-MIMO. */
void sim_lab_send(struct sim_lab *lab, struct sim_lab_ue *ue, const struct adapt_query *query,
                  const struct adapt_choice *choice, const struct sim_precoder *partner);

#endif
