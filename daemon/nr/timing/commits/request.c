#include "nr/timing/commits/request.h"

#include "base/macros.h"

bool nr_request_open(struct nr_request *request, const struct nr_view *view, const struct nr_change *change)
{
    return change->kind == NR_CHANGE_PUSCH && nr_any_request_open(request, view, change);
}

bool nr_any_request_open(struct nr_request *request, const struct nr_view *view, const struct nr_change *change)
{
    if (nr_log_topic_of(change->kind) != NR_LOG_PUSCHS || change->id == NR_FACTS_NONE)
        return false;
    const struct nr_fact_offers *offers =
        nr_offers_of(view, nr_config_by_serial(view, change->cell, change->revision));
    if (!offers)
        return false;
    const struct nr_fact_state *state =
        nr_record(view, NR_SECTION_STATES, (unsigned)offers->first_state + change->id);
    const struct nr_fact_carrier *carrier = nr_carrier(view, change->cell),
                                 *pdcch = nr_carrier(view, carrier->pdcch_cell);
    int64_t pdcch_end = nr_tick(carrier->clock, change->slot, 0) + change->pusch.pdcch_end;
    int64_t pusch_start = nr_tick(carrier->clock, change->slot, change->pusch.start_symbol);
    *request = (struct nr_request){
        .view = view,
        .change = change,
        .state = state,
        .carrier = carrier,
        .pdcch = pdcch,
        .count = MIN(state->count, NR_STATE_REPORTS),
        .dci_slot = nr_slot_at(pdcch->clock, pdcch_end - 1),
        .pdcch_end = pdcch_end,
        .pusch_start = pusch_start,
        .pusch_end = pusch_start + change->pusch.symbols * nr_symbol_ticks(carrier->clock.mu),
    };
    return true;
}

static unsigned number_at(const struct nr_view *view, unsigned index)
{
    return *(const uint16_t *)nr_record(view, NR_SECTION_NUMBERS, index);
}

const struct nr_fact_report *nr_state_entry(const struct nr_view *view, const struct nr_fact_state *state,
                                            unsigned index)
{
    return nr_record(view, NR_SECTION_ENTRIES, number_at(view, state->first + index));
}

unsigned nr_reported_entries(const struct nr_request *request)
{
    unsigned mask = 0;
    for (unsigned i = 0; i < request->count; i++)
        mask |= (unsigned)!(nr_request_entry(request, i)->flags & NR_FACT_UNSENT) << i;
    return mask;
}

static const struct nr_fact_carrier *measured_by(const struct nr_request *request,
                                                 const struct nr_fact_report *entry)
{
    return nr_carrier(request->view, entry->measured_cell);
}

int64_t nr_request_signal_slot(const struct nr_request *request, const struct nr_fact_report *entry,
                               const struct nr_fact_signal *signal)
{
    return nr_slot_across(request->pdcch->clock, request->dci_slot, measured_by(request, entry)->clock) +
           signal->offset_slots;
}

int64_t nr_request_signals_end(const struct nr_request *request, const struct nr_fact_report *entry)
{
    int64_t end = INT64_MIN;
    for (unsigned i = 0; i < entry->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(request->view, entry, i);
        if (signal->period_slots)
            continue;
        int64_t tick =
            nr_tick(measured_by(request, entry)->clock, nr_request_signal_slot(request, entry, signal),
                    nr_symbols_end(signal->symbols));
        end = MAX(end, tick);
    }
    return end;
}

unsigned nr_request_cpus(const struct nr_request *request, const struct nr_fact_report *entry)
{
    bool all = entry->cpus && (request->change->pusch.flags & NR_PUSCH_ALL_CPUS);
    return all ? measured_by(request, entry)->cpus : entry->cpus;
}

int64_t nr_request_cpus_end(const struct nr_request *request, const struct nr_fact_report *entry)
{
    if (!(entry->flags & NR_FACT_UNSENT))
        return request->pusch_end;
    int64_t symbol = nr_symbol_ticks(request->state->delay_mu);
    int64_t after_signals = nr_request_signals_end(request, entry) + entry->z_prime * symbol;
    return MAX(request->pdcch_end + (entry->z + 1) * symbol, after_signals);
}

int64_t nr_request_end(const struct nr_request *request)
{
    int64_t end = request->pusch_end;
    for (unsigned i = 0; i < request->count; i++) {
        const struct nr_fact_report *entry = nr_request_entry(request, i);
        int64_t cpus = nr_request_cpus_end(request, entry), signals = nr_request_signals_end(request, entry);
        end = MAX(end, MAX(cpus, signals));
    }
    return end;
}

