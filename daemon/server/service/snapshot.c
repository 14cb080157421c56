/* A snapshot is "CSUE", an octet with its format, a Snapshot, and the CRC-32 of all that, little-endian. */
#include "csid/v1/stored.pb-c.h"
#include "server/service/parts.h"

#include <string.h>
#include <zlib.h>

enum {
    FORMAT = 1,
    MAGIC_SIZE = 4,
    HEAD_SIZE = MAGIC_SIZE + 1,
    CRC_SIZE = 4,
    ROOM_FOR_WARNINGS = 48 << 10,
};

static const uint8_t head[HEAD_SIZE] = {'C', 'S', 'U', 'E', FORMAT};

static void describe_activations(struct service *service, const struct track_saved *saved,
                                 Csid__V1__Snapshot__State *state)
{
    for (const struct track_saved_report *from = saved->reports; from < saved->reports + saved->report_count;
         from++) {
        Csid__V1__Snapshot__Report *report = MAKE(service, snapshot__report);
        SET(report, id, from->id);
        SET(report, sub_configs, from->sub_mask);
        SET(report, start_symbol, from->start_symbol);
        SET(report, symbols, from->symbols);
        SET(report, phase_slots, from->phase_slots);
        APPEND(service, state, reports, report);
    }
    for (const struct track_saved_set *from = saved->sets; from < saved->sets + saved->set_count; from++) {
        Csid__V1__Snapshot__Set *set = MAKE(service, snapshot__set);
        SET(set, im, from->im);
        SET(set, id, from->id);
        SET(set, tci, service_octets(from->tci, from->tci_count));
        APPEND(service, state, sets, set);
    }
}

static Csid__V1__Snapshot__State *describe_state(struct service *service, const struct track_saved *saved)
{
    Csid__V1__Snapshot__State *state = MAKE(service, snapshot__state);
    SET(state, active, saved->active);
    SET(state, dl_bwp, saved->dl_bwp);
    SET(state, ul_bwp, saved->ul_bwp);
    describe_activations(service, saved, state);
    for (unsigned bwp = 0; bwp < NR_BWP_IDS; bwp++) {
        if (!(saved->subselected >> bwp & 1))
            continue;
        Csid__V1__Snapshot__Subselection *subselection = MAKE(service, snapshot__subselection);
        SET(subselection, dl_bwp, bwp);
        SET(subselection, states, service_octets(saved->subselections[bwp], NR_SUBSELECTION_OCTETS));
        APPEND(service, state, subselections, subselection);
    }
    for (unsigned kind = NR_SILENCE_DRX; kind <= NR_SILENCE_GAP; kind++) {
        if (!saved->patterns[kind].slots)
            continue;
        Csid__V1__Snapshot__Pattern *pattern = MAKE(service, snapshot__pattern);
        SET(pattern, kind, kind);
        SET(pattern, slots, saved->patterns[kind].slots);
        SET(pattern, period_slots, saved->patterns[kind].period_slots);
        SET(pattern, offset_slots, saved->patterns[kind].offset_slots);
        APPEND(service, state, patterns, pattern);
    }
    return state;
}

ProtobufCBinaryData snapshot_write(struct service *service, const struct core_ue_status *ue)
{
    Csid__V1__Snapshot *snapshot = MAKE(service, snapshot);
    SET(snapshot, ue, service_octets(ue->origin.data, ue->origin.size));
    for (const struct core_serving_status *from = ue->cells; from < ue->cells + ue->cell_count; from++) {
        Csid__V1__Snapshot__Serving *serving = MAKE(service, snapshot__serving);
        SET(serving, index, from->index);
        if (from->uper.data)
            SET(serving, uper, service_octets(from->uper.data, from->uper.size));
        if (from->pending)
            SET(serving, pending, true);
        if (from->pending && from->pending_uper.data)
            SET(serving, pending_uper, service_octets(from->pending_uper.data, from->pending_uper.size));
        struct track_saved *saved = service_take(service, sizeof *saved);
        if (ue->track && track_save(ue->track, from->index, saved))
            serving->state = describe_state(service, saved);
        APPEND(service, snapshot, cells, serving);
    }
    size_t size = HEAD_SIZE + protobuf_c_message_get_packed_size(&snapshot->base);
    uint8_t *octets = memcpy(service_take(service, size + CRC_SIZE), head, HEAD_SIZE);
    protobuf_c_message_pack(&snapshot->base, octets + HEAD_SIZE);
    wire_put_fixed32(octets + size, (uint32_t)crc32_z(0, octets, size));
    return service_octets(octets, size + CRC_SIZE);
}

/* An answer that outgrew its frame would become an error, although the change has been made. */
bool snapshot_fits(const struct service *service, ProtobufCBinaryData snapshot)
{
    return snapshot.len + ROOM_FOR_WARNINGS <= service->limits.frame_bytes;
}

static void read_activations(struct call *call, const Csid__V1__Snapshot__State *state,
                             struct track_saved *saved)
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
    saved->set_count = (uint8_t)COUNT(call, state, sets, 0, TRACK_SAVED_SETS);
    for (unsigned i = 0; i < saved->set_count; i++) {
        const Csid__V1__Snapshot__Set *set = state->sets[i];
        saved->sets[i] = (struct track_saved_set){.im = set->im, .id = U8(call, set, id, 0, 63)};
        saved->sets[i].tci_count = (uint8_t)OCTETS(call, set, tci, 0, NR_MAC_CE_MAX_TCI);
        if (saved->sets[i].tci_count > 0)
            memcpy(saved->sets[i].tci, set->tci.data, saved->sets[i].tci_count);
    }
}

static void read_state(struct call *call, const Csid__V1__Snapshot__Serving *serving,
                       struct track_saved *saved)
{
    const Csid__V1__Snapshot__State *state = serving->state;
    memset(saved, 0, offsetof(struct track_saved, reports));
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
            (struct track_saved_pattern){pattern->slots, pattern->period_slots, pattern->offset_slots};
    }
}

static struct core_configuration configuration_of(uint32_t index, ProtobufCBinaryData uper, bool pending)
{
    return (struct core_configuration){.index = index,
                                       .base = CORE_BASE_NOTHING,
                                       .rrc = {RRC_FORM_UPER, uper.len ? uper.data : NULL, uper.len},
                                       .pending = pending};
}

static void read_cells(struct call *call, const Csid__V1__Snapshot *snapshot, struct core_ue_change *change)
{
    size_t count = COUNT(call, snapshot, cells, 1, NR_SERVING_CELLS);
    struct core_configuration *configurations =
        service_take(call->service, 2 * count * sizeof *configurations);
    struct track_saved *saved = service_take(call->service, count * sizeof *saved);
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

static bool check_wrapping(struct call *call, ProtobufCBinaryData octets)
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
    struct wire_arena *arena = &call->service->in;
    if (!check_wrapping(call, octets))
        return NULL;
    const Csid__V1__Snapshot *snapshot =
        wire_unpack(arena, &csid__v1__snapshot__descriptor, octets.data + HEAD_SIZE,
                    octets.len - HEAD_SIZE - CRC_SIZE, &call->error);
    const Csid__V1__Ue *ue = NULL;
    if (HOLDS(call, snapshot) && HAS(call, snapshot, ue))
        ue = wire_unpack(arena, &csid__v1__ue__descriptor, snapshot->ue.data, snapshot->ue.len, &call->error);
    if (HOLDS(call, ue) && HAS(call, ue, id))
        read_cells(call, snapshot, change);
    if (call_good(call))
        return ue;
    error_prefix(&call->error, "the snapshot is damaged");
    return NULL;
}
