#include "timing/due/disabled.h"

#include "timing/reports/aperiodic.h"
#include "timing/reports/periodic.h"

/* The reports of a PUCCH may move to a PUSCH of any cell of its group. */
static bool disabled_periodic_falls_in(const struct csi_state_reader *reader,
                                       const struct csi_state_report *report,
                                       const struct csi_state_carrier *asked, int64_t slot)
{
    const struct csi_state_carrier *carrier = nr_periodic_carrier(reader, report);
    if (!report->period_slots || (carrier != asked && carrier->cell != asked->pucch_cell))
        return false;
    const struct csi_state_config *config = nr_config_of(reader, report);
    int64_t own_slot = nr_same_time(asked, slot, nr_carrier(reader, config->cell));
    const struct nr_log_record *activation = nr_sp_report_activation(reader, report, own_slot);
    if (!nr_config_holds(reader, config, own_slot, config->stage == NR_CONFIG_PENDING) ||
        (report->type != NR_REPORTING_PERIODIC && !activation))
        return false;
    int64_t first = nr_same_time(asked, slot, carrier);
    int64_t last = nr_last_slot_during(asked, slot, carrier);
    unsigned offset = report->type == NR_REPORTING_SP_PUSCH ? activation->report.phase : report->offset_slots;
    return first + nr_phase(offset - first, report->period_slots) <= last;
}

int nr_disabled_report_in(const struct csi_state_reader *reader, unsigned cell, int64_t slot)
{
    const struct csi_state_carrier *asked = nr_find_carrier(reader, cell);
    if (!asked || !nr_slot_is_valid(slot))
        return -1;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        if ((report->flags & NR_REPORT_DISABLED) && disabled_periodic_falls_in(reader, report, asked, slot))
            return report->id;
    struct nr_request request;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS]) {
        if (record->cell != cell || record->slot != slot || !nr_any_request_open(&request, reader, record))
            continue;
        for (unsigned i = 0; i < request.count; i++)
            if (nr_request_report(&request, i)->flags & NR_REPORT_DISABLED)
                return nr_request_report(&request, i)->id;
    }
    return -1;
}
