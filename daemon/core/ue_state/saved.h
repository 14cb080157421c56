/* What outlasts a restart, beyond the setup and the configurations. It holds no absolute slot. */
#ifndef CORE_UE_STATE_SAVED_H
#define CORE_UE_STATE_SAVED_H

#include "core/ue_state/ue_state.h"
#include "nr/signalling/mac_ce.h"

enum {
    UE_STATE_SAVED_SETS = 128
};

struct ue_state_saved_report {
    uint8_t id;
    uint8_t sub_mask;
    uint8_t start_symbol; /* this and the rest: on PUSCH only */
    uint8_t symbols;
    uint16_t phase_slots; /* of its occasions, from SFN 0 */
};

struct ue_state_saved_set {
    bool im;
    uint8_t id;
    uint8_t tci_count;
    uint8_t tci[NR_MAC_CE_MAX_TCI];
};

struct ue_state_saved_pattern {
    uint32_t slots; /* 0 if there is none */
    uint32_t period_slots;
    uint32_t offset_slots;
};

/* One serving cell. Only what is active is listed, and only the counted elements are read or written. */
struct ue_state_saved {
    uint8_t cell;
    bool active;
    uint8_t dl_bwp;
    uint8_t ul_bwp;
    uint8_t subselected; /* bit b: DL BWP b has a subselection */
    uint8_t report_count;
    uint8_t set_count;
    uint8_t subselections[NR_BWP_IDS][NR_SUBSELECTION_OCTETS]; /* as in the MAC CE */
    struct ue_state_saved_pattern patterns[2]; /* by enum nr_silence, if given in this cell's slots */
    struct ue_state_saved_report reports[NR_REPORT_IDS];
    struct ue_state_saved_set sets[UE_STATE_SAVED_SETS];
};

/* The state that the cell will have once all commits have taken effect. False if there is no such cell. */
bool ue_state_save(const struct ue_state *ue, unsigned cell, struct ue_state_saved *saved);

/* Replaces the state of a cell, which has its configuration again, as if it had always been in force.
 * Refuses, and changes nothing, if the two do not fit. */
bool ue_state_restore(struct ue_state *ue, const struct ue_state_saved *saved, struct error *error);

#endif
