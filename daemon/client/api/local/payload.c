#include "client/api/local/payload.h"

static void add_size_parts(struct client_shm *shm, struct wire_arena *arena, struct client_channel channel,
                           struct csid_payload *payload)
{
    const struct shm_maps *maps = client_shm_size_maps(shm, channel.cell);
    struct nr_fapi_parts found;
    if (!maps ||
        !shm_size_parts(maps, shm->maps_size, channel.reports, channel.count, channel.on_pucch, &found, NULL))
        return;
    struct csid_size_part *parts;
    payload->size_part_count = (uint32_t)ALLOC(arena, parts, found.count);
    payload->size_parts = parts;
    for (unsigned i = 0; i < payload->size_part_count; i++) {
        const struct nr_fapi_part *part = &found.parts[i];
        parts[i] = (struct csid_size_part){
            .priority = part->priority, .map = part->map, .parameter_count = part->parameters};
        memcpy(parts[i].parameter_bits, part->bits, part->parameters * sizeof *part->bits);
        memcpy(parts[i].parameter_offsets, part->offsets, part->parameters * sizeof *part->offsets);
    }
}

static void add_sizes_by_rank(struct wire_arena *arena, const struct csi_state_reader *reader,
                              const struct nr_due_report *due, struct csid_due_report *report)
{
    uint16_t(*bits)[CSI_STATE_GROUPS];
    size_t ranks = ALLOC(arena, bits, 1 + CSI_STATE_RANKS);
    for (unsigned rank = 0; rank < ranks; rank++)
        for (unsigned group = 0; group < CSI_STATE_GROUPS; group++)
            bits[rank][group] = (uint16_t)nr_due_part2_bits(reader, due, rank, group + 1);
    report->part2_bits = (const uint16_t(*)[CSI_STATE_GROUPS])bits;
}

void client_describe_part2(struct client_shm *shm, struct wire_arena *arena, const struct client_ue_copy *ue,
                           struct client_channel channel, struct csid_payload *payload)
{
    for (unsigned i = 0; i < channel.count; i++)
        if (channel.reports[i].part2_max_bits)
            add_sizes_by_rank(arena, &ue->reader, &channel.reports[i],
                              (struct csid_due_report *)&payload->reports[i]);
    add_size_parts(shm, arena, channel, payload);
}
