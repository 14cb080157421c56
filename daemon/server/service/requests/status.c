/* What the daemon holds, for people and their tools. */
#include "nr/report/layout.h"
#include "server/service/parts.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    PAGE_DECISIONS = 512,
    PAGE_VISITS = 4096, /* so that a page of a small cell among large ones is quick too */
};

#define X(NAME, family, outcome, help) {family, outcome, help, family "_" outcome},
const struct service_counter_name service_core_counter_names[CORE_COUNTER_COUNT] = {CORE_COUNTERS(X)};
const struct service_counter_name service_counter_names[SERVICE_COUNTER_COUNT] = {SERVICE_COUNTERS(X)};
#undef X

uint64_t service_resident_bytes(void)
{
    char text[96] = "";
    int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    ssize_t size = read(file, text, sizeof text - 1);
    close(file);
    char *resident;
    if (size <= 0 || strtoull(text, &resident, 10) == 0)
        return 0;
    return strtoull(resident, NULL, 10) * (uint64_t)sysconf(_SC_PAGESIZE);
}

/* Without the intended configurations, which may be large. */
static Csid__V1__Cell *unpack_cell(struct service *service, const struct core_cell_status *cell)
{
    size_t used = service->in.used;
    Csid__V1__Cell *whole =
        wire_unpack(&service->in, &csid__v1__cell__descriptor, cell->origin.data, cell->origin.size, NULL);
    Csid__V1__Cell *brief = NULL;
    if (whole && whole->phy)
        whole->phy->n_intended = 0;
    if (whole && service_has_room(service)) {
        ProtobufCBinaryData packed = service_pack(service, whole);
        struct wire_arena room = {service_take(service, 0), 1 << 20, 0};
        brief = wire_unpack(&room, &csid__v1__cell__descriptor, packed.data, packed.len, NULL);
        service_take(service, room.used);
    }
    service->in.used = used;
    return brief;
}

const char *service_cell_name(struct service *service, const struct core_cell_status *cell)
{
    service->in.used = 0;
    const Csid__V1__Cell *message =
        wire_unpack(&service->in, &csid__v1__cell__descriptor, cell->origin.data, cell->origin.size, NULL);
    return message && message->name ? message->name : "";
}

static Csid__V1__Counter *describe_counter(struct service *service, const struct service_counter_name *name,
                                           uint64_t value)
{
    Csid__V1__Counter *counter = MAKE(service, counter);
    counter->name = (char *)name->name;
    SET(counter, value, value);
    return counter;
}

static Csid__V1__CellStatus *describe_cell(struct service *service, const struct core_cell_status *cell)
{
    Csid__V1__CellStatus *status = MAKE(service, cell_status);
    status->cell = unpack_cell(service, cell);
    if (cell->started)
        status->now = service_slot(service, cell->id, cell->now);
    SET(status, epoch, cell->epoch);
    SET(status, ues, cell->ues);
    for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++)
        APPEND(service, status, counters,
               describe_counter(service, &service_core_counter_names[i], cell->counters->of[i]));
    return status;
}

void serve_status(struct call *call)
{
    struct service *service = call->service;
    Csid__V1__Status *status = ANSWER(call, STATUS, status, MAKE(service, status));
    status->release = (char *)CSID_VERSION;
    SET(status, instance, service->instance);
    SET(status, uptime_ms, service->now_ms - service->started_ms);
    SET(status, ues, core_ue_count(service->core));
    SET(status, resident_bytes, service_resident_bytes());
    for (const struct service_peer *peer = service->peers; peer; peer = peer->next)
        SET(status, connections, status->connections + 1);
    struct core_counters all = *core_other_counters(service->core);
    struct core_cell_status cell;
    for (uint32_t cursor = 0; core_next_cell(service->core, &cursor, &cell);) {
        APPEND(service, status, cells, describe_cell(service, &cell));
        for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++)
            all.of[i] += cell.counters->of[i];
    }
    for (unsigned i = 0; i < CORE_COUNTER_COUNT; i++)
        APPEND(service, status, counters,
               describe_counter(service, &service_core_counter_names[i], all.of[i]));
    for (unsigned i = 0; i < SERVICE_COUNTER_COUNT; i++)
        APPEND(service, status, counters,
               describe_counter(service, &service_counter_names[i], service->counters[i]));
}

static bool is_on_cell(const struct core_ue_status *ue, uint32_t cell_id)
{
    for (unsigned i = 0; i < ue->cell_count; i++)
        if (ue->cells[i].cell_id == cell_id)
            return true;
    return false;
}

static Csid__V1__UeSummary *describe_summary(struct service *service, const struct core_ue_status *ue)
{
    Csid__V1__UeSummary *summary = MAKE(service, ue_summary);
    SET(summary, id, ue->id);
    SET(summary, rnti, ue->rnti);
    for (unsigned i = 0; i < ue->cell_count; i++) {
        APPEND(service, summary, decisions, describe_decision(service, ue->cells[i].decision, false));
        APPEND(service, summary, recent_bler, describe_explanation(service, &ue->cells[i])->recent_bler);
    }
    return summary;
}

