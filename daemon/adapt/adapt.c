#include "adapt/adapt.h"

#include <inttypes.h>
#include <stddef.h>

#include "adapt/controllers/estimator.h"
#include "adapt/controllers/outer_loop.h"
#include "adapt/sinr.h"
#include "adapt/subbands.h"
#include "base/macros.h"

#define RECENT_FEEDBACKS 100

/* The effective CQI steps down on each DTX, and back up at a pace that holds them near 1%. */
#define PDCCH_STEP_DB 0.5F
#define PDCCH_DTX_TARGET 0.01F
#define PDCCH_LIMIT_DB 6.0F

#define EASIER_DB 3.0F /* the ACK of a block so much easier says nothing of one that failed */

#define LARGEST_LOSS_DB 60

const char *const adapt_controller_names[ADAPT_CONTROLLERS + 1] = {"estimator", "outer-loop", NULL};

static const struct adapt_methods *const methods[ADAPT_CONTROLLERS] = {&adapt_estimator, &adapt_outer_loop};

void adapt_params_init(struct adapt_params *params)
{
    params->target_bler = ADAPT_DEFAULT_TARGET_BLER;
    params->step_db = ADAPT_DEFAULT_STEP_DB;
    adapt_curves_init(&params->curves);
}

bool adapt_outer_loop_check(float target_bler, float step_db, struct error *error)
{
    if (!(target_bler >= 0.001F && target_bler <= 0.5F))
        return refuse(error, "outer loop: target BLER %g, must be 0.001 to 0.5", target_bler);
    if (!(step_db >= 0.001F && step_db <= 3))
        return refuse(error, "outer loop: step of %g dB, must be 0.001 to 3", step_db);
    return true;
}

bool adapt_settings_check(const struct adapt_settings *settings, struct error *error)
{
    float ceiling = settings->bler_ceiling;
    if ((unsigned)settings->controller >= ADAPT_CONTROLLERS)
        return refuse(error, "controller %u does not exist", settings->controller);
    if ((unsigned)settings->mcs_table >= ADAPT_TABLES)
        return refuse(error, "MCS table %u does not exist", settings->mcs_table);
    if (!(settings->slot_ms >= 1.0F / 64 && settings->slot_ms <= 1))
        return refuse(error, "a slot of %g ms, must be 1/64 to 1", settings->slot_ms);
    if (ceiling != 0 && !(ceiling >= 1e-9F && ceiling <= 0.4F))
        return refuse(error, "BLER ceiling %g, must be 1e-9 to 0.4, or 0 for none", ceiling);
    return true;
}

/* The z that a standard normal exceeds with this probability, within 5e-4: Abramowitz and Stegun 26.2.23. */
static float quantile(float probability)
{
    float t = sqrtf(-2 * logf(probability));
    return t - (2.515517F + t * (0.802853F + t * 0.010328F)) /
                   (1 + t * (1.432788F + t * (0.189269F + t * 0.001308F)));
}

static void apply_settings(struct adapt_ue *ue, const struct adapt_settings *settings)
{
    ue->bler_ceiling = settings->bler_ceiling;
    ue->estimate.margin_sigmas = settings->bler_ceiling > 0 ? quantile(settings->bler_ceiling) : 0;
    ue->estimate.mcs_table = (uint8_t)settings->mcs_table;
}

void adapt_init(struct adapt_ue *ue, const struct adapt_settings *settings)
{
    *ue = (struct adapt_ue){
        .estimate = {.rank = 1, .rank_gain_db = ADAPT_DOUBLING_DB},
        .slot_ms = settings->slot_ms,
        .controller = (uint8_t)settings->controller,
    };
    apply_settings(ue, settings);
    methods[ue->controller]->start(ue);
}

void adapt_configure(struct adapt_ue *ue, const struct adapt_settings *settings)
{
    if (settings->controller != ue->controller || settings->slot_ms != ue->slot_ms)
        adapt_init(ue, settings);
    else
        apply_settings(ue, settings);
}

