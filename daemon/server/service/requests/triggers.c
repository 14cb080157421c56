/* Offers and plans: how to get an aperiodic report from a UE. */
#include "base/macros.h"
#include "core/track/plan.h"
#include "server/service/parts.h"

#include <inttypes.h>

enum {
    MAX_GRANTS = 256,     /* of one offer */
    MAX_TRIALS = 1 << 13, /* codepoints times slots times K2 values, so that no request holds up the slots */
};

/* The UE and the two cells of a DCI. */
struct target {
    struct service *service;
    const struct core_ue_status *ue;
    const struct core_serving_status *pusch, *pdcch;
    struct nr_view view;
};

static const struct core_serving_status *by_index(const struct core_ue_status *ue, unsigned index)
{
    unsigned i = 0;
    while (i + 1 < ue->cell_count && ue->cells[i].index != index)
        i++;
    return &ue->cells[i];
}

const struct core_serving_status *scheduling_cell(const struct core_ue_status *ue,
                                                  const struct core_serving_status *serving)
{
    const struct nr_view *view = track_view(ue->track);
    return by_index(ue, nr_carrier(view, serving->index)->pdcch_cell);
}

static void aim(struct target *target, struct service *service, const struct core_ue_status *ue,
                const struct core_serving_status *serving)
{
    *target = (struct target){service, ue, serving, scheduling_cell(ue, serving), {0}};
    target->view = *track_view(ue->track);
}

static bool find_target(struct call *call, uint64_t ue_id, struct core_time time, struct grant_search *wanted,
                        struct target *target)
{
    const struct core_ue_status *ue = call_nr_ue(call, ue_id);
    const struct core_serving_status *serving =
        ue ? call_serving(call, ue, wanted->has_cell ? wanted->cell_id : time.cell) : NULL;
    if (!serving)
        return false;
    aim(target, call->service, ue, serving);
    if (target->pdcch->cell_id != time.cell)
        return FAIL(call, INVALID, "UE %" PRIu64 " gets its DCIs for cell %u on cell %u, not on cell %u",
                    ue_id, serving->cell_id, target->pdcch->cell_id, time.cell);
    return CORE_DOES(call, core_unwrap(call->service->core, time, &wanted->search.first_slot, &call->error));
}

static struct grant_search read_search(struct call *call, const void *request, const Csid__V1__Dci *dci,
                                       const uint32_t *k2, size_t k2_count)
{
    struct grant_search wanted = {
        .search = {.dci = {.last_symbol = 2, .ul_sch = true, .pusch_count = 1}, .slots = 1}};
    wanted.search.dci.pusch[0].symbols = NR_SLOT_SYMBOLS;
    if (dci) {
        COUNT(call, dci, puschs, 0, 1);
        call_dci(call, dci, &wanted.search.dci);
        wanted.has_cell = dci->has_cell;
        wanted.cell_id = dci->cell;
    }
    wanted.search.k2_count = (uint8_t)call_count(call, request, "k2", k2_count, 0, NR_MAX_TDRA_ROWS);
    for (unsigned i = 0; i < wanted.search.k2_count; i++)
        wanted.search.k2[i] = (uint8_t)call_within(call, request, "k2 has an entry that", k2[i], 0, 128);
    return wanted;
}

static struct grant_search read_offers_search(struct call *call, const Csid__V1__OffersRequest *request)
{
    struct grant_search wanted = read_search(call, request, request->dci, request->k2, request->n_k2);
    wanted.search.slots = U16(call, request, slots, 1, TRACK_PLAN_SLOTS);
    return wanted;
}

static unsigned k2_choices(const struct nr_search *search)
{
    return !search->dci.ul_sch ? NR_MAX_TDRA_ROWS : search->k2_count ? search->k2_count : 33;
}

/* It will be made for any UE, however many codepoints that has. */
struct grant_search call_offers_search(struct call *call, const Csid__V1__OffersRequest *request)
{
    struct grant_search wanted = read_offers_search(call, request);
    if (wanted.search.slots * k2_choices(&wanted.search) > MAX_TRIALS / (NR_MAX_CODEPOINTS + 1))
        call_fail(call, CODE(LIMIT),
                  "Subscribe.offers has %u slots with %u values of K2: their product may be %d",
                  wanted.search.slots, k2_choices(&wanted.search), MAX_TRIALS / (NR_MAX_CODEPOINTS + 1));
    return wanted;
}

