#include "timing/reports/triggered_rs.h"

#include "timing/reports/aperiodic.h"

static struct nr_transmission transmission_of(const struct nr_request *request,
                                              const struct csi_state_report *report,
                                              const struct csi_state_signal *signal)
{
    struct nr_clock clock = nr_carrier(request->reader, report->measured_cell)->clock;
    int64_t slot = nr_request_signal_slot(request, report, signal);
    int64_t offset = nr_tick(clock, slot, nr_first_symbol(signal->symbols)) - request->pdcch_end;
    bool early = signal->threshold && offset < signal->threshold * nr_symbol_ticks(clock.mu);
    return (struct nr_transmission){.slot = slot,
                                    .symbols = signal->symbols,
                                    .cell = report->measured_cell,
                                    .im = signal->role == NR_SIGNAL_IM,
                                    .id = signal->id,
                                    .time = NR_RS_APERIODIC,
                                    .qcl = early ? signal->default_qcl : signal->qcl,
                                    .tci = early ? NR_NO_ID : signal->tci};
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
static unsigned add_transmissions(const struct csi_state_reader *reader, const struct nr_log_record *record,
                                  const struct nr_transmission *only, struct nr_transmission *out,
                                  unsigned count, unsigned capacity)
{
    struct nr_request request;
    if (!nr_request_open(&request, reader, record))
        return count;
    for (unsigned i = 0; i < request.count; i++) {
        const struct csi_state_report *report = nr_request_report(&request, i);
        unsigned signals = nr_request_finds_bwp(&request, report) ? report->signal_count : 0;
        for (unsigned k = 0; k < signals; k++) {
            const struct csi_state_signal *signal = nr_signal(reader, report, k);
            struct nr_transmission one = transmission_of(&request, report, signal);
            if (!signal->period_slots && (!only || (one.cell == only->cell && one.slot == only->slot)))
                count = nr_add_transmission(out, count, capacity, one);
        }
    }
    return count;
}

unsigned nr_trigger_transmissions(const struct csi_state_reader *reader, const struct nr_log_record *record,
                                  struct nr_transmission *out, unsigned capacity)
{
    return add_transmissions(reader, record, NULL, out, 0, capacity);
}

unsigned nr_triggered_in_slot(const struct csi_state_reader *reader, unsigned cell, int64_t slot,
                              struct nr_transmission *out, unsigned count, unsigned capacity)
{
    struct nr_transmission only = {.slot = slot, .cell = (uint8_t)cell};
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        count = add_transmissions(reader, record, &only, out, count, capacity);
    return count;
}
