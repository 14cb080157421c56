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

static Csid__V1__SafeGrant *describe_grant(const struct target *target, const struct nr_safe_grant *grant,
                                           bool ul_sch)
{
    Csid__V1__SafeGrant *message = MAKE(target->service, safe_grant);
    message->dci = service_slot(target->service, target->pdcch->cell_id, grant->dci_slot);
    message->pusch = service_slot(target->service, target->pusch->cell_id, grant->pusch_slot);
    SET(message, k2, grant->k2);
    if (!ul_sch)
        SET(message, row, grant->row);
    return message;
}

static Csid__V1__TriggeredSignal *describe_transmission(const struct target *target,
                                                        const struct nr_transmission *from)
{
    Csid__V1__TriggeredSignal *message = MAKE(target->service, triggered_signal);
    message->time = service_slot(target->service, by_index(target->ue, from->cell)->cell_id, from->slot);
    SET(message, im, from->im);
    SET(message, id, from->id);
    SET(message, symbols, from->symbols);
    SET(message, qcl, (Csid__V1__Qcl)from->qcl);
    if (from->tci != NR_FACTS_NONE)
        SET(message, tci, from->tci);
    return message;
}

static void add_trigger(const struct target *target, const struct nr_trigger *trigger, Csid__V1__Offer *offer)
{
    struct service *service = target->service;
    SET(offer, part1_bits, trigger->part1_bits);
    SET(offer, part2_max_bits, trigger->part2_max_bits);
    for (unsigned i = 0; i < trigger->report_count; i++)
        APPEND(service, offer, reports,
               describe_due(service, &trigger->reports[i], trigger->updated >> i & 1));
    struct nr_transmission transmissions[TRACK_PLAN_TRANSMISSIONS];
    unsigned count =
        nr_trigger_transmissions(&target->view, &trigger->change, transmissions, COUNT_OF(transmissions));
    for (unsigned i = 0; i < count; i++)
        APPEND(service, offer, signals, describe_transmission(target, &transmissions[i]));
    struct nr_fapi_parts parts;
    if (trigger->part2_max_bits > 0 &&
        core_size_parts(service->core, target->pusch->cell_id, trigger->reports, trigger->report_count, false,
                        &parts, NULL))
        offer->size_parts = describe_size_parts(service, &parts, &offer->n_size_parts);
}

/* They end where a subselection or a configuration gives the codepoint another meaning. */
static void add_grants(const struct target *target, struct nr_search search, Csid__V1__Offer *offer)
{
    struct nr_safe_grant grants[MAX_GRANTS];
    enum nr_ruling why;
    search.dci.csi_request = (uint8_t)offer->codepoint;
    unsigned count = nr_safe_grants(&target->view, target->pusch->index, &search, grants, MAX_GRANTS, &why);
    SET(offer, ruling, (Csid__V1__Ruling)why);
    for (unsigned i = 0; i < count; i++) {
        if (i == 0 || grants[i].dci_slot != grants[i - 1].dci_slot) {
            struct nr_trigger trigger;
            search.dci.pusch[0].k2 = grants[i].k2;
            search.dci.row = grants[i].row;
            if (nr_trigger_check(&target->view, target->pusch->index, grants[i].dci_slot, &search.dci,
                                 &trigger) != NR_RULING_OK ||
                trigger.change.id != offer->state || (i > 0 && trigger.part1_bits != offer->part1_bits))
                return;
            if (i == 0)
                add_trigger(target, &trigger, offer);
        }
        APPEND(target->service, offer, grants, describe_grant(target, &grants[i], search.dci.ul_sch));
    }
}

static Csid__V1__Offer *describe_offer(const struct target *target, const struct nr_offer *from,
                                       const struct nr_search *search)
{
    struct service *service = target->service;
    Csid__V1__Offer *offer = MAKE(service, offer);
    SET(offer, codepoint, from->codepoint);
    SET(offer, state, from->state);
    SET(offer, part1_bits, from->part1_bits);
    SET(offer, part2_max_bits, from->part2_max_bits);
    if (search->slots > 0)
        add_grants(target, *search, offer);
    for (unsigned id = 0; offer->n_grants == 0 && id < NR_REPORT_IDS; id++) {
        if (!(from->reports >> id & 1))
            continue;
        Csid__V1__DueReport *report = MAKE(service, due_report);
        SET(report, id, id);
        SET(report, serving_cell, target->pusch->index);
        APPEND(service, offer, reports, report);
    }
    return offer;
}

Csid__V1__Offers *describe_offers(struct call *call, const struct core_ue_status *ue,
                                  const struct core_serving_status *serving, const struct nr_search *search)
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
        return NULL;
    }
    Csid__V1__Offers *message = MAKE(call->service, offers);
    SET(message, ue, ue->id);
    SET(message, cell, serving->cell_id);
    for (unsigned i = 0; i < count; i++)
        APPEND(call->service, message, offers, describe_offer(&target, &offers[i], search));
    return message;
}

void serve_offers(struct call *call, const Csid__V1__OffersRequest *request)
{
    struct core_time time = TIME(call, request, time);
    struct grant_search wanted = read_offers_search(call, request);
    struct target target;
    if (HAS(call, request, ue) && find_target(call, request->ue, time, &wanted, &target))
        ANSWER(call, OFFERS, offers, describe_offers(call, target.ue, target.pusch, &wanted.search));
}

static Csid__V1__Offer *describe_planned(const struct target *target, const struct track_plan *plan,
                                         bool ul_sch)
{
    Csid__V1__Offer *offer = MAKE(target->service, offer);
    SET(offer, codepoint, plan->codepoint);
    SET(offer, state, plan->state);
    add_trigger(target, &plan->trigger, offer);
    for (unsigned i = 0; i < plan->grant_count; i++)
        APPEND(target->service, offer, grants, describe_grant(target, &plan->grants[i], ul_sch));
    return offer;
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
    struct track_plan *plan = service_take(service, sizeof *plan);
    struct error why;
    enum nr_ruling ruling = track_plan(target.ue->track, &wish, plan, &why);
    Csid__V1__Plan *answer = ANSWER(call, PLAN, plan, MAKE(service, plan));
    SET(answer, ruling, (Csid__V1__Ruling)ruling);
    if (ruling == NR_RULING_OK)
        answer->offer = describe_planned(&target, plan, wish.search.dci.ul_sch);
    else
        answer->text = service_text(service, why.text);
    if (ruling == NR_RULING_NEEDS_SUBSELECTION)
        answer->subselection = describe_mac_ce(service, &plan->subselection);
    if (plan->first_slot != NR_FOREVER)
        answer->first = service_slot(service, target.pdcch->cell_id, plan->first_slot);
}
