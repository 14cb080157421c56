#include "nr/timing/occasions/cpu.h"

#include "base/macros.h"

enum {
    MS_TICKS = NR_SLOT_SYMBOLS << NR_MAX_MU,
    GAP_TICKS = 20 * MS_TICKS, /* the longest measurement gap */
    LOOK_BACK_ROUNDS = 6,
    ANCHOR_TICKS = 80 * MS_TICKS,
};

struct nr_cpu_load nr_cpu_load(const struct nr_cpu_pool *pool, int64_t tick, unsigned cell)
{
    struct nr_cpu_load load = {0};
    for (unsigned i = 0; i < pool->count; i++) {
        unsigned cpus = pool->holders[i].end > tick ? pool->holders[i].cpus : 0;
        load.all += cpus;
        load.carrier += pool->holders[i].cell == cell ? cpus : 0;
    }
    return load;
}

static void hold(struct nr_cpu_pool *pool, const struct nr_claim *claim)
{
    unsigned kept = 0;
    for (unsigned i = 0; i < pool->count; i++)
        if (pool->holders[i].end > claim->start)
            pool->holders[kept++] = pool->holders[i];
    if (kept < COUNT_OF(pool->holders)) {
        pool->holders[kept].end = claim->end;
        pool->holders[kept].cell = claim->fact->measured_cell;
        pool->holders[kept++].cpus = claim->cpus;
    }
    pool->count = kept;
}

/* Whether a claim fits. One that does not bars the rest of its symbol: on its carrier, or on all. */
static bool admit(struct nr_cpu_pool *pool, const struct nr_view *view, const struct nr_claim *claim)
{
    unsigned cell = claim->fact->measured_cell;
    struct nr_cpu_load load = nr_cpu_load(pool, claim->start, cell);
    if (pool->barred_tick != claim->start)
        pool->barred_tick = claim->start, pool->barred = 0;
    if (load.carrier + claim->cpus > nr_carrier(view, cell)->cpus)
        pool->barred |= 1U << cell % NR_SERVING_CELLS;
    else if (load.all + claim->cpus > view->header->cpus)
        pool->barred = UINT32_MAX;
    return !(pool->barred >> cell % NR_SERVING_CELLS & 1);
}

void nr_cpu_ask(struct nr_cpu_pool *pool, const struct nr_view *view, struct nr_claim *claim)
{
    claim->granted = admit(pool, view, claim);
    if (claim->granted)
        hold(pool, claim);
}

int64_t nr_row_longest_claim(const struct nr_view *view, const struct nr_fact_report *row)
{
    const struct nr_fact_carrier *measured = nr_carrier(view, row->measured_cell);
    const struct nr_cell_timing *timing = nr_timing(view, measured);
    int64_t slots = 0, symbol = nr_symbol_ticks(measured->clock.mu);
    for (unsigned i = 0; i < row->signal_count; i++)
        slots = MAX(slots, (int64_t)nr_signal(view, row, i)->period_slots * row->occasions - 1);
    if (row->flags & NR_FACT_UNSENT)
        return ((slots + 1) * NR_SLOT_SYMBOLS + row->z_prime) * symbol;
    slots += (timing->runs[0].ul_symbols + timing->runs[1].ul_symbols) / NR_SLOT_SYMBOLS;
    const struct nr_fact_carrier *carrier = nr_row_carrier(view, row);
    slots += carrier != measured; /* for slots that do not line up */
    return (slots * symbol + nr_symbol_ticks(carrier->clock.mu)) * NR_SLOT_SYMBOLS +
           (int64_t)nr_reference_ms(row) * MS_TICKS;
}

/* From the earliest resource that it is made from. SSB timing is not known, so that is taken to start with
 * the reference resource. */
