/* One time axis for carriers of any numerology. A tick is one symbol at 960 kHz, counted from slot 0 of
 * the primary cell. The longer cyclic prefix of every half subframe is not modelled. */
#ifndef NR_TDD_CLOCK_H
#define NR_TDD_CLOCK_H

#include "shm/layout/cell_timing.h"

#include <stdbool.h>

/* Slots lie between these two, which stand for "since always" and "until further notice". */
#define NR_SLOT_MIN (-(INT64_C(1) << 40))
#define NR_SLOT_MAX (INT64_C(1) << 50)

enum {
    NR_SLOT_SYMBOLS = 14,
    NR_WHOLE_SLOT = (1 << NR_SLOT_SYMBOLS) - 1, /* as a mask of symbols */
    NR_MAX_MU = 6,
    NR_SFN_CYCLE_MS = 10240,
    NR_MS_TICKS = NR_SLOT_SYMBOLS << NR_MAX_MU,
};

/* Whether a slot number is small enough to be converted to ticks and to any other numerology. */
static inline bool nr_slot_is_valid(int64_t slot)
{
    return slot > NR_SLOT_MIN / 128 && slot < NR_SLOT_MAX / 128;
}

/* The remainder that is never negative. `period` is not 0. */
static inline unsigned nr_phase(int64_t slot, unsigned period)
{
    int64_t rest = slot % period;
    return (unsigned)(rest < 0 ? rest + period : rest);
}

static inline int64_t nr_symbol_ticks(unsigned mu)
{
    return (INT64_C(1) << NR_MAX_MU) >> (mu & 7);
}

static inline int64_t nr_slot_ticks(unsigned mu)
{
    return NR_SLOT_SYMBOLS * nr_symbol_ticks(mu);
}

/* When a symbol starts; symbol 14 is the end of the slot. */
static inline int64_t nr_tick(struct nr_clock clock, int64_t slot, unsigned symbol)
{
    return (slot * NR_SLOT_SYMBOLS + symbol) * nr_symbol_ticks(clock.mu) + clock.shift * NR_SLOT_SYMBOLS;
}

/* The slot that holds a tick. */
static inline int64_t nr_slot_at(struct nr_clock clock, int64_t tick)
{
    /* The division rounds towards zero, so a negative tick is first moved down, to round it down. */
    int64_t finest = (tick < 0 ? tick - (NR_SLOT_SYMBOLS - 1) : tick) / NR_SLOT_SYMBOLS - clock.shift;
    return finest >> ((NR_MAX_MU - clock.mu) & 7);
}

/* The first slot that starts at or after a tick. */
static inline int64_t nr_slot_from(struct nr_clock clock, int64_t tick)
{
    return nr_slot_at(clock, tick - 1) + 1;
}

/* The slot of `to` from which K2, a triggering offset or n_CSI_ref counts, given a slot of `from`
 * (TS 38.214 §5.2.1.5.1a, §5.2.2.5, §6.1.2.1). Each of the two terms is rounded down on its own. */
static inline int64_t nr_slot_across(struct nr_clock from, int64_t slot, struct nr_clock to)
{
    unsigned coarser = (unsigned)(NR_MAX_MU - to.mu) & 7;
    return ((slot * nr_symbol_ticks(from.mu)) >> coarser) + ((from.shift - to.shift) >> coarser);
}

#endif
