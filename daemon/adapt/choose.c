#include "adapt/choose.h"

#include <string.h>

#include "adapt/scale.h"
#include "adapt/subbands.h"
#include "base/macros.h"

/* Even without a ceiling, an MCS must be more likely to arrive than this: retransmissions cost delay too. */
#define LEAST_MARGIN_SIGMAS 0.5F
#define WINDOW 8                  /* MCSs below the highest admissible one among which the best lies */
#define LOWER_RANK_HANDICAP 0.97F /* the UE has seen the channel: its rank wins a close call */

/* The wideband SINR in one slot, and the rule that applies to it. */
struct outlook {
    const struct adapt_estimate *estimate;
    const struct adapt_curve *curve;
    enum adapt_table table;
    float sinr_db[2]; /* per codeword, at the reported rank */
    float variance;
    float margin_sigmas;
    float limit_db[2]; /* the cautious rule's: what the CQI itself promises */
};

struct pick {
    unsigned mcs;
    float goodput; /* per layer */
};

static inline void look(struct outlook *outlook, const struct adapt_curves *curves,
                        const struct adapt_estimate *estimate, enum adapt_table table, int64_t slot)
{
    float slots = adapt_elapsed(estimate->slot, slot);
    float keep = adapt_fade(estimate->decay * slots);
    float sinr_db = estimate->level_db + keep * estimate->fading_db;
    *outlook = (struct outlook){
        .estimate = estimate,
        .curve = &curves->tables[table],
        .table = table,
        .sinr_db = {sinr_db, sinr_db + estimate->second_db},
        .variance = keep * keep * estimate->variance + (1 - keep * keep) * estimate->settled_variance +
                    MIN(estimate->drift * slots, ADAPT_LARGEST_DRIFT),
        .margin_sigmas = MAX(estimate->margin_sigmas, LEAST_MARGIN_SIGMAS),
        .limit_db = {INFINITY, INFINITY},
    };
    if (estimate->state == ADAPT_OUT_OF_RANGE) {
        outlook->limit_db[0] = outlook->limit_db[1] = -INFINITY;
    } else if (adapt_is_cautious(estimate, table)) {
        if (estimate->margin_sigmas == 0)
            outlook->margin_sigmas = ADAPT_CAUTIOUS_SIGMAS;
        const float *edges = outlook->curve->cqi_db[estimate->cqi_table];
        outlook->limit_db[0] = edges[estimate->cqi[0]];
        outlook->limit_db[1] = edges[estimate->cqi[adapt_codewords(table, estimate->rank) - 1]];
    }
}

static void shift(struct outlook *outlook, unsigned codeword, float offset_db)
{
    outlook->sinr_db[codeword] += offset_db;
    outlook->limit_db[codeword] += offset_db;
}

/* The normal distribution function for z >= 0, within 2.5e-4: Abramowitz and Stegun 26.2.18. */
static inline float normal_below(float z)
{
    float p = 1 + z * (0.196854F + z * (0.115194F + z * (0.000344F + z * 0.019527F)));
    p *= p;
    return 1 - 0.5F / (p * p);
}

/*
 * The best of WINDOW MCSs from `first`, of those up to `last` that keep the margin; a goodput of 0 if none
 * does. Each score carries its MCS in its lowest bits, so that the loop has no branch and becomes vector
 * code.
 */
static inline struct pick best_in_window(const struct outlook *outlook, int first, int last, float sinr_db)
{
    const struct adapt_curve *curve = outlook->curve;
    const float *half_db = curve->half_db + first;
    const float *variance = curve->variance + first;
    const float *worth = curve->worth + first;
    int32_t best = 0;
#pragma GCC unroll 1
    for (int i = 0; i < WINDOW; i++) {
        float z = (sinr_db - half_db[i]) / sqrtf(outlook->variance + variance[i]);
        float goodput = worth[i] * normal_below(z);
        int32_t score;
        memcpy(&score, &goodput, sizeof score);
        score =
            ((score & -NR_MCS_INDICES) | (first + i)) & -(z >= outlook->margin_sigmas) & -(first + i <= last);
        best = MAX(best, score);
    }
    struct pick pick = {(unsigned)best % NR_MCS_INDICES, 0};
    best &= -NR_MCS_INDICES;
    memcpy(&pick.goodput, &best, sizeof best);
    return pick;
}

