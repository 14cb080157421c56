#include "server/messages/decision.h"

#include "adapt/decision.h"
#include "server/messages/report.h"

_Static_assert((int)ADAPT_OUT_OF_RANGE == CSID__V1__DECISION_STATE__DECISION_STATE_OUT_OF_RANGE &&
                   (int)ADAPT_STALE == CSID__V1__DECISION_STATE__DECISION_STATE_STALE &&
                   ADAPT_TABLE_LTE + 1 == CSID__V1__MCS_TABLE__MCS_TABLE_LTE,
               "states have the protocol's numbers, and tables one less");

static void put_type1_pmi(struct wire_out *out, struct wire_sized_field field, struct nr_type1_i1 i1,
                          const uint8_t *i2, unsigned i2_count)
{
    uint8_t *pmi = put_begin(out, field);
    put_uint(out, FIELD(Type1Pmi, i11), i1.i11);
    put_uint(out, FIELD(Type1Pmi, i12), i1.i12);
    put_uint(out, FIELD(Type1Pmi, i13), i1.i13);
    put_uint(out, FIELD(Type1Pmi, i14), i1.i14);
    if (i2_count > 0) {
        uint8_t *list = put_begin(out, FIELD(Type1Pmi, i2));
        for (unsigned i = 0; i < i2_count; i++)
            put_packed_sint(out, i2[i]);
        put_end(out, list);
    }
    put_end(out, pmi);
}

static void put_ranks(struct wire_out *out, const struct shm_decision *decision)
{
    const struct adapt_decision *ready = &decision->ready;
    for (unsigned rank = 1; rank <= ADAPT_MAX_RANK; rank++) {
        const struct shm_pmi *pmi = &decision->pmi[rank - 1];
        bool offered = rank <= MAX(ready->reported_rank, ready->rank);
        if (!offered && !pmi->flags)
            continue;
        uint8_t *entry = put_begin(out, FIELD(Decision, ranks));
        put_uint(out, FIELD(RankDecision, rank), rank);
        if (offered)
            PUT_UINTS(out, FIELD(RankDecision, mcs), ready->rank_mcs[rank - 1],
                      adapt_codewords(ready->mcs_table, rank));
        if (pmi->flags)
            put_uint(out, FIELD(RankDecision, cri), pmi->flags >> SHM_PMI_CRI_SHIFT);
        if (pmi->flags & SHM_PMI_INDICES)
            put_type1_pmi(out, FIELD(RankDecision, pmi),
                          (struct nr_type1_i1){pmi->i11, pmi->i12, pmi->i13, pmi->i14}, &pmi->i2, 1);
        put_uint(out, FIELD(RankDecision, has_precoder), (pmi->flags & SHM_PMI_PRECODER) != 0);
        put_nonzero(out, FIELD(RankDecision, matrix_index), pmi->matrix);
        put_end(out, entry);
    }
}

static void put_subband_pmi(struct wire_out *out, const struct shm_subband_pmi *from)
{
    uint8_t i2[ADAPT_MAX_SUBBANDS];
    uint32_t matrices[ADAPT_MAX_SUBBANDS];
    unsigned count = 0;
    bool all_loaded = true;
    for (unsigned s = 0; s < ADAPT_MAX_SUBBANDS; s++) {
        if (!(from->reported >> s & 1))
            continue;
        i2[count] = from->i2[s];
        matrices[count++] = from->matrix[s];
        all_loaded &= from->matrix[s] != NR_NO_MATRIX;
    }
    uint8_t *message = put_begin(out, FIELD(Details, subband_pmi));
    put_uint(out, FIELD(SubbandPmi, rank), from->rank);
    put_uint(out, FIELD(SubbandPmi, reported), from->reported);
    put_uint(out, FIELD(SubbandPmi, filled), from->filled);
    put_type1_pmi(out, FIELD(SubbandPmi, pmi),
                  (struct nr_type1_i1){from->i11, from->i12, from->i13, from->i14}, i2, count);
    if (all_loaded)
        PUT_UINTS(out, FIELD(SubbandPmi, matrix_index), matrices, count);
    put_end(out, message);
}

