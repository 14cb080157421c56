/* What a scheduler asks before and after a trigger: the mapping of its codepoints, and the CSI-RS to send. */
#include "nr/timing/commits/request.h"

static void describe_offer(const struct nr_view *view, const struct nr_fact_state *state, unsigned format,
                           struct nr_offer *offer)
{
    for (unsigned i = 0; i < state->count; i++) {
        const struct nr_fact_report *entry = nr_state_entry(view, state, i);
        struct nr_due_report report = nr_sized_report(view, entry, entry->sub_mask);
        offer->reports |= UINT64_C(1) << entry->id % 64;
        offer->part1_bits += report.part1_bits;
        offer->part2_max_bits += report.part2_max_bits;
    }
    for (int k2;
         offer->k2_count < NR_MAX_TDRA_ROWS && (k2 = nr_state_k2(view, state, format, offer->k2_count)) >= 0;)
        offer->k2[offer->k2_count++] = (uint8_t)k2;
}

unsigned nr_offers(const struct nr_view *view, unsigned cell, int64_t dci_slot, enum nr_dci_format format,
                   struct nr_offer offers[NR_MAX_CODEPOINTS])
{
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    if (!carrier || !nr_slot_is_valid(dci_slot))
        return 0;
    int64_t slot = nr_same_time(nr_carrier(view, carrier->pdcch_cell), dci_slot, carrier);
    const struct nr_fact_offers *list = nr_offers_of(view, nr_config_at(view, cell, slot));
    uint8_t states[NR_MAX_CODEPOINTS];
    unsigned count = list ? nr_mapping(view, list, slot, format, states) : 0;
    for (unsigned i = 0; i < count; i++) {
        offers[i] = (struct nr_offer){.codepoint = (uint8_t)(i + 1), .state = states[i]};
        describe_offer(view, nr_record(view, NR_SECTION_STATES, (unsigned)list->first_state + states[i]),
                       format, &offers[i]);
    }
    return count;
}

static struct nr_transmission transmission_of(const struct nr_request *request,
                                              const struct nr_fact_report *entry,
                                              const struct nr_fact_signal *signal)
{
    struct nr_clock clock = nr_carrier(request->view, entry->measured_cell)->clock;
    int64_t slot = nr_request_signal_slot(request, entry, signal);
    int64_t offset = nr_tick(clock, slot, nr_first_symbol(signal->symbols)) - request->pdcch_end;
    bool early = signal->threshold && offset < signal->threshold * nr_symbol_ticks(clock.mu);
    return (struct nr_transmission){.slot = slot,
                                    .symbols = signal->symbols,
                                    .cell = entry->measured_cell,
                                    .im = signal->role == NR_SIGNAL_IM,
                                    .id = signal->id,
                                    .time = NR_RS_APERIODIC,
                                    .qcl = early ? signal->default_qcl : signal->qcl,
                                    .tci = early ? NR_FACTS_NONE : signal->tci};
}

unsigned nr_add_transmission(struct nr_transmission *out, unsigned count, unsigned capacity,
                             struct nr_transmission one)
{
    for (unsigned i = 0; i < count; i++)
        if (out[i].slot == one.slot && out[i].cell == one.cell && out[i].im == one.im && out[i].id == one.id)
            return count;
    if (count < capacity)
        out[count++] = one;
    return count;
}

/* `only` is NULL for all of them, or names a cell and a slot. */
static unsigned add_transmissions(const struct nr_view *view, const struct nr_change *change,
                                  const struct nr_transmission *only, struct nr_transmission *out,
                                  unsigned count, unsigned capacity)
{
    struct nr_request request;
    if (!nr_request_open(&request, view, change))
        return count;
    for (unsigned i = 0; i < request.count; i++) {
        const struct nr_fact_report *entry = nr_request_entry(&request, i);
        unsigned signals = nr_request_finds_bwp(&request, entry) ? entry->signal_count : 0;
        for (unsigned k = 0; k < signals; k++) {
            const struct nr_fact_signal *signal = nr_signal(view, entry, k);
            struct nr_transmission one = transmission_of(&request, entry, signal);
            if (!signal->period_slots && (!only || (one.cell == only->cell && one.slot == only->slot)))
                count = nr_add_transmission(out, count, capacity, one);
        }
    }
    return count;
}

unsigned nr_trigger_transmissions(const struct nr_view *view, const struct nr_change *change,
                                  struct nr_transmission *out, unsigned capacity)
{
    return add_transmissions(view, change, NULL, out, 0, capacity);
}

unsigned nr_triggered_in_slot(const struct nr_view *view, unsigned cell, int64_t slot,
                              struct nr_transmission *out, unsigned count, unsigned capacity)
{
    struct nr_transmission only = {.slot = slot, .cell = (uint8_t)cell};
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_PUSCHS])
        count = add_transmissions(view, change, &only, out, count, capacity);
    return count;
}
