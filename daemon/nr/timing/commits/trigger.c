#include "nr/timing/occasions/cpu_occupancy.h"

#include "base/macros.h"

/* A request being judged. The steps fill in its change, and raise flags. */
struct trial {
    struct nr_request request;
    struct nr_change *change;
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
    trial->change->pusch.updated &= (uint16_t)~entries;
    trial->change->pusch.usable &= (uint16_t)~entries;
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
    NR_EACH (nr_change, change, &own->view->log_of[NR_LOG_PUSCHS]) {
        if (!nr_request_open(&other, own->view, change))
            continue;
        unsigned own_mu = own->state->delay_mu, other_mu = other.state->delay_mu;
        if (share_slot(own->pdcch->clock, own_mu, own->pdcch_end - 1, other.pdcch->clock, other_mu,
                       other.pdcch_end - 1))
            return NR_RULING_SECOND_IN_SLOT;
        if (trial->reported && nr_reported_entries(&other) &&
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
        trial->flags |= nr_pusch_flags(request->view, request->carrier, trial->change);
    trial->flags |= nr_pdcch_flags(request->view, request->pdcch, request->dci_slot, trial->dci->last_symbol);
    if (request->state->changing)
        flag(trial, NR_RULING_PENDING);
}

/* Clears the entry's bit in `updated` if the UE cannot measure one of its aperiodic resources. */
static enum nr_ruling check_signals(struct trial *trial, unsigned index)
{
    const struct nr_request *request = &trial->request;
    const struct nr_fact_report *entry = nr_request_entry(request, index);
    const struct nr_fact_carrier *measured = nr_carrier(request->view, entry->measured_cell);
    int64_t earliest = nr_aperiodic_rs_earliest(request->pdcch->clock, request->pdcch_end, measured->clock);
    for (unsigned i = 0; i < entry->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(request->view, entry, i);
        if (signal->period_slots)
            continue;
        int64_t slot = nr_request_signal_slot(request, entry, signal);
        int64_t start = nr_tick(measured->clock, slot, nr_first_symbol(signal->symbols));
        if (start < request->pdcch_end - nr_symbol_ticks(request->pdcch->clock.mu))
            return NR_RULING_RS_BEFORE_PDCCH;
        if (nr_tdd_uplink(nr_timing(request->view, measured), slot) & signal->symbols)
            flag(trial, NR_RULING_RS_ON_UPLINK);
        else if (nr_silence(request->view, measured, slot) & 1 << NR_SILENCE_GAP)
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
    trial->change->pusch.updated = trial->change->pusch.usable = (uint16_t)trial->reported;
    for (unsigned i = 0; i < request->count; i++) {
        const struct nr_fact_report *entry = nr_request_entry(request, i);
        if (entry->flags & NR_FACT_DISABLED) {
            flag(trial, NR_RULING_DISABLED);
            continue;
        }
        if (!nr_request_finds_bwp(request, entry)) {
            const struct nr_fact_carrier *measured = nr_carrier(request->view, entry->measured_cell);
            if (!(request->view->header->flags & NR_FACTS_INACTIVE_BWP) &&
                nr_carrier_state(request->view, measured, nr_slot_at(measured->clock, request->pdcch_end - 1))
                    .active)
                return NR_RULING_INACTIVE_BWP;
            flag(trial, NR_RULING_OMITTED);
            continue;
        }
        trial->live |= 1U << i;
        trial->change->pusch.wanting |= (uint16_t)((unsigned)(entry->cpus != 0) << i);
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
    unsigned wanting = trial->change->pusch.wanting;
    return __builtin_popcount(wanting) == 1 && !trial->dci->ul_sch && !trial->dci->harq_ack &&
           request->state->fast &&
           (nr_request_entry(request, (unsigned)__builtin_ctz(wanting))->flags & NR_FACT_SIMPLE) &&
           nr_cpu_pool_load(pool, request->pdcch_end, 0).all == 0;
}

/* Hands the request its CPUs, then sees whether any later report that would have got its own now cannot. */
static void check_cpus(struct trial *trial)
{
    const struct nr_request *request = &trial->request;
    const struct nr_view *view = request->view;
    struct nr_change *change = trial->change;
    int64_t end = nr_request_end(request);
    bool starves = !nr_cpu_forecast_cover(trial->forecast, view, request->pdcch_end, end);
    const struct nr_cpu_interval *other = trial->forecast->intervals, *last = other + trial->forecast->count;
    struct nr_cpu_pool pool;
    nr_cpu_pool_clear(&pool);
    for (; other < last && other->start < request->pdcch_end; other++)
        if (other->end > request->pdcch_end)
            nr_cpu_pool_grant(&pool, other);
    if (takes_all_cpus(trial, &pool))
        change->pusch.flags |= NR_PUSCH_ALL_CPUS;

    for (unsigned i = 0; i < request->count; i++) {
        struct nr_cpu_interval own = nr_aperiodic_cpu_interval(request, i);
        if ((change->pusch.wanting >> i & 1) && nr_cpu_pool_ask(&pool, view, &own))
            change->pusch.holding |= (uint16_t)(1U << i);
    }
    if (change->pusch.holding != change->pusch.wanting)
        flag(trial, NR_RULING_NO_CPU);
    change->pusch.updated &= change->pusch.holding;
    if (!(view->header->flags & NR_FACTS_GUESSED_CPUS))
        change->pusch.usable &= change->pusch.holding;

    for (; !starves && other < last && other->start < end; other++)
        starves = !nr_cpu_pool_ask(&pool, view, other);
    if (starves) {
        change->pusch.flags |= NR_PUSCH_STARVES;
        flag(trial, NR_RULING_STARVES);
    }
}

/* TS 38.214 §5.4: Z and Z' of a request are the largest of its `entries`. */
static struct nr_delay delay_of(const struct trial *trial, unsigned entries)
{
    const struct nr_request *request = &trial->request;
    if (trial->change->pusch.flags & NR_PUSCH_ALL_CPUS)
        return nr_cost_fast_delay(request->state->delay_mu & 3);
    struct nr_delay delay = {0};
    for (; entries; entries &= entries - 1) {
        const struct nr_fact_report *entry = nr_request_entry(request, (unsigned)__builtin_ctz(entries));
        delay = (struct nr_delay){MAX(delay.z, entry->z), MAX(delay.z_prime, entry->z_prime)};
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
    int64_t sent = request->pusch_start - request->view->header->advance_ticks;
    struct lateness lateness = {entries && request->pdcch_end > sent - delay.z * symbol, 0};
    for (unsigned i = 0; i < request->count; i++)
        if ((entries >> i & 1) &&
            nr_request_signals_end(request, nr_request_entry(request, i)) > sent - delay.z_prime * symbol)
            lateness.misses_z_prime |= 1U << i;
    return lateness;
}

/* The reports, by entry, that are late even if each delay that csid has guessed is in truth very short. */
static unsigned surely_late(const struct trial *trial)
{
    unsigned usable = trial->change->pusch.usable & trial->live, stated = 0;
    for (unsigned i = 0; i < trial->request.count; i++)
        stated |= (unsigned)!(nr_request_entry(&trial->request, i)->flags & NR_FACT_GUESSED_DELAY) << i;
    unsigned counted = (trial->change->pusch.holding | usable) & trial->reported & stated;
    struct lateness lateness = lateness_of(trial, usable, delay_of(trial, counted));
    return lateness.misses_z ? usable : lateness.misses_z_prime;
}

/* TS 38.214 §5.4. Only the reports that got CPUs count. */
static enum nr_ruling check_delays(struct trial *trial)
{
    struct nr_change *change = trial->change;
    unsigned counted = change->pusch.holding & trial->reported;
    struct nr_delay delay = delay_of(trial, counted);
    struct lateness lateness = lateness_of(trial, counted, delay);
    change->pusch.z_prime = delay.z_prime;
    if (!trial->dci->ul_sch && !trial->dci->harq_ack &&
        (lateness.misses_z || (lateness.misses_z_prime && __builtin_popcount(trial->reported) == 1)))
        return NR_RULING_MAY_IGNORE;
    if (lateness.misses_z || lateness.misses_z_prime)
        flag(trial, NR_RULING_LATE);
    change->pusch.updated &= lateness.misses_z ? 0 : (uint16_t)~lateness.misses_z_prime;
    if (change->pusch.usable != change->pusch.updated)
        outdate(trial, surely_late(trial));
    return NR_RULING_OK;
}

static void check_measured(struct trial *trial)
{
    const struct nr_request *request = &trial->request;
    const struct nr_view *view = request->view;
    struct nr_change *change = trial->change;
    for (unsigned i = 0; i < request->count; i++) {
        const struct nr_fact_report *entry = nr_request_entry(request, i);
        if (!((trial->live & trial->reported) >> i & 1))
            continue;
        const struct nr_fact_carrier *measured = nr_carrier(view, entry->measured_cell);
        int64_t reference = nr_request_reference(request, entry);
        int64_t since =
            nr_carrier_state(view, measured, nr_slot_at(measured->clock, request->pdcch_end - 1)).since;
        bool sent = nr_is_measured(view, entry, entry->sub_mask, since, reference);
        change->pusch.sent |= (uint16_t)((unsigned)sent << i);
        bool sets_are_off = sent && !nr_sets_are_active(view, entry, reference);
        if (!sent || sets_are_off) {
            change->pusch.updated &= (uint16_t) ~(1U << i);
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
        tick >= nr_tick(request->carrier->clock, request->change->slot + 1, 0))
        return;
    for (unsigned i = 0; i < request->count; i++) {
        const struct nr_fact_report *entry = nr_request_entry(request, i);
        count(tally, entry->measured_cell, entry->rs_resources, entry->rs_ports);
    }
}

static bool resources_fit_at(const struct nr_request *own, unsigned cell, int64_t tick)
{
    const struct nr_view *view = own->view;
    struct tally tally = {.cell = cell};
    struct nr_request other;
    count_request(&tally, own, tick);
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_PUSCHS])
        if (nr_request_open(&other, view, change))
            count_request(&tally, &other, tick);
    NR_EACH (nr_fact_load, load, &view->sections[NR_SECTION_LOADS]) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, load->config);
        const struct nr_fact_carrier *carrier = nr_carrier(view, load->cell);
        int64_t slot = nr_slot_at(carrier->clock, tick);
        struct nr_carrier_state state = nr_carrier_state(view, carrier, slot);
        if (nr_config_holds(view, config, nr_slot_at(nr_carrier(view, config->cell)->clock, tick), false) &&
            state.active && state.dl_bwp == load->dl_bwp &&
            (load->sp_set == NR_FACTS_NONE || nr_set_activation(view, load->cell, false, load->sp_set, slot)))
            count(&tally, load->cell, load->resources, load->ports);
    }
    const struct nr_fact_offers *limits =
        nr_offers_of(view, nr_config_by_serial(view, own->change->cell, own->change->revision));
    return limits && tally.resources[0] <= limits->max_resources && tally.ports[0] <= limits->max_ports &&
           tally.resources[1] <= view->header->max_resources && tally.ports[1] <= view->header->max_ports;
}

/* TS 38.214 §5.2.1.6. The count can only rise where this request or another change begins. */
static bool resources_fit(const struct nr_request *own, unsigned cell)
{
    int64_t start = nr_tick(own->pdcch->clock, own->dci_slot, 0),
            end = nr_tick(own->carrier->clock, own->change->slot + 1, 0);
    struct nr_request other;
    NR_EACH (nr_change, change, &own->view->changes) {
        if (change->kind == NR_CHANGE_PUSCH && change->id == NR_FACTS_NONE)
            continue;
        int64_t tick = nr_request_open(&other, own->view, change)
                           ? nr_tick(other.pdcch->clock, other.dci_slot, 0)
                           : nr_tick(nr_carrier(own->view, change->cell)->clock, change->slot, 0);
        if (tick > start && tick < end && !resources_fit_at(own, cell, tick))
            return false;
    }
    return resources_fit_at(own, cell, start);
}

static void check_resources(struct trial *trial)
{
    uint32_t checked = 0;
    for (unsigned i = 0; i < trial->request.count; i++) {
        const struct nr_fact_report *entry = nr_request_entry(&trial->request, i);
        uint32_t cell = 1U << entry->measured_cell % NR_SERVING_CELLS;
        if (!entry->rs_resources || (checked & cell))
            continue;
        checked |= cell;
        if (!resources_fit(&trial->request, entry->measured_cell))
            flag(trial, NR_RULING_TOO_MANY_RESOURCES);
    }
}

/* Reads the DCI as the UE does: its trigger state, and the PUSCH that is to carry the reports. */
static enum nr_ruling read_dci(const struct nr_view *view, unsigned cell, int64_t dci_slot,
                               const struct nr_dci *dci, struct nr_trigger *trigger)
{
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    if (!carrier)
        return NR_RULING_UNKNOWN_CELL;
    if (!nr_slot_is_valid(dci_slot) || nr_dci_fault(dci))
        return NR_RULING_BAD_VALUE;
    int64_t slot = nr_same_time(nr_carrier(view, carrier->pdcch_cell), dci_slot, carrier);
    if (!nr_carrier_state(view, carrier, slot).active)
        return NR_RULING_INACTIVE_CELL;
    const struct nr_fact_offers *offers = nr_offers_of(view, nr_config_at(view, cell, slot));
    uint8_t states[NR_MAX_CODEPOINTS];
    if (!offers || dci->csi_request == 0 ||
        dci->csi_request > nr_mapping(view, offers, slot, dci->format, states))
        return NR_RULING_UNMAPPED;
    unsigned index = states[dci->csi_request - 1];
    const struct nr_fact_state *state = nr_record(view, NR_SECTION_STATES, offers->first_state + index);
    if (state->count == 0)
        return NR_RULING_UNMAPPED;
    struct nr_grant grant = dci->pusch[nr_csi_pusch(dci)];
    int k2 = dci->ul_sch ? grant.k2 : nr_state_k2(view, state, dci->format, dci->row);
    if (k2 < 0)
        return NR_RULING_NO_SLOT_OFFSET;
    trigger->k2 = grant.k2 = (uint8_t)k2;
    trigger->change = nr_pusch_change(view, carrier, dci_slot, dci, grant);
    trigger->change.id = (uint8_t)index;
    trigger->change.revision =
        ((const struct nr_fact_config *)nr_record(view, NR_SECTION_CONFIGS, offers->config))->serial;
    return NR_RULING_OK;
}

static void list_reports(const struct nr_request *request, struct nr_trigger *trigger)
{
    trigger->report_count = 0;
    trigger->updated = 0;
    trigger->part1_bits = trigger->part2_max_bits = 0;
    for (unsigned i = 0; i < request->count; i++) {
        if (!(trigger->change.pusch.sent >> i & 1))
            continue;
        const struct nr_fact_report *entry = nr_request_entry(request, i);
        trigger->updated |= (uint16_t)((trigger->change.pusch.updated >> i & 1) << trigger->report_count);
        struct nr_due_report *report = &trigger->reports[trigger->report_count++];
        *report = nr_sized_report(request->view, entry, entry->sub_mask);
        report->slot = trigger->change.slot;
        report->entry = (uint8_t)i;
        trigger->part1_bits += report->part1_bits;
        trigger->part2_max_bits += report->part2_max_bits;
    }
}

/* The UE may still act on a request that it is allowed to ignore. What then comes is taken at its word. */
static enum nr_ruling refuse_request(struct trial *trial, enum nr_ruling refusal)
{
    if (refusal == NR_RULING_MAY_IGNORE || refusal == NR_RULING_INACTIVE_BWP) {
        struct nr_change *change = trial->change;
        change->kind = NR_CHANGE_IGNORABLE_REQUEST;
        change->pusch.wanting = change->pusch.holding = change->pusch.updated = 0;
        change->pusch.usable = (uint16_t)trial->reported;
    }
    return refusal;
}

enum nr_ruling nr_trigger_check(const struct nr_view *view, unsigned cell, int64_t dci_slot,
                                const struct nr_dci *dci, struct nr_trigger *trigger)
{
    struct nr_cpu_forecast forecast;
    nr_cpu_forecast_init(&forecast, 0);
    return nr_trigger_check_with(view, &forecast, cell, dci_slot, dci, trigger);
}

enum nr_ruling nr_trigger_check_with(const struct nr_view *view, struct nr_cpu_forecast *forecast,
                                     unsigned cell, int64_t dci_slot, const struct nr_dci *dci,
                                     struct nr_trigger *trigger)
{
    trigger->change = (struct nr_change){.kind = NR_CHANGE_PUSCH, .id = NR_FACTS_NONE};
    enum nr_ruling refusal = read_dci(view, cell, dci_slot, dci, trigger);
    if (refusal != NR_RULING_OK)
        return refusal;
    struct trial trial = {.change = &trigger->change, .dci = dci, .forecast = forecast};
    if (!nr_request_open(&trial.request, view, trial.change))
        return NR_RULING_UNMAPPED;
    trial.reported = nr_reported_entries(&trial.request);
    refusal = check_alone(&trial);
    if (refusal == NR_RULING_OK)
        refusal = check_reports(&trial);
    if (refusal != NR_RULING_OK)
        return refuse_request(&trial, refusal);
    if (trial.change->pusch.wanting)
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
