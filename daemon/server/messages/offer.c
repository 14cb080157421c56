#include "server/messages/offer.h"

#include "core/query/payload.h"
#include "server/messages/schedule.h"

#include <assert.h>

const struct core_serving_status *scheduling_cell(const struct core_ue_status *ue,
                                                  const struct core_serving_status *serving)
{
    unsigned pdcch_cell = nr_carrier(ue_state_reader(ue->state), serving->serving_cell)->pdcch_cell;
    unsigned i = 0;
    while (i < ue->cell_count && ue->cells[i].serving_cell != pdcch_cell)
        i++;
    assert(i < ue->cell_count); /* the core refuses a UE whose scheduling cell does not serve it */
    return &ue->cells[i];
}

struct offer_target offer_target_of(const struct service *service, const struct core_ue_status *ue,
                                    const struct core_serving_status *serving)
{
    struct offer_target target = {service->core,
                                  ue_state_reader(ue->state),
                                  ue->id,
                                  serving->serving_cell,
                                  scheduling_cell(ue, serving)->serving_cell,
                                  {0}};
    for (unsigned i = 0; i < ue->cell_count; i++)
        target.cell_ids[ue->cells[i].serving_cell] = ue->cells[i].cell_id;
    return target;
}

static void put_grant(struct wire_out *out, const struct offer_target *target,
                      const struct nr_safe_grant *grant, bool ul_sch)
{
    const struct core *core = target->core;
    uint8_t *message = put_begin(out, FIELD(Offer, grants));
    put_slot(out, FIELD(SafeGrant, dci), core, target->cell_ids[target->pdcch_index], grant->dci_slot);
    put_slot(out, FIELD(SafeGrant, pusch), core, target->cell_ids[target->pusch_index], grant->pusch_slot);
    put_uint(out, FIELD(SafeGrant, k2), grant->k2);
    if (!ul_sch)
        put_uint(out, FIELD(SafeGrant, row), grant->row);
    put_end(out, message);
}

static void put_transmission(struct wire_out *out, const struct offer_target *target,
                             const struct nr_transmission *from)
{
    uint8_t *message = put_begin(out, FIELD(Offer, signals));
    put_slot(out, FIELD(TriggeredSignal, time), target->core, target->cell_ids[from->cell], from->slot);
    put_uint(out, FIELD(TriggeredSignal, im), from->im);
    put_uint(out, FIELD(TriggeredSignal, id), from->id);
    put_uint(out, FIELD(TriggeredSignal, symbols), from->symbols);
    put_uint(out, FIELD(TriggeredSignal, qcl), from->qcl);
    if (from->tci != NR_NO_ID)
        put_uint(out, FIELD(TriggeredSignal, tci), from->tci);
    put_end(out, message);
}

/* The fields of an Offer from its sizes to its size parts. `trigger` is that of the first grant. */
static void put_trigger_fields(struct wire_out *out, const struct offer_target *target,
                               const struct nr_trigger *trigger, const struct nr_safe_grant *grants,
                               unsigned grant_count, bool ul_sch)
{
    put_uint(out, FIELD(Offer, part1_bits), trigger->part1_bits);
    put_uint(out, FIELD(Offer, part2_max_bits), trigger->part2_max_bits);
    for (unsigned i = 0; i < trigger->report_count; i++)
        put_due_report(out, FIELD(Offer, reports), &trigger->reports[i], trigger->updated >> i & 1);
    for (unsigned i = 0; i < grant_count; i++)
        put_grant(out, target, &grants[i], ul_sch);
    struct nr_transmission transmissions[UE_STATE_PLAN_TRANSMISSIONS];
    unsigned count =
        nr_trigger_transmissions(target->reader, &trigger->record, transmissions, COUNT_OF(transmissions));
    for (unsigned i = 0; i < count; i++)
        put_transmission(out, target, &transmissions[i]);
    struct nr_fapi_parts parts;
    if (trigger->part2_max_bits > 0 &&
        core_size_parts(target->core, target->cell_ids[target->pusch_index], trigger->reports,
                        trigger->report_count, false, &parts, NULL))
        put_size_parts(out, FIELD(Offer, size_parts), &parts);
}

