/* Questions to link adaptation. */
#include "server/service/parts.h"

#include <inttypes.h>
#include <math.h>

enum {
    MAX_CANDIDATES = 4096,
    MAX_LOSS_DB = 100,
};

static Csid__V1__McsChoice *describe_choice(struct service *service, const struct adapt_choice *choice)
{
    Csid__V1__McsChoice *message = MAKE(service, mcs_choice);
    SET(message, rank, choice->rank);
    SET(message, efficiency, choice->efficiency);
    SET(message, goodput, choice->goodput);
    for (unsigned i = 0; i < choice->codewords; i++) {
        APPEND(service, message, mcs, choice->mcs[i]);
        APPEND(service, message, sinr_db, choice->sinr_db[i]);
        APPEND(service, message, bler, choice->bler[i]);
    }
    return message;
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
    return HOLDS(call, nr_allocation_check(allocation, &call->error));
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
    const struct table_decision *decision;
    const struct table_details *details;
    if (!HAS(call, request, ue) ||
        !CORE_DOES(call, core_unwrap(service->core, time, &query.slot, &call->error)) ||
        !CORE_DOES(call,
                   core_decision(service->core, request->ue, time.cell, &decision, &details, &call->error)))
        return;
    query.table = has_table ? query.table : decision->ready.mcs_table;
    query.subbands = details ? &details->subbands : NULL;
    struct nr_allocation allocation;
    if (request->has_symbols && !read_allocation(call, request, &query, &allocation))
        return;
    struct adapt_choice choice;
    adapt_choose(&core_params(service->core)->curves, &decision->estimate, &query, &choice);
    Csid__V1__McsChoice *answer = ANSWER(call, MCS, mcs, describe_choice(service, &choice));
    if (!request->has_symbols)
        return;
    uint32_t tbs[2];
    adapt_choice_tbs(&choice, query.table, &allocation, tbs);
    for (unsigned i = 0; i < choice.codewords; i++)
        APPEND(service, answer, tbs, tbs[i]);
}

static bool read_candidate(struct call *call, const Csid__V1__AskCandidate *message, uint32_t cell_id,
                           int64_t slot, struct adapt_candidate *candidate)
{
    struct core *core = call->service->core;
    const struct table_decision *decision;
    const struct table_details *details;
    if (!(message->demand >= 0) || isinf(message->demand))
        return FAIL(call, INVALID, "UE %" PRIu64 " has a demand of %g: it must be finite, and 0 or more",
                    message->ue, (double)message->demand);
    if (!CORE_DOES(call, core_decision(core, message->ue, cell_id, &decision, &details, &call->error)))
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
    if (!CORE_DOES(call, core_unwrap(service->core, time, &slot, &call->error)))
        return;
    struct adapt_candidate *candidates = service_take(service, count * sizeof *candidates);
    for (size_t i = 0; i < count; i++)
        if (!read_candidate(call, request->candidates[i], time.cell, slot, &candidates[i]))
            return;
    count = adapt_whom_to_ask(candidates, count, request->has_wanted ? request->wanted : count);
    Csid__V1__AskList *list = ANSWER(call, ASK, ask, MAKE(service, ask_list));
    for (size_t i = 0; i < count; i++) {
        Csid__V1__AskCandidate *candidate = MAKE(service, ask_candidate);
        SET(candidate, ue, candidates[i].id);
        SET(candidate, demand, candidates[i].demand);
        SET(candidate, gain, candidates[i].gain);
        APPEND(service, list, candidates, candidate);
    }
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
    if (!CORE_DOES(call, core_pair(service->core, time, partners, count, prbs, paired, &call->error)))
        return;
    Csid__V1__Pairing *pairing = ANSWER(call, PAIRING, pairing, MAKE(service, pairing));
    for (size_t i = 0; i < count; i++) {
        Csid__V1__Pairing__Paired *partner = MAKE(service, pairing__paired);
        SET(partner, ue, partners[i].ue);
        SET(partner, loss_db, paired[i].loss_db);
        partner->choice = describe_choice(service, &paired[i].choice);
        for (size_t other = 0; other < count; other++)
            APPEND(service, partner, overlap, paired[i].overlap[other]);
        APPEND(service, pairing, partners, partner);
    }
}

Csid__V1__Explanation *describe_explanation(struct service *service,
                                            const struct core_serving_status *serving)
{
    struct adapt_explanation why;
    adapt_explain(core_params(service->core), serving->adapt, serving->now, &why);
    Csid__V1__Explanation *message = MAKE(service, explanation);
    SET(message, controller, (Csid__V1__Controller)(why.controller + 1));
    message->choice = describe_choice(service, &why.choice);
    SET(message, sigma_db, why.choice.sigma_db);
    SET(message, reported_db, why.reported_db);
    SET(message, bias_db, why.bias_db);
    SET(message, bias_sigma_db, why.bias_sigma_db);
    SET(message, rank_loss_db, why.rank_loss_db);
    SET(message, fading_db, why.fading_db);
    SET(message, coherence_ms, why.coherence_ms);
    SET(message, recent_bler, why.recent_bler);
    SET(message, bler_ceiling, why.bler_ceiling);
    SET(message, cautious, why.cautious);
    SET(message, feedbacks, why.feedbacks);
    SET(message, age_slots, why.age_slots > 0 ? (uint64_t)why.age_slots : 0);
    return message;
}
