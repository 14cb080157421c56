/* HARQ feedback corrects the channel estimate between reports. */
#ifndef CORE_HARQ_H
#define CORE_HARQ_H

#include "core/model/types.h"

struct core_harq {
    uint64_t ue;
    struct core_time time;
    bool has_mcs_table;             /* otherwise the UE's own */
    struct adapt_feedback feedback; /* the core sets `slot` and `subbands` */
};

/* Applies the feedback on a PDSCH that was sent at `time`, and publishes the decision that follows. */
enum core_status core_harq(struct core *core, const struct core_harq *harq, struct error *error);

#endif
