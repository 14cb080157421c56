/* The default controller: tracks the SINR, its uncertainty and the UE's bias from CQI and HARQ feedback
 * together. */
#include "adapt/controller.h"
#include "adapt/filter.h"
#include "base/macros.h"
#include "base/simd.h"

#define NO_CSI_DB (-5.0F)
#define BEYOND_CQI_DB 20.0F
/* Mixing is the dearest step, and can wait for this much time and for a report or this many outcomes. */
#define MIX_MS 4.0F
#define MIX_FEEDBACKS 8
#define FORGET_MS 2000.0F /* after so long without evidence, a report sets the level afresh */

/* How far the SINR may move with the rank or the beam, beyond the split of power. */
#define CHANGE_VARIANCE 9.0F
/* A retransmission also fails when the UE missed the first one and this version cannot be decoded alone. */
#define RETRANSMISSION_VARIANCE 9.0F
/* The codewords share one estimate; their difference is the CQIs', corrected by a slow loop of its own. */
#define SECOND_VARIANCE 0.5F
#define SECOND_STEP_DB 0.2F
#define SECOND_LIMIT_DB 20.0F

#define LEAST_STRAY 1e-9F /* short of the denormals, which are slow */

#define NEAR_DB 3.0F /* an ACK further below the estimate, beyond its uncertainty, was a foregone one */
#define ACK_RUN 400.0F
#define DOUBTFUL_ACK_RUN 60.0F
#define DOUBTFUL_BIAS_DB 4.5F
#define CLIMB_DB 3e-4F /* per ACK, for each one by which the run is too long */
#define LARGEST_CLIMB_DB 0.1F
#define CEILING_RUNS 10 /* under a ceiling, the NACKs that end a climb must fit into it */

#ifdef __x86_64__
#define AVX2 __attribute__((target("avx2")))
#else
#define AVX2
#endif

static void reset(struct adapt_bank *bank, int unknown, float mean_db, float variance)
{
    EACH_UNKNOWN (other)
        COVARIANCE(bank, unknown, other) = LANES_OF(0.0F);
    MEAN(bank, unknown) = LANES_OF(mean_db);
    COVARIANCE(bank, unknown, unknown) = LANES_OF(variance);
}

static void start(struct adapt_ue *link)
{
    struct adapt_bank *bank = &link->bank;
    reset(bank, LEVEL, NO_CSI_DB, ADAPT_LARGEST_DRIFT);
    COVARIANCE(bank, FADING, FADING) = FADING_VARIANCE;
    reset(bank, BIAS, 0, model_bias_variance);
    reset(bank, RANK_LOSS, 0, model_rank_variance);
    LANES(bank->weight) = LANES_OF(1.0F / ADAPT_FILTERS);
    memset(bank->prior, 1, sizeof bank->prior);
    link->estimate.report_variance = model_bias_variance;
    filter_publish(bank, 1, link->slot_ms, &link->estimate);
}

/* Brings the bank to `slot`, or returns by how many milliseconds it is already past it. */
LANES_INLINE float catch_up(struct adapt_ue *link, int64_t slot, bool first, bool may_mix)
{
    struct adapt_estimate *estimate = &link->estimate;
    if (first)
        estimate->slot = link->own_slot = slot;
    if (slot <= estimate->slot)
        return adapt_elapsed(slot, estimate->slot) * link->slot_ms;
    filter_advance(&link->bank, adapt_elapsed(estimate->slot, slot) * link->slot_ms);
    estimate->slot = slot;
    float unmixed_ms = adapt_elapsed(link->own_slot, slot) * link->slot_ms;
    if (may_mix && unmixed_ms >= MIX_MS) {
        float ceiling = adapt_ceiling(link);
        if (ceiling == 0 || link->recent_bler <= ceiling)
            filter_calm(&link->bank, (float)link->unmixed / model_doubt_blocks);
        filter_mix(&link->bank, unmixed_ms);
        link->own_slot = slot;
        link->unmixed = 0;
    }
    return 0;
}

