/* The steps of the filter bank, on all filters at once. estimator.c compiles them for each instruction set.
 */
#ifndef ADAPT_CONTROLLERS_FILTER_H
#define ADAPT_CONTROLLERS_FILTER_H

#include "adapt/controllers/lanes.h"
#include "adapt/controllers/model.h"
#include "adapt/sinr.h"
#include "base/macros.h"

/*
 * In dB, the SINR per layer at rank r is FADING + LEVEL + 10 log10(reported rank / r) - RANK_LOSS log2(r),
 * and the UE's CQI shows FADING + LEVEL + BIAS.
 */
enum unknown {
    FADING,
    LEVEL,
    BIAS,
    RANK_LOSS,
};

/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name to declare */
#define EACH_UNKNOWN(i) _Pragma("GCC unroll 4") for (int i = 0; (i) < ADAPT_UNKNOWNS; (i)++)
#define MEAN(bank, i) LANES((bank)->mean[i])
#define COVARIANCE(bank, i, j)                                                                               \
    LANES((bank)->covariance[(i) > (j) ? (i) * ((i) + 1) / 2 + (j) : (j) * ((j) + 1) / 2 + (i)])
#define FADING_VARIANCE (LANES(model_fading_db) * LANES(model_fading_db))

/* The prediction step of a Gauss-Markov process: an unknown reverts towards 0, and its variance towards
 * `stationary`. */
LANES_INLINE void filter_revert_to_mean(struct adapt_bank *bank, int unknown, lanes keep, lanes stationary)
{
    MEAN(bank, unknown) *= keep;
    EACH_UNKNOWN (other)
        COVARIANCE(bank, unknown, other) *= keep;
    COVARIANCE(bank, unknown, unknown) =
        COVARIANCE(bank, unknown, unknown) * keep + stationary * (1 - keep * keep);
}

/* Adds to the variance of the level, as far as its limit. Returns what was added. */
LANES_INLINE lanes filter_add_process_noise(struct adapt_bank *bank, lanes variance)
{
    lanes headroom = lanes_max(1 - COVARIANCE(bank, LEVEL, LEVEL) * (1 / ADAPT_LARGEST_DRIFT), 0);
    lanes added = lanes_min(variance, ADAPT_LARGEST_DRIFT) * headroom;
    COVARIANCE(bank, LEVEL, LEVEL) += added;
    return added;
}

/* Reduces the covariance after observing a quantity whose covariance with each unknown is `gain`. */
LANES_INLINE void filter_update_covariance(struct adapt_bank *bank, const lanes gain[ADAPT_UNKNOWNS],
                                           lanes shrink)
{
    EACH_UNKNOWN (i) {
        lanes scaled = gain[i] * shrink;
        EACH_UNKNOWN (j)
            if (j <= i)
                COVARIANCE(bank, i, j) -= scaled * gain[j];
    }
}

LANES_INLINE void filter_advance(struct adapt_bank *bank, float ms)
{
    filter_revert_to_mean(bank, FADING, lanes_exp_decay(ms / LANES(model_coherence_ms)), FADING_VARIANCE);
    filter_add_process_noise(bank, ms * LANES(model_drift_per_ms));
}

/* Removes a share of the variance that surprises have added to the bias, and of its covariances. */
LANES_INLINE void filter_decay_bias_variance(struct adapt_bank *bank, float share)
{
    lanes gain[ADAPT_UNKNOWNS];
    EACH_UNKNOWN (i)
        gain[i] = COVARIANCE(bank, i, BIAS);
    lanes variance = lanes_max(gain[BIAS], model_bias_variance);
    filter_update_covariance(bank, gain, share * (variance - model_bias_variance) / (variance * variance));
}

/* The mixing step of an interacting multiple model filter, with the other updates that are too slow to need
 * every slot. The kind of fading may have changed, so each filter receives a share of the others' weight,
 * mean and covariance. */
