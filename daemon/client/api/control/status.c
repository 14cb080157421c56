/* What csid holds: its cells, its UEs, and why a UE has its MCS. */
#include "client/api/control/call.h"
#include "client/convert/setup.h"

static struct csid_counter read_counter(struct wire_arena *arena, const Csid__V1__Counter *message)
{
    (void)arena;
    return (struct csid_counter){client_text(message->name), message->value};
}

static struct csid_cell_status read_cell_status(struct wire_arena *arena, const Csid__V1__CellStatus *message)
{
    struct csid_cell_status status = {.cell = client_read_cell(arena, message->cell),
                                      .started = message->now != NULL,
                                      .now = client_read_time(message->now),
                                      .epoch = message->epoch,
                                      .ues = message->ues};
    READ_LIST(arena, status.counters, status.counter_count, message, counters, read_counter);
    return status;
}

int csid_status(struct csid *csid, struct csid_status *status)
{
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(STATUS), MAKE(wire_arena_reset(&csid->scratch), empty),
                             REPLY(STATUS), &reply);
    if (result < 0)
        return result;
    const Csid__V1__Status *message = reply->status;
    *status = (struct csid_status){.release = client_text(message->release),
                                   .instance = message->instance,
                                   .uptime_ms = message->uptime_ms,
                                   .resident_bytes = message->resident_bytes,
                                   .ues = message->ues,
                                   .connections = message->connections};
    READ_LIST(&csid->control.arena, status->cells, status->cell_count, message, cells, read_cell_status);
    READ_LIST(&csid->control.arena, status->counters, status->counter_count, message, counters, read_counter);
    return client_end_call(csid, CSID_OK);
}

static int ask_about_ue(struct csid *csid, unsigned request, uint64_t ue, unsigned expected,
                        const Csid__V1__Reply **reply)
{
    Csid__V1__UeRequest *message = MAKE(wire_arena_reset(&csid->scratch), ue_request);
    SET(message, id, ue);
    return client_call(csid, request, message, expected, reply);
}

int csid_export_ue(struct csid *csid, uint64_t ue, struct csid_bytes *snapshot)
{
    const Csid__V1__Reply *reply;
    int result = ask_about_ue(csid, REQUEST(EXPORT_UE), ue, REPLY(UE_STATE), &reply);
    if (result < 0)
        return result;
    if (reply->ue_state->snapshot_left_out)
        return FAIL(&csid->error, LIMIT,
                    "UE %" PRIu64 ": its snapshot does not fit a frame: raise csid's limits.frame_bytes", ue);
    *snapshot = (struct csid_bytes){reply->ue_state->snapshot.data, reply->ue_state->snapshot.len};
    return CSID_OK;
}

static uint32_t read_cell_id(struct wire_arena *arena, const Csid__V1__Decision *decision)
{
    (void)arena;
    return decision->cell;
}

static struct csid_ue_summary read_summary(struct wire_arena *arena, const Csid__V1__UeSummary *message)
{
    struct csid_ue_summary summary = {.id = message->id, .rnti = (uint16_t)message->rnti};
    READ_LIST(arena, summary.cells, summary.cell_count, message, decisions, read_cell_id);
    return summary;
}

int csid_list_ues(struct csid *csid, const uint32_t *cell, uint32_t *page, const struct csid_ue_summary **ues)
{
    Csid__V1__ListUes *message = MAKE(wire_arena_reset(&csid->scratch), list_ues);
    SET_IF(cell != NULL, message, cell, cell ? *cell : 0);
    SET_IF(*page != 0, message, page, *page);
    const Csid__V1__Reply *reply;
    int result = client_call(csid, REQUEST(LIST_UES), message, REPLY(UES), &reply);
    if (result < 0)
        return result;
    size_t count;
    READ_LIST(&csid->control.arena, *ues, count, reply->ues, ues, read_summary);
    *page = reply->ues->next_page;
    return client_end_call(csid, count);
}

