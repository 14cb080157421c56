#include "timing/cpu/cpu_occupancy.h"

#include "base/macros.h"
#include "timing/cpu/cpu_pattern.h"
#include "timing/state/silence.h"

#define SFN_CYCLE_TICKS ((int64_t)NR_SFN_CYCLE_MS * NR_MS_TICKS)

static bool takes_cpus(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    return report->cpus && report->period_slots && nr_config_of(reader, report)->stage != NR_CONFIG_GONE;
}

static int64_t period_ticks(const struct csi_state_reader *reader, const struct csi_state_report *report)
{
    return report->period_slots * nr_slot_ticks(nr_periodic_carrier(reader, report)->clock.mu);
}

bool nr_has_cpu_patterns(const struct csi_state_reader *reader)
{
    return !(reader->header->flags & CSI_STATE_GUESSED_CPUS) &&
           nr_record_count(reader, CSI_SECTION_CPU_PATTERNS) ==
               nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS);
}

bool nr_cpus_are_sufficient(const struct csi_state_reader *reader)
{
    return (reader->header->flags & CSI_STATE_CPUS_SUFFICIENT) && nr_gap_ticks(reader) == 0;
}

int64_t nr_cpu_lead_ticks(const struct csi_state_reader *reader)
{
    int64_t longest = 0;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        int64_t own = takes_cpus(reader, report) ? nr_longest_cpu_interval(reader, report) : 0;
        longest = MAX(longest, own);
    }
    return longest + nr_gap_ticks(reader);
}

/* The least common multiple of two periods. All that a UE does repeats with the SFN, so that is the most. */
static int64_t common_period(int64_t a, int64_t b)
{
    if (b == 0)
        return a;
    if (SFN_CYCLE_TICKS % b != 0)
        return SFN_CYCLE_TICKS;
    int64_t divisor = a;
    for (int64_t rest = b; rest != 0;) {
        int64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return a / divisor * b;
}

/* The time, in ticks, after which the UE's demand for CPUs repeats once nothing changes any more. */
static int64_t demand_period(const struct csi_state_reader *reader)
{
    int64_t period = 1;
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        if (!takes_cpus(reader, report))
            continue;
        period = common_period(period, period_ticks(reader, report));
        int64_t slot = nr_slot_ticks(nr_carrier(reader, report->measured_cell)->clock.mu);
        for (unsigned i = 0; i < report->signal_count; i++)
            period = common_period(period, nr_signal(reader, report, i)->period_slots * slot);
    }
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        period = common_period(period, MAX(nr_tdd_period(nr_timing(reader, carrier)), 1) *
                                           nr_slot_ticks(carrier->clock.mu));
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_SILENCES])
        if (record->kind == NR_LOG_PATTERN)
            period = common_period(period, record->silence.period_slots *
                                               nr_slot_ticks(nr_carrier(reader, record->cell)->clock.mu));
    return period;
}

/* The tick at which the last committed request has freed its CPUs; INT64_MIN if there is none. */
static int64_t requests_end(const struct csi_state_reader *reader)
{
    int64_t last = INT64_MIN;
    struct nr_request request;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (nr_request_open(&request, reader, record)) {
            int64_t end = nr_request_end(&request);
            last = MAX(last, end);
        }
    return last;
}

static int64_t later(int64_t tick, const struct csi_state_reader *reader, unsigned cell, int64_t slot,
                     int64_t delay)
{
    int64_t other =
        slot < NR_SLOT_MAX ? nr_tick(nr_carrier(reader, cell)->clock, slot, 0) + delay : INT64_MIN;
    return MAX(tick, other);
}

/* The tick from which the demand repeats with `period`. After a change a report waits for its first
 * measurement, and DRX or gaps can hide that for one whole period. */
