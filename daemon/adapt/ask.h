/* Which UEs to ask for an aperiodic report. Nothing here blocks or allocates. */
#ifndef ADAPT_ASK_H
#define ADAPT_ASK_H

#include "adapt/choose.h"

/* The goodput, in bits per resource element, that a report measured in `slot` is expected to add. */
float adapt_report_gain(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                        int64_t slot);

struct adapt_candidate {
    uint64_t id;  /* the caller's */
    float demand; /* how much the UE will be scheduled, in any unit: 0 without traffic */
    float gain;   /* from adapt_report_gain */
};

/*
 * Whom to ask: moves the at most `wanted` candidates of highest demand times gain to the front, best first,
 * and returns how many there are. Those who would gain nothing are not counted.
 */
size_t adapt_whom_to_ask(struct adapt_candidate *candidates, size_t count, size_t wanted);

#endif
