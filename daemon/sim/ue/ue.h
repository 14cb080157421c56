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

/* Call it after setting the public members. Periodic reports start in `slot`. */
void sim_ue_attach(struct sim_ue *ue, int64_t slot);

/* A MAC CE that it acknowledges in `ack_slot`. */
bool sim_ue_hear_mac_ce(struct sim_ue *ue, int64_t ack_slot, const struct nr_mac_ce *ce, struct error *error);

enum sim_dci_kind {
    SIM_DCI_REQUEST,
    SIM_DCI_ACTIVATION,
    SIM_DCI_RELEASE,
};

struct sim_dci {
    enum sim_dci_kind kind;
    int64_t slot;
    unsigned csi_request;
    unsigned k2;
    struct nr_pusch grant;
};

/* Refuses a CSI request that names no trigger state. */
bool sim_ue_hear_dci(struct sim_ue *ue, const struct sim_dci *dci, struct error *error);

/* The reports of one PUCCH or PUSCH, in priority order. */
struct sim_occasion {
    int64_t slot;
    const struct nr_pusch *grant; /* NULL on PUCCH */
    unsigned count;
    struct sim_occasion_report {
        const struct nr_report_config *config;
        const struct nr_layout *layout;
        int64_t measured_slot;
        uint8_t sub_mask;
    } reports[NR_REPORT_IDS];
};

/*
 * What an NR UE sends in a slot; false if nothing. A report that has just been switched on waits for its
 * first measurement (TS 38.214 §5.2.2.5). For one period of its resources the UE does not work that out, and
 * sends it if it is among the `awaited`: bit i for reportConfigId i.
 */
bool sim_ue_occasion(const struct sim_ue *ue, int64_t slot, uint64_t awaited, struct sim_occasion *occasion);

/* What a UE has sent. One block of memory, which the caller frees. */
struct sim_uci {
    int64_t slot;
    bool on_pusch;
    struct nr_pusch grant;
    struct bit_writer part1, part2;
    struct nr_part2_cut cut;
    struct lte_report lte; /* if `count` is 0 */
    unsigned count;
    struct sim_sent_report {
        struct sim_occasion_report source;
        struct nr_csi meant; /* as measured, before it became bits */
        struct nr_csi kept;  /* says which of those values omission has left */
    } reports[];
};

/* Measures, omits what does not fit the grant (TS 38.214 §5.2.3), and packs. NULL with the cause. */
struct sim_uci *sim_ue_send(struct sim_ue *ue, const struct sim_occasion *occasion, struct error *error);

/* Measures and packs the report of an LTE UE, in a subframe for which lte_occasion_at() holds on its CSI
 * state.
 */
struct sim_uci *sim_ue_send_lte(struct sim_ue *ue, int64_t subframe, struct error *error);

/* Allocates the result of sim_ue_send() or sim_ue_send_lte(). NULL when out of memory. */
struct sim_uci *sim_uci_new(int64_t slot, unsigned reports, uint32_t part1_bits, uint32_t part2_bits,
                            struct error *error);

#endif
