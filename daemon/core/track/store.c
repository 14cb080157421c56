/* The memory of a UE: a head that stays where it is, and a body that each change of size replaces. */
#include "core/track/ue.h"

#include "base/macros.h"
#include "nr/timing/occasions/cpu_occupancy.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* A track_setup without its pointers. The PUCCHs follow the cells, and the counts of use follow those. */
struct kept_setup {
    struct track_caps caps;
    uint16_t timing_advance_us;
    uint16_t room;
    uint8_t cell_count;
    uint8_t pucch_count;
    struct track_cell cells[];
};

static struct kept_setup *kept_setup(const struct track_ue *ue)
{
    return (struct kept_setup *)((uint8_t *)track_own_facts(ue) + ue->capacity);
}

struct track_setup track_setup_of(const struct track_ue *ue)
{
    const struct kept_setup *kept = kept_setup(ue);
    return (struct track_setup){.caps = kept->caps,
                                .cells = kept->cells,
                                .pucchs = (const struct track_pucch *)(kept->cells + kept->cell_count),
                                .cell_count = kept->cell_count,
                                .pucch_count = kept->pucch_count,
                                .timing_advance_us = kept->timing_advance_us,
                                .room = kept->room};
}

/* Where the counts of use start, from the start of the kept setup. */
static size_t setup_size(const struct track_setup *setup)
{
    return sizeof(struct kept_setup) + setup->cell_count * sizeof *setup->cells +
           setup->pucch_count * sizeof *setup->pucchs;
}

static size_t body_size(const struct track_ue *ue, const struct track_setup *setup)
{
    return ue->version_count * sizeof *ue->versions + ue->capacity + setup_size(setup) +
           (ue->counts_uses ? (size_t)setup->cell_count * NR_MAX_TRIGGER_STATES : 0);
}

uint8_t *track_uses(const struct track_ue *ue, unsigned cell)
{
    if (!ue->counts_uses)
        return NULL;
    struct track_setup setup = track_setup_of(ue);
    const struct track_cell *found = track_find_cell(&setup, cell);
    return found ? (uint8_t *)kept_setup(ue) + setup_size(&setup) +
                       (found - setup.cells) * NR_MAX_TRIGGER_STATES
                 : NULL;
}

static void free_body(struct track_ue *ue)
{
    if (!ue->in_reserve) {
        free(ue->versions);
        return;
    }
    struct track_setup setup = track_setup_of(ue);
    heap_free(ue->env->reserve, heap_index(ue->env->reserve, ue->versions), body_size(ue, &setup));
}

void track_reopen(struct track_ue *ue)
{
    bool opened = nr_view_open(&ue->view, track_own_facts(ue), ue->capacity, &ue->env->cells);
    assert(opened);
    ue->extension_due = nr_cpu_patterns_extension_due(&ue->view);
}

/* Zeroed. `reserve` may be NULL, or used up. */
static bool take_body(struct track_ue *ue, size_t size, struct heap *reserve)
{
    uint32_t position = reserve ? heap_alloc(reserve, size) : 0;
    ue->in_reserve = position != 0;
    ue->versions = position ? memset(heap_at(reserve, position), 0, size) : calloc(1, size);
    return ue->versions != NULL;
}

static bool store(struct track_ue *ue, const struct track_body *body, struct heap *reserve)
{
    const struct track_setup *setup = body->setup;
    struct track_ue next = {.env = ue->env,
                            .capacity = body->capacity,
                            .version_count = (uint16_t)body->version_count,
                            .counts_uses = body->counts_uses};
    if (!take_body(&next, body_size(&next, setup), reserve))
        return false;
    memcpy(next.versions, body->versions, body->version_count * sizeof *next.versions);
    memcpy(track_own_facts(&next), body->facts, body->facts->size);
    struct kept_setup *kept = kept_setup(&next);
    *kept = (struct kept_setup){setup->caps, setup->timing_advance_us, setup->room, setup->cell_count,
                                setup->pucch_count};
    memcpy(kept->cells, setup->cells, setup->cell_count * sizeof *setup->cells);
    if (setup->pucch_count)
        memcpy(kept->cells + setup->cell_count, setup->pucchs, setup->pucch_count * sizeof *setup->pucchs);
    for (unsigned i = 0; i < setup->cell_count; i++) {
        const uint8_t *old = track_uses(ue, setup->cells[i].cell);
        uint8_t *uses = track_uses(&next, setup->cells[i].cell);
        if (old && uses)
            memcpy(uses, old, NR_MAX_TRIGGER_STATES);
    }
    free_body(ue);
    *ue = next;
    track_reopen(ue);
    return true;
}

bool track_store(struct track_ue *ue, const struct track_body *body)
{
    return store(ue, body, NULL);
}

bool track_grow(struct track_ue *ue, unsigned most_changes)
{
    const struct nr_view *view = track_view(ue);
    size_t log_start = (size_t)(view->changes.first - (const uint8_t *)view->header);
    size_t room = (ue->capacity - log_start) / sizeof(struct nr_change);
    size_t wanted = MIN(2 * room + 2, MIN(most_changes, NR_FACTS_MAX_CHANGES));
    struct track_setup setup = track_setup_of(ue);
    struct track_body body = {.setup = &setup,
                              .versions = ue->versions,
                              .facts = view->header,
                              .capacity = (uint32_t)(log_start + wanted * sizeof(struct nr_change)),
                              .version_count = ue->version_count,
                              .counts_uses = ue->counts_uses};
    return wanted > room && store(ue, &body, ue->env->reserve);
}

struct track_ue *track_copy(const struct track_ue *ue, struct error *error)
{
    struct track_setup setup = track_setup_of(ue);
    size_t size = body_size(ue, &setup);
    struct track_ue *copy = malloc(sizeof *copy);
    if (copy)
        *copy = *ue;
    if (!copy || !take_body(copy, size, NULL)) {
        free(copy);
        error_set(error, "out of memory");
        return NULL;
    }
    memcpy(copy->versions, ue->versions, size);
    track_reopen(copy);
    for (unsigned i = 0; ue->env->retain && i < ue->version_count; i++)
        if (ue->versions[i].owner)
            ue->env->retain(ue->env->context, ue->versions[i].owner);
    return copy;
}

void track_free(struct track_ue *ue)
{
    if (!ue)
        return;
    for (unsigned i = 0; i < ue->version_count; i++)
        track_release(ue->env, ue->versions[i].owner);
    free_body(ue);
    free(ue);
}
