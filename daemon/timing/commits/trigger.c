#include "timing/cpu/cpu_occupancy.h"

#include "base/macros.h"

/* A request being judged. The steps fill in its change, and raise flags. */
struct trial {
    struct nr_request request;
    struct nr_log_record *record;
    const struct nr_dci *dci;
    struct nr_cpu_forecast *forecast;
    uint32_t flags;
    unsigned live;     /* by entry: its cell and BWP are active */
    unsigned reported; /* by entry: its quantity is not `none` */
};

static void flag(struct trial *trial, enum nr_ruling ruling)
{
    trial->flags |= nr_flag_bit(ruling);
}

/* The UE need not update these reports, by entry, whatever its capabilities are. */
static void outdate(struct trial *trial, unsigned entries)
{
    trial->record->pusch.updated &= (uint16_t)~entries;
    trial->record->pusch.usable &= (uint16_t)~entries;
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

static enum nr_ruling check_alone(const struct trial *trial)
{
    const struct nr_request *own = &trial->request;
    struct nr_request other;
    NR_EACH (nr_log_record, record, &own->reader->log_of[NR_TOPIC_PUSCHS]) {
        if (!nr_request_open(&other, own->reader, record))
            continue;
        unsigned own_mu = own->state->delay_mu, other_mu = other.state->delay_mu;
        if (share_slot(own->pdcch->clock, own_mu, own->pdcch_end - 1, other.pdcch->clock, other_mu,
                       other.pdcch_end - 1))
            return NR_RULING_SECOND_IN_SLOT;
        if (trial->reported && nr_reports_with_quantity(&other) &&
            share_slot(own->carrier->clock, own_mu, own->pusch_start, other.carrier->clock, other_mu,
                       other.pusch_start))
            return NR_RULING_SECOND_FOR_SLOT;
    }
    return NR_RULING_OK;
}

static void check_channels(struct trial *trial)
{
    const struct nr_request *request = &trial->request;
    if (trial->reported || trial->dci->ul_sch)
        trial->flags |= nr_pusch_flags(request->reader, request->carrier, trial->record);
    trial->flags |=
        nr_pdcch_flags(request->reader, request->pdcch, request->dci_slot, trial->dci->last_symbol);
    if (request->state->changing)
        flag(trial, NR_RULING_PENDING);
}

/* Clears the entry's bit in `updated` if the UE cannot measure one of its aperiodic resources. */
static enum nr_ruling check_signals(struct trial *trial, unsigned index)
{
    const struct nr_request *request = &trial->request;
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
            flag(trial, NR_RULING_RS_ON_UPLINK);
        else if (nr_silence(request->reader, measured, slot) & 1 << NR_SILENCE_GAP)
            flag(trial, NR_RULING_SILENT);
        else if (start < earliest)
            flag(trial, NR_RULING_RS_TOO_SOON);
        else
            continue;
        outdate(trial, 1U << index);
    }
    return NR_RULING_OK;
}

static enum nr_ruling check_reports(struct trial *trial)
{
    const struct nr_request *request = &trial->request;
    trial->record->pusch.updated = trial->record->pusch.usable = (uint16_t)trial->reported;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        if (report->flags & NR_REPORT_DISABLED) {
            flag(trial, NR_RULING_DISABLED);
            continue;
        }
        if (!nr_request_finds_bwp(request, report)) {
            const struct csi_state_carrier *measured = nr_carrier(request->reader, report->measured_cell);
            if (!(request->reader->header->flags & CSI_STATE_INACTIVE_BWP) &&
                nr_carrier_state(request->reader, measured,
                                 nr_slot_at(measured->clock, request->pdcch_end - 1))
                    .active)
                return NR_RULING_INACTIVE_BWP;
            flag(trial, NR_RULING_OMITTED);
            continue;
        }
        trial->live |= 1U << i;
        trial->record->pusch.cpu_requested |= (uint16_t)((unsigned)(report->cpus != 0) << i);
        enum nr_ruling ruling = check_signals(trial, i);
        if (ruling != NR_RULING_OK)
            return ruling;
    }
    return NR_RULING_OK;
}

