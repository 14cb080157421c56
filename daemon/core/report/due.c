#include "core/report/due.h"

#include "core/model/clock.h"
#include "core/publish/decision.h"
#include "shm/calendar.h"

static void describe_report(const struct core *core, const struct core_ue_cell *ue_cell,
                            const struct nr_due_report *due, struct core_report *report)
{
    struct ue_state_report described = ue_state_describe(ue_cell->ue->state, due);
    const struct core_ue_cell *measured = ue_cell;
    if (due->setting->measured_cell != ue_cell->serving_cell) {
        const struct core_ue_cell *other = core_ue_cell_at(ue_cell->ue, due->setting->measured_cell);
        measured = other ? other : ue_cell;
    }
    *report = (struct core_report){
        .layout = described.measurement->layout,
        .reference_slot = described.status.reference_slot,
        .cell_id = measured->cell->id,
        .id = due->setting->id,
        .serving_cell = due->cell,
        .sub_mask = due->sub_mask,
        .updated = described.status.updated && measured->serving_cell == due->setting->measured_cell,
        .outdated = described.status.outdated,
        .owner = described.owner,
        .ue_cell = measured->index,
        .fresh_slots = core_fresh_slots(
            core, measured->cell,
            (uint32_t)core_slot_on(ue_cell->cell, due->setting->period_slots, measured->cell)),
        .cqi_table = (uint8_t)(described.config->cqi_table - 1),
    };
}

static void visit_channels(struct core *core, const struct core_ue_cell *ue_cell,
                           const struct nr_due_variant *variant, core_occasion_visitor *visit, void *context)
{
    struct core_report *reports = core->scratch->reports;
    for (unsigned c = 0; c < variant->due.count; c++) {
        const struct nr_due_channel *channel = &variant->due.channels[c];
        const struct nr_due_report *due = &variant->due.reports[channel->first];
        for (unsigned i = 0; i < channel->count; i++)
            describe_report(core, ue_cell, &due[i], &reports[i]);
        struct core_occasion occasion = {.ue = ue_cell->ue->id,
                                         .rnti = ue_cell->ue->rnti,
                                         .variant = variant->variant,
                                         .optional = variant->optional,
                                         .channel = channel,
                                         .due = due,
                                         .reports = reports,
                                         .left_out = c == 0 ? variant->due.left_out : 0};
        visit(context, &occasion);
    }
}

void core_nr_visit_occasions(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                             core_occasion_visitor *visit, void *context)
{
    struct nr_due_variants *variants = &core->scratch->due;
    nr_due_variants(ue_state_reader(ue_cell->ue->state), ue_cell->serving_cell, slot, true, variants);
    for (unsigned i = 0; i < variants->count; i++)
        visit_channels(core, ue_cell, &variants->of[i], visit, context);
}

size_t core_candidates(struct core *core, const struct core_cell *cell, int64_t slot)
{
    size_t count;
    shm_candidates(&core->shm.reader, cell->shm, slot, core->candidates, 3 * (size_t)core->limits.ues,
                   &count);
    return count;
}

enum core_status core_occasions(struct core *core, struct core_time time, const uint64_t *ue_id,
                                core_occasion_visitor *visit, void *context, struct error *error)
{
    const struct core_cell *cell = core_find_cell(core, time.cell, error);
    int64_t slot;
    if (!cell || !core_unwrap_on(cell, time, &slot, error))
        return cell ? CORE_INVALID : CORE_NOT_FOUND;
    if (ue_id) {
        const struct core_ue_cell *ue_cell = core_find_ue_cell(core, *ue_id, time.cell, error);
        if (ue_cell)
            ue_cell->ue->technology->visit_occasions(core, ue_cell, slot, visit, context);
        return ue_cell ? CORE_OK : CORE_NOT_FOUND;
    }
    size_t count = core_candidates(core, cell, slot);
    for (size_t i = 0; i < count; i++) {
        const struct core_ue_cell *ue_cell =
            core_ue_cell_on(&core->ues[core->candidates[i]], time.cell, NULL);
        if (ue_cell)
            ue_cell->ue->technology->visit_occasions(core, ue_cell, slot, visit, context);
    }
    return CORE_OK;
}
