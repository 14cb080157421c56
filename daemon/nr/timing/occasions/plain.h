/* nr_due() and nr_due_freshness() take a short cut for the commonest question: a UE on one cell, long
 * configured, with at most one periodic report in the slot and nothing committed that bears on it. */
#ifndef NR_TIMING_OCCASIONS_PLAIN_H
#define NR_TIMING_OCCASIONS_PLAIN_H

#include "nr/timing/due.h"

/* The value of a row's `warm_up_slots`. */
uint16_t nr_warm_up_slots(const struct nr_view *view, const struct nr_fact_report *row);

/* The same answers the long way, for any case. */
unsigned nr_resolve_due(const struct nr_view *view, unsigned cell, int64_t slot, bool pending,
                        struct nr_due *due);
struct nr_freshness nr_resolve_freshness(const struct nr_view *view, const struct nr_due_report *report,
                                         bool pending);

#endif
