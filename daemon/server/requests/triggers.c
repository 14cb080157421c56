#include "server/requests/triggers.h"

#include "core/slot.h"
#include "server/call/fields.h"
#include "server/messages/offer.h"

#include <inttypes.h>
#include <stdlib.h>

/* A search for offers or for a plan. A request may take many slices, so it works on a copy of its UE, and
 * other clients may change the UE meanwhile. Its answer is that of the moment at which it began. */
struct search {
    struct offer_target target;
    struct ue_state *copy; /* of the UE, when the search began */
    bool is_plan;
    union {
        struct ue_state_offers offers;
        struct ue_state_planner planner;
    };
};

/* Fills `target` and the first slot of `wanted`. Returns the UE's state, or NULL after a refusal. */
static const struct ue_state *find_target(struct call *call, uint64_t ue_id, struct core_time time,
                                          struct grant_search *wanted, struct offer_target *target)
{
    const struct core_ue_status *ue = call_find_nr_ue(call, ue_id);
    const struct core_serving_status *serving =
        ue ? call_find_serving_cell(call, ue, wanted->has_cell ? wanted->cell_id : time.cell) : NULL;
    if (!serving)
        return NULL;
    *target = offer_target_of(call->service, ue, serving);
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
        call_read_dci(call, dci, &wanted.search.dci);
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

struct grant_search call_read_subscribed_search(struct call *call, const Csid__V1__OffersRequest *request)
{
    struct grant_search wanted = read_offers_search(call, request);
    if (wanted.search.slots * nr_search_choices(&wanted.search) >
        UE_STATE_OFFER_CANDIDATES / (NR_MAX_CODEPOINTS + 1))
        call_fail(call, CODE(LIMIT),
                  "Subscribe.offers has %u slots with %u values of K2: their product may be %d",
                  wanted.search.slots, nr_search_choices(&wanted.search),
                  UE_STATE_OFFER_CANDIDATES / (NR_MAX_CODEPOINTS + 1));
    return wanted;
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
        put_found_offers(&call->reply->answer, FIELD(Reply, offers), &search->target, &search->offers);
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
    search->is_plan = false;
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
        if (!search || !begin_offers(call, &search->offers, &search->target, &wanted.search)) {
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
