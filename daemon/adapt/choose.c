#include "adapt/choose.h"

#include <string.h>

#include "adapt/sinr.h"
#include "adapt/subbands.h"
#include "base/macros.h"

/* The UE has seen the channel, so its own rank wins a close call: it is credited with 1/32 more. */
#define REPORTED_RANK_CREDIT 32

#define REPORTED_OCTETS(type) (offsetof(type, cqi) + 2 - offsetof(type, mcs_table))

/* The wideband SINR in one slot, and the limits that apply to it. */
struct conditions {
    const struct adapt_estimate *estimate;
    const struct adapt_curve *curve;
    enum adapt_table table;
    float sinr_db[2]; /* per codeword, at the reported rank */
    float variance;
    float margin_sigmas; /* 0 for none */
    bool limited;        /* by the margin, or by this: */
    float limit_db[2];   /* no MCS may need more */
};

struct prediction {
    float sinr_db;
    float variance;
};

static inline struct prediction predict(const struct adapt_estimate *estimate, int64_t slot)
{
    float slots = adapt_elapsed(estimate->slot, slot);
    float keep = adapt_exp_decay(estimate->decay * slots);
    return (struct prediction){
        estimate->level_db + keep * estimate->fading_db,
        estimate->stationary_variance + keep * keep * (estimate->variance - estimate->stationary_variance) +
            MIN(estimate->drift * slots, ADAPT_LARGEST_DRIFT),
    };
}

static inline void find_conditions(struct conditions *conditions, const struct adapt_curves *curves,
                                   const struct adapt_estimate *estimate, enum adapt_table table,
                                   int64_t slot)
{
    struct prediction prediction = predict(estimate, slot);
    *conditions = (struct conditions){
        .estimate = estimate,
        .curve = &curves->tables[table],
        .table = table,
        .sinr_db = {prediction.sinr_db, prediction.sinr_db + estimate->second_db},
        .variance = prediction.variance,
        .margin_sigmas = estimate->margin_sigmas,
        .limit_db = {INFINITY, INFINITY},
    };
    if (estimate->state == ADAPT_OUT_OF_RANGE) {
        conditions->limit_db[0] = conditions->limit_db[1] = -INFINITY;
    } else if (adapt_is_cautious(estimate, table)) {
        if (estimate->margin_sigmas == 0)
            conditions->margin_sigmas = ADAPT_CAUTIOUS_SIGMAS;
        const float *edges = conditions->curve->cqi_db[estimate->cqi_table];
        conditions->limit_db[0] = edges[estimate->cqi[0]];
        conditions->limit_db[1] = edges[estimate->cqi[adapt_codewords(table, estimate->rank) - 1]];
    }
    conditions->limited = conditions->margin_sigmas > 0 || conditions->limit_db[0] < INFINITY;
}

static void shift(struct conditions *conditions, unsigned codeword, float offset_db)
{
    conditions->sinr_db[codeword] += offset_db;
    conditions->limit_db[codeword] += offset_db;
}

/* The highest MCS up to `mcs` whose BLER keeps the ceiling; else the lowest. */
static unsigned keep_margin(const struct conditions *conditions, float sinr_db, unsigned mcs)
{
    const struct adapt_curve *curve = conditions->curve;
    float margin = conditions->margin_sigmas;
    /* The curves' own widths only lower it further, so this skips most of the way down. */
    unsigned near =
        adapt_pick_mcs(curve->threshold_at[adapt_sinr_step(sinr_db - margin * sqrtf(conditions->variance))]);
    mcs = MIN(mcs, near + 1);
    while (mcs > 0 &&
           sinr_db - curve->sinr50_db[mcs] < margin * sqrtf(conditions->variance + curve->variance[mcs]))
        mcs--;
    return mcs;
}

