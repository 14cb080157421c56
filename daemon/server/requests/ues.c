#include "server/requests/ues.h"

#include "server/call/fields.h"
#include "server/messages/snapshot.h"
#include "server/messages/status.h"
#include "server/push/notices.h"
#include "server/push/schedules.h"
#include "wire/make.h"

#include <inttypes.h>

enum {
    MAX_INDEX = NR_SERVING_CELLS - 1,
    MAX_ORIGIN = 16 << 10, /* a Ue, with whatever a later client adds to it */
    PAGE_DECISIONS = 512,  /* in one UeList */
    PAGE_VISITS =
        4096, /* UEs looked at for one UeList, so that listing a small cell among large ones is quick */
};

static void read_capabilities(struct call *call, const Csid__V1__Capabilities *message,
                              struct ue_state_caps *caps)
{
    caps->cpus_per_carrier = U8(call, message, cpus_per_carrier, 0, 8);
    caps->cpus = U8(call, message, cpus, 0, CSI_STATE_MAX_CPUS);
    caps->resources_per_carrier = U16(call, message, resources_per_carrier, 0, UINT16_MAX);
    caps->ports_per_carrier = U16(call, message, ports_per_carrier, 0, UINT16_MAX);
    caps->resources = U16(call, message, resources, 0, UINT16_MAX);
    caps->ports = U16(call, message, ports, 0, UINT16_MAX);
    caps->beam_switch_r16_symbols = U16(call, message, beam_switch_r16_symbols, 0, 2688);
    caps->inactive_bwp_triggers = message->inactive_bwp_triggers;

    struct nr_cost_caps *cost = &caps->cost;
    cost->beam_report_symbols = U16(call, message, beam_report_symbols, 0, 448);
    cost->beam_switch_symbols = U16(call, message, beam_switch_symbols, 0, 2688);
    cost->ncjt_pair_cpus = U8(call, message, ncjt_pair_cpus, 0, 4);
    cost->cjt_half_cpus = U8(call, message, cjt_half_cpus, 0, 4);
    cost->tdcp_cpus = U8(call, message, tdcp_cpus, 0, 2);
    cost->doppler_y1 = U8(call, message, doppler_y1, 0, 3);
    cost->doppler_y2 = U8(call, message, doppler_y2, 0, 3);
    cost->doppler_kp = U8(call, message, doppler_kp, 0, 4);
    cost->doppler_short_window = message->doppler_short_window;
    cost->doppler_fast = message->doppler_fast;
    cost->cjt_fast = message->cjt_fast;
}

static void read_cell_state(struct call *call, const Csid__V1__ServingCell *message, uint8_t primary,
                            struct ue_state_cell *state)
{
    state->cell = U8(call, message, index, 0, MAX_INDEX);
    state->pucch_cell = message->has_pucch_index ? U8(call, message, pucch_index, 0, MAX_INDEX) : primary;
    state->pdcch_cell = message->has_pdcch_index ? U8(call, message, pdcch_index, 0, MAX_INDEX) : state->cell;
    state->dl_bwp = U8(call, message, dl_bwp, 0, NR_BWP_IDS - 1);
    state->ul_bwp = U8(call, message, ul_bwp, 0, NR_BWP_IDS - 1);
    state->deactivated = message->deactivated;
    state->ca_slot_offset = (int8_t)WITHIN(call, message, ca_slot_offset, -20, 20);
    state->ca_offset_mu =
        call_read_numerology(call, "ServingCell.ca_slot_offset_scs_khz", message->ca_slot_offset_scs_khz);
    const Csid__V1__QclSetup *qcl = message->qcl;
    if (qcl)
        state->qcl = (struct nr_qcl_setup){.default_per_pool = qcl->default_per_pool,
                                           .two_default_tci = qcl->two_default_tci,
                                           .unified_tci = qcl->unified_tci,
                                           .other_pci = qcl->other_pci,
                                           .no_coreset = qcl->no_coreset,
                                           .default_for_ccs = qcl->default_for_ccs,
                                           .beam_switch_r16 = qcl->beam_switch_r16};
}

static void read_serving(struct call *call, const Csid__V1__ServingCell *message, uint8_t primary,
                         struct core_serving *serving)
{
    *serving = (struct core_serving){.cell_id = message->cell,
                                     .has_bler_ceiling = message->has_bler_ceiling,
                                     .bler_ceiling = message->bler_ceiling};
    read_cell_state(call, message, primary, &serving->state);
    call_read_bwps(call, message->bwps, message->n_bwps, serving->bwps);
    serving->has_mcs_table = call_read_mcs_table(call, message, message->mcs_table, &serving->mcs_table);
    uint8_t controller = U8(call, message, controller, 0, ADAPT_CONTROLLERS);
    serving->has_controller = controller != 0 && !call->service->settings.one_controller;
    serving->controller = (enum adapt_controller)(controller ? controller - 1 : 0);
    if (message->lte) {
        serving->lte_tm = message->lte->transmission_mode;
        serving->lte_first_rank = message->lte->first_rank;
        serving->lte_without_pmi = message->lte->without_pmi;
        serving->lte_ports = message->lte->ports;
        serving->lte_layers = message->lte->has_layers ? message->lte->layers : message->lte->ports;
    }
}

