#include "timing/commits/trigger.h"

#include "base/macros.h"
#include "nr/rs/aperiodic_rs.h"
#include "timing/commits/channel_flags.h"
#include "timing/cpu/cpu_occupancy.h"
#include "timing/reports/active_resources.h"
#include "timing/reports/z_timeline.h"

/* A request that is being judged. Each step fills in more of its log record, and may raise flags. In a mask
 * of reports, bit i stands for the i-th report of the trigger state. */
struct request_check {
    struct nr_request request;
    struct nr_log_record *record;
    const struct nr_dci *dci;
    struct nr_cpu_forecast *forecast;
    uint32_t flags;
    unsigned live;     /* the reports whose cell and BWP are active */
    unsigned reported; /* the reports whose quantity is not `none` */
};

static void flag(struct request_check *check, enum nr_ruling ruling)
{
    check->flags |= nr_flag_bit(ruling);
}

/* Notes that the UE need not update these reports, whatever its capabilities are. */
static void outdate(struct request_check *check, unsigned reports)
{
    check->record->pusch.updated &= (uint16_t)~reports;
    check->record->pusch.usable &= (uint16_t)~reports;
}

/* Whether two ticks fall in overlapping reference slots, whose numerology is the lowest of each request
 * (TS 38.214 §5.2.1.5.1a). */
static bool share_slot(struct nr_clock a, unsigned a_mu, int64_t a_tick, struct nr_clock b, unsigned b_mu,
                       int64_t b_tick)
{
    a.mu = (uint8_t)a_mu;
    b.mu = (uint8_t)b_mu;
    int64_t a_slot = nr_slot_at(a, a_tick), b_slot = nr_slot_at(b, b_tick);
    return nr_tick(a, a_slot, 0) < nr_tick(b, b_slot + 1, 0) &&
           nr_tick(b, b_slot, 0) < nr_tick(a, a_slot + 1, 0);
}

/* A UE expects at most one CSI request in a slot, and at most one answer: TS 38.214 §5.2.1.5.1. */
static enum nr_ruling check_alone(const struct request_check *check)
{
    const struct nr_request *own = &check->request;
    struct nr_request other;
    NR_EACH (nr_log_record, record, &own->reader->log_of[NR_TOPIC_PUSCHS]) {
        if (!nr_request_open(&other, own->reader, record))
            continue;
        unsigned own_mu = own->state->delay_mu, other_mu = other.state->delay_mu;
        if (share_slot(own->pdcch->clock, own_mu, own->pdcch_end - 1, other.pdcch->clock, other_mu,
                       other.pdcch_end - 1))
            return NR_RULING_SECOND_IN_SLOT;
        if (check->reported && nr_reports_with_quantity(&other) &&
            share_slot(own->carrier->clock, own_mu, own->pusch_start, other.carrier->clock, other_mu,
                       other.pusch_start))
            return NR_RULING_SECOND_FOR_SLOT;
    }
    return NR_RULING_OK;
}

static void check_channels(struct request_check *check)
{
    const struct nr_request *request = &check->request;
    if (check->reported || check->dci->ul_sch)
        check->flags |= nr_pusch_flags(request->reader, request->carrier, check->record);
    check->flags |=
        nr_pdcch_flags(request->reader, request->pdcch, request->dci_slot, check->dci->last_symbol);
    if (request->state->changing)
        flag(check, NR_RULING_PENDING);
}

/* Marks a report as not updated if the UE cannot measure one of its aperiodic resources. */
static enum nr_ruling check_signals(struct request_check *check, unsigned index)
{
    const struct nr_request *request = &check->request;
    const struct csi_state_report *report = nr_request_report(request, index);
    const struct csi_state_carrier *measured = nr_carrier(request->reader, report->measured_cell);
    int64_t earliest = nr_aperiodic_rs_earliest(request->pdcch->clock, request->pdcch_end, measured->clock);
    for (unsigned i = 0; i < report->signal_count; i++) {
        const struct csi_state_signal *signal = nr_signal(request->reader, report, i);
        if (signal->period_slots)
            continue;
        int64_t slot = nr_request_signal_slot(request, report, signal);
        int64_t start = nr_tick(measured->clock, slot, nr_first_symbol(signal->symbols));
        if (start < request->pdcch_end - nr_symbol_ticks(request->pdcch->clock.mu))
            return NR_RULING_RS_BEFORE_PDCCH;
        if (nr_tdd_uplink(nr_timing(request->reader, measured), slot) & signal->symbols)
            flag(check, NR_RULING_RS_ON_UPLINK);
        else if (nr_silence(request->reader, measured, slot) & 1 << NR_SILENCE_GAP)
            flag(check, NR_RULING_SILENT);
        else if (start < earliest)
            flag(check, NR_RULING_RS_TOO_SOON);
        else
            continue;
        outdate(check, 1U << index);
    }
    return NR_RULING_OK;
}

