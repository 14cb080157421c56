/* Decisions: in full through protobuf-c, and in brief by hand, for the slot path. */
#include "base/macros.h"
#include "server/service/parts.h"
#include "table/time.h"

#include <string.h>

_Static_assert((int)ADAPT_OUT_OF_RANGE == CSID__V1__DECISION_STATE__DECISION_STATE_OUT_OF_RANGE &&
                   (int)ADAPT_STALE == CSID__V1__DECISION_STATE__DECISION_STATE_STALE &&
                   ADAPT_TABLE_LTE + 1 == CSID__V1__MCS_TABLE__MCS_TABLE_LTE,
               "states have the protocol's numbers, and tables one less");

static enum adapt_state state_at(const struct adapt_decision *ready, int64_t now)
{
    return ready->state == ADAPT_FRESH && now >= ready->expiry_slot ? ADAPT_STALE : ready->state;
}

static uint64_t age_at(const struct adapt_decision *ready, int64_t now)
{
    return now > ready->measured_slot ? (uint64_t)(now - ready->measured_slot) : 0;
}

static inline uint8_t *put_octet(uint8_t *at, unsigned field, unsigned value)
{
    at[0] = (uint8_t)WIRE_TAG(field, WIRE_VARINT);
    at[1] = (uint8_t)value;
    return at + 2;
}

static inline uint8_t *put_pair(uint8_t *at, unsigned field, const uint8_t values[2], unsigned count)
{
    at[0] = (uint8_t)WIRE_TAG(field, WIRE_SIZED);
    at[1] = (uint8_t)count;
    memcpy(at + 2, values, 2);
    return at + 2 + count;
}

static inline uint8_t *put_time(uint8_t *start, unsigned field, const struct table_cell *cell, int64_t slot)
{
    unsigned mu = cell->info.timing.mu;
    uint8_t *at = wire_put_number(start + 2, 1, cell->info.cell_id);
    at = wire_put_number(at, 2, table_sfn(mu, slot));
    at = wire_put_number(at, 3, table_slot_in_frame(mu, slot));
    start[0] = (uint8_t)WIRE_TAG(field, WIRE_SIZED);
    start[1] = (uint8_t)(at - start - 2);
    return at;
}

/* It takes at most 100 octets, so one holds its length. */
uint8_t *put_brief_decision(uint8_t *start, const struct table_decision *decision,
                            const struct table_cell *cell)
{
    const struct adapt_decision ready = decision->ready;
    int64_t now = service_cell_now(cell);
    uint32_t efficiency;
    memcpy(&efficiency, &ready.efficiency, sizeof efficiency);
    uint8_t *at = wire_put_number(start + 2, 1, decision->ue_id);
    at = wire_put_number(at, 2, decision->cell_id);
    at = wire_put_number(at, 3, decision->generation);
    at = put_octet(at, 4, state_at(&ready, now));
    at = put_octet(at, 5, ready.mcs_table + 1U);
    at = put_octet(at, 6, ready.rank);
    at = put_pair(at, 7, ready.mcs, adapt_codewords(ready.mcs_table, ready.rank));
    *at++ = WIRE_TAG(8, WIRE_FIXED32);
    at = wire_put_fixed32(at, efficiency);
    if (ready.state != ADAPT_NO_CSI) {
        at = put_octet(at, 9, ready.reported_rank);
        at = put_pair(at, 10, ready.cqi, adapt_codewords(ready.mcs_table, ready.reported_rank));
    }
    at = put_octet(at, 11, ready.effective_cqi);
    if (ready.state != ADAPT_NO_CSI) {
        at = put_time(at, 12, cell, ready.measured_slot);
        at = put_time(at, 13, cell, ready.expiry_slot);
        at = wire_put_number(at, 14, age_at(&ready, now));
    }
    if (decision->flags & TABLE_DOUBTFUL)
        at = wire_put_number(at, 16, true);
    start[0] = WIRE_TAG(FRAME_DECISION, WIRE_SIZED);
    start[1] = (uint8_t)(at - start - 2);
    return at;
}

static Csid__V1__Type1Pmi *describe_i1(struct service *service, struct nr_type1_i1 i1)
{
    Csid__V1__Type1Pmi *pmi = MAKE(service, type1_pmi);
    SET(pmi, i11, i1.i11);
    SET(pmi, i12, i1.i12);
    SET(pmi, i13, i1.i13);
    SET(pmi, i14, i1.i14);
    return pmi;
}