/* TS 38.214 §5.2.1.6: one simple report, without data or HARQ-ACK, on a UE that is idle. */
static bool takes_all_cpus(const struct trial *trial, const struct nr_cpu_pool *pool)
{
    const struct nr_request *request = &trial->request;
    unsigned cpu_requested = trial->record->pusch.cpu_requested;
    return __builtin_popcount(cpu_requested) == 1 && !trial->dci->ul_sch && !trial->dci->harq_ack &&
           request->state->fast &&
           (nr_request_report(request, (unsigned)__builtin_ctz(cpu_requested))->flags &
            NR_REPORT_LOW_LATENCY) &&
           nr_cpu_pool_load(pool, request->pdcch_end, 0).all == 0;
}

/* Hands the request its CPUs, then sees whether any later report that would have got its own now cannot. */
static void check_cpus(struct trial *trial)
{
    const struct nr_request *request = &trial->request;
    const struct csi_state_reader *reader = request->reader;
    struct nr_log_record *record = trial->record;
    int64_t end = nr_request_end(request);
    bool starves = !nr_cpu_forecast_cover(trial->forecast, reader, request->pdcch_end, end);
    const struct nr_cpu_interval *other = trial->forecast->intervals, *last = other + trial->forecast->count;
    struct nr_cpu_pool pool;
    nr_cpu_pool_clear(&pool);
    for (; other < last && other->start < request->pdcch_end; other++)
        if (other->end > request->pdcch_end)
            nr_cpu_pool_grant(&pool, other);
    if (takes_all_cpus(trial, &pool))
        record->pusch.flags |= NR_PUSCH_ALL_CPUS;

    for (unsigned i = 0; i < request->count; i++) {
        struct nr_cpu_interval own = nr_aperiodic_cpu_interval(request, i);
        if ((record->pusch.cpu_requested >> i & 1) && nr_cpu_pool_ask(&pool, reader, &own))
            record->pusch.cpu_granted |= (uint16_t)(1U << i);
    }
    if (record->pusch.cpu_granted != record->pusch.cpu_requested)
        flag(trial, NR_RULING_NO_CPU);
    record->pusch.updated &= record->pusch.cpu_granted;
    if (!(reader->header->flags & CSI_STATE_GUESSED_CPUS))
        record->pusch.usable &= record->pusch.cpu_granted;

    for (; !starves && other < last && other->start < end; other++)
        starves = !nr_cpu_pool_ask(&pool, reader, other);
    if (starves) {
        record->pusch.flags |= NR_PUSCH_STARVES;
        flag(trial, NR_RULING_STARVES);
    }
}

/* TS 38.214 §5.4: Z and Z' of a request are the largest of its `entries`. */
static struct nr_delay delay_of(const struct trial *trial, unsigned entries)
{
    const struct nr_request *request = &trial->request;
    if (trial->record->pusch.flags & NR_PUSCH_ALL_CPUS)
        return nr_cost_fast_delay(request->state->delay_mu & 3);
    struct nr_delay delay = {0};
    for (; entries; entries &= entries - 1) {
        const struct csi_state_report *report = nr_request_report(request, (unsigned)__builtin_ctz(entries));
        delay = (struct nr_delay){MAX(delay.z, report->z), MAX(delay.z_prime, report->z_prime)};
    }
    return delay;
}

struct lateness {
    bool misses_z;
    unsigned misses_z_prime; /* by entry */
};

static struct lateness lateness_of(const struct trial *trial, unsigned entries, struct nr_delay delay)
{
    const struct nr_request *request = &trial->request;
    int64_t symbol = nr_symbol_ticks(request->state->delay_mu);
    int64_t sent = request->pusch_start - request->reader->header->advance_ticks;
    struct lateness lateness = {entries && request->pdcch_end > sent - delay.z * symbol, 0};
    for (unsigned i = 0; i < request->count; i++)
        if ((entries >> i & 1) &&
            nr_request_signals_end(request, nr_request_report(request, i)) > sent - delay.z_prime * symbol)
            lateness.misses_z_prime |= 1U << i;
    return lateness;
}

