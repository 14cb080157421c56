#include "adapt/controllers/estimator.h"

#include "adapt/controllers/filter.h"
#include "base/macros.h"
#include "base/simd.h"

#define NO_CSI_DB (-5.0F)
#define BEYOND_CQI_DB 20.0F
/* Mixing is the most costly step. It waits for this much time, and then for a report or this many outcomes.
 */
#define MIX_MS 4.0F
#define MIX_FEEDBACKS 8
#define EXPIRY_MS 2000.0F /* after so long without evidence, a report sets the level afresh */

/* How far the SINR may move with the rank or the beam, beyond the split of power. */
#define CHANGE_VARIANCE 9.0F
/* A retransmission also fails when the UE missed the first one and this version cannot be decoded alone. */
#define RETRANSMISSION_VARIANCE 9.0F
/* The codewords share one estimate; their difference is the CQIs', corrected by a slow loop of its own. */
#define SECOND_VARIANCE 0.5F
#define SECOND_STEP_DB 0.2F
#define SECOND_LIMIT_DB 20.0F

#define LEAST_NON_MCS_NACK 1e-9F /* short of the denormals, which are slow */

#define NEAR_DB 3.0F /* an ACK further below the estimate, beyond its uncertainty, says nothing */
#define ACK_RUN 400.0F
#define SHORT_ACK_RUN 60.0F
#define SUSPECT_BIAS_DB 4.5F
#define PROBE_DB 3e-4F /* per ACK, for each one by which the run is too long */
#define LARGEST_PROBE_DB 0.1F
#define CEILING_RUNS 10 /* the NACKs that end a probe must fit under a BLER ceiling */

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

static void start(struct adapt_ue *ue)
{
    struct adapt_bank *bank = &ue->bank;
    reset(bank, LEVEL, NO_CSI_DB, ADAPT_LARGEST_DRIFT);
    COVARIANCE(bank, FADING, FADING) = FADING_VARIANCE;
    reset(bank, BIAS, 0, model_bias_variance);
    reset(bank, RANK_LOSS, 0, model_rank_variance);
    LANES(bank->weight) = LANES_OF(1.0F / ADAPT_FILTERS);
    memset(bank->prior, 1, sizeof bank->prior);
    ue->estimate.report_variance = model_bias_variance;
    filter_publish(bank, 1, ue->slot_ms, &ue->estimate);
}

/* Brings the bank to `slot`, or returns by how many milliseconds it is already past it. */
LANES_INLINE float catch_up(struct adapt_ue *ue, int64_t slot, bool first, bool may_mix)
{
    struct adapt_estimate *estimate = &ue->estimate;
    if (first)
        estimate->slot = ue->controller_slot = slot;
    if (slot <= estimate->slot)
        return adapt_elapsed(slot, estimate->slot) * ue->slot_ms;
    filter_advance(&ue->bank, adapt_elapsed(estimate->slot, slot) * ue->slot_ms);
    estimate->slot = slot;
    float unmixed_ms = adapt_elapsed(ue->controller_slot, slot) * ue->slot_ms;
    if (may_mix && unmixed_ms >= MIX_MS) {
        float ceiling = adapt_ceiling(ue);
        if (ceiling == 0 || ue->recent_bler <= ceiling)
            filter_decay_bias_variance(&ue->bank, (float)ue->unmixed_samples / model_bias_decay_blocks);
        filter_mix(&ue->bank, unmixed_ms);
        ue->controller_slot = slot;
        ue->unmixed_samples = 0;
    }
    return 0;
}

LANES_INLINE void measure_lanes(const struct adapt_params *params, struct adapt_ue *ue,
                                const struct adapt_measurement *measurement, struct adapt_previous before)
{
    struct adapt_estimate *estimate = &ue->estimate;
    struct adapt_bank *bank = &ue->bank;
    const float *edges = adapt_cqi_edges(&params->curves, estimate);
    float low_db = edges[estimate->cqi[0]];
    /* Of two CQIs, one with an open end is placed by the other. */
    bool open = estimate->cqi[0] == 0 || estimate->cqi[0] == NR_CQI_INDICES - 1;
    unsigned guide = estimate->cqi[open && estimate->cqi[1] > 0 ? 1 : 0];
    float high_db = low_db + (adapt_cqi_end_db(edges, guide) - edges[guide]);
    bool expired = adapt_elapsed(estimate->slot, measurement->slot) * ue->slot_ms > EXPIRY_MS;
    float late_ms = catch_up(ue, measurement->slot, before.state == ADAPT_NO_CSI && ue->feedbacks == 0, true);

    if (before.state == ADAPT_NO_CSI)
        reset(bank, BIAS, 0, model_bias_variance);
    bool recovered = before.state == ADAPT_OUT_OF_RANGE && estimate->cqi[0] > 0;
    if (before.state == ADAPT_NO_CSI || before.state == ADAPT_STALE || recovered || expired) {
        reset(bank, LEVEL, (low_db + high_db) / 2 - lanes_sum(LANES(bank->weight) * MEAN(bank, BIAS)),
              ADAPT_LARGEST_DRIFT);
    } else if (measurement->rank != before.rank || measurement->beam != ue->beam) {
        MEAN(bank, LEVEL) +=
            ADAPT_DOUBLING_DB * (adapt_log2_rank((unsigned)before.rank) - adapt_log2_rank(measurement->rank));
        filter_add_process_noise(bank, LANES_OF(CHANGE_VARIANCE));
    }
    ue->beam = measurement->beam;
    /* An SINR beyond the CQI table must not pass for a bias. */
    if (guide == NR_CQI_INDICES - 1)
        high_db += BEYOND_CQI_DB;
    filter_observe_cqi(bank, low_db, high_db, late_ms);
    filter_publish(bank, measurement->rank, ue->slot_ms, estimate);
    estimate->report_variance = model_cqi_variance + ADAPT_CQI_STEP_VARIANCE +
                                MAX(lanes_sum(LANES(bank->weight) * COVARIANCE(bank, BIAS, BIAS)), 0);
}

