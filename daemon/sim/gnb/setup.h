/* The parameters of a simulated cell and of its UEs. */
#ifndef SIM_GNB_SETUP_H
#define SIM_GNB_SETUP_H

#include "lte/config.h"
#include "nr/tdd/tdd.h"
#include "rrc/compile/config.h"

enum {
    SIM_MAX_KINDS = 16,
    SIM_MAX_UES = 4096,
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

#endif
