#include "timing/reports/periodic.h"

#include "base/macros.h"
#include "timing/state/silence.h"

const struct csi_state_carrier *nr_periodic_carrier(const struct csi_state_reader *reader,
                                                    const struct csi_state_report *report)
{
    if ((report->flags & (NR_REPORT_QUANTITY_NONE | NR_REPORT_DISABLED)) == NR_REPORT_QUANTITY_NONE)
        return nr_carrier(reader, report->measured_cell);
    if (nr_record_count(reader, CSI_SECTION_CARRIERS) == 1)
        return nr_record(reader, CSI_SECTION_CARRIERS, 0);
    const struct csi_state_carrier *own = nr_carrier(reader, nr_config_of(reader, report)->cell);
    bool stays = report->type == NR_REPORTING_SP_PUSCH || own->pucch_cell == own->cell;
    return stays ? own : nr_carrier(reader, own->pucch_cell);
}

static bool hits(const struct csi_state_report *report, int64_t slot)
{
    return report->period_slots && nr_phase(slot, report->period_slots) == report->offset_slots;
}

int64_t nr_periodic_next_slot(const struct csi_state_reader *reader, const struct csi_state_report *report,
                              int64_t slot)
{
    if (report->period_slots == 0)
        return NR_SLOT_MAX;
    int64_t configured = slot + nr_phase(report->offset_slots - slot, report->period_slots),
            next = NR_SLOT_MAX;
    if (report->type == NR_REPORTING_PERIODIC)
        return configured;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_REPORTS]) {
        if (!nr_activates(reader, record, report))
            continue;
        if (report->type != NR_REPORTING_SP_PUSCH || (report->flags & NR_REPORT_QUANTITY_NONE))
            return configured;
        int64_t from = MAX(slot, record->slot + record->report.first);
        next = MIN(next, from + nr_phase(record->report.phase - from, report->period_slots));
    }
    return next;
}

bool nr_pucch_may_fall_in(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                          int64_t slot)
{
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS])
        if (nr_reporting_is_on_pucch(report->type) && hits(report, slot) &&
            nr_periodic_carrier(reader, report) == carrier)
            return true;
    return false;
}

static bool place_on_pucch(const struct csi_state_reader *reader, const struct csi_state_report *report,
                           unsigned cell, struct nr_periodic_occasion *occasion)
{
    if (occasion->ul_bwp >= CSI_STATE_BWPS || report->pucch[occasion->ul_bwp] == NR_NO_ID)
        return false;
    occasion->pucch_resource = report->pucch[occasion->ul_bwp];
    occasion->pucch = nr_find_pucch(reader, cell, occasion->ul_bwp, occasion->pucch_resource);
    if (occasion->pucch) {
        occasion->start_symbol = occasion->pucch->start_symbol;
        occasion->symbols = occasion->pucch->symbols;
    }
    return true;
}

static bool place_on_pusch(const struct csi_state_report *report, int64_t slot,
                           struct nr_periodic_occasion *occasion)
{
    const struct nr_log_record *activation = occasion->activation;
    occasion->start_symbol = activation->report.start_symbol;
    occasion->symbols = activation->report.symbols;
    return report->period_slots && slot >= activation->slot + activation->report.first &&
           nr_phase(slot, report->period_slots) == activation->report.phase;
}

/* The slot of the reference resource, on the measured cell; NR_SLOT_MIN if there is none. */
static int64_t reference_slot(const struct csi_state_reader *reader, const struct csi_state_report *report,
                              int64_t slot)
{
    if (report->flags & NR_REPORT_QUANTITY_NONE)
        return slot;
    const struct csi_state_carrier *measured = nr_carrier(reader, report->measured_cell);
    int back = nr_reference_ms(report) << (measured->clock.mu & 7);
    return nr_valid_downlink(
        reader, measured,
        nr_slot_across(nr_periodic_carrier(reader, report)->clock, slot, measured->clock) - back);
}

bool nr_periodic_occurs(const struct csi_state_reader *reader, const struct csi_state_report *report,
                        int64_t slot, bool pending, struct nr_periodic_occasion *occasion)
{
    bool unsent = report->flags & NR_REPORT_QUANTITY_NONE,
         on_pusch = report->type == NR_REPORTING_SP_PUSCH && !unsent;
    if (!on_pusch && !hits(report, slot))
        return false;
    const struct csi_state_config *config = nr_config_of(reader, report);
    const struct csi_state_carrier *own = nr_carrier(reader, config->cell),
                                   *carrier = nr_periodic_carrier(reader, report),
                                   *measured = nr_carrier(reader, report->measured_cell);
    int64_t own_slot = nr_same_time(carrier, slot, own);
    if (!nr_config_holds(reader, config, own_slot, pending))
        return false;

    struct nr_carrier_state uplink = nr_carrier_state(reader, carrier, slot);
    struct nr_carrier_state downlink =
        measured == carrier ? uplink
                            : nr_carrier_state(reader, measured, nr_same_time(carrier, slot, measured));
    if (!uplink.active || !downlink.active || downlink.dl_bwp != report->dl_bwp)
        return false;
    *occasion = (struct nr_periodic_occasion){.pucch_resource = NR_NO_ID,
                                              .ul_bwp = uplink.ul_bwp,
                                              .symbols = NR_SLOT_SYMBOLS,
                                              .sub_mask = report->sub_mask};
    int64_t since = downlink.since;
    if (report->type != NR_REPORTING_PERIODIC) {
        const struct nr_log_record *activation = occasion->activation =
            nr_sp_report_activation(reader, report, own_slot);
        if (!activation || (on_pusch && !place_on_pusch(report, slot, occasion)))
            return false;
        occasion->sub_mask = activation->report.sub_mask;
        int64_t activated =
            nr_same_time(own, activation->slot + (report->type == NR_REPORTING_SP_PUSCH), measured);
        since = MAX(since, activated);
    }
    if (!on_pusch && !unsent && !place_on_pucch(reader, report, carrier->cell, occasion))
        return false;
    occasion->reference_slot = reference_slot(reader, report, slot);
    occasion->optional = !nr_is_measured(reader, report, occasion->sub_mask, since, occasion->reference_slot);
    return occasion->reference_slot != NR_SLOT_MIN;
}

bool nr_periodic_may_be_sent(const struct csi_state_reader *reader, const struct csi_state_report *report,
                             int64_t slot, const struct nr_periodic_occasion *occasion)
{
    const struct csi_state_carrier *carrier = nr_periodic_carrier(reader, report);
    unsigned symbols = report->type == NR_REPORTING_SP_PUSCH
                           ? nr_symbol_mask(occasion->start_symbol, occasion->symbols)
                           : nr_pucch_symbols(occasion->pucch);
    bool blocked = !(report->flags & NR_REPORT_QUANTITY_NONE) &&
                   (symbols & nr_tdd_downlink(nr_timing(reader, carrier), slot));
    return !blocked && !nr_silence(reader, carrier, slot);
}

int64_t nr_restated_slot(const struct csi_state_reader *reader, const struct nr_log_record *record)
{
    return nr_same_time(nr_carrier(reader, record->cell), record->slot,
                        nr_carrier(reader, record->restated.to_cell)) +
           record->restated.shift;
}
