/* Finds the expectation that a PHY's UCI belongs to. UCI that fits none, or several, is never decoded. */
#ifndef CORE_REPORT_MATCH_H
#define CORE_REPORT_MATCH_H

#include "core/model/uci.h"

struct core_match {
    struct core_ue_cell *ue_cell;   /* the sender; NULL if it is not known */
    struct core_expectation *found; /* the first that fits; else the first on its channel; else NULL */
    unsigned fitting;               /* how many expectations agree with the UCI in channel and length */
    bool matched;                   /* exactly one fits, and the PHY has received the bits */
};

/* Where reports are read in order, this first counts the UE's earlier expectations as missed. */
struct core_match core_match_uci(struct core *core, const struct core_cell *cell, int64_t slot,
                                 const struct core_uci *uci);

/* Counts UCI that has not matched, and says why in a notice. If a commit or a slot that is still to come may
 * make it match, it instead does nothing and returns false, unless this is the UCI's `last_chance`. */
bool core_reject_uci(struct core *core, struct core_cell *cell, int64_t slot, const struct core_uci *uci,
                     struct core_match match, bool last_chance);

/* The UCI of an expectation has come. Drops it, and any that the UE would have sent in its place. */
void core_close_occasion(struct core *core, struct core_expectation *matched);

#endif
