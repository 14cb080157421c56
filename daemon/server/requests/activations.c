#include "server/requests/activations.h"

#include "core/ue_state/plan.h"
#include "server/call/fields.h"
#include "server/messages/common.h"
#include "wire/make.h"

#define KIND(name) CSID__V1__ACTIVATION_REQUEST__KIND_##name

/* The three `plan_` functions return NR_RULING_BAD_VALUE if the call fails. */
static enum nr_ruling plan_reports(struct call *call, const struct ue_state *ue, unsigned cell,
                                   const Csid__V1__ActivationRequest__Reports *request, struct nr_mac_ce *ce,
                                   struct error *why)
{
    uint8_t ul_bwp = U8(call, request, ul_bwp, 0, NR_BWP_IDS - 1);
    size_t count = COUNT(call, request, ids, 0, NR_REPORT_IDS);
    bool has_masks = request->n_sub_configs > 0;
    if (has_masks)
        COUNT(call, request, sub_configs, count, count);
    uint64_t reports = 0;
    uint8_t masks[NR_REPORT_IDS] = {0};
    for (size_t i = 0; i < count && call_good(call); i++) {
        int64_t id = ITEM(call, request, ids, i, 0, NR_REPORT_IDS - 1);
        reports |= UINT64_C(1) << id;
        if (has_masks)
            masks[id] = (uint8_t)ITEM(call, request, sub_configs, i, 0, UINT8_MAX);
    }
    return call_good(call)
               ? ue_state_plan_reports(ue, cell, ul_bwp, reports, has_masks ? masks : NULL, ce, why)
               : NR_RULING_BAD_VALUE;
}

static enum nr_ruling plan_sets(struct call *call, const struct ue_state *ue, unsigned cell,
                                const Csid__V1__ActivationRequest__Sets *request, struct nr_mac_ce *ce,
                                struct error *why)
{
    uint8_t dl_bwp = U8(call, request, dl_bwp, 0, NR_BWP_IDS - 1);
    uint8_t nzp_set = U8(call, request, nzp_set, 0, 63);
    uint8_t im_set = request->has_im_set ? U8(call, request, im_set, 0, 63) : NR_NO_ID;
    uint8_t tci[NR_MAC_CE_MAX_TCI];
    unsigned count = (unsigned)COUNT(call, request, tci, 0, NR_MAC_CE_MAX_TCI);
    for (unsigned i = 0; i < count; i++)
        tci[i] = (uint8_t)ITEM(call, request, tci, i, 0, 127);
    return call_good(call) ? ue_state_plan_sets(ue, cell, dl_bwp, nzp_set, im_set, tci, count, ce, why)
                           : NR_RULING_BAD_VALUE;
}

/* If the UE would obey the DCI, this fills in the request's Dci, which is then the answer. */
static enum nr_ruling plan_on_pusch(struct call *call, const struct ue_state *ue, unsigned cell,
                                    const Csid__V1__ActivationRequest__OnPusch *request, struct error *why)
{
    uint8_t report = U8(call, request, report, 0, NR_REPORT_IDS - 1);
    uint8_t sub_mask = U8(call, request, sub_configs, 0, UINT8_MAX);
    struct nr_dci dci;
    if (!HAS_MESSAGE(call, request, dci) || !HAS_MESSAGE(call, request->dci, sp_csi))
        return NR_RULING_BAD_VALUE;
    call_read_dci(call, request->dci, &dci);
    enum nr_ruling ruling =
        call_good(call) ? ue_state_plan_sp_dci(ue, cell, report, sub_mask, !request->release, &dci, why)
                        : NR_RULING_BAD_VALUE;
    if (!nr_ruling_stands(ruling))
        return ruling;
    SET(request->dci, csi_request, dci.csi_request);
    SET(request->dci, ul_sch, dci.ul_sch);
    SET(request->dci->sp_csi, harq_process, dci.sp.harq_process);
    SET(request->dci->sp_csi, rv, dci.sp.rv);
    SET(request->dci->sp_csi, mcs, dci.sp.mcs);
    SET(request->dci->sp_csi, fdra, dci.sp.fdra);
    return ruling;
}

void serve_activation(struct call *call, const Csid__V1__ActivationRequest *request)
{
    const struct core_ue_status *ue =
        HAS(call, request, ue) && HAS(call, request, cell) ? call_find_nr_ue(call, request->ue) : NULL;
    const struct core_serving_status *serving = ue ? call_find_serving_cell(call, ue, request->cell) : NULL;
    if (!serving)
        return;
    struct nr_mac_ce ce = {0};
    struct error why = {""};
    enum nr_ruling ruling = NR_RULING_BAD_VALUE;
    if (request->kind_case == KIND(REPORTS))
        ruling = plan_reports(call, ue->state, serving->serving_cell, request->reports, &ce, &why);
    else if (request->kind_case == KIND(SETS))
        ruling = plan_sets(call, ue->state, serving->serving_cell, request->sets, &ce, &why);
    else if (request->kind_case == KIND(ON_PUSCH))
        ruling = plan_on_pusch(call, ue->state, serving->serving_cell, request->on_pusch, &why);
    else
        call_fail(call, CODE(INVALID), "an ActivationRequest needs reports, sets or on_pusch");
    struct wire_out *out = &call->reply->answer;
    uint8_t *answer = put_begin(out, FIELD(Reply, activation));
    put_uint(out, FIELD(Activation, ruling), ruling);
    if (ruling != NR_RULING_OK)
        put_text(out, FIELD(Activation, text), why.text);
    if (nr_ruling_stands(ruling) && request->kind_case == KIND(ON_PUSCH))
        put_message(out, FIELD(Activation, dci), &request->on_pusch->dci->base);
    else if (nr_ruling_stands(ruling))
        put_mac_ce(out, FIELD(Activation, mac_ce), &ce);
    put_end(out, answer);
}
