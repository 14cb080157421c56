/* A request for aperiodic CSI, and the times that follow from it: TS 38.214 §5.2.1.5.1.
 *
 * Times are in ticks (nr/tdd/clock.h), since the PDCCH, the CSI-RS and the PUSCH may each have their own
 * numerology. */
#ifndef TIMING_REPORTS_APERIODIC_H
#define TIMING_REPORTS_APERIODIC_H

#include "timing/reports/trigger_states.h"

/* A request that is in the log, or is being judged, with its trigger state looked up. */
struct nr_request {
    const struct csi_state_reader *reader;
    const struct nr_log_record *record;
    const struct csi_state_trigger_state *state;
    const struct csi_state_carrier *carrier; /* of the PUSCH */
    const struct csi_state_carrier *pdcch;
    unsigned count; /* reports */
    int64_t dci_slot;
    int64_t pdcch_end; /* a tick */
    int64_t pusch_start;
    int64_t pusch_end;
};

/* Fills `request` from a log record. False if the record holds no CSI request, or its configuration has
 * ended. */
bool nr_request_open(struct nr_request *request, const struct csi_state_reader *reader,
                     const struct nr_log_record *record);

/* Fills `request` from a log record, even if that is of a request which the UE may ignore. */
bool nr_any_request_open(struct nr_request *request, const struct csi_state_reader *reader,
                         const struct nr_log_record *record);

/* The tick at which the PDCCH ends that granted the PUSCH of a log record. */
static inline int64_t nr_pdcch_end(const struct csi_state_reader *reader, const struct nr_log_record *record)
{
    return nr_tick(nr_carrier(reader, record->cell)->clock, record->slot, 0) + record->pusch.pdcch_end;
}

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

/* How many CSI processing units (CPUs) a report asks for: TS 38.214 §5.2.1.6. */
unsigned nr_request_cpus(const struct nr_request *request, const struct csi_state_report *report);

/* The tick at which a report frees its CPUs. */
int64_t nr_request_cpus_end(const struct nr_request *request, const struct csi_state_report *report);

/* The tick by which the request's PUSCH and resources are all over, and its CPUs are free. */
int64_t nr_request_end(const struct nr_request *request);

/* The slot of a report's reference resource, on the measured cell (TS 38.214 §5.2.2.5). */
int64_t nr_request_reference(const struct nr_request *request, const struct csi_state_report *report);

/* Whether a report's cell and DL BWP are active when it is measured. */
bool nr_request_finds_bwp(const struct nr_request *request, const struct csi_state_report *report);

/* The log record for one PUSCH that a DCI grants. The caller adds any CSI request. */
struct nr_log_record nr_pusch_record(const struct csi_state_reader *reader,
                                     const struct csi_state_carrier *carrier, int64_t dci_slot,
                                     const struct nr_dci *dci, struct nr_grant grant);

#endif
