/* Keeps the log short, by dropping what no longer bears on any slot that may be asked about. */
#include "nr/timing/commits/draft.h"
#include "nr/timing/occasions/cpu_occupancy.h"

#include "base/macros.h"

#include <string.h>

enum {
    /* A commit makes the CPU patterns be worked out anew from one CPU interval before it. That needs the
     * intervals that were under way then, which may have begun one more interval earlier. */
    CONTENDED_CLAIMS = 2
};

#define END_OF_TIME (NR_FOREVER * NR_SLOT_SYMBOLS)

static const enum nr_section report_sections[] = {NR_SECTION_ROWS, NR_SECTION_ENTRIES};

/* All in ticks, each no later than the one before. */
struct horizon {
    const struct nr_view *view;
    int64_t tick;       /* nothing before it is asked about */
    int64_t claimed;    /* requests that were over by then no longer matter */
    int64_t folded;     /* nor does the state of carriers and reports before this */
    int64_t remembered; /* no report that matters has its CSI-RS or reference resource before this */
};

static int64_t start_of(const struct nr_view *view, const struct nr_change *change)
{
    return nr_tick(nr_carrier(view, change->cell)->clock, change->slot, 0);
}

/* How many changes of `kind`, and otherwise of the same subject, have replaced one by `tick`. */
static unsigned successors(const struct nr_view *view, const struct nr_change *change, unsigned kind,
                           int64_t tick)
{
    unsigned count = 0;
    int64_t start = start_of(view, change);
    const struct nr_table *log = &view->log_of[nr_log_topic_of(kind)];
    NR_EACH (nr_change, other, log) {
        if (other->kind != kind || other->id != change->id || other->revision != change->revision ||
            (other->cell != change->cell && kind != NR_CHANGE_PATTERN))
            continue;
        if (other == change)
            continue;
        int64_t other_start = start_of(view, other);
        count += other_start <= tick && (other_start > start || (other_start == start && other > change));
    }
    return count;
}

/* Whether a configuration that is not gone has what a change is about. */
static bool has_subject(const struct nr_view *view, const struct nr_change *change)
{
    for (unsigned i = 0; i < nr_records(view, NR_SECTION_CONFIGS); i++) {
        const struct nr_fact_config *config = nr_record(view, NR_SECTION_CONFIGS, i);
        if (config->cell != change->cell || config->stage == NR_CONFIG_GONE)
            continue;
        if (change->kind == NR_CHANGE_SUBSELECTION) {
            const struct nr_fact_offers *offers = nr_offers_of(view, (int)i);
            if (offers && offers->revision == change->revision)
                return true;
        } else {
            const struct nr_fact_set *set =
                nr_find_set(view, (int)i, change->kind == NR_CHANGE_IM_SET, change->id);
            if (set && set->revision == change->revision)
                return true;
        }
    }
    return false;
}

static bool keeps_activation(const struct horizon *horizon, const struct nr_change *change)
{
    const struct nr_view *view = horizon->view;
    int64_t slot = nr_slot_at(nr_carrier(view, change->cell)->clock, horizon->folded);
    NR_EACH (nr_fact_report, row, &view->sections[NR_SECTION_ROWS]) {
        const struct nr_fact_config *config = nr_config_of(view, row);
        if (row->id == change->id && row->revision == change->revision && config->cell == change->cell &&
            config->stage != NR_CONFIG_GONE)
            return change->slot > slot || nr_row_activation(view, row, slot) == change;
    }
    return false;
}

/* Whether a signal was last received, of all the time that is not remembered, from one tick to just before
 * another. */
static bool was_last_received(const struct horizon *horizon, const struct nr_fact_report *fact,
                              const struct nr_fact_signal *signal, int64_t start, int64_t end)
{
    struct nr_clock clock = nr_carrier(horizon->view, fact->measured_cell)->clock;
    int64_t after = nr_slot_at(clock, end);
    return nr_was_measured(horizon->view, fact, signal, nr_slot_from(clock, start), after - 1) &&
           !nr_was_measured(horizon->view, fact, signal, after, nr_slot_at(clock, horizon->remembered));
}

/* A report may owe its first measurement to an old activation of a set, or to an old run in which the UE
 * was awake against its DRX pattern. `end` is where that ended. */
static bool is_owed(const struct horizon *horizon, const struct nr_change *change, int64_t end)
{
    const struct nr_view *view = horizon->view;
    for (unsigned kind = 0; horizon->tick != END_OF_TIME && kind < COUNT_OF(report_sections); kind++)
        NR_EACH (nr_fact_report, fact, &view->sections[report_sections[kind]])
            for (unsigned i = 0; i < fact->signal_count; i++) {
                const struct nr_fact_signal *signal = nr_signal(view, fact, i);
                if (signal->period_slots &&
                    (change->kind == NR_CHANGE_SILENCE || signal->sp_set == change->id) &&
                    was_last_received(horizon, fact, signal, start_of(view, change), end))
                    return true;
            }
    return false;
}

