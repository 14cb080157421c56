/* A CSI request, whether committed or only judged, resolved against the facts. */
#ifndef TIMING_REPORTS_APERIODIC_H
#define TIMING_REPORTS_APERIODIC_H

#include "timing/commits/trigger.h"
#include "timing/reports/periodic.h"
#include "timing/state/silence.h"

struct nr_request {
    const struct csi_state_reader *reader;
    const struct nr_log_record *record;
    const struct csi_state_trigger_state *state;
    const struct csi_state_carrier *carrier; /* of the PUSCH */
    const struct csi_state_carrier *pdcch;
    unsigned count; /* reports */
    int64_t dci_slot;
    int64_t pdcch_end; /* ticks, as are the next two */
    int64_t pusch_start;
    int64_t pusch_end;
};

/* False if the change is not a request, or its configuration is gone. */
bool nr_request_open(struct nr_request *request, const struct csi_state_reader *reader,
                     const struct nr_log_record *record);

/* As nr_request_open(), but an ignorable request opens too. */
bool nr_any_request_open(struct nr_request *request, const struct csi_state_reader *reader,
                         const struct nr_log_record *record);

/* The tick at which the PDCCH of a PUSCH's change ends. */
static inline int64_t nr_pdcch_end(const struct csi_state_reader *reader, const struct nr_log_record *record)
{
    return nr_tick(nr_carrier(reader, record->cell)->clock, record->slot, 0) + record->pusch.pdcch_end;
}

const struct csi_state_report *nr_trigger_state_report(const struct csi_state_reader *reader,
                                                       const struct csi_state_trigger_state *state,
                                                       unsigned index);

static inline const struct csi_state_report *nr_request_report(const struct nr_request *request,
                                                               unsigned index)
{
    return nr_trigger_state_report(request->reader, request->state, index);
}

/* Bit i: the i-th report of the request has a quantity other than `none`, and is not disabled. */
unsigned nr_reports_with_quantity(const struct nr_request *request);

/* The slot of an aperiodic signal, on the measured cell. */
int64_t nr_request_signal_slot(const struct nr_request *request, const struct csi_state_report *report,
                               const struct csi_state_signal *signal);

/* The tick at which a report's last aperiodic resource ends; INT64_MIN if it has none. */
int64_t nr_request_signals_end(const struct nr_request *request, const struct csi_state_report *report);

/* How many CPUs a report asks for, and the tick at which it frees them (TS 38.214 §5.2.1.6). */
unsigned nr_request_cpus(const struct nr_request *request, const struct csi_state_report *report);
int64_t nr_request_cpus_end(const struct nr_request *request, const struct csi_state_report *report);

/* The tick at which all that it brings is over. */
int64_t nr_request_end(const struct nr_request *request);

/* The slot of a report's reference resource, on the measured cell (TS 38.214 §5.2.2.5). */
int64_t nr_request_reference(const struct nr_request *request, const struct csi_state_report *report);

/* Whether a report's cell and DL BWP are active when it is measured. */
bool nr_request_finds_bwp(const struct nr_request *request, const struct csi_state_report *report);

/* The trigger state, from 0, that each codepoint from 1 maps to in a slot of the cell. Returns how many. */
unsigned nr_mapping(const struct csi_state_reader *reader, const struct csi_state_trigger_list *list,
                    int64_t slot, unsigned format, uint8_t states[NR_MAX_CODEPOINTS]);

/* A report's entry for a TDRA row in the slot-offset list of a format; -1 if there is none. */
int nr_slot_offset(const struct csi_state_reader *reader, const struct csi_state_report *report,
                   unsigned format, unsigned row);

/* K2 without UL-SCH: the largest of these over a state (TS 38.214 §6.1.2.1); -1 if a report has none. */
int nr_state_k2(const struct csi_state_reader *reader, const struct csi_state_trigger_state *state,
                unsigned format, unsigned row);

/* Which of its PUSCHs carries the CSI (TS 38.214 §5.2.3). */
static inline unsigned nr_csi_pusch(const struct nr_dci *dci)
{
    return dci->pusch_count > 2 ? dci->pusch_count - 2U : dci->pusch_count - 1U;
}

/* The change for one PUSCH of a DCI, as yet without a request. */
struct nr_log_record nr_pusch_record(const struct csi_state_reader *reader,
                                     const struct csi_state_carrier *carrier, int64_t dci_slot,
                                     const struct nr_dci *dci, struct nr_grant grant);

/* The flags that the TDD pattern and the UE's silence raise against a PDCCH, whose last symbol is valid. */
static inline uint32_t nr_pdcch_flags(const struct csi_state_reader *reader,
                                      const struct csi_state_carrier *pdcch, int64_t slot,
                                      unsigned last_symbol)
{
    bool on_uplink = nr_tdd_uplink(nr_timing(reader, pdcch), slot) >> last_symbol & 1;
    return (on_uplink ? nr_flag_bit(NR_RULING_PDCCH_ON_UPLINK) : 0) |
           (nr_silence(reader, pdcch, slot) ? nr_flag_bit(NR_RULING_SILENT) : 0);
}

/* Likewise against the PUSCH of a change. */
static inline uint32_t nr_pusch_flags(const struct csi_state_reader *reader,
                                      const struct csi_state_carrier *carrier,
                                      const struct nr_log_record *record)
{
    bool on_downlink = nr_tdd_downlink(nr_timing(reader, carrier), record->slot) &
                       nr_symbol_mask(record->pusch.start_symbol, record->pusch.symbols);
    bool in_gap = nr_silence(reader, carrier, record->slot) & 1 << NR_SILENCE_GAP;
    return (on_downlink ? nr_flag_bit(NR_RULING_PUSCH_ON_DOWNLINK) : 0) |
           (in_gap ? nr_flag_bit(NR_RULING_SILENT) : 0);
}

#endif