LANES_INLINE void filter_mix(struct adapt_bank *bank, float ms)
{
    filter_revert_to_mean(bank, BIAS, LANES_OF(adapt_exp_decay(ms / model_bias_ms)),
                          LANES_OF(model_bias_variance));
    filter_revert_to_mean(bank, RANK_LOSS, LANES_OF(adapt_exp_decay(ms / model_rank_ms)),
                          LANES_OF(model_rank_variance));

    /* No evidence, however absurd, may carry an unknown so far that none could bring it back. */
    static const float limits_db[ADAPT_UNKNOWNS][2] = {{-20, 20}, {-20, 50}, {-40, 40}, {-5, 20}};
    EACH_UNKNOWN (i)
        MEAN(bank, i) = lanes_min(lanes_max(MEAN(bank, i), limits_db[i][0]), limits_db[i][1]);

    lanes prior = lanes_of_octets(bank->prior);
    float stay = adapt_exp_decay(ms / model_regime_ms);
    lanes weight = LANES(bank->weight);
    lanes arriving = prior * ((1 - stay) / lanes_sum(prior));
    LANES(bank->weight) = stay * weight + arriving;
    lanes share = arriving / LANES(bank->weight);

    lanes apart[ADAPT_UNKNOWNS];
    EACH_UNKNOWN (i) {
        apart[i] = lanes_sum(weight * MEAN(bank, i)) - MEAN(bank, i);
        MEAN(bank, i) += share * apart[i];
    }
    EACH_UNKNOWN (i) {
        EACH_UNKNOWN (j) {
            if (j > i)
                continue;
            lanes product = apart[i] * apart[j];
            float common = lanes_sum(weight * (COVARIANCE(bank, i, j) + product));
            COVARIANCE(bank, i, j) += share * (common - COVARIANCE(bank, i, j) + (1 - share) * product);
        }
    }
}

/* Each filter's prediction of an observation: the decayed FADING, plus LEVEL, plus a multiple of a third
 * unknown, plus noise. */
struct forecast {
    lanes mean;
    lanes precision;            /* 1 / standard deviation */
    lanes gain[ADAPT_UNKNOWNS]; /* its covariance with each unknown */
};

/* Evidence from `late_ms` before the filters' own time says less about the present. */
LANES_INLINE struct forecast filter_forecast(const struct adapt_bank *bank, int third, float factor,
                                             float noise, float late_ms)
{
    lanes keep = LANES_OF(1.0F);
    lanes variance = LANES_OF(noise);
    if (late_ms > 0) {
        keep = lanes_exp_decay(late_ms / LANES(model_coherence_ms));
        variance += FADING_VARIANCE * (1 - keep * keep) + late_ms * LANES(model_drift_per_ms);
    }
    struct forecast forecast;
    EACH_UNKNOWN (i)
        forecast.gain[i] = keep * COVARIANCE(bank, i, FADING) + COVARIANCE(bank, i, LEVEL) +
                           factor * COVARIANCE(bank, i, third);
    forecast.mean = keep * MEAN(bank, FADING) + MEAN(bank, LEVEL) + factor * MEAN(bank, third);
    variance +=
        lanes_max(keep * forecast.gain[FADING] + forecast.gain[LEVEL] + factor * forecast.gain[third], 0);
    forecast.precision = 1 / lanes_sqrt(variance);
    return forecast;
}

/* The update for an observation that is known only to lie in a range. With z the forecast quantity in
 * standard deviations, `mass`, `first` and `second` are the integrals of 1, z and 1 - z^2 under the normal
 * density over that range. It matches the posterior's mean and covariance, and returns the probability that
 * the bank gave the observation. */
LANES_INLINE float filter_update(struct adapt_bank *bank, const struct forecast *forecast, lanes mass,
                                 lanes first, lanes second)
{
    lanes inverse = 1 / mass;
    lanes shift = first * inverse;
    lanes shrink = lanes_min(lanes_max(shift * shift + second * inverse, -1), 0.99F);
    shift *= forecast->precision;
    shrink *= forecast->precision * forecast->precision;
    EACH_UNKNOWN (i)
        MEAN(bank, i) += forecast->gain[i] * shift;
    filter_update_covariance(bank, forecast->gain, shrink);
    lanes weight = LANES(bank->weight) * mass + 1e-12F;
    float probability = lanes_sum(weight);
    LANES(bank->weight) = weight / probability;
    return probability;
}

/* Observes an ACK (`above`), which says that the SINR at its rank was above `needed_db`, or a NACK, which
 * says that it was below or that the MCS was not the cause. Returns the probability that the bank gave that
 * outcome. */