static enum nr_ruling check_reports(struct request_check *check)
{
    const struct nr_request *request = &check->request;
    check->record->pusch.updated = check->record->pusch.usable = (uint16_t)check->reported;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        if (report->flags & NR_REPORT_DISABLED) {
            flag(check, NR_RULING_DISABLED);
            continue;
        }
        if (!nr_request_finds_bwp(request, report)) {
            const struct csi_state_carrier *measured = nr_carrier(request->reader, report->measured_cell);
            if (!(request->reader->header->flags & CSI_STATE_INACTIVE_BWP) &&
                nr_carrier_state(request->reader, measured,
                                 nr_slot_at(measured->clock, request->pdcch_end - 1))
                    .active)
                return NR_RULING_INACTIVE_BWP;
            flag(check, NR_RULING_OMITTED);
            continue;
        }
        check->live |= 1U << i;
        check->record->pusch.cpu_requested |= (uint16_t)((unsigned)(report->cpus != 0) << i);
        enum nr_ruling ruling = check_signals(check, i);
        if (ruling != NR_RULING_OK)
            return ruling;
    }
    return NR_RULING_OK;
}

/* TS 38.214 §5.2.1.6: one simple report, without data or HARQ-ACK, on a UE that is idle. */
static bool takes_all_cpus(const struct request_check *check, const struct nr_cpu_pool *pool)
{
    const struct nr_request *request = &check->request;
    unsigned cpu_requested = check->record->pusch.cpu_requested;
    return __builtin_popcount(cpu_requested) == 1 && !check->dci->ul_sch && !check->dci->harq_ack &&
           request->state->fast &&
           (nr_request_report(request, (unsigned)__builtin_ctz(cpu_requested))->flags &
            NR_REPORT_LOW_LATENCY) &&
           nr_cpu_pool_load(pool, request->pdcch_end, 0).all == 0;
}

/* Hands the request its CPUs, then sees whether any later report that would have got its own now cannot. */
static void check_cpus(struct request_check *check)
{
    const struct nr_request *request = &check->request;
    const struct csi_state_reader *reader = request->reader;
    struct nr_log_record *record = check->record;
    int64_t end = nr_request_end(request);
    bool starves = !nr_cpu_forecast_cover(check->forecast, reader, request->pdcch_end, end);
    const struct nr_cpu_interval *other = check->forecast->intervals, *last = other + check->forecast->count;
    struct nr_cpu_pool pool;
    nr_cpu_pool_clear(&pool);
    for (; other < last && other->start < request->pdcch_end; other++)
        if (other->end > request->pdcch_end)
            nr_cpu_pool_grant(&pool, other);
    if (takes_all_cpus(check, &pool))
        record->pusch.flags |= NR_PUSCH_ALL_CPUS;

    for (unsigned i = 0; i < request->count; i++) {
        struct nr_cpu_interval own = nr_aperiodic_cpu_interval(request, i);
        if ((record->pusch.cpu_requested >> i & 1) && nr_cpu_pool_ask(&pool, reader, &own))
            record->pusch.cpu_granted |= (uint16_t)(1U << i);
    }
    if (record->pusch.cpu_granted != record->pusch.cpu_requested)
        flag(check, NR_RULING_NO_CPU);
    record->pusch.updated &= record->pusch.cpu_granted;
    if (!(reader->header->flags & CSI_STATE_GUESSED_CPUS))
        record->pusch.usable &= record->pusch.cpu_granted;

    for (; !starves && other < last && other->start < end; other++)
        starves = !nr_cpu_pool_ask(&pool, reader, other);
    if (starves) {
        record->pusch.flags |= NR_PUSCH_STARVES;
        flag(check, NR_RULING_STARVES);
    }
}