LANES_INLINE void measure_lanes(const struct adapt_params *params, struct adapt_ue *link,
                                const struct adapt_measurement *measurement, struct adapt_before before)
{
    struct adapt_estimate *estimate = &link->estimate;
    struct adapt_bank *bank = &link->bank;
    const float *edges = adapt_cqi_edges(&params->curves, estimate);
    float low_db = edges[estimate->cqi[0]];
    /* Of two CQIs, one with an open end is placed by the other. */
    bool open = estimate->cqi[0] == 0 || estimate->cqi[0] == NR_CQI_INDICES - 1;
    unsigned guide = estimate->cqi[open && estimate->cqi[1] > 0 ? 1 : 0];
    float high_db = low_db + (adapt_cqi_end_db(edges, guide) - edges[guide]);
    bool forgotten = adapt_elapsed(estimate->slot, measurement->slot) * link->slot_ms > FORGET_MS;
    float late_ms =
        catch_up(link, measurement->slot, before.state == ADAPT_NO_CSI && link->feedbacks == 0, true);

    if (before.state == ADAPT_NO_CSI)
        reset(bank, BIAS, 0, model_bias_variance);
    bool recovered = before.state == ADAPT_OUT_OF_RANGE && estimate->cqi[0] > 0;
    if (before.state == ADAPT_NO_CSI || before.state == ADAPT_STALE || recovered || forgotten) {
        reset(bank, LEVEL, (low_db + high_db) / 2 - lanes_sum(LANES(bank->weight) * MEAN(bank, BIAS)),
              ADAPT_LARGEST_DRIFT);
    } else if (measurement->rank != before.rank || measurement->beam != link->beam) {
        MEAN(bank, LEVEL) +=
            ADAPT_DOUBLING_DB * (adapt_log2_rank((unsigned)before.rank) - adapt_log2_rank(measurement->rank));
        filter_loosen(bank, LANES_OF(CHANGE_VARIANCE));
    }
    link->beam = measurement->beam;
    /* An SINR beyond the CQI table must not pass for a bias. */
    if (guide == NR_CQI_INDICES - 1)
        high_db += BEYOND_CQI_DB;
    filter_see_cqi(bank, low_db, high_db, late_ms);
    filter_publish(bank, measurement->rank, link->slot_ms, estimate);
    estimate->report_variance = model_cqi_variance + ADAPT_CQI_STEP_VARIANCE +
                                MAX(lanes_sum(LANES(bank->weight) * COVARIANCE(bank, BIAS, BIAS)), 0);
}

/* Moves codeword 1 by how much better or worse it did than expected. */
static void correct_second(struct adapt_ue *link, const struct adapt_trial *trial)
{
    struct adapt_estimate *estimate = &link->estimate;
    float sinr_db = estimate->level_db + estimate->fading_db + adapt_trial_gain_db(estimate, trial);
    float expected =
        adapt_curve_bler(trial->curve, trial->mcs, sinr_db, estimate->variance + trial->variance);
    float offset_db =
        adapt_clamp(link->second_offset_db + SECOND_STEP_DB * (expected - (trial->ack ? 0.0F : 1.0F)),
                    -SECOND_LIMIT_DB, SECOND_LIMIT_DB);
    estimate->second_db += offset_db - link->second_offset_db;
    link->second_offset_db = offset_db;
}

/*
 * Taken for fading, strays would drive the MCS down without end, since no lower one cures them. Only a block
 * that follows a reassuring ACK counts, as a fade fails several in a row. Returns the chance that this one
 * was a stray.
 */
LANES_INLINE float count_stray(struct adapt_ue *link, bool ack, float probability)
{
    struct adapt_bank *bank = &link->bank;
    if (ack) {
        bank->stray -= bank->stray > LEAST_STRAY ? bank->stray / model_stray_blocks : 0;
        return 0;
    }
    float before = bank->stray;
    float seeded = (before + model_stray_seed) / (probability + model_stray_seed);
    float ceiling = adapt_ceiling(link);
    bank->stray = MIN(before + (seeded - before) / model_stray_blocks,
                      ceiling > 0 ? MIN(ceiling, model_stray_limit) : model_stray_limit);
    return before / probability;
}

/*
 * An ACK at a safe MCS says little, so a filter that is sure of too low an SINR would stay so. When ACKs go
 * on for far longer than the chosen MCSs should allow, the level is pushed up, ever faster, until a NACK
 * finds the limit.
 */
LANES_INLINE void climb(struct adapt_ue *link, const struct adapt_trial *trial, float needed_db)
{
    struct adapt_bank *bank = &link->bank;
    const struct adapt_estimate *estimate = &link->estimate;
    float margin_db = estimate->level_db + estimate->fading_db - needed_db;
    if (margin_db > NEAR_DB + 3 * sqrtf(estimate->variance) || trial->mcs + 1 == trial->curve->count)
        return;
    float ceiling = link->bler_ceiling;
    if (ceiling == 0 && adapt_is_cautious(estimate, estimate->mcs_table))
        return;
    if (++bank->ack_run <= DOUBTFUL_ACK_RUN)
        return;
    /* Sooner where the CQI is no guide, or is itself far above the estimate. */
    float bias_db = lanes_sum(LANES(bank->weight) * MEAN(bank, BIAS));
    bool saturated = estimate->cqi[0] == NR_CQI_INDICES - 1;
    bool doubtful = estimate->state != ADAPT_FRESH || saturated || bias_db > DOUBTFUL_BIAS_DB ||
                    trial->rank < estimate->rank;
    float overdue =
        bank->ack_run - MAX(doubtful ? DOUBTFUL_ACK_RUN : ACK_RUN, ceiling > 0 ? CEILING_RUNS / ceiling : 0);
    if (overdue <= 0)
        return;
    float step_db = MIN(overdue * CLIMB_DB, LARGEST_CLIMB_DB);
    MEAN(bank, LEVEL) += step_db;
    if (!saturated || bias_db > 0)
        MEAN(bank, BIAS) -= step_db;
}