static void put_beams(struct wire_out *out, struct wire_sized_field field, const struct core *core,
                      uint32_t cell_id, const struct shm_beams *from)
{
    if (from->count == 0)
        return;
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Beams, report), from->report_id);
    put_slot(out, FIELD(Beams, measured), core, cell_id, from->measured_slot);
    put_uint(out, FIELD(Beams, ssb), from->ssb != 0);
    put_uint(out, FIELD(Beams, grouped), from->grouped != 0);
    for (const struct shm_beam *beam = from->beams; beam < from->beams + from->count; beam++)
        put_beam(out, FIELD(Beams, beams),
                 &(struct nr_beam){beam->level_half_db, beam->bound, beam->code, beam->set, beam->index,
                                   beam->capability});
    put_end(out, message);
}

static void put_subbands(struct wire_out *out, struct adapt_band band,
                         const struct adapt_expansion *expansion)
{
    for (unsigned s = 0; s < expansion->subband_count; s++) {
        struct adapt_prb_range prbs = adapt_subband_prbs(band, s);
        uint8_t *subband = put_begin(out, FIELD(Details, subbands));
        put_band(out, FIELD(SubbandDecision, prbs), prbs.start, prbs.size);
        PUT_UINTS(out, FIELD(SubbandDecision, mcs), expansion->subband_mcs[s], expansion->codewords);
        put_end(out, subband);
    }
}

static void put_sub_config(struct wire_out *out, unsigned id, const struct adapt_choice *choice)
{
    uint8_t *message = put_begin(out, FIELD(Details, sub_configs));
    put_uint(out, FIELD(SubConfigDecision, id), id);
    put_uint(out, FIELD(SubConfigDecision, rank), choice->rank);
    PUT_UINTS(out, FIELD(SubConfigDecision, mcs), choice->mcs, choice->codewords);
    put_float(out, FIELD(SubConfigDecision, efficiency), choice->efficiency);
    put_end(out, message);
}

static void put_details(struct wire_out *out, const struct service *service,
                        const struct shm_decision *decision, int64_t now)
{
    const struct core *core = service->core;
    const struct shm_details *details;
    if (now == SHM_NO_SLOT ||
        core_decision(core, decision->ue_id, decision->cell_id, &decision, &details, NULL) != CORE_OK ||
        !details)
        return;
    struct adapt_expansion expansion;
    adapt_expand(&core_params(core)->curves, &decision->estimate, &decision->ready, &details->subbands,
                 &details->subconfigs, now + service->settings.core.lead_slots, &expansion);
    uint8_t *message = put_begin(out, FIELD(Decision, details));
    put_subbands(out, details->subbands.band, &expansion);
    if (details->subband_pmi.rank)
        put_subband_pmi(out, &details->subband_pmi);
    put_beams(out, FIELD(Details, rsrp), core, decision->cell_id, &details->beams[NR_BEAM_RSRP]);
    put_beams(out, FIELD(Details, sinr), core, decision->cell_id, &details->beams[NR_BEAM_SINR]);
    const struct shm_tdcp *tdcp = &details->tdcp;
    for (unsigned i = 0; i < tdcp->count; i++)
        put_correlation(out, FIELD(Details, tdcp), tdcp->delay_symbols[i], tdcp->amplitude[i],
                        tdcp->has_phase ? &tdcp->phase[i] : NULL);
    for (unsigned i = 0; i < expansion.subconfig_count; i++)
        put_sub_config(out, details->subconfigs.entries[i].id, &expansion.subconfigs[i]);
    put_end(out, message);
}