static void read_pucchs(struct call *call, const Csid__V1__Ue *ue, struct core_ue_setup *setup)
{
    struct ue_state_pucch *pucchs = call_alloc(call, UINT8_MAX, sizeof *pucchs);
    setup->pucchs = pucchs;
    for (size_t c = 0; c < setup->cell_count; c++) {
        for (size_t i = 0; i < ue->cells[c]->n_pucch; i++) {
            const Csid__V1__PucchResource *message = ue->cells[c]->pucch[i];
            if (setup->pucch_count == UINT8_MAX)
                call_fail(call, CODE(LIMIT), "it has more than %d PUCCH resources", UINT8_MAX);
            if (!HAS_MESSAGE(call, message, shape) || !call_good(call))
                return;
            struct ue_state_pucch *pucch = &pucchs[setup->pucch_count++];
            *pucch =
                (struct ue_state_pucch){.cell = setup->cells[c].state.cell, .multi_csi = message->multi_csi};
            pucch->id = U8(call, message, id, 0, 127);
            pucch->ul_bwp = U8(call, message, ul_bwp, 0, NR_BWP_IDS - 1);
            pucch->resource = call_read_pucch(call, message->shape);
            call_read_symbols(call, message->shape->symbols, &pucch->start_symbol, &pucch->resource.symbols);
        }
    }
}

static const struct core_ue_setup *read_ue(struct call *call, const Csid__V1__Ue *ue)
{
    struct core_ue_setup *setup = call_alloc(call, 1, sizeof *setup);
    struct core_serving *cells = call_alloc(call, NR_SERVING_CELLS, sizeof *cells);
    if (!setup || !cells)
        return NULL;
    ProtobufCBinaryData origin = call_pack(call, ue);
    *setup = (struct core_ue_setup){.cjt_trp_selection = ue->cjt_trp_selection,
                                    .origin = {origin.data, origin.len}};
    if (origin.len > MAX_ORIGIN)
        call_fail(call, CODE(LIMIT), "its Ue has %zu octets: the most is %d", origin.len, MAX_ORIGIN);
    setup->rnti = HAS(call, ue, rnti) ? U16(call, ue, rnti, 1, 65519) : 0;
    setup->timing_advance_us = U16(call, ue, timing_advance_us, 0, UINT16_MAX);
    if (ue->capabilities)
        read_capabilities(call, ue->capabilities, &setup->caps);
    setup->cell_count = COUNT(call, ue, cells, 1, NR_SERVING_CELLS);
    for (size_t i = 0; i < setup->cell_count; i++)
        read_serving(call, ue->cells[i], U8(call, ue->cells[0], index, 0, MAX_INDEX), &cells[i]);
    setup->cells = cells;
    read_pucchs(call, ue, setup);
    return setup;
}

static void read_configurations(struct call *call, const Csid__V1__UeChange *request,
                                struct core_ue_change *change)
{
    change->configuration_count = COUNT(call, request, configurations, 0, NR_SERVING_CELLS);
    struct core_configuration *list = call_alloc(call, change->configuration_count, sizeof *list);
    for (size_t i = 0; list && i < change->configuration_count; i++) {
        const Csid__V1__Configuration *message = request->configurations[i];
        list[i] = (struct core_configuration){
            .serving_cell = message->index, .copy_ue = message->copy_ue, .pending = request->pending};
        list[i].base = U8(call, message, onto, CORE_BASE_CURRENT, CORE_BASE_COPY);
        if (list[i].base == CORE_BASE_COPY)
            (void)HAS(call, message, copy_ue);
        else if (message->has_copy_ue)
            call_fail(call, CODE(INVALID), "Configuration.copy_ue is set, so `onto` must be BASE_COPY");
        if (message->rrc || (list[i].base == CORE_BASE_CURRENT && HAS_MESSAGE(call, message, rrc)))
            list[i].rrc = call_read_rrc(call, message->rrc);
    }
    change->configurations = list;
}

static void answer_with_state(struct call *call, uint64_t ue_id)
{
    struct core_ue_status ue;
    if (!TRY_CORE(call, core_ue_status(call->service->core, ue_id, &ue, &call->error)))
        return;
    ProtobufCBinaryData snapshot = snapshot_write(call->service, &ue);
    struct wire_out *out = &call->reply->answer;
    uint8_t *state = put_begin(out, FIELD(Reply, ue_state));
    put_uint(out, FIELD(UeState, id), ue_id);
    put_uint(out, FIELD(UeState, generation), ue.generation);
    if (snapshot_fits(call->service, snapshot)) {
        put_bytes(out, FIELD(UeState, snapshot), snapshot.data, snapshot.len);
    } else {
        put_uint(out, FIELD(UeState, snapshot_left_out), true);
        struct warnings warnings = call_warnings(call);
        warning(&warnings, "its snapshot of %zu octets is left out: it does not fit a frame", snapshot.len);
    }
    put_end(out, state);
}