LANES_INLINE void learn_lanes(struct adapt_ue *link, const struct adapt_trial *trial)
{
    struct adapt_estimate *estimate = &link->estimate;
    float needed_db = trial->curve->half_db[trial->mcs] - trial->offset_db -
                      adapt_merged_db(estimate, trial->rank) -
                      ADAPT_DOUBLING_DB * (adapt_log2_rank(estimate->rank) - adapt_log2_rank(trial->rank));
    float noise = trial->curve->variance[trial->mcs] + model_curve_variance + trial->variance;
    if (trial->retransmission)
        noise += RETRANSMISSION_VARIANCE;
    if (trial->codeword) {
        needed_db -= estimate->second_db;
        noise += SECOND_VARIANCE;
    }
    /* Failing at the lowest MCS is all that a hopeless channel can do: more of it would only wind the bias
     * up. */
    if (!trial->ack && trial->mcs == 0 && estimate->level_db + estimate->fading_db < needed_db - 1)
        return;
    link->unmixed = (uint8_t)MIN(link->unmixed + 1, MIX_FEEDBACKS);
    float late_ms = catch_up(link, trial->slot, estimate->state == ADAPT_NO_CSI && link->feedbacks == 0,
                             link->unmixed == MIX_FEEDBACKS);
    if (trial->ack)
        climb(link, trial, needed_db);
    bool countable = link->bank.nack_run == 0 && !trial->retransmission;
    float probability = filter_see_outcome(&link->bank, trial->rank, needed_db, trial->ack, noise, late_ms);
    if (trial->reassuring)
        link->bank.nack_run = 0;
    float stray_chance = countable ? count_stray(link, trial->ack, probability) : 0;
    if (!trial->ack && stray_chance < 0.5F)
        link->bank.ack_run = 0;
    filter_publish(&link->bank, estimate->rank, link->slot_ms, estimate);
}

AVX2 static void measure_avx2(const struct adapt_params *params, struct adapt_ue *link,
                              const struct adapt_measurement *measurement, struct adapt_before before)
{
    measure_lanes(params, link, measurement, before);
}

AVX2 static void learn_avx2(struct adapt_ue *link, const struct adapt_trial *trial)
{
    learn_lanes(link, trial);
}

static void measure(const struct adapt_params *params, struct adapt_ue *link,
                    const struct adapt_measurement *measurement, struct adapt_before before)
{
    if (simd_use_avx2())
        measure_avx2(params, link, measurement, before);
    else
        measure_lanes(params, link, measurement, before);
}

static void learn(const struct adapt_params *params, struct adapt_ue *link, const struct adapt_trial *trial)
{
    (void)params;
    if (trial->codeword && !trial->retransmission)
        correct_second(link, trial);
    if (simd_use_avx2())
        learn_avx2(link, trial);
    else
        learn_lanes(link, trial);
}

/* Favours the filters near this time constant. None is ruled out: interference fades at a pace of its own. */
static void expect_coherence(struct adapt_ue *link, float coherence_ms)
{
    struct adapt_bank *bank = &link->bank;
    lanes weight = LANES(bank->weight);
    for (int i = 0; i < ADAPT_FILTERS; i++) {
        float octaves = log2f(model_coherence_ms[i] / adapt_clamp(coherence_ms, 4, 200));
        uint8_t prior = (uint8_t)(8 + 247 * exp2f(-octaves * octaves / 4));
        weight[i] *= (float)prior / (float)bank->prior[i];
        bank->prior[i] = prior;
    }
    LANES(bank->weight) = weight / lanes_sum(weight);
    filter_publish(bank, link->estimate.rank, link->slot_ms, &link->estimate);
}

static void invalidate(struct adapt_ue *link)
{
    filter_loosen(&link->bank, LANES_OF(CHANGE_VARIANCE));
    filter_publish(&link->bank, link->estimate.rank, link->slot_ms, &link->estimate);
}

static void explain(const struct adapt_ue *link, struct adapt_explanation *explanation)
{
    const struct adapt_bank *bank = &link->bank;
    lanes weight = LANES(bank->weight);
    explanation->bias_db = lanes_sum(weight * MEAN(bank, BIAS));
    explanation->bias_sigma_db = sqrtf(MAX(lanes_sum(weight * COVARIANCE(bank, BIAS, BIAS)), 0));
    explanation->rank_loss_db =
        lanes_sum(weight * MEAN(bank, RANK_LOSS)) * adapt_log2_rank(link->estimate.rank);
    explanation->fading_db = sqrtf(lanes_sum(weight * FADING_VARIANCE));
    explanation->coherence_ms = link->slot_ms / link->estimate.decay;
}

const struct adapt_methods adapt_estimator = {start, measure, learn, expect_coherence, invalidate, explain};
