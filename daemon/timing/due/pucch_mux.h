/* Several CSI reports for PUCCH in one slot: TS 38.213 §9.2.5 and §9.2.5.2. */
#ifndef TIMING_DUE_PUCCH_MUX_H
#define TIMING_DUE_PUCCH_MUX_H

#include "timing/due/due.h"
#include "timing/reports/periodic.h"

/* Reports in priority order, each on its own resource. */
struct nr_candidates {
    unsigned count;
    struct nr_due_report reports[NR_DUE_MAX_REPORTS];
    struct nr_periodic_occasion occasions[NR_DUE_MAX_REPORTS];
};

/* Chooses the one or two PUCCHs that the UE sends, and returns how many. Their `first` and `count` index the
 * candidates, of which there is at least one. `other_bits` are HARQ-ACK and SR. */
unsigned nr_pucch_choose(const struct csi_state_reader *reader, const struct nr_candidates *candidates,
                         unsigned other_bits, struct nr_due_channel pucchs[2]);

/* Drops the reports whose Part 1 exceeds a PUCCH's capacity, from the lowest priority up. */
void nr_pucch_drop(const struct nr_candidates *candidates, struct nr_due_channel *pucch);

/* A PUCCH or PUSCH on the resource of one candidate. */
struct nr_due_channel nr_own_channel(const struct nr_candidates *candidates, unsigned index);

static inline bool nr_occasions_overlap(const struct nr_periodic_occasion *a,
                                        const struct nr_periodic_occasion *b)
{
    return nr_symbol_mask(a->start_symbol, a->symbols) & nr_symbol_mask(b->start_symbol, b->symbols);
}

#endif