static int64_t steady_from(const struct csi_state_reader *reader, int64_t period)
{
    int64_t tick = requests_end(reader), wait = reader->log_of[NR_TOPIC_SILENCES].count ? period : 0;
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS])
        tick = later(tick, reader, carrier->cell, carrier->since, wait);
    NR_EACH (csi_state_config, config, &reader->sections[CSI_SECTION_CONFIGS]) {
        tick = later(tick, reader, config->cell, config->from, wait);
        tick = later(tick, reader, config->cell, config->until, 0);
    }
    NR_EACH (nr_log_record, record, &reader->log) {
        if (record->kind == NR_LOG_SILENCE)
            tick = later(tick, reader, record->cell, record->slot + record->silence.slots, 0);
        else if (record->kind == NR_LOG_REPORT)
            tick = later(tick, reader, record->cell, record->slot + record->report.first + 1, wait);
        else if (record->kind != NR_LOG_PUSCH && record->kind != NR_LOG_IGNORABLE_REQUEST &&
                 record->kind != NR_LOG_RESTATED)
            tick = later(tick, reader, record->cell, record->slot, wait);
    }
    return tick;
}

/* One working-out of the patterns: of the confirmed configurations' reports, or of the pending ones'. */
struct update {
    void *csi_state;
    const struct csi_state_reader *reader;
    bool pending;
    int64_t tick; /* every interval that starts before it has been decided */
    struct nr_cpu_pool pool;
};

/* The pattern of the report at `index`, or NULL if this update leaves it alone. */
static struct nr_cpu_pattern *pattern_to_edit(const struct update *update, unsigned index)
{
    const struct csi_state_reader *reader = update->reader;
    bool pending = nr_config_of(reader, nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, index))->stage ==
                   NR_CONFIG_PENDING;
    return pending == update->pending
               ? nr_writable(update->csi_state, nr_record(reader, CSI_SECTION_CPU_PATTERNS, index))
               : NULL;
}

/* The number of the report's last period that begins before the update's tick. */
static int64_t occasion_before(const struct update *update, const struct csi_state_report *report)
{
    return nr_occasion_number(
        report, nr_slot_at(nr_periodic_carrier(update->reader, report)->clock, update->tick) - 1);
}

/* Keeps the decisions on the intervals that started before the update's tick, and fills the pool with them.
 */
static void keep_the_past(struct update *update)
{
    const struct csi_state_reader *reader = update->reader;
    unsigned count = nr_record_count(reader, CSI_SECTION_PERIODIC_REPORTS);
    int64_t last[CSI_STATE_MAX_PERIODIC];
    for (unsigned i = 0; i < count; i++)
        last[i] = occasion_before(update, nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, i));
    struct nr_cpu_walk walk;
    struct nr_cpu_interval interval;
    nr_cpu_pool_clear(&update->pool);
    for (nr_cpu_walk_begin(&walk, reader, update->pending, update->tick, update->tick);
         nr_cpu_walk_next(&walk, &interval);) {
        nr_cpu_pool_replay(&update->pool, reader, &interval);
        if (!interval.aperiodic)
            last[interval.periodic_index] = nr_occasion_number(interval.report, interval.slot);
    }
    for (unsigned i = 0; i < count; i++) {
        struct nr_cpu_pattern *pattern = pattern_to_edit(update, i);
        if (pattern)
            nr_cpu_pattern_keep(pattern,
                                occasion_before(update, nr_record(reader, CSI_SECTION_PERIODIC_REPORTS, i)) -
                                    NR_CPU_PATTERN_PAST,
                                last[i]);
    }
}

/* Hands out the CPUs to the intervals that start from the update's tick until just before `until`. */
static void decide_until(struct update *update, int64_t until)
{
    if (until <= update->tick)
        return;
    struct nr_cpu_walk walk;
    struct nr_cpu_interval interval;
    for (nr_cpu_walk_begin(&walk, update->reader, update->pending, update->tick, until);
         nr_cpu_walk_next(&walk, &interval);) {
        if (interval.start < update->tick)
            continue;
        if (interval.aperiodic) {
            nr_cpu_pool_replay(&update->pool, update->reader, &interval);
            continue;
        }
        bool granted = nr_cpu_pool_ask(&update->pool, update->reader, &interval);
        struct nr_cpu_pattern *pattern = pattern_to_edit(update, interval.periodic_index);
        if (pattern)
            nr_cpu_pattern_set(pattern, nr_occasion_number(interval.report, interval.slot), !granted);
    }
    update->tick = until;
}

