#include "timing/due/update_status.h"

#include "base/macros.h"
#include "timing/cpu/cpu_pattern.h"
#include "timing/reports/aperiodic.h"
#include "timing/reports/periodic.h"

static bool are_cpus_stated(const struct csi_state_reader *reader)
{
    return !(reader->header->flags & CSI_STATE_GUESSED_CPUS);
}

static enum nr_outdated aperiodic_outdated(const struct csi_state_reader *reader,
                                           const struct nr_due_report *report, int64_t reference)
{
    const struct nr_log_record *request = report->cause;
    if ((request->pusch.updated | request->pusch.usable) >> report->state_index & 1)
        return NR_NOT_OUTDATED;
    if (are_cpus_stated(reader) && !(request->pusch.cpu_granted >> report->state_index & 1))
        return NR_OUTDATED_NO_CPU;
    return nr_sets_are_active(reader, report->setting, reference) ? NR_OUTDATED_BY_REQUEST
                                                                  : NR_OUTDATED_SET_INACTIVE;
}

static enum nr_outdated periodic_outdated(const struct csi_state_reader *reader,
                                          const struct nr_due_report *report)
{
    const struct record_array *reports = &reader->sections[CSI_SECTION_PERIODIC_REPORTS];
    unsigned index = (unsigned)((const uint8_t *)report->setting - reports->first) / reports->stride;
    if (!report->optional && !nr_sets_are_active(reader, report->setting, report->reference_slot))
        return NR_OUTDATED_SET_INACTIVE;
    return !report->optional && are_cpus_stated(reader) && !nr_gets_cpus(reader, index, report->slot)
               ? NR_OUTDATED_NO_CPU
               : NR_NOT_OUTDATED;
}

/* A UE that sends a report which it could have skipped has measured it after all: later than the reference
 * resource if need be, but not before the report was configured or its BWP became active. */
static void date_optional(const struct csi_state_reader *reader, const struct nr_due_report *report,
                          struct nr_update_status *status)
{
    const struct csi_state_report *setting = report->setting;
    const struct csi_state_carrier *measured = nr_carrier(reader, setting->measured_cell);
    const struct csi_state_carrier *carrier = setting->type == NR_REPORTING_APERIODIC
                                                  ? nr_carrier(reader, report->cell)
                                                  : nr_periodic_carrier(reader, setting);
    int64_t sent = nr_same_time(carrier, report->slot, measured);
    int64_t since = nr_carrier_state(reader, measured, sent).since,
            configured = nr_configured_in(reader, setting);
    status->reference_slot = MAX(status->reference_slot, MIN(MAX(since, configured), sent));
    if (!status->outdated && !nr_sets_are_active(reader, setting, sent))
        status->outdated = NR_OUTDATED_SET_INACTIVE;
}

struct nr_update_status nr_due_update_status(const struct csi_state_reader *reader,
                                             const struct nr_due_report *report)
{
    struct nr_update_status status = {.reference_slot = report->reference_slot};
    struct nr_request request;
    if (report->cause && nr_any_request_open(&request, reader, report->cause)) {
        status.reference_slot = nr_request_reference(&request, report->setting);
        status.outdated = (uint8_t)aperiodic_outdated(reader, report, status.reference_slot);
    } else if (report->setting->type != NR_REPORTING_APERIODIC) {
        status.outdated = (uint8_t)periodic_outdated(reader, report);
    }
    if (report->optional)
        date_optional(reader, report, &status);
    status.updated = status.outdated == NR_NOT_OUTDATED;
    return status;
}

const char *nr_outdated_text(enum nr_outdated outdated)
{
    switch (outdated) {
    case NR_NOT_OUTDATED:
        break;
    case NR_OUTDATED_NO_CPU:
        return "it found too few of the UE's stated CPUs free (TS 38.214 §5.2.1.6)";
    case NR_OUTDATED_SET_INACTIVE:
        return "a semi-persistent resource set that it measures is not active";
    case NR_OUTDATED_BY_REQUEST:
        return "its CSI request left too little time, or no CSI-RS that the UE could receive";
    }
    return "it is up to date";
}
