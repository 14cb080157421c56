/* What the LOCAL calls share: the cells' clocks, and a UE's facts with the handle's own commits. */
#ifndef CLIENT_LOCAL_LOCAL_H
#define CLIENT_LOCAL_LOCAL_H

#include "adapt/choose.h"
#include "client/csid.h"
#include "shm/layout/lte.h"
#include "shm/reader.h"
#include "shm/time.h"
#include "timing/commits/grant_search.h"
#include "timing/due/variants.h"
#include "wire/arena.h"

enum {
    CLIENT_MAX_CELLS = 2048, /* twice csid's most: a queued cell may replace one that the table still has */
    CLIENT_RECENT_CELLS = 64,
    CLIENT_FACTS_OCTETS = SHM_BLOB_MAX_SIZE + 4,
};

/* ---- clock.c ---- */

/* A table numbers its slots anew when csid restarts or time jumps, and stands still while csid is down. So
 * the handle has a clock of its own for each cell, which differs from the table's by whole SFN cycles. */
struct client_cell {
    uint32_t id;
    uint8_t mu;
    bool ticking;                 /* `now` has been set */
    bool aligned;                 /* `shift` is that of the table's count */
    const struct shm_cell *entry; /* NULL if the table has no such cell */
    int64_t now, shift;
    int64_t seen; /* the table's latest slot and epoch, when they were last read */
    uint32_t epoch;

    bool told;         /* csid_slot() sets the clock, and `time` is its last */
    bool jumped;       /* the table still has the time from before */
    bool owes_restart; /* csid has not heard of a jump */
    struct csid_time time;
    uint32_t unsent_slots;

    struct csid_bytes setup; /* a Cell, if this handle set it */
};

struct client_cells {
    struct client_cell *recent[CLIENT_RECENT_CELLS]; /* by id */
    uint32_t count;
    uint32_t numbering; /* changes with any `shift`, and with the table */
    struct client_cell all[CLIENT_MAX_CELLS];
};

/* The handle's record of a cell, up to date with the table. NULL, with the cause, without room. */
struct client_cell *client_any_cell(struct csid *csid, uint32_t id);

/* The same for a cell that the table has; otherwise NULL, with the cause. */
struct client_cell *client_look_up_cell(struct csid *csid, uint32_t id);

/* The same, but only if it was looked up before and the table's time has not moved since. */
static inline struct client_cell *client_recent_cell(const struct client_cells *cells, uint32_t id)
{
    struct client_cell *cell = cells->recent[id % CLIENT_RECENT_CELLS];
    const struct shm_cell *entry = cell ? cell->entry : NULL;
    bool current = entry && cell->id == id && entry->key == (uint64_t)id + 1 && entry->now == cell->seen &&
                   entry->epoch == cell->epoch;
    return current ? cell : NULL;
}

static inline struct client_cell *client_cell(struct csid *csid, struct client_cells *cells, uint32_t id)
{
    struct client_cell *cell = client_recent_cell(cells, id);
    return cell ? cell : client_look_up_cell(csid, id);
}

#define CELL(csid, id) client_cell(csid, &(csid)->cells, id)

/* Sets the clock; the time exists. */
void client_tell_time(struct client_cell *cell, struct csid_time time, bool restart);

/* The table has been replaced. */
void client_detach_cells(struct csid *csid);

int client_check_time(struct csid *csid, const struct client_cell *cell, struct csid_time time);

/* On the handle's clock; add `shift` for the table's. */
static inline int64_t client_unwrap(const struct client_cell *cell, struct csid_time time)
{
    return cell->ticking ? shm_unwrap(cell->mu, cell->now, time.sfn, time.slot)
                         : shm_first_slot(cell->mu, time.sfn, time.slot);
}

static inline struct csid_time client_wrap(uint32_t cell, unsigned mu, int64_t slot)
{
    return (struct csid_time){cell, (uint16_t)shm_sfn(mu, slot), (uint16_t)shm_slot_in_frame(mu, slot)};
}

/* A time in the table's terms. */
struct client_moment {
    struct client_cell *cell;
    int64_t slot;
};

int client_resolve(struct csid *csid, struct csid_time time, struct client_moment *moment);

/* ---- facts.c ---- */

/* Good until the next facts are read. */
struct client_facts {
    struct shm_csi_state *head;
    struct shm_lte *lte; /* NULL for NR */
    struct csi_state_reader reader;
    struct client_ue *dirty; /* NULL if the table tells all */
    uint64_t blob;           /* the reference that they were read under */
};

/* Of the UE at a position of the table, or with an id. */
int client_facts_at(struct csid *csid, uint32_t position, struct client_facts *csi_state);
int client_facts_of(struct csid *csid, uint64_t ue, struct client_facts *csi_state);

/* Whether the table's facts hold a commit that was sent on this connection. */
struct client_step;
bool client_table_holds(struct csid *csid, const struct client_step *step);

/* Applies the journal's newest step to the facts that were read just before it was added. */
int client_judge(struct csid *csid, struct client_facts *csi_state, struct client_step *step,
                 struct csid_committed *outcome);

/* The ServCellIndex of the cell that a DCI on `pdcch` schedules, or a failure. */
int client_scheduled_cell(struct csid *csid, const struct client_facts *csi_state,
                          const struct client_cell *pdcch, const struct csid_dci *dci);

/* Refuses what no DCI can hold. */
int client_check_dci(struct csid *csid, const struct csid_dci *dci);
struct nr_dci client_nr_dci(const struct csid_dci *dci);

/* A slot of one of the UE's serving cells. */
struct csid_time client_time_on(const struct csid *csid, const struct client_facts *csi_state, unsigned index,
                                int64_t slot);
const struct shm_cell *client_entry_of(const struct csid *csid, const struct client_facts *csi_state,
                                       unsigned index);

/* ---- due.c ---- */

/* Reports in priority order, as they go out on a cell's PUSCH. The payload's sizes are the caller's to set.
 */
void client_describe_payload(struct csid *csid, struct wire_arena *arena,
                             const struct client_facts *csi_state, const struct shm_cell *cell,
                             const struct nr_due_report *due, unsigned count, struct csid_payload *payload);

/* Where one function keeps its last answer. */
struct client_shelf {
    struct csid_occasion *occasions;
    size_t count, capacity;
    struct wire_arena arena;
};

struct client_local {
    uint8_t *csi_state; /* CLIENT_FACTS_OCTETS */
    uint32_t *candidates;
    size_t candidate_capacity;
    struct nr_due_variants due;
    struct client_shelf of_cell, of_ue;
    struct wire_arena trigger;
    struct csid_offer offers[NR_MAX_CODEPOINTS];

    /* Copies from the table, each with the reference that it was read under. */
    struct shm_maps *maps; /* CLIENT_FACTS_OCTETS */
    size_t maps_size;
    const struct shm_cell *maps_cell;
    uint64_t maps_blob, params_blob;
    struct shm_params params;
    struct adapt_curves curves;
};

/* ---- sizing.c ---- */

/* With each value that was left out repeated from the one before. */
struct csid_betas client_complete_betas(struct csid_betas betas);

/* ---- decision.c ---- */

/* Compiles the table's BLER curves if they are new. */
const struct adapt_curves *client_curves(struct csid *csid);

/* The failure for a read of the table that did not succeed. */
int client_table_failure(struct csid *csid, enum shm_status status, uint64_t ue);

#endif
