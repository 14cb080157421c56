#include "timing/commits/prune_log.h"

#include "base/macros.h"
#include "timing/cpu/cpu_occupancy.h"
#include "timing/state/silence.h"

#include <string.h>

enum {
    /* A commit has the CPU patterns worked out anew from one CPU interval before it. That needs the intervals
     * that were under way then, which may have begun one more interval earlier. */
    CONTENDED_INTERVALS = 2
};

#define END_OF_TIME (NR_SLOT_MAX * NR_SLOT_SYMBOLS)

static const enum csi_section report_sections[] = {CSI_SECTION_PERIODIC_REPORTS,
                                                   CSI_SECTION_APERIODIC_REPORTS};

/* How far back the log must reach for each purpose. All are ticks, and each is no later than the one above
 * it. */
struct horizon {
    const struct csi_state_reader *reader;
    int64_t tick;             /* no slot before this tick will be asked about */
    int64_t cpus_matter_from; /* a CSI request that was over by this tick no longer holds CPUs that matter */
    int64_t
        state_matters_from; /* BWP switches and activations before this tick matter only by their outcome */
    int64_t measured_from;  /* no report that may still be asked about was measured before this tick */
};

static int64_t start_of(const struct csi_state_reader *reader, const struct nr_log_record *record)
{
    return nr_tick(nr_carrier(reader, record->cell)->clock, record->slot, 0);
}

/* How many later records of `kind`, and otherwise of the same subject, have replaced a record by `tick`. */
static unsigned successors(const struct csi_state_reader *reader, const struct nr_log_record *record,
                           unsigned kind, int64_t tick)
{
    unsigned count = 0;
    int64_t start = start_of(reader, record);
    const struct record_array *log = &reader->log_of[nr_log_topic_of(kind)];
    NR_EACH (nr_log_record, other, log) {
        if (other->kind != kind || other->id != record->id || other->revision != record->revision ||
            (other->cell != record->cell && kind != NR_LOG_PATTERN))
            continue;
        if (other == record)
            continue;
        int64_t other_start = start_of(reader, other);
        count += other_start <= tick && (other_start > start || (other_start == start && other > record));
    }
    return count;
}

/* Whether a configuration that has not ended still has the set or trigger list that a record is about. */
static bool has_subject(const struct csi_state_reader *reader, const struct nr_log_record *record)
{
    for (unsigned i = 0; i < nr_record_count(reader, CSI_SECTION_CONFIGS); i++) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, i);
        if (config->cell != record->cell || config->stage == NR_CONFIG_GONE)
            continue;
        if (record->kind == NR_LOG_SUBSELECTION) {
            const struct csi_state_trigger_list *list = nr_trigger_list_of(reader, (int)i);
            if (list && list->revision == record->revision)
                return true;
        } else {
            const struct csi_state_set *set =
                nr_find_set(reader, (int)i, record->kind == NR_LOG_IM_SET, record->id);
            if (set && set->revision == record->revision)
                return true;
        }
    }
    return false;
}

static bool keeps_activation(const struct horizon *horizon, const struct nr_log_record *record)
{
    const struct csi_state_reader *reader = horizon->reader;
    int64_t slot = nr_slot_at(nr_carrier(reader, record->cell)->clock, horizon->state_matters_from);
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        const struct csi_state_config *config = nr_config_of(reader, report);
        if (report->id == record->id && report->revision == record->revision &&
            config->cell == record->cell && config->stage != NR_CONFIG_GONE)
            return record->slot > slot || nr_sp_report_activation(reader, report, slot) == record;
    }
    return false;
}

/* Whether a resource was received between the ticks `start` and `end`, and not again until the horizon. */
static bool was_last_received(const struct horizon *horizon, const struct csi_state_report *report,
                              const struct csi_state_signal *signal, int64_t start, int64_t end)
{
    struct nr_clock clock = nr_carrier(horizon->reader, report->measured_cell)->clock;
    int64_t after = nr_slot_at(clock, end);
    return nr_was_measured(horizon->reader, report, signal, nr_slot_from(clock, start), after - 1) &&
           !nr_was_measured(horizon->reader, report, signal, after,
                            nr_slot_at(clock, horizon->measured_from));
}

/* Whether some report counts as measured only because of this old record: the activation of a set, or a run
 * in which the UE was awake against its DRX pattern. `end` is the tick at which that ended. */
static bool is_first_measurement(const struct horizon *horizon, const struct nr_log_record *record,
                                 int64_t end)
{
    const struct csi_state_reader *reader = horizon->reader;
    for (unsigned kind = 0; horizon->tick != END_OF_TIME && kind < COUNT_OF(report_sections); kind++)
        NR_EACH (csi_state_report, report, &reader->sections[report_sections[kind]])
            for (unsigned i = 0; i < report->signal_count; i++) {
                const struct csi_state_signal *signal = nr_signal(reader, report, i);
                if (signal->period_slots &&
                    (record->kind == NR_LOG_SILENCE || signal->sp_set == record->id) &&
                    was_last_received(horizon, report, signal, start_of(reader, record), end))
                    return true;
            }
    return false;
}

