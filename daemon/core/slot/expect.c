/* Expectations: each occasion leaves one, which holds its layouts until the bits come or are too late. */
#include "core/parts.h"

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
    struct core_link *link;
    int64_t slot;
    unsigned occasions;
};

static void enlist(struct core_expectation *expectation)
{
    struct core_expectation **at = &expectation->link->expected;
    while (*at && (*at)->slot <= expectation->slot)
        at = &(*at)->next;
    expectation->next = *at;
    *at = expectation;

    expectation->link->cell->expecting++;
    at = list_of(expectation->link->cell, expectation->slot);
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
    if (job->slot <= job->link->last_met[channel])
        return;
    uint32_t position = heap_alloc(&job->core->heap, expectation_size(count));
    if (!position) {
        job->link->cell->counters.of[CORE_OCCASIONS_DROPPED]++;
        return;
    }
    struct core_expectation *expectation = heap_at(&job->core->heap, position);
    *expectation = (struct core_expectation){
        .link = job->link,
        .slot = job->slot,
        .position = position,
        .part1_bits = (uint16_t)(due ? due->part1_bits : 0),
        .channel = (uint8_t)channel,
        .pucch_resource = due ? due->pucch_resource : NR_FACTS_NONE,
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
    struct core_expectation **at = &expectation->link->expected;
    while (*at != expectation)
        at = &(*at)->next;
    *at = expectation->next;
    expectation->link->cell->expecting--;
    *expectation->slot_at = expectation->slot_next;
    if (expectation->slot_next)
        expectation->slot_next->slot_at = expectation->slot_at;
    for (unsigned i = 0; i < expectation->count; i++)
        rrc_config_unref(expectation->reports[i].owner);
    heap_free(&core->heap, expectation->position, expectation_size(expectation->count));
}

static void expect_ue(struct core *core, struct core_cell *cell, int64_t slot, const struct core_ue *ue)
{
    struct core_link *link = core_link_on(ue, cell->id, NULL);
    if (!link)
        return;
    if (link->ue->track && track_reach(link->ue->track, link->index, slot))
        core_publish_facts(core, link->ue, NULL);
    struct expecting job = {core, link, slot, 0};
    core_visit_link(core, link, slot, expect, &job);
    /* The calendar may list it for a single slot that has passed, and that comes round again. */
    if (job.occasions == 0 && slot - link->pruned_slot >= NR_ONE_SHOT_PERIOD / 2)
        core_forget(core, link);
}

void core_expect_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    unsigned phase = table_phase_of(slot);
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
    for (struct core_link *link = ue->links; link; link = link->next) {
        /* The slot in which `slot` starts: a coarser one may have begun earlier. */
        int64_t first =
            MIN(core_slot_on(cell, slot, link->cell), core_slot_on(cell, slot + 1, link->cell) - 1);
        first = MAX(first, core_oldest_slot(core, link->cell));
        if (!link->cell->started || first > link->cell->now)
            continue;
        for (struct core_expectation *expectation = link->expected, *next; expectation; expectation = next) {
            next = expectation->next;
            if (expectation->slot >= first && expectation->slot > link->last_met[expectation->channel])
                core_drop_expectation(core, expectation);
        }
        for (int64_t past = first; past <= link->cell->now; past++)
            core_visit_link(core, link, past, expect, &(struct expecting){core, link, past, 0});
        if (link->cell->held)
            core_retry_held(core, link->cell, false);
    }
}

void core_miss(struct core *core, struct core_expectation *expectation)
{
    struct core_link *link = expectation->link;
    /* Under a pending configuration the UE may rightly have sent nothing. */
    bool owed = expectation->variant == CORE_CERTAIN && !expectation->optional &&
                (!link->ue->lte || core_lte_bits(expectation) > 0);
    if (link->ue->lte)
        core_lte_lose(core, expectation);
    if (owed) {
        link->cell->counters.of[CORE_OCCASIONS_MISSED]++;
        core_notify(core, CORE_NOTICE_MISSED, core_wrap_on(link->cell, expectation->slot), link->ue, 0,
                    "no UCI came for its %s", expectation->channel == NR_ON_PUCCH ? "PUCCH" : "PUSCH");
    }
    core_drop_expectation(core, expectation);
}

void core_expire_slot(struct core *core, struct core_cell *cell, int64_t slot)
{
    for (struct core_expectation **list = list_of(cell, slot); cell->expecting > 0 && *list;)
        core_miss(core, *list);
}
