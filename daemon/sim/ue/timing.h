/* When a simulated UE reports, given the MAC CEs and DCIs that it has heard: TS 38.214 §5.2.1.4, §5.2.1.5
 * and §5.2.5. */
#ifndef SIM_UE_TIMING_H
#define SIM_UE_TIMING_H

#include "sim/ue/ue.h"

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

#endif
