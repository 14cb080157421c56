#include "server/messages/snapshot.h"

#include "core/ue_state/query.h"
#include "csid/v1/stored.pb-c.h"
#include "server/call/fields.h"

#include <string.h>
#include <zlib.h>

enum {
    FORMAT = 1,
    MAGIC_SIZE = 4,
    HEAD_SIZE = MAGIC_SIZE + 1,
    CRC_SIZE = 4,
    WARNINGS_OCTETS = 48 << 10,
};

static const uint8_t head[HEAD_SIZE] = {'C', 'S', 'U', 'E', FORMAT};

static void put_activations(struct wire_out *out, const struct ue_state_saved *saved)
{
    for (const struct ue_state_saved_report *from = saved->reports;
         from < saved->reports + saved->report_count; from++) {
        uint8_t *report = put_begin(out, FIELD(Snapshot_State, reports));
        put_uint(out, FIELD(Snapshot_Report, id), from->id);
        put_uint(out, FIELD(Snapshot_Report, sub_configs), from->sub_mask);
        put_uint(out, FIELD(Snapshot_Report, start_symbol), from->start_symbol);
        put_uint(out, FIELD(Snapshot_Report, symbols), from->symbols);
        put_uint(out, FIELD(Snapshot_Report, phase_slots), from->phase_slots);
        put_end(out, report);
    }
    for (const struct ue_state_saved_set *from = saved->sets; from < saved->sets + saved->set_count; from++) {
        uint8_t *set = put_begin(out, FIELD(Snapshot_State, sets));
        put_uint(out, FIELD(Snapshot_Set, im), from->im != 0);
        put_uint(out, FIELD(Snapshot_Set, id), from->id);
        put_bytes(out, FIELD(Snapshot_Set, tci), from->tci, from->tci_count);
        put_end(out, set);
    }
}

static void put_state(struct wire_out *out, const struct ue_state_saved *saved)
{
    uint8_t *state = put_begin(out, FIELD(Snapshot_Serving, state));
    put_uint(out, FIELD(Snapshot_State, active), saved->active);
    put_uint(out, FIELD(Snapshot_State, dl_bwp), saved->dl_bwp);
    put_uint(out, FIELD(Snapshot_State, ul_bwp), saved->ul_bwp);
    put_activations(out, saved);
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++) {
        if (!(saved->subselected >> bwp & 1))
            continue;
        uint8_t *subselection = put_begin(out, FIELD(Snapshot_State, subselections));
        put_uint(out, FIELD(Snapshot_Subselection, dl_bwp), bwp);
        put_bytes(out, FIELD(Snapshot_Subselection, states), saved->subselections[bwp],
                  NR_SUBSELECTION_OCTETS);
        put_end(out, subselection);
    }
    for (unsigned kind = NR_SILENCE_DRX; kind <= NR_SILENCE_GAP; kind++) {
        if (!saved->patterns[kind].slots)
            continue;
        uint8_t *pattern = put_begin(out, FIELD(Snapshot_State, patterns));
        put_uint(out, FIELD(Snapshot_Pattern, kind), kind);
        put_uint(out, FIELD(Snapshot_Pattern, slots), saved->patterns[kind].slots);
        put_uint(out, FIELD(Snapshot_Pattern, period_slots), saved->patterns[kind].period_slots);
        put_uint(out, FIELD(Snapshot_Pattern, offset_slots), saved->patterns[kind].offset_slots);
        put_end(out, pattern);
    }
    put_end(out, state);
}

static void put_serving(struct wire_out *out, const struct core_ue_status *ue,
                        const struct core_serving_status *from)
{
    uint8_t *serving = put_begin(out, FIELD(Snapshot, cells));
    put_uint(out, FIELD(Snapshot_Serving, index), from->serving_cell);
    if (from->uper.data)
        put_bytes(out, FIELD(Snapshot_Serving, uper), from->uper.data, from->uper.size);
    put_nonzero(out, FIELD(Snapshot_Serving, pending), from->pending);
    if (from->pending && from->pending_uper.data)
        put_bytes(out, FIELD(Snapshot_Serving, pending_uper), from->pending_uper.data,
                  from->pending_uper.size);
    struct ue_state_saved saved;
    if (ue->state && ue_state_save(ue->state, from->serving_cell, &saved))
        put_state(out, &saved);
    put_end(out, serving);
}

