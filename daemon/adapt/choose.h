/*
 * From a published estimate to an MCS. All of it is pure, bounded and fit for a real-time thread, so the
 * daemon and libcsid give the same answers. An estimate is one that adapt.h made: all zeros is not one.
 */
#ifndef ADAPT_CHOOSE_H
#define ADAPT_CHOOSE_H

#include <stddef.h>

#include "adapt/curves.h"
#include "adapt/estimate.h"

#define ADAPT_MAX_PRBS 275

/* PRB p of the BWP is bit p % 64 of word p / 64. */
struct adapt_prbs {
    uint64_t words[(ADAPT_MAX_PRBS + 63) / 64];
};

/* Adds `count` PRBs from `first`, as far as ADAPT_MAX_PRBS. */
void adapt_prbs_add(struct adapt_prbs *prbs, unsigned first, unsigned count);
unsigned adapt_prbs_count(const struct adapt_prbs *prbs);

unsigned adapt_band_subbands(struct adapt_band band);

/* The first PRB of a subband; for one past the last, the size of the BWP. */
unsigned adapt_band_start(struct adapt_band band, unsigned subband);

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
    float goodput;    /* the same, less the expected errors */
};

/* The query's table must exist, its rank be at most ADAPT_MAX_RANK, and its loss finite. */
void adapt_choose(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                  const struct adapt_query *query, struct adapt_choice *choice);

/* The block size of each codeword, 0 for an absent one. Always 0 in LTE's table, whose sizes we do not hold.
 */
void adapt_choice_tbs(const struct adapt_choice *choice, enum adapt_table table,
                      const struct nr_allocation *allocation, uint32_t tbs[2]);

/*
 * The MCS of each codeword on each subband alone, all at one rank: the query's, or else the best for the
 * whole band. The query's PRBs are ignored. Returns the number of subbands: 0 if none is known.
 */
unsigned adapt_choose_subbands(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                               const struct adapt_query *query, uint8_t mcs[ADAPT_MAX_SUBBANDS][2]);

/* What the UE would get under entry `index` of its sub-configurations, at the rank reported for that entry.
 */
void adapt_choose_subconfig(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                            const struct adapt_subconfigs *subconfigs, unsigned index,
                            const struct adapt_query *query, struct adapt_choice *choice);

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