static bool follows(const struct nr_log_record *later, const struct nr_log_record *earlier)
{
    return nr_same_subject(later, earlier) &&
           (later->slot > earlier->slot || (later->slot == earlier->slot && later > earlier));
}

/* The next record about a set, or with `only_off` its next deactivation; or NULL. */
static const struct nr_log_record *next_of(const struct csi_state_reader *reader,
                                           const struct nr_log_record *record, bool only_off)
{
    const struct nr_log_record *next = NULL;
    NR_EACH (nr_log_record, other, &reader->log_of[NR_TOPIC_SETS])
        if (follows(other, record) && !(only_off && other->active) && (!next || follows(next, other)))
            next = other;
    return next;
}

/* An old activation stays, with the deactivation that ended it, while a report's first measurement rests on
 * it. */
static bool keeps_set(const struct horizon *horizon, const struct nr_log_record *record)
{
    const struct csi_state_reader *reader = horizon->reader;
    const struct csi_state_carrier *carrier = nr_carrier(reader, record->cell);
    if (!has_subject(reader, record) ||
        record->slot <=
            nr_carrier_state(reader, carrier, nr_slot_at(carrier->clock, horizon->state_matters_from))
                .deactivated)
        return false;
    if (record->kind == NR_LOG_TCI)
        return successors(reader, record, NR_LOG_NZP_SET, horizon->tick) == 0;
    if (successors(reader, record, record->kind, horizon->measured_from) == 0)
        return true;
    NR_EACH (nr_log_record, on, &reader->log_of[NR_TOPIC_SETS]) {
        if (!nr_same_subject(on, record) || !on->active ||
            (on != record && next_of(reader, on, true) != record))
            continue;
        const struct nr_log_record *next = next_of(reader, on, false);
        if (next && is_first_measurement(horizon, on, start_of(reader, next)))
            return true;
    }
    return false;
}

static bool keeps_pusch(const struct horizon *horizon, const struct nr_log_record *record)
{
    struct nr_request request;
    return nr_tick(nr_carrier(horizon->reader, record->cell)->clock, record->slot + 1, 0) > horizon->tick ||
           (nr_request_open(&request, horizon->reader, record) &&
            nr_request_end(&request) > horizon->cpus_matter_from);
}

static bool keeps_run(const struct horizon *horizon, const struct nr_log_record *run)
{
    const struct csi_state_reader *reader = horizon->reader;
    int64_t end = nr_tick(nr_carrier(reader, run->cell)->clock, run->slot + run->silence.slots, 0);
    if (end > horizon->measured_from)
        return true;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_SILENCES])
        if (record->kind == NR_LOG_PATTERN && record->id == NR_SILENCE_DRX)
            return run->id == NR_SILENCE_AWAKE && is_first_measurement(horizon, run, end);
    return false;
}

static bool keeps(const struct horizon *horizon, const struct nr_log_record *record)
{
    const struct csi_state_reader *reader = horizon->reader;
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, record->cell);
    if (!carrier)
        return false;
    switch (record->kind) {
    case NR_LOG_BWP:
    case NR_LOG_CELL:
        return start_of(reader, record) > horizon->state_matters_from;
    case NR_LOG_REPORT:
        return keeps_activation(horizon, record);
    case NR_LOG_NZP_SET:
    case NR_LOG_IM_SET:
    case NR_LOG_TCI:
        return keeps_set(horizon, record);
    case NR_LOG_SUBSELECTION:
        return has_subject(reader, record) && successors(reader, record, record->kind, horizon->tick) == 0;
    case NR_LOG_PATTERN:
        if (!record->silence.slots && start_of(reader, record) <= horizon->measured_from)
            return false;
        return successors(reader, record, record->kind, horizon->measured_from) == 0;
    case NR_LOG_SILENCE:
        return keeps_run(horizon, record);
    case NR_LOG_PUSCH:
    case NR_LOG_IGNORABLE_REQUEST:
        return keeps_pusch(horizon, record);
    case NR_LOG_RESTATED:
        return nr_tick(carrier->clock, record->slot + 1, 0) > horizon->tick ||
               nr_tick(nr_carrier(reader, record->restated.to_cell)->clock,
                       nr_restated_slot(reader, record) + 1, 0) > horizon->tick;
    default:
        return true;
    }
}

/* BWP switches and cell activations that are past become the carriers' own state. */
static void fold_carriers(void *csi_state, const struct horizon *horizon)
{
    NR_EACH (csi_state_carrier, carrier, &horizon->reader->sections[CSI_SECTION_CARRIERS]) {
        struct nr_carrier_state state = nr_carrier_state(
            horizon->reader, carrier, nr_slot_at(carrier->clock, horizon->state_matters_from));
        struct csi_state_carrier *edited = nr_writable(csi_state, carrier);
        edited->since = state.since;
        edited->dl_bwp = state.dl_bwp;
        edited->ul_bwp = state.ul_bwp;
        edited->flags =
            (uint8_t)((carrier->flags & ~NR_CARRIER_ACTIVE) | (state.active ? NR_CARRIER_ACTIVE : 0));
    }
}