/* The reports that are late even if each delay that csid has guessed is in truth very short. */
static unsigned surely_late(const struct request_check *check)
{
    unsigned usable = check->record->pusch.usable & check->live, stated = 0;
    for (unsigned i = 0; i < check->request.count; i++)
        stated |= (unsigned)!(nr_request_report(&check->request, i)->flags & NR_REPORT_GUESSED_DELAY) << i;
    unsigned counted = (check->record->pusch.cpu_granted | usable) & check->reported & stated;
    struct nr_lateness lateness =
        nr_request_lateness(&check->request, usable, nr_request_delay(&check->request, counted));
    return lateness.misses_z ? usable : lateness.misses_z_prime;
}

/* TS 38.214 §5.4. Only the reports that got CPUs count. */
static enum nr_ruling check_delays(struct request_check *check)
{
    struct nr_log_record *record = check->record;
    unsigned counted = record->pusch.cpu_granted & check->reported;
    struct nr_delay delay = nr_request_delay(&check->request, counted);
    struct nr_lateness lateness = nr_request_lateness(&check->request, counted, delay);
    record->pusch.z_prime = delay.z_prime;
    if (!check->dci->ul_sch && !check->dci->harq_ack &&
        (lateness.misses_z || (lateness.misses_z_prime && __builtin_popcount(check->reported) == 1)))
        return NR_RULING_MAY_IGNORE;
    if (lateness.misses_z || lateness.misses_z_prime)
        flag(check, NR_RULING_LATE);
    record->pusch.updated &= lateness.misses_z ? 0 : (uint16_t)~lateness.misses_z_prime;
    if (record->pusch.usable != record->pusch.updated)
        outdate(check, surely_late(check));
    return NR_RULING_OK;
}

/* A report on periodic or semi-persistent resources needs an occasion of each: TS 38.214 §5.2.2.5. */
static void check_measured(struct request_check *check)
{
    const struct nr_request *request = &check->request;
    const struct csi_state_reader *reader = request->reader;
    struct nr_log_record *record = check->record;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        if (!((check->live & check->reported) >> i & 1))
            continue;
        const struct csi_state_carrier *measured = nr_carrier(reader, report->measured_cell);
        int64_t reference = nr_request_reference(request, report);
        int64_t since =
            nr_carrier_state(reader, measured, nr_slot_at(measured->clock, request->pdcch_end - 1)).since;
        bool sent = nr_is_measured(reader, report, report->sub_mask, since, reference);
        record->pusch.sent |= (uint16_t)((unsigned)sent << i);
        bool sets_are_off = sent && !nr_sets_are_active(reader, report, reference);
        if (!sent || sets_are_off) {
            record->pusch.updated &= (uint16_t) ~(1U << i);
            flag(check, NR_RULING_NOT_MEASURED);
        }
        if (sets_are_off)
            outdate(check, 1U << i);
    }
}

/* Reads the DCI as the UE does: its trigger state, and the PUSCH that is to carry the reports. */
static enum nr_ruling read_dci(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                               const struct nr_dci *dci, struct nr_trigger *trigger)
{
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    if (!carrier)
        return NR_RULING_UNKNOWN_CELL;
    if (!nr_slot_is_valid(dci_slot) || nr_dci_fault(dci))
        return NR_RULING_BAD_VALUE;
    int64_t slot = nr_same_time(nr_carrier(reader, carrier->pdcch_cell), dci_slot, carrier);
    if (!nr_carrier_state(reader, carrier, slot).active)
        return NR_RULING_INACTIVE_CELL;
    const struct csi_state_trigger_list *list = nr_trigger_list_of(reader, nr_config_at(reader, cell, slot));
    uint8_t states[NR_MAX_CODEPOINTS];
    if (!list || dci->csi_request == 0 ||
        dci->csi_request > nr_mapping(reader, list, slot, dci->format, states))
        return NR_RULING_UNMAPPED;
    unsigned index = states[dci->csi_request - 1];
    const struct csi_state_trigger_state *state =
        nr_record(reader, CSI_SECTION_TRIGGER_STATES, list->first_state + index);
    if (state->count == 0)
        return NR_RULING_UNMAPPED;
    struct nr_grant grant = dci->pusch[nr_csi_pusch(dci)];
    int k2 = dci->ul_sch ? grant.k2 : nr_state_k2(reader, state, dci->format, dci->row);
    if (k2 < 0)
        return NR_RULING_NO_SLOT_OFFSET;
    trigger->k2 = grant.k2 = (uint8_t)k2;
    trigger->record = nr_pusch_record(reader, carrier, dci_slot, dci, grant);
    trigger->record.id = (uint8_t)index;
    trigger->record.revision =
        ((const struct csi_state_config *)nr_record(reader, CSI_SECTION_CONFIGS, list->config))->serial;
    return NR_RULING_OK;
}