static struct pick pick_mcs(const struct outlook *outlook, unsigned codeword, float gain_db)
{
    const struct adapt_curve *curve = outlook->curve;
    float sinr_db = outlook->sinr_db[codeword] + gain_db;
    int last = curve->mcs_at[adapt_step(outlook->limit_db[codeword] + gain_db)];
    if (outlook->estimate->rule == ADAPT_RULE_THRESHOLD) {
        unsigned mcs = MIN(curve->mcs_at[adapt_step(sinr_db)], (unsigned)last);
        return (struct pick){mcs, curve->efficiency[mcs]};
    }
    int near = curve->mcs_at[adapt_step(sinr_db - outlook->margin_sigmas * sqrtf(outlook->variance))];
    for (last = MIN(last, near + 1); last >= 0; last -= WINDOW) {
        struct pick pick = best_in_window(outlook, MAX(last + 1 - WINDOW, 0), last, sinr_db);
        if (pick.goodput > 0)
            return pick;
    }
    return (struct pick){0, 0};
}

/* Returns the expected goodput over all layers. */
static inline float pick_at_rank(const struct outlook *outlook, unsigned rank, uint8_t mcs[2])
{
    float gain_db = adapt_rank_db(outlook->estimate, rank);
    struct pick first = pick_mcs(outlook, 0, gain_db);
    mcs[0] = (uint8_t)first.mcs;
    if (adapt_codewords(outlook->table, rank) == 1)
        return (float)rank * first.goodput;
    struct pick second = pick_mcs(outlook, 1, gain_db);
    mcs[1] = (uint8_t)second.mcs;
    return (float)adapt_layers(outlook->table, rank, 0) * first.goodput +
           (float)adapt_layers(outlook->table, rank, 1) * second.goodput;
}

/* Fills in the MCSs of each rank up to the reported one, and returns the best rank. */
static unsigned pick_rank(const struct outlook *outlook, uint8_t rank_mcs[ADAPT_MAX_RANK][2])
{
    const struct adapt_estimate *estimate = outlook->estimate;
    unsigned best_rank = 1;
    float best = 0;
    for (unsigned rank = 1; rank <= estimate->rank; rank++) {
        float goodput = pick_at_rank(outlook, rank, rank_mcs[rank - 1]);
        if (goodput > best * (rank == estimate->rank ? LOWER_RANK_HANDICAP : 1)) {
            best = goodput;
            best_rank = rank;
        }
    }
    if (estimate->state == ADAPT_OUT_OF_RANGE)
        return 1;
    return estimate->rule == ADAPT_RULE_THRESHOLD ? estimate->rank : best_rank;
}

static inline float efficiency_of(const struct adapt_curve *curve, enum adapt_table table, unsigned rank,
                                  const uint8_t mcs[2])
{
    return (float)adapt_layers(table, rank, 0) * curve->efficiency[mcs[0]] +
           (float)adapt_layers(table, rank, 1) * curve->efficiency[mcs[1]];
}

static inline uint8_t effective_cqi(const struct adapt_curve *curve, const struct adapt_estimate *estimate,
                                    float sinr_db)
{
    uint8_t cqi = curve->cqi_at[estimate->cqi_table][adapt_step(sinr_db + estimate->control_db)];
    return MAX(cqi, 1);
}

__attribute__((noinline)) static void decide_in_general(const struct adapt_curves *curves,
                                                        const struct adapt_estimate *estimate, int64_t slot,
                                                        struct adapt_decision *decision)
{
    struct outlook outlook;
    look(&outlook, curves, estimate, estimate->mcs_table, slot);
    decision->rank = (uint8_t)pick_rank(&outlook, decision->rank_mcs);
    memcpy(decision->mcs, decision->rank_mcs[decision->rank - 1], sizeof decision->mcs);
    decision->efficiency = efficiency_of(outlook.curve, outlook.table, decision->rank, decision->mcs);
    if (estimate->state != ADAPT_OUT_OF_RANGE)
        decision->effective_cqi = effective_cqi(outlook.curve, estimate, outlook.sinr_db[0]);
}

