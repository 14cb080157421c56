/* Resolves the collisions between the reports that are due in a slot, and so finds what the UE really sends:
 * TS 38.214 §5.2.5, TS 38.213 §9 and §9.2.5. */
#ifndef TIMING_DUE_COLLISIONS_H
#define TIMING_DUE_COLLISIONS_H

#include "timing/due/due.h"

/* Fills `due`, which needs no initialising, and returns its count of channels. With `pending`, the UE is
 * taken to have applied the configurations that are not yet confirmed: ask both ways if nr_is_pending(). */
unsigned nr_due(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                struct nr_due *due);

/* The channels that come if the UE also sends what the standard lets it skip, less those that come either
 * way. `required` is the answer of nr_due(); those of its channels that then do not come are marked
 * `replaceable`. A UE may skip a report that it has not yet measured for (TS 38.214 §5.2.2.5), and may ignore
 * a request that leaves it too little time (§5.4) or that is for an inactive BWP (§5.2.1.5.1). */
unsigned nr_due_optional(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool pending,
                         struct nr_due *required, struct nr_due *optional);

/* Whether two answers for one UE have the same reports, unchanged, on the same channels. */
bool nr_due_same(const struct nr_due *a, const struct nr_due *b);

#endif
