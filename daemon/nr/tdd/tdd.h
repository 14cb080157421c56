/* A cell's numerology and its TDD pattern, by symbol (TS 38.213 §11.1). */
#ifndef NR_TDD_TDD_H
#define NR_TDD_TDD_H

#include "base/error.h"
#include "nr/tdd/clock.h"

/* A TDD-UL-DL-Pattern, in the reference numerology. */
struct nr_tdd_pattern {
    uint16_t period_slots; /* 0 where there is no such pattern */
    uint16_t dl_slots;
    uint16_t ul_slots;
    uint8_t dl_symbols;
    uint8_t ul_symbols;
};

/* The timings of all cells, by the caller's cell index. Each may be a member of a larger record. */
struct nr_cells {
    const struct nr_cell_timing *first;
    uint32_t count;
    uint32_t stride; /* octets */
};

/* `patterns` is NULL for FDD. `reference_mu` is that of referenceSubcarrierSpacing, at most `mu`. */
bool nr_cell_timing_make(struct nr_cell_timing *timing, unsigned mu, unsigned reference_mu,
                         const struct nr_tdd_pattern patterns[2], struct error *error);

/* Slots after which the pattern repeats; 0 for FDD. */
static inline unsigned nr_tdd_period(const struct nr_cell_timing *timing)
{
    return (unsigned)timing->runs[0].slots + timing->runs[1].slots;
}

/* Bit l: symbol l is only for the downlink, or only for the uplink. Both are 0 on an FDD cell. */
unsigned nr_tdd_downlink(const struct nr_cell_timing *timing, int64_t slot);
unsigned nr_tdd_uplink(const struct nr_cell_timing *timing, int64_t slot);

/* `start` + `count` is at most 14. */
static inline unsigned nr_symbol_mask(unsigned start, unsigned count)
{
    return (((1U << (count & 15)) - 1) << (start & 15)) & NR_WHOLE_SLOT;
}

#endif