static bool follows(const struct nr_change *later, const struct nr_change *earlier)
{
    return nr_same_subject(later, earlier) &&
           (later->slot > earlier->slot || (later->slot == earlier->slot && later > earlier));
}

/* The next change of a set, or with `only_off` its next deactivation; or NULL. */
static const struct nr_change *next_of(const struct nr_view *view, const struct nr_change *change,
                                       bool only_off)
{
    const struct nr_change *next = NULL;
    NR_EACH (nr_change, other, &view->log_of[NR_LOG_SETS])
        if (follows(other, change) && !(only_off && other->active) && (!next || follows(next, other)))
            next = other;
    return next;
}

/* An activation that is owed stays, with the deactivation that ended it. */
static bool keeps_set(const struct horizon *horizon, const struct nr_change *change)
{
    const struct nr_view *view = horizon->view;
    const struct nr_fact_carrier *carrier = nr_carrier(view, change->cell);
    if (!has_subject(view, change) ||
        change->slot <=
            nr_carrier_state(view, carrier, nr_slot_at(carrier->clock, horizon->folded)).deactivated)
        return false;
    if (change->kind == NR_CHANGE_TCI)
        return successors(view, change, NR_CHANGE_NZP_SET, horizon->tick) == 0;
    if (successors(view, change, change->kind, horizon->remembered) == 0)
        return true;
    NR_EACH (nr_change, on, &view->log_of[NR_LOG_SETS]) {
        if (!nr_same_subject(on, change) || !on->active ||
            (on != change && next_of(view, on, true) != change))
            continue;
        const struct nr_change *next = next_of(view, on, false);
        if (next && is_owed(horizon, on, start_of(view, next)))
            return true;
    }
    return false;
}

static bool keeps_pusch(const struct horizon *horizon, const struct nr_change *change)
{
    struct nr_request request;
    return nr_tick(nr_carrier(horizon->view, change->cell)->clock, change->slot + 1, 0) > horizon->tick ||
           (nr_request_open(&request, horizon->view, change) && nr_request_end(&request) > horizon->claimed);
}

static bool keeps_run(const struct horizon *horizon, const struct nr_change *run)
{
    const struct nr_view *view = horizon->view;
    int64_t end = nr_tick(nr_carrier(view, run->cell)->clock, run->slot + run->silence.slots, 0);
    if (end > horizon->remembered)
        return true;
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_SILENCES])
        if (change->kind == NR_CHANGE_PATTERN && change->id == NR_SILENCE_DRX)
            return run->id == NR_SILENCE_AWAKE && is_owed(horizon, run, end);
    return false;
}

static bool keeps(const struct horizon *horizon, const struct nr_change *change)
{
    const struct nr_view *view = horizon->view;
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, change->cell);
    if (!carrier)
        return false;
    switch (change->kind) {
    case NR_CHANGE_BWP:
    case NR_CHANGE_CELL:
        return start_of(view, change) > horizon->folded;
    case NR_CHANGE_REPORT:
        return keeps_activation(horizon, change);
    case NR_CHANGE_NZP_SET:
    case NR_CHANGE_IM_SET:
    case NR_CHANGE_TCI:
        return keeps_set(horizon, change);
    case NR_CHANGE_SUBSELECTION:
        return has_subject(view, change) && successors(view, change, change->kind, horizon->tick) == 0;
    case NR_CHANGE_PATTERN:
        if (!change->silence.slots && start_of(view, change) <= horizon->remembered)
            return false;
        return successors(view, change, change->kind, horizon->remembered) == 0;
    case NR_CHANGE_SILENCE:
        return keeps_run(horizon, change);
    case NR_CHANGE_PUSCH:
    case NR_CHANGE_IGNORABLE_REQUEST:
        return keeps_pusch(horizon, change);
    case NR_CHANGE_RESTATED:
        return nr_tick(carrier->clock, change->slot + 1, 0) > horizon->tick ||
               nr_tick(nr_carrier(view, change->restated.to_cell)->clock, nr_restated_slot(view, change) + 1,
                       0) > horizon->tick;
    default:
        return true;
    }
}

/* BWP switches and cell activations that are past become the carriers' own state. */
static void fold_carriers(void *facts, const struct horizon *horizon)
{
    NR_EACH (nr_fact_carrier, carrier, &horizon->view->sections[NR_SECTION_CARRIERS]) {
        struct nr_carrier_state state =
            nr_carrier_state(horizon->view, carrier, nr_slot_at(carrier->clock, horizon->folded));
        struct nr_fact_carrier *edited = nr_writable(facts, carrier);
        edited->since = state.since;
        edited->dl_bwp = state.dl_bwp;
        edited->ul_bwp = state.ul_bwp;
        edited->flags =
            (uint8_t)((carrier->flags & ~NR_CARRIER_ACTIVE) | (state.active ? NR_CARRIER_ACTIVE : 0));
    }
}

