/* Decisions, and the MCS for any other transmission that the scheduler considers. */
#include <math.h>

#include "adapt/ask.h"
#include "adapt/decision.h"
#include "client/api/handle.h"
#include "nr/beam/tdcp.h"
#include "nr/mcs/tbs.h"

enum {
    MAX_LOSS_DB = 100
};

_Static_assert((int)CSID_OUT_OF_RANGE == ADAPT_OUT_OF_RANGE && CSID_MCS_LTE == ADAPT_TABLE_LTE + 1 &&
                   (int)CSID_PMI_PRECODER == SHM_PMI_PRECODER &&
                   sizeof(struct csid_pmi) == sizeof(struct shm_pmi) &&
                   offsetof(struct csid_pmi, matrix) == offsetof(struct shm_pmi, matrix) &&
                   sizeof(struct csid_prbs) == sizeof(struct adapt_prbs) &&
                   sizeof(struct csid_candidate) == sizeof(struct adapt_candidate) &&
                   offsetof(struct csid_candidate, gain) == offsetof(struct adapt_candidate, gain),
               "csid.h and adapt/ declare these alike, except that the former counts MCS tables from 1");

static inline int read_decision(struct csid *csid, uint64_t ue, uint32_t cell, struct shm_decision *decision,
                                struct shm_details *details)
{
    enum shm_status status = shm_read_decision(&csid->shm.current.reader, ue, cell, decision, details);
    if (status == SHM_OK)
        return CSID_OK;
    return status == SHM_ABSENT
               ? FAIL(&csid->error, NOT_FOUND, "there is no UE %" PRIu64 " on cell %u", ue, cell)
               : client_shm_failure(status, ue, &csid->error);
}

static inline uint32_t slots_between(int64_t from, int64_t to)
{
    return to > from ? (uint32_t)MIN((uint64_t)to - (uint64_t)from, UINT32_MAX) : 0;
}

static inline void describe(const struct shm_decision *restrict found, int64_t now,
                            struct csid_decision *restrict decision)
{
    const struct adapt_decision *ready = &found->ready;
    decision->ue = found->ue_id;
    decision->cell = found->cell_id;
    decision->generation = found->generation;
    decision->state = (enum csid_state)adapt_decision_state(ready, now);
    decision->age_slots = (uint32_t)MIN(adapt_age_slots(ready, now), UINT32_MAX);
    decision->fresh_slots = (uint32_t)MIN(adapt_fresh_slots(ready, now), UINT32_MAX);
    decision->mcs_table = (enum csid_mcs_table)(ready->mcs_table + 1);
    decision->efficiency = ready->efficiency;
    decision->rank = ready->rank;
    decision->reported_rank = ready->reported_rank;
    memcpy(decision->mcs, ready->mcs, sizeof decision->mcs);
    memcpy(decision->cqi, ready->cqi, sizeof decision->cqi);
    decision->effective_cqi = ready->effective_cqi;
    decision->pmi_rank = found->pmi_rank;
    decision->has_details = found->flags & SHM_HAS_DETAILS;
    decision->doubtful = found->flags & SHM_DOUBTFUL;
    memcpy(decision->rank_mcs, ready->rank_mcs, sizeof decision->rank_mcs);
    memcpy(decision->pmi, found->pmi, sizeof decision->pmi);
    memset(decision->reserved, 0, sizeof decision->reserved);
}

int csid_decision(struct csid *csid, uint64_t ue, uint32_t cell_id, struct csid_decision *decision)
{
    const struct client_cell *cell = client_find_cell(&csid->cells, cell_id);
    struct shm_decision found;
    int result = cell ? read_decision(csid, ue, cell_id, &found, NULL) : CSID_ERR_NOT_FOUND;
    if (result == CSID_OK)
        describe(&found, cell->now + cell->shift, decision);
    return result;
}

/* A later csid may have more MCS tables, CQI tables, rules or ranks than this library. */
static bool is_understood(const struct adapt_estimate *estimate)
{
    return estimate->mcs_table < ADAPT_TABLES && estimate->cqi_table < NR_CQI_TABLES &&
           estimate->rule <= ADAPT_RULE_THRESHOLD && estimate->rank <= ADAPT_MAX_RANK;
}

/* One UE's published estimate, asked about one slot. */
struct question {
    const struct adapt_curves *curves;
    struct shm_decision decision;
    struct shm_details details;
    struct adapt_query query;
    int64_t now;
};

