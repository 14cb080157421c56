#include "core/query/payload.h"

#include "core/model/rnti.h"
#include "core/model/ue_cell.h"
#include "core/report/expect.h"
#include "core/slot.h"
#include "shm/maps.h"

struct payload_search {
    const struct core_source *source;
    struct core_payload *payload;
    unsigned matches;
    bool found_required;
};

static void offer_payload(struct payload_search *search, const struct core_report *reports, unsigned count,
                          unsigned channel, bool optional)
{
    /* Optional occasions come last, and count only if the UE has none that it must send. */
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
    for (const struct core_expectation *e = LIST_FIRST(&ue_cell->expected); e; e = LIST_NEXT(e, in_ue_cell))
        if (e->slot == slot && e->count > 0 &&
            core_source_fits(source, e->channel, e->pucch_resource, e->variant))
            offer_payload(&search, e->reports, e->count, e->channel, e->optional);
    if (search.matches == 0)
        ue_cell->ue->technology->visit_occasions(core, ue_cell, slot, offer_occasion, &search);
    if (search.matches == 1)
        return CORE_OK;
    return core_refuse(search.matches ? CORE_CONFLICT : CORE_NOT_FOUND, error,
                       "UE %" PRIu64 ": slot %u.%u has %s", ue_cell->ue->id, source->time.sfn,
                       source->time.slot,
                       search.matches ? "several such occasions: name the channel, resource or variant"
                                      : "no such NR occasion");
}

bool core_size_parts(const struct core *core, uint32_t cell_id, const struct nr_due_report *due,
                     unsigned count, bool on_pucch, struct nr_fapi_parts *parts, struct error *error)
{
    const struct core_cell *cell = core_find_cell(core, cell_id, error);
    if (!cell)
        return false;
    size_t size;
    const struct shm_maps *maps = shm_peek(&core->shm, &cell->shm->maps, &size);
    return shm_size_parts(maps, size, due, count, on_pucch, parts, error);
}
