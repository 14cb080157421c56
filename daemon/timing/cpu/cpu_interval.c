#include "timing/cpu/cpu_interval.h"

#include "base/macros.h"
#include "timing/cpu/cpu_pattern.h"
#include "timing/reports/report_size.h"
#include "timing/state/silence.h"

struct nr_cpu_interval nr_aperiodic_cpu_interval(const struct nr_request *request, unsigned index)
{
    const struct csi_state_report *report = nr_request_report(request, index);
    return (struct nr_cpu_interval){.start = request->pdcch_end,
                                    .end = nr_request_cpus_end(request, report),
                                    .slot = request->record->slot,
                                    .report = report,
                                    .cpus = (uint8_t)nr_request_cpus(request, report),
                                    .aperiodic = true,
                                    .granted = request->record->pusch.cpu_granted >> index & 1};
}

int64_t nr_longest_cpu_interval(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    const struct csi_state_carrier *measured = nr_carrier(reader, report->measured_cell);
    const struct nr_cell_timing *timing = nr_timing(reader, measured);
    int64_t slots = 0, symbol = nr_symbol_ticks(measured->clock.mu);
    for (unsigned i = 0; i < report->signal_count; i++)
        slots = MAX(slots, (int64_t)nr_signal(reader, report, i)->period_slots * report->occasions - 1);
    if (report->flags & NR_REPORT_QUANTITY_NONE)
        return ((slots + 1) * NR_SLOT_SYMBOLS + report->z_prime) * symbol;
    slots += (timing->runs[0].ul_symbols + timing->runs[1].ul_symbols) / NR_SLOT_SYMBOLS;
    const struct csi_state_carrier *carrier = nr_periodic_carrier(reader, report);
    slots += carrier != measured; /* the slots of two cells need not line up */
    return (slots * symbol + nr_symbol_ticks(carrier->clock.mu)) * NR_SLOT_SYMBOLS +
           (int64_t)nr_reference_ms(report) * NR_MS_TICKS;
}

/* A periodic or semi-persistent report occupies its CPUs from the earliest resource that it is made from.
 * CSI-MeasConfig does not give the timing of SS/PBCH blocks, so those start with the reference resource. */
static struct nr_cpu_interval periodic_interval(const struct csi_state_reader *reader, unsigned index,
                                                int64_t slot, const struct nr_periodic_occasion *occasion)
{
    const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, index);
    struct nr_clock uplink = nr_periodic_carrier(reader, report)->clock,
                    downlink = nr_carrier(reader, report->measured_cell)->clock;
    int64_t signals_end = INT64_MIN;
    struct nr_cpu_interval interval = {
        .start =
            nr_tick(downlink, occasion->reference_slot, report->flags & NR_REPORT_SSB ? 0 : NR_SLOT_SYMBOLS),
        .end = nr_tick(uplink, slot, (unsigned)occasion->start_symbol + occasion->symbols),
        .slot = slot,
        .report = report,
        .periodic_index = (uint16_t)index,
        .cpus = (uint8_t)nr_report_cpus(reader, report, occasion->sub_mask),
        .granted = nr_gets_cpus(reader, index, slot)};
    for (unsigned i = 0; i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(reader, report, i);
        if (!nr_signal_recurs(signal, occasion->sub_mask))
            continue;
        int64_t used = nr_first_used_occasion(report, signal, occasion->reference_slot);
        interval.start = MIN(interval.start, nr_tick(downlink, used, nr_first_symbol(signal->symbols)));
        signals_end = MAX(signals_end, nr_tick(downlink, used, nr_symbols_end(signal->symbols)));
    }
    if (report->flags & NR_REPORT_QUANTITY_NONE) {
        interval.end = signals_end + report->z_prime * nr_symbol_ticks(downlink.mu);
    } else if (report->type == NR_REPORTING_SP_PUSCH) {
        const struct nr_log_record *activation = occasion->activation;
        int64_t pdcch_end = nr_tick(uplink, activation->slot, 0) + activation->report.pdcch_end;
        bool initial = slot == activation->slot + activation->report.first;
        interval.start = initial ? pdcch_end : MAX(interval.start, pdcch_end);
    }
    return interval;
}

/* The interval of a report's first occasion from `slot` on. It starts at INT64_MAX if no such interval can
 * start within the walk. An occasion that the UE does not send, or may skip, occupies no CPU. */