bool adapt_measure(const struct adapt_params *params, struct adapt_ue *ue,
                   const struct adapt_measurement *measurement)
{
    struct adapt_estimate *estimate = &ue->estimate;
    if (measurement->slot < estimate->measured_slot && estimate->state != ADAPT_NO_CSI)
        return false;
    uint8_t first = measurement->cqi[0];
    uint8_t second = measurement->codewords > 1 ? measurement->cqi[1] : 0;
    bool out_of_range = first == 0 && second == 0;
    /* Without a CRC, noise can read as CQI 0: it is believed only when it comes twice in a row. */
    bool set_aside = out_of_range && !measurement->has_crc && !ue->unconfirmed_cqi0;
    ue->unconfirmed_cqi0 = out_of_range;
    if (set_aside)
        return false;

    struct adapt_previous before = {estimate->state, estimate->rank};
    estimate->measured_slot = measurement->slot;
    estimate->fresh_slots = measurement->fresh_slots;
    estimate->state = out_of_range ? ADAPT_OUT_OF_RANGE : ADAPT_FRESH;
    estimate->cqi_table = measurement->cqi_table;
    estimate->rank = measurement->rank;
    estimate->cqi[0] = first;
    estimate->cqi[1] = second;
    estimate->second_db = ue->second_offset_db;
    if (measurement->codewords > 1) {
        const float *edges = adapt_cqi_edges(&params->curves, estimate);
        estimate->second_db += edges[second] - edges[first];
    }
    methods[ue->controller]->measure(params, ue, measurement, before);
    return true;
}

void adapt_measure_correlation(struct adapt_ue *ue, float correlation, float delay_ms)
{
    if (!(delay_ms > 0))
        return;
    ue->correlation = adapt_clamp(correlation, 0, 1);
    ue->correlation_delay_ms = delay_ms;
    /*
     * Under Doppler spread the correlation falls as exp(-(t/T)^2) at first, and that of the power as its
     * square. The limits are the finest and the coarsest amplitude that a report can tell.
     */
    float coherence_ms = delay_ms / sqrtf(-2 * logf(adapt_clamp(correlation, 0.1F, 0.998F)));
    methods[ue->controller]->expect_coherence(ue, coherence_ms);
}

static bool check_feedback(const struct adapt_curves *curves, const struct adapt_feedback *feedback,
                           int64_t now, struct error *error)
{
    if (feedback->slot > now)
        return refuse(error, "HARQ feedback: slot %" PRId64 " is in the future, now is %" PRId64,
                      feedback->slot, now);
    if (feedback->mcs_table >= ADAPT_TABLES)
        return refuse(error, "HARQ feedback: MCS table %u does not exist", feedback->mcs_table);
    unsigned count = feedback->retransmission ? NR_MCS_INDICES : curves->tables[feedback->mcs_table].count;
    if (feedback->mcs >= count)
        return refuse(error, "HARQ feedback: MCS %u, table %s has 0 to %u for a %s", feedback->mcs,
                      adapt_table_name(feedback->mcs_table), count - 1,
                      feedback->retransmission ? "retransmission" : "first transmission");
    if (feedback->rank < 1 || feedback->rank > ADAPT_MAX_RANK)
        return refuse(error, "HARQ feedback: rank %u, must be 1 to %d", feedback->rank, ADAPT_MAX_RANK);
    if (feedback->codeword >= adapt_codewords(feedback->mcs_table, feedback->rank))
        return refuse(error, "HARQ feedback: codeword %u does not exist at rank %u", feedback->codeword,
                      feedback->rank);
    if (feedback->outcome > ADAPT_DTX)
        return refuse(error, "HARQ feedback: outcome %u is not ACK, NACK or DTX", feedback->outcome);
    if (!(fabsf(feedback->loss_db) <= LARGEST_LOSS_DB))
        return refuse(error, "HARQ feedback: a loss of %g dB, must be -%d to %d", feedback->loss_db,
                      LARGEST_LOSS_DB, LARGEST_LOSS_DB);
    return true;
}

static void count_first_transmission(struct adapt_ue *ue, bool ack)
{
    ue->feedbacks += ue->feedbacks < UINT32_MAX;
    ue->recent_bler += ((ack ? 0.0F : 1.0F) - ue->recent_bler) / (float)MIN(ue->feedbacks, RECENT_FEEDBACKS);
}