void adapt_decide(const struct adapt_curves *curves, const struct adapt_estimate *estimate, int64_t slot,
                  struct adapt_decision *decision)
{
    unsigned rank = estimate->rank;
    enum adapt_table table = estimate->mcs_table;
    *decision = (struct adapt_decision){
        .measured_slot = estimate->measured_slot,
        .expiry_slot = estimate->measured_slot + estimate->fresh_slots,
        .state = (uint8_t)adapt_state_at(estimate, slot),
        .mcs_table = estimate->mcs_table,
        .reported_rank = estimate->rank,
        .cqi = {estimate->cqi[0], estimate->cqi[1]},
        .cqi_table = estimate->cqi_table,
    };
    if (estimate->rule != ADAPT_RULE_THRESHOLD || estimate->state == ADAPT_OUT_OF_RANGE ||
        adapt_codewords(table, rank) > 1 || adapt_is_cautious(estimate, table)) {
        decide_in_general(curves, estimate, slot, decision);
        return;
    }
    /* The outer loop on one codeword needs no prediction and no search. */
    const struct adapt_curve *curve = &curves->tables[table];
    uint8_t mcs = curve->mcs_at[adapt_step(estimate->level_db)];
    decision->rank = (uint8_t)rank;
    decision->mcs[0] = decision->rank_mcs[rank - 1][0] = mcs;
    decision->efficiency = (float)rank * curve->efficiency[mcs];
    decision->effective_cqi = effective_cqi(curve, estimate, estimate->level_db);
    for (unsigned lower = 1; lower < rank; lower++)
        decision->rank_mcs[lower - 1][0] =
            curve->mcs_at[adapt_step(estimate->level_db + adapt_rank_db(estimate, lower))];
}

static void look_for(struct outlook *outlook, const struct adapt_curves *curves,
                     const struct adapt_estimate *estimate, const struct adapt_query *query)
{
    look(outlook, curves, estimate, query->table, query->slot);
    shift(outlook, 0, -query->loss_db);
    shift(outlook, 1, -query->loss_db);
}

static unsigned rank_for(const struct outlook *outlook, const struct adapt_query *query)
{
    uint8_t rank_mcs[ADAPT_MAX_RANK][2];
    if (query->rank)
        return query->rank;
    return outlook->estimate->rank == 1 ? 1 : pick_rank(outlook, rank_mcs);
}

void adapt_choose(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                  const struct adapt_query *query, struct adapt_choice *choice)
{
    struct outlook outlook;
    look_for(&outlook, curves, estimate, query);
    unsigned codewords = adapt_codewords(query->table, query->rank ? query->rank : estimate->rank);
    for (unsigned codeword = 0; query->subbands && query->prbs && codeword < codewords; codeword++) {
        struct adapt_spread spread =
            adapt_spread_over(estimate, query->subbands, query->prbs, codeword, query->slot);
        shift(&outlook, codeword, spread.offset_db);
        outlook.variance += codeword == 0 ? spread.variance : 0;
    }

    unsigned rank = rank_for(&outlook, query);
    *choice = (struct adapt_choice){
        .rank = (uint8_t)rank,
        .codewords = (uint8_t)adapt_codewords(query->table, rank),
        .sigma_db = sqrtf(outlook.variance),
    };
    pick_at_rank(&outlook, rank, choice->mcs);
    choice->efficiency = efficiency_of(outlook.curve, query->table, rank, choice->mcs);
    for (unsigned codeword = 0; codeword < choice->codewords; codeword++) {
        unsigned mcs = choice->mcs[codeword];
        choice->sinr_db[codeword] = outlook.sinr_db[codeword] + adapt_rank_db(estimate, rank);
        choice->bler[codeword] =
            adapt_curve_bler(outlook.curve, mcs, choice->sinr_db[codeword], outlook.variance);
        choice->goodput += (float)adapt_layers(query->table, rank, codeword) *
                           outlook.curve->efficiency[mcs] * (1 - choice->bler[codeword]);
    }
}

void adapt_choice_tbs(const struct adapt_choice *choice, enum adapt_table table,
                      const struct nr_allocation *allocation, uint32_t tbs[2])
{
    tbs[0] = tbs[1] = 0;
    for (unsigned codeword = 0; table != ADAPT_TABLE_LTE && codeword < choice->codewords; codeword++)
        tbs[codeword] = nr_tbs(nr_mcs((enum nr_mcs_table)table, choice->mcs[codeword]), allocation,
                               nr_codeword_layers(choice->rank, codeword));
}

unsigned adapt_choose_subbands(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                               const struct adapt_query *query, uint8_t mcs[ADAPT_MAX_SUBBANDS][2])
{
    if (!query->subbands || !query->subbands->known)
        return 0;
    struct outlook wideband;
    look_for(&wideband, curves, estimate, query);
    unsigned rank = rank_for(&wideband, query);
    unsigned count = adapt_band_subbands(query->subbands->band);
    for (unsigned subband = 0; subband < count; subband++) {
        struct outlook outlook = wideband;
        for (unsigned codeword = 0; codeword < 2; codeword++) {
            struct adapt_spread spread = adapt_spread_of(query->subbands, subband, codeword, query->slot);
            shift(&outlook, codeword, spread.offset_db);
            outlook.variance = wideband.variance + spread.variance;
        }
        mcs[subband][1] = 0;
        pick_at_rank(&outlook, rank, mcs[subband]);
    }
    return count;
}
