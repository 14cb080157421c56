/* Changes of cells and UEs. Each is a step of the journal, whether its caller waits for it or not. */
#include "client/handle.h"
#include "client/wire/convert.h"

/* `ue` is NULL for a change of a cell. NULL, with `*result` set, if it cannot be taken. */
static struct client_step *add(struct csid *csid, unsigned request, const void *message, const uint64_t *ue,
                               int *result)
{
    ProtobufCBinaryData body = wire_pack(&csid->scratch, message);
    *result = csid->options.phy ? FAIL(csid, FORBIDDEN, "the PHY socket cannot change cells or UEs")
              : body.data       ? client_check_size(csid, body.len)
                          : FAIL(csid, LIMIT, "the change is larger than %d octets", CLIENT_MAX_REQUEST);
    struct client_step *step = *result < 0 ? NULL : client_add_step(csid, ue, request, body.data, body.len);
    if (!step && *result == CSID_OK)
        *result = CSID_ERR_FULL;
    return step;
}

static bool is_settled(const struct csid *csid)
{
    return csid->journal.awaited == 0;
}

static void keep_warnings(struct csid *csid, const char *lines)
{
    struct wire_arena *arena = wire_arena_reset(&csid->answer);
    size_t size = strlen(lines) + 1;
    char *rest = memcpy(wire_alloc(arena, size), lines, size);
    size_t most = ALLOC(arena, csid->warnings, size / 2);
    while (rest && *rest && csid->warning_count < most)
        csid->warnings[csid->warning_count++] = strsep(&rest, "\n");
}

static int finish(struct csid *csid, const struct client_step *step, uint64_t *ticket)
{
    struct client_journal *journal = &csid->journal;
    if (ticket) {
        *ticket = step->ticket;
        if (csid->restore.phase >= CLIENT_SYNCING)
            client_send_steps(csid);
        return CSID_QUEUED;
    }
    csid->warning_count = 0;
    journal->awaited = step->ticket;
    client_await(csid, is_settled, CLIENT_WHILE_CONNECTED, client_deadline(csid));
    if (!is_settled(csid)) {
        journal->awaited = 0;
        return CSID_QUEUED;
    }
    struct client_result *answer = journal->awaited_result;
    if (!answer)
        return FAIL(csid, FULL, "csid has answered, but the handle had no memory left for what it said");
    int result = answer->result;
    if (result < 0)
        error_set(&csid->error, "%s", answer->text);
    else
        keep_warnings(csid, answer->text);
    client_store_free(csid, answer, answer->size);
    return result;
}

static int change_cell(struct csid *csid, unsigned request, const void *message, uint32_t cell,
                       uint64_t *ticket)
{
    int result;
    struct client_step *step = add(csid, request, message, NULL, &result);
    if (!step)
        return result;
    step->cell = cell;
    return finish(csid, step, ticket);
}

static int check_bwps(struct csid *csid, uint32_t cell, unsigned count)
{
    return count <= CSID_MAX_BWPS
               ? CSID_OK
               : FAIL(csid, INVALID, "cell %u: bwp_count is %u: the most is %d", cell, count, CSID_MAX_BWPS);
}

static int check_rrc(struct csid *csid, const struct csid_rrc *rrc)
{
    if (rrc->uper.data ? rrc->jer != NULL : rrc->uper.size > 0)
        return FAIL(csid, INVALID, "a configuration has both UPER and JER, or a size without data");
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
    struct client_step *step = add(
        csid, request, client_write_change(wire_arena_reset(&csid->scratch), change), &change->id, &result);
    if (!step)
        return result;
    step->entangled = copies || change->ue;
    step->existed = csid->table.base && shm_find_ue(&csid->table.reader, change->id);
    if (change->has_from)
        client_date_step(csid, step, change->from, 0);
    return finish(csid, step, ticket);
}

int csid_add_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket)
{
    return change_ue(csid, REQUEST(ADD_UE), change, ticket);
}

int csid_change_ue(struct csid *csid, const struct csid_ue_change *change, uint64_t *ticket)
{
    return change_ue(csid, REQUEST(CHANGE_UE), change, ticket);
}

/* Whatever commit was lost, it was of the UE that this ends. */
static int end_ue(struct csid *csid, unsigned request, const void *message, uint64_t ue, uint64_t *ticket)
{
    int result;
    struct client_step *step = add(csid, request, message, &ue, &result);
    if (!step)
        return result;
    step->ends_loss = step->ue->lost;
    step->ue->lost = false;
    return finish(csid, step, ticket);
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
        return FAIL(csid, INVALID, "UE %" PRIu64 ": the snapshot has no data", ue);
    Csid__V1__ImportUe *message = MAKE(wire_arena_reset(&csid->scratch), import_ue);
    SET(message, snapshot, client_write_bytes(snapshot.data, snapshot.size));
    SET(message, replace, replace);
    return end_ue(csid, REQUEST(IMPORT_UE), message, ue, ticket);
}