/* The longest time, in ticks, from a recurring CSI-RS to the end of a report that is made from it. */
static int64_t longest_memory(const struct csi_state_reader *reader)
{
    int64_t memory = 0;
    for (unsigned kind = 0; kind < COUNT_OF(report_sections); kind++)
        NR_EACH (csi_state_report, report, &reader->sections[report_sections[kind]]) {
            bool recurs =
                report->period_slots || (report->signal_count && nr_signal(reader, report, 0)->period_slots);
            int64_t longest = recurs ? nr_longest_cpu_interval(reader, report) : 0;
            memory = MAX(memory, longest);
        }
    return memory + nr_gap_ticks(reader);
}

/* A request that is under way is judged by the BWP of its CSI-RS, however long ago that was. */
static struct horizon horizon_at(const struct csi_state_reader *reader, int64_t tick)
{
    bool starving = false;
    int64_t memory = longest_memory(reader), state_matters_from = tick;
    struct nr_request request;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS]) {
        if (!nr_request_open(&request, reader, record))
            continue;
        starving |= (record->pusch.flags & NR_PUSCH_STARVES) != 0;
        if (nr_tick(request.carrier->clock, record->slot + 1, 0) > tick)
            state_matters_from = MIN(state_matters_from, request.pdcch_end - 1);
    }
    int64_t contended = tick - CONTENDED_INTERVALS * memory;
    bool is_short = nr_has_cpu_patterns(reader) && (starving || !nr_cpus_are_sufficient(reader));
    bool may_contend = is_short || reader->log_of[NR_TOPIC_SILENCES].count;
    if (is_short)
        state_matters_from = MIN(state_matters_from, contended);
    return (struct horizon){reader, tick, may_contend ? contended : tick, state_matters_from,
                            state_matters_from - memory};
}

/* Every record is judged against the whole log before any is dropped. */
static bool prune(struct csi_state *csi_state, struct csi_state_reader *reader, int64_t tick)
{
    const struct record_array *log = &reader->log;
    if (log->count == 0)
        return false;
    struct horizon horizon = horizon_at(reader, tick);
    bool kept[CSI_STATE_MAX_LOG];
    uint32_t total = log->count, count = 0;
    for (unsigned i = 0; i < total; i++)
        count += kept[i] = keeps(&horizon, nr_log_record_at(reader, i));
    if (count == total)
        return false;
    if (reader->log_of[NR_TOPIC_CARRIERS].count > 0)
        fold_carriers(csi_state, &horizon);
    uint8_t *first = nr_writable(csi_state, log->first), *next = first;
    for (unsigned i = 0; i < total; i++) {
        if (!kept[i])
            continue;
        memmove(next, first + (size_t)i * log->stride, log->stride);
        next += log->stride;
    }
    csi_state->size = (uint32_t)(next - (uint8_t *)csi_state);
    csi_state_reopen_log(reader);
    return true;
}

static bool has_request(const struct csi_state_reader *reader, const struct csi_state_config *config)
{
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (nr_log_topic_of(record->kind) == NR_TOPIC_PUSCHS && record->id != NR_NO_ID &&
            record->cell == config->cell && record->revision == config->serial)
            return true;
    return false;
}

/* A configuration outlives its end for as long as a request that was made under it. */
static bool prune_before(struct csi_state *csi_state, struct csi_state_reader *reader, int64_t tick)
{
    bool changed = prune(csi_state, reader, tick), ended = false;
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS]) {
        if (config->stage != NR_CONFIG_CONFIRMED || config->until == NR_SLOT_MAX ||
            nr_tick(nr_carrier(reader, config->cell)->clock, config->until, 0) > tick ||
            has_request(reader, config))
            continue;
        ((struct csi_state_config *)nr_writable(csi_state, config))->stage = NR_CONFIG_GONE;
        ended = true;
    }
    if (ended)
        prune(csi_state, reader, tick);
    return changed || ended;
}

bool csi_state_prune_log(void *csi_state, struct csi_state_reader *reader, unsigned cell, int64_t slot)
{
    const struct csi_state_carrier *carrier = nr_find_carrier(reader, cell);
    return carrier && nr_slot_is_valid(slot) &&
           prune_before(csi_state, reader, nr_tick(carrier->clock, slot, 0));
}

void csi_state_reset_after_time_jump(void *csi_state, struct csi_state_reader *reader)
{
    prune_before(csi_state, reader, END_OF_TIME);
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        ((struct csi_state_carrier *)nr_writable(csi_state, carrier))->since = NR_SLOT_MIN;
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS])
        ((struct csi_state_config *)nr_writable(csi_state, config))->from = NR_SLOT_MIN;
    /* The runs of a set keep their order, since equal slots go by the order of the log. */
    NR_EACH (nr_log_record, record, &reader->log)
        ((struct nr_log_record *)nr_writable(csi_state, record))->slot = NR_SLOT_MIN;
    nr_cpu_patterns_update(csi_state, reader, INT64_MIN);
}
