/* When the slot of an occasion comes, the core notes an expectation. That keeps the layouts of its reports,
 * whatever is reconfigured meanwhile, until the UCI comes or is too late. */
#ifndef CORE_REPORT_EXPECT_H
#define CORE_REPORT_EXPECT_H

#include <sys/queue.h>

#include "core/model/occasion.h"
#include "core/model/types.h"

/* One PUCCH or PUSCH whose slot has come and whose UCI has not. It lies in the heap of the core. */
struct core_expectation {
    LIST_ENTRY(core_expectation) in_ue_cell, in_slot;
    struct core_ue_cell *ue_cell;
    int64_t slot;
    uint16_t part1_bits;
    uint8_t channel, pucch_resource, variant;
    bool optional;    /* the UE need not send it */
    bool replaceable; /* the UE may send an optional one instead */
    uint8_t count;    /* of `reports`; 0 for LTE */
    struct core_report reports[];
};

/* Notes the expectations of all the cell's UEs for a slot that has just come. */
void core_expect_slot(struct core *core, struct core_cell *cell, int64_t slot);

/* After a change that reaches back to slot `first`: what the UE has not sent since then is expected anew. */
void core_expect_again(struct core *core, struct core_ue_cell *ue_cell, int64_t first);

/* Frees an expectation, and counts nothing. */
void core_drop_expectation(struct core *core, struct core_expectation *expectation);

/* No UCI came for an expectation. Counts it as missed if the UE had to send it, and drops it. */
void core_miss(struct core *core, struct core_expectation *expectation);

/* Treats all that is still expected for a slot as missed. */
void core_expire_slot(struct core *core, struct core_cell *cell, int64_t slot);

#endif
