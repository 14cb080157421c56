/* A short cut for the commonest question: a UE on one cell, long configured, with nothing committed and at
 * most one report in the slot. */
#ifndef NR_TIMING_PLAIN_H
#define NR_TIMING_PLAIN_H

#include "nr/timing/due.h"

/* Gives the answer of nr_due(), or returns false if the case is not that plain. */
bool nr_due_plainly(const struct nr_view *view, unsigned cell, int64_t slot, struct nr_due *due);

#endif