/* The reports, by entry, that are late even if each delay that csid has guessed is in truth very short. */
static unsigned surely_late(const struct trial *trial)
{
    unsigned usable = trial->record->pusch.usable & trial->live, stated = 0;
    for (unsigned i = 0; i < trial->request.count; i++)
        stated |= (unsigned)!(nr_request_report(&trial->request, i)->flags & NR_REPORT_GUESSED_DELAY) << i;
    unsigned counted = (trial->record->pusch.cpu_granted | usable) & trial->reported & stated;
    struct lateness lateness = lateness_of(trial, usable, delay_of(trial, counted));
    return lateness.misses_z ? usable : lateness.misses_z_prime;
}

/* TS 38.214 §5.4. Only the reports that got CPUs count. */
static enum nr_ruling check_delays(struct trial *trial)
{
    struct nr_log_record *record = trial->record;
    unsigned counted = record->pusch.cpu_granted & trial->reported;
    struct nr_delay delay = delay_of(trial, counted);
    struct lateness lateness = lateness_of(trial, counted, delay);
    record->pusch.z_prime = delay.z_prime;
    if (!trial->dci->ul_sch && !trial->dci->harq_ack &&
        (lateness.misses_z || (lateness.misses_z_prime && __builtin_popcount(trial->reported) == 1)))
        return NR_RULING_MAY_IGNORE;
    if (lateness.misses_z || lateness.misses_z_prime)
        flag(trial, NR_RULING_LATE);
    record->pusch.updated &= lateness.misses_z ? 0 : (uint16_t)~lateness.misses_z_prime;
    if (record->pusch.usable != record->pusch.updated)
        outdate(trial, surely_late(trial));
    return NR_RULING_OK;
}

static void check_measured(struct trial *trial)
{
    const struct nr_request *request = &trial->request;
    const struct csi_state_reader *reader = request->reader;
    struct nr_log_record *record = trial->record;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        if (!((trial->live & trial->reported) >> i & 1))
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
            flag(trial, NR_RULING_NOT_MEASURED);
        }
        if (sets_are_off)
            outdate(trial, 1U << i);
    }
}

/* Active NZP CSI-RS resources and ports: [0] on one cell, [1] on all. */
struct tally {
    unsigned cell;
    unsigned resources[2];
    unsigned ports[2];
};

static void count(struct tally *tally, unsigned cell, unsigned resources, unsigned ports)
{
    for (unsigned i = cell != tally->cell; i < 2; i++) {
        tally->resources[i] += resources;
        tally->ports[i] += ports;
    }
}

/* They count in every slot from the PDCCH's to the PUSCH's. */
static void count_request(struct tally *tally, const struct nr_request *request, int64_t tick)
{
    if (tick < nr_tick(request->pdcch->clock, request->dci_slot, 0) ||
        tick >= nr_tick(request->carrier->clock, request->record->slot + 1, 0))
        return;
    for (unsigned i = 0; i < request->count; i++) {
        const struct csi_state_report *report = nr_request_report(request, i);
        count(tally, report->measured_cell, report->rs_resources, report->rs_ports);
    }
}

