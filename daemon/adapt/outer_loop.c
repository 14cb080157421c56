/* The classical outer loop: the CQI's SINR plus an offset, which steps down on a NACK and creeps up on an
 * ACK. */
#include "adapt/controller.h"
#include "adapt/scale.h"
#include "base/macros.h"

#define LIMIT_DB 50.0F
#define LOWEST_TARGET 0.001F /* below it, one NACK would take too many ACKs to undo */
#define NO_CSI_DB (-12.0F)
#define FORGET_MS 1000.0F /* an offset that has had no feedback for so long describes another channel */

/* An ACK this far below the estimate, or a NACK this far above it, was to be expected and teaches nothing. */
#define FOREGONE_DB 3.0F

static void start(struct adapt_ue *link)
{
    struct adapt_estimate *estimate = &link->estimate;
    estimate->rule = ADAPT_RULE_THRESHOLD;
    estimate->level_db = NO_CSI_DB;
    /* The loop measures no uncertainty. These let the gain of a report grow with its age. */
    estimate->variance = estimate->report_variance = 1;
    estimate->settled_variance = 9;
    estimate->decay = link->slot_ms / 100;
}

static void measure(const struct adapt_params *params, struct adapt_ue *link,
                    const struct adapt_measurement *measurement, struct adapt_before before)
{
    struct adapt_estimate *estimate = &link->estimate;
    (void)before;
    if (measurement->slot >= link->own_slot)
        link->offset_db = 0;
    estimate->level_db = adapt_cqi_edges(&params->curves, estimate)[estimate->cqi[0]] + link->offset_db;
    estimate->slot = measurement->slot;
}

static float step_up_db(const struct adapt_params *params, const struct adapt_ue *link)
{
    float ceiling = adapt_ceiling(link);
    float target =
        ceiling > 0 ? adapt_clamp(ceiling, LOWEST_TARGET, params->target_bler) : params->target_bler;
    return params->step_db * target / (1 - target);
}

static float step_of(const struct adapt_params *params, struct adapt_ue *link,
                     const struct adapt_trial *trial)
{
    const struct adapt_curve *curve = trial->curve;
    float sinr_db = link->estimate.level_db + adapt_trial_gain_db(&link->estimate, trial);
    /* At either end of the table a further step could change no MCS, and would only wind the offset up. */
    if (!trial->ack && sinr_db <= MAX(curve->half_db[trial->mcs] - FOREGONE_DB, curve->half_db[0]))
        return 0;
    bool safe = sinr_db > curve->half_db[MIN(trial->mcs + 1, curve->count - 1)] + FOREGONE_DB ||
                adapt_pick_mcs(curve->threshold_at[adapt_step(sinr_db)]) == curve->count - 1;
    /*
     * Reassuring ACKs of safe blocks do give back what their NACKs took. Otherwise the rarest of stray NACKs
     * would ratchet the offset down to a scheduler's cap.
     */
    float *owed_db = &link->owed_db[trial->codeword];
    if (!trial->ack) {
        *owed_db = MIN(*owed_db + (safe ? params->step_db : 0), LIMIT_DB);
        return -params->step_db;
    }
    float step_db = step_up_db(params, link);
    float repaid_db = trial->reassuring ? MIN(step_db, *owed_db) : 0;
    *owed_db -= repaid_db;
    return safe ? repaid_db : step_db;
}

static void learn(const struct adapt_params *params, struct adapt_ue *link, const struct adapt_trial *trial)
{
    if (trial->retransmission)
        return;
    struct adapt_estimate *estimate = &link->estimate;
    if (trial->slot >= link->own_slot) /* it has lapsed with the offset */
        link->owed_db[0] = link->owed_db[1] = 0;
    float *offset_db = trial->codeword ? &link->second_offset_db : &link->offset_db;
    float highest = adapt_is_cautious(estimate, estimate->mcs_table) && !trial->codeword ? 0 : LIMIT_DB;
    float moved = adapt_clamp(*offset_db + step_of(params, link, trial), -LIMIT_DB, highest) - *offset_db;
    *offset_db += moved;
    *(trial->codeword ? &estimate->second_db : &estimate->level_db) += moved;
    /* An offset learnt without any CQI says nothing about the first one. */
    if (estimate->state != ADAPT_NO_CSI)
        link->own_slot = MAX(link->own_slot, trial->slot + (int64_t)(FORGET_MS / link->slot_ms));
}

static void expect_coherence(struct adapt_ue *link, float coherence_ms)
{
    link->estimate.decay = link->slot_ms / MAX(coherence_ms, link->slot_ms);
}

static void invalidate(struct adapt_ue *link)
{
    (void)link;
}

static void explain(const struct adapt_ue *link, struct adapt_explanation *explanation)
{
    explanation->bias_db = 0 - link->offset_db;
}

const struct adapt_methods adapt_outer_loop = {start, measure, learn, expect_coherence, invalidate, explain};