/* For a codepoint that has no safe grant: its reports get only their ids. */
static void put_fields_without_grant(struct wire_out *out, const struct offer_target *target,
                                     const struct nr_offer *from)
{
    put_uint(out, FIELD(Offer, part1_bits), from->part1_bits);
    put_uint(out, FIELD(Offer, part2_max_bits), from->part2_max_bits);
    for (unsigned id = 0; id < NR_REPORT_IDS; id++) {
        if (!(from->reports >> id & 1))
            continue;
        uint8_t *report = put_begin(out, FIELD(Offer, reports));
        put_uint(out, FIELD(DueReport, id), id);
        put_uint(out, FIELD(DueReport, serving_cell), target->pusch_index);
        put_end(out, report);
    }
}

static void put_offer(struct wire_out *out, struct wire_sized_field field, const struct offer_target *target,
                      const struct ue_state_offer *from, const struct nr_search *search)
{
    uint8_t *offer = put_begin(out, field);
    put_uint(out, FIELD(Offer, codepoint), from->offer.codepoint);
    put_uint(out, FIELD(Offer, state), from->offer.state);
    if (from->grant_count > 0)
        put_trigger_fields(out, target, &from->trigger, from->grants, from->grant_count, search->dci.ul_sch);
    else
        put_fields_without_grant(out, target, &from->offer);
    if (search->slots > 0)
        put_uint(out, FIELD(Offer, ruling), from->ruling);
    put_end(out, offer);
}

void put_found_offers(struct wire_out *out, struct wire_sized_field field, const struct offer_target *target,
                      const struct ue_state_offers *found)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Offers, ue), target->ue_id);
    put_uint(out, FIELD(Offers, cell), target->cell_ids[target->pusch_index]);
    for (unsigned i = 0; i < found->count; i++)
        put_offer(out, FIELD(Offers, offers), target, &found->offers[i], &found->search);
    put_end(out, message);
}

bool begin_offers(struct call *call, struct ue_state_offers *offers, const struct offer_target *target,
                  const struct nr_search *wanted)
{
    return TRY_CORE(call,
                    ue_state_offers_begin(offers, target->reader, target->pusch_index, wanted, &call->error)
                        ? CORE_OK
                        : CORE_LIMIT);
}

/* A whole search without a pause. The result lies in scratch memory, until that is next used. NULL after a
 * refusal. */
static const struct ue_state_offers *find_offers(struct call *call, const struct offer_target *target,
                                                 const struct nr_search *wanted)
{
    size_t used = call->service->scratch.used;
    struct ue_state_offers *offers = call_alloc(call, 1, sizeof *offers);
    call->service->scratch.used = used;
    if (!offers || !begin_offers(call, offers, target, wanted))
        return NULL;
    while (!ue_state_offers_continue(offers))
        continue;
    return offers;
}

void put_offer_list(struct wire_out *out, struct wire_sized_field field, struct call *call,
                    const struct offer_target *target, const struct nr_search *wanted)
{
    const struct ue_state_offers *found = find_offers(call, target, wanted);
    for (unsigned i = 0; found && i < found->count; i++)
        put_offer(out, field, target, &found->offers[i], wanted);
}

void put_offers(struct wire_out *out, struct wire_sized_field field, struct call *call,
                const struct offer_target *target, const struct nr_search *wanted)
{
    const struct ue_state_offers *found = find_offers(call, target, wanted);
    if (found)
        put_found_offers(out, field, target, found);
}

void put_plan(struct wire_out *out, const struct offer_target *target, const struct ue_state_planner *planner)
{
    const struct ue_state_plan *plan = &planner->plan;
    uint8_t *answer = put_begin(out, FIELD(Reply, plan));
    put_uint(out, FIELD(Plan, ruling), planner->ruling);
    if (planner->ruling == NR_RULING_OK) {
        uint8_t *offer = put_begin(out, FIELD(Plan, offer));
        put_uint(out, FIELD(Offer, codepoint), plan->codepoint);
        put_uint(out, FIELD(Offer, state), plan->state);
        put_trigger_fields(out, target, &plan->trigger, plan->grants, plan->grant_count,
                           planner->wish.search.dci.ul_sch);
        put_end(out, offer);
    } else {
        put_text(out, FIELD(Plan, text), planner->error.text);
    }
    if (planner->ruling == NR_RULING_NEEDS_SUBSELECTION)
        put_mac_ce(out, FIELD(Plan, subselection), &plan->subselection);
    if (plan->first_slot != NR_SLOT_MAX)
        put_slot(out, FIELD(Plan, first), target->core, target->cell_ids[target->pdcch_index],
                 plan->first_slot);
    put_end(out, answer);
}