/* The tick at which the first pattern is full, if the update starts at `from`. */
static int64_t capacity_end(const struct csi_state_reader *reader, int64_t from)
{
    int64_t span = SFN_CYCLE_TICKS * NR_CPU_PATTERN_BITS, lead = nr_cpu_lead_ticks(reader);
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        if (!takes_cpus(reader, report))
            continue;
        int64_t period = period_ticks(reader, report);
        int64_t own = (NR_CPU_PATTERN_BITS - NR_CPU_PATTERN_PAST - 2) * period - lead;
        span = MIN(span, MAX(own, NR_CPU_PATTERN_PAST * period));
    }
    return from + span;
}

/* Decides one period of the demand after another, until the pool is as it was after an earlier one. Returns
 * the ticks between those two, or 0 if `end` comes first. The pool to compare with is renewed after 1, 2, 4
 * and so on periods, which finds a cycle of any length. */
static int64_t decide_until_cycle(struct update *update, int64_t period, int64_t end)
{
    struct nr_cpu_pool earlier = update->pool;
    int64_t earlier_tick = update->tick, renew_after = period;
    while (update->tick + period <= end) {
        decide_until(update, update->tick + period);
        if (nr_cpu_pool_same(&update->pool, update->tick, &earlier, earlier_tick))
            return update->tick - earlier_tick;
        if (update->tick - earlier_tick == renew_after) {
            earlier = update->pool;
            earlier_tick = update->tick;
            renew_after *= 2;
        }
    }
    decide_until(update, end);
    return 0;
}

/* Ends the patterns at the update's tick. With `is_final`, their last `cycle_ticks` repeat from there on. */
static void finish(const struct update *update, bool is_final, int64_t cycle_ticks)
{
    for (unsigned i = 0; i < nr_record_count(update->reader, CSI_SECTION_PERIODIC_REPORTS); i++) {
        const struct csi_state_report *report = nr_record(update->reader, CSI_SECTION_PERIODIC_REPORTS, i);
        struct nr_cpu_pattern *pattern = pattern_to_edit(update, i);
        if (!pattern)
            continue;
        nr_cpu_pattern_reach(pattern, occasion_before(update, report) - 1);
        if (takes_cpus(update->reader, report))
            pattern->cycle =
                (uint16_t)MIN(cycle_ticks / period_ticks(update->reader, report), pattern->count);
        if (nr_cpu_pattern_is_clear(pattern))
            *pattern = (struct nr_cpu_pattern){0};
        pattern->provisional = !is_final;
        pattern->end_tick = is_final ? 0 : update->tick;
    }
}

static void update_patterns(void *csi_state, const struct csi_state_reader *reader, bool pending,
                            int64_t from)
{
    struct update update = {.csi_state = csi_state, .reader = reader, .pending = pending, .tick = from};
    int64_t end = capacity_end(reader, from);
    keep_the_past(&update);
    if (nr_cpus_are_sufficient(reader)) {
        int64_t last = requests_end(reader);
        decide_until(&update, MIN(last, end));
        finish(&update, last <= end, 0);
        return;
    }
    int64_t period = demand_period(reader), steady = steady_from(reader, period);
    decide_until(&update, MIN(steady, end));
    int64_t cycle_ticks = decide_until_cycle(&update, period, end);
    finish(&update, cycle_ticks != 0, cycle_ticks);
}

/* The tick at which the patterns end, or INT64_MAX if they hold until further notice. */
static int64_t patterns_end(const struct csi_state_reader *reader)
{
    int64_t end = INT64_MAX;
    NR_EACH (nr_cpu_pattern, pattern, &reader->sections[CSI_SECTION_CPU_PATTERNS])
        if (pattern->provisional)
            end = MIN(end, pattern->end_tick);
    return end;
}

static bool nothing_is_refused(const struct csi_state_reader *reader, int64_t from)
{
    NR_EACH (nr_cpu_pattern, pattern, &reader->sections[CSI_SECTION_CPU_PATTERNS])
        if (pattern->count || pattern->provisional)
            return false;
    return nr_cpus_are_sufficient(reader) && requests_end(reader) <= from;
}

static void update_from(void *csi_state, const struct csi_state_reader *reader, int64_t from)
{
    if (!nr_has_cpu_patterns(reader) || nothing_is_refused(reader, from))
        return;
    update_patterns(csi_state, reader, false, from);
    if (nr_is_pending(reader))
        update_patterns(csi_state, reader, true, from);
}