static void list_reports(const struct nr_request *request, struct nr_trigger *trigger)
{
    trigger->report_count = 0;
    trigger->updated = 0;
    trigger->part1_bits = trigger->part2_max_bits = 0;
    for (unsigned i = 0; i < request->count; i++) {
        if (!(trigger->record.pusch.sent >> i & 1))
            continue;
        const struct csi_state_report *aperiodic_report = nr_request_report(request, i);
        trigger->updated |= (uint16_t)((trigger->record.pusch.updated >> i & 1) << trigger->report_count);
        struct nr_due_report *report = &trigger->reports[trigger->report_count++];
        *report = nr_sized_report(request->reader, aperiodic_report, aperiodic_report->sub_mask);
        report->slot = trigger->record.slot;
        report->state_index = (uint8_t)i;
        trigger->part1_bits += report->part1_bits;
        trigger->part2_max_bits += report->part2_max_bits;
    }
}

/* The UE may still act on a request that it is allowed to ignore. What then comes is taken at its word. */
static enum nr_ruling refuse_request(struct request_check *check, enum nr_ruling refusal)
{
    if (refusal == NR_RULING_MAY_IGNORE || refusal == NR_RULING_INACTIVE_BWP) {
        struct nr_log_record *record = check->record;
        record->kind = NR_LOG_IGNORABLE_REQUEST;
        record->pusch.cpu_requested = record->pusch.cpu_granted = record->pusch.updated = 0;
        record->pusch.usable = (uint16_t)check->reported;
    }
    return refusal;
}

enum nr_ruling nr_trigger_check(const struct csi_state_reader *reader, unsigned cell, int64_t dci_slot,
                                const struct nr_dci *dci, struct nr_trigger *trigger)
{
    struct nr_cpu_forecast forecast;
    nr_cpu_forecast_init(&forecast, 0);
    return nr_trigger_check_with(reader, &forecast, cell, dci_slot, dci, trigger);
}

enum nr_ruling nr_trigger_check_with(const struct csi_state_reader *reader, struct nr_cpu_forecast *forecast,
                                     unsigned cell, int64_t dci_slot, const struct nr_dci *dci,
                                     struct nr_trigger *trigger)
{
    trigger->record = (struct nr_log_record){.kind = NR_LOG_PUSCH, .id = NR_NO_ID};
    enum nr_ruling refusal = read_dci(reader, cell, dci_slot, dci, trigger);
    if (refusal != NR_RULING_OK)
        return refusal;
    struct request_check check = {.record = &trigger->record, .dci = dci, .forecast = forecast};
    if (!nr_request_open(&check.request, reader, check.record))
        return NR_RULING_UNMAPPED;
    check.reported = nr_reports_with_quantity(&check.request);
    refusal = check_alone(&check);
    if (refusal == NR_RULING_OK)
        refusal = check_reports(&check);
    if (refusal != NR_RULING_OK)
        return refuse_request(&check, refusal);
    if (check.record->pusch.cpu_requested)
        check_cpus(&check);
    refusal = check_delays(&check);
    if (refusal != NR_RULING_OK)
        return refuse_request(&check, refusal);
    check_channels(&check);
    check_measured(&check);
    if (!nr_active_resources_fit(&check.request))
        flag(&check, NR_RULING_TOO_MANY_RESOURCES);
    list_reports(&check.request, trigger);
    trigger->flags = check.flags;
    return nr_first_flag(check.flags);
}