ProtobufCBinaryData snapshot_write(struct service *service, const struct core_ue_status *ue)
{
    struct wire_out out = service_scratch_out(service);
    const uint8_t *start = out.at;
    put_raw(&out, head, HEAD_SIZE);
    put_bytes(&out, FIELD(Snapshot, ue), ue->origin.data, ue->origin.size);
    for (unsigned i = 0; i < ue->cell_count; i++)
        put_serving(&out, ue, &ue->cells[i]);
    put_nonzero(&out, FIELD(Snapshot, has_disabled_reports), ue->state && ue_state_has_faults(ue->state));
    uint8_t *crc = put_reserve(&out, CRC_SIZE);
    size_t size = (size_t)(out.at - start);
    if (wire_is_full(&out))
        return (ProtobufCBinaryData){size, NULL};
    wire_put_fixed32(crc, (uint32_t)crc32_z(0, start, size - CRC_SIZE));
    return (ProtobufCBinaryData){size,
                                 wire_alloc(&service->scratch, size)}; /* allocates the octets just written */
}

/* Checked beforehand: an answer that outgrew its frame would become an error, although the change has been
 * made. */
bool snapshot_fits(const struct service *service, ProtobufCBinaryData snapshot)
{
    return snapshot.data && snapshot.len + WARNINGS_OCTETS <= service->limits.frame_bytes;
}

static void read_activations(struct call *call, const Csid__V1__Snapshot__State *state,
                             struct ue_state_saved *saved)
{
    saved->report_count = (uint8_t)COUNT(call, state, reports, 0, NR_REPORT_IDS);
    for (unsigned i = 0; i < saved->report_count; i++) {
        const Csid__V1__Snapshot__Report *report = state->reports[i];
        saved->reports[i].id = U8(call, report, id, 0, NR_REPORT_IDS - 1);
        saved->reports[i].sub_mask = U8(call, report, sub_configs, 0, UINT8_MAX);
        saved->reports[i].start_symbol = U8(call, report, start_symbol, 0, NR_SLOT_SYMBOLS - 1);
        saved->reports[i].symbols = U8(call, report, symbols, 0, NR_SLOT_SYMBOLS);
        saved->reports[i].phase_slots = U16(call, report, phase_slots, 0, UINT16_MAX);
    }
    saved->set_count = (uint8_t)COUNT(call, state, sets, 0, UE_STATE_SAVED_SETS);
    for (unsigned i = 0; i < saved->set_count; i++) {
        const Csid__V1__Snapshot__Set *set = state->sets[i];
        saved->sets[i] = (struct ue_state_saved_set){.im = set->im, .id = U8(call, set, id, 0, 63)};
        saved->sets[i].tci_count = (uint8_t)OCTETS(call, set, tci, 0, NR_MAC_CE_MAX_TCI);
        if (saved->sets[i].tci_count > 0)
            memcpy(saved->sets[i].tci, set->tci.data, saved->sets[i].tci_count);
    }
}

static void read_state(struct call *call, const Csid__V1__Snapshot__Serving *serving,
                       struct ue_state_saved *saved)
{
    const Csid__V1__Snapshot__State *state = serving->state;
    memset(saved, 0, offsetof(struct ue_state_saved, reports));
    saved->cell = U8(call, serving, index, 0, NR_SERVING_CELLS - 1);
    saved->active = state->active;
    saved->dl_bwp = U8(call, state, dl_bwp, 0, NR_BWP_IDS - 1);
    saved->ul_bwp = U8(call, state, ul_bwp, 0, NR_BWP_IDS - 1);
    read_activations(call, state, saved);
    for (size_t i = 0; i < state->n_subselections; i++) {
        const Csid__V1__Snapshot__Subselection *subselection = state->subselections[i];
        uint8_t bwp = U8(call, subselection, dl_bwp, 0, NR_BWP_IDS - 1);
        size_t size = OCTETS(call, subselection, states, 1, NR_SUBSELECTION_OCTETS);
        saved->subselected |= (uint8_t)(1U << bwp);
        if (size > 0)
            memcpy(saved->subselections[bwp], subselection->states.data, size);
    }
    for (size_t i = 0; i < state->n_patterns; i++) {
        const Csid__V1__Snapshot__Pattern *pattern = state->patterns[i];
        saved->patterns[U8(call, pattern, kind, NR_SILENCE_DRX, NR_SILENCE_GAP)] =
            (struct ue_state_saved_pattern){pattern->slots, pattern->period_slots, pattern->offset_slots};
    }
}