/* The longest time, in ticks, from a recurring CSI-RS to the end of a report that is made from it. */
static int64_t longest_memory(const struct nr_view *view)
{
    int64_t memory = 0;
    for (unsigned kind = 0; kind < COUNT_OF(report_sections); kind++)
        NR_EACH (nr_fact_report, fact, &view->sections[report_sections[kind]]) {
            bool recurs = fact->period_slots || nr_signal(view, fact, 0)->period_slots;
            int64_t longest = recurs ? nr_longest_cpu_interval(view, fact) : 0;
            memory = MAX(memory, longest);
        }
    return memory + nr_gap_ticks(view);
}

/* A request that is under way is judged by the BWP of its CSI-RS, however long ago that was. */
static struct horizon horizon_at(const struct nr_view *view, int64_t tick)
{
    bool starving = false;
    int64_t memory = longest_memory(view), folded = tick;
    struct nr_request request;
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_PUSCHS]) {
        if (!nr_request_open(&request, view, change))
            continue;
        starving |= (change->pusch.flags & NR_PUSCH_STARVES) != 0;
        if (nr_tick(request.carrier->clock, change->slot + 1, 0) > tick)
            folded = MIN(folded, request.pdcch_end - 1);
    }
    int64_t contended = tick - CONTENDED_CLAIMS * memory;
    bool is_short = nr_has_cpu_patterns(view) && (starving || !nr_cpus_are_sufficient(view));
    bool may_contend = is_short || view->log_of[NR_LOG_SILENCES].count;
    if (is_short)
        folded = MIN(folded, contended);
    return (struct horizon){view, tick, may_contend ? contended : tick, folded, folded - memory};
}

/* Every change is judged against the whole log before any is dropped. */
static bool prune(struct nr_facts *facts, struct nr_view *view, int64_t tick)
{
    const struct nr_table *log = &view->changes;
    if (log->count == 0)
        return false;
    struct horizon horizon = horizon_at(view, tick);
    bool kept[NR_FACTS_MAX_CHANGES];
    uint32_t total = log->count, count = 0;
    for (unsigned i = 0; i < total; i++)
        count += kept[i] = keeps(&horizon, nr_change_at(view, i));
    if (count == total)
        return false;
    if (view->log_of[NR_LOG_CARRIERS].count > 0)
        fold_carriers(facts, &horizon);
    uint8_t *first = nr_writable(facts, log->first), *next = first;
    for (unsigned i = 0; i < total; i++) {
        if (!kept[i])
            continue;
        memmove(next, first + (size_t)i * log->stride, log->stride);
        next += log->stride;
    }
    facts->size = (uint32_t)(next - (uint8_t *)facts);
    nr_view_reopen_log(view);
    return true;
}

static bool has_request(const struct nr_view *view, const struct nr_fact_config *config)
{
    NR_EACH (nr_change, change, &view->log_of[NR_LOG_PUSCHS])
        if (nr_log_topic_of(change->kind) == NR_LOG_PUSCHS && change->id != NR_FACTS_NONE &&
            change->cell == config->cell && change->revision == config->serial)
            return true;
    return false;
}

/* A configuration outlives its end for as long as a request that was made under it. */
static bool forget_before(struct nr_facts *facts, struct nr_view *view, int64_t tick)
{
    bool changed = prune(facts, view, tick), ended = false;
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS]) {
        if (config->stage != NR_CONFIG_CONFIRMED || config->until == NR_FOREVER ||
            nr_tick(nr_carrier(view, config->cell)->clock, config->until, 0) > tick ||
            has_request(view, config))
            continue;
        ((struct nr_fact_config *)nr_writable(facts, config))->stage = NR_CONFIG_GONE;
        ended = true;
    }
    if (ended)
        prune(facts, view, tick);
    return changed || ended;
}

bool nr_facts_forget(void *facts, struct nr_view *view, unsigned cell, int64_t slot)
{
    const struct nr_fact_carrier *carrier = nr_find_carrier(view, cell);
    return carrier && nr_slot_is_valid(slot) && forget_before(facts, view, nr_tick(carrier->clock, slot, 0));
}

void nr_facts_settle(void *facts, struct nr_view *view)
{
    forget_before(facts, view, END_OF_TIME);
    NR_EACH (nr_fact_carrier, carrier, &view->sections[NR_SECTION_CARRIERS])
        ((struct nr_fact_carrier *)nr_writable(facts, carrier))->since = NR_EVER;
    NR_EACH (nr_fact_config, config, &view->sections[NR_SECTION_CONFIGS])
        ((struct nr_fact_config *)nr_writable(facts, config))->from = NR_EVER;
    /* The runs of a set keep their order, since equal slots go by the order of the log. */
    NR_EACH (nr_change, change, &view->changes)
        ((struct nr_change *)nr_writable(facts, change))->slot = NR_EVER;
    nr_cpu_patterns_update(facts, view, INT64_MIN);
}