static int open_question(struct csid *csid, uint64_t ue, struct csid_time time, struct question *question)
{
    struct client_cell_slot at;
    int result = client_resolve(&csid->cells, time, &at);
    if (result == CSID_OK)
        result = read_decision(csid, ue, time.cell, &question->decision, NULL);
    bool detailed = result == CSID_OK && question->decision.flags & SHM_HAS_DETAILS;
    if (detailed)
        result = read_decision(csid, ue, time.cell, &question->decision, &question->details);
    if (result != CSID_OK)
        return result;
    if (question->decision.ready.mcs_table >= ADAPT_TABLES || !is_understood(&question->decision.estimate))
        return FAIL(&csid->error, UNSUPPORTED,
                    "UE %" PRIu64 ": its estimate is of a later release than libcsid " CSID_VERSION, ue);
    question->curves = client_shm_curves(&csid->shm);
    question->now = at.cell->now + at.cell->shift;
    question->query = (struct adapt_query){.slot = at.slot,
                                           .table = question->decision.ready.mcs_table,
                                           .subbands = detailed ? &question->details.subbands : NULL};
    return CSID_OK;
}

static int read_transmission(struct csid *csid, const struct csid_transmission *given,
                             struct adapt_query *query)
{
    if (given->rank > CSID_MAX_RANK || !(fabsf(given->loss_db) <= MAX_LOSS_DB))
        return FAIL(&csid->error, INVALID,
                    "the transmission has rank %u and a loss of %g dB: the most are %d and %d", given->rank,
                    (double)given->loss_db, CSID_MAX_RANK, MAX_LOSS_DB);
    if (given->mcs_table > CSID_MCS_LTE ||
        (given->mcs_table && (given->mcs_table == CSID_MCS_LTE) != (query->table == ADAPT_TABLE_LTE)))
        return FAIL(&csid->error, INVALID, "MCS table %u is not one of cell %u", given->mcs_table,
                    given->time.cell);
    query->table = given->mcs_table ? (enum adapt_table)(given->mcs_table - 1) : query->table;
    query->rank = given->rank;
    query->loss_db = given->loss_db;
    return CSID_OK;
}

int csid_choose(struct csid *csid, const struct csid_transmission *transmission, struct csid_choice *choice)
{
    struct question question;
    int result = open_question(csid, transmission->ue, transmission->time, &question);
    if (result == CSID_OK)
        result = read_transmission(csid, transmission, &question.query);
    if (result != CSID_OK)
        return result;
    struct adapt_prbs prbs;
    struct nr_allocation allocation = {transmission->prb_count, transmission->symbols, transmission->dmrs_res,
                                       transmission->overhead};
    if (transmission->prbs) {
        question.query.prbs = memcpy(&prbs, transmission->prbs, sizeof prbs);
        if (!adapt_prbs_count(&prbs) || prbs.words[ADAPT_MAX_PRBS / 64] >> ADAPT_MAX_PRBS % 64)
            return FAIL(&csid->error, INVALID, "the set of PRBs is empty, or goes beyond PRB %d",
                        ADAPT_MAX_PRBS - 1);
        allocation.prbs = allocation.prbs ? allocation.prbs : (uint16_t)adapt_prbs_count(&prbs);
    }
    if (transmission->symbols && !nr_allocation_check(&allocation, &csid->error))
        return CSID_ERR_INVALID;
    struct adapt_choice chosen;
    adapt_choose(question.curves, &question.decision.estimate, &question.query, &chosen);
    *choice = (struct csid_choice){.rank = chosen.rank,
                                   .codewords = chosen.codewords,
                                   .efficiency = chosen.efficiency,
                                   .goodput = chosen.goodput};
    for (unsigned i = 0; i < chosen.codewords; i++) {
        choice->mcs[i] = chosen.mcs[i];
        choice->sinr_db[i] = chosen.sinr_db[i];
        choice->bler[i] = chosen.bler[i];
    }
    if (transmission->symbols)
        adapt_choice_tbs(&chosen, question.query.table, &allocation, choice->tbs);
    return CSID_OK;
}

static void add_subbands(const struct question *question, const struct adapt_expansion *expansion,
                         struct csid_details *details)
{
    const struct shm_subband_pmi *pmi = &question->details.subband_pmi;
    unsigned count = expansion->subband_count;
    struct adapt_band band = count ? question->details.subbands.band : pmi->band;
    bool has_pmi = pmi->rank && pmi->band.prbs == band.prbs && pmi->band.size == band.size;
    details->has_subband_mcs = count > 0;
    details->subband_count =
        (uint8_t)MIN(count || !has_pmi ? count : adapt_band_subbands(band), CSID_MAX_SUBBANDS);
    for (unsigned s = 0; s < details->subband_count; s++) {
        struct csid_subband *subband = &details->subbands[s];
        struct adapt_prb_range prbs = adapt_subband_prbs(band, s);
        subband->prbs = (struct csid_band){prbs.start, prbs.size};
        for (unsigned i = 0; count && i < expansion->codewords; i++)
            subband->mcs[i] = expansion->subband_mcs[s][i];
        if (has_pmi && pmi->reported >> s & 1) {
            subband->has_pmi = true;
            subband->filled = pmi->filled >> s & 1;
            subband->i2 = pmi->i2[s];
            subband->matrix = pmi->matrix[s];
        }
    }
    if (has_pmi) {
        details->pmi_rank = pmi->rank;
        details->i11 = pmi->i11;
        details->i12 = pmi->i12;
        details->i13 = pmi->i13;
        details->i14 = pmi->i14;
    }
}

