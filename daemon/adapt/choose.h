/* From a published estimate to an MCS. The daemon and libcsid share these functions, and so give the same
 * answers. None blocks or allocates. An estimate must come from adapt.h: all zeros is not valid. */
#ifndef ADAPT_CHOOSE_H
#define ADAPT_CHOOSE_H

#include "adapt/band.h"
#include "adapt/curves.h"

/* The state in a given slot: a fresh estimate turns stale by itself. */
static inline enum adapt_state adapt_state_at(const struct adapt_estimate *estimate, int64_t slot)
{
    if (estimate->state == ADAPT_FRESH && slot - estimate->measured_slot >= estimate->fresh_slots)
        return ADAPT_STALE;
    return (enum adapt_state)estimate->state;
}

/* The decision for a transmission in `slot`. Writes every member. */
void adapt_decide(const struct adapt_curves *curves, const struct adapt_estimate *estimate, int64_t slot,
                  struct adapt_decision *decision);

/* A transmission that the scheduler has in mind. */
struct adapt_query {
    int64_t slot;
    enum adapt_table table;
    unsigned rank; /* 0 for the best one; one above the reported rank is extrapolated */
    float loss_db; /* SINR given up, to a lower power or a paired UE; negative for a gain */
    const struct adapt_subbands *subbands; /* NULL if the UE has none */
    const struct adapt_prbs *prbs;         /* NULL for the whole band */
};

struct adapt_choice {
    uint8_t rank;
    uint8_t codewords;
    uint8_t mcs[2];
    float sinr_db[2]; /* effective, predicted to the slot */
    float sigma_db;   /* its standard deviation */
    float bler[2];    /* expected */
    float efficiency; /* bits per resource element, over all layers */
    float goodput;    /* `efficiency`, less the expected errors */
};

/* The query's table must exist, its rank be at most ADAPT_MAX_RANK, and its loss finite. */
void adapt_choose(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                  const struct adapt_query *query, struct adapt_choice *choice);

/* The transport block size of each codeword, 0 for an absent one. It is always 0 with LTE's table, for which
 * csid has no block sizes. */
void adapt_choice_tbs(const struct adapt_choice *choice, enum adapt_table table,
                      const struct nr_allocation *allocation, uint32_t tbs[2]);

/*
 * The MCS of each codeword on each subband alone, all at one rank: the query's, or else the best for the
 * whole band. The query's PRBs are ignored. Returns the number of subbands: 0 if none is known.
 */
unsigned adapt_choose_subbands(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                               const struct adapt_query *query, uint8_t mcs[ADAPT_MAX_SUBBANDS][2]);

#endif
