#include "ctl/live/decision.h"

#include "ctl/live/words.h"
#include "ctl/output.h"
#include "wire/json.h"

#include <inttypes.h>

static void print_ranks(const Csid__V1__Decision *decision)
{
    struct ctl_table table = {0};
    ctl_table_head(&table, "|>Rank|>Best MCS|>CRI|Last PMI|PHY matrix");
    for (size_t i = 0; i < decision->n_ranks; i++) {
        const Csid__V1__RankDecision *rank = decision->ranks[i];
        ctl_table_cell(&table, "%s", "");
        ctl_table_cell(&table, "%u", rank->rank);
        ctl_table_cell(&table, "%s", ctl_list_word(rank->mcs, rank->n_mcs, "/").text);
        ctl_table_cell(&table, "%s", ctl_list_word(&rank->cri, rank->has_cri != 0, "").text);
        ctl_table_cell(&table, "%s",
                       !rank->pmi && rank->has_precoder ? "see 'csictl precoder'"
                                                        : ctl_pmi_word(rank->pmi).text);
        ctl_table_cell(&table, "%s",
                       ctl_list_word(&rank->matrix_index, rank->has_matrix_index != 0, "").text);
    }
    ctl_table_print(&table, stdout);
}

static void print_beams(const Csid__V1__Beams *beams, const char *quantity, const char *unit)
{
    static const char *const bounds[] = {"", "at most ", "at least "};
    if (!beams)
        return;
    printf("  Best beams by %s, from report %u, measured in %s%s:\n", quantity, beams->report,
           ctl_time_word(beams->measured).text,
           beams->grouped ? ", in pairs that can be received at once" : "");
    for (size_t i = 0; i < beams->n_beams; i++) {
        const Csid__V1__Beam *beam = beams->beams[i];
        printf("    %s %u%s: ", beams->ssb ? "SSBRI" : "CRI", beam->index,
               beam->set ? " of the second set" : "");
        if ((unsigned)beam->bound < CSID__V1__BEAM__BOUND__BOUND_UNKNOWN)
            printf("%s%g %s\n", bounds[beam->bound], (double)beam->level, unit);
        else
            puts("unknown");
    }
}

static void print_details(const Csid__V1__Details *details)
{
    if (details->n_subbands) {
        printf("  MCS by subband (PRBs %s, and so on):", ctl_band_word(details->subbands[0]->prbs).text);
        for (size_t i = 0; i < details->n_subbands; i++)
            printf(" %s", ctl_list_word(details->subbands[i]->mcs, details->subbands[i]->n_mcs, "/").text);
        putchar('\n');
    }
    const Csid__V1__SubbandPmi *pmi = details->subband_pmi;
    if (pmi)
        printf("  PMI by subband, at rank %u: %s\n", pmi->rank, ctl_pmi_word(pmi->pmi).text);
    if (pmi && pmi->filled)
        printf("  Omitted, and taken from a neighbour: subbands %s\n", ctl_mask_word(pmi->filled).text);
    print_beams(details->rsrp, "L1-RSRP", "dBm");
    print_beams(details->sinr, "L1-SINR", "dB");
    for (size_t i = 0; i < details->n_tdcp; i++) {
        const Csid__V1__Correlation *tdcp = details->tdcp[i];
        printf("  Correlation over %u symbols: %.3f%s\n", tdcp->delay_symbols, (double)tdcp->amplitude,
               tdcp->has_phase_deg ? ctl_word(" at %g degrees", (double)tdcp->phase_deg).text : "");
    }
    for (size_t i = 0; i < details->n_sub_configs; i++) {
        const Csid__V1__SubConfigDecision *sub = details->sub_configs[i];
        printf("  Under sub-configuration %u: MCS %s at rank %u, %.2f bits/RE\n", sub->id,
               ctl_list_word(sub->mcs, sub->n_mcs, "/").text, sub->rank, (double)sub->efficiency);
    }
}

static void print_ranks_and_details(const Csid__V1__Decision *decision)
{
    if (decision->n_ranks)
        print_ranks(decision);
    if (decision->details)
        print_details(decision->details);
}

void ctl_print_decision(const Csid__V1__Decision *decision)
{
    if (!decision)
        return;
    printf("Decision: MCS %s of %s at rank %u, %.2f bits per resource element\n",
           ctl_list_word(decision->mcs, decision->n_mcs, "/").text, CTL_ENUM(mcs_table, decision->mcs_table),
           decision->rank, (double)decision->efficiency);
    if (decision->state == CSID__V1__DECISION_STATE__DECISION_STATE_NO_CSI) {
        puts("  No CQI has come yet.");
    } else {
        printf("  The CSI is %s: measured in slot %s, %" PRIu64 " slots ago; stale from %s\n",
               CTL_ENUM(decision_state, decision->state), ctl_time_word(decision->measured).text,
               decision->age_slots, ctl_time_word(decision->expires).text);
        printf("  Reported: rank %u%s, CQI %s. Corrected by HARQ feedback: CQI %u\n", decision->reported_rank,
               decision->doubtful ? " (doubtful: the last RI was lost)" : "",
               ctl_list_word(decision->cqi, decision->n_cqi, "/").text, decision->effective_cqi);
    }
    print_ranks_and_details(decision);
}

