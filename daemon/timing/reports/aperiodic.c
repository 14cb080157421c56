#include "timing/reports/aperiodic.h"

#include "base/macros.h"
#include "timing/reports/reference_resource.h"

bool nr_request_open(struct nr_request *request, const struct csi_state_reader *reader,
                     const struct nr_log_record *record)
{
    return record->kind == NR_LOG_PUSCH && nr_any_request_open(request, reader, record);
}

bool nr_any_request_open(struct nr_request *request, const struct csi_state_reader *reader,
                         const struct nr_log_record *record)
{
    if (nr_log_topic_of(record->kind) != NR_TOPIC_PUSCHS || record->id == NR_NO_ID)
        return false;
    const struct csi_state_trigger_list *list =
        nr_trigger_list_of(reader, nr_config_by_serial(reader, record->cell, record->revision));
    if (!list)
        return false;
    const struct csi_state_trigger_state *state =
        nr_record(reader, CSI_SECTION_TRIGGER_STATES, (unsigned)list->first_state + record->id);
    const struct csi_state_carrier *carrier = nr_carrier(reader, record->cell),
                                   *pdcch = nr_carrier(reader, carrier->pdcch_cell);
    int64_t pdcch_end = nr_tick(carrier->clock, record->slot, 0) + record->pusch.pdcch_end;
    int64_t pusch_start = nr_tick(carrier->clock, record->slot, record->pusch.start_symbol);
    *request = (struct nr_request){
        .reader = reader,
        .record = record,
        .state = state,
        .carrier = carrier,
        .pdcch = pdcch,
        .count = MIN(state->count, NR_STATE_REPORTS),
        .dci_slot = nr_slot_at(pdcch->clock, pdcch_end - 1),
        .pdcch_end = pdcch_end,
        .pusch_start = pusch_start,
        .pusch_end = pusch_start + record->pusch.symbols * nr_symbol_ticks(carrier->clock.mu),
    };
    return true;
}

unsigned nr_reports_with_quantity(const struct nr_request *request)
{
    unsigned mask = 0;
    for (unsigned i = 0; i < request->count; i++)
        mask |= (unsigned)!(nr_request_report(request, i)->flags & NR_REPORT_QUANTITY_NONE) << i;
    return mask;
}

static const struct csi_state_carrier *measured_by(const struct nr_request *request,
                                                   const struct csi_state_report *report)
{
    return nr_carrier(request->reader, report->measured_cell);
}

int64_t nr_request_signal_slot(const struct nr_request *request, const struct csi_state_report *report,
                               const struct csi_state_signal *signal)
{
    return nr_slot_across(request->pdcch->clock, request->dci_slot, measured_by(request, report)->clock) +
           signal->offset_slots;
}

int64_t nr_request_signals_end(const struct nr_request *request, const struct csi_state_report *report)
{
    int64_t end = INT64_MIN;
    for (unsigned i = 0; i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(request->reader, report, i);
        if (signal->period_slots)
            continue;
        int64_t tick =
            nr_tick(measured_by(request, report)->clock, nr_request_signal_slot(request, report, signal),
                    nr_symbols_end(signal->symbols));
        end = MAX(end, tick);
    }
    return end;
}

unsigned nr_request_cpus(const struct nr_request *request, const struct csi_state_report *report)
{
    bool all = report->cpus && (request->record->pusch.flags & NR_PUSCH_ALL_CPUS);
    return all ? measured_by(request, report)->cpus : report->cpus;
}

int64_t nr_request_cpus_end(const struct nr_request *request, const struct csi_state_report *report)
{
    if (!(report->flags & NR_REPORT_QUANTITY_NONE))
        return request->pusch_end;
    int64_t symbol = nr_symbol_ticks(request->state->delay_mu);
    int64_t after_signals = nr_request_signals_end(request, report) + report->z_prime * symbol;
    return MAX(request->pdcch_end + (report->z + 1) * symbol, after_signals);
}

int64_t nr_request_end(const struct nr_request *request)
{
    int64_t end = request->pusch_end;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        int64_t cpus = nr_request_cpus_end(request, report),
                signals = nr_request_signals_end(request, report);
        end = MAX(end, MAX(cpus, signals));
    }
    return end;
}

int64_t nr_request_reference(const struct nr_request *request, const struct csi_state_report *report)
{
    const struct csi_state_carrier *measured = measured_by(request, report);
    if (request->record->pusch.pdcch_end > 0) /* asked for in its own slot */
        return nr_same_time(request->pdcch, request->dci_slot, measured);
    int64_t slot = nr_slot_across(request->carrier->clock, request->record->slot, measured->clock);
    return nr_valid_downlink(request->reader, measured,
                             slot - request->record->pusch.z_prime / NR_SLOT_SYMBOLS);
}

bool nr_request_finds_bwp(const struct nr_request *request, const struct csi_state_report *report)
{
    const struct csi_state_carrier *measured = measured_by(request, report);
    int64_t end = nr_request_signals_end(request, report);
    int64_t slot = nr_slot_at(measured->clock, MAX(end, request->pdcch_end) - 1);
    struct nr_carrier_state state = nr_carrier_state(request->reader, measured, slot);
    return state.active && state.dl_bwp == report->dl_bwp;
}

struct nr_log_record nr_pusch_record(const struct csi_state_reader *reader,
                                     const struct csi_state_carrier *carrier, int64_t dci_slot,
                                     const struct nr_dci *dci, struct nr_grant grant)
{
    struct nr_clock pdcch = nr_carrier(reader, carrier->pdcch_cell)->clock;
    struct nr_log_record record = {nr_slot_across(pdcch, dci_slot, carrier->clock) + grant.k2,
                                   NR_LOG_PUSCH,
                                   carrier->cell,
                                   NR_NO_ID,
                                   0,
                                   {{0}}};
    record.pusch.pdcch_end =
        (int32_t)(nr_tick(pdcch, dci_slot, dci->last_symbol + 1U) - nr_tick(carrier->clock, record.slot, 0));
    record.pusch.start_symbol = grant.start_symbol;
    record.pusch.symbols = grant.symbols;
    record.pusch.flags = dci->ul_sch ? NR_PUSCH_DATA : 0;
    return record;
}
