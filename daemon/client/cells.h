/* The handle's record of each cell, with a clock that counts the cell's slots.
 *
 * The shared memory has such a count too, but it starts anew when csid restarts or the cell's time jumps, and
 * stands still while csid is down. The handle's clock runs on through all of that, so the journal is dated by
 * it. The two counts differ by whole SFN cycles. */
#ifndef CLIENT_CELLS_H
#define CLIENT_CELLS_H

#include "client/mapping.h"
#include "shm/time.h"

enum {
    CLIENT_MAX_CELLS = 2048, /* twice csid's limit: a queued cell may replace one that csid still has */
    CLIENT_CACHED_CELLS = 64,
};

struct client_cell {
    uint32_t id;
    uint8_t mu;
    const struct shm_cell *published; /* the cell in the shared memory; NULL if it is not there */
    struct csid_bytes setup;          /* the encoded Cell, if this handle set it and so restores it */

    int64_t now;       /* the latest slot, on the handle's clock */
    int64_t shift;     /* add it to a slot of the handle's clock to get that of the shared memory */
    bool has_now;      /* `now` has been set */
    bool has_shift;    /* `shift` has been worked out for this shared memory */
    bool jumped;       /* the clock has jumped, and the shared memory still has the time from before */
    int64_t seen_slot; /* the shared memory's latest slot, when it was last read */
    uint32_t seen_epoch;

    bool has_caller_time;         /* csid_slot() sets the clock; otherwise it follows the shared memory */
    struct csid_time caller_time; /* of the last csid_slot() */
    uint32_t unsent_slots;        /* by which the clock has advanced since csid last heard the time */
    bool restart_pending;         /* the next Slot that is sent must tell csid that time has jumped */
};

struct client_cells {
    const struct client_shm *shm;
    struct error *error;
    struct client_cell *cache[CLIENT_CACHED_CELLS]; /* by id, modulo its size */
    uint32_t count;
    uint32_t shift_version; /* changes with any `shift`, and when the shared memory is replaced */
    struct client_cell all[CLIENT_MAX_CELLS];
};

/* A cell's record, brought up to date with the shared memory, which need not have the cell. The record is
 * added if need be. NULL, with the cause, at CLIENT_MAX_CELLS. */
struct client_cell *client_need_cell(struct client_cells *cells, uint32_t id);

/* The part of client_find_cell() that is not inline. */
struct client_cell *client_refresh_cell(struct client_cells *cells, uint32_t id);

/* The up-to-date record of a cell that the shared memory has. NULL, with the cause, for any other. */
static inline struct client_cell *client_find_cell(struct client_cells *cells, uint32_t id)
{
    struct client_cell *cell = cells->cache[id % CLIENT_CACHED_CELLS];
    const struct shm_cell *published = cell ? cell->published : NULL;
    bool current = published && cell->id == id && published->key == (uint64_t)id + 1 &&
                   published->now == cell->seen_slot && published->epoch == cell->seen_epoch;
    return current ? cell : client_refresh_cell(cells, id);
}

/* Sets the clock to the time of a csid_slot(), which has passed client_check_time(). */
void client_set_time(struct client_cell *cell, struct csid_time time, bool restart);

/* Drops all pointers into the shared memory, which has been replaced. */
void client_detach_cells(struct client_cells *cells);

/* CSID_ERR_INVALID for an SFN or a slot that the cell's numerology lacks; otherwise CSID_OK. */
int client_check_time(const struct client_cell *cell, struct csid_time time, struct error *error);

/* The slot with this SFN and number that is nearest to the latest, on the handle's clock. */
static inline int64_t client_unwrap(const struct client_cell *cell, struct csid_time time)
{
    return cell->has_now ? shm_unwrap(cell->mu, cell->now, time.sfn, time.slot)
                         : shm_first_slot(cell->mu, time.sfn, time.slot);
}

/* The SFN and slot number of a slot of either count. */
static inline struct csid_time client_wrap(uint32_t cell, unsigned mu, int64_t slot)
{
    return (struct csid_time){cell, (uint16_t)shm_sfn(mu, slot), (uint16_t)shm_slot_in_frame(mu, slot)};
}

/* A slot of a cell, as the shared memory counts it. */
struct client_cell_slot {
    struct client_cell *cell;
    int64_t slot;
};

/* Checks a caller's time, and unwraps it. Returns an enum csid_result. */
int client_resolve(struct client_cells *cells, struct csid_time time, struct client_cell_slot *at);

#endif