static void add_ranks(struct service *service, const struct table_decision *decision,
                      Csid__V1__Decision *message)
{
    const struct adapt_decision *ready = &decision->ready;
    for (unsigned rank = 1; rank <= ADAPT_MAX_RANK; rank++) {
        const struct table_pmi *pmi = &decision->pmi[rank - 1];
        bool offered = rank <= MAX(ready->reported_rank, ready->rank);
        if (!offered && !pmi->flags)
            continue;
        Csid__V1__RankDecision *entry = MAKE(service, rank_decision);
        SET(entry, rank, rank);
        for (unsigned i = 0; offered && i < adapt_codewords(ready->mcs_table, rank); i++)
            APPEND(service, entry, mcs, ready->rank_mcs[rank - 1][i]);
        if (pmi->flags)
            SET(entry, cri, pmi->flags >> TABLE_PMI_CRI_SHIFT);
        if (pmi->flags & TABLE_PMI_INDICES) {
            entry->pmi = describe_i1(service, (struct nr_type1_i1){pmi->i11, pmi->i12, pmi->i13, pmi->i14});
            APPEND(service, entry->pmi, i2, pmi->i2);
        }
        SET(entry, has_precoder, (pmi->flags & TABLE_PMI_PRECODER) != 0);
        if (pmi->matrix)
            SET(entry, matrix_index, pmi->matrix);
        APPEND(service, message, ranks, entry);
    }
}

static Csid__V1__SubbandPmi *describe_subband_pmi(struct service *service,
                                                  const struct table_subband_pmi *from)
{
    Csid__V1__SubbandPmi *message = MAKE(service, subband_pmi);
    SET(message, rank, from->rank);
    SET(message, reported, from->reported);
    SET(message, filled, from->filled);
    message->pmi = describe_i1(service, (struct nr_type1_i1){from->i11, from->i12, from->i13, from->i14});
    bool all_loaded = true;
    for (unsigned s = 0; s < ADAPT_MAX_SUBBANDS; s++) {
        if (!(from->reported >> s & 1))
            continue;
        APPEND(service, message->pmi, i2, from->i2[s]);
        APPEND(service, message, matrix_index, from->matrix[s]);
        all_loaded &= from->matrix[s] != NR_NO_MATRIX;
    }
    if (!all_loaded)
        message->n_matrix_index = 0;
    return message;
}

Csid__V1__Beam *describe_beam(struct service *service, const struct nr_beam *beam)
{
    Csid__V1__Beam *message = MAKE(service, beam);
    SET(message, index, beam->index);
    SET(message, set, beam->set);
    SET(message, code, beam->code);
    SET(message, capability, beam->capability);
    SET(message, level, (float)beam->level_half_db / 2);
    SET(message, bound, (Csid__V1__Beam__Bound)beam->bound);
    return message;
}

static Csid__V1__Beams *describe_beams(struct service *service, uint32_t cell_id,
                                       const struct table_beams *from)
{
    if (from->count == 0)
        return NULL;
    Csid__V1__Beams *message = MAKE(service, beams);
    SET(message, report, from->report_id);
    message->measured = service_slot(service, cell_id, from->measured_slot);
    SET(message, ssb, from->ssb);
    SET(message, grouped, from->grouped);
    for (const struct table_beam *beam = from->beams; beam < from->beams + from->count; beam++)
        APPEND(service, message, beams,
               describe_beam(service, &(struct nr_beam){beam->level_half_db, beam->bound, beam->code,
                                                        beam->set, beam->index, beam->capability}));
    return message;
}

Csid__V1__Correlation *describe_correlation(struct service *service, unsigned delay_symbols,
                                            unsigned amplitude, const uint8_t *phase)
{
    Csid__V1__Correlation *message = MAKE(service, correlation);
    SET(message, delay_symbols, delay_symbols);
    SET(message, amplitude_code, amplitude);
    SET(message, amplitude, (float)nr_tdcp_amplitude(amplitude));
    if (phase) {
        SET(message, phase_code, *phase);
        SET(message, phase_deg, (float)nr_tdcp_phase_deg(*phase));
    }
    return message;
}

