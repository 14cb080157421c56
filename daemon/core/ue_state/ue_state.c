#include "core/ue_state/ue_state.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/macros.h"
#include "core/ue_state/body.h"
#include "timing/cpu/cpu_occupancy.h"

const struct csi_state_reader *ue_state_reader(const struct ue_state *ue)
{
    return &ue->reader;
}

const struct csi_state *ue_state_csi_state(const struct ue_state *ue)
{
    return ue_state_own_csi_state(ue);
}

size_t ue_state_capacity(const struct ue_state *ue)
{
    return ue->capacity;
}

int ue_state_newest(const struct csi_state_reader *reader, unsigned cell, bool pending)
{
    for (unsigned i = nr_record_count(reader, CSI_SECTION_CONFIGS); i-- > 0;) {
        const struct csi_state_config *config = nr_record(reader, CSI_SECTION_CONFIGS, i);
        if (config->cell == cell && config->stage == (pending ? NR_CONFIG_PENDING : NR_CONFIG_CONFIRMED))
            return (int)i;
    }
    return -1;
}

void *ue_state_owner(const struct ue_state *ue, unsigned cell, bool pending)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    int index = ue_state_newest(reader, cell, pending);
    return index < 0 ? NULL : ue->versions[index].owner;
}

/* A ue_state_setup without its pointers. The PUCCHs follow the cells, and the counts of use follow those. */
struct stored_setup {
    struct ue_state_caps caps;
    uint16_t timing_advance_us;
    uint16_t log_capacity;
    uint8_t cell_count;
    uint8_t pucch_count;
    struct ue_state_cell cells[];
};

static struct stored_setup *stored_setup(const struct ue_state *ue)
{
    return (struct stored_setup *)((uint8_t *)ue_state_own_csi_state(ue) + ue->capacity);
}

struct ue_state_setup ue_state_setup_of(const struct ue_state *ue)
{
    const struct stored_setup *stored = stored_setup(ue);
    return (struct ue_state_setup){.caps = stored->caps,
                                   .cells = stored->cells,
                                   .pucchs =
                                       (const struct ue_state_pucch *)(stored->cells + stored->cell_count),
                                   .cell_count = stored->cell_count,
                                   .pucch_count = stored->pucch_count,
                                   .timing_advance_us = stored->timing_advance_us,
                                   .log_capacity = stored->log_capacity};
}

/* Where the counts of use start, from the start of the stored setup. */
static size_t setup_size(const struct ue_state_setup *setup)
{
    return sizeof(struct stored_setup) + setup->cell_count * sizeof *setup->cells +
           setup->pucch_count * sizeof *setup->pucchs;
}

static size_t body_size(const struct ue_state *ue, const struct ue_state_setup *setup)
{
    return ue->version_count * sizeof *ue->versions + ue->capacity + setup_size(setup) +
           (ue->counts_uses ? (size_t)setup->cell_count * NR_MAX_TRIGGER_STATES : 0);
}

uint8_t *ue_state_uses(const struct ue_state *ue, unsigned cell)
{
    if (!ue->counts_uses)
        return NULL;
    struct ue_state_setup setup = ue_state_setup_of(ue);
    const struct ue_state_cell *found = ue_state_find_cell(&setup, cell);
    return found ? (uint8_t *)stored_setup(ue) + setup_size(&setup) +
                       (found - setup.cells) * NR_MAX_TRIGGER_STATES
                 : NULL;
}

static void free_body(struct ue_state *ue)
{
    if (!ue->in_reserve) {
        free(ue->versions);
        return;
    }
    struct ue_state_setup setup = ue_state_setup_of(ue);
    heap_free(ue->env->reserve, heap_index(ue->env->reserve, ue->versions), body_size(ue, &setup));
}

void ue_state_reopen(struct ue_state *ue)
{
    bool opened = csi_state_open(&ue->reader, ue_state_own_csi_state(ue), ue->capacity, &ue->env->cells);
    assert(opened);
    ue->reader.is_own = true;
    ue->extension_due = nr_cpu_patterns_extension_due(&ue->reader);
}

