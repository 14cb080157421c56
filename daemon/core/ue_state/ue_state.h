/* One UE's CSI state across its serving cells, kept as the UE keeps it.
 *
 * The state is the UE's facts (nr/timing/facts.h). The tracker compiles configurations into them, and adds
 * what they leave out: layouts, resources and habits of use. Every `cell` is a ServCellIndex. Commits,
 * ue_state_prune_log(), ue_state_reset_after_time_jump() and queries never allocate, and queries change
 * nothing. */
#ifndef CORE_UE_STATE_UE_STATE_H
#define CORE_UE_STATE_UE_STATE_H

#include "base/heap.h"
#include "nr/config/meas.h"
#include "nr/uci/pucch.h"
#include "timing/commits/commit.h"
#include "timing/commits/trigger.h"
#include "timing/due/due.h"
#include "timing/due/freshness.h"
#include "timing/reports/triggered_rs.h"

struct ue_state;

/* Shared by many UEs, and outlives them. Any function may be NULL. */
struct ue_state_env {
    struct nr_cells cells;
    /* The index to publish for a two-part report's FAPI map, or NR_NO_MAP. It may be asked again. */
    uint16_t (*map_of)(void *context, const struct nr_layout *layout, unsigned sub_mask);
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
    uint8_t cpus_per_carrier;       /* simultaneousCSI-ReportsPerCC, or its twin for sub-reports: 1 to 8 */
    uint8_t cpus;                   /* simultaneousCSI-ReportsAllCC, likewise: up to 32 */
    uint16_t resources_per_carrier; /* maxNumberSimultaneousNZP-CSI-RS-PerCC */
    uint16_t ports_per_carrier;     /* totalNumberPortsSimultaneousNZP-CSI-RS-PerCC */
    uint16_t resources;             /* the same two across carriers */
    uint16_t ports;
    uint16_t beam_switch_r16_symbols; /* beamSwitchTiming-r16 */
    bool inactive_bwp_triggers;       /* csi-TriggerStateNon-ActiveBWP */
    /* The costs that `cost` leaves at 0 are no guesses: this UE really is the slowest that there can be. Only
     * a modelled UE is known to be so. */
    bool is_slowest;
};

/* A PUCCH resource that may carry CSI. Without any, a PUCCH fills its slot and holds all reports. */
struct ue_state_pucch {
    uint8_t cell;
    uint8_t ul_bwp;
    uint8_t id;
    uint8_t start_symbol;
    bool multi_csi; /* it is in multi-CSI-PUCCH-ResourceList */
    struct nr_pucch_resource resource;
};

struct ue_state_cell {
    uint16_t timing; /* its place in ue_state_env.cells */
    uint8_t cell;
    uint8_t pucch_cell; /* may be itself, as may the next */
    uint8_t pdcch_cell;
    uint8_t dl_bwp; /* these three only where the cell is new to the UE; afterwards commits change them */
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
    uint16_t room;              /* changes that may lie ahead at once; 0 lets the configuration decide */
    int64_t from_slot; /* of the first cell: a new setup holds from it, or with NR_SLOT_MIN always. It is not
                          kept */
};

/* NULL, with the cause, if the setup is wrong or memory is short. The setup is copied. */
struct ue_state *ue_state_new(const struct ue_state_env *env, const struct ue_state_setup *setup,
                              struct error *error);

/* For changes that must succeed together or not at all. NULL if memory is short. */
struct ue_state *ue_state_copy(const struct ue_state *ue, struct error *error);

/* Releases its configurations. Accepts NULL. */
void ue_state_free(struct ue_state *ue);

/* Replaces the setup. Cells that stay keep their state; those that go lose their configurations. */
bool ue_state_set_up(struct ue_state *ue, const struct ue_state_setup *setup, struct error *error);

/* The setup as last given; its pointers are good until the UE next allocates. */
struct ue_state_setup ue_state_setup_of(const struct ue_state *ue);

/* After NR_RULING_NO_ROOM: doubles the changes that the facts can hold, up to `most_records`, until the next
 * setup or configuration. It allocates only if ue_state_env.reserve has no room. False if it cannot. */
bool ue_state_grow(struct ue_state *ue, unsigned most_records);

struct ue_state_config {
    uint8_t cell;
    const struct nr_meas *meas; /* NULL releases the cell's CSI-MeasConfig */
    void *owner;                /* handed to ue_state_env.release, once, unless NULL or refused */
    int64_t slot;               /* from which it holds, or may; NR_SLOT_MIN for a UE that is restored */
    bool pending;               /* until NR_COMMIT_CONFIRM or NR_COMMIT_ABORT */
};