void put_decision(struct wire_out *out, struct wire_sized_field field, const struct service *service,
                  const struct shm_decision *decision, bool in_full)
{
    const struct adapt_decision *ready = &decision->ready;
    int64_t now = service_cell_now(shm_find_cell(service->shm, decision->cell_id));
    bool has_csi = ready->state != ADAPT_NO_CSI;
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Decision, ue), decision->ue_id);
    put_uint(out, FIELD(Decision, cell), decision->cell_id);
    put_uint(out, FIELD(Decision, generation), decision->generation);
    put_uint(out, FIELD(Decision, state), adapt_decision_state(ready, now));
    put_uint(out, FIELD(Decision, mcs_table), ready->mcs_table + 1U);
    put_uint(out, FIELD(Decision, rank), ready->rank);
    PUT_UINTS(out, FIELD(Decision, mcs), ready->mcs, adapt_codewords(ready->mcs_table, ready->rank));
    put_float(out, FIELD(Decision, efficiency), ready->efficiency);
    if (has_csi) {
        put_uint(out, FIELD(Decision, reported_rank), ready->reported_rank);
        PUT_UINTS(out, FIELD(Decision, cqi), ready->cqi,
                  adapt_codewords(ready->mcs_table, ready->reported_rank));
    }
    put_uint(out, FIELD(Decision, effective_cqi), ready->effective_cqi);
    if (has_csi) {
        put_slot(out, FIELD(Decision, measured), service->core, decision->cell_id, ready->measured_slot);
        put_slot(out, FIELD(Decision, expires), service->core, decision->cell_id, ready->expiry_slot);
        put_uint(out, FIELD(Decision, age_slots), adapt_age_slots(ready, now));
    }
    if (in_full)
        put_ranks(out, decision);
    if (decision->flags & SHM_DOUBTFUL)
        put_uint(out, FIELD(Decision, doubtful), true);
    if (in_full)
        put_details(out, service, decision, now);
    put_end(out, message);
}

void put_choice(struct wire_out *out, struct wire_sized_field field, const struct adapt_choice *choice,
                const uint32_t *tbs)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(McsChoice, rank), choice->rank);
    PUT_UINTS(out, FIELD(McsChoice, mcs), choice->mcs, choice->codewords);
    if (tbs)
        PUT_UINTS(out, FIELD(McsChoice, tbs), tbs, choice->codewords);
    put_floats(out, FIELD(McsChoice, sinr_db), choice->sinr_db, choice->codewords);
    put_floats(out, FIELD(McsChoice, bler), choice->bler, choice->codewords);
    put_float(out, FIELD(McsChoice, efficiency), choice->efficiency);
    put_float(out, FIELD(McsChoice, goodput), choice->goodput);
    put_end(out, message);
}

void put_explanation(struct wire_out *out, struct wire_sized_field field, const struct adapt_explanation *why)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Explanation, controller), why->controller + 1U);
    put_choice(out, FIELD(Explanation, choice), &why->choice, NULL);
    put_float(out, FIELD(Explanation, sigma_db), why->choice.sigma_db);
    put_float(out, FIELD(Explanation, reported_db), why->reported_db);
    put_float(out, FIELD(Explanation, bias_db), why->bias_db);
    put_float(out, FIELD(Explanation, bias_sigma_db), why->bias_sigma_db);
    put_float(out, FIELD(Explanation, rank_loss_db), why->rank_loss_db);
    put_float(out, FIELD(Explanation, fading_db), why->fading_db);
    put_float(out, FIELD(Explanation, coherence_ms), why->coherence_ms);
    put_float(out, FIELD(Explanation, recent_bler), why->recent_bler);
    put_float(out, FIELD(Explanation, bler_ceiling), why->bler_ceiling);
    put_uint(out, FIELD(Explanation, cautious), why->cautious);
    put_uint(out, FIELD(Explanation, feedbacks), why->feedbacks);
    put_uint(out, FIELD(Explanation, age_slots), why->age_slots > 0 ? (uint64_t)why->age_slots : 0);
    put_end(out, message);
}
