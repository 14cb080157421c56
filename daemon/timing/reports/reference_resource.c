#include "timing/reports/reference_resource.h"

#include "base/macros.h"
#include "timing/state/silence.h"

int64_t nr_valid_downlink(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot)
{
    const struct nr_cell_timing *timing = nr_timing(reader, carrier);
    int64_t earliest = slot - (NR_LONGEST_INVALID_MS << (carrier->clock.mu & 7));
    while (slot >= earliest) {
        int64_t before = nr_tdd_uplink(timing, slot) == NR_WHOLE_SLOT
                             ? slot - 1
                             : nr_slot_before_gap(reader, carrier, slot);
        if (before == slot)
            return slot;
        slot = before;
    }
    return NR_SLOT_MIN;
}

int64_t nr_first_used_occasion(const struct csi_state_report *report, const struct csi_state_signal *signal,
                               int64_t slot)
{
    int earlier = signal->role == NR_SIGNAL_CHANNEL && report->occasions ? report->occasions - 1 : 0;
    return slot - nr_phase(slot - signal->offset_slots, signal->period_slots) -
           earlier * signal->period_slots;
}

bool nr_was_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                     const struct csi_state_signal *signal, int64_t since, int64_t reference)
{
    unsigned cell = report->measured_cell;
    struct nr_occasions occasions = nr_occasions_of(reader, report, signal);
    if (signal->sp_set == NR_NO_ID)
        return nr_is_received(reader, &occasions, since, reference);
    struct nr_log_record subject =
        nr_set_subject(reader, cell, signal->role == NR_SIGNAL_IM, signal->sp_set, reference);
    int64_t deactivated = nr_carrier_state(reader, nr_carrier(reader, cell), reference).deactivated;
    NR_EACH (nr_log_record, on, &reader->log_of[NR_TOPIC_SETS]) {
        if (!nr_same_subject(on, &subject) || !on->active || on->slot <= deactivated)
            continue;
        int64_t last = reference;
        NR_EACH (nr_log_record, off, &reader->log_of[NR_TOPIC_SETS])
            if (nr_same_subject(off, &subject) && !off->active &&
                (off->slot > on->slot || (off->slot == on->slot && off > on)))
                last = MIN(last, off->slot - 1);
        if (nr_is_received(reader, &occasions, MAX(since, on->slot), last))
            return true;
    }
    return false;
}

int64_t nr_configured_in(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    unsigned cell = nr_config_of(reader, report)->cell;
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS])
        if (config->serial == report->revision && config->cell == cell && config->from != NR_SLOT_MIN)
            return nr_same_time(nr_carrier(reader, cell), config->from,
                                nr_carrier(reader, report->measured_cell));
    return NR_SLOT_MIN;
}

bool nr_is_measured(const struct csi_state_reader *reader, const struct csi_state_report *report,
                    unsigned sub_mask, int64_t since, int64_t reference)
{
    if (reference == NR_SLOT_MIN)
        return false;
    if (report->flags & NR_REPORT_SSB)
        return true;
    int64_t configured = nr_configured_in(reader, report);
    since = MAX(since, configured);
    bool hears_all = reader->log_of[NR_TOPIC_SILENCES].count == 0;
    for (unsigned i = 0; i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(reader, report, i);
        /* A UE that is never silent has received a periodic resource once enough periods have passed. */
        if (hears_all && signal->sp_set == NR_NO_ID &&
            reference - since >= (int64_t)signal->period_slots * MAX(report->occasions, 1))
            continue;
        if (nr_signal_recurs(signal, sub_mask) && !nr_was_measured(reader, report, signal, since, reference))
            return false;
    }
    return true;
}

bool nr_sets_are_active(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t reference)
{
    for (unsigned i = 0; nr_record_count(reader, CSI_SECTION_SETS) && i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(reader, report, i);
        if (signal->period_slots && signal->sp_set != NR_NO_ID &&
            !nr_set_activation(reader, report->measured_cell, signal->role == NR_SIGNAL_IM, signal->sp_set,
                               reference))
            return false;
    }
    return true;
}