/* Zeroed. `reserve` may be NULL, or used up. */
static bool alloc_body(struct ue_state *ue, size_t size, struct heap *reserve)
{
    uint32_t index = reserve ? heap_alloc(reserve, size) : 0;
    ue->in_reserve = index != 0;
    ue->versions = index ? memset(heap_at(reserve, index), 0, size) : calloc(1, size);
    return ue->versions != NULL;
}

static bool store(struct ue_state *ue, const struct ue_state_body *body, struct heap *reserve)
{
    const struct ue_state_setup *setup = body->setup;
    struct ue_state next = {.env = ue->env,
                            .capacity = body->capacity,
                            .version_count = (uint16_t)body->version_count,
                            .counts_uses = body->counts_uses};
    if (!alloc_body(&next, body_size(&next, setup), reserve))
        return false;
    memcpy(next.versions, body->versions, body->version_count * sizeof *next.versions);
    memcpy(ue_state_own_csi_state(&next), body->csi_state, body->csi_state->size);
    struct stored_setup *stored = stored_setup(&next);
    *stored = (struct stored_setup){setup->caps, setup->timing_advance_us, setup->log_capacity,
                                    setup->cell_count, setup->pucch_count};
    memcpy(stored->cells, setup->cells, setup->cell_count * sizeof *setup->cells);
    if (setup->pucch_count)
        memcpy(stored->cells + setup->cell_count, setup->pucchs, setup->pucch_count * sizeof *setup->pucchs);
    for (unsigned i = 0; i < setup->cell_count; i++) {
        const uint8_t *old = ue_state_uses(ue, setup->cells[i].cell);
        uint8_t *uses = ue_state_uses(&next, setup->cells[i].cell);
        if (old && uses)
            memcpy(uses, old, NR_MAX_TRIGGER_STATES);
    }
    free_body(ue);
    *ue = next;
    ue_state_reopen(ue);
    return true;
}

bool ue_state_store(struct ue_state *ue, const struct ue_state_body *body)
{
    return store(ue, body, NULL);
}

bool ue_state_grow(struct ue_state *ue, unsigned most_records)
{
    const struct csi_state_reader *reader = ue_state_reader(ue);
    size_t log_start = (size_t)(reader->log.first - (const uint8_t *)reader->header);
    size_t log_capacity = (ue->capacity - log_start) / sizeof(struct nr_log_record);
    size_t wanted = MIN(2 * log_capacity + 2, MIN(most_records, CSI_STATE_MAX_LOG));
    struct ue_state_setup setup = ue_state_setup_of(ue);
    struct ue_state_body body = {.setup = &setup,
                                 .versions = ue->versions,
                                 .csi_state = reader->header,
                                 .capacity = (uint32_t)(log_start + wanted * sizeof(struct nr_log_record)),
                                 .version_count = ue->version_count,
                                 .counts_uses = ue->counts_uses};
    return wanted > log_capacity && store(ue, &body, ue->env->reserve);
}

struct ue_state *ue_state_copy(const struct ue_state *ue, struct error *error)
{
    struct ue_state_setup setup = ue_state_setup_of(ue);
    size_t size = body_size(ue, &setup);
    struct ue_state *copy = malloc(sizeof *copy);
    if (copy)
        *copy = *ue;
    if (!copy || !alloc_body(copy, size, NULL)) {
        free(copy);
        error_set(error, "out of memory");
        return NULL;
    }
    memcpy(copy->versions, ue->versions, size);
    ue_state_reopen(copy);
    for (unsigned i = 0; ue->env->retain && i < ue->version_count; i++)
        if (ue->versions[i].owner)
            ue->env->retain(ue->env->context, ue->versions[i].owner);
    return copy;
}

void ue_state_free(struct ue_state *ue)
{
    if (!ue)
        return;
    for (unsigned i = 0; i < ue->version_count; i++)
        ue_state_release(ue->env, ue->versions[i].owner);
    free_body(ue);
    free(ue);
}
