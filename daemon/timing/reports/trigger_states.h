/* Aperiodic trigger states, and the codepoints of the CSI request field that map to them: TS 38.214
 * §5.2.1.5.1. */
#ifndef TIMING_REPORTS_TRIGGER_STATES_H
#define TIMING_REPORTS_TRIGGER_STATES_H

#include "nr/signalling/dci.h"
#include "timing/state/active.h"

enum {
    NR_STATE_REPORTS = 16 /* the most that one trigger state has */
};

/* A report of a trigger state. They stand in the order of their priority. */
const struct csi_state_report *nr_trigger_state_report(const struct csi_state_reader *reader,
                                                       const struct csi_state_trigger_state *state,
                                                       unsigned index);

/* The trigger state, from 0, that each codepoint from 1 maps to in a slot of the cell. Returns how many. */
unsigned nr_mapping(const struct csi_state_reader *reader, const struct csi_state_trigger_list *list,
                    int64_t slot, unsigned format, uint8_t states[NR_MAX_CODEPOINTS]);

/* The value at a TDRA row in a report's slot-offset list for a DCI format; -1 if the list is too short. */
int nr_slot_offset(const struct csi_state_reader *reader, const struct csi_state_report *report,
                   unsigned format, unsigned row);

/* K2 of a PUSCH without UL-SCH: the largest slot offset of the state's reports at a TDRA row (TS 38.214
 * §6.1.2.1). -1 if a report has none there. */
int nr_state_k2(const struct csi_state_reader *reader, const struct csi_state_trigger_state *state,
                unsigned format, unsigned row);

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