static void add_reason(struct ctl_table *table, const char *name, struct ctl_word value, const char *meaning)
{
    ctl_table_cell(table, "%s", "");
    ctl_table_cell(table, "%s", name);
    ctl_table_cell(table, "%s", value.text);
    ctl_table_cell(table, "%s", meaning);
}

static struct ctl_word db_word(float value, float sigma)
{
    return sigma > 0 ? ctl_word("%.1f +/- %.1f dB", (double)value, (double)sigma)
                     : ctl_word("%.1f dB", (double)value);
}

static struct ctl_word percent_word(float share)
{
    return ctl_word("%.3g%%", 100 * (double)share);
}

static void add_estimate(struct ctl_table *table, const Csid__V1__Explanation *why, bool has_csi)
{
    if (has_csi) {
        add_reason(table, "Reported SINR", db_word(why->reported_db, 0), "what the newest CQI stands for");
        add_reason(table, "Age", ctl_word("%" PRIu64 " slots", why->age_slots), "of that CQI");
    }
    add_reason(table, "Bias", db_word(why->bias_db, why->bias_sigma_db),
               "by how much its CQI overstates, learnt from HARQ");
    if (why->controller == CSID__V1__CONTROLLER__CONTROLLER_ESTIMATOR) {
        add_reason(table, "Rank loss", db_word(why->rank_loss_db, 0),
                   "of the reported rank, beyond what its CQI admits");
        add_reason(table, "Fading", db_word(why->fading_db, 0), "the standard deviation of its SINR");
        add_reason(table, "Coherence", ctl_word("%.0f ms", (double)why->coherence_ms),
                   "how long a report says something");
    }
    for (size_t i = 0; why->choice && i < why->choice->n_sinr_db; i++)
        add_reason(table, i ? "Second codeword" : "Estimate", db_word(why->choice->sinr_db[i], why->sigma_db),
                   "the SINR predicted for a transmission");
}

static const char *rule_of(const Csid__V1__Explanation *why, const Csid__V1__Decision *decision)
{
    if (decision->state == CSID__V1__DECISION_STATE__DECISION_STATE_OUT_OF_RANGE)
        return "The UE reports CQI 0, so the lowest MCS is offered, for signalling.";
    if (why->controller == CSID__V1__CONTROLLER__CONTROLLER_OUTER_LOOP)
        return "The outer loop shifts the reported SINR by the bias, which steers the BLER to its target.";
    if (why->cautious)
        return "The cautious rule holds: its CQI or MCS table is meant for high reliability.";
    return why->bler_ceiling > 0 ? "No MCS that keeps under the BLER ceiling promises more goodput."
                                 : "No other MCS promises more goodput at this estimate and uncertainty.";
}

void ctl_print_explanation(const Csid__V1__Explanation *why, const Csid__V1__Decision *decision)
{
    if (!why || !decision)
        return;
    printf("Why, by the %s:\n", CTL_ENUM(controller, why->controller));
    struct ctl_table table = {.columns = 4};
    add_estimate(&table, why, decision->state != CSID__V1__DECISION_STATE__DECISION_STATE_NO_CSI);
    for (size_t i = 0; why->choice && i < why->choice->n_bler && i < why->choice->n_mcs; i++)
        add_reason(&table, "Expected BLER", percent_word(why->choice->bler[i]),
                   ctl_word("with MCS %u", why->choice->mcs[i]).text);
    if (why->bler_ceiling > 0)
        add_reason(&table, "BLER ceiling", percent_word(why->bler_ceiling),
                   "which the expected BLER must not pass");
    add_reason(&table, "Recent BLER", why->feedbacks ? percent_word(why->recent_bler) : ctl_word("-"),
               ctl_word("of first transmissions; %u were answered in all", why->feedbacks).text);
    ctl_table_print(&table, stdout);
    printf("  %s\n", rule_of(why, decision));
    if (decision->rank < decision->reported_rank)
        printf("  Rank %u promises more than the reported rank %u.\n", decision->rank,
               decision->reported_rank);
}

const char ctl_decision_head[] =
    "      UE  Cell  Measured  CSI             CQI  Reported rank  Rank    MCS  Bits/RE";

void ctl_print_decision_line(const Csid__V1__Decision *decision, bool with_details)
{
    printf("%8" PRIu64 "  %4u  %8s  %-12s  %5s  %13u  %4u  %5s  %7.2f\n", decision->ue, decision->cell,
           ctl_time_word(decision->measured).text, CTL_ENUM(decision_state, decision->state),
           ctl_list_word(decision->cqi, decision->n_cqi, "/").text, decision->reported_rank, decision->rank,
           ctl_list_word(decision->mcs, decision->n_mcs, "/").text, (double)decision->efficiency);
    if (with_details)
        print_ranks_and_details(decision);
}

void ctl_print_push(const char *kind, const void *message)
{
    cJSON *json = wire_to_json(message);
    char *text = cJSON_PrintUnformatted(json);
    printf("{\"%s\":%s}\n", kind, text);
    cJSON_free(text);
    cJSON_Delete(json);
}
