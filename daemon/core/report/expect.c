#include "core/report/expect.h"

#include "core/model/clock.h"
#include "core/model/ue_cell.h"
#include "core/publish/csi_state.h"
#include "core/report/due.h"
#include "shm/calendar.h"
#include "timing/reports/report_slots.h"

static struct core_expectations *list_of(struct core_cell *cell, int64_t slot)
{
    return &cell->lists->expected[(uint64_t)slot % CORE_SLOT_RING];
}

static size_t expectation_size(unsigned reports)
{
    return sizeof(struct core_expectation) + reports * sizeof(struct core_report);
}

struct expecting {
    struct core *core;
    struct core_ue_cell *ue_cell;
    int64_t slot;
    unsigned occasions;
};

static void enlist(struct core_expectation *expectation)
{
    struct core_ue_cell *ue_cell = expectation->ue_cell;
    struct core_expectation *before = NULL;
    for (struct core_expectation *e = LIST_FIRST(&ue_cell->expected); e && e->slot <= expectation->slot;
         e = LIST_NEXT(e, in_ue_cell))
        before = e;
    if (before)
        LIST_INSERT_AFTER(before, expectation, in_ue_cell);
    else
        LIST_INSERT_HEAD(&ue_cell->expected, expectation, in_ue_cell);
    struct core_expectations *of_slot = list_of(ue_cell->cell, expectation->slot);
    LIST_INSERT_HEAD(of_slot, expectation, in_slot);
    ue_cell->cell->expecting++;
}

static void expect(void *context, const struct core_occasion *occasion)
{
    struct expecting *job = context;
    const struct nr_due_channel *due = occasion->channel;
    unsigned count = due ? due->count : 0, channel = due ? due->channel : NR_ON_PUCCH;
    job->occasions++;
    if (job->slot <= job->ue_cell->last_received_slot[channel])
        return;
    job->ue_cell->cell->counters.of[CORE_OCCASIONS_DROPPED] += occasion->left_out;
    uint32_t index = heap_alloc(&job->core->heap, expectation_size(count));
    if (!index) {
        job->ue_cell->cell->counters.of[CORE_OCCASIONS_DROPPED]++;
        return;
    }
    struct core_expectation *expectation = heap_at(&job->core->heap, index);
    *expectation = (struct core_expectation){
        .ue_cell = job->ue_cell,
        .slot = job->slot,

        .part1_bits = (uint16_t)(due ? due->part1_bits : 0),
        .channel = (uint8_t)channel,
        .pucch_resource = due ? due->pucch_resource : NR_NO_ID,
        .variant = (uint8_t)occasion->variant,
        .optional = occasion->optional,
        .replaceable = due && due->replaceable,
        .count = (uint8_t)count,
    };
    for (unsigned i = 0; i < count; i++) {
        expectation->reports[i] = occasion->reports[i];
        rrc_config_ref(occasion->reports[i].owner);
    }
    enlist(expectation);
}

void core_drop_expectation(struct core *core, struct core_expectation *expectation)
{
    LIST_REMOVE(expectation, in_ue_cell);
    LIST_REMOVE(expectation, in_slot);
    expectation->ue_cell->cell->expecting--;
    for (unsigned i = 0; i < expectation->count; i++)
        rrc_config_unref(expectation->reports[i].owner);
    heap_free(&core->heap, heap_index(&core->heap, expectation), expectation_size(expectation->count));
}

static void expect_ue(struct core *core, struct core_cell *cell, int64_t slot, const struct core_ue *ue)
{
    struct core_ue_cell *ue_cell = core_ue_cell_on(ue, cell->id, NULL);
    if (!ue_cell)
        return;
    if (ue->technology->enter_slot && ue->technology->enter_slot(ue_cell, slot))
        core_publish_csi_state(core, ue_cell->ue, NULL);
    struct expecting job = {core, ue_cell, slot, 0};
    ue->technology->visit_occasions(core, ue_cell, slot, expect, &job);
    /* The calendar may list it for a single slot that has passed, and that comes round again. */
    if (job.occasions == 0 && slot - ue_cell->pruned_slot >= NR_ONE_SHOT_PERIOD / 2)
        core_prune_log(core, ue_cell);
}

void core_expect_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    unsigned phase = shm_phase_of(slot);
    uint64_t *listed = &cell->listed[phase / 64], bit = UINT64_C(1) << phase % 64;
    if (!(*listed & bit))
        return;
    size_t count = core_candidates(core, cell, slot);
    if (count == 0)
        *listed &= ~bit;
    for (size_t i = 0; i < count; i++)
        expect_ue(core, cell, slot, &core->ues[core->candidates[i]]);
}

void core_expect_again(struct core *core, struct core_ue_cell *ue_cell, int64_t first)
{
    for (struct core_expectation *e = LIST_FIRST(&ue_cell->expected), *next; e; e = next) {
        next = LIST_NEXT(e, in_ue_cell);
        if (e->slot >= first && e->slot > ue_cell->last_received_slot[e->channel])
            core_drop_expectation(core, e);
    }
    for (int64_t past = first; past <= ue_cell->cell->now; past++)
        ue_cell->ue->technology->visit_occasions(core, ue_cell, past, expect,
                                                 &(struct expecting){core, ue_cell, past, 0});
}

void core_miss(struct core *core, struct core_expectation *expectation)
{
    struct core_ue_cell *ue_cell = expectation->ue_cell;
    const struct core_technology *technology = ue_cell->ue->technology;
    /* Under a pending configuration the UE may rightly have sent nothing. */
    bool required = expectation->variant == NR_VARIANT_CERTAIN && !expectation->optional &&
                    (!technology->current_bits || technology->current_bits(expectation) > 0);
    if (technology->lose)
        technology->lose(core, expectation);
    if (required) {
        ue_cell->cell->counters.of[CORE_OCCASIONS_MISSED]++;
        core_notify(core, CORE_NOTICE_MISSED, core_wrap_on(ue_cell->cell, expectation->slot), ue_cell->ue, 0,
                    "no UCI came for its %s", expectation->channel == NR_ON_PUCCH ? "PUCCH" : "PUSCH");
    }
    core_drop_expectation(core, expectation);
}

void core_expire_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    while (cell->expecting > 0 && !LIST_EMPTY(list_of(cell, slot)))
        core_miss(core, LIST_FIRST(list_of(cell, slot)));
}
