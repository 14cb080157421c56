/* What a UE state is made from, apart from its CSI configurations. Every `cell` is a ServCellIndex. */
#ifndef CORE_UE_STATE_SETUP_H
#define CORE_UE_STATE_SETUP_H

#include "base/heap.h"
#include "nr/config/cost.h"
#include "nr/config/meas.h"
#include "nr/rs/aperiodic_rs.h"
#include "nr/uci/pucch.h"
#include "timing/commits/trigger.h"

/* Shared by many UEs, and outlives them. Any function may be NULL. */
struct ue_state_env {
    struct nr_cells cells;
    /* The index to publish for a two-part report's FAPI map, or NR_NO_MAP. It may be asked again. */
    uint16_t (*map_of)(void *context, const struct nr_layout *layout);
    /* The configuration that was given with this `owner` is no longer referenced. */
    void (*release)(void *context, void *owner);
    /* A copy of the UE references it too, and will release it in its turn. */
    void (*retain)(void *context, void *owner);
    void *context;
    struct heap *reserve; /* for ue_state_grow(); may be NULL */
};

/* TS 38.306. Where a capability is 0, csid guesses the least that a UE with this configuration can have. A
 * guess makes the rulings on triggers careful, but never sets a report aside. */
struct ue_state_caps {
    struct nr_cost_caps cost;
    uint8_t cpus_per_carrier;         /* simultaneousCSI-ReportsPerCC, or its twin for sub-reports: 1 to 8 */
    uint8_t cpus;                     /* simultaneousCSI-ReportsAllCC, or its twin: up to 32 */
    uint16_t resources_per_carrier;   /* maxNumberSimultaneousNZP-CSI-RS-PerCC */
    uint16_t ports_per_carrier;       /* totalNumberPortsSimultaneousNZP-CSI-RS-PerCC */
    uint16_t resources;               /* NZP CSI-RS resources that may be active at once, across carriers */
    uint16_t ports;                   /* their ports */
    uint16_t beam_switch_r16_symbols; /* beamSwitchTiming-r16 */
    bool inactive_bwp_triggers;       /* csi-TriggerStateNon-ActiveBWP */
    /* The costs that `cost` leaves at 0 are no guesses: this UE really is the slowest that there can be. Only
     * a modelled UE is known to be so. */
    bool is_slowest;
};

/* A PUCCH resource that may carry CSI. Without any, a PUCCH fills its slot and has capacity for all reports.
 */
struct ue_state_pucch {
    uint8_t cell;
    uint8_t ul_bwp;
    uint8_t id;
    uint8_t start_symbol;
    bool multi_csi; /* it is in multi-CSI-PUCCH-ResourceList */
    struct nr_pucch_resource resource;
};

struct ue_state_cell {
    uint16_t timing; /* its index in ue_state_env.cells */
    uint8_t cell;
    uint8_t pucch_cell; /* that carries its PUCCH; may be itself */
    uint8_t pdcch_cell; /* that schedules it; may be itself */
    uint8_t dl_bwp;     /* these three only where the cell is new to the UE; afterwards commits change them */
    uint8_t ul_bwp;
    bool deactivated;
    bool four_bwps;        /* BWPs 1 to 4 are all configured */
    int8_t ca_slot_offset; /* ca-SlotOffset, in slots of `ca_offset_mu` */
    uint8_t ca_offset_mu;
    struct nr_qcl_setup qcl;
};

struct ue_state_setup {
    struct ue_state_caps caps;
    const struct ue_state_cell *cells;
    const struct ue_state_pucch *pucchs;
    uint8_t cell_count; /* at least 1 */
    uint8_t pucch_count;
    uint16_t timing_advance_us; /* shortens the time that Z and Z' find */
    uint16_t log_capacity;      /* log records that may lie ahead at once; 0 lets the configuration decide */
    int64_t from_slot;          /* of the first cell; NR_SLOT_MIN if the setup has always been in force */
};

/* Refuses, with the cause, a setup that contradicts itself or the standard. */
bool ue_state_check_setup(const struct ue_state_env *env, const struct ue_state_setup *setup,
                          struct error *error);

/* NULL if there is no such serving cell. */
const struct ue_state_cell *ue_state_find_cell(const struct ue_state_setup *setup, unsigned cell);

/* The numerology of a serving cell; 0 if there is no such cell. */
unsigned ue_state_mu(const struct ue_state_env *env, const struct ue_state_setup *setup, unsigned cell);

#endif
