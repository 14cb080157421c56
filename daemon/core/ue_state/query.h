/* Questions to a UE state: the answers of timing/, with what only the configurations can add. None changes or
 * allocates anything. */
#ifndef CORE_UE_STATE_QUERY_H
#define CORE_UE_STATE_QUERY_H

#include "core/ue_state/ue_state.h"
#include "timing/due/due.h"
#include "timing/due/update_status.h"
#include "timing/reports/triggered_rs.h"

/* What the CSI state leaves out of a report that is due. */
struct ue_state_report {
    const struct nr_report_config *config;
    const struct nr_measurement *measurement; /* with its layout */
    void *owner;                              /* of the configuration that keeps these two alive */
    struct nr_update_status status;
};

struct ue_state_report ue_state_describe(const struct ue_state *ue, const struct nr_due_report *due);

struct ue_state_occasion {
    struct nr_due due;
    struct ue_state_report reports[NR_DUE_MAX_REPORTS]; /* beside due.reports */
};

/* As nr_due(), with each report described. `occasion` needs no initialising. */
unsigned ue_state_occasion(const struct ue_state *ue, unsigned cell, int64_t slot, bool pending,
                           struct ue_state_occasion *occasion);

/* Whether any of the UE's configurations was accepted only by disabling a report or leaving out a resource.
 */
bool ue_state_has_faults(const struct ue_state *ue);

/* Why the report with this id is disabled; NULL if none of the UE's configurations has it disabled. */
const char *ue_state_disabled_cause(const struct ue_state *ue, unsigned id);

/* The CSI-RS and CSI-IM that the UE expects in a slot, each once: periodic, active semi-persistent and
 * triggered, of pending configurations too. Returns how many were written. `resources`, if not NULL, gets the
 * description of each. */
unsigned ue_state_transmissions(const struct ue_state *ue, unsigned cell, int64_t slot,
                                struct nr_transmission *out, const struct nr_resource **resources,
                                unsigned capacity);

/* The TCI state that the activation of a set gave one of its resources; NR_NO_ID if that is not known. */
uint8_t ue_state_activated_tci(const struct csi_state_reader *reader, const struct nr_log_record *activation,
                               unsigned index);

/* A serving cell in one slot, for people and for deciding whether CSI is stale. */
struct ue_state_status {
    int64_t since; /* its last activation or BWP switch, or NR_SLOT_MIN: CSI measured before is stale */
    bool active;
    bool pending;
    bool silent;
    uint8_t dl_bwp;
    uint8_t ul_bwp;
    uint8_t cpus;                      /* that the UE has for this carrier */
    uint8_t all_cpus;                  /* that it has across carriers */
    uint8_t busy[NR_SLOT_SYMBOLS];     /* occupied CPUs of this carrier, by symbol */
    uint8_t all_busy[NR_SLOT_SYMBOLS]; /* occupied CPUs across carriers, by symbol */
    uint64_t active_reports;           /* semi-persistent, by id */
    uint64_t suspended_reports;        /* those of them whose BWP is not active */
    uint64_t active_sets[2];           /* semi-persistent, by id: NZP CSI-RS, then CSI-IM */
    uint8_t sub_masks[NR_REPORT_IDS];  /* of the active reports */
};

/* False if the UE has no such cell. The codepoint mapping comes from nr_offers(). */
bool ue_state_status(const struct ue_state *ue, unsigned cell, int64_t slot, struct ue_state_status *status);

/* The capabilities that csid has guessed and that bear on this UE's configurations. All others are 0. */
struct ue_state_caps ue_state_guesses(const struct ue_state *ue);

#endif
