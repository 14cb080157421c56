#include "client/cells.h"

#include "base/macros.h"

/* A time that is further back than this, csid's longest window, counts as a jump. */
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
    jump = cell->has_now && (jump || slot < cell->now - STEP_BACK_SLOTS);
    cell->jumped |= jump;
    cell->now = slot + (jump ? cycle_of(cell) : 0);
    cell->shift -= jump ? cycle_of(cell) : 0;
    cell->has_now = true;
}

void client_set_time(struct client_cell *cell, struct csid_time time, bool restart)
{
    cell->has_caller_time = true;
    cell->caller_time = time;
    if (cell->published)
        set_clock(cell, time, restart);
}

/* Works out `shift` from the shared memory's latest slot. A clock that no caller sets takes that slot too. */
static void align(struct client_cells *cells, struct client_cell *cell, int64_t latest, bool jumped)
{
    if (!cell->has_caller_time || !cell->has_now)
        set_clock(cell, client_wrap(cell->id, cell->mu, latest), jumped);
    struct csid_time now = client_wrap(cell->id, cell->mu, cell->now);
    cell->shift = shm_unwrap(cell->mu, latest, now.sfn, now.slot) - cell->now;
    cell->has_shift = true;
    cell->jumped = false;
    cells->shift_version++;
}

static void follow_shm(struct client_cells *cells, struct client_cell *cell)
{
    uint32_t epoch = cell->published->epoch;
    int64_t latest = cell->published->now;
    if (latest == SHM_NO_SLOT)
        cell->has_shift = false;
    else if (!cell->has_shift || !cell->has_now || epoch != cell->seen_epoch || latest < cell->seen_slot ||
             latest - cell->seen_slot >= cycle_of(cell) / 2)
        align(cells, cell, latest, cell->has_shift && epoch != cell->seen_epoch);
    if (cell->has_shift && !cell->jumped)
        cell->now = MAX(cell->now, latest - cell->shift);
    cell->seen_slot = latest;
    cell->seen_epoch = epoch;
}

static void attach(struct client_cells *cells, struct client_cell *cell, const struct shm_cell *published)
{
    if (published && (published != cell->published || published->info.timing.mu != cell->mu)) {
        cell->has_now &= published->info.timing.mu == cell->mu;
        cell->mu = published->info.timing.mu & 7;
        cell->has_shift = false;
        if (cell->has_caller_time && !cell->has_now &&
            shm_time_exists(cell->mu, cell->caller_time.sfn, cell->caller_time.slot))
            set_clock(cell, cell->caller_time, false);
    }
    cell->published = published;
    if (published)
        follow_shm(cells, cell);
}

static const struct shm_cell *find_published(const struct client_cells *cells, const struct client_cell *cell,
                                             uint32_t id)
{
    if (cell && cell->published && cell->published->key == (uint64_t)id + 1)
        return cell->published;
    return cells->shm->current.base ? shm_find_cell(&cells->shm->current.reader, id) : NULL;
}

static struct client_cell *find_record(struct client_cells *cells, uint32_t id)
{
    struct client_cell *cached = cells->cache[id % CLIENT_CACHED_CELLS];
    if (cached && cached->id == id)
        return cached;
    for (uint32_t i = 0; i < cells->count; i++)
        if (cells->all[i].id == id)
            return &cells->all[i];
    return NULL;
}

static struct client_cell *new_record(struct client_cells *cells, uint32_t id)
{
    struct client_cell *cell = cells->count < CLIENT_MAX_CELLS ? &cells->all[cells->count++] : NULL;
    for (uint32_t i = 0; !cell && i < cells->count; i++)
        if (!cells->all[i].setup.data && !find_published(cells, &cells->all[i], cells->all[i].id))
            cell = &cells->all[i];
    if (cell)
        *cell = (struct client_cell){.id = id};
    else
        error_set(cells->error, "cell %u: the handle has %d cells, which is the most", id, CLIENT_MAX_CELLS);
    return cell;
}

static struct client_cell *look_up(struct client_cells *cells, uint32_t id, bool even_absent)
{
    struct client_cell *cell = find_record(cells, id);
    const struct shm_cell *published = find_published(cells, cell, id);
    if (!cell && (published || even_absent))
        cell = new_record(cells, id);
    if (cell) {
        attach(cells, cell, published);
        cells->cache[id % CLIENT_CACHED_CELLS] = cell;
    }
    return cell;
}

struct client_cell *client_need_cell(struct client_cells *cells, uint32_t id)
{
    return look_up(cells, id, true);
}

struct client_cell *client_refresh_cell(struct client_cells *cells, uint32_t id)
{
    struct client_cell *cell = look_up(cells, id, false);
    if (cell && cell->published)
        return cell;
    error_set(cells->error, "there is no cell %u%s", id,
              cells->shm->current.base ? "" : ": csid has not been reached yet");
    return NULL;
}

void client_detach_cells(struct client_cells *cells)
{
    for (uint32_t i = 0; i < cells->count; i++) {
        cells->all[i].published = NULL;
        cells->all[i].shift = 0;
    }
    cells->shift_version++;
}

int client_check_time(const struct client_cell *cell, struct csid_time time, struct error *error)
{
    if (shm_time_exists(cell->mu, time.sfn, time.slot))
        return CSID_OK;
    return FAIL(error, INVALID, "cell %u has no slot %u.%u: SFNs are below %d, and its slots below %u",
                cell->id, time.sfn, time.slot, SHM_SFNS, shm_frame_slots(cell->mu));
}

int client_resolve(struct client_cells *cells, struct csid_time time, struct client_cell_slot *at)
{
    struct client_cell *cell = client_find_cell(cells, time.cell);
    if (!cell)
        return CSID_ERR_NOT_FOUND;
    *at = (struct client_cell_slot){cell, client_unwrap(cell, time) + cell->shift};
    return client_check_time(cell, time, cells->error);
}