static void put_grant(struct wire_out *out, const struct target *target, const struct nr_safe_grant *grant,
                      bool ul_sch)
{
    const struct core *core = target->service->core;
    uint8_t *message = put_begin(out, FIELD(Offer, grants));
    put_slot(out, FIELD(SafeGrant, dci), core, target->pdcch->cell_id, grant->dci_slot);
    put_slot(out, FIELD(SafeGrant, pusch), core, target->pusch->cell_id, grant->pusch_slot);
    put_uint(out, FIELD(SafeGrant, k2), grant->k2);
    if (!ul_sch)
        put_uint(out, FIELD(SafeGrant, row), grant->row);
    put_end(out, message);
}

static void put_transmission(struct wire_out *out, const struct target *target,
                             const struct nr_transmission *from)
{
    uint8_t *message = put_begin(out, FIELD(Offer, signals));
    put_slot(out, FIELD(TriggeredSignal, time), target->service->core,
             by_index(target->ue, from->cell)->cell_id, from->slot);
    put_uint(out, FIELD(TriggeredSignal, im), from->im);
    put_uint(out, FIELD(TriggeredSignal, id), from->id);
    put_uint(out, FIELD(TriggeredSignal, symbols), from->symbols);
    put_uint(out, FIELD(TriggeredSignal, qcl), from->qcl);
    if (from->tci != NR_FACTS_NONE)
        put_uint(out, FIELD(TriggeredSignal, tci), from->tci);
    put_end(out, message);
}

/* The fields of an Offer from its sizes to its size parts. `trigger` is that of the first grant. */
static void put_trigger_fields(struct wire_out *out, const struct target *target,
                               const struct nr_trigger *trigger, const struct nr_safe_grant *grants,
                               unsigned grant_count, bool ul_sch)
{
    put_uint(out, FIELD(Offer, part1_bits), trigger->part1_bits);
    put_uint(out, FIELD(Offer, part2_max_bits), trigger->part2_max_bits);
    for (unsigned i = 0; i < trigger->report_count; i++)
        put_due_report(out, FIELD(Offer, reports), &trigger->reports[i], trigger->updated >> i & 1);
    for (unsigned i = 0; i < grant_count; i++)
        put_grant(out, target, &grants[i], ul_sch);
    struct nr_transmission transmissions[TRACK_PLAN_TRANSMISSIONS];
    unsigned count =
        nr_trigger_transmissions(&target->view, &trigger->change, transmissions, COUNT_OF(transmissions));
    for (unsigned i = 0; i < count; i++)
        put_transmission(out, target, &transmissions[i]);
    struct nr_fapi_parts parts;
    if (trigger->part2_max_bits > 0 &&
        core_size_parts(target->service->core, target->pusch->cell_id, trigger->reports,
                        trigger->report_count, false, &parts, NULL))
        put_size_parts(out, FIELD(Offer, size_parts), &parts);
}

/* The safe grants of one codepoint. */
struct found_grants {
    enum nr_ruling ruling;     /* why the first slot has none, if it has none */
    struct nr_trigger trigger; /* of the first grant */
    unsigned count;
    struct nr_safe_grant grants[MAX_GRANTS];
};

/* They end where a subselection or a configuration gives the codepoint another meaning. */
static void find_grants(const struct target *target, const struct nr_offer *offer, struct nr_search search,
                        struct found_grants *found)
{
    search.dci.csi_request = offer->codepoint;
    unsigned safe = nr_safe_grants(&target->view, target->pusch->index, &search, found->grants, MAX_GRANTS,
                                   &found->ruling);
    for (found->count = 0; found->count < safe; found->count++) {
        const struct nr_safe_grant *grant = &found->grants[found->count];
        if (found->count > 0 && grant->dci_slot == grant[-1].dci_slot)
            continue;
        struct nr_trigger later, *trigger = found->count == 0 ? &found->trigger : &later;
        search.dci.pusch[0].k2 = grant->k2;
        search.dci.row = grant->row;
        if (nr_trigger_check(&target->view, target->pusch->index, grant->dci_slot, &search.dci, trigger) !=
                NR_RULING_OK ||
            trigger->change.id != offer->state || trigger->part1_bits != found->trigger.part1_bits)
            return;
    }
}

/* Without a grant, the reports are only named. */
static void put_fields_without_grant(struct wire_out *out, const struct target *target,
                                     const struct nr_offer *from)
{
    put_uint(out, FIELD(Offer, part1_bits), from->part1_bits);
    put_uint(out, FIELD(Offer, part2_max_bits), from->part2_max_bits);
    for (unsigned id = 0; id < NR_REPORT_IDS; id++) {
        if (!(from->reports >> id & 1))
            continue;
        uint8_t *report = put_begin(out, FIELD(Offer, reports));
        put_uint(out, FIELD(DueReport, id), id);
        put_uint(out, FIELD(DueReport, serving_cell), target->pusch->index);
        put_end(out, report);
    }
}

