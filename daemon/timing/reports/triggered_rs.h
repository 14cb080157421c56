/* The aperiodic CSI-RS and CSI-IM that a CSI request triggers: TS 38.214 §5.2.1.5.1. */
#ifndef TIMING_REPORTS_TRIGGERED_RS_H
#define TIMING_REPORTS_TRIGGERED_RS_H

#include "nr/rs/aperiodic_rs.h"
#include "timing/state/reader.h"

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

#endif