static struct core_configuration configuration_of(uint32_t index, ProtobufCBinaryData uper, bool pending)
{
    return (struct core_configuration){.serving_cell = index,
                                       .base = CORE_BASE_NOTHING,
                                       .rrc = {RRC_FORM_UPER, uper.len ? uper.data : NULL, uper.len},
                                       .pending = pending};
}

static void read_cells(struct call *call, const Csid__V1__Snapshot *snapshot, struct core_ue_change *change)
{
    size_t count = COUNT(call, snapshot, cells, 1, NR_SERVING_CELLS);
    struct core_configuration *configurations = call_alloc(call, 2 * count, sizeof *configurations);
    struct ue_state_saved *saved = call_alloc(call, count, sizeof *saved);
    if (!configurations || !saved)
        return;
    change->disable_faulty_reports |= snapshot->has_disabled_reports;
    change->configurations = configurations;
    change->saved = saved;
    for (size_t i = 0; i < count; i++) {
        const Csid__V1__Snapshot__Serving *serving = snapshot->cells[i];
        if (serving->has_uper)
            configurations[change->configuration_count++] =
                configuration_of(serving->index, serving->uper, false);
        if (serving->pending)
            configurations[change->configuration_count++] =
                configuration_of(serving->index, serving->pending_uper, true);
        if (serving->state)
            read_state(call, serving, &saved[change->saved_count++]);
    }
}

static bool check_head_and_crc(struct call *call, ProtobufCBinaryData octets)
{
    if (octets.len < HEAD_SIZE + CRC_SIZE || memcmp(octets.data, head, MAGIC_SIZE) != 0)
        return FAIL(call, INVALID, "the %zu octets are not a UE snapshot, which starts with \"CSUE\"",
                    octets.len);
    size_t size = octets.len - CRC_SIZE;
    if (crc32_z(0, octets.data, size) != wire_fixed32(octets.data + size))
        return FAIL(call, INVALID, "the snapshot is damaged: the checksum of its %zu octets is wrong",
                    octets.len);
    return octets.data[MAGIC_SIZE] == FORMAT ||
           FAIL(call, UNSUPPORTED,
                "the snapshot has format %u, of a newer release: csid " CSID_VERSION " opens format %d",
                octets.data[MAGIC_SIZE], FORMAT);
}

const Csid__V1__Ue *snapshot_read(struct call *call, ProtobufCBinaryData octets,
                                  struct core_ue_change *change)
{
    struct wire_arena *arena = &call->service->unpacked;
    if (!check_head_and_crc(call, octets))
        return NULL;
    const Csid__V1__Snapshot *snapshot =
        wire_unpack(arena, &csid__v1__snapshot__descriptor, octets.data + HEAD_SIZE,
                    octets.len - HEAD_SIZE - CRC_SIZE, &call->error);
    const Csid__V1__Ue *ue = NULL;
    if (TRY_BOOL(call, snapshot) && HAS(call, snapshot, ue))
        ue = wire_unpack(arena, &csid__v1__ue__descriptor, snapshot->ue.data, snapshot->ue.len, &call->error);
    if (TRY_BOOL(call, ue) && HAS(call, ue, id))
        read_cells(call, snapshot, change);
    if (call_good(call))
        return ue;
    error_prefix(&call->error, "the snapshot is damaged");
    return NULL;
}
