#include "nr/tdd/tdd.h"

#include "base/macros.h"

static bool make_run(struct nr_tdd_run *run, const struct nr_tdd_pattern *pattern, unsigned scale,
                     struct error *error)
{
    unsigned downlink = pattern->dl_slots * (unsigned)NR_SLOT_SYMBOLS + pattern->dl_symbols;
    unsigned uplink = pattern->ul_slots * (unsigned)NR_SLOT_SYMBOLS + pattern->ul_symbols;
    if (pattern->dl_symbols >= NR_SLOT_SYMBOLS || pattern->ul_symbols >= NR_SLOT_SYMBOLS)
        return refuse(error, "%u downlink and %u uplink symbols: each must be below 14", pattern->dl_symbols,
                      pattern->ul_symbols);
    if (downlink + uplink > pattern->period_slots * (unsigned)NR_SLOT_SYMBOLS)
        return refuse(error, "%u downlink and %u uplink symbols do not fit a period of %u slots", downlink,
                      uplink, pattern->period_slots);
    *run = (struct nr_tdd_run){(uint16_t)(pattern->period_slots << scale), (uint16_t)(downlink << scale),
                               (uint16_t)(uplink << scale)};
    return true;
}

bool nr_cell_timing_make(struct nr_cell_timing *timing, unsigned mu, unsigned reference_mu,
                         const struct nr_tdd_pattern patterns[2], struct error *error)
{
    struct nr_cell_timing made = {.mu = (uint8_t)mu};
    if (mu > NR_MAX_MU || mu == 4)
        return refuse(error, "numerology %u: it must be 0 to 3, 5 or 6", mu);
    if (patterns) {
        if (reference_mu > mu)
            return refuse(error, "TDD reference numerology %u is above the cell's, %u", reference_mu, mu);
        unsigned period = (unsigned)patterns[0].period_slots + patterns[1].period_slots;
        if (patterns[0].period_slots == 0 || (20U << reference_mu) % period != 0)
            return refuse(error, "TDD periods of %u and %u slots: their sum must divide 20 ms (%u slots)",
                          patterns[0].period_slots, patterns[1].period_slots, 20U << reference_mu);
        for (unsigned i = 0; i < 2; i++)
            if (!make_run(&made.runs[i], &patterns[i], mu - reference_mu, error))
                return refuse_in(error, "TDD pattern %u", i + 1);
    }
    *timing = made;
    return true;
}

/* The run that holds a slot, and the slot's first symbol within it. */
static const struct nr_tdd_run *locate(const struct nr_cell_timing *timing, int64_t slot, int *symbol)
{
    unsigned period = nr_tdd_period(timing);
    if (period == 0)
        return NULL;
    unsigned phase = nr_phase(slot, period);
    bool second = phase >= timing->runs[0].slots;
    *symbol = (int)(second ? phase - timing->runs[0].slots : phase) * NR_SLOT_SYMBOLS;
    return &timing->runs[second];
}

static unsigned leading_symbols(int count)
{
    return nr_symbol_mask(0, (unsigned)MIN(MAX(count, 0), NR_SLOT_SYMBOLS));
}

unsigned nr_tdd_downlink(const struct nr_cell_timing *timing, int64_t slot)
{
    int symbol;
    const struct nr_tdd_run *run = locate(timing, slot, &symbol);
    return run ? leading_symbols(run->dl_symbols - symbol) : 0;
}

unsigned nr_tdd_uplink(const struct nr_cell_timing *timing, int64_t slot)
{
    int symbol;
    const struct nr_tdd_run *run = locate(timing, slot, &symbol);
    return run ? NR_WHOLE_SLOT ^ leading_symbols(run->slots * NR_SLOT_SYMBOLS - run->ul_symbols - symbol) : 0;
}