static void add_beams(const struct shm_beams *from, int64_t now, struct csid_beams *beams)
{
    if (from->count == 0)
        return;
    *beams = (struct csid_beams){.count = MIN(from->count, CSID_MAX_BEAMS),
                                 .report = from->report_id,
                                 .ssb = from->ssb,
                                 .grouped = from->grouped,
                                 .age_slots = slots_between(from->measured_slot, now)};
    for (unsigned i = 0; i < beams->count; i++) {
        const struct shm_beam *beam = &from->beams[i];
        beams->beams[i] = (struct csid_beam){.index = beam->index,
                                             .set = beam->set,
                                             .code = beam->code,
                                             .capability = beam->capability,
                                             .level = (float)beam->level_half_db / 2,
                                             .bound = (enum csid_bound)beam->bound};
    }
}

int csid_details(struct csid *csid, uint64_t ue, struct csid_time time, struct csid_details *details)
{
    struct question question;
    *details = (struct csid_details){0};
    int result = open_question(csid, ue, time, &question);
    if (result != CSID_OK || !question.query.subbands)
        return result;
    const struct adapt_subconfigs *subconfigs = &question.details.subconfigs;
    struct adapt_expansion expansion;
    adapt_expand(question.curves, &question.decision.estimate, &question.decision.ready,
                 &question.details.subbands, subconfigs, question.query.slot, &expansion);
    add_subbands(&question, &expansion, details);
    add_beams(&question.details.beams[0], question.now, &details->rsrp);
    add_beams(&question.details.beams[1], question.now, &details->sinr);
    const struct shm_tdcp *tdcp = &question.details.tdcp;
    details->tdcp_count = MIN(tdcp->count, CSID_MAX_DELAYS);
    for (unsigned i = 0; i < details->tdcp_count; i++)
        details->tdcp[i] =
            (struct csid_correlation){.amplitude_code = tdcp->amplitude[i],
                                      .phase_code = tdcp->phase[i],
                                      .has_phase = tdcp->has_phase,
                                      .delay_symbols = tdcp->delay_symbols[i],
                                      .amplitude = (float)nr_tdcp_amplitude(tdcp->amplitude[i]),
                                      .phase_deg = (float)nr_tdcp_phase_deg(tdcp->phase[i])};
    details->sub_config_count = (uint8_t)MIN(expansion.subconfig_count, CSID_MAX_SUB_CONFIGS);
    for (unsigned k = 0; k < details->sub_config_count; k++) {
        const struct adapt_choice *choice = &expansion.subconfigs[k];
        details->sub_configs[k] = (struct csid_sub_config){.id = subconfigs->entries[k].id,
                                                           .rank = choice->rank,
                                                           .mcs = {choice->mcs[0], choice->mcs[1]},
                                                           .efficiency = choice->efficiency};
    }
    return CSID_OK;
}

int csid_whom_to_ask(struct csid *csid, struct csid_time time, struct csid_candidate *candidates,
                     size_t count, size_t wanted)
{
    struct client_cell_slot at;
    int result = client_resolve(&csid->cells, time, &at);
    if (result != CSID_OK)
        return result;
    const struct adapt_curves *curves = client_shm_curves(&csid->shm);
    for (struct csid_candidate *candidate = candidates; candidate < candidates + count; candidate++) {
        if (!(candidate->demand >= 0) || isinf(candidate->demand))
            return FAIL(&csid->error, INVALID,
                        "UE %" PRIu64 " has a demand of %g: it must be finite, and 0 or more", candidate->ue,
                        (double)candidate->demand);
        struct shm_decision decision;
        bool known = shm_read_decision(&csid->shm.current.reader, candidate->ue, time.cell, &decision,
                                       NULL) == SHM_OK &&
                     is_understood(&decision.estimate);
        candidate->gain = known ? adapt_report_gain(curves, &decision.estimate, at.slot) : 0;
    }
    return (int)adapt_whom_to_ask((struct adapt_candidate *)candidates, count, wanted);
}
