#include "server/requests/cells.h"

#include "core/config/cell.h"
#include "core/model/cell_setup.h"
#include "lte/band.h"
#include "nr/rs/ssb.h"
#include "server/call/fields.h"
#include "server/messages/precoder.h"
#include "server/messages/schedule.h"
#include "server/push/schedules.h"
#include "text/escape.h"

#include <string.h>

enum {
    DEFAULT_BWP_PRBS = 273,
    MAX_INTENDED = 256,
};

static void read_timing(struct call *call, const Csid__V1__Cell *cell, struct nr_cell_timing *timing)
{
    const Csid__V1__Tdd *tdd = cell->tdd;
    unsigned mu = call_read_numerology(call, "Cell.scs_khz", cell->scs_khz);
    unsigned reference_mu = tdd && tdd->has_reference_scs_khz
                                ? call_read_numerology(call, "Tdd.reference_scs_khz", tdd->reference_scs_khz)
                                : mu;
    struct nr_tdd_pattern patterns[2] = {0};
    for (size_t i = 0; tdd && i < COUNT(call, tdd, patterns, 1, 2); i++) {
        const Csid__V1__Tdd__Pattern *pattern = tdd->patterns[i];
        patterns[i].period_slots = U16(call, pattern, period_slots, 1, 1280);
        patterns[i].dl_slots = U16(call, pattern, dl_slots, 0, 1280);
        patterns[i].ul_slots = U16(call, pattern, ul_slots, 0, 1280);
        patterns[i].dl_symbols = U8(call, pattern, dl_symbols, 0, NR_SLOT_SYMBOLS - 1);
        patterns[i].ul_symbols = U8(call, pattern, ul_symbols, 0, NR_SLOT_SYMBOLS - 1);
    }
    (void)TRY_BOOL(call, nr_cell_timing_make(timing, mu, reference_mu, tdd ? patterns : NULL, &call->error));
}

static void read_ssb(struct call *call, const Csid__V1__Ssb *message, struct nr_ssb *ssb)
{
    if (!HAS_MESSAGE(call, message, pattern) || !HAS_MESSAGE(call, message, positions) ||
        !HAS_MESSAGE(call, message, prbs))
        return;
    const char *pattern = message->pattern;
    if (pattern[0] < 'A' || pattern[0] >= 'A' + NR_SSB_CASES || pattern[1])
        call_fail(call, CODE(INVALID), "Ssb.pattern is \"%s\": it must be one letter from A to G",
                  TEXT_SHOWN(pattern));
    size_t count = strspn(message->positions, "01");
    if (message->positions[count] || (count != 4 && count != 8 && count != 64))
        call_fail(call, CODE(INVALID), "Ssb.positions is \"%s\": it must be 4, 8 or 64 digits 0 and 1",
                  TEXT_SHOWN(message->positions));
    *ssb = (struct nr_ssb){.pattern = (uint32_t)(pattern[0] - 'A'),
                           .period_ms = message->period_ms,
                           .half_frame = message->second_half_frame != 0,
                           .frame_offset = message->sfn_offset,
                           .first_prb = message->prbs->start,
                           .prbs = message->prbs->size};
    for (size_t i = 0; call_good(call) && i < count; i++)
        ssb->positions |= (uint64_t)(message->positions[i] == '1') << i;
    (void)TRY_BOOL(call, nr_ssb_check(ssb, &call->error));
}

static void read_phy(struct call *call, const Csid__V1__PhySetup *message, struct core_phy_setup *phy)
{
    static const Csid__V1__PhyLimits defaults = CSID__V1__PHY_LIMITS__INIT;
    const Csid__V1__PhyLimits *limits = message->limits ? message->limits : &defaults;
    phy->map_limits = call_read_map_limits(call, limits);
    phy->matrix_limits.matrices = U16(call, limits, matrices, 0, UINT16_MAX);
    phy->matrix_limits.ports = U8(call, limits, ports, 1, UINT8_MAX);
    phy->matrix_limits.layers = U8(call, limits, layers, 1, NR_MAX_RANK);
    phy->intended_count = COUNT(call, message, intended, 0, MAX_INTENDED);
    struct rrc_input *intended = call_alloc(call, phy->intended_count, sizeof *intended);
    for (size_t i = 0; intended && i < phy->intended_count; i++)
        intended[i] = call_read_rrc(call, message->intended[i]);
    phy->intended = intended;
}

