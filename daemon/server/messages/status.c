#include "server/messages/status.h"

#include "core/ue_state/query.h"
#include "nr/report/layout.h"
#include "server/messages/decision.h"
#include "server/messages/offer.h"

static void put_counters(struct wire_out *out, struct wire_sized_field field,
                         const struct service_counter_name *names, const uint64_t *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        uint8_t *counter = put_begin(out, field);
        put_string(out, FIELD(Counter, name), names[i].name);
        put_uint(out, FIELD(Counter, value), values[i]);
        put_end(out, counter);
    }
}

static void put_cell_status(struct wire_out *out, struct service *service,
                            const struct core_cell_status *cell)
{
    uint8_t *status = put_begin(out, FIELD(Status, cells));
    size_t used = service->unpacked.used;
    Csid__V1__Cell *setup = service_unpack_cell(service, cell);
    if (setup && setup->phy)
        setup->phy->n_intended = 0; /* they may be large */
    if (setup)
        put_message(out, FIELD(CellStatus, cell), &setup->base);
    service->unpacked.used = used;
    if (cell->started)
        put_slot(out, FIELD(CellStatus, now), service->core, cell->id, cell->now);
    put_uint(out, FIELD(CellStatus, epoch), cell->epoch);
    put_uint(out, FIELD(CellStatus, ues), cell->ues);
    put_counters(out, FIELD(CellStatus, counters), service_core_counter_names, cell->counters->of,
                 CORE_COUNTER_COUNT);
    put_end(out, status);
}

void put_status(struct wire_out *out, struct wire_sized_field field, struct service *service)
{
    unsigned connections = 0;
    const struct service_peer *peer;
    LIST_FOREACH (peer, &service->peers, in_peers)
        connections++;
    uint8_t *status = put_begin(out, field);
    put_string(out, FIELD(Status, release), CSID_VERSION);
    put_uint(out, FIELD(Status, instance), service->instance);
    put_uint(out, FIELD(Status, uptime_ms), service->now_ms - service->started_ms);
    put_uint(out, FIELD(Status, ues), core_ue_count(service->core));
    put_uint(out, FIELD(Status, connections), connections);
    struct core_counters all = *core_other_counters(service->core);
    struct core_cell_status cell;
    for (uint32_t cursor = 0; core_next_cell(service->core, &cursor, &cell);) {
        put_cell_status(out, service, &cell);
        for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++)
            all.of[i] += cell.counters->of[i];
    }
    put_counters(out, FIELD(Status, counters), service_core_counter_names, all.of, CORE_COUNTER_COUNT);
    put_counters(out, FIELD(Status, counters), service_counter_names, service->counters,
                 SERVICE_COUNTER_COUNT);
    put_uint(out, FIELD(Status, resident_bytes), service_resident_bytes());
    put_end(out, status);
}

static struct adapt_explanation explain(const struct service *service,
                                        const struct core_serving_status *serving)
{
    struct adapt_explanation why;
    adapt_explain(core_params(service->core), serving->adapt, serving->now, &why);
    return why;
}

void put_ue_summary(struct wire_out *out, const struct service *service, const struct core_ue_status *ue)
{
    float recent_bler[NR_SERVING_CELLS];
    uint8_t *summary = put_begin(out, FIELD(UeList, ues));
    put_uint(out, FIELD(UeSummary, id), ue->id);
    put_uint(out, FIELD(UeSummary, rnti), ue->rnti);
    for (unsigned i = 0; i < ue->cell_count; i++) {
        put_decision(out, FIELD(UeSummary, decisions), service, ue->cells[i].decision, false);
        recent_bler[i] = explain(service, &ue->cells[i]).recent_bler;
    }
    put_floats(out, FIELD(UeSummary, recent_bler), recent_bler, ue->cell_count);
    put_end(out, summary);
}