/* Moves codeword 1 by how much better or worse it did than expected. */
static void correct_second(struct adapt_ue *ue, const struct adapt_harq_sample *sample)
{
    struct adapt_estimate *estimate = &ue->estimate;
    float sinr_db = estimate->level_db + estimate->fading_db + adapt_sample_gain_db(estimate, sample);
    float expected =
        adapt_curve_bler(sample->curve, sample->mcs, sinr_db, estimate->variance + sample->variance);
    float offset_db =
        adapt_clamp(ue->second_offset_db + SECOND_STEP_DB * (expected - (sample->ack ? 0.0F : 1.0F)),
                    -SECOND_LIMIT_DB, SECOND_LIMIT_DB);
    estimate->second_db += offset_db - ue->second_offset_db;
    ue->second_offset_db = offset_db;
}

/* Updates the share of NACKs that the MCS did not cause. Taken for fading, they would drive the MCS down
 * without end, since no lower MCS prevents them. A fade fails several blocks in a row, so only a block that
 * follows an ACK with `clears_nack` counts. Returns the probability that this outcome was such a NACK. */
LANES_INLINE float count_non_mcs_nack(struct adapt_ue *ue, bool ack, float probability)
{
    struct adapt_bank *bank = &ue->bank;
    if (ack) {
        bank->non_mcs_nack -=
            bank->non_mcs_nack > LEAST_NON_MCS_NACK ? bank->non_mcs_nack / model_non_mcs_blocks : 0;
        return 0;
    }
    float before = bank->non_mcs_nack;
    float seeded = (before + model_non_mcs_seed) / (probability + model_non_mcs_seed);
    float ceiling = adapt_ceiling(ue);
    bank->non_mcs_nack = MIN(before + (seeded - before) / model_non_mcs_blocks,
                             ceiling > 0 ? MIN(ceiling, model_non_mcs_limit) : model_non_mcs_limit);
    return before / probability;
}

/*
 * An ACK at a safe MCS says little, so a filter that is sure of too low an SINR would stay so. When ACKs go
 * on for far longer than the chosen MCSs should allow, the level is pushed up, ever faster, until a NACK
 * finds the limit.
 */
LANES_INLINE void probe_upwards(struct adapt_ue *ue, const struct adapt_harq_sample *sample, float needed_db)
{
    struct adapt_bank *bank = &ue->bank;
    const struct adapt_estimate *estimate = &ue->estimate;
    float margin_db = estimate->level_db + estimate->fading_db - needed_db;
    if (margin_db > NEAR_DB + 3 * sqrtf(estimate->variance) || sample->mcs + 1 == sample->curve->count)
        return;
    float ceiling = ue->bler_ceiling;
    if (ceiling == 0 && adapt_is_cautious(estimate, estimate->mcs_table))
        return;
    if (++bank->ack_run <= SHORT_ACK_RUN)
        return;
    /* Sooner where the CQI is no guide, or is itself far above the estimate. */
    float bias_db = lanes_sum(LANES(bank->weight) * MEAN(bank, BIAS));
    bool saturated = estimate->cqi[0] == NR_CQI_INDICES - 1;
    bool unreliable = estimate->state != ADAPT_FRESH || saturated || bias_db > SUSPECT_BIAS_DB ||
                      sample->rank < estimate->rank;
    float overdue =
        bank->ack_run - MAX(unreliable ? SHORT_ACK_RUN : ACK_RUN, ceiling > 0 ? CEILING_RUNS / ceiling : 0);
    if (overdue <= 0)
        return;
    float step_db = MIN(overdue * PROBE_DB, LARGEST_PROBE_DB);
    MEAN(bank, LEVEL) += step_db;
    if (!saturated || bias_db > 0)
        MEAN(bank, BIAS) -= step_db;
}