static struct nr_cpu_interval next_periodic_interval(const struct nr_cpu_walk *walk, unsigned index,
                                                     int64_t slot)
{
    const struct csi_state_reader *reader = walk->reader;
    const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, index);
    int64_t last_slot = INT64_MIN;
    while (report->cpus && (slot = nr_periodic_next_slot(reader, report, slot)) < NR_SLOT_MAX) {
        struct nr_periodic_occasion occasion;
        if (nr_periodic_occurs(reader, report, slot, walk->pending, &occasion) && !occasion.optional &&
            nr_periodic_may_be_sent(reader, report, slot, &occasion))
            return periodic_interval(reader, index, slot, &occasion);
        if (last_slot == INT64_MIN)
            last_slot =
                nr_slot_at(nr_periodic_carrier(reader, report)->clock,
                           walk->until + nr_longest_cpu_interval(reader, report) + nr_gap_ticks(reader));
        if (slot++ > last_slot)
            break;
    }
    return (struct nr_cpu_interval){.start = INT64_MAX, .report = report};
}

/* Moves on to the request whose PDCCH ends next, and that is not over by the tick `from`. Requests of one
 * tick go in the order of the log. */
static void next_request(struct nr_cpu_walk *walk, int64_t from)
{
    const struct nr_log_record *done = walk->request.record;
    int64_t done_start = walk->request.pdcch_end, best_start = walk->until;
    walk->request.record = NULL;
    walk->request_index = 0;
    NR_EACH (nr_log_record, record, &walk->reader->log_of[NR_TOPIC_PUSCHS]) {
        if (record->kind != NR_LOG_PUSCH || !record->pusch.cpu_requested)
            continue;
        int64_t start = nr_pdcch_end(walk->reader, record);
        bool is_later = !done || start > done_start || (start == done_start && record > done);
        struct nr_request request;
        if (is_later && start < best_start && nr_request_open(&request, walk->reader, record) &&
            (done || nr_request_end(&request) > from)) {
            walk->request = request;
            best_start = start;
        }
    }
}

void nr_cpu_walk_begin(struct nr_cpu_walk *walk, const struct csi_state_reader *reader, bool pending,
                       int64_t from, int64_t until)
{
    walk->reader = reader;
    walk->pending = pending;
    walk->until = until;
    walk->request = (struct nr_request){0};
    next_request(walk, from);
    walk->periodic_count = nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS);
    for (unsigned i = 0; i < walk->periodic_count; i++) {
        const struct csi_state_report *report = nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, i);
        /* A report of quantity `none` keeps its CPU for Z' symbols after its slot. */
        int tail = report->flags & NR_REPORT_QUANTITY_NONE ? report->z_prime / NR_SLOT_SYMBOLS + 1 : 0;
        struct nr_cpu_interval *next = &walk->next[i];
        *next = next_periodic_interval(walk, i,
                                       nr_slot_at(nr_periodic_carrier(reader, report)->clock, from) - tail);
        while (next->start < from && next->end <= from)
            *next = next_periodic_interval(walk, i, next->slot + 1);
    }
}

static struct nr_cpu_interval next_aperiodic_interval(struct nr_cpu_walk *walk)
{
    unsigned asking = walk->request.record->pusch.cpu_requested;
    unsigned index = walk->request_index + (unsigned)__builtin_ctz(asking >> walk->request_index);
    struct nr_cpu_interval interval = nr_aperiodic_cpu_interval(&walk->request, index);
    walk->request_index = index + 1;
    if (asking >> walk->request_index == 0)
        next_request(walk, INT64_MIN);
    return interval;
}

bool nr_cpu_walk_next(struct nr_cpu_walk *walk, struct nr_cpu_interval *interval)
{
    struct nr_cpu_interval *first = NULL;
    for (struct nr_cpu_interval *next = walk->next; next < walk->next + walk->periodic_count; next++)
        if (next->start < walk->until &&
            (!first || next->start < first->start ||
             (next->start == first->start && next->report->priority < first->report->priority)))
            first = next;
    /* Every aperiodic report has priority over every other (TS 38.214 §5.2.5). */
    if (walk->request.record && (!first || walk->request.pdcch_end <= first->start)) {
        *interval = next_aperiodic_interval(walk);
        return true;
    }
    if (!first)
        return false;
    *interval = *first;
    *first = next_periodic_interval(walk, interval->periodic_index, interval->slot + 1);
    return true;
}