static const char *quantity_of(const struct nr_report_config *report)
{
    if (report->content == NR_CONTENT_RSRP || report->content == NR_CONTENT_SINR)
        return report->content == NR_CONTENT_RSRP ? "L1-RSRP" : "L1-SINR";
    const struct nr_layout *layout = report->measurement->layout;
    return layout ? nr_quantity_name(layout->quantity) : "none";
}

static void put_report_status(struct wire_out *out, const struct nr_meas *meas, unsigned index,
                              const struct ue_state_status *state)
{
    const struct nr_report_config *report = meas->shared->reports[index];
    const struct nr_layout *layout = report->measurement->layout;
    uint8_t *status = put_begin(out, FIELD(ServingStatus, reports));
    put_uint(out, FIELD(ReportStatus, id), report->id);
    put_string(out, FIELD(ReportStatus, type), nr_reporting_name(report->type));
    put_string(out, FIELD(ReportStatus, quantity), quantity_of(report));
    if (report->type != NR_REPORTING_APERIODIC)
        put_uint(out, FIELD(ReportStatus, period_slots), meas->slots[index].period_slots);
    if (nr_reporting_is_on_pucch(report->type))
        put_uint(out, FIELD(ReportStatus, offset_slots), meas->slots[index].offset_slots);
    put_uint(out, FIELD(ReportStatus, part1_bits), layout ? layout->part1_bits : 0);
    put_uint(out, FIELD(ReportStatus, part2_max_bits), layout ? layout->part2_max_bits : 0);
    if (report->type == NR_REPORTING_SP_PUCCH || report->type == NR_REPORTING_SP_PUSCH) {
        put_uint(out, FIELD(ReportStatus, active), state->active_reports >> report->id & 1);
        put_uint(out, FIELD(ReportStatus, suspended), state->suspended_reports >> report->id & 1);
    }
    put_end(out, status);
}

/* The ids whose bits are set, as a packed list. */
static void put_ids(struct wire_out *out, struct wire_sized_field field, uint64_t mask)
{
    if (!mask)
        return;
    uint8_t *list = put_begin(out, field);
    for (unsigned id = 0; id < 64; id++)
        if (mask >> id & 1)
            put_packed_uint(out, id);
    put_end(out, list);
}

static void put_disabled_status(struct wire_out *out, const struct nr_meas *meas, unsigned index)
{
    const struct nr_disabled_report *report = &meas->shared->disabled[index];
    uint8_t *status = put_begin(out, FIELD(ServingStatus, reports));
    put_uint(out, FIELD(ReportStatus, id), report->id);
    put_string(out, FIELD(ReportStatus, type), nr_reporting_name(report->type));
    if (report->type != NR_REPORTING_APERIODIC)
        put_uint(out, FIELD(ReportStatus, period_slots), meas->disabled_slots[index].period_slots);
    if (nr_reporting_is_on_pucch(report->type))
        put_uint(out, FIELD(ReportStatus, offset_slots), meas->disabled_slots[index].offset_slots);
    put_text(out, FIELD(ReportStatus, disabled), report->cause);
    put_end(out, status);
}

static void put_nr_fields(struct wire_out *out, struct call *call, const struct core_ue_status *ue,
                          const struct core_serving_status *serving, const struct ue_state_status *state)
{
    for (unsigned i = 0; serving->meas && i < serving->meas->shared->report_count; i++)
        put_report_status(out, serving->meas, i, state);
    for (unsigned i = 0; serving->meas && i < serving->meas->shared->disabled_count; i++)
        put_disabled_status(out, serving->meas, i);
    put_ids(out, FIELD(ServingStatus, active_nzp_sets), state->active_sets[0]);
    put_ids(out, FIELD(ServingStatus, active_im_sets), state->active_sets[1]);
    const struct nr_search no_slots = {.dci.format = NR_DCI_0_1,
                                       .first_slot = scheduling_cell(ue, serving)->now};
    struct offer_target target = offer_target_of(call->service, ue, serving);
    put_offer_list(out, FIELD(ServingStatus, codepoints), call, &target, &no_slots);
    put_uint(out, FIELD(ServingStatus, cpus), state->cpus);
    PUT_UINTS(out, FIELD(ServingStatus, busy_cpus), state->busy, NR_SLOT_SYMBOLS);
}