static bool resources_fit_at(const struct nr_request *own, unsigned cell, int64_t tick)
{
    const struct csi_state_reader *reader = own->reader;
    struct tally tally = {.cell = cell};
    struct nr_request other;
    count_request(&tally, own, tick);
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (nr_request_open(&other, reader, record))
            count_request(&tally, &other, tick);
    NR_EACH (csi_state_load, load, &reader->sections[CSI_SECTION_LOADS]) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, load->config);
        const struct csi_state_carrier *carrier = nr_carrier(reader, load->cell);
        int64_t slot = nr_slot_at(carrier->clock, tick);
        struct nr_carrier_state state = nr_carrier_state(reader, carrier, slot);
        if (nr_config_holds(reader, config, nr_slot_at(nr_carrier(reader, config->cell)->clock, tick),
                            false) &&
            state.active && state.dl_bwp == load->dl_bwp &&
            (load->sp_set == NR_NO_ID || nr_set_activation(reader, load->cell, false, load->sp_set, slot)))
            count(&tally, load->cell, load->resources, load->ports);
    }
    const struct csi_state_trigger_list *limits =
        nr_trigger_list_of(reader, nr_config_by_serial(reader, own->record->cell, own->record->revision));
    return limits && tally.resources[0] <= limits->max_resources && tally.ports[0] <= limits->max_ports &&
           tally.resources[1] <= reader->header->max_resources && tally.ports[1] <= reader->header->max_ports;
}

/* TS 38.214 §5.2.1.6. The count can only rise where this request or another change begins. */
static bool resources_fit(const struct nr_request *own, unsigned cell)
{
    int64_t start = nr_tick(own->pdcch->clock, own->dci_slot, 0),
            end = nr_tick(own->carrier->clock, own->record->slot + 1, 0);
    struct nr_request other;
    NR_EACH (nr_log_record, record, &own->reader->log) {
        if (record->kind == NR_LOG_PUSCH && record->id == NR_NO_ID)
            continue;
        int64_t tick = nr_request_open(&other, own->reader, record)
                           ? nr_tick(other.pdcch->clock, other.dci_slot, 0)
                           : nr_tick(nr_carrier(own->reader, record->cell)->clock, record->slot, 0);
        if (tick > start && tick < end && !resources_fit_at(own, cell, tick))
            return false;
    }
    return resources_fit_at(own, cell, start);
}

static void check_resources(struct trial *trial)
{
    uint32_t checked = 0;
    for (unsigned i = 0; i < trial->request.count; i++) {
        const struct csi_state_report *report = nr_request_report(&trial->request, i);
        uint32_t cell = 1U << report->measured_cell % NR_SERVING_CELLS;
        if (!report->rs_resources || (checked & cell))
            continue;
        checked |= cell;
        if (!resources_fit(&trial->request, report->measured_cell))
            flag(trial, NR_RULING_TOO_MANY_RESOURCES);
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
        report->entry = (uint8_t)i;
        trigger->part1_bits += report->part1_bits;
        trigger->part2_max_bits += report->part2_max_bits;
    }
}

/* The UE may still act on a request that it is allowed to ignore. What then comes is taken at its word. */
static enum nr_ruling refuse_request(struct trial *trial, enum nr_ruling refusal)
{
    if (refusal == NR_RULING_MAY_IGNORE || refusal == NR_RULING_INACTIVE_BWP) {
        struct nr_log_record *record = trial->record;
        record->kind = NR_LOG_IGNORABLE_REQUEST;
        record->pusch.cpu_requested = record->pusch.cpu_granted = record->pusch.updated = 0;
        record->pusch.usable = (uint16_t)trial->reported;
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
    struct trial trial = {.record = &trigger->record, .dci = dci, .forecast = forecast};
    if (!nr_request_open(&trial.request, reader, trial.record))
        return NR_RULING_UNMAPPED;
    trial.reported = nr_reports_with_quantity(&trial.request);
    refusal = check_alone(&trial);
    if (refusal == NR_RULING_OK)
        refusal = check_reports(&trial);
    if (refusal != NR_RULING_OK)
        return refuse_request(&trial, refusal);
    if (trial.record->pusch.cpu_requested)
        check_cpus(&trial);
    refusal = check_delays(&trial);
    if (refusal != NR_RULING_OK)
        return refuse_request(&trial, refusal);
    check_channels(&trial);
    check_measured(&trial);
    check_resources(&trial);
    list_reports(&trial.request, trigger);
    trigger->flags = trial.flags;
    return nr_first_flag(trial.flags);
}
