/* Questions to link adaptation. */
#include "server/service/parts.h"

#include <inttypes.h>
#include <math.h>

enum {
    MAX_CANDIDATES = 4096,
    MAX_LOSS_DB = 100,
};

/* `tbs` is by codeword, and may be NULL. */
static void put_choice(struct wire_out *out, struct wire_sized_field field, const struct adapt_choice *choice,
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

static bool read_allocation(struct call *call, const Csid__V1__McsRequest *request,
                            const struct adapt_query *query, struct nr_allocation *allocation)
{
    if (query->table == ADAPT_TABLE_LTE)
        return FAIL(call, UNSUPPORTED, "csid gives no TBS for LTE: leave McsRequest.symbols out");
    if (query->prbs && !request->has_prb_count)
        allocation->prbs = (uint16_t)adapt_prbs_count(query->prbs);
    else
        allocation->prbs =
            HAS(call, request, prb_count) ? U16(call, request, prb_count, 1, ADAPT_MAX_PRBS) : 0;
    allocation->symbols = U8(call, request, symbols, 1, NR_SLOT_SYMBOLS);
    allocation->dmrs_res = U8(call, request, dmrs_res, 0, 12 * NR_SLOT_SYMBOLS);
    allocation->overhead = U8(call, request, overhead, 0, 18);
    return TRY_BOOL(call, nr_allocation_check(allocation, &call->error));
}

void serve_mcs(struct call *call, const Csid__V1__McsRequest *request)
{
    struct service *service = call->service;
    struct core_time time = TIME(call, request, time);
    struct adapt_prbs prbs;
    struct adapt_query query = {.loss_db = request->loss_db};
    query.rank = U8(call, request, rank, 0, ADAPT_MAX_RANK);
    query.prbs = call_prbs(call, request, request->has_prbs, request->prbs, &prbs);
    bool has_table = call_mcs_table(call, request, request->mcs_table, &query.table);
    if (!(fabsf(request->loss_db) <= MAX_LOSS_DB))
        call_fail(call, CODE(INVALID), "McsRequest.loss_db is %g: it must be from -%d to %d",
                  (double)request->loss_db, MAX_LOSS_DB, MAX_LOSS_DB);
    const struct shm_decision *decision;
    const struct shm_details *details;
    if (!HAS(call, request, ue) ||
        !TRY_CORE(call, core_unwrap(service->core, time, &query.slot, &call->error)) ||
        !TRY_CORE(call,
                  core_decision(service->core, request->ue, time.cell, &decision, &details, &call->error)))
        return;
    query.table = has_table ? query.table : decision->ready.mcs_table;
    query.subbands = details ? &details->subbands : NULL;
    struct nr_allocation allocation;
    if (request->has_symbols && !read_allocation(call, request, &query, &allocation))
        return;
    struct adapt_choice choice;
    adapt_choose(&core_params(service->core)->curves, &decision->estimate, &query, &choice);
    uint32_t tbs[2];
    if (request->has_symbols)
        adapt_choice_tbs(&choice, query.table, &allocation, tbs);
    put_choice(&call->reply->answer, FIELD(Reply, mcs), &choice, request->has_symbols ? tbs : NULL);
}

static bool read_candidate(struct call *call, const Csid__V1__AskCandidate *message, uint32_t cell_id,
                           int64_t slot, struct adapt_candidate *candidate)
{
    struct core *core = call->service->core;
    const struct shm_decision *decision;
    const struct shm_details *details;
    if (!(message->demand >= 0) || isinf(message->demand))
        return FAIL(call, INVALID, "UE %" PRIu64 " has a demand of %g: it must be finite, and 0 or more",
                    message->ue, (double)message->demand);
    if (!TRY_CORE(call, core_decision(core, message->ue, cell_id, &decision, &details, &call->error)))
        return false;
    *candidate =
        (struct adapt_candidate){message->ue, message->demand,
                                 adapt_report_gain(&core_params(core)->curves, &decision->estimate, slot)};
    return true;
}

void serve_ask(struct call *call, const Csid__V1__AskRequest *request)
{
    struct service *service = call->service;
    struct core_time time = TIME(call, request, time);
    size_t count = COUNT(call, request, candidates, 0, MAX_CANDIDATES);
    int64_t slot;
    if (!TRY_CORE(call, core_unwrap(service->core, time, &slot, &call->error)))
        return;
    struct adapt_candidate *candidates = call_alloc(call, count, sizeof *candidates);
    if (!candidates)
        return;
    for (size_t i = 0; i < count; i++)
        if (!read_candidate(call, request->candidates[i], time.cell, slot, &candidates[i]))
            return;
    count = adapt_whom_to_ask(candidates, count, request->has_wanted ? request->wanted : count);
    struct wire_out *out = &call->reply->answer;
    uint8_t *list = put_begin(out, FIELD(Reply, ask));
    for (size_t i = 0; i < count; i++) {
        uint8_t *candidate = put_begin(out, FIELD(AskList, candidates));
        put_uint(out, FIELD(AskCandidate, ue), candidates[i].id);
        put_float(out, FIELD(AskCandidate, demand), candidates[i].demand);
        put_float(out, FIELD(AskCandidate, gain), candidates[i].gain);
        put_end(out, candidate);
    }
    put_end(out, list);
}

void serve_pair(struct call *call, const Csid__V1__PairRequest *request)
{
    struct service *service = call->service;
    struct core_time time = TIME(call, request, time);
    struct adapt_prbs room;
    const struct adapt_prbs *prbs = call_prbs(call, request, request->has_prbs, request->prbs, &room);
    size_t count = COUNT(call, request, partners, 1, ADAPT_MAX_PAIRED);
    struct core_partner partners[ADAPT_MAX_PAIRED];
    struct adapt_paired paired[ADAPT_MAX_PAIRED];
    for (size_t i = 0; i < count; i++)
        partners[i] = (struct core_partner){request->partners[i]->ue, request->partners[i]->rank};
    if (!TRY_CORE(call, core_pair(service->core, time, partners, count, prbs, paired, &call->error)))
        return;
    struct wire_out *out = &call->reply->answer;
    uint8_t *pairing = put_begin(out, FIELD(Reply, pairing));
    for (size_t i = 0; i < count; i++) {
        uint8_t *partner = put_begin(out, FIELD(Pairing, partners));
        put_uint(out, FIELD(Pairing_Paired, ue), partners[i].ue);
        put_choice(out, FIELD(Pairing_Paired, choice), &paired[i].choice, NULL);
        put_float(out, FIELD(Pairing_Paired, loss_db), paired[i].loss_db);
        put_floats(out, FIELD(Pairing_Paired, overlap), paired[i].overlap, count);
        put_end(out, partner);
    }
    put_end(out, pairing);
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
