#include "core/model/rnti.h"

#include "core/model/clock.h"
#include "core/model/ue_cell.h"

static uint32_t key_of(const struct core_cell *cell, uint16_t rnti)
{
    return cell->index << 16 | rnti;
}

static struct core_rnti *next_bucket(const struct core *core, struct core_rnti *bucket)
{
    return bucket + 1 == core->rntis + core->rnti_buckets ? core->rntis : bucket + 1;
}

/* The bucket that has a key, or the empty one that would get it. */
static struct core_rnti *find_bucket(const struct core *core, uint32_t key)
{
    struct core_rnti *bucket = &core->rntis[hash_below(key, core->rnti_buckets)];
    while (bucket->key != key && bucket->ue_cell)
        bucket = next_bucket(core, bucket);
    return bucket;
}

struct core_ue_cell *core_find_rnti(const struct core *core, const struct core_cell *cell, uint32_t rnti)
{
    uint32_t ue_cell = rnti <= UINT16_MAX ? find_bucket(core, key_of(cell, (uint16_t)rnti))->ue_cell : 0;
    return ue_cell ? &core->ue_cells[ue_cell] : NULL;
}

struct core_ue_cell *core_find_source(const struct core *core, const struct core_cell *cell, int64_t slot,
                                      const struct core_source *source, struct error *error)
{
    if (source->by_id)
        return core_find_ue_cell(core, source->ue, cell->id, error);
    struct core_ue_cell *ue_cell = core_find_rnti(core, cell, source->rnti);
    if (ue_cell && slot >= ue_cell->rnti_from)
        return ue_cell;
    error_set(error, ue_cell ? "RNTI 0x%04x has just changed its owner" : "no UE has RNTI 0x%04x",
              source->rnti);
    return NULL;
}

/* The MAC has granted some slots ahead, so for a while bits under this RNTI may still be its last owner's. */
static void quarantine_rnti(const struct core *core, struct core_cell *cell, uint16_t rnti)
{
    if (!cell->started)
        return;
    struct core_freed_rnti *freed = &cell->lists->freed[rnti % CORE_FREED_RNTIS];
    freed->rnti = freed->until >= core_oldest_slot(core, cell) && freed->rnti != rnti ? 0 : rnti;
    freed->until = cell->now + core->settings.window_slots;
}

void core_add_rnti(struct core *core, struct core_ue_cell *ue_cell)
{
    uint16_t rnti = ue_cell->ue->rnti;
    const struct core_freed_rnti *freed = &ue_cell->cell->lists->freed[rnti % CORE_FREED_RNTIS];
    ue_cell->rnti_from = freed->rnti == rnti || freed->rnti == 0 ? freed->until + 1 : NR_SLOT_MIN;
    uint32_t key = key_of(ue_cell->cell, rnti);
    *find_bucket(core, key) = (struct core_rnti){key, ue_cell->index};
}

void core_remove_rnti(struct core *core, struct core_ue_cell *ue_cell)
{
    struct core_rnti *bucket = find_bucket(core, key_of(ue_cell->cell, ue_cell->ue->rnti));
    *bucket = (struct core_rnti){0};
    /* The gap would end the search for those behind it, so each of them is entered anew. */
    while ((bucket = next_bucket(core, bucket))->ue_cell) {
        struct core_rnti moved = *bucket;
        *bucket = (struct core_rnti){0};
        *find_bucket(core, moved.key) = moved;
    }
    quarantine_rnti(core, ue_cell->cell, ue_cell->ue->rnti);
}

void core_set_rnti(struct core *core, struct core_ue *ue, uint16_t rnti)
{
    if (rnti == ue->rnti)
        return;
    struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue)
        core_remove_rnti(core, ue_cell);
    ue->rnti = rnti;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue)
        core_add_rnti(core, ue_cell);
}