/* Lowers a pick as far as the limits demand. */
static unsigned apply_limits(const struct conditions *conditions, unsigned codeword, float gain_db,
                             unsigned pick)
{
    const struct adapt_curve *curve = conditions->curve;
    unsigned mcs = adapt_pick_mcs(pick);
    if (conditions->limit_db[codeword] < INFINITY)
        mcs = MIN(mcs, adapt_pick_mcs(
                           curve->threshold_at[adapt_sinr_step(conditions->limit_db[codeword] + gain_db)]));
    if (conditions->estimate->rule == ADAPT_RULE_GOODPUT && conditions->margin_sigmas > 0)
        mcs = keep_margin(conditions, conditions->sinr_db[codeword] + gain_db, mcs);
    return mcs == adapt_pick_mcs(pick) ? pick : adapt_pick_of(mcs, curve->efficiency[mcs]);
}

/* The row of picks by SINR that applies. */
static inline const adapt_pick *picks_of(const struct conditions *conditions)
{
    if (conditions->estimate->rule == ADAPT_RULE_GOODPUT)
        return conditions->curve->best_at[adapt_variance_row(conditions->variance)];
    return conditions->curve->threshold_at;
}

static inline unsigned pick_mcs(const struct conditions *conditions, const adapt_pick *picks,
                                unsigned codeword, float gain_db)
{
    unsigned pick = picks[adapt_sinr_step(conditions->sinr_db[codeword] + gain_db)];
    return conditions->limited ? apply_limits(conditions, codeword, gain_db, pick) : pick;
}

/* Returns the expected goodput over all layers, in the units of a pick. */
static inline unsigned pick_at_rank(const struct conditions *conditions, const adapt_pick *picks,
                                    unsigned rank, uint8_t mcs[restrict 2])
{
    float gain_db = adapt_rank_db(conditions->estimate, rank);
    unsigned first = pick_mcs(conditions, picks, 0, gain_db);
    mcs[0] = adapt_pick_mcs(first);
    if (adapt_codewords(conditions->table, rank) == 1)
        return rank * adapt_pick_goodput(first);
    unsigned second = pick_mcs(conditions, picks, 1, gain_db);
    mcs[1] = adapt_pick_mcs(second);
    return rank / 2 * adapt_pick_goodput(first) + (rank + 1) / 2 * adapt_pick_goodput(second);
}

/* `goodputs` has an entry for each rank up to the reported one. */
static inline unsigned best_rank(const unsigned goodputs[], unsigned reported)
{
    unsigned best = reported;
    unsigned to_beat = goodputs[reported - 1] + goodputs[reported - 1] / REPORTED_RANK_CREDIT;
    for (unsigned rank = reported - 1; rank > 0; rank--)
        if (goodputs[rank - 1] > to_beat || to_beat == 0) {
            to_beat = goodputs[rank - 1];
            best = rank;
        }
    return best;
}

/* Fills in the MCSs of each rank up to the reported one, and returns the best rank. */
static inline unsigned pick_rank(const struct conditions *conditions,
                                 uint8_t rank_mcs[restrict ADAPT_MAX_RANK][2])
{
    const struct adapt_estimate *estimate = conditions->estimate;
    const adapt_pick *picks = picks_of(conditions);
    unsigned goodputs[ADAPT_MAX_RANK] = {0};
    for (unsigned rank = 1; rank <= estimate->rank; rank++)
        goodputs[rank - 1] = pick_at_rank(conditions, picks, rank, rank_mcs[rank - 1]);
    if (estimate->state == ADAPT_OUT_OF_RANGE)
        return 1;
    return estimate->rule == ADAPT_RULE_GOODPUT ? best_rank(goodputs, estimate->rank) : estimate->rank;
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
    const uint8_t *cqi_at = curve->cqi_at[estimate->cqi_table];
    uint8_t cqi = cqi_at[adapt_sinr_step(sinr_db + estimate->control_db)];
    return MAX(cqi, 1);
}

void adapt_decide(const struct adapt_curves *curves, const struct adapt_estimate *estimate, int64_t slot,
                  struct adapt_decision *restrict decision)
{
    memset(decision, 0, sizeof *decision);
    decision->measured_slot = estimate->measured_slot;
    decision->expiry_slot = estimate->measured_slot + estimate->fresh_slots;
    decision->state = (uint8_t)adapt_state_at(estimate, slot);
    /* The tables, the reported rank and the CQIs lie side by side in both. */
    _Static_assert(REPORTED_OCTETS(struct adapt_decision) == REPORTED_OCTETS(struct adapt_estimate),
                   "one copy");
    memcpy((uint8_t *)decision + offsetof(struct adapt_decision, mcs_table),
           (const uint8_t *)estimate + offsetof(struct adapt_estimate, mcs_table),
           REPORTED_OCTETS(struct adapt_estimate));

