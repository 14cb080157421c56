#include "core/changed_slots.h"

#include <assert.h>

#include "core/model/ue_cell.h"
#include "core/publish/csi_state.h"
#include "timing/reports/report_slots.h"

static void mark(struct core_changed_slots *changed, const struct core_cell *cell, int64_t slot)
{
    int64_t ahead = slot - cell->now;
    if (!cell->started || ahead < 0 || ahead > changed->lead_slots)
        return;
    unsigned i = 0;
    while (i < changed->cell_count && changed->cells[i].cell_id != cell->id)
        i++;
    if (i == changed->cell_count)
        changed->cells[changed->cell_count++] = (struct core_changed_cell){.cell_id = cell->id};
    changed->cells[i].slots[ahead / 64] |= UINT64_C(1) << ahead % 64;
}

static void note_occasion(void *found, const struct core_occasion *occasion)
{
    (void)occasion;
    *(bool *)found = true;
}

void core_mark_ue_slots(struct core *core, uint64_t ue_id, struct core_changed_slots *changed)
{
    const struct core_ue *ue = core_find_ue(core, ue_id, NULL);
    if (!ue)
        return;
    const struct core_ue_cell *ue_cell;
    SLIST_FOREACH (ue_cell, &ue->ue_cells, in_ue) {
        const struct core_cell *cell = ue_cell->cell;
        for (int64_t slot = cell->now; cell->started && slot <= cell->now + changed->lead_slots; slot++) {
            struct nr_transmission signal;
            bool found = changed->with_signals && ue->technology->has_signals &&
                         ue_state_transmissions(ue->state, ue_cell->serving_cell, slot, &signal, NULL, 1) > 0;
            if (!found)
                ue->technology->visit_occasions(core, ue_cell, slot, note_occasion, &found);
            if (found)
                mark(changed, cell, slot);
        }
    }
}

static bool same_occasions(const struct csi_state_reader *a, const struct nr_due_variant *x,
                           const struct csi_state_reader *b, const struct nr_due_variant *y)
{
    if (x->variant != y->variant || x->optional != y->optional || !nr_due_same(&x->due, &y->due))
        return false;
    for (unsigned c = 0; c < x->due.count; c++) {
        const struct nr_due_channel *p = &x->due.channels[c], *q = &y->due.channels[c];
        if (p->dropped != q->dropped || p->replaceable != q->replaceable)
            return false;
        for (unsigned i = 0; i < p->count; i++)
            if (nr_due_update_status(a, &x->due.reports[p->first + i]).updated !=
                nr_due_update_status(b, &y->due.reports[q->first + i]).updated)
                return false;
    }
    return true;
}

/* Leaves out the answers in which the UE sends nothing, and returns how many are left. */
static unsigned list_occasions(const struct csi_state_reader *reader, unsigned cell, int64_t slot,
                               struct nr_due_variants *variants, const struct nr_due_variant *list[])
{
    unsigned count = 0;
    nr_due_variants(reader, cell, slot, true, variants);
    for (unsigned i = 0; i < variants->count; i++)
        if (variants->of[i].due.count > 0)
            list[count++] = &variants->of[i];
    return count;
}

static bool is_altered(struct core *core, const struct csi_state_reader *before,
                       const struct core_ue_cell *ue_cell, int64_t slot)
{
    const struct csi_state_reader *after = ue_state_reader(ue_cell->ue->state);
    const struct nr_due_variant *old[NR_DUE_VARIANTS], *new[NR_DUE_VARIANTS];
    unsigned count = list_occasions(before, ue_cell->serving_cell, slot, &core->scratch->due_before, old);
    if (list_occasions(after, ue_cell->serving_cell, slot, &core->scratch->due, new) != count)
        return true;
    for (unsigned i = 0; i < count; i++)
        if (!same_occasions(before, old[i], after, new[i]))
            return true;
    return false;
}

/* An occasion can fall only on one of the UE's periods and offsets. */
static void mark_altered_occasions(struct core *core, const struct csi_state_reader *before,
                                   const struct core_ue *ue, const struct nr_effect *effect,
                                   struct core_changed_slots *changed)
{
    const struct csi_state_reader *after = ue_state_reader(ue->state);
    struct nr_key *keys = core->scratch->keys[0];
    unsigned count = nr_keys(after, keys, CORE_MAX_KEYS);
    for (const struct nr_key *key = keys; key < keys + count; key++) {
        const struct core_cell *cell = &core->cells[key->timing];
        const struct core_ue_cell *ue_cell = core_ue_cell_on(ue, cell->id, NULL);
        struct nr_clock clock = nr_carrier(after, ue_cell->serving_cell)->clock;
        int64_t slot = cell->now + nr_phase(key->offset_slots - cell->now, key->period_slots);
        for (; cell->started && slot <= cell->now + changed->lead_slots; slot += key->period_slots)
            if (nr_tick(clock, slot + 1, 0) > effect->from_tick &&
                nr_tick(clock, slot, 0) < effect->until_tick && is_altered(core, before, ue_cell, slot))
                mark(changed, cell, slot);
    }
}

/* The request is the newest in the log. */
static void mark_triggered_signals(const struct core_ue *ue, struct core_changed_slots *changed)
{
    const struct csi_state_reader *reader = ue_state_reader(ue->state);
    const struct nr_log_record *request = NULL;
    NR_EACH (nr_log_record, record, &reader->log_of[NR_TOPIC_PUSCHS])
        if (record->kind == NR_LOG_PUSCH && record->id != NR_NO_ID)
            request = record;
    struct nr_transmission signals[512];
    unsigned count = request ? nr_trigger_transmissions(reader, request, signals, COUNT_OF(signals)) : 0;
    for (unsigned i = 0; i < count; i++) {
        const struct core_ue_cell *ue_cell = core_ue_cell_at(ue, signals[i].cell);
        if (ue_cell)
            mark(changed, ue_cell->cell, signals[i].slot);
    }
}

void core_mark_committed_slots(struct core *core, const struct core_ue *ue, const struct nr_commit *commit,
                               const struct nr_effect *effect, struct core_changed_slots *changed)
{
    struct core_bytes published = core_published_csi_state(core, ue);
    struct csi_state_reader before;
    bool opened = csi_state_open(&before, published.data, published.size, &core->env.cells);
    assert(opened);
    mark_altered_occasions(core, &before, ue, effect, changed);
    if (changed->with_signals && commit->kind == NR_COMMIT_DCI && effect->state != NR_NO_ID)
        mark_triggered_signals(ue, changed);
}
