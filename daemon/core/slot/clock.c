/* A cell's time: slots, gaps and epochs. */
#include <stdlib.h>

#include "core/parts.h"

/* Cells whose SFNs are this close count as one network, and get the same frame count. */
enum {
    SAME_NETWORK_FRAMES = 16
};

static void set_now(struct core_cell *cell, int64_t slot)
{
    cell->now = slot;
    cell->anchored = true;
    atomic_store_explicit(&cell->shm->now, slot, memory_order_release);
}

/* A UE's tracker needs its cells to agree on the frame count, not just the SFN. So a cell that has no count
 * to continue borrows that of another which shows the same time. The result is never below `least`. */
static int64_t fresh_count(const struct core *core, const struct core_cell *cell, struct core_time time,
                           int64_t least)
{
    int64_t best = shm_first_slot(cell->mu, time.sfn, time.slot);
    int64_t nearest = INT64_MAX;
    for (unsigned position = 0; position < core->limits.cells; position++) {
        const struct core_cell *other = &core->cells[position];
        if (other == cell || !other->anchored)
            continue;
        int64_t there = core_slot_on(other, other->now, cell);
        int64_t slot = shm_unwrap(cell->mu, there, time.sfn, time.slot);
        int64_t distance = llabs(slot - there);
        bool near = !cell->anchored || distance <= (int64_t)SAME_NETWORK_FRAMES * shm_frame_slots(cell->mu);
        if (near && distance < nearest && slot >= least) {
            best = slot;
            nearest = distance;
        }
    }
    int64_t cycle = (int64_t)SHM_SFNS * shm_frame_slots(cell->mu);
    return best >= least ? best : best + (least - best + cycle - 1) / cycle * cycle;
}

bool core_anchor(struct core *core, struct core_cell *cell, struct core_time time, int64_t *slot,
                 struct error *error)
{
    if (!core_unwrap_on(cell, time, slot, error))
        return false;
    if (!cell->anchored) {
        *slot = fresh_count(core, cell, time, 0);
        set_now(cell, *slot);
    }
    return true;
}

/* Nothing that was expected will come, and nothing that was measured has a known age. */
static void begin_epoch(struct core *core, struct core_cell *cell, struct core_time time)
{
    core_retry_held(core, cell, true);
    for (unsigned i = 0; i < CORE_SLOT_RING; i++)
        while (cell->lists->expected[i])
            core_drop_expectation(core, cell->lists->expected[i]);
    set_now(cell, fresh_count(core, cell, time, cell->now + 1));
    atomic_fetch_add_explicit(&cell->shm->epoch, 1, memory_order_release);
    for (uint32_t position = 1; position < core->shm.ues_used; position++) {
        struct core_ue *ue = &core->ues[position];
        struct core_ue_cell *ue_cell = core_ue_cell_on(ue, cell->id, NULL);
        if (!ue_cell)
            continue;
        if (ue->state)
            ue_state_reset_after_time_jump(ue->state);
        else
            core_lte_jump(ue->lte);
        core_publish_csi_state(core, ue, NULL);
        core_invalidate(core, ue_cell, ue_cell->since);
        ue_cell->rnti_from = NR_SLOT_MIN;
        if (ue_cell->watch)
            core->watches[ue_cell->watch].settles = core->watches[ue_cell->watch].until = NR_SLOT_MIN;
    }
    core_notify(core, CORE_NOTICE_EPOCH, time, NULL, 0,
                "the cell's time has jumped, so all its CSI is stale");
}

static void enter_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    set_now(cell, slot);
    core_expire_slot(core, cell, slot - core->settings.window_slots - 1);
    if (core->window_shrank)
        core_expire_slot(core, cell, slot - CORE_SLOT_RING); /* what the narrower window has skipped */
    core_expect_slot(core, cell, slot);
    if (cell->watched)
        core_step_watched(core, cell);
    if (cell->held)
        core_retry_held(core, cell, false);
}

/* Skipped slots have their occasions too, as far back as UCI may still come. */
static void advance(struct core *core, struct core_cell *cell, int64_t slot)
{
    int64_t first = MAX(cell->now + 1, slot - core->settings.window_slots);
    cell->counters.of[CORE_SLOTS_SKIPPED] += (uint64_t)(slot - cell->now - 1);
    if (first > cell->now + 1)
        for (int64_t old = cell->now - CORE_SLOT_RING + 1; old <= cell->now; old++)
            core_expire_slot(core, cell, old);
    for (int64_t next = first; next <= slot; next++)
        enter_slot(core, cell, next);
}

enum core_status core_slot(struct core *core, struct core_time time, bool restart, struct error *error)
{
    struct core_cell *cell = core_find_cell(core, time.cell, error);
    int64_t slot;
    if (!cell || !core_anchor(core, cell, time, &slot, error)) {
        (cell ? &cell->counters : &core->other)->of[CORE_SLOTS_REFUSED]++;
        return cell ? CORE_INVALID : CORE_NOT_FOUND;
    }
    if (!cell->started) {
        cell->started = true;
        enter_slot(core, cell, slot);
    } else if (restart || slot < core_oldest_slot(core, cell)) {
        begin_epoch(core, cell, time);
        enter_slot(core, cell, cell->now);
    } else if (slot > cell->now) {
        advance(core, cell, slot);
    } else if (slot < cell->now) {
        struct core_time now = core_wrap_on(cell, cell->now);
        cell->counters.of[CORE_SLOTS_REFUSED]++;
        return core_refuse(CORE_CONFLICT, error,
                           "cell %u: slot %u.%u comes after %u.%u, but a cell has one source of slots",
                           cell->id, time.sfn, time.slot, now.sfn, now.slot);
    } else {
        return CORE_OK;
    }
    cell->counters.of[CORE_SLOTS]++;
    return CORE_OK;
}

enum core_status core_unwrap(const struct core *core, struct core_time time, int64_t *slot,
                             struct error *error)
{
    const struct core_cell *cell = core_find_cell(core, time.cell, error);
    if (!cell)
        return CORE_NOT_FOUND;
    return core_unwrap_on(cell, time, slot, error) ? CORE_OK : CORE_INVALID;
}

struct core_time core_wrap(const struct core *core, uint32_t cell_id, int64_t slot)
{
    const struct core_cell *cell = core_find_cell(core, cell_id, NULL);
    return cell ? core_wrap_on(cell, slot) : (struct core_time){.cell = cell_id};
}
