#include "core/publish/csi_state.h"

#include "core/model/clock.h"
#include "core/model/ue_cell.h"
#include "shm/calendar.h"

/* More than one UE's largest CSI state, and a copy of every bucket that it may join. */
enum {
    RESERVE_GRANULES = (64 << 20) / HEAP_GRANULE
};

bool core_check_capacity(const struct core *core, struct error *error)
{
    const struct heap *heap = &core->shm.heap;
    return heap->granules - heap->used >= RESERVE_GRANULES ||
           refuse(error, "the shared table is full: raise the limit of UEs, which sizes it");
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

struct core_bytes core_published_csi_state(const struct core *core, const struct core_ue *ue)
{
    size_t size;
    const struct shm_csi_state *head = shm_peek(&core->shm, &shm_ue(&core->shm, ue->index)->csi_state, &size);
    return head ? (struct core_bytes){head + 1, size - sizeof *head} : (struct core_bytes){0};
}

static void report_full_memory(struct core *core, const struct core_ue *ue)
{
    struct core_cell *cell = SLIST_FIRST(&ue->ue_cells)->cell;
    cell->counters.of[CORE_OCCASIONS_DROPPED]++;
    core_notify(core, CORE_NOTICE_MISSED, core_wrap_on(cell, cell->now), ue, 0,
                "its occasions cannot be published, as the shared memory is full: raise the limit of UEs");
}

/* The calendars may list a UE too often, but never too seldom: so it joins first, and leaves last. */
static void swap_csi_state(struct core *core, const struct core_ue *ue, struct shm_draft draft)
{
    shm_blob *blob = &shm_ue(&core->shm, ue->index)->csi_state;
    struct nr_key *old_keys = core->scratch->keys[0], *new_keys = core->scratch->keys[1];
    struct core_bytes old = core_published_csi_state(core, ue);
    unsigned old_count = old.data ? ue->technology->published_keys(core, old, old_keys) : 0;
    unsigned new_count = draft.data ? ue->technology->keys(ue, new_keys) : 0;
    for (unsigned i = 0; i < new_count; i++) {
        if (has_key(old_keys, old_count, new_keys[i]))
            continue;
        struct core_cell *cell = &core->cells[new_keys[i].timing];
        unsigned bucket = bucket_of(new_keys[i]);
        if (!shm_enlist(&core->shm, cell->shm, bucket, ue->index))
            report_full_memory(core, ue);
        shm_mark_phases(bucket, cell->listed);
    }
    shm_swap(&core->shm, blob, draft);
    for (unsigned i = 0; i < old_count; i++)
        if (!has_key(new_keys, new_count, old_keys[i]) && !has_bucket(new_keys, new_count, old_keys[i]))
            shm_delist(&core->shm, core->cells[old_keys[i].timing].shm, bucket_of(old_keys[i]), ue->index);
}

void core_withdraw_csi_state(struct core *core, struct core_ue *ue)
{
    swap_csi_state(core, ue, (struct shm_draft){0});
}

void core_publish_csi_state(struct core *core, struct core_ue *ue, const struct core_author *author)
{
    struct core_bytes csi_state = ue->technology->csi_state(ue, &ue->pending);
    struct shm_csi_state head = {
        ue->id, ue->generation, ue->rnti, (uint8_t)ue->technology->id, sizeof head, 0, 0};
    size_t old_size;
    const struct shm_csi_state *old =
        shm_peek(&core->shm, &shm_ue(&core->shm, ue->index)->csi_state, &old_size);
    if (author || old) {
        head.client = author ? author->client : old->client;
        head.sequence = author ? author->sequence : old->sequence;
    }
    struct shm_draft draft = shm_draft(&core->shm, sizeof head + csi_state.size);
    if (!draft.data) {
        core_withdraw_csi_state(core, ue);
        report_full_memory(core, ue);
        return;
    }
    memcpy(draft.data, &head, sizeof head);
    memcpy((uint8_t *)draft.data + sizeof head, csi_state.data, csi_state.size);
    swap_csi_state(core, ue, draft);
}

void core_prune_log(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_ue *ue = ue_cell->ue;
    int64_t oldest = core_oldest_slot(core, ue_cell->cell);
    ue_cell->pruned_slot = ue_cell->cell->now;
    if (ue_cell->cell->started && ue->technology->prune_log(ue_cell, oldest))
        core_publish_csi_state(core, ue, NULL);
}