static void add_choices(struct service *service, const struct table_decision *decision,
                        const struct table_details *details, int64_t slot, Csid__V1__Details *message)
{
    const struct adapt_curves *curves = &core_params(service->core)->curves;
    struct adapt_query query = {.slot = slot,
                                .table = decision->ready.mcs_table,
                                .rank = decision->ready.rank,
                                .subbands = &details->subbands};
    uint8_t mcs[ADAPT_MAX_SUBBANDS][2];
    unsigned count = adapt_choose_subbands(curves, &decision->estimate, &query, mcs);
    for (unsigned s = 0; s < count; s++) {
        unsigned start = adapt_band_start(details->subbands.band, s);
        Csid__V1__SubbandDecision *subband = MAKE(service, subband_decision);
        subband->prbs = service_band(service, start, adapt_band_start(details->subbands.band, s + 1) - start);
        for (unsigned i = 0; i < adapt_codewords(query.table, query.rank); i++)
            APPEND(service, subband, mcs, mcs[s][i]);
        APPEND(service, message, subbands, subband);
    }
    for (unsigned k = 0; k < details->subconfigs.count; k++) {
        struct adapt_choice choice;
        adapt_choose_subconfig(curves, &decision->estimate, &details->subconfigs, k,
                               &(struct adapt_query){.slot = slot, .table = query.table}, &choice);
        Csid__V1__SubConfigDecision *sub = MAKE(service, sub_config_decision);
        SET(sub, id, details->subconfigs.entries[k].id);
        SET(sub, rank, choice.rank);
        SET(sub, efficiency, choice.efficiency);
        for (unsigned i = 0; i < choice.codewords; i++)
            APPEND(service, sub, mcs, choice.mcs[i]);
        APPEND(service, message, sub_configs, sub);
    }
}

static Csid__V1__Details *describe_details(struct service *service, const struct table_decision *decision,
                                           int64_t now)
{
    const struct table_details *details;
    if (now == TABLE_NO_SLOT ||
        core_decision(service->core, decision->ue_id, decision->cell_id, &decision, &details, NULL) !=
            CORE_OK ||
        !details)
        return NULL;
    Csid__V1__Details *message = MAKE(service, details);
    add_choices(service, decision, details, now + service->settings.core.lead_slots, message);
    if (details->subband_pmi.rank)
        message->subband_pmi = describe_subband_pmi(service, &details->subband_pmi);
    message->rsrp = describe_beams(service, decision->cell_id, &details->beams[NR_BEAM_RSRP]);
    message->sinr = describe_beams(service, decision->cell_id, &details->beams[NR_BEAM_SINR]);
    const struct table_tdcp *tdcp = &details->tdcp;
    for (unsigned i = 0; i < tdcp->count; i++)
        APPEND(service, message, tdcp,
               describe_correlation(service, tdcp->delay_symbols[i], tdcp->amplitude[i],
                                    tdcp->has_phase ? &tdcp->phase[i] : NULL));
    return message;
}

Csid__V1__Decision *describe_decision(struct service *service, const struct table_decision *decision,
                                      bool in_full)
{
    const struct adapt_decision *ready = &decision->ready;
    int64_t now = service_cell_now(table_find_cell(service->table, decision->cell_id));
    Csid__V1__Decision *message = MAKE(service, decision);
    SET(message, ue, decision->ue_id);
    SET(message, cell, decision->cell_id);
    SET(message, generation, decision->generation);
    SET(message, state, (Csid__V1__DecisionState)state_at(ready, now));
    SET(message, mcs_table, (Csid__V1__McsTable)(ready->mcs_table + 1));
    SET(message, rank, ready->rank);
    for (unsigned i = 0; i < adapt_codewords(ready->mcs_table, ready->rank); i++)
        APPEND(service, message, mcs, ready->mcs[i]);
    SET(message, efficiency, ready->efficiency);
    SET(message, effective_cqi, ready->effective_cqi);
    if (ready->state != ADAPT_NO_CSI) {
        SET(message, reported_rank, ready->reported_rank);
        for (unsigned i = 0; i < adapt_codewords(ready->mcs_table, ready->reported_rank); i++)
            APPEND(service, message, cqi, ready->cqi[i]);
        message->measured = service_slot(service, decision->cell_id, ready->measured_slot);
        message->expires = service_slot(service, decision->cell_id, ready->expiry_slot);
        SET(message, age_slots, age_at(ready, now));
    }
    if (decision->flags & TABLE_DOUBTFUL)
        SET(message, doubtful, true);
    if (in_full) {
        add_ranks(service, decision, message);
        message->details = describe_details(service, decision, now);
    }
    return message;
}

void serve_decision(struct call *call, const Csid__V1__DecisionRequest *request)
{
    const struct table_decision *decision;
    const struct table_details *details;
    if (HAS(call, request, ue) && HAS(call, request, cell) &&
        CORE_DOES(call, core_decision(call->service->core, request->ue, request->cell, &decision, &details,
                                      &call->error)))
        ANSWER(call, DECISION, decision, describe_decision(call->service, decision, true));
}