LANES_INLINE void learn_lanes(struct adapt_ue *ue, const struct adapt_harq_sample *sample)
{
    struct adapt_estimate *estimate = &ue->estimate;
    float needed_db = sample->curve->sinr50_db[sample->mcs] - sample->offset_db -
                      adapt_merged_db(estimate, sample->rank) -
                      ADAPT_DOUBLING_DB * (adapt_log2_rank(estimate->rank) - adapt_log2_rank(sample->rank));
    float noise = sample->curve->variance[sample->mcs] + model_curve_variance + sample->variance;
    if (sample->retransmission)
        noise += RETRANSMISSION_VARIANCE;
    if (sample->codeword) {
        needed_db -= estimate->second_db;
        noise += SECOND_VARIANCE;
    }
    /* Failing at the lowest MCS is all that a hopeless channel can do: more of it would only wind the bias
     * up. */
    if (!sample->ack && sample->mcs == 0 && estimate->level_db + estimate->fading_db < needed_db - 1)
        return;
    ue->unmixed_samples = (uint8_t)MIN(ue->unmixed_samples + 1, MIX_FEEDBACKS);
    float late_ms = catch_up(ue, sample->slot, estimate->state == ADAPT_NO_CSI && ue->feedbacks == 0,
                             ue->unmixed_samples == MIX_FEEDBACKS);
    if (sample->ack)
        probe_upwards(ue, sample, needed_db);
    bool countable = ue->bank.nack_run == 0 && !sample->retransmission;
    float probability = filter_observe_harq(&ue->bank, sample->rank, needed_db, sample->ack, noise, late_ms);
    if (sample->clears_nack)
        ue->bank.nack_run = 0;
    float non_mcs_chance = countable ? count_non_mcs_nack(ue, sample->ack, probability) : 0;
    if (!sample->ack && non_mcs_chance < 0.5F)
        ue->bank.ack_run = 0;
    filter_publish(&ue->bank, estimate->rank, ue->slot_ms, estimate);
}

AVX2 static void measure_avx2(const struct adapt_params *params, struct adapt_ue *ue,
                              const struct adapt_measurement *measurement, struct adapt_previous before)
{
    measure_lanes(params, ue, measurement, before);
}

AVX2 static void learn_avx2(struct adapt_ue *ue, const struct adapt_harq_sample *sample)
{
    learn_lanes(ue, sample);
}

static void measure(const struct adapt_params *params, struct adapt_ue *ue,
                    const struct adapt_measurement *measurement, struct adapt_previous before)
{
    if (simd_use_avx2())
        measure_avx2(params, ue, measurement, before);
    else
        measure_lanes(params, ue, measurement, before);
}

static void learn(const struct adapt_params *params, struct adapt_ue *ue,
                  const struct adapt_harq_sample *sample)
{
    (void)params;
    if (sample->codeword && !sample->retransmission)
        correct_second(ue, sample);
    if (simd_use_avx2())
        learn_avx2(ue, sample);
    else
        learn_lanes(ue, sample);
}

/* Favours the filters near this time constant. None is ruled out: interference fades at a pace of its own. */
static void expect_coherence(struct adapt_ue *ue, float coherence_ms)
{
    struct adapt_bank *bank = &ue->bank;
    lanes weight = LANES(bank->weight);
    for (int i = 0; i < ADAPT_FILTERS; i++) {
        float octaves = log2f(model_coherence_ms[i] / adapt_clamp(coherence_ms, 4, 200));
        uint8_t prior = (uint8_t)(8 + 247 * exp2f(-octaves * octaves / 4));
        weight[i] *= (float)prior / (float)bank->prior[i];
        bank->prior[i] = prior;
    }
    LANES(bank->weight) = weight / lanes_sum(weight);
    filter_publish(bank, ue->estimate.rank, ue->slot_ms, &ue->estimate);
}

static void invalidate(struct adapt_ue *ue)
{
    filter_add_process_noise(&ue->bank, LANES_OF(CHANGE_VARIANCE));
    filter_publish(&ue->bank, ue->estimate.rank, ue->slot_ms, &ue->estimate);
}

static void explain(const struct adapt_ue *ue, struct adapt_explanation *explanation)
{
    const struct adapt_bank *bank = &ue->bank;
    lanes weight = LANES(bank->weight);
    explanation->bias_db = lanes_sum(weight * MEAN(bank, BIAS));
    explanation->bias_sigma_db = sqrtf(MAX(lanes_sum(weight * COVARIANCE(bank, BIAS, BIAS)), 0));
    explanation->rank_loss_db =
        lanes_sum(weight * MEAN(bank, RANK_LOSS)) * adapt_log2_rank(ue->estimate.rank);
    explanation->fading_db = sqrtf(lanes_sum(weight * FADING_VARIANCE));
    explanation->coherence_ms = ue->slot_ms / ue->estimate.decay;
}

const struct adapt_methods adapt_estimator = {start, measure, learn, expect_coherence, invalidate, explain};