static struct nr_claim row_claim(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot,
                                 const struct nr_row_occasion *occasion)
{
    struct nr_clock uplink = nr_row_carrier(view, row)->clock,
                    downlink = nr_carrier(view, row->measured_cell)->clock;
    int64_t reference = nr_row_reference(view, row, slot), signals_end = INT64_MIN;
    struct nr_claim claim = {
        .start = nr_tick(downlink, reference, row->flags & NR_FACT_SSB ? 0 : NR_SLOT_SYMBOLS),
        .end = nr_tick(uplink, slot, (unsigned)occasion->start_symbol + occasion->symbols),
        .slot = slot,
        .fact = row,
        .cpus = (uint8_t)nr_report_cpus(view, row, occasion->sub_mask)};
    for (unsigned i = 0; i < row->signal_count; i++) {
        const struct nr_fact_signal *signal = nr_signal(view, row, i);
        if (!nr_signal_recurs(signal, occasion->sub_mask))
            continue;
        int64_t used = nr_first_used_occasion(row, signal, reference);
        claim.start = MIN(claim.start, nr_tick(downlink, used, nr_first_symbol(signal->symbols)));
        signals_end = MAX(signals_end, nr_tick(downlink, used, nr_symbols_end(signal->symbols)));
    }
    if (row->flags & NR_FACT_UNSENT) {
        claim.end = signals_end + row->z_prime * nr_symbol_ticks(downlink.mu);
    } else if (row->type == NR_REPORTING_SP_PUSCH) {
        const struct nr_change *activation = occasion->activation;
        int64_t pdcch_end = nr_tick(uplink, activation->slot, 0) + activation->report.pdcch_end;
        bool initial = slot == activation->slot + activation->report.first;
        claim.start = initial ? pdcch_end : MAX(claim.start, pdcch_end);
    }
    return claim;
}

/* The first slot from `slot` on that a row's period hits while it may be active. */
static int64_t next_candidate(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot)
{
    int64_t configured = slot + nr_phase(row->offset_slots - slot, row->period_slots), next = NR_FOREVER;
    if (row->type == NR_REPORTING_PERIODIC)
        return configured;
    NR_EACH (nr_change, change, &view->changes) {
        if (!nr_activates(view, change, row))
            continue;
        if (row->type != NR_REPORTING_SP_PUSCH || (row->flags & NR_FACT_UNSENT))
            return configured;
        int64_t from = MAX(slot, change->slot + change->report.first);
        next = MIN(next, from + nr_phase(change->report.phase - from, row->period_slots));
    }
    return next;
}

/* A row's first claim from a slot on. It starts at INT64_MAX if none can start within the sweep. */
static struct nr_claim next_claim(const struct nr_cpu_sweep *sweep, const struct nr_fact_report *row,
                                  int64_t slot)
{
    const struct nr_view *view = sweep->view;
    int64_t last = INT64_MIN;
    while (row->period_slots && row->cpus && (slot = next_candidate(view, row, slot)) < NR_FOREVER) {
        struct nr_row_occasion occasion;
        if (nr_row_occurs(view, row, slot, sweep->pending, &occasion) &&
            nr_row_may_be_sent(view, row, slot, &occasion))
            return row_claim(view, row, slot, &occasion);
        if (last == INT64_MIN)
            last = nr_slot_at(nr_row_carrier(view, row)->clock,
                              sweep->until + nr_row_longest_claim(view, row) + GAP_TICKS);
        if (slot++ > last)
            break;
    }
    return (struct nr_claim){.start = INT64_MAX, .fact = row};
}

/* Moves on to the request whose PDCCH ends next; equal ones go in the order of the log. */
static void next_request(struct nr_cpu_sweep *sweep)
{
    struct nr_request done = sweep->request, candidate;
    sweep->request.change = NULL;
    sweep->entry = 0;
    NR_EACH (nr_change, change, &sweep->view->changes) {
        if (change->kind != NR_CHANGE_PUSCH || !change->pusch.wanting ||
            !nr_request_open(&candidate, sweep->view, change))
            continue;
        bool later = !done.change || candidate.pdcch_end > done.pdcch_end ||
                     (candidate.pdcch_end == done.pdcch_end && change > done.change);
        if (later && (!sweep->request.change || candidate.pdcch_end < sweep->request.pdcch_end))
            sweep->request = candidate;
    }
}

/* Puts each row on its first claim that may reach `tick`, and returns the earliest start of one that does. */
static int64_t rewind_rows(struct nr_cpu_sweep *sweep, int64_t tick)
{
    int64_t earliest = tick;
    for (unsigned i = 0; i < sweep->row_count; i++) {
        const struct nr_fact_report *row = nr_record(sweep->view, NR_SECTION_ROWS, i);
        struct nr_claim *next = &sweep->next[i];
        int tail = row->flags & NR_FACT_UNSENT ? row->z_prime / NR_SLOT_SYMBOLS + 1 : 0;
        *next = next_claim(sweep, row, nr_slot_at(nr_row_carrier(sweep->view, row)->clock, tick) - tail);
        while (next->start < tick && next->end <= tick)
            *next = next_claim(sweep, row, next->slot + 1);
        earliest = MIN(earliest, next->start);
    }
    return earliest;
}

