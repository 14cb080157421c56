/* Publishes a UE's facts, and keeps the cells' calendars in step with them. */
#include "core/parts.h"

/* More than one UE's largest facts, and a copy of every bucket that it may join. */
enum {
    RESERVE_GRANULES = (64 << 20) / HEAP_GRANULE
};

bool core_check_room(const struct core *core, struct error *error)
{
    const struct heap *heap = &core->table.heap;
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
static unsigned keys_of(const struct core *core, const struct table_facts *facts, size_t size,
                        struct nr_key *keys)
{
    if (!facts)
        return 0;
    if (facts->technology == TABLE_LTE) {
        const struct table_lte *lte = (const struct table_lte *)(facts + 1);
        uint16_t cell = (uint16_t)core_find_cell(core, lte->cell_id, NULL)->position;
        unsigned count = lte_schedule_keys(&lte->current.schedule, cell, keys);
        return count + lte_schedule_keys(&lte->next.schedule, cell, keys + count);
    }
    struct nr_view view;
    return nr_view_open(&view, facts + 1, size - sizeof *facts, &core->env.cells)
               ? nr_keys(&view, keys, CORE_MAX_KEYS)
               : 0;
}

static unsigned bucket_of(struct nr_key key)
{
    return table_bucket_of(key.period_slots, key.offset_slots);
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
static void swap_facts(struct core *core, const struct core_ue *ue, struct table_draft draft)
{
    table_blob *blob = &table_ue(&core->table, ue->position)->facts;
    struct nr_key *old_keys = core->scratch->keys[0], *new_keys = core->scratch->keys[1];
    size_t old_size;
    const struct table_facts *old = table_peek(&core->table, blob, &old_size);
    unsigned old_count = keys_of(core, old, old_size, old_keys);
    unsigned new_count = draft.data && ue->track ? nr_keys(track_view(ue->track), new_keys, CORE_MAX_KEYS)
                                                 : keys_of(core, draft.data, draft.size, new_keys);
    for (unsigned i = 0; i < new_count; i++) {
        if (has_key(old_keys, old_count, new_keys[i]))
            continue;
        struct core_cell *cell = &core->cells[new_keys[i].timing];
        unsigned bucket = bucket_of(new_keys[i]);
        table_enlist(&core->table, cell->entry, bucket, ue->position);
        table_mark_phases(bucket, cell->listed);
    }
    table_swap(&core->table, blob, draft);
    for (unsigned i = 0; i < old_count; i++)
        if (!has_key(new_keys, new_count, old_keys[i]) && !has_bucket(new_keys, new_count, old_keys[i]))
            table_delist(&core->table, core->cells[old_keys[i].timing].entry, bucket_of(old_keys[i]),
                         ue->position);
}

void core_publish_facts(struct core *core, struct core_ue *ue, const struct core_commit *commit)
{
    const void *facts;
    size_t size;
    if (ue->lte) {
        facts = &ue->lte->facts;
        size = sizeof ue->lte->facts;
        ue->pending = ue->lte->facts.pending;
    } else {
        const struct nr_view *view = track_view(ue->track);
        facts = view->header;
        size = view->header->size;
        ue->pending = nr_is_pending(view);
    }
    struct table_facts head = {
        ue->id, ue->generation, ue->rnti, ue->lte ? TABLE_LTE : TABLE_NR, sizeof head, 0, 0};
    size_t old_size;
    const struct table_facts *old =
        table_peek(&core->table, &table_ue(&core->table, ue->position)->facts, &old_size);
    if (commit || old) {
        head.client = commit ? commit->client : old->client;
        head.sequence = commit ? commit->sequence : old->sequence;
    }
    /* Whatever makes facts grow has passed core_check_room. */
    struct table_draft draft = table_draft(&core->table, sizeof head + size);
    if (!draft.data)
        return;
    memcpy(draft.data, &head, sizeof head);
    memcpy((uint8_t *)draft.data + sizeof head, facts, size);
    swap_facts(core, ue, draft);
}

void core_withdraw_facts(struct core *core, struct core_ue *ue)
{
    swap_facts(core, ue, (struct table_draft){0});
}

void core_forget(struct core *core, struct core_link *link)
{
    struct core_ue *ue = link->ue;
    int64_t oldest = core_oldest_slot(core, link->cell);
    link->pruned_slot = link->cell->now;
    if (link->cell->started &&
        (ue->lte ? core_lte_promote(ue->lte, oldest) : track_forget(ue->track, link->index, oldest)))
        core_publish_facts(core, ue, NULL);
}
