#include "timing/state/silence.h"

#include "base/macros.h"

enum {
    /* Any period of a CSI-RS has met all its phases in a DRX cycle after so many misses. */
    MOST_MISSES = 16
};

static bool is_about_silence(const struct nr_log_record *record)
{
    return record->kind == NR_LOG_PATTERN || record->kind == NR_LOG_SILENCE;
}

static bool is_ever_silent(const struct csi_state_reader *reader)
{
    return reader->log_of[NR_TOPIC_SILENCES].count > 0;
}

/* Slots from `first` until just before `end`. */
struct run {
    int64_t first, end;
};

/* The run of a pattern that began last by a slot, which may be over by then. A pattern restarts with the SFN.
 */
static struct run run_of(const struct nr_log_record *pattern, struct nr_clock clock, int64_t slot)
{
    if (pattern->silence.period_slots == 0)
        return (struct run){slot, slot};
    unsigned cycle = (unsigned)NR_SFN_CYCLE_MS << (clock.mu & 7);
    int64_t in_cycle = nr_phase(slot, cycle);
    int64_t phase = nr_phase(in_cycle - pattern->silence.offset_slots, pattern->silence.period_slots);
    return (struct run){slot - MIN(phase, in_cycle),
                        slot + MIN(pattern->silence.slots - phase, cycle - in_cycle)};
}

struct silence {
    bool drx;
    int64_t gap_start; /* the tick at which the gap began; INT64_MAX outside a gap */
};

/* Of the patterns of one kind the latest counts. A single run of DRX or of Active Time overrides the DRX
 * pattern, and the runs committed before it. */
static struct silence silence_at(const struct csi_state_reader *reader, int64_t tick)
{
    int64_t pattern_from[2] = {INT64_MIN, INT64_MIN}, run_start[2] = {INT64_MAX, INT64_MAX};
    int64_t gap_start = INT64_MAX;
    const struct nr_log_record *drx_run = NULL;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_SILENCES]) {
        if (!is_about_silence(record))
            continue;
        struct nr_clock clock = nr_carrier(reader, record->cell)->clock;
        int64_t from = nr_tick(clock, record->slot, 0), slot = nr_slot_at(clock, tick);
        bool is_gap = record->id == NR_SILENCE_GAP;
        if (from > tick)
            continue;
        if (record->kind == NR_LOG_PATTERN && from >= pattern_from[is_gap]) {
            struct run run = run_of(record, clock, slot);
            pattern_from[is_gap] = from;
            run_start[is_gap] = slot < run.end ? nr_tick(clock, MAX(run.first, record->slot), 0) : INT64_MAX;
        } else if (record->kind == NR_LOG_SILENCE && slot - record->slot < record->silence.slots) {
            gap_start = is_gap ? MIN(gap_start, from) : gap_start;
            drx_run = is_gap ? drx_run : record;
        }
    }
    return (struct silence){drx_run ? drx_run->id == NR_SILENCE_DRX : run_start[0] != INT64_MAX,
                            MIN(gap_start, run_start[1])};
}

/* The silence that covers the start or the end of a slot. With one carrier, silence comes in whole slots. */
static struct silence silence_in(const struct csi_state_reader *reader,
                                 const struct csi_state_carrier *carrier, int64_t slot)
{
    struct silence start = silence_at(reader, nr_tick(carrier->clock, slot, 0));
    if (nr_record_count(reader, CSI_SECTION_CARRIERS) == 1)
        return start;
    struct silence end = silence_at(reader, nr_tick(carrier->clock, slot + 1, 0) - 1);
    return (struct silence){start.drx || end.drx, MIN(start.gap_start, end.gap_start)};
}

static unsigned kinds_of(struct silence silence)
{
    return (unsigned)silence.drx << NR_SILENCE_DRX | (unsigned)(silence.gap_start != INT64_MAX)
                                                         << NR_SILENCE_GAP;
}

unsigned nr_silence(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                    int64_t slot)
{
    return is_ever_silent(reader) ? kinds_of(silence_in(reader, carrier, slot)) : 0;
}