/* Before the first request, a roomy UE has granted every claim. Any other is followed back to a symbol in
 * which it was idle. One that never is starts from a fixed grid, so that nearby answers agree. */
void nr_cpu_begin(struct nr_cpu_sweep *sweep, const struct nr_view *view, bool pending, int64_t from,
                  int64_t until)
{
    sweep->view = view;
    sweep->pending = pending;
    sweep->until = until;
    sweep->row_count = nr_records(view, NR_SECTION_ROWS);
    sweep->pool.count = 0;
    sweep->pool.barred_tick = INT64_MIN;
    sweep->pool.barred = 0;
    sweep->request = (struct nr_request){0};
    next_request(sweep);
    if (sweep->request.change)
        from = MIN(from, sweep->request.pdcch_end);
    for (unsigned round = 0; round < LOOK_BACK_ROUNDS; round++) {
        int64_t earliest = rewind_rows(sweep, from);
        if (earliest == from || (view->header->flags & NR_FACTS_ROOMY))
            return;
        from = earliest;
    }
    rewind_rows(sweep, from - nr_phase(from, ANCHOR_TICKS));
}

static void replay_request(struct nr_cpu_sweep *sweep, struct nr_claim *claim)
{
    const struct nr_request *request = &sweep->request;
    unsigned wanting = request->change->pusch.wanting;
    unsigned index = sweep->entry + (unsigned)__builtin_ctz(wanting >> sweep->entry);
    const struct nr_fact_report *entry = nr_request_entry(request, index);
    *claim = (struct nr_claim){.start = request->pdcch_end,
                               .end = nr_request_cpus_end(request, entry),
                               .slot = request->change->slot,
                               .fact = entry,
                               .cpus = (uint8_t)nr_request_cpus(request, entry),
                               .granted = request->change->pusch.holding >> index & 1};
    if (claim->granted)
        hold(&sweep->pool, claim);
    else
        admit(&sweep->pool, sweep->view, claim);
    sweep->entry = index + 1;
    if (wanting >> sweep->entry == 0)
        next_request(sweep);
}

bool nr_cpu_step(struct nr_cpu_sweep *sweep, int64_t before, struct nr_claim *claim)
{
    struct nr_claim *first = NULL;
    for (unsigned i = 0; i < sweep->row_count; i++) {
        struct nr_claim *next = &sweep->next[i];
        if (next->start < before &&
            (!first || next->start < first->start ||
             (next->start == first->start && next->fact->priority < first->fact->priority)))
            first = next;
    }
    if (sweep->request.change && sweep->request.pdcch_end < (first ? first->start + 1 : before)) {
        replay_request(sweep, claim);
        return true;
    }
    if (!first)
        return false;
    *claim = *first;
    nr_cpu_ask(&sweep->pool, sweep->view, claim);
    *first = next_claim(sweep, claim->fact, claim->slot + 1);
    return true;
}

void nr_cpu_advance(struct nr_cpu_sweep *sweep, int64_t before)
{
    struct nr_claim claim;
    while (nr_cpu_step(sweep, before, &claim))
        continue;
}

static bool any_request_holds(const struct nr_view *view)
{
    NR_EACH (nr_change, change, &view->changes)
        if (change->kind == NR_CHANGE_PUSCH && change->pusch.wanting)
            return true;
    return false;
}

bool nr_row_gets_cpus(const struct nr_view *view, const struct nr_fact_report *row, int64_t slot,
                      bool pending)
{
    if (!row->cpus || ((view->header->flags & NR_FACTS_ROOMY) && !any_request_holds(view)))
        return true;
    struct nr_row_occasion occasion;
    if (!nr_row_occurs(view, row, slot, pending, &occasion))
        return false;
    struct nr_claim wanted = row_claim(view, row, slot, &occasion), claim;
    struct nr_cpu_sweep sweep;
    nr_cpu_begin(&sweep, view, pending, wanted.start, wanted.start + 1);
    while (nr_cpu_step(&sweep, wanted.start + 1, &claim))
        if (claim.fact == row && claim.slot == slot)
            return claim.granted;
    nr_cpu_ask(&sweep.pool, view, &wanted); /* an occasion that only the MAC's word keeps */
    return wanted.granted;
}
