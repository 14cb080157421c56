/*
 * One simulated cell around a running csid: UEs on fading channels, a PHY on the PHY socket, and a scheduler
 * that knows csid only through libcsid. Every report that csid decodes is compared with what its UE sent.
 * It meets the daemon in radio time, so a seed gives the same run however fast either of them is.
 */
#ifndef SIM_GNB_GNB_H
#define SIM_GNB_GNB_H

#include "lte/config.h"
#include "nr/tdd/tdd.h"
#include "rrc/compile/config.h"

enum {
    SIM_MAX_KINDS = 16,
    SIM_MAX_UES = 4096,
    SIM_LEVELS = 8, /* that are counted apart */
};

/* What some of the UEs are configured with. */
struct sim_kind {
    const char *name;
    struct rrc_input rrc; /* a whole CSI-MeasConfig; on an LTE cell, a CQI-ReportPeriodic-r10 */
    uint8_t lte_tm, lte_ports;
};

enum sim_controller {
    SIM_DAEMONS_CONTROLLER,
    SIM_ESTIMATOR,
    SIM_OUTER_LOOP,
};

/* What the PHY does to one payload in a hundred, the first included, to show that the comparison notices. */
enum sim_fault {
    SIM_NO_FAULT,
    SIM_FLIP_BIT,
    SIM_LOSE_PAYLOAD,
};

/* One transport block, as it is sent. */
struct sim_block {
    unsigned ue; /* from 0 */
    double seconds;
    float sinr_db; /* effective, per layer */
    uint8_t mcs;
    bool ack;
};

/* Start from sim_setup_default(). What it points to must last as long as the cell. */
struct sim_setup {
    const char *scheduler_socket, *phy_socket;
    uint32_t cell_id;
    uint64_t first_ue_id; /* the others follow on */
    uint64_t seed;

    struct rrc_context context;   /* the numerology and the BWPs */
    struct nr_tdd_pattern tdd[2]; /* all zeros for a common pattern that suits the configurations, or FDD */
    unsigned lte_prbs;            /* if not 0, an LTE FDD cell instead */
    struct sim_kind kinds[SIM_MAX_KINDS];
    unsigned kind_count; /* the UEs take them in turn */
    unsigned ues;
    unsigned ues_per_slot; /* they share the band of a downlink slot */
    unsigned period_slots; /* if not 0, of every report on PUCCH, and of each UE's triggers */
    enum sim_controller controller;
    /* The share of CSI requests that get too small a grant. NAN for 0.3 with a Type II report, else 0. */
    float small_grants;

    float speed_kmh;       /* NAN for a mix, from walking to driving in town */
    float sinr_db;         /* the mean, before any beamforming gain; NAN for a mix */
    const float *trace_db; /* if set, each UE has a flat channel of this SINR, from its start */
    size_t trace_count;
    float trace_step_ms;

    enum sim_fault fault;
    void (*on_block)(void *context, const struct sim_block *block); /* may be NULL */
    void *on_block_context;
    const struct warnings *warnings; /* may be NULL */
};

/* The demo: 16 UEs on the example configurations, at 30 kHz on 273 PRBs. The sockets are left to set. */
struct sim_setup sim_setup_default(void);

/* Makes it an LTE cell, whose UEs have the LTE examples. */
void sim_setup_lte(struct sim_setup *setup, unsigned prbs);

/* What has happened to one UE so far. */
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

struct sim_gnb;

/* Connects, and adds the cell and its UEs. NULL with the cause. */
struct sim_gnb *sim_gnb_open(const struct sim_setup *setup, struct error *error);

/*
 * Runs the next few slots, and then waits until csid has applied them. A report that differs is only counted.
 * False, and no use afterwards, if csid is lost, or refuses what libcsid had offered.
 */
bool sim_gnb_step(struct sim_gnb *gnb, struct error *error);

/* The radio time so far. */
double sim_gnb_seconds(const struct sim_gnb *gnb);

/* "DDDSU" and so on, or "FDD". */
const char *sim_gnb_pattern(const struct sim_gnb *gnb);

/* The width of the DL BWP that the UEs are on, or of the LTE carrier. */
unsigned sim_gnb_prbs(const struct sim_gnb *gnb);

const struct sim_tally *sim_gnb_tally(const struct sim_gnb *gnb, unsigned ue);

/* What first counted as wrong or missing, with its UE and slot; NULL if nothing has. */
const char *sim_gnb_first_failure(const struct sim_gnb *gnb);

/* Leaves the cell and its UEs in the daemon. Accepts NULL. */
void sim_gnb_close(struct sim_gnb *gnb);

#endif