/* Replaces any configuration that is pending on the cell. Reports, sets and trigger lists that it leaves
 * unchanged keep their activation and subselection. Warns of occasions on downlink symbols. */
bool ue_state_configure(struct ue_state *ue, const struct ue_state_config *config,
                        const struct warnings *warnings, struct error *error);

/* The `owner` of a cell's newest confirmed configuration, or of its pending one; NULL if there is none. */
void *ue_state_owner(const struct ue_state *ue, unsigned cell, bool pending);

/* Warns of each report on PUCCH that has occasions on downlink symbols, where it is not sent. */
void ue_state_warn_of_downlink(const struct ue_state *ue, unsigned cell, const struct warnings *warnings);

/* Warns of each periodic or active semi-persistent report that the UE's stated CPUs set aside again and
 * again. */
void ue_state_warn_of_cpus(const struct ue_state *ue, const struct warnings *warnings);

/* The figures that csid has guessed and that bear on this UE's configurations. All others are 0. */
struct ue_state_caps ue_state_guesses(const struct ue_state *ue);

/* `error`, which may be NULL, gets a text for any ruling but NR_RULING_OK. */
struct nr_effect ue_state_commit(struct ue_state *ue, const struct nr_commit *commit, struct error *error);

/* Promises that no slot before `slot` of `cell` will be asked about again. That makes room for commits, so
 * call it before them, and releases configurations that have ended. Returns whether the facts changed. */
bool ue_state_prune_log(struct ue_state *ue, unsigned cell, int64_t slot);

/* Call it as time passes, at least in each slot in which a report of the UE may fall: it extends CPU patterns
 * that are about to end. Returns whether the facts changed. */
bool ue_state_extend_cpu_patterns(struct ue_state *ue, unsigned cell, int64_t slot);

/* After a jump in time: see csi_state_reset_after_time_jump(). */
void ue_state_reset_after_time_jump(struct ue_state *ue);

/* Good until the UE next changes. Their size never exceeds the capacity, which changes only in the
 * functions that allocate. */
const struct csi_state *ue_state_csi_state(const struct ue_state *ue);
size_t ue_state_capacity(const struct ue_state *ue);
const struct csi_state_reader *ue_state_reader(const struct ue_state *ue);

/* What the facts leave out of a report that is due. */
struct ue_state_report {
    const struct nr_report_config *config;
    const struct nr_measurement *measurement; /* with its layout */
    void *owner;                              /* of the configuration that keeps these two alive */
    struct nr_freshness freshness;
};

struct ue_state_report ue_state_describe(const struct ue_state *ue, const struct nr_due_report *due);

bool ue_state_has_disabled_reports(const struct ue_state *ue);

/* Why the report with this id is disabled; NULL if none of the UE's configurations has it disabled. */
const char *ue_state_disabled_cause(const struct ue_state *ue, unsigned id);

struct ue_state_occasion {
    struct nr_due due;
    struct ue_state_report reports[NR_DUE_MAX_REPORTS]; /* beside due.reports */
};

/* As nr_due(). `occasion` needs no initialising. */
unsigned ue_state_occasion(const struct ue_state *ue, unsigned cell, int64_t slot, bool pending,
                           struct ue_state_occasion *occasion);

/* The CSI-RS and CSI-IM that the UE expects in a slot, each once: periodic, active semi-persistent and
 * triggered, of pending configurations too. Returns how many were written. `resources`, if not NULL, gets
 * the description of each. */
unsigned ue_state_transmissions(const struct ue_state *ue, unsigned cell, int64_t slot,
                                struct nr_transmission *out, const struct nr_resource **resources,
                                unsigned capacity);

/* A serving cell in one slot, for people and for deciding whether CSI is stale. */
struct ue_state_status {
    int64_t since; /* its last activation or BWP switch, or NR_SLOT_MIN: CSI measured before is stale */
    bool active;
    bool pending;
    bool silent;
    uint8_t dl_bwp;
    uint8_t ul_bwp;
    uint8_t cpus; /* that the UE has for this carrier, and across carriers */
    uint8_t all_cpus;
    uint8_t busy[NR_SLOT_SYMBOLS]; /* occupied ones by symbol, likewise */
    uint8_t all_busy[NR_SLOT_SYMBOLS];
    uint64_t active_reports;          /* semi-persistent, by id */
    uint64_t suspended_reports;       /* those of them whose BWP is not active */
    uint64_t active_sets[2];          /* semi-persistent, by id: NZP CSI-RS, then CSI-IM */
    uint8_t sub_masks[NR_REPORT_IDS]; /* of the active reports */
};

/* False if the UE has no such cell. The codepoint mapping comes from nr_offers(). */
bool ue_state_status(const struct ue_state *ue, unsigned cell, int64_t slot, struct ue_state_status *status);

#endif