LANES_INLINE float filter_observe_harq(struct adapt_bank *bank, unsigned rank, float needed_db, bool above,
                                       float noise, float late_ms)
{
    struct forecast forecast = filter_forecast(bank, RANK_LOSS, -adapt_log2_rank(rank), noise, late_ms);
    float side = above ? 1 : -1;
    struct lanes_normal margin = lanes_normal((forecast.mean - needed_db) * forecast.precision * side);
    lanes mass = margin.below + (model_harq_surprise + (above ? 0 : bank->non_mcs_nack));
    float probability =
        filter_update(bank, &forecast, mass, margin.density * side, margin.z * margin.density);

    /* A surprise does not move the mean, but adds variance, so that the outcomes which follow it do. */
    lanes surprise = model_harq_surprise / mass;
    lanes jump = surprise * surprise * model_jump_variance;
    /* A run of NACKs that the filters keep failing to predict adds variance too. */
    bank->nack_run += above ? 0 : 1 - probability;
    if (bank->nack_run > model_nack_run) {
        bank->nack_run--;
        jump += model_jump_variance;
    }
    lanes unseen = model_unseen_share * filter_add_process_noise(bank, jump);
    COVARIANCE(bank, BIAS, BIAS) += unseen;
    COVARIANCE(bank, BIAS, LEVEL) -= unseen;
    if (rank > 1)
        COVARIANCE(bank, RANK_LOSS, RANK_LOSS) += unseen;
    return probability;
}

struct range {
    lanes mass;
    lanes first;
    lanes second;
};

LANES_INLINE struct range filter_range(const struct forecast *forecast, float low_db, float high_db)
{
    struct lanes_normal low = lanes_normal((low_db - forecast->mean) * forecast->precision);
    struct lanes_normal high = lanes_normal((high_db - forecast->mean) * forecast->precision);
    return (struct range){lanes_max(high.below - low.below, 0), low.density - high.density,
                          high.z * high.density - low.z * low.density};
}

/* The UE saw an SINR between `low_db` and `high_db`. */
LANES_INLINE void filter_observe_cqi(struct adapt_bank *bank, float low_db, float high_db, float late_ms)
{
    struct forecast forecast = filter_forecast(bank, BIAS, 1, model_cqi_variance, late_ms);
    struct range range = filter_range(&forecast, low_db, high_db);
    lanes mass = range.mass + model_cqi_surprise;

    /* A CQI that no filter foresaw is a jump of the level, which must be followed at once. */
    float surprise = model_cqi_surprise / lanes_sum(LANES(bank->weight) * mass);
    if (surprise > 0.5F) {
        lanes jump = (low_db + MIN(high_db, low_db + ADAPT_OPEN_CQI_DB)) / 2 - forecast.mean;
        COVARIANCE(bank, LEVEL, LEVEL) += jump * jump;
        forecast = filter_forecast(bank, BIAS, 1, model_cqi_variance, late_ms);
        range = filter_range(&forecast, low_db, high_db);
        mass = range.mass + model_cqi_surprise;
    }
    filter_update(bank, &forecast, mass, range.first, range.second);
}

/* The bank as one normal distribution, at `rank`. */
LANES_INLINE void filter_publish(const struct adapt_bank *bank, unsigned rank, float slot_ms,
                                 struct adapt_estimate *estimate)
{
    lanes weight = LANES(bank->weight);
    float factor = -adapt_log2_rank(rank);
    lanes level = MEAN(bank, LEVEL) + factor * MEAN(bank, RANK_LOSS);
    lanes level_variance =
        COVARIANCE(bank, LEVEL, LEVEL) +
        factor * (2 * COVARIANCE(bank, LEVEL, RANK_LOSS) + factor * COVARIANCE(bank, RANK_LOSS, RANK_LOSS));
    lanes variance = level_variance + COVARIANCE(bank, FADING, FADING) +
                     2 * (COVARIANCE(bank, FADING, LEVEL) + factor * COVARIANCE(bank, FADING, RANK_LOSS));

    /* One time constant stands for all: the one that lets the variance grow at the bank's mean pace. */
    lanes depth = weight * FADING_VARIANCE;
    lanes rate = slot_ms / LANES(model_coherence_ms);
    float fading_variance = lanes_sum(depth);
    estimate->decay = lanes_sum(depth * rate) / fading_variance;
    float sinr_db = lanes_sum(weight * (level + MEAN(bank, FADING)));
    estimate->level_db = lanes_sum(weight * level);
    estimate->fading_db = sinr_db - estimate->level_db;
    lanes apart = level + MEAN(bank, FADING) - sinr_db;
    estimate->variance = adapt_clamp(lanes_sum(weight * (variance + apart * apart)), 1e-3F, 400);
    estimate->stationary_variance =
        fading_variance + adapt_clamp(lanes_sum(weight * level_variance), 0, estimate->variance);
    estimate->drift = slot_ms * lanes_sum(weight * LANES(model_drift_per_ms));
    estimate->rank_gain_db =
        adapt_clamp(ADAPT_DOUBLING_DB + lanes_sum(weight * MEAN(bank, RANK_LOSS)), 0, 30);
}

#endif
