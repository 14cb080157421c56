/*
 * A simulated UE. It has its own copy of its configuration, hears only what a UE would (MAC CEs and DCIs),
 * and works out for itself what to send in a slot: it shares no state, and no timing code, with the daemon.
 * It has one serving cell, stays on one BWP, and each of its PUCCHs fills a slot and holds every report.
 */
#ifndef SIM_UE_UE_H
#define SIM_UE_UE_H

#include "lte/report.h"
#include "nr/report/payload.h"
#include "nr/signalling/mac_ce.h"
#include "nr/tdd/tdd.h"
#include "nr/uci/pusch.h"
#include "rrc/compile/config.h"
#include "sim/radio/terminal.h"

enum {
    SIM_UE_REQUESTS = 4, /* outstanding at once */
};

/* The slots from `from` up to `until`, in which a report is on. */
struct sim_activation {
    int64_t from, until;
    int64_t first; /* on PUSCH: the slot of its first occasion */
    uint8_t sub_mask;
};

struct sim_ue {
    struct sim_terminal terminal;
    struct nr_cell_timing timing;
    struct lte_csi_state lte;   /* if it has no `meas` */
    const struct nr_meas *meas; /* the caller keeps it */
    uint8_t dl_bwp, ul_bwp;

    /* The rest is private to this folder. */
    struct sim_activation activations[NR_REPORT_IDS];
    struct nr_pusch standing_grant; /* of its semi-persistent reports */
    struct sim_selection {
        int64_t from;
        uint8_t states[NR_SUBSELECTION_OCTETS];
    } selections[2]; /* the newest, and the one before */
    struct sim_request {
        int64_t dci_slot, slot;
        const struct nr_trigger_state *state;
        struct nr_pusch grant;
    } requests[SIM_UE_REQUESTS];
    unsigned request_count; /* since it attached */
};

#endif