static void put_offer(struct wire_out *out, struct wire_sized_field field, const struct target *target,
                      const struct nr_offer *from, const struct nr_search *search)
{
    bool searches = search->slots > 0;
    struct found_grants found;
    found.count = 0;
    if (searches)
        find_grants(target, from, *search, &found);
    uint8_t *offer = put_begin(out, field);
    put_uint(out, FIELD(Offer, codepoint), from->codepoint);
    put_uint(out, FIELD(Offer, state), from->state);
    if (found.count > 0)
        put_trigger_fields(out, target, &found.trigger, found.grants, found.count, search->dci.ul_sch);
    else
        put_fields_without_grant(out, target, from);
    if (searches)
        put_uint(out, FIELD(Offer, ruling), found.ruling);
    put_end(out, offer);
}

void put_offer_list(struct wire_out *out, struct wire_sized_field field, struct call *call,
                    const struct core_ue_status *ue, const struct core_serving_status *serving,
                    const struct nr_search *search)
{
    struct target target;
    aim(&target, call->service, ue, serving);
    struct nr_offer offers[NR_MAX_CODEPOINTS];
    unsigned count = nr_offers(&target.view, serving->index, search->first_slot, search->dci.format, offers);
    unsigned k2_count = k2_choices(search);
    if (count * search->slots * k2_count > MAX_TRIALS) {
        call_fail(call, CODE(LIMIT),
                  "%u codepoints in %u slots with %u values of K2 are more than %d grants to try", count,
                  search->slots, k2_count, MAX_TRIALS);
        return;
    }
    for (unsigned i = 0; i < count; i++)
        put_offer(out, field, &target, &offers[i], search);
}

void put_offers(struct wire_out *out, struct wire_sized_field field, struct call *call,
                const struct core_ue_status *ue, const struct core_serving_status *serving,
                const struct nr_search *search)
{
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Offers, ue), ue->id);
    put_uint(out, FIELD(Offers, cell), serving->cell_id);
    put_offer_list(out, FIELD(Offers, offers), call, ue, serving, search);
    put_end(out, message);
}

void serve_offers(struct call *call, const Csid__V1__OffersRequest *request)
{
    struct core_time time = TIME(call, request, time);
    struct grant_search wanted = read_offers_search(call, request);
    struct target target;
    if (HAS(call, request, ue) && find_target(call, request->ue, time, &wanted, &target))
        put_offers(&call->reply->answer, FIELD(Reply, offers), call, target.ue, target.pusch, &wanted.search);
}

static void put_planned_offer(struct wire_out *out, const struct target *target,
                              const struct track_plan *plan, bool ul_sch)
{
    uint8_t *offer = put_begin(out, FIELD(Plan, offer));
    put_uint(out, FIELD(Offer, codepoint), plan->codepoint);
    put_uint(out, FIELD(Offer, state), plan->state);
    put_trigger_fields(out, target, &plan->trigger, plan->grants, plan->grant_count, ul_sch);
    put_end(out, offer);
}

void serve_plan(struct call *call, const Csid__V1__PlanRequest *request)
{
    struct service *service = call->service;
    struct core_time time = TIME(call, request, time);
    struct grant_search wanted = read_search(call, request, request->dci, request->k2, request->n_k2);
    struct track_wish wish = {0};
    for (size_t i = 0; i < COUNT(call, request, reports, 1, NR_REPORT_IDS); i++)
        wish.reports |= UINT64_C(1) << ITEM(call, request, reports, i, 0, NR_REPORT_IDS - 1);
    struct target target;
    if (!HAS(call, request, ue) || !find_target(call, request->ue, time, &wanted, &target))
        return;
    wish.cell = target.pusch->index;
    wish.search = wanted.search;
    struct track_plan plan;
    struct error why;
    enum nr_ruling ruling = track_plan(target.ue->track, &wish, &plan, &why);
    struct wire_out *out = &call->reply->answer;
    uint8_t *answer = put_begin(out, FIELD(Reply, plan));
    put_uint(out, FIELD(Plan, ruling), ruling);
    if (ruling == NR_RULING_OK)
        put_planned_offer(out, &target, &plan, wish.search.dci.ul_sch);
    else
        put_text(out, FIELD(Plan, text), why.text);
    if (ruling == NR_RULING_NEEDS_SUBSELECTION)
        put_mac_ce(out, FIELD(Plan, subselection), &plan.subselection);
    if (plan.first_slot != NR_FOREVER)
        put_slot(out, FIELD(Plan, first), service->core, target.pdcch->cell_id, plan.first_slot);
    put_end(out, answer);
}