void serve_list_ues(struct call *call, const Csid__V1__ListUes *request)
{
    struct service *service = call->service;
    struct core_cell_status cell;
    if (request->has_cell &&
        !CORE_DOES(call, core_cell_status(service->core, request->cell, &cell, &call->error)))
        return;
    Csid__V1__UeList *list = ANSWER(call, UES, ues, MAKE(service, ue_list));
    uint32_t cursor = request->page;
    uint64_t ue_id;
    unsigned decisions = 0;
    for (unsigned visits = 0; visits < PAGE_VISITS && decisions < PAGE_DECISIONS; visits++) {
        if (!core_next_ue(service->core, &cursor, &ue_id))
            return;
        struct core_ue_status ue;
        core_ue_status(service->core, ue_id, &ue, NULL);
        if (request->has_cell && !is_on_cell(&ue, request->cell))
            continue;
        APPEND(service, list, ues, describe_summary(service, &ue));
        decisions += ue.cell_count;
    }
    uint32_t beyond = cursor;
    list->has_next_page = core_next_ue(service->core, &beyond, &ue_id);
    list->next_page = cursor;
}

static const char *quantity_of(const struct nr_report_config *report)
{
    if (report->content == NR_CONTENT_RSRP || report->content == NR_CONTENT_SINR)
        return report->content == NR_CONTENT_RSRP ? "L1-RSRP" : "L1-SINR";
    const struct nr_layout *layout = report->measurement->layout;
    return layout ? nr_quantity_name(layout->quantity) : "none";
}

static Csid__V1__ReportStatus *describe_report(struct service *service, const struct nr_meas *meas,
                                               unsigned position, const struct track_status *state)
{
    const struct nr_report_config *report = meas->shared->reports[position];
    const struct nr_layout *layout = report->measurement->layout;
    Csid__V1__ReportStatus *status = MAKE(service, report_status);
    SET(status, id, report->id);
    status->type = (char *)nr_reporting_name(report->type);
    status->quantity = (char *)quantity_of(report);
    if (report->type != NR_REPORTING_APERIODIC)
        SET(status, period_slots, meas->slots[position].period_slots);
    if (report->type >= NR_REPORTING_SP_PUCCH)
        SET(status, offset_slots, meas->slots[position].offset_slots);
    SET(status, part1_bits, layout ? layout->part1_bits : 0);
    SET(status, part2_max_bits, layout ? layout->part2_max_bits : 0);
    if (report->type == NR_REPORTING_SP_PUCCH || report->type == NR_REPORTING_SP_PUSCH) {
        SET(status, active, state->active_reports >> report->id & 1);
        SET(status, suspended, state->suspended_reports >> report->id & 1);
    }
    return status;
}

static void add_tracking(struct call *call, const struct core_ue_status *ue,
                         const struct core_serving_status *serving, Csid__V1__ServingStatus *status)
{
    struct service *service = call->service;
    struct track_status state;
    if (!track_status(ue->track, serving->index, serving->now, &state))
        return;
    SET(status, active, state.active);
    SET(status, silent, state.silent);
    SET(status, dl_bwp, state.dl_bwp);
    SET(status, ul_bwp, state.ul_bwp);
    SET(status, cpus, state.cpus);
    for (unsigned symbol = 0; symbol < NR_SLOT_SYMBOLS; symbol++)
        APPEND(service, status, busy_cpus, state.busy[symbol]);
    for (unsigned id = 0; id < 64; id++) {
        if (state.active_sets[0] >> id & 1)
            APPEND(service, status, active_nzp_sets, id);
        if (state.active_sets[1] >> id & 1)
            APPEND(service, status, active_im_sets, id);
    }
    for (unsigned i = 0; serving->meas && i < serving->meas->shared->report_count; i++)
        APPEND(service, status, reports, describe_report(service, serving->meas, i, &state));
    const struct nr_search no_slots = {.dci.format = NR_DCI_0_1,
                                       .first_slot = scheduling_cell(ue, serving)->now};
    const Csid__V1__Offers *offers = describe_offers(call, ue, serving, &no_slots);
    status->n_codepoints = offers ? offers->n_offers : 0;
    status->codepoints = offers ? offers->offers : NULL;
}

void serve_get_ue(struct call *call, const Csid__V1__UeRequest *request)
{
    struct service *service = call->service;
    const struct core_ue_status *ue = HAS(call, request, id) ? call_ue(call, request->id) : NULL;
    if (!ue)
        return;
    Csid__V1__UeStatus *answer = ANSWER(call, UE, ue, MAKE(service, ue_status));
    answer->ue = wire_unpack(&service->in, &csid__v1__ue__descriptor, ue->origin.data, ue->origin.size, NULL);
    SET(answer, generation, ue->generation);
    for (const struct core_serving_status *serving = ue->cells; serving < ue->cells + ue->cell_count;
         serving++) {
        Csid__V1__ServingStatus *status = MAKE(service, serving_status);
        SET(status, index, serving->index);
        SET(status, cell, serving->cell_id);
        SET(status, active, true);
        SET(status, pending, serving->pending);
        if (serving->uper.data)
            SET(status, uper, service_octets(serving->uper.data, serving->uper.size));
        if (serving->pending_uper.data)
            SET(status, pending_uper, service_octets(serving->pending_uper.data, serving->pending_uper.size));
        if (ue->track)
            add_tracking(call, ue, serving, status);
        status->decision = describe_decision(service, serving->decision, true);
        status->explanation = describe_explanation(service, serving);
        APPEND(service, answer, cells, status);
    }
}
