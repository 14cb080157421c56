/* What the estimator assumes of channels and UEs. Variances are in dB^2. docs/link-adaptation.md has the
 * method. */
#ifndef ADAPT_CONTROLLERS_MODEL_H
#define ADAPT_CONTROLLERS_MODEL_H

#include "adapt/bank.h"

/* One filter for each kind of fading: its depth, its time constant, and the drift of the level beneath it. */
static const float model_fading_db[ADAPT_FILTERS] = {0.2F, 0.8F, 1.2F, 1.5F, 2, 3, 3.5F, 4.5F};
static const float model_coherence_ms[ADAPT_FILTERS] = {60, 2, 150, 6, 30, 10, 150, 100};
static const float model_drift_per_ms[ADAPT_FILTERS] = {5e-4F, 5e-3F, 5e-3F, 5e-3F,
                                                        5e-3F, 5e-3F, 5e-3F, 5e-3F};

/* How long one kind of fading lasts. */
static const float model_regime_ms = 200;

/* A UE's CQI is off by a bias, and each doubling of the rank may cost more than its CQI admits. Both change
 * slowly. */
static const float model_bias_variance = 4;
static const float model_bias_ms = 120000;
static const float model_rank_variance = 2;
static const float model_rank_ms = 10000;

/* The noise in one CQI, and the error of a BLER curve. */
static const float model_cqi_variance = 0.3F;
static const float model_curve_variance = 0.1F;

/* How likely an outcome is that no filter explains (a surprise), and how far the SINR may then have jumped.
 */
static const float model_harq_surprise = 2e-4F;
static const float model_cqi_surprise = 2e-3F;
static const float model_jump_variance = 4;
static const float model_unseen_share = 0.5F; /* the share of a jump that the UE's CQI does not show */
static const float model_bias_decay_blocks =
    400; /* over which the variance that a jump added to the bias decays */

/* Some NACKs have nothing to do with the MCS: a misread ACK, a missed PDCCH, a burst of interference. Their
 * share is averaged over this many blocks. It grows from the seed, and stops at the limit. */
static const float model_non_mcs_blocks = 200;
static const float model_non_mcs_seed = 1e-3F;
static const float model_non_mcs_limit = 0.15F;

/* This many unexpected NACKs in a row count as a jump of the SINR. Fewer are mostly a passing fade. */
static const float model_nack_run = 10;

#endif