static void apply_change(struct call *call, const struct core_ue_change *change)
{
    struct service *service = call->service;
    if (!call_good(call))
        error_prefix(&call->error, "UE %" PRIu64, change->id);
    struct core_changed_slots slots, *changed = push_prepare_ue_change(service, &slots);
    if (changed)
        core_mark_ue_slots(service->core, change->id, changed);
    struct warnings warnings = call_warnings(call);
    if (!TRY_CORE(call, core_change_ue(service->core, change, &warnings, &call->error)))
        return;
    answer_with_state(call, change->id);
    if (changed)
        core_mark_ue_slots(service->core, change->id, changed);
    push_ue_change(service, change->id, changed);
    log_say(service->log, DEBUG, LOG_REQUESTS, "UE %" PRIu64 " is %s", change->id,
            change->restored           ? "imported"
            : change->mode == CORE_ADD ? "added"
                                       : "changed");
    for (size_t i = 0; call->peer->client != SERVICE_OWN_CLIENT && i < call->reply->warning_count; i++)
        log_fault(service, LOG_REQUESTS, call->peer, (struct subject){.ue = &change->id},
                  call->reply->warnings[i]);
}

void serve_change_ue(struct call *call, const Csid__V1__UeChange *request, enum core_change_mode mode)
{
    Csid__V1__Ue *ue = request->ue;
    if (ue && !ue->has_id && request->has_id)
        SET(ue, id, request->id);
    if ((mode == CORE_ADD && !HAS_MESSAGE(call, request, ue)) ||
        !(ue ? HAS(call, ue, id) : HAS(call, request, id)))
        return;
    struct core_ue_change change = {.id = ue ? ue->id : request->id, .mode = mode, .has_from = request->from};
    change.disable_faulty_reports = request->has_disable_faulty_reports
                                        ? request->disable_faulty_reports
                                        : call->service->settings.disable_faulty_reports;
    if (request->has_id && request->id != change.id)
        call_fail(call, CODE(INVALID), "UeChange.id is %" PRIu64 ": it must be that of its Ue", request->id);
    if (request->from)
        change.from = call_time(request->from);
    if (ue)
        change.setup = read_ue(call, ue);
    read_configurations(call, request, &change);
    apply_change(call, &change);
}

void serve_import_ue(struct call *call, const Csid__V1__ImportUe *request)
{
    struct core_ue_change change = {.mode = request->replace ? CORE_REPLACE : CORE_ADD,
                                    .restored = true,
                                    .disable_faulty_reports = call->service->settings.disable_faulty_reports};
    const Csid__V1__Ue *ue =
        HAS(call, request, snapshot) ? snapshot_read(call, request->snapshot, &change) : NULL;
    if (!ue)
        return;
    change.id = ue->id;
    change.setup = read_ue(call, ue);
    apply_change(call, &change);
}

void serve_export_ue(struct call *call, const Csid__V1__UeRequest *request)
{
    if (HAS(call, request, id))
        answer_with_state(call, request->id);
}

void serve_remove_ue(struct call *call, const Csid__V1__UeRequest *request)
{
    struct service *service = call->service;
    struct core_changed_slots slots, *changed = push_prepare_ue_change(service, &slots);
    if (changed)
        core_mark_ue_slots(service->core, request->id, changed);
    if (!HAS(call, request, id) || !TRY_CORE(call, core_remove_ue(service->core, request->id, &call->error)))
        return;
    push_ue_change(service, request->id, changed);
    log_say(service->log, DEBUG, LOG_REQUESTS, "UE %" PRIu64 " is removed", request->id);
}

static bool is_on_cell(const struct core_ue_status *ue, uint32_t cell_id)
{
    for (unsigned i = 0; i < ue->cell_count; i++)
        if (ue->cells[i].cell_id == cell_id)
            return true;
    return false;
}

void serve_list_ues(struct call *call, const Csid__V1__ListUes *request)
{
    struct service *service = call->service;
    struct core_cell_status cell;
    if (request->has_cell &&
        !TRY_CORE(call, core_cell_status(service->core, request->cell, &cell, &call->error)))
        return;
    struct wire_out *out = &call->reply->answer;
    uint8_t *list = put_begin(out, FIELD(Reply, ues));
    uint32_t cursor = request->page;
    struct core_ue_status ue;
    unsigned decisions = 0;
    for (unsigned visits = 0; visits < PAGE_VISITS && decisions < PAGE_DECISIONS; visits++) {
        if (!service_next_ue(service, &cursor, &ue))
            break;
        if (request->has_cell && !is_on_cell(&ue, request->cell))
            continue;
        put_ue_summary(out, service, &ue);
        decisions += ue.cell_count;
    }
    uint32_t beyond = cursor;
    if (core_next_ue(service->core, &beyond, &(uint64_t){0}))
        put_uint(out, FIELD(UeList, next_page), cursor);
    put_end(out, list);
}

void serve_get_ue(struct call *call, const Csid__V1__UeRequest *request)
{
    const struct core_ue_status *ue = HAS(call, request, id) ? call_find_ue(call, request->id) : NULL;
    if (ue)
        put_ue_status(&call->reply->answer, FIELD(Reply, ue), call, ue);
}
