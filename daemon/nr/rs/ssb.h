/* Where a cell's SS/PBCH blocks lie: TS 38.213 §4.1. */
#ifndef NR_RS_SSB_H
#define NR_RS_SSB_H

#include "nr/config/resource.h"

enum nr_ssb_case {
    NR_SSB_CASE_A, /* 15 kHz */
    NR_SSB_CASE_B, /* 30 kHz */
    NR_SSB_CASE_C, /* 30 kHz */
    NR_SSB_CASE_D, /* 120 kHz */
    NR_SSB_CASE_E, /* 240 kHz */
    NR_SSB_CASE_F, /* 480 kHz */
    NR_SSB_CASE_G, /* 960 kHz */
    NR_SSB_CASES
};

/* All zeros where the SSB is unknown. The members are wide so that any peer's value can be refused. */
struct nr_ssb {
    uint64_t positions;    /* ssb-PositionsInBurst; bit i: block i, the i-th bit from the left, is sent */
    uint32_t pattern;      /* enum nr_ssb_case */
    uint32_t period_ms;    /* 5, 10, 20, 40, 80 or 160 */
    uint32_t half_frame;   /* 0 or 1 */
    uint32_t frame_offset; /* the SFN of a burst, modulo the period */
    uint32_t first_prb;    /* the common resource blocks that it touches, in the cell's numerology */
    uint32_t prbs;
};

/* Accepts all zeros too. The other functions need an SSB that has passed this check. */
bool nr_ssb_check(const struct nr_ssb *ssb, struct error *error);

/* Bit l: a block overlaps symbol l of an absolute slot, in a cell of numerology `mu`. */
uint16_t nr_ssb_symbols(const struct nr_ssb *ssb, unsigned mu, int64_t slot);

/* The lowest block that overlaps one of `symbols` in some slot of `period`, whatever the band; or -1. */
int nr_ssb_first_hit(const struct nr_ssb *ssb, unsigned mu, struct nr_period period, uint16_t symbols);

#endif
