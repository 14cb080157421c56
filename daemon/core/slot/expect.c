/* Expectations: each occasion leaves one, which holds its layouts until the bits come or are too late. */
#include "core/slot/take.h"

enum {
    FETCHED_AT_ONCE = 64 /* UEs: their lines must all fit the first level of cache */
};

static struct core_expectation **list_of(struct core_cell *cell, int64_t slot)
{
    return &cell->lists->expected[(uint64_t)slot % CORE_SLOT_RING];
}

struct expecting {
    struct core *core;
    struct core_link *link;
    int64_t slot;
    struct core_time time; /* the same */
    unsigned occasions;
};

static void enlist(struct core_expectation *expectation)
{
    struct core_expectation **at = &expectation->link->expected;
    for (; *at && (*at)->slot <= expectation->slot; at = &(*at)->next)
        if ((*at)->slot == expectation->slot)
            (*at)->usual = expectation->usual = false;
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
    uint32_t position = heap_take(&job->core->heap, core_expectation_size(count));
    if (!position) {
        job->link->cell->counters.of[CORE_OCCASIONS_DROPPED]++;
        return;
    }
    struct core_expectation *expectation = heap_at(&job->core->heap, position);
    *expectation = (struct core_expectation){
        .link = job->link,
        .slot = job->slot,
        .position = position,
        .sfn = job->time.sfn,
        .slot_in_frame = job->time.slot,
        .usual = core_is_usual(job->link, job->slot, occasion),
        .part1_bits = (uint16_t)(due ? due->part1_bits : 0),
        .channel = (uint8_t)channel,
        .pucch_resource = due ? due->pucch_resource : NR_FACTS_NONE,
        .variant = (uint8_t)occasion->variant,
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
    core_free_expectation(core, expectation->link->cell, at, expectation->count);
}

/* Inlined by force, or the compiler drops the call as having no effect. */
static inline __attribute__((always_inline)) void prefetch(const void *start, size_t size)
{
    for (size_t at = 0; at < size; at += CORE_CACHE_LINE)
        __builtin_prefetch((const char *)start + at, 0, 2); /* to the second level */
}

/* With many UEs, little of one is still in the cache from its last report, and its parts lie on several
 * pages. A processor overlaps such misses only where they stand close together. So each loop does nothing but
 * ask for one step of the way from a position to the configuration, for all these UEs. */
static inline __attribute__((always_inline)) void fetch(const struct core *core, const struct core_cell *cell,
                                                        const uint32_t *positions, size_t count)
{
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(&core->ues[positions[i]]);
    for (size_t i = 0; i < count; i++) {
        const struct core_ue *ue = &core->ues[positions[i]];
        if (!ue->links)
            continue;
        __builtin_prefetch(ue->track);
        __builtin_prefetch(&ue->links->ue);
        __builtin_prefetch(table_link(&core->table, (uint32_t)(ue->links - core->links)));
        __builtin_prefetch(core_rnti_home(core, core_rnti_key(cell, ue->rnti)));
    }
    for (size_t i = 0; i < count; i++) {
        const struct core_ue *ue = &core->ues[positions[i]];
        if (!ue->links || !ue->track)
            continue;
        track_prefetch(ue->track);
        __builtin_prefetch(&ue->links->since);
        __builtin_prefetch(ue->links->pmis.kept);
    }
}

static void expect_ue(struct core *core, struct core_cell *cell, int64_t slot, const struct core_ue *ue)
{
    struct core_link *link = core_link_on(ue, cell->id, NULL);
    if (!link)
        return;
    /* For its report, which comes later. */
    prefetch(&link->adapt, sizeof link->adapt);
    prefetch(link->entry, sizeof *link->entry);
    struct expecting job = {core, link, slot, core_wrap_on(cell, slot), 0};
    core_visit_link(core, link, slot, expect, &job);
    if (job.occasions == 0)
        core_forget(core, link); /* it may be listed for a single slot that has passed */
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
    for (size_t i = 0; i < count; i++) {
        if (i % FETCHED_AT_ONCE == 0)
            fetch(core, cell, core->candidates + i, MIN(FETCHED_AT_ONCE, count - i));
        expect_ue(core, cell, slot, &core->ues[core->candidates[i]]);
    }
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
            core_visit_link(core, link, past, expect,
                            &(struct expecting){core, link, past, core_wrap_on(link->cell, past), 0});
        if (link->cell->held)
            core_retry_held(core, link->cell, false);
    }
}

void core_expect_unusual(struct core_link *link)
{
    for (struct core_expectation *expectation = link->expected; expectation; expectation = expectation->next)
        expectation->usual = false;
}

void core_miss(struct core *core, struct core_expectation *expectation)
{
    struct core_link *link = expectation->link;
    /* Under a pending configuration the UE may rightly have sent nothing. */
    bool owed = expectation->variant == CORE_CERTAIN && (!link->ue->lte || core_lte_bits(expectation) > 0);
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
