/* Aperiodic CSI: what a UE makes of a request, and which requests are safe
 * (TS 38.214 §5.2.1.5.1, §5.2.1.6, §5.4). */
#ifndef TIMING_COMMITS_TRIGGER_H
#define TIMING_COMMITS_TRIGGER_H

#include "nr/rs/aperiodic_rs.h"
#include "timing/commits/commit.h"
#include "timing/due/collisions.h"

enum {
    NR_STATE_REPORTS = 16,
    NR_MAX_CODEPOINTS = 63,
    NR_MAX_TDRA_ROWS = 16,
};

struct nr_trigger {
    uint32_t flags; /* all that apply: see nr_flag_bit() */
    uint8_t k2;
    uint8_t report_count;
    uint16_t updated;    /* bit i: reports[i] is */
    uint32_t part1_bits; /* of the PUSCH */
    uint32_t part2_max_bits;
    struct nr_log_record record; /* `slot` is that of the PUSCH with the CSI, and `id` the trigger state */
    struct nr_due_report reports[NR_STATE_REPORTS]; /* those sent, in priority order, with no `cause` */
};

/* Judges a DCI with a CSI request, in a slot of the cell that schedules `cell`. `trigger` is filled if the
 * ruling stands. After a refusal, only its `change` counts, and only if that is an
 * NR_LOG_IGNORABLE_REQUEST. To count commits that the facts do not hold yet, apply them to a copy first.
 */
enum nr_ruling nr_trigger_check(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                                const struct nr_dci *dci, struct nr_trigger *trigger);

/* As nr_trigger_check(), for a caller who judges many DCIs against one view and keeps a forecast for them. */
struct nr_cpu_forecast;
enum nr_ruling nr_trigger_check_with(const struct csi_state_reader *reader, struct nr_cpu_forecast *forecast,
                                     unsigned cell, int64_t dci_slot, const struct nr_dci *dci,
                                     struct nr_trigger *trigger);

/* A CSI-RS or CSI-IM resource to transmit, or to leave empty. */
struct nr_transmission {
    int64_t slot;
    uint16_t symbols; /* bit l: symbol l */
    uint8_t cell;
    bool im;
    uint8_t id;
    uint8_t time; /* enum nr_rs_time */
    uint8_t qcl;  /* enum nr_qcl: what the UE will assume */
    uint8_t tci;  /* with NR_QCL_CONFIGURED; otherwise NR_NO_ID */
};

/* Appends to a list that is not full and lacks that resource in that slot. Returns the new count. */
unsigned nr_add_transmission(struct nr_transmission *out, unsigned count, unsigned capacity,
                             struct nr_transmission one);

/* The aperiodic resources of a trigger's `change`, each once. Returns how many were written. */
unsigned nr_trigger_transmissions(const struct csi_state_reader *reader, const struct nr_log_record *record,
                                  struct nr_transmission *out, unsigned capacity);

/* Adds to `out`, which holds `count` already, those of all committed triggers that fall in a slot of a
 * cell. Returns the new count. */
unsigned nr_triggered_in_slot(const struct csi_state_reader *reader, unsigned cell, int64_t slot,
                              struct nr_transmission *out, unsigned count, unsigned capacity);

/* A trigger state that a codepoint maps to. */
struct nr_offer {
    uint64_t reports; /* bit i: the report with id i is triggered */
    uint32_t part1_bits;
    uint32_t part2_max_bits;
    uint8_t codepoint;
    uint8_t state; /* from 0 */
    uint8_t k2_count;
    uint8_t k2[NR_MAX_TDRA_ROWS]; /* without UL-SCH, by row */
};

/* The mapping in force for a DCI of one format in a slot, by codepoint. Returns how many there are. */
unsigned nr_offers(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                   enum nr_dci_format format, struct nr_offer offers[NR_MAX_CODEPOINTS]);

#endif
