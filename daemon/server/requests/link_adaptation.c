#include "server/requests/link_adaptation.h"

#include "adapt/ask.h"
#include "core/slot.h"
#include "server/call/fields.h"
#include "server/messages/decision.h"
#include "server/messages/precoder.h"

#include <inttypes.h>
#include <math.h>

enum {
    MAX_CANDIDATES = 4096,
    MAX_LOSS_DB = 100,
};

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
    query.prbs = call_read_prbs(call, request, request->has_prbs, request->prbs, &prbs);
    bool has_table = call_read_mcs_table(call, request, request->mcs_table, &query.table);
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
    struct adapt_prbs bitmap;
    const struct adapt_prbs *prbs = call_read_prbs(call, request, request->has_prbs, request->prbs, &bitmap);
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

void serve_decision(struct call *call, const Csid__V1__DecisionRequest *request)
{
    const struct shm_decision *decision;
    const struct shm_details *details;
    if (HAS(call, request, ue) && HAS(call, request, cell) &&
        TRY_CORE(call, core_decision(call->service->core, request->ue, request->cell, &decision, &details,
                                     &call->error)))
        put_decision(&call->reply->answer, FIELD(Reply, decision), call->service, decision, true);
}

void serve_precoder(struct call *call, const Csid__V1__PrecoderRequest *request)
{
    struct core_precoder_request wanted = {.ue = request->ue,
                                           .cell_id = request->cell,
                                           .rank = request->rank,
                                           .has_slot = request->at,
                                           .has_sub_report = request->has_entry,
                                           .sub_report = request->entry,
                                           .resource = request->resource};
    if (!HAS(call, request, ue) || !HAS(call, request, cell))
        return;
    if (request->at) {
        struct core_time at = call_time(request->at);
        if (request->at->has_cell && at.cell != request->cell)
            call_fail(call, CODE(INVALID),
                      "PrecoderRequest.at is a slot of cell %u: it must be one of cell %u", at.cell,
                      request->cell);
        at.cell = request->cell;
        (void)TRY_CORE(call, core_unwrap(call->service->core, at, &wanted.slot, &call->error));
    }
    struct precoder precoder;
    precoder.request = wanted;
    if (TRY_CORE(call, core_precoder(call->service->core, &wanted, &precoder.found, precoder.weights,
                                     &call->error)))
        put_precoder(&call->reply->answer, FIELD(Reply, precoder), call->service->core, &precoder,
                     request->fixed_point);
}