static void read_cell(struct call *call, const Csid__V1__Cell *cell, struct core_cell_setup *setup)
{
    if (cell->name && strlen(cell->name) > SERVICE_MAX_NAME)
        call_fail(call, CODE(INVALID), "Cell.name has %zu octets: the most is %d", strlen(cell->name),
                  SERVICE_MAX_NAME);
    if (cell->name && !text_is_utf8(cell->name))
        call_fail(call, CODE(INVALID), "Cell.name is \"%s\": it must be UTF-8", TEXT_SHOWN(cell->name));
    if (cell->lte) {
        if ((cell->has_scs_khz && cell->scs_khz != 15) || cell->n_bwps || cell->tdd || cell->ssb || cell->phy)
            call_fail(call, CODE(INVALID), "an LTE cell has no scs_khz, bwps, tdd, ssb or phy");
        setup->technology = SHM_LTE;
        setup->lte_prbs = U8(call, cell->lte, prbs, LTE_MIN_PRBS, LTE_MAX_PRBS);
        setup->lte_tdd = cell->lte->has_tdd_config;
        setup->lte_tdd_config = U8(call, cell->lte, tdd_config, 0, 6);
        return;
    }
    read_timing(call, cell, &setup->timing);
    call_read_bwps(call, cell->bwps, cell->n_bwps, setup->bwps);
    if (cell->n_bwps == 0)
        setup->bwps[0].size = DEFAULT_BWP_PRBS;
    if (cell->ssb)
        read_ssb(call, cell->ssb, &setup->ssb);
    if (cell->phy)
        read_phy(call, cell->phy, &setup->phy);
}

void serve_set_cell(struct call *call, const Csid__V1__Cell *message)
{
    struct service *service = call->service;
    ProtobufCBinaryData origin = call_pack(call, message);
    if (!origin.data)
        return;
    struct core_cell_status old;
    bool exists = core_cell_status(service->core, message->id, &old, NULL) == CORE_OK;
    if (exists && old.origin.size == origin.len &&
        (origin.len == 0 || memcmp(old.origin.data, origin.data, origin.len) == 0))
        return;
    struct core_cell_setup setup = {.id = message->id, .origin = {origin.data, origin.len}};
    read_cell(call, message, &setup);
    if (!call_good(call))
        error_prefix(&call->error, "cell %u", message->id);
    struct warnings warnings = call_warnings(call);
    if (!TRY_CORE(call, core_set_cell(service->core, &setup, &warnings, &call->error)))
        return;
    const struct shm_cell *cell = shm_find_cell(service->shm, message->id);
    if (!exists || service_cell_now(cell) != old.now) {
        service->last_slot_ms[shm_cell_position(service->shm, cell)] = 0;
        push_restart_schedules(service, message->id);
    }
    log_say(service->log, INFO, LOG_REQUESTS, "cell %u \"%s\" is %s", message->id,
            message->name ? message->name : "", exists ? "changed" : "added");
}

void serve_reset_cell(struct call *call, uint32_t cell_id)
{
    struct service *service = call->service;
    if (!TRY_CORE(call, core_reset_cell(service->core, cell_id, &call->error)))
        return;
    /* The removed UEs may have had reports on other cells too. */
    struct core_cell_status cell;
    for (uint32_t cursor = 0; core_next_cell(service->core, &cursor, &cell);)
        push_repeat_schedules(service, cell.id);
    log_say(service->log, INFO, LOG_REQUESTS, "cell %u is rid of its UEs", cell_id);
}

void serve_remove_cell(struct call *call, const Csid__V1__RemoveCell *request)
{
    if (request->with_ues)
        serve_reset_cell(call, request->cell);
    if (TRY_CORE(call, core_remove_cell(call->service->core, request->cell, &call->error)))
        log_say(call->service->log, INFO, LOG_REQUESTS, "cell %u is removed", request->cell);
}

void serve_phy_tables(struct call *call, const Csid__V1__PhyTablesRequest *request)
{
    struct service *service = call->service;
    uint32_t first = (uint32_t)WITHIN(call, request, first_matrix, 1, UINT16_MAX + 1);
    struct core_cell_status cell;
    if (!TRY_CORE(call, core_cell_status(service->core, request->cell, &cell, &call->error)))
        return;
    if (cell.maps && cell.maps->entry_count > service->limits.frame_bytes) {
        call_fail(call, CODE(LIMIT), "the maps of cell %u have %u entries: a frame holds %u octets", cell.id,
                  cell.maps->entry_count, service->limits.frame_bytes);
        return;
    }
    struct wire_out *out = &call->reply->answer;
    uint8_t *tables = put_begin(out, FIELD(Reply, phy_tables));
    if (first == 1 && cell.maps)
        put_size_maps(out, FIELD(PhyTables, maps), cell.maps);
    if (cell.matrices)
        put_matrices(out, cell.matrices, first);
    put_uint(out, FIELD(PhyTables, matrix_count), cell.matrices ? cell.matrices->matrix_count : 0);
    put_end(out, tables);
}