    struct conditions conditions;
    find_conditions(&conditions, curves, estimate, estimate->mcs_table, slot);
    decision->rank = (uint8_t)pick_rank(&conditions, decision->rank_mcs);
    memcpy(decision->mcs, decision->rank_mcs[decision->rank - 1], sizeof decision->mcs);
    decision->efficiency = efficiency_of(conditions.curve, conditions.table, decision->rank, decision->mcs);
    if (estimate->state != ADAPT_OUT_OF_RANGE)
        decision->effective_cqi = effective_cqi(conditions.curve, estimate, conditions.sinr_db[0]);
}

static void find_query_conditions(struct conditions *conditions, const struct adapt_curves *curves,
                                  const struct adapt_estimate *estimate, const struct adapt_query *query)
{
    find_conditions(conditions, curves, estimate, query->table, query->slot);
    shift(conditions, 0, -query->loss_db);
    shift(conditions, 1, -query->loss_db);
}

static unsigned rank_for(const struct conditions *conditions, const struct adapt_query *query)
{
    uint8_t rank_mcs[ADAPT_MAX_RANK][2];
    if (query->rank)
        return query->rank;
    return conditions->estimate->rank == 1 ? 1 : pick_rank(conditions, rank_mcs);
}

void adapt_choose(const struct adapt_curves *curves, const struct adapt_estimate *estimate,
                  const struct adapt_query *query, struct adapt_choice *choice)
{
    struct conditions conditions;
    find_query_conditions(&conditions, curves, estimate, query);
    unsigned codewords = adapt_codewords(query->table, query->rank ? query->rank : estimate->rank);
    for (unsigned codeword = 0; query->subbands && query->prbs && codeword < codewords; codeword++) {
        struct adapt_band_offset offset =
            adapt_prbs_offset(estimate, query->subbands, query->prbs, codeword, query->slot);
        shift(&conditions, codeword, offset.offset_db);
        conditions.variance += codeword == 0 ? offset.variance : 0;
    }

    unsigned rank = rank_for(&conditions, query);
    *choice = (struct adapt_choice){
        .rank = (uint8_t)rank,
        .codewords = (uint8_t)adapt_codewords(query->table, rank),
        .sigma_db = sqrtf(conditions.variance),
    };
    pick_at_rank(&conditions, picks_of(&conditions), rank, choice->mcs);
    choice->efficiency = efficiency_of(conditions.curve, query->table, rank, choice->mcs);
    for (unsigned codeword = 0; codeword < choice->codewords; codeword++) {
        unsigned mcs = choice->mcs[codeword];
        choice->sinr_db[codeword] = conditions.sinr_db[codeword] + adapt_rank_db(estimate, rank);
        choice->bler[codeword] =
            adapt_curve_bler(conditions.curve, mcs, choice->sinr_db[codeword], conditions.variance);
        choice->goodput += (float)adapt_layers(query->table, rank, codeword) *
                           conditions.curve->efficiency[mcs] * (1 - choice->bler[codeword]);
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
    struct conditions wideband;
    find_query_conditions(&wideband, curves, estimate, query);
    unsigned rank = rank_for(&wideband, query);
    unsigned count = adapt_band_subbands(query->subbands->band);
    for (unsigned subband = 0; subband < count; subband++) {
        struct conditions conditions = wideband;
        for (unsigned codeword = 0; codeword < 2; codeword++) {
            struct adapt_band_offset offset =
                adapt_subband_offset(query->subbands, subband, codeword, query->slot);
            shift(&conditions, codeword, offset.offset_db);
            conditions.variance = wideband.variance + offset.variance;
        }
        mcs[subband][1] = 0;
        pick_at_rank(&conditions, picks_of(&conditions), rank, mcs[subband]);
    }
    return count;
}
