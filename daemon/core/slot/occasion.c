/* What is due in a slot, with the layouts that decode it. */
#include "core/parts.h"

static void describe_report(const struct core *core, const struct core_ue_cell *ue_cell,
                            const struct nr_due_report *due, struct core_report *report)
{
    struct ue_state_report tracked = ue_state_describe(ue_cell->ue->state, due);
    const struct core_ue_cell *measured = ue_cell;
    if (due->setting->measured_cell != ue_cell->index) {
        const struct core_ue_cell *other = core_ue_cell_at(ue_cell->ue, due->setting->measured_cell);
        measured = other ? other : ue_cell;
    }
    *report = (struct core_report){
        .layout = tracked.measurement->layout,
        .reference_slot = tracked.freshness.reference_slot,
        .cell_id = measured->cell->id,
        .id = due->setting->id,
        .serving_cell = due->cell,
        .sub_mask = due->sub_mask,
        .updated = tracked.freshness.updated && measured->index == due->setting->measured_cell,
        .outdated = tracked.freshness.outdated,
        .owner = tracked.owner,
        .ue_cell = measured->position,
        .fresh_slots = core_fresh_slots(
            core, measured->cell,
            (uint32_t)core_slot_on(ue_cell->cell, due->setting->period_slots, measured->cell)),
        .cqi_table = (uint8_t)(tracked.config->cqi_table - 1),
    };
}

static void visit_channels(struct core *core, const struct core_ue_cell *ue_cell,
                           const struct nr_due_variant *variant, core_occasion_visitor *visit, void *context)
{
    _Static_assert((int)CORE_OLD == NR_VARIANT_OLD && (int)CORE_NEW == NR_VARIANT_NEW,
                   "variants are numbered alike");
    struct core_report *reports = core->scratch->reports;
    for (unsigned c = 0; c < variant->due.count; c++) {
        const struct nr_due_channel *channel = &variant->due.channels[c];
        const struct nr_due_report *due = &variant->due.reports[channel->first];
        for (unsigned i = 0; i < channel->count; i++)
            describe_report(core, ue_cell, &due[i], &reports[i]);
        struct core_occasion occasion = {.ue = ue_cell->ue->id,
                                         .rnti = ue_cell->ue->rnti,
                                         .variant = (enum core_variant)variant->variant,
                                         .optional = variant->optional,
                                         .channel = channel,
                                         .due = due,
                                         .reports = reports};
        visit(context, &occasion);
    }
}

void core_visit_ue_cell(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                        core_occasion_visitor *visit, void *context)
{
    if (ue_cell->ue->lte) {
        core_lte_visit(ue_cell, slot, visit, context);
        return;
    }
    struct nr_due_variants *variants = &core->scratch->due;
    nr_due_variants(ue_state_reader(ue_cell->ue->state), ue_cell->index, slot, true, variants);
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
    int64_t slot;
    enum core_status status = core_unwrap(core, time, &slot, error);
    if (status != CORE_OK)
        return status;
    if (ue_id) {
        const struct core_ue_cell *ue_cell = core_find_ue_cell(core, *ue_id, time.cell, error);
        if (ue_cell)
            core_visit_ue_cell(core, ue_cell, slot, visit, context);
        return ue_cell ? CORE_OK : CORE_NOT_FOUND;
    }
    size_t count = core_candidates(core, core_find_cell(core, time.cell, NULL), slot);
    for (size_t i = 0; i < count; i++) {
        const struct core_ue_cell *ue_cell =
            core_ue_cell_on(&core->ues[core->candidates[i]], time.cell, NULL);
        if (ue_cell)
            core_visit_ue_cell(core, ue_cell, slot, visit, context);
    }
    return CORE_OK;
}

struct payload_search {
    const struct core_source *source;
    struct core_payload *payload;
    unsigned matches;
    bool found_required;
};

static void offer_payload(struct payload_search *search, const struct core_report *reports, unsigned count,
                          unsigned channel, bool optional)
{
    /* Optional occasions come last, and count only if the UE owes no other. */
    if (optional && search->found_required)
        return;
    search->found_required |= !optional;
    struct core_payload *found = search->payload;
    for (unsigned i = 0; i < count; i++)
        found->reports[i] = (struct nr_payload_report){reports[i].layout, reports[i].sub_mask};
    found->payload =
        (struct nr_payload){.reports = found->reports, .count = count, .on_pucch = channel == NR_ON_PUCCH};
    search->matches++;
}

static void offer_occasion(void *context, const struct core_occasion *occasion)
{
    struct payload_search *search = context;
    const struct nr_due_channel *channel = occasion->channel;
    if (channel &&
        core_source_fits(search->source, channel->channel, channel->pucch_resource, occasion->variant))
        offer_payload(search, occasion->reports, channel->count, channel->channel, occasion->optional);
}

enum core_status core_payload(struct core *core, const struct core_source *source,
                              struct core_payload *payload, struct error *error)
{
    int64_t slot;
    enum core_status status = core_unwrap(core, source->time, &slot, error);
    if (status != CORE_OK)
        return status;
    const struct core_ue_cell *ue_cell =
        core_find_source(core, core_find_cell(core, source->time.cell, NULL), slot, source, error);
    if (!ue_cell)
        return CORE_NOT_FOUND;
    struct payload_search search = {source, payload, 0, false};
    for (const struct core_expectation *e = ue_cell->expected; e; e = e->next)
        if (e->slot == slot && e->count > 0 &&
            core_source_fits(source, e->channel, e->pucch_resource, e->variant))
            offer_payload(&search, e->reports, e->count, e->channel, e->optional);
    if (search.matches == 0)
        core_visit_ue_cell(core, ue_cell, slot, offer_occasion, &search);
    if (search.matches == 1)
        return CORE_OK;
    return core_refuse(search.matches ? CORE_CONFLICT : CORE_NOT_FOUND, error,
                       "UE %" PRIu64 ": slot %u.%u has %s", ue_cell->ue->id, source->time.sfn,
                       source->time.slot,
                       search.matches ? "several such occasions: name the channel, resource or variant"
                                      : "no such NR occasion");
}
