/* Changes of cells and UEs. Each is an entry of the journal, whether its caller waits for it or not. */
#include "client/api/control/call.h"
#include "client/convert/setup.h"
#include "client/journal/replay.h"

/* Adds a change to the journal. `ue` is NULL for a change of a cell. NULL, with `*result` set, if
 * that fails. */
static struct journal_entry *add(struct csid *csid, unsigned request, const void *message, const uint64_t *ue,
                                 int *result)
{
    ProtobufCBinaryData body = wire_pack(&csid->scratch, message);
    *result = csid->options.phy ? FAIL(&csid->error, FORBIDDEN, "the PHY socket cannot change cells or UEs")
              : body.data
                  ? client_check_size(&csid->connection, body.len, &csid->error)
                  : FAIL(&csid->error, LIMIT, "the change is larger than %d octets", CLIENT_MAX_REQUEST);
    struct journal_entry *entry =
        *result < 0 ? NULL : journal_add(&csid->journal, ue, request, body.data, body.len);
    if (!entry && *result == CSID_OK)
        *result = CSID_ERR_FULL;
    return entry;
}

static bool is_acknowledged(const struct csid *csid)
{
    return csid->journal.awaited_ticket == 0;
}

static void keep_warnings(struct csid *csid, const char *lines)
{
    struct wire_arena *arena = wire_arena_reset(&csid->control.arena);
    size_t size = strlen(lines) + 1;
    char *rest = memcpy(wire_alloc(arena, size), lines, size);
    size_t most = ALLOC(arena, csid->control.warnings, size / 2);
    while (rest && *rest && csid->control.warning_count < most)
        csid->control.warnings[csid->control.warning_count++] = strsep(&rest, "\n");
}

/* With a `ticket` it only sends the change. Otherwise it also waits for the result. */
static int finish(struct csid *csid, const struct journal_entry *entry, uint64_t *ticket)
{
    struct journal *journal = &csid->journal;
    if (ticket) {
        *ticket = entry->ticket;
        if (csid->restore.phase >= RESTORE_SYNC)
            journal_send(&csid->journal);
        return CSID_QUEUED;
    }
    csid->control.warning_count = 0;
    journal->awaited_ticket = entry->ticket;
    client_await(csid, is_acknowledged, CLIENT_WHILE_CONNECTED, client_deadline(csid));
    if (!is_acknowledged(csid)) {
        journal->awaited_ticket = 0;
        return CSID_QUEUED;
    }
    struct client_result *answer = journal->awaited_result;
    if (!answer)
        return FAIL(&csid->error, FULL,
                    "csid has answered, but the handle had no memory left for what it said");
    int result = answer->result;
    if (result < 0)
        error_set(&csid->error, "%s", answer->text);
    else
        keep_warnings(csid, answer->text);
    client_free_result(&csid->events, answer);
    return result;
}

static int change_cell(struct csid *csid, unsigned request, const void *message, uint32_t cell,
                       uint64_t *ticket)
{
    int result;
    struct journal_entry *entry = add(csid, request, message, NULL, &result);
    if (!entry)
        return result;
    entry->cell = cell;
    return finish(csid, entry, ticket);
}

static int check_bwps(struct csid *csid, uint32_t cell, unsigned count)
{
    return count <= CSID_MAX_BWPS ? CSID_OK
                                  : FAIL(&csid->error, INVALID, "cell %u: bwp_count is %u: the most is %d",
                                         cell, count, CSID_MAX_BWPS);
}

static int check_rrc(struct csid *csid, const struct csid_rrc *rrc)
{
    if (rrc->uper.data ? rrc->jer != NULL : rrc->uper.size > 0)
        return FAIL(&csid->error, INVALID, "a configuration has both UPER and JER, or a size without data");
    return CSID_OK;
}

