/* Offers and plans: how to get an aperiodic report from a UE. */
#include "base/macros.h"
#include "core/ue_state/plan.h"
#include "server/service/parts.h"
#include "timing/reports/triggered_rs.h"

#include <inttypes.h>
#include <stdlib.h>

/* The UE and the cells that an answer names. */
struct target {
    const struct core *core;
    const struct csi_state_reader *reader;
    uint64_t ue_id;
    uint8_t pusch_index, pdcch_index;
    uint32_t cell_ids[NR_SERVING_CELLS]; /* by ServCellIndex */
};

/* A search for offers or for a plan. A request may take many slices, so it works on a copy of its UE, and
 * other clients may change the UE meanwhile. Its answer is that of the moment at which it began. */
struct search {
    struct target target;
    struct ue_state *copy; /* of a request */
    bool is_plan;
    union {
        struct ue_state_offers offers;
        struct ue_state_planner planner;
    };
};

static const struct core_serving_status *by_index(const struct core_ue_status *ue, unsigned index)
{
    unsigned i = 0;
    while (i + 1 < ue->cell_count && ue->cells[i].serving_cell != index)
        i++;
    return &ue->cells[i];
}

const struct core_serving_status *scheduling_cell(const struct core_ue_status *ue,
                                                  const struct core_serving_status *serving)
{
    const struct csi_state_reader *reader = ue_state_reader(ue->state);
    return by_index(ue, nr_carrier(reader, serving->serving_cell)->pdcch_cell);
}

static void aim(struct target *target, const struct service *service, const struct core_ue_status *ue,
                const struct core_serving_status *serving)
{
    target->core = service->core;
    target->reader = ue_state_reader(ue->state);
    target->ue_id = ue->id;
    target->pusch_index = serving->serving_cell;
    target->pdcch_index = scheduling_cell(ue, serving)->serving_cell;
    memset(target->cell_ids, 0, sizeof target->cell_ids);
    for (unsigned i = 0; i < ue->cell_count; i++)
        target->cell_ids[ue->cells[i].serving_cell] = ue->cells[i].cell_id;
}

/* Returns the UE's tracker, or NULL after a refusal. */
static const struct ue_state *find_target(struct call *call, uint64_t ue_id, struct core_time time,
                                          struct grant_search *wanted, struct target *target)
{
    const struct core_ue_status *ue = call_nr_ue(call, ue_id);
    const struct core_serving_status *serving =
        ue ? call_serving(call, ue, wanted->has_cell ? wanted->cell_id : time.cell) : NULL;
    if (!serving)
        return NULL;
    aim(target, call->service, ue, serving);
    if (target->cell_ids[target->pdcch_index] != time.cell)
        call_fail(call, CODE(INVALID), "UE %" PRIu64 " gets its DCIs for cell %u on cell %u, not on cell %u",
                  ue_id, serving->cell_id, target->cell_ids[target->pdcch_index], time.cell);
    return TRY_CORE(call, core_unwrap(call->service->core, time, &wanted->search.first_slot, &call->error))
               ? ue->state
               : NULL;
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
    wanted.search.slots = U16(call, request, slots, 1, UE_STATE_PLAN_SLOTS);
    return wanted;
}

/* It will be made for any UE, however many codepoints that has. */
struct grant_search call_offers_search(struct call *call, const Csid__V1__OffersRequest *request)
{
    struct grant_search wanted = read_offers_search(call, request);
    if (wanted.search.slots * nr_search_choices(&wanted.search) >
        UE_STATE_OFFER_TRIALS / (NR_MAX_CODEPOINTS + 1))
        call_fail(call, CODE(LIMIT),
                  "Subscribe.offers has %u slots with %u values of K2: their product may be %d",
                  wanted.search.slots, nr_search_choices(&wanted.search),
                  UE_STATE_OFFER_TRIALS / (NR_MAX_CODEPOINTS + 1));
    return wanted;
}

static void put_grant(struct wire_out *out, const struct target *target, const struct nr_safe_grant *grant,
                      bool ul_sch)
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

static void put_transmission(struct wire_out *out, const struct target *target,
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
        put_uint(out, FIELD(DueReport, serving_cell), target->pusch_index);
        put_end(out, report);
    }
}

