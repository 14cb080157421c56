/* Expectations: each occasion leaves one, which holds its layouts until the bits come or are too late. */
#include "core/parts.h"
#include "timing/reports/report_slots.h"

static struct core_expectation **list_of(struct core_cell *cell, int64_t slot)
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
    struct core_expectation **at = &expectation->ue_cell->expected;
    while (*at && (*at)->slot <= expectation->slot)
        at = &(*at)->next;
    expectation->next = *at;
    *at = expectation;

    expectation->ue_cell->cell->expecting++;
    at = list_of(expectation->ue_cell->cell, expectation->slot);
    expectation->slot_next = *at;
    expectation->slot_at = at;
    if (*at)
        (*at)->slot_at = &expectation->slot_next;
    *at = expectation;
}

static void expect(void *context, const struct core_occasion *occasion)
{
    struct expecting *job = context;
    const struct nr_due_channel *due = occasion->channel;
    unsigned count = due ? due->count : 0, channel = due ? due->channel : NR_ON_PUCCH;
    job->occasions++;
    if (job->slot <= job->ue_cell->last_met[channel])
        return;
    uint32_t position = heap_alloc(&job->core->heap, expectation_size(count));
    if (!position) {
        job->ue_cell->cell->counters.of[CORE_OCCASIONS_DROPPED]++;
        return;
    }
    struct core_expectation *expectation = heap_at(&job->core->heap, position);
    *expectation = (struct core_expectation){
        .ue_cell = job->ue_cell,
        .slot = job->slot,
        .position = position,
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
    struct core_expectation **at = &expectation->ue_cell->expected;
    while (*at != expectation)
        at = &(*at)->next;
    *at = expectation->next;
    expectation->ue_cell->cell->expecting--;
    *expectation->slot_at = expectation->slot_next;
    if (expectation->slot_next)
        expectation->slot_next->slot_at = expectation->slot_at;
    for (unsigned i = 0; i < expectation->count; i++)
        rrc_config_unref(expectation->reports[i].owner);
    heap_free(&core->heap, expectation->position, expectation_size(expectation->count));
}

static void expect_ue(struct core *core, struct core_cell *cell, int64_t slot, const struct core_ue *ue)
{
    struct core_ue_cell *ue_cell = core_ue_cell_on(ue, cell->id, NULL);
    if (!ue_cell)
        return;
    if (ue_cell->ue->state && ue_state_extend_cpu_patterns(ue_cell->ue->state, ue_cell->index, slot))
        core_publish_csi_state(core, ue_cell->ue, NULL);
    struct expecting job = {core, ue_cell, slot, 0};
    core_visit_ue_cell(core, ue_cell, slot, expect, &job);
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

void core_expect_again(struct core *core, struct core_ue *ue, const struct core_cell *cell, int64_t slot)
{
    for (struct core_ue_cell *ue_cell = ue->ue_cells; ue_cell; ue_cell = ue_cell->next) {
        /* The slot in which `slot` starts: a coarser one may have begun earlier. */
        int64_t first =
            MIN(core_slot_on(cell, slot, ue_cell->cell), core_slot_on(cell, slot + 1, ue_cell->cell) - 1);
        first = MAX(first, core_oldest_slot(core, ue_cell->cell));
        if (!ue_cell->cell->started || first > ue_cell->cell->now)
            continue;
        for (struct core_expectation *expectation = ue_cell->expected, *next; expectation;
             expectation = next) {
            next = expectation->next;
            if (expectation->slot >= first && expectation->slot > ue_cell->last_met[expectation->channel])
                core_drop_expectation(core, expectation);
        }
        for (int64_t past = first; past <= ue_cell->cell->now; past++)
            core_visit_ue_cell(core, ue_cell, past, expect, &(struct expecting){core, ue_cell, past, 0});
        if (ue_cell->cell->held)
            core_retry_held(core, ue_cell->cell, false);
    }
}

void core_miss(struct core *core, struct core_expectation *expectation)
{
    struct core_ue_cell *ue_cell = expectation->ue_cell;
    /* Under a pending configuration the UE may rightly have sent nothing. */
    bool owed = expectation->variant == CORE_CERTAIN && !expectation->optional &&
                (!ue_cell->ue->lte || core_lte_bits(expectation) > 0);
    if (ue_cell->ue->lte)
        core_lte_lose(core, expectation);
    if (owed) {
        ue_cell->cell->counters.of[CORE_OCCASIONS_MISSED]++;
        core_notify(core, CORE_NOTICE_MISSED, core_wrap_on(ue_cell->cell, expectation->slot), ue_cell->ue, 0,
                    "no UCI came for its %s", expectation->channel == NR_ON_PUCCH ? "PUCCH" : "PUSCH");
    }
    core_drop_expectation(core, expectation);
}

void core_expire_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    for (struct core_expectation **list = list_of(cell, slot); cell->expecting > 0 && *list;)
        core_miss(core, *list);
}
