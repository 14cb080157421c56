/* All that happens in one slot of a cell. */
#include "core/slot.h"

#include "core/model/clock.h"
#include "core/publish/csi_state.h"
#include "core/publish/decision.h"
#include "core/publish/pending_change.h"
#include "core/report/expect.h"
#include "core/report/receive.h"

static void enter_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    core_set_now(cell, slot);
    core_expire_slot(core, cell, slot - core->settings.window_slots - 1);
    if (core->window_shrank)
        core_expire_slot(core, cell, slot - CORE_SLOT_RING); /* what the shorter window has skipped */
    core_expect_slot(core, cell, slot);
    if (!LIST_EMPTY(&cell->pending_changes))
        core_step_pending_changes(core, cell);
    if (!TAILQ_EMPTY(&cell->early_uci))
        core_retry_early_uci(core, cell, false);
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

/* Nothing that was expected will come, and nothing that was measured has a known age. */
static void begin_epoch(struct core *core, struct core_cell *cell, struct core_time time)
{
    core_retry_early_uci(core, cell, true);
    for (unsigned i = 0; i < CORE_SLOT_RING; i++)
        while (!LIST_EMPTY(&cell->lists->expected[i]))
            core_drop_expectation(core, LIST_FIRST(&cell->lists->expected[i]));
    core_set_now(cell, core_fresh_count(core, cell, time, cell->now + 1));
    atomic_fetch_add_explicit(&cell->shm->epoch, 1, memory_order_release);
    for (uint32_t index = 1; index < core->shm.ues_used; index++) {
        struct core_ue *ue = &core->ues[index];
        struct core_ue_cell *ue_cell = core_ue_cell_on(ue, cell->id, NULL);
        if (!ue_cell)
            continue;
        ue->technology->reset_after_time_jump(ue);
        core_publish_csi_state(core, ue, NULL);
        core_invalidate(core, ue_cell, ue_cell->since);
        ue_cell->rnti_from = NR_SLOT_MIN;
        if (ue_cell->pending_change) {
            struct core_pending_change *change = &core->pending_changes[ue_cell->pending_change];
            change->last_effective_slot = change->until = NR_SLOT_MIN;
        }
    }
    core_notify(core, CORE_NOTICE_EPOCH, time, NULL, 0,
                "the cell's time has jumped, so all its CSI is stale");
}

enum core_status core_slot(struct core *core, struct core_time time, bool restart, struct error *error)
{
    struct core_cell *cell = core_find_cell(core, time.cell, error);
    int64_t slot;
    if (!cell || !core_anchor(core, cell, time, &slot, error)) {
        core_count_refusal(core, cell, CORE_SLOTS_REFUSED);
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

void core_revisit_slots(struct core *core, struct core_ue *ue, const struct core_cell *cell, int64_t slot)
{
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue) {
        struct core_cell *own = ue_cell->cell;
        /* The slot in which `slot` starts: a longer one may have begun earlier. */
        int64_t first = MIN(core_slot_on(cell, slot, own), core_slot_on(cell, slot + 1, own) - 1);
        first = MAX(first, core_oldest_slot(core, own));
        if (!own->started || first > own->now)
            continue;
        core_expect_again(core, ue_cell, first);
        core_retry_early_uci(core, own, false);
    }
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
