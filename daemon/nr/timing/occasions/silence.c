#include "nr/timing/occasions/silence.h"

#include "base/macros.h"

enum {
    /* Any period of a CSI-RS has met all its phases in a DRX cycle after so many misses. */
    MOST_MISSES = 16
};

static bool is_about_silence(const struct nr_change *change)
{
    return change->kind == NR_CHANGE_PATTERN || change->kind == NR_CHANGE_SILENCE;
}

static bool is_ever_silent(const struct nr_view *view)
{
    NR_EACH (nr_change, change, &view->changes)
        if (is_about_silence(change))
            return true;
    return false;
}

/* The silent slots of a pattern from one on, until they end or the SFN restarts; 0 if that one is not. */
static int64_t slots_left(const struct nr_change *pattern, struct nr_clock clock, int64_t slot)
{
    if (pattern->silence.period_slots == 0)
        return 0;
    unsigned cycle = (unsigned)NR_SFN_CYCLE_MS << (clock.mu & 7);
    int64_t in_cycle = nr_phase(slot, cycle);
    int64_t phase = nr_phase(in_cycle - pattern->silence.offset_slots, pattern->silence.period_slots);
    return MIN(MAX(pattern->silence.slots - phase, 0), cycle - in_cycle);
}

static unsigned silence_at(const struct nr_view *view, int64_t tick)
{
    int64_t pattern_from[2] = {INT64_MIN, INT64_MIN};
    bool by_pattern[2] = {false, false}, gap = false;
    const struct nr_change *drx_run = NULL;
    NR_EACH (nr_change, change, &view->changes) {
        if (!is_about_silence(change))
            continue;
        struct nr_clock clock = nr_carrier(view, change->cell)->clock;
        int64_t from = nr_tick(clock, change->slot, 0), slot = nr_slot_at(clock, tick);
        bool is_gap = change->id == NR_SILENCE_GAP;
        if (from > tick)
            continue;
        if (change->kind == NR_CHANGE_PATTERN && from >= pattern_from[is_gap]) {
            pattern_from[is_gap] = from;
            by_pattern[is_gap] = slots_left(change, clock, slot) > 0;
        } else if (change->kind == NR_CHANGE_SILENCE && slot - change->slot < change->silence.slots) {
            gap |= is_gap;
            drx_run = is_gap ? drx_run : change;
        }
    }
    bool drx = drx_run ? drx_run->id == NR_SILENCE_DRX : by_pattern[0];
    return (unsigned)drx << NR_SILENCE_DRX | (unsigned)(gap || by_pattern[1]) << NR_SILENCE_GAP;
}

unsigned nr_silence(const struct nr_view *view, const struct nr_fact_carrier *carrier, int64_t slot)
{
    if (!is_ever_silent(view))
        return 0;
    return silence_at(view, nr_tick(carrier->clock, slot, 0)) |
           silence_at(view, nr_tick(carrier->clock, slot + 1, 0) - 1);
}

/* The first tick after `tick` at which a commit may end a silence, or with `by_patterns` a pattern too.
 * INT64_MAX if there is none. */
static int64_t next_break(const struct nr_view *view, int64_t tick, bool by_patterns)
{
    int64_t next = INT64_MAX;
    NR_EACH (nr_change, change, &view->changes) {
        if (!is_about_silence(change))
            continue;
        struct nr_clock clock = nr_carrier(view, change->cell)->clock;
        int64_t slot = nr_slot_at(clock, tick), ends = slot;
        if (change->slot > slot)
            ends = change->slot;
        else if (change->kind == NR_CHANGE_SILENCE)
            ends = change->slot + change->silence.slots;
        else if (by_patterns)
            ends = slot + slots_left(change, clock, slot);
        if (ends > slot)
            next = MIN(next, nr_tick(clock, ends, 0));
    }
    return next;
}

struct nr_occasions nr_occasions_of(const struct nr_view *view, const struct nr_fact_report *fact,
                                    const struct nr_fact_signal *signal)
{
    return (struct nr_occasions){nr_carrier(view, fact->measured_cell), signal,
                                 signal->role == NR_SIGNAL_CHANNEL && fact->occasions ? fact->occasions : 1};
}

static int64_t occasion_from(const struct nr_fact_signal *signal, int64_t slot)
{
    return slot + nr_phase(signal->offset_slots - slot, signal->period_slots);
}

bool nr_is_received(const struct nr_view *view, const struct nr_occasions *occasions, int64_t first,
                    int64_t last)
{
    const struct nr_fact_signal *signal = occasions->signal;
    struct nr_clock clock = occasions->carrier->clock;
    int64_t slot = occasion_from(signal, first);
    if (!nr_slot_is_valid(first) || !is_ever_silent(view))
        return slot + (int64_t)(occasions->count - 1) * signal->period_slots <= last;
    for (unsigned in_a_row = 0, misses = 0; slot <= last; slot = occasion_from(signal, slot + 1)) {
        if (!nr_silence(view, occasions->carrier, slot)) {
            if (++in_a_row == occasions->count)
                return true;
            continue;
        }
        in_a_row = 0;
        bool by_patterns = ++misses % MOST_MISSES != 0;
        int64_t end = nr_tick(clock, slot + 1, 0) - 1;
        if (by_patterns && !silence_at(view, end))
            continue;
        int64_t wakes = next_break(view, end, by_patterns);
        if (wakes == INT64_MAX)
            return false;
        slot = nr_slot_from(clock, wakes) - 1;
    }
    return false;
}
