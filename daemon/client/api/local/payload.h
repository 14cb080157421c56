/* Describes the CSI of one PUCCH or PUSCH as a struct csid_payload. */
#ifndef CLIENT_API_LOCAL_PAYLOAD_H
#define CLIENT_API_LOCAL_PAYLOAD_H

#include "client/api/local/ue_copy.h"

/* The reports that share a channel of `cell`. */
struct client_channel {
    const struct shm_cell *cell;
    bool on_pucch;
    const struct nr_due_report *reports; /* in priority order */
    unsigned count;
};

/* Adds to a payload that has a Part 2 its sizes by rank, and its parts in the cell's PHY tables. */
void client_describe_part2(struct client_shm *shm, struct wire_arena *arena, const struct client_ue_copy *ue,
                           struct client_channel channel, struct csid_payload *payload);

/* Fills in a payload whose `part1_bits` and `part2_max_bits` are set. What it then points to lies in the
 * arena, whose `full` the caller checks. Every report is marked `updated`. */
static inline void client_describe_payload(struct client_shm *shm, struct wire_arena *arena,
                                           const struct client_ue_copy *ue, struct client_channel channel,
                                           struct csid_payload *payload)
{
    struct csid_due_report *reports;
    channel.count = payload->report_count = (uint32_t)ALLOC(arena, reports, channel.count);
    payload->reports = reports;
    for (const struct nr_due_report *due = channel.reports; due < channel.reports + channel.count; due++)
        *reports++ = (struct csid_due_report){.id = due->setting->id,
                                              .serving_cell = due->cell,
                                              .sub_configs = due->sub_mask,
                                              .updated = true,
                                              .priority = due->setting->priority,
                                              .part1_bits = due->part1_bits,
                                              .part2_max_bits = due->part2_max_bits};
    if (payload->part2_max_bits)
        client_describe_part2(shm, arena, ue, channel, payload);
}

#endif