/* Sets `clears_nack`, or remembers a NACK. A scheduler may mix high and low MCSs, and an ACK of a low one
 * does not show that the NACK of a high one had another cause than its MCS. */
static void compare_with_last_nack(struct adapt_ue *ue, struct adapt_harq_sample *sample)
{
    float needed_db = sample->curve->sinr50_db[sample->mcs] - adapt_sample_gain_db(&ue->estimate, sample);
    if (sample->ack) {
        sample->clears_nack =
            sample->codeword == ue->failed_codeword && needed_db > (float)ue->failed_db - EASIER_DB;
    } else {
        ue->failed_codeword = (uint8_t)sample->codeword;
        ue->failed_db = (int16_t)lrintf(needed_db);
    }
}

bool adapt_feedback(const struct adapt_params *params, struct adapt_ue *ue,
                    const struct adapt_feedback *feedback, int64_t now, struct error *error)
{
    if (!check_feedback(&params->curves, feedback, now, error))
        return false;
    bool heard = feedback->outcome != ADAPT_DTX;
    if (feedback->codeword == 0) {
        float step_db = heard ? PDCCH_STEP_DB * PDCCH_DTX_TARGET / (1 - PDCCH_DTX_TARGET) : -PDCCH_STEP_DB;
        ue->estimate.control_db = adapt_clamp(ue->estimate.control_db + step_db, -PDCCH_LIMIT_DB, 0);
    }
    struct adapt_harq_sample sample = {
        .slot = feedback->slot,
        .curve = &params->curves.tables[feedback->mcs_table],
        .mcs = feedback->mcs,
        .rank = feedback->rank,
        .codeword = feedback->codeword,
        .offset_db = -feedback->loss_db,
        .ack = feedback->outcome == ADAPT_ACK,
        .retransmission = feedback->retransmission,
    };
    /* A missed PDCCH tried no MCS, and a retransmission's ACK may be owed to soft combining. */
    if (!heard || (sample.retransmission && (sample.ack || sample.mcs >= sample.curve->count)))
        return true;
    if (feedback->subbands && feedback->prbs) {
        struct adapt_band_offset offset = adapt_prbs_offset(&ue->estimate, feedback->subbands, feedback->prbs,
                                                            feedback->codeword, feedback->slot);
        sample.offset_db += offset.offset_db;
        sample.variance = offset.variance;
    }
    compare_with_last_nack(ue, &sample);
    methods[ue->controller]->learn(params, ue, &sample);
    if (!sample.retransmission)
        count_first_transmission(ue, sample.ack);
    return true;
}

void adapt_invalidate(struct adapt_ue *ue)
{
    if (ue->estimate.state != ADAPT_NO_CSI)
        ue->estimate.state = ADAPT_STALE;
    ue->unconfirmed_cqi0 = false;
    methods[ue->controller]->invalidate(ue);
}

void adapt_explain(const struct adapt_params *params, const struct adapt_ue *ue, int64_t slot,
                   struct adapt_explanation *explanation)
{
    const struct adapt_estimate *estimate = &ue->estimate;
    *explanation = (struct adapt_explanation){
        .controller = ue->controller,
        .state = adapt_state_at(estimate, slot),
        .recent_bler = ue->recent_bler,
        .bler_ceiling = adapt_ceiling(ue),
        .cautious = adapt_is_cautious(estimate, estimate->mcs_table),
        .feedbacks = ue->feedbacks,
        .correlation = ue->correlation,
        .correlation_delay_ms = ue->correlation_delay_ms,
    };
    if (estimate->state != ADAPT_NO_CSI) {
        explanation->reported_db =
            adapt_cqi_middle_db(adapt_cqi_edges(&params->curves, estimate), estimate->cqi[0]);
        explanation->age_slots = slot - estimate->measured_slot;
    }
    adapt_choose(&params->curves, estimate, &(struct adapt_query){.slot = slot, .table = estimate->mcs_table},
                 &explanation->choice);
    methods[ue->controller]->explain(ue, explanation);
}
