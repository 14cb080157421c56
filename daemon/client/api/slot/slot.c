/* What a scheduler or a PHY tells csid in each slot: the time, UCI and HARQ feedback. */
#include "client/api/exchange.h"
#include "client/convert/encode.h"
#include "client/convert/reports.h"

enum {
    MAX_BITS = 65535
};

int csid_slot(struct csid *csid, struct csid_time time, bool restart)
{
    struct client_cell *cell = client_need_cell(&csid->cells, time.cell);
    if (!cell)
        return CSID_ERR_LIMIT;
    int result = cell->published ? client_check_time(cell, time, &csid->error) : CSID_OK;
    if (result < 0)
        return result;
    int64_t before = cell->has_now ? cell->now : INT64_MAX;
    client_set_time(cell, time, restart);
    csid->poll.drained = false;
    cell->restart_pending |= restart;
    if (!csid->options.follow_slots)
        restore_queue_slot(&csid->restore, cell, cell->now > before ? (uint32_t)(cell->now - before) : 0);
    return CSID_OK;
}

int csid_flush(struct csid *csid)
{
    client_flush(csid);
    return restore_status(&csid->restore) == CSID_DOWN ? CSID_ERR_DOWN : CSID_OK;
}

/* Feedback is dropped, and counted, if the queue is full or a restarted csid does not have its UEs yet. */
static inline int admit_feedback(struct csid *csid, uint64_t *dropped)
{
    bool connected = csid->restore.phase > RESTORE_UES;
    if (connected && client_can_queue(&csid->connection))
        return CSID_OK;
    ++*dropped;
    return connected
               ? FAIL(&csid->error, FULL, "the feedback is dropped: %zu octets already wait for csid",
                      csid->options.queue_bytes)
               : FAIL(&csid->error, DOWN, "the feedback is dropped: csid is down, or is being restored");
}

static bool fits(const struct csid_report_entry *entry)
{
    bool good = entry->resource_count <= COUNT_OF(entry->resources) &&
                entry->cqi_count <= COUNT_OF(entry->cqi) && entry->omitted_groups <= 3;
    for (size_t i = 0; i < COUNT_OF(entry->cqi); i++)
        good &= entry->resources[i].pmi.i2_count <= CSID_MAX_SUBBANDS &&
                entry->cqi[i].subband_count <= CSID_MAX_SUBBANDS;
    return good;
}

/* Out of line, since most PHYs give bits. */
__attribute__((noinline)) static int pack_fields(struct csid *csid, const struct csid_uci *uci,
                                                 struct csid_bytes *packed)
{
    for (size_t r = 0; r < uci->field_count; r++)
        for (size_t e = 0; e < uci->fields[r].entry_count; e++)
            if (!fits(&uci->fields[r].entries[e]))
                return FAIL(&csid->error, INVALID, "report %u: entry %zu has a count beyond its array",
                            uci->fields[r].id, e);
    struct wire_arena *arena = wire_arena_reset(&csid->scratch);
    Csid__V1__Uci *message = MAKE(arena, uci);
    WRITE_LIST(arena, message, fields, uci->fields, uci->field_count, client_write_report);
    ProtobufCBinaryData octets = wire_pack(arena, message);
    *packed = (struct csid_bytes){octets.data, octets.len};
    return client_check_size(
        &csid->connection,
        (octets.data ? octets.len : CLIENT_MAX_REQUEST) + uci->part1.count + uci->part2.count, &csid->error);
}

int csid_uci(struct csid *csid, const struct csid_uci *uci)
{
    if (uci->part1.count > MAX_BITS || uci->part2.count > MAX_BITS ||
        (uci->part1.count && !uci->part1.data) || (uci->part2.count && !uci->part2.data))
        return FAIL(&csid->error, INVALID,
                    "the UCI has parts of %u and %u bits: each needs its data, and has at most %d",
                    uci->part1.count, uci->part2.count, MAX_BITS);
    struct csid_bytes fields = {0};
    int result = uci->field_count ? pack_fields(csid, uci, &fields) : CSID_OK;
    if (result == CSID_OK)
        result = admit_feedback(csid, &csid->health.dropped_uci);
    if (result != CSID_OK)
        return result;
    client_put_uci(client_field_begin(&csid->connection), uci, csid->options.bit_order, fields);
    client_field_end(&csid->connection);
    return CSID_OK;
}

int csid_harq(struct csid *csid, const struct csid_harq *harq)
{
    int result = admit_feedback(csid, &csid->health.dropped_harq);
    if (result != CSID_OK)
        return result;
    client_put_harq(client_field_begin(&csid->connection), harq);
    client_field_end(&csid->connection);
    return CSID_OK;
}