void nr_cpu_patterns_update(void *csi_state, const struct csi_state_reader *reader, int64_t from)
{
    /* Slots are counted from 0, so a cycle that began one SFN cycle before that has long been steady. */
    if (from == INT64_MIN)
        update_from(csi_state, reader, -SFN_CYCLE_TICKS);
    else if (from < patterns_end(reader))
        update_from(csi_state, reader, from);
}

void nr_demand_changed(void *csi_state, const struct csi_state_reader *reader, int64_t tick)
{
    if (!nr_has_cpu_patterns(reader))
        return;
    int64_t from = tick - nr_cpu_lead_ticks(reader);
    /* A request that was judged harmless may hold the CPUs that a new occasion needs. */
    struct nr_request request;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (nr_request_open(&request, reader, record) && nr_request_end(&request) > from)
            ((struct nr_log_record *)nr_writable(csi_state, record))->pusch.flags |= NR_PUSCH_STARVES;
    nr_cpu_patterns_update(csi_state, reader, from);
}

int64_t nr_cpu_patterns_extension_due(const struct csi_state_reader *reader)
{
    int64_t end = patterns_end(reader), ahead = SFN_CYCLE_TICKS;
    if (end == INT64_MAX)
        return end;
    /* An extension keeps NR_CPU_PATTERN_PAST occasions before the old end. Half of those still lie ahead. */
    NR_EACH (csi_state_report, report, &reader->sections[CSI_SECTION_PERIODIC_REPORTS]) {
        int64_t own =
            takes_cpus(reader, report) ? period_ticks(reader, report) * NR_CPU_PATTERN_PAST / 2 : ahead;
        ahead = MIN(ahead, own);
    }
    return end - ahead;
}

bool nr_cpu_patterns_extend(void *csi_state, const struct csi_state_reader *reader, int64_t now)
{
    if (!nr_has_cpu_patterns(reader) || now < nr_cpu_patterns_extension_due(reader))
        return false;
    /* If time has jumped beyond their end, nothing is known of who holds the CPUs, so they start afresh. */
    int64_t end = patterns_end(reader);
    update_from(csi_state, reader, MAX(end, now - nr_cpu_lead_ticks(reader)));
    return true;
}

struct nr_cpu_load nr_periodic_cpu_peak(const struct csi_state_reader *reader)
{
    struct csi_state_reader without_commits = *reader;
    csi_state_hide_log(&without_commits);
    int64_t period = demand_period(&without_commits), from = steady_from(&without_commits, period);
    from = MAX(from, 0) + nr_cpu_lead_ticks(&without_commits);
    struct nr_cpu_load peak = {0};
    struct nr_cpu_pool pool;
    struct nr_cpu_walk walk;
    struct nr_cpu_interval interval;
    nr_cpu_pool_clear(&pool);
    for (nr_cpu_walk_begin(&walk, &without_commits, true, from, from + period);
         nr_cpu_walk_next(&walk, &interval);) {
        nr_cpu_pool_grant(&pool, &interval);
        struct nr_cpu_load load = nr_cpu_pool_load(&pool, interval.start, interval.report->measured_cell);
        peak = (struct nr_cpu_load){MAX(peak.carrier, load.carrier), MAX(peak.all, load.all)};
    }
    return peak;
}

void nr_cpu_forecast_init(struct nr_cpu_forecast *forecast, int64_t extra_ticks)
{
    forecast->from = INT64_MAX;
    forecast->until = INT64_MIN;
    forecast->extra_ticks = extra_ticks;
    forecast->count = 0;
}

bool nr_cpu_forecast_cover(struct nr_cpu_forecast *forecast, const struct csi_state_reader *reader,
                           int64_t from, int64_t until)
{
    if (from >= forecast->from && until <= forecast->until)
        return true;
    forecast->from = from;
    forecast->until = until + forecast->extra_ticks;
    forecast->count = 0;
    struct nr_cpu_walk walk;
    struct nr_cpu_interval interval;
    for (nr_cpu_walk_begin(&walk, reader, false, from, forecast->until);
         nr_cpu_walk_next(&walk, &interval);) {
        if (!interval.granted)
            continue;
        if (forecast->count == COUNT_OF(forecast->intervals)) {
            forecast->until = interval.start;
            break;
        }
        forecast->intervals[forecast->count++] = interval;
    }
    return until <= forecast->until;
}