int64_t nr_slot_before_gap(const struct csi_state_reader *reader, const struct csi_state_carrier *carrier,
                           int64_t slot)
{
    int64_t start = is_ever_silent(reader) ? silence_in(reader, carrier, slot).gap_start : INT64_MAX;
    return start == INT64_MAX ? slot : nr_slot_at(carrier->clock, start) - 1;
}

int64_t nr_gap_ticks(const struct csi_state_reader *reader)
{
    int64_t ticks = 0, uplink = 0;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_SILENCES])
        if (is_about_silence(record) && record->id == NR_SILENCE_GAP)
            ticks += record->silence.slots * nr_slot_ticks(nr_carrier(reader, record->cell)->clock.mu);
    if (ticks == 0)
        return 0;
    /* A gap may begin just after a run of uplink slots, and a slot that it touches is lost whole. */
    NR_EACH (csi_state_carrier, carrier, &reader->sections[CSI_SECTION_CARRIERS]) {
        const struct nr_tdd_run *runs = nr_timing(reader, carrier)->runs;
        int64_t symbols = runs[0].ul_symbols + runs[1].ul_symbols + 2 * NR_SLOT_SYMBOLS;
        uplink = MAX(uplink, symbols * nr_symbol_ticks(carrier->clock.mu));
    }
    return MIN(ticks + uplink, (int64_t)NR_LONGEST_INVALID_MS * NR_MS_TICKS);
}

/* The first tick after `tick` at which a commit may end a silence, or with `by_patterns` a pattern too.
 * INT64_MAX if there is none. */
static int64_t next_break(const struct csi_state_reader *reader, int64_t tick, bool by_patterns)
{
    int64_t next = INT64_MAX;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_SILENCES]) {
        if (!is_about_silence(record))
            continue;
        struct nr_clock clock = nr_carrier(reader, record->cell)->clock;
        int64_t slot = nr_slot_at(clock, tick), ends = slot;
        if (record->slot > slot)
            ends = record->slot;
        else if (record->kind == NR_LOG_SILENCE)
            ends = record->slot + record->silence.slots;
        else if (by_patterns)
            ends = run_of(record, clock, slot).end;
        if (ends > slot)
            next = MIN(next, nr_tick(clock, ends, 0));
    }
    return next;
}

struct nr_occasions nr_occasions_of(const struct csi_state_reader *reader,
                                    const struct csi_state_report *report,
                                    const struct csi_state_signal *signal)
{
    return (struct nr_occasions){nr_carrier(reader, report->measured_cell), signal,
                                 signal->role == NR_SIGNAL_CHANNEL && report->occasions ? report->occasions
                                                                                        : 1};
}

static int64_t occasion_from(const struct csi_state_signal *signal, int64_t slot)
{
    return slot + nr_phase(signal->offset_slots - slot, signal->period_slots);
}

bool nr_is_received(const struct csi_state_reader *reader, const struct nr_occasions *occasions,
                    int64_t first, int64_t last)
{
    const struct csi_state_signal *signal = occasions->signal;
    struct nr_clock clock = occasions->carrier->clock;
    int64_t slot = occasion_from(signal, first);
    if (!nr_slot_is_valid(first) || !is_ever_silent(reader))
        return slot + (int64_t)(occasions->count - 1) * signal->period_slots <= last;
    for (unsigned in_a_row = 0, misses = 0; slot <= last; slot = occasion_from(signal, slot + 1)) {
        if (!nr_silence(reader, occasions->carrier, slot)) {
            if (++in_a_row == occasions->count)
                return true;
            continue;
        }
        in_a_row = 0;
        bool by_patterns = ++misses % MOST_MISSES != 0;
        int64_t end = nr_tick(clock, slot + 1, 0) - 1;
        if (by_patterns && !kinds_of(silence_at(reader, end)))
            continue;
        int64_t wakes = next_break(reader, end, by_patterns);
        if (wakes == INT64_MAX)
            return false;
        slot = nr_slot_from(clock, wakes) - 1;
    }
    return false;
}