int64_t nr_request_reference(const struct nr_request *request, const struct nr_fact_report *entry)
{
    const struct nr_fact_carrier *measured = measured_by(request, entry);
    if (request->change->pusch.pdcch_end > 0) /* asked for in its own slot */
        return nr_same_time(request->pdcch, request->dci_slot, measured);
    int64_t slot = nr_slot_across(request->carrier->clock, request->change->slot, measured->clock);
    return nr_valid_downlink(request->view, measured,
                             slot - request->change->pusch.z_prime / NR_SLOT_SYMBOLS);
}

bool nr_request_finds_bwp(const struct nr_request *request, const struct nr_fact_report *entry)
{
    const struct nr_fact_carrier *measured = measured_by(request, entry);
    int64_t end = nr_request_signals_end(request, entry);
    int64_t slot = nr_slot_at(measured->clock, MAX(end, request->pdcch_end) - 1);
    struct nr_carrier_state state = nr_carrier_state(request->view, measured, slot);
    return state.active && state.dl_bwp == entry->dl_bwp;
}

unsigned nr_mapping(const struct nr_view *view, const struct nr_fact_offers *offers, int64_t slot,
                    unsigned format, uint8_t states[NR_MAX_CODEPOINTS])
{
    unsigned codepoints = (1U << MIN(offers->request_bits[format == NR_DCI_0_2], 6)) - 1;
    unsigned state_count = MIN(offers->state_count, NR_MAX_TRIGGER_STATES), count = 0;
    const struct nr_change *subselection = NULL;
    if (state_count > codepoints) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, offers->config);
        uint8_t bwp = nr_carrier_state(view, nr_carrier(view, config->cell), slot).dl_bwp;
        subselection = nr_latest(
            view,
            &(struct nr_change){slot, NR_CHANGE_SUBSELECTION, config->cell, bwp, offers->revision, {{0}}});
        if (!subselection)
            return 0;
    }
    for (unsigned i = 0; i < state_count && count < codepoints; i++)
        if (!subselection || (subselection->selected[i / 8] >> i % 8 & 1))
            states[count++] = (uint8_t)i;
    return count;
}

int nr_slot_offset(const struct nr_view *view, const struct nr_fact_report *fact, unsigned format,
                   unsigned row)
{
    bool second = format == NR_DCI_0_2;
    if (row >= fact->k2_count[second])
        return -1;
    return (uint8_t)number_at(view, fact->first_k2 + (second ? fact->k2_count[0] : 0U) + row);
}

int nr_state_k2(const struct nr_view *view, const struct nr_fact_state *state, unsigned format, unsigned row)
{
    int k2 = -1;
    for (unsigned i = 0; i < state->count; i++) {
        int offset = nr_slot_offset(view, nr_state_entry(view, state, i), format, row);
        if (offset < 0)
            return -1;
        k2 = MAX(k2, offset);
    }
    return k2;
}

const char *nr_dci_fault(const struct nr_dci *dci)
{
    if (dci->format > NR_DCI_0_3)
        return "the DCI's format is none of 0_1, 0_2 and 0_3";
    if (dci->last_symbol >= NR_SLOT_SYMBOLS)
        return "the PDCCH's last symbol is above 13";
    if (dci->pusch_count == 0 || dci->pusch_count > NR_MAX_GRANTED_PUSCHS)
        return "a DCI schedules 1 to 8 PUSCHs";
    if (dci->pusch_count > 1 && (!dci->ul_sch || dci->format == NR_DCI_0_2))
        return "a DCI 0_2, or one without UL-SCH, schedules only one PUSCH";
    for (unsigned i = 0; i < dci->pusch_count; i++)
        if (dci->pusch[i].symbols == 0 ||
            dci->pusch[i].start_symbol + dci->pusch[i].symbols > NR_SLOT_SYMBOLS)
            return "a PUSCH has no symbols, or runs past the end of its slot";
    return NULL;
}

struct nr_change nr_pusch_change(const struct nr_view *view, const struct nr_fact_carrier *carrier,
                                 int64_t dci_slot, const struct nr_dci *dci, struct nr_grant grant)
{
    struct nr_clock pdcch = nr_carrier(view, carrier->pdcch_cell)->clock;
    struct nr_change change = {nr_slot_across(pdcch, dci_slot, carrier->clock) + grant.k2,
                               NR_CHANGE_PUSCH,
                               carrier->cell,
                               NR_FACTS_NONE,
                               0,
                               {{0}}};
    change.pusch.pdcch_end =
        (int32_t)(nr_tick(pdcch, dci_slot, dci->last_symbol + 1U) - nr_tick(carrier->clock, change.slot, 0));
    change.pusch.start_symbol = grant.start_symbol;
    change.pusch.symbols = grant.symbols;
    change.pusch.flags = dci->ul_sch ? NR_PUSCH_DATA : 0;
    return change;
}
