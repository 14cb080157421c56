/* All that a UE may send in a slot. There is more than one answer while a configuration is pending, and where
 * the standard lets the UE skip a report. */
#ifndef TIMING_DUE_VARIANTS_H
#define TIMING_DUE_VARIANTS_H

#include "timing/due/collisions.h"

/* The numbers are the protocol's. */
enum nr_variant {
    NR_VARIANT_CERTAIN, /* no pending configuration makes a difference */
    NR_VARIANT_OLD,     /* if the UE has not yet applied the pending configuration */
    NR_VARIANT_NEW,     /* if it has */
};

enum {
    NR_DUE_VARIANTS = 4
};

struct nr_due_variants {
    unsigned count;
    struct nr_due_variant {
        enum nr_variant variant;
        bool optional; /* as nr_due_optional() gives it */
        struct nr_due due;
    } of[NR_DUE_VARIANTS];
};

/* Fills `variants`, which needs no initialising: first with what the UE must send, and then, if asked for,
 * with what it may. */
void nr_due_variants(const struct csi_state_reader *reader, unsigned cell, int64_t slot, bool with_optional,
                     struct nr_due_variants *variants);

#endif