int csid_set_cell(struct csid *csid, const struct csid_cell *cell, uint64_t *ticket)
{
    int result = check_bwps(csid, cell->id, cell->bwp_count);
    for (size_t i = 0; result == CSID_OK && i < cell->intended_count; i++)
        result = check_rrc(csid, &cell->intended[i]);
    if (result < 0)
        return result;
    return change_cell(csid, REQUEST(SET_CELL), client_write_cell(wire_arena_reset(&csid->scratch), cell),
                       cell->id, ticket);
}

int csid_remove_cell(struct csid *csid, uint32_t cell, bool with_ues, uint64_t *ticket)
{
    Csid__V1__RemoveCell *message = MAKE(wire_arena_reset(&csid->scratch), remove_cell);
    SET(message, cell, cell);
    SET(message, with_ues, with_ues);
    return change_cell(csid, REQUEST(REMOVE_CELL), message, cell, ticket);
}

int csid_reset_cell(struct csid *csid, uint32_t cell, uint64_t *ticket)
{
    Csid__V1__CellRequest *message = MAKE(wire_arena_reset(&csid->scratch), cell_request);
    SET(message, cell, cell);
    return change_cell(csid, REQUEST(RESET_CELL), message, cell, ticket);
}

static int change_ue(struct csid *csid, unsigned request, const struct csid_ue_change *change,
                     uint64_t *ticket)
{
    int result = CSID_OK;
    bool copies = false;
    for (size_t i = 0; result == CSID_OK && change->ue && i < change->ue->cell_count; i++)
        result = check_bwps(csid, change->ue->cells[i].cell, change->ue->cells[i].bwp_count);
    for (size_t i = 0; result == CSID_OK && i < change->configuration_count; i++) {
        result = check_rrc(csid, &change->configurations[i].rrc);
        copies |= change->configurations[i].base == CSID_COPY;
    }
    if (result < 0)
        return result;
    struct journal_entry *entry = add(
        csid, request, client_write_change(wire_arena_reset(&csid->scratch), change), &change->id, &result);
    if (!entry)
        return result;
    if (copies || change->ue)
        entry->kind = JOURNAL_CHANGE_DEPENDS_ON_OTHER_UE;
    entry->id_was_in_use = client_shm_find_ue(&csid->shm, change->id) != 0;
    if (change->has_from)
        journal_set_time(&csid->journal, entry, change->from, 0);
    return finish(csid, entry, ticket);
}

int csid_add_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket)
{
    return change_ue(csid, REQUEST(ADD_UE), change, ticket);
}

int csid_change_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket)
{
    return change_ue(csid, REQUEST(CHANGE_UE), change, ticket);
}

/* Removes or replaces a UE, after which a commit that it had lost no longer matters. */
static int end_ue(struct csid *csid, unsigned request, const void *message, uint64_t ue, uint64_t *ticket)
{
    int result;
    struct journal_entry *entry = add(csid, request, message, &ue, &result);
    if (!entry)
        return result;
    entry->ends_loss = entry->ue->lost;
    entry->ue->lost = false;
    return finish(csid, entry, ticket);
}

int csid_remove_ue(struct csid *csid, uint64_t ue, uint64_t *ticket)
{
    Csid__V1__UeRequest *message = MAKE(wire_arena_reset(&csid->scratch), ue_request);
    SET(message, id, ue);
    return end_ue(csid, REQUEST(REMOVE_UE), message, ue, ticket);
}

int csid_import_ue(struct csid *csid, uint64_t ue, struct csid_bytes snapshot, bool replace, uint64_t *ticket)
{
    if (!snapshot.data)
        return FAIL(&csid->error, INVALID, "UE %" PRIu64 ": the snapshot has no data", ue);
    Csid__V1__ImportUe *message = MAKE(wire_arena_reset(&csid->scratch), import_ue);
    SET(message, snapshot, client_write_bytes(snapshot.data, snapshot.size));
    SET(message, replace, replace);
    return end_ue(csid, REQUEST(IMPORT_UE), message, ue, ticket);
}