static void put_serving_status(struct wire_out *out, struct call *call, const struct core_ue_status *ue,
                               const struct core_serving_status *serving)
{
    struct ue_state_status state;
    bool is_nr = ue->state && ue_state_status(ue->state, serving->serving_cell, serving->now, &state);
    uint8_t *status = put_begin(out, FIELD(UeStatus, cells));
    put_uint(out, FIELD(ServingStatus, index), serving->serving_cell);
    put_uint(out, FIELD(ServingStatus, cell), serving->cell_id);
    put_uint(out, FIELD(ServingStatus, active), !is_nr || state.active);
    if (is_nr) {
        put_uint(out, FIELD(ServingStatus, silent), state.silent);
        put_uint(out, FIELD(ServingStatus, dl_bwp), state.dl_bwp);
        put_uint(out, FIELD(ServingStatus, ul_bwp), state.ul_bwp);
    }
    if (serving->uper.data)
        put_bytes(out, FIELD(ServingStatus, uper), serving->uper.data, serving->uper.size);
    if (serving->pending_uper.data)
        put_bytes(out, FIELD(ServingStatus, pending_uper), serving->pending_uper.data,
                  serving->pending_uper.size);
    put_uint(out, FIELD(ServingStatus, pending), serving->pending);
    if (is_nr)
        put_nr_fields(out, call, ue, serving, &state);
    put_decision(out, FIELD(ServingStatus, decision), call->service, serving->decision, true);
    struct adapt_explanation why = explain(call->service, serving);
    put_explanation(out, FIELD(ServingStatus, explanation), &why);
    put_end(out, status);
}

static void put_guesses(struct wire_out *out, const struct ue_state_caps *guesses)
{
    uint8_t *message = put_begin(out, FIELD(UeStatus, guessed));
    put_nonzero(out, FIELD(Capabilities, cpus_per_carrier), guesses->cpus_per_carrier);
    put_nonzero(out, FIELD(Capabilities, cpus), guesses->cpus);
    put_nonzero(out, FIELD(Capabilities, resources_per_carrier), guesses->resources_per_carrier);
    put_nonzero(out, FIELD(Capabilities, ports_per_carrier), guesses->ports_per_carrier);
    put_nonzero(out, FIELD(Capabilities, resources), guesses->resources);
    put_nonzero(out, FIELD(Capabilities, ports), guesses->ports);
    put_nonzero(out, FIELD(Capabilities, beam_report_symbols), guesses->cost.beam_report_symbols);
    put_nonzero(out, FIELD(Capabilities, ncjt_pair_cpus), guesses->cost.ncjt_pair_cpus);
    put_nonzero(out, FIELD(Capabilities, cjt_half_cpus), guesses->cost.cjt_half_cpus);
    put_nonzero(out, FIELD(Capabilities, tdcp_cpus), guesses->cost.tdcp_cpus);
    put_nonzero(out, FIELD(Capabilities, doppler_y1), guesses->cost.doppler_y1);
    put_nonzero(out, FIELD(Capabilities, doppler_y2), guesses->cost.doppler_y2);
    put_nonzero(out, FIELD(Capabilities, doppler_kp), guesses->cost.doppler_kp);
    put_end(out, message);
}

void put_ue_status(struct wire_out *out, struct wire_sized_field field, struct call *call,
                   const struct core_ue_status *ue)
{
    uint8_t *message = put_begin(out, field);
    put_bytes(out, FIELD(UeStatus, ue), ue->origin.data, ue->origin.size); /* it is kept encoded */
    put_uint(out, FIELD(UeStatus, generation), ue->generation);
    for (unsigned i = 0; i < ue->cell_count; i++)
        put_serving_status(out, call, ue, &ue->cells[i]);
    if (ue->state) {
        struct ue_state_caps guesses = ue_state_guesses(ue->state);
        put_guesses(out, &guesses);
    }
    put_end(out, message);
}