static void put_offer(struct wire_out *out, struct wire_sized_field field, const struct target *target,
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

static void put_found_offers(struct wire_out *out, struct wire_sized_field field, const struct search *search)
{
    const struct target *target = &search->target;
    uint8_t *message = put_begin(out, field);
    put_uint(out, FIELD(Offers, ue), target->ue_id);
    put_uint(out, FIELD(Offers, cell), target->cell_ids[target->pusch_index]);
    for (unsigned i = 0; i < search->offers.count; i++)
        put_offer(out, FIELD(Offers, offers), target, &search->offers.offers[i], &search->offers.search);
    put_end(out, message);
}

static bool begin_offers(struct call *call, struct search *search, const struct nr_search *wanted)
{
    const struct target *target = &search->target;
    search->is_plan = false;
    return TRY_CORE(call, ue_state_offers_begin(&search->offers, target->reader, target->pusch_index, wanted,
                                                &call->error)
                              ? CORE_OK
                              : CORE_LIMIT);
}

/* A whole search at once, in scratch memory that is free again afterwards. NULL after a refusal. */
static const struct search *search_at_once(struct call *call, const struct core_ue_status *ue,
                                           const struct core_serving_status *serving,
                                           const struct nr_search *wanted)
{
    size_t used = call->service->scratch.used;
    struct search *search = call_alloc(call, 1, sizeof *search);
    call->service->scratch.used = used;
    if (!search)
        return NULL;
    aim(&search->target, call->service, ue, serving);
    if (!begin_offers(call, search, wanted))
        return NULL;
    while (!ue_state_offers_continue(&search->offers))
        continue;
    return search;
}

void put_offer_list(struct wire_out *out, struct wire_sized_field field, struct call *call,
                    const struct core_ue_status *ue, const struct core_serving_status *serving,
                    const struct nr_search *wanted)
{
    const struct search *search = search_at_once(call, ue, serving, wanted);
    for (unsigned i = 0; search && i < search->offers.count; i++)
        put_offer(out, field, &search->target, &search->offers.offers[i], wanted);
}

void put_offers(struct wire_out *out, struct wire_sized_field field, struct call *call,
                const struct core_ue_status *ue, const struct core_serving_status *serving,
                const struct nr_search *wanted)
{
    const struct search *search = search_at_once(call, ue, serving, wanted);
    if (search)
        put_found_offers(out, field, search);
}

static void put_plan(struct wire_out *out, const struct target *target,
                     const struct ue_state_planner *planner)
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

void peer_end_search(struct service_peer *peer)
{
    if (peer->searching)
        ue_state_free(peer->search->copy);
    peer->searching = false;
}

/* Searches for one slice, and answers if that was the last. */
static void continue_search(struct call *call)
{
    struct search *search = call->peer->search;
    if (!(search->is_plan ? ue_state_plan_continue(&search->planner)
                          : ue_state_offers_continue(&search->offers)))
        return;
    if (search->is_plan)
        put_plan(&call->reply->answer, &search->target, &search->planner);
    else
        put_found_offers(&call->reply->answer, FIELD(Reply, offers), search);
    peer_end_search(call->peer);
}

/* Gives the peer a search on a copy of the UE. NULL after a refusal. */
static struct search *begin_search(struct call *call, uint64_t ue_id, struct core_time time,
                                   struct grant_search *wanted)
{
    struct service_peer *peer = call->peer;
    if (!peer->search && !(peer->search = malloc(sizeof *peer->search))) {
        call_fail(call, CODE(LIMIT), "no memory for a search");
        return NULL;
    }
    struct search *search = peer->search;
    const struct ue_state *ue = find_target(call, ue_id, time, wanted, &search->target);
    search->copy = ue ? ue_state_copy(ue, &call->error) : NULL;
    if (!ue || !TRY_CORE(call, search->copy ? CORE_OK : CORE_LIMIT))
        return NULL;
    search->target.reader = ue_state_reader(search->copy);
    peer->searching = true;
    return search;
}

void serve_offers(struct call *call, const Csid__V1__OffersRequest *request)
{
    if (!call->peer->searching) {
        struct core_time time = TIME(call, request, time);
        struct grant_search wanted = read_offers_search(call, request);
        struct search *search =
            HAS(call, request, ue) ? begin_search(call, request->ue, time, &wanted) : NULL;
        if (!search || !begin_offers(call, search, &wanted.search)) {
            peer_end_search(call->peer);
            return;
        }
    }
    continue_search(call);
}

static bool begin_plan(struct call *call, const Csid__V1__PlanRequest *request)
{
    struct core_time time = TIME(call, request, time);
    struct grant_search wanted = read_search(call, request, request->dci, request->k2, request->n_k2);
    struct ue_state_wish wish = {0};
    for (size_t i = 0; i < COUNT(call, request, reports, 1, NR_REPORT_IDS); i++)
        wish.reports |= UINT64_C(1) << ITEM(call, request, reports, i, 0, NR_REPORT_IDS - 1);
    struct search *search = HAS(call, request, ue) ? begin_search(call, request->ue, time, &wanted) : NULL;
    if (!search)
        return false;
    wish.cell = search->target.pusch_index;
    wish.search = wanted.search;
    search->is_plan = true;
    ue_state_plan_begin(&search->planner, search->copy, &wish);
    return true;
}

void serve_plan(struct call *call, const Csid__V1__PlanRequest *request)
{
    if (call->peer->searching || begin_plan(call, request))
        continue_search(call);
}
