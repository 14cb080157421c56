/* Publishes a UE's facts, and keeps the cells' calendars in step with them. */
#include "core/parts.h"
#include "timing/reports/report_slots.h"

/* More than one UE's largest facts, and a copy of every bucket that it may join. */
enum {
    RESERVE_GRANULES = (64 << 20) / HEAP_GRANULE
};

bool core_check_room(const struct core *core, struct error *error)
{
    const struct heap *heap = &core->shm.heap;
    return heap->granules - heap->used >= RESERVE_GRANULES ||
           refuse(error, "the shared table is full: raise the limit of UEs, which sizes it");
}

static unsigned lte_schedule_keys(const struct lte_schedule *schedule, uint16_t cell, struct nr_key *keys)
{
    struct lte_key found[LTE_MAX_KEYS];
    unsigned count = lte_keys(schedule, found);
    for (unsigned i = 0; i < count; i++)
        keys[i] = (struct nr_key){cell, found[i].period, found[i].offset};
    return count;
}

/* Of facts as they stand in the table; `facts` may be NULL. */
static unsigned keys_of(const struct core *core, const struct shm_csi_state *csi_state, size_t size,
                        struct nr_key *keys)
{
    if (!csi_state)
        return 0;
    if (csi_state->technology == SHM_LTE) {
        const struct shm_lte *lte = (const struct shm_lte *)(csi_state + 1);
        uint16_t cell = (uint16_t)core_find_cell(core, lte->cell_id, NULL)->position;
        unsigned count = lte_schedule_keys(&lte->current.schedule, cell, keys);
        return count + lte_schedule_keys(&lte->next.schedule, cell, keys + count);
    }
    struct csi_state_reader reader;
    return csi_state_open(&reader, csi_state + 1, size - sizeof *csi_state, &core->env.cells)
               ? nr_keys(&reader, keys, CORE_MAX_KEYS)
               : 0;
}

static unsigned bucket_of(struct nr_key key)
{
    return shm_bucket_of(key.period_slots, key.offset_slots);
}

static bool has_key(const struct nr_key *keys, unsigned count, struct nr_key key)
{
    for (unsigned i = 0; i < count; i++)
        if (keys[i].timing == key.timing && keys[i].period_slots == key.period_slots &&
            keys[i].offset_slots == key.offset_slots)
            return true;
    return false;
}

static bool has_bucket(const struct nr_key *keys, unsigned count, struct nr_key key)
{
    unsigned bucket = bucket_of(key);
    for (unsigned i = 0; i < count; i++)
        if (keys[i].timing == key.timing && bucket_of(keys[i]) == bucket)
            return true;
    return false;
}

/* The calendars may list a UE too often, but never too seldom: so it joins first, and leaves last. */
static void swap_csi_state(struct core *core, const struct core_ue *ue, struct shm_draft draft)
{
    shm_blob *blob = &shm_ue(&core->shm, ue->position)->csi_state;
    struct nr_key *old_keys = core->scratch->keys[0], *new_keys = core->scratch->keys[1];
    size_t old_size;
    const struct shm_csi_state *old = shm_peek(&core->shm, blob, &old_size);
    unsigned old_count = keys_of(core, old, old_size, old_keys);
    unsigned new_count = draft.data && ue->state
                             ? nr_keys(ue_state_reader(ue->state), new_keys, CORE_MAX_KEYS)
                             : keys_of(core, draft.data, draft.size, new_keys);
    for (unsigned i = 0; i < new_count; i++) {
        if (has_key(old_keys, old_count, new_keys[i]))
            continue;
        struct core_cell *cell = &core->cells[new_keys[i].timing];
        unsigned bucket = bucket_of(new_keys[i]);
        shm_enlist(&core->shm, cell->shm, bucket, ue->position);
        shm_mark_phases(bucket, cell->listed);
    }
    shm_swap(&core->shm, blob, draft);
    for (unsigned i = 0; i < old_count; i++)
        if (!has_key(new_keys, new_count, old_keys[i]) && !has_bucket(new_keys, new_count, old_keys[i]))
            shm_delist(&core->shm, core->cells[old_keys[i].timing].shm, bucket_of(old_keys[i]), ue->position);
}

void core_publish_csi_state(struct core *core, struct core_ue *ue, const struct core_commit *commit)
{
    const void *csi_state;
    size_t size;
    if (ue->lte) {
        csi_state = &ue->lte->csi_state;
        size = sizeof ue->lte->csi_state;
        ue->pending = ue->lte->csi_state.pending;
    } else {
        const struct csi_state_reader *reader = ue_state_reader(ue->state);
        csi_state = reader->header;
        size = reader->header->size;
        ue->pending = nr_is_pending(reader);
    }
    struct shm_csi_state head = {ue->id, ue->generation, ue->rnti, ue->lte ? SHM_LTE : SHM_NR, sizeof head, 0,
                                 0};
    size_t old_size;
    const struct shm_csi_state *old =
        shm_peek(&core->shm, &shm_ue(&core->shm, ue->position)->csi_state, &old_size);
    if (commit || old) {
        head.client = commit ? commit->client : old->client;
        head.sequence = commit ? commit->sequence : old->sequence;
    }
    /* Whatever makes facts grow has passed core_check_room. */
    struct shm_draft draft = shm_draft(&core->shm, sizeof head + size);
    if (!draft.data)
        return;
    memcpy(draft.data, &head, sizeof head);
    memcpy((uint8_t *)draft.data + sizeof head, csi_state, size);
    swap_csi_state(core, ue, draft);
}

void core_withdraw_csi_state(struct core *core, struct core_ue *ue)
{
    swap_csi_state(core, ue, (struct shm_draft){0});
}

void core_prune_log(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_ue *ue = ue_cell->ue;
    int64_t oldest = core_oldest_slot(core, ue_cell->cell);
    ue_cell->pruned_slot = ue_cell->cell->now;
    if (ue_cell->cell->started &&
        (ue->lte ? core_lte_promote(ue->lte, oldest) : ue_state_prune_log(ue->state, ue_cell->index, oldest)))
        core_publish_csi_state(core, ue, NULL);
}
