/* The handle's record of each cell, and its clock. */
#include "client/handle.h"

/* A source of slots never falls further behind than csid's longest window. */
enum {
    STEP_BACK_SLOTS = 255
};

static int64_t cycle_of(const struct client_cell *cell)
{
    return (int64_t)SHM_SFNS * shm_frame_slots(cell->mu);
}

/* After a jump the clock runs on by a whole cycle, so that all that was dated before is past. */
static void set_clock(struct client_cell *cell, struct csid_time time, bool jump)
{
    int64_t slot = client_unwrap(cell, time);
    cell->jumped |= jump = cell->ticking && (jump || slot < cell->now - STEP_BACK_SLOTS);
    cell->now = slot + (jump ? cycle_of(cell) : 0);
    cell->shift -= jump ? cycle_of(cell) : 0;
    cell->ticking = true;
}

void client_tell_time(struct client_cell *cell, struct csid_time time, bool restart)
{
    cell->told = true;
    cell->time = time;
    if (cell->entry)
        set_clock(cell, time, restart);
}

static void align(struct csid *csid, struct client_cell *cell, int64_t latest, bool jumped)
{
    if (!cell->told || !cell->ticking)
        set_clock(cell, client_wrap(cell->id, cell->mu, latest), jumped);
    struct csid_time now = client_wrap(cell->id, cell->mu, cell->now);
    cell->shift = shm_unwrap(cell->mu, latest, now.sfn, now.slot) - cell->now;
    cell->aligned = true;
    cell->jumped = false;
    csid->cells.numbering++;
}

static void follow_table(struct csid *csid, struct client_cell *cell)
{
    uint32_t epoch = cell->entry->epoch;
    int64_t latest = cell->entry->now;
    if (latest == SHM_NO_SLOT)
        cell->aligned = false;
    else if (!cell->aligned || !cell->ticking || epoch != cell->epoch || latest < cell->seen ||
             latest - cell->seen >= cycle_of(cell) / 2)
        align(csid, cell, latest, cell->aligned && epoch != cell->epoch);
    if (cell->aligned && !cell->jumped)
        cell->now = MAX(cell->now, latest - cell->shift);
    cell->seen = latest;
    cell->epoch = epoch;
}

static void attach(struct csid *csid, struct client_cell *cell, const struct shm_cell *entry)
{
    if (entry && (entry != cell->entry || entry->info.timing.mu != cell->mu)) {
        cell->ticking &= entry->info.timing.mu == cell->mu;
        cell->mu = entry->info.timing.mu & 7;
        cell->aligned = false;
        if (cell->told && !cell->ticking && shm_time_exists(cell->mu, cell->time.sfn, cell->time.slot))
            set_clock(cell, cell->time, false);
    }
    cell->entry = entry;
    if (entry)
        follow_table(csid, cell);
}

static const struct shm_cell *find_entry(const struct csid *csid, const struct client_cell *cell, uint32_t id)
{
    if (cell && cell->entry && cell->entry->key == (uint64_t)id + 1)
        return cell->entry;
    return csid->table.base ? shm_find_cell(&csid->table.reader, id) : NULL;
}

static struct client_cell *find_record(struct client_cells *cells, uint32_t id)
{
    struct client_cell *recent = cells->recent[id % CLIENT_RECENT_CELLS];
    if (recent && recent->id == id)
        return recent;
    for (uint32_t i = 0; i < cells->count; i++)
        if (cells->all[i].id == id)
            return &cells->all[i];
    return NULL;
}

static struct client_cell *new_record(struct csid *csid, uint32_t id)
{
    struct client_cells *cells = &csid->cells;
    struct client_cell *cell = cells->count < CLIENT_MAX_CELLS ? &cells->all[cells->count++] : NULL;
    for (uint32_t i = 0; !cell && i < cells->count; i++)
        if (!cells->all[i].setup.data && !find_entry(csid, &cells->all[i], cells->all[i].id))
            cell = &cells->all[i];
    if (cell)
        *cell = (struct client_cell){.id = id};
    else
        error_set(&csid->error, "cell %u: the handle has %d cells, which is the most", id, CLIENT_MAX_CELLS);
    return cell;
}

static struct client_cell *look_up(struct csid *csid, uint32_t id, bool even_absent)
{
    struct client_cell *cell = find_record(&csid->cells, id);
    const struct shm_cell *entry = find_entry(csid, cell, id);
    if (!cell && (entry || even_absent))
        cell = new_record(csid, id);
    if (cell) {
        attach(csid, cell, entry);
        csid->cells.recent[id % CLIENT_RECENT_CELLS] = cell;
    }
    return cell;
}

struct client_cell *client_any_cell(struct csid *csid, uint32_t id)
{
    return look_up(csid, id, true);
}

struct client_cell *client_look_up_cell(struct csid *csid, uint32_t id)
{
    struct client_cell *cell = look_up(csid, id, false);
    if (cell && cell->entry)
        return cell;
    error_set(&csid->error, "there is no cell %u%s", id,
              csid->table.base ? "" : ": csid has not been reached yet");
    return NULL;
}

void client_detach_cells(struct csid *csid)
{
    for (uint32_t i = 0; i < csid->cells.count; i++) {
        csid->cells.all[i].entry = NULL;
        csid->cells.all[i].shift = 0;
    }
    csid->cells.numbering++;
}

int client_check_time(struct csid *csid, const struct client_cell *cell, struct csid_time time)
{
    if (shm_time_exists(cell->mu, time.sfn, time.slot))
        return CSID_OK;
    return FAIL(csid, INVALID, "cell %u has no slot %u.%u: SFNs are below %d, and its slots below %u",
                cell->id, time.sfn, time.slot, SHM_SFNS, shm_frame_slots(cell->mu));
}

int client_resolve(struct csid *csid, struct csid_time time, struct client_moment *moment)
{
    struct client_cell *cell = CELL(csid, time.cell);
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    *moment = (struct client_moment){cell, client_unwrap(cell, time) + cell->shift};
    return client_check_time(csid, cell, time);
}

int csid_now(struct csid *csid, uint32_t cell_id, struct csid_time *now)
{
    const struct client_cell *cell = CELL(csid, cell_id);
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    if (!cell->ticking)
        return FAIL(csid, CONFLICT, "cell %u has had no slot yet", cell_id);
    *now = client_wrap(cell_id, cell->mu, cell->now);
    return CSID_OK;
}

struct csid_time csid_time_add(struct csid_time time, unsigned scs_khz, int32_t slots)
{
    unsigned mu = MIN(ceil_log2((scs_khz ? scs_khz : 30) / 15), NR_MAX_MU);
    int64_t slot = (int64_t)time.sfn * shm_frame_slots(mu) + time.slot + slots;
    return client_wrap(time.cell, mu, nr_phase(slot, SHM_SFNS * shm_frame_slots(mu)));
}