static struct csid_report_status read_report(struct wire_arena *arena, const Csid__V1__ReportStatus *message)
{
    (void)arena;
    return (struct csid_report_status){.id = (uint8_t)message->id,
                                       .active = message->active,
                                       .suspended = message->suspended,
                                       .type = client_text(message->type),
                                       .quantity = client_text(message->quantity),
                                       .period_slots = message->period_slots,
                                       .offset_slots = message->offset_slots,
                                       .part1_bits = message->part1_bits,
                                       .part2_max_bits = message->part2_max_bits};
}

static uint64_t mask_of(const uint32_t *ids, size_t count)
{
    uint64_t mask = 0;
    for (size_t i = 0; i < count; i++)
        mask |= UINT64_C(1) << ids[i] % 64;
    return mask;
}

static struct csid_serving_status read_serving(struct wire_arena *arena,
                                               const Csid__V1__ServingStatus *message)
{
    struct csid_serving_status status = {
        .cell = message->cell,
        .index = (uint8_t)message->index,
        .dl_bwp = (uint8_t)message->dl_bwp,
        .ul_bwp = (uint8_t)message->ul_bwp,
        .active = message->active,
        .silent = message->silent,
        .pending = message->pending,
        .cpus = (uint8_t)message->cpus,
        .active_nzp_sets = mask_of(message->active_nzp_sets, message->n_active_nzp_sets),
        .active_im_sets = mask_of(message->active_im_sets, message->n_active_im_sets),
        .uper = {message->uper.data, message->uper.len},
        .pending_uper = {message->pending_uper.data, message->pending_uper.len},
    };
    READ_NUMBERS(status.busy_cpus, message, busy_cpus);
    READ_LIST(arena, status.reports, status.report_count, message, reports, read_report);
    return status;
}

int csid_ue_status(struct csid *csid, uint64_t ue, struct csid_ue_status *status)
{
    const Csid__V1__Reply *reply;
    int result = ask_about_ue(csid, REQUEST(GET_UE), ue, REPLY(UE), &reply);
    if (result < 0)
        return result;
    const Csid__V1__UeStatus *message = reply->ue;
    *status = (struct csid_ue_status){.rnti = (uint16_t)(message->ue ? message->ue->rnti : 0),
                                      .generation = message->generation};
    READ_LIST(&csid->control.arena, status->cells, status->cell_count, message, cells, read_serving);
    return client_end_call(csid, CSID_OK);
}

int csid_explain(struct csid *csid, uint64_t ue, uint32_t cell, struct csid_explanation *explanation)
{
    const Csid__V1__Reply *reply;
    int result = ask_about_ue(csid, REQUEST(GET_UE), ue, REPLY(UE), &reply);
    for (size_t i = 0; result == CSID_OK && i < reply->ue->n_cells; i++) {
        const Csid__V1__Explanation *message = reply->ue->cells[i]->explanation;
        if (reply->ue->cells[i]->cell != cell || !message)
            continue;
        *explanation = (struct csid_explanation){.controller = (enum csid_controller)message->controller,
                                                 .choice = client_read_choice(message->choice),
                                                 .sigma_db = message->sigma_db,
                                                 .reported_db = message->reported_db,
                                                 .bias_db = message->bias_db,
                                                 .bias_sigma_db = message->bias_sigma_db,
                                                 .rank_loss_db = message->rank_loss_db,
                                                 .fading_db = message->fading_db,
                                                 .coherence_ms = message->coherence_ms,
                                                 .recent_bler = message->recent_bler,
                                                 .bler_ceiling = message->bler_ceiling,
                                                 .cautious = message->cautious,
                                                 .feedbacks = message->feedbacks,
                                                 .age_slots = message->age_slots};
        return CSID_OK;
    }
    return result < 0 ? result : FAIL(&csid->error, NOT_FOUND, "UE %" PRIu64 " is not on cell %u", ue, cell);
}
