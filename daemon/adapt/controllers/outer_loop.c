#include "adapt/controllers/outer_loop.h"

#include "adapt/sinr.h"
#include "base/macros.h"

#define LIMIT_DB 50.0F
#define LOWEST_TARGET 0.001F /* below it, one NACK would take too many ACKs to undo */
#define NO_CSI_DB (-12.0F)
#define EXPIRY_MS 1000.0F /* an offset that has had no feedback for so long describes another channel */

/* An ACK this far below the estimate, or a NACK this far above it, was to be expected and teaches nothing. */
#define UNINFORMATIVE_DB 3.0F

static void start(struct adapt_ue *ue)
{
    struct adapt_estimate *estimate = &ue->estimate;
    estimate->rule = ADAPT_RULE_THRESHOLD;
    estimate->level_db = NO_CSI_DB;
    /* The loop measures no uncertainty. These let the gain of a report grow with its age. */
    estimate->variance = estimate->report_variance = 1;
    estimate->stationary_variance = 9;
    estimate->decay = ue->slot_ms / 100;
}

static void measure(const struct adapt_params *params, struct adapt_ue *ue,
                    const struct adapt_measurement *measurement, struct adapt_previous before)
{
    struct adapt_estimate *estimate = &ue->estimate;
    (void)before;
    if (measurement->slot >= ue->controller_slot)
        ue->offset_db = 0;
    estimate->level_db = adapt_cqi_edges(&params->curves, estimate)[estimate->cqi[0]] + ue->offset_db;
    estimate->slot = measurement->slot;
}

static float step_up_db(const struct adapt_params *params, const struct adapt_ue *ue)
{
    float ceiling = adapt_ceiling(ue);
    float target =
        ceiling > 0 ? adapt_clamp(ceiling, LOWEST_TARGET, params->target_bler) : params->target_bler;
    return params->step_db * target / (1 - target);
}

static float step_of(const struct adapt_params *params, struct adapt_ue *ue,
                     const struct adapt_harq_sample *sample)
{
    const struct adapt_curve *curve = sample->curve;
    float sinr_db = ue->estimate.level_db + adapt_sample_gain_db(&ue->estimate, sample);
    /* At either end of the table a further step could change no MCS, and would only wind the offset up. */
    if (!sample->ack && sinr_db <= MAX(curve->sinr50_db[sample->mcs] - UNINFORMATIVE_DB, curve->sinr50_db[0]))
        return 0;
    bool safe = sinr_db > curve->sinr50_db[MIN(sample->mcs + 1, curve->count - 1)] + UNINFORMATIVE_DB ||
                adapt_pick_mcs(curve->threshold_at[adapt_sinr_step(sinr_db)]) == curve->count - 1;
    /* An ACK of a safe MCS raises the offset only to undo NACKs of safe MCSs. Without that, even rare NACKs
     * with another cause would ratchet the offset down to the MCS at which a scheduler caps the UE. */
    float *refundable_db = &ue->refundable_db[sample->codeword];
    if (!sample->ack) {
        *refundable_db = MIN(*refundable_db + (safe ? params->step_db : 0), LIMIT_DB);
        return -params->step_db;
    }
    float step_db = step_up_db(params, ue);
    float repaid_db = sample->clears_nack ? MIN(step_db, *refundable_db) : 0;
    *refundable_db -= repaid_db;
    return safe ? repaid_db : step_db;
}

static void learn(const struct adapt_params *params, struct adapt_ue *ue,
                  const struct adapt_harq_sample *sample)
{
    if (sample->retransmission)
        return;
    struct adapt_estimate *estimate = &ue->estimate;
    if (sample->slot >= ue->controller_slot) /* it has lapsed with the offset */
        ue->refundable_db[0] = ue->refundable_db[1] = 0;
    float *offset_db = sample->codeword ? &ue->second_offset_db : &ue->offset_db;
    float highest = adapt_is_cautious(estimate, estimate->mcs_table) && !sample->codeword ? 0 : LIMIT_DB;
    float moved = adapt_clamp(*offset_db + step_of(params, ue, sample), -LIMIT_DB, highest) - *offset_db;
    *offset_db += moved;
    *(sample->codeword ? &estimate->second_db : &estimate->level_db) += moved;
    /* An offset learnt without any CQI says nothing about the first one. */
    if (estimate->state != ADAPT_NO_CSI)
        ue->controller_slot = MAX(ue->controller_slot, sample->slot + (int64_t)(EXPIRY_MS / ue->slot_ms));
}

static void expect_coherence(struct adapt_ue *ue, float coherence_ms)
{
    ue->estimate.decay = ue->slot_ms / MAX(coherence_ms, ue->slot_ms);
}

static void invalidate(struct adapt_ue *ue)
{
    (void)ue;
}

static void explain(const struct adapt_ue *ue, struct adapt_explanation *explanation)
{
    explanation->bias_db = 0 - ue->offset_db;
}

const struct adapt_methods adapt_outer_loop = {start, measure, learn, expect_coherence, invalidate, explain};
