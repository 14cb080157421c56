#include "sim/gnb/requests.h"

#include "base/macros.h"
#include "sim/gnb/signalling.h"

#define PERIOD_MS 20
#define MAX_K2 32
#define PATIENCE_SLOTS 40 /* after which it gives up on reports that get no safe grant */

/* Bit i for report i; 0 if the UE would not send the state's reports on its BWP. */
static uint64_t reports_of(const struct sim_ue *ue, const struct nr_trigger_state *state)
{
    uint64_t reports = 0;
    bool sent = false;
    for (unsigned i = 0; i < state->count; i++) {
        if (state->associated[i].report->dl_bwp != ue->dl_bwp)
            return 0;
        reports |= UINT64_C(1) << state->associated[i].report->id;
        sent = sent || state->associated[i].measurement->layout;
    }
    return sent ? reports : 0;
}

/* Moves on to the first state that is worth asking for; 0 if there is none. */
static uint64_t wanted_reports(const struct sim_ue *ue, struct sim_context *context)
{
    const struct nr_meas_shared *shared = ue->meas->shared;
    for (unsigned i = 0; i < shared->trigger_count && shared->trigger_size[NR_OFFSETS_DCI_0_1]; i++) {
        uint64_t reports = reports_of(ue, &shared->triggers[context->state % shared->trigger_count]);
        if (reports)
            return reports;
        context->state++;
    }
    return 0;
}

static int64_t period_of(const struct sim_gnb *gnb)
{
    return gnb->setup.period_slots ? gnb->setup.period_slots
                                   : (unsigned)PERIOD_MS << gnb->population.timing.mu;
}

/* Enough for the worst case; or now and then, anything from one PRB less than keeps Group 0 to half-way. */
static bool size_grant(struct sim_gnb *gnb, const struct sim_context *context,
                       const struct csid_payload *payload, struct nr_pusch *grant, struct error *error)
{
    *grant = sim_pusch(gnb->population.prbs, true);
    struct csid_pusch widest = sim_pusch_for_csid(grant);
    int enough = csid_fewest_prbs(gnb->scheduler, payload, &widest, NULL);
    if (!sim_called(gnb->scheduler, enough, "sizing a grant", error))
        return false;
    int prbs = enough ? enough : widest.prbs;
    if (payload->part2_max_bits && random_unit(&gnb->random) < context->small_grants) {
        int least =
            csid_fewest_prbs(gnb->scheduler, payload, &widest, &(struct csid_keep){.has_level = true});
        least = MAX(least - 1, 1);
        prbs = least + (int)random_below(&gnb->random, (uint32_t)(prbs - least) / 2 + 1);
    }
    *grant = sim_pusch((unsigned)prbs, true);
    return true;
}

static bool trigger(struct sim_gnb *gnb, struct sim_member *member, struct csid_dci dci, uint8_t k2,
                    enum csid_ruling promised, struct error *error)
{
    struct sim_context *context = sim_context_of(gnb, member);
    struct sim_dci heard = {
        .kind = SIM_DCI_REQUEST, .slot = gnb->slot, .csi_request = dci.csi_request, .k2 = k2};
    struct csid_trigger checked;
    dci.puschs[0].k2 = k2;
    if (!sim_called(gnb->scheduler,
                    csid_check_trigger(gnb->scheduler, member->id, sim_time(gnb, gnb->slot), &dci, &checked),
                    "checking a trigger", error))
        return false;
    if (checked.ruling != promised)
        return refuse(error, "a grant is not as it was offered: %s", csid_ruling_text(checked.ruling));
    context->state++;
    context->misses = 0;
    context->ask_slot = gnb->slot + MAX(period_of(gnb), k2 + 1);
    return size_grant(gnb, context, &checked.payload, &heard.grant, error) &&
           sim_send_dci(gnb, member, &dci, &heard, error);
}

static void miss(const struct sim_gnb *gnb, struct sim_member *member, enum csid_ruling why)
{
    struct sim_context *context = sim_context_of(gnb, member);
    context->obstacle = context->misses && context->obstacle > why ? context->obstacle : why;
    if (++context->misses < PATIENCE_SLOTS)
        return;
    member->tally.given_up++;
    member->tally.obstacle = csid_ruling_text(context->obstacle);
    context->state++;
    context->misses = 0;
    context->ask_slot = gnb->slot + period_of(gnb);
}

/* For reports that no codepoint stands for exactly. */
static bool follow_plan(struct sim_gnb *gnb, struct sim_member *member, struct csid_search *search,
                        uint64_t reports, struct error *error)
{
    struct sim_context *context = sim_context_of(gnb, member);
    struct csid_plan plan;
    if (!sim_called(gnb->scheduler, csid_plan(gnb->scheduler, search, reports, &plan), "planning", error))
        return false;
    if (plan.ruling == CSID_RULING_OK && plan.grant_count > 0) {
        search->dci.csi_request = plan.codepoint;
        return trigger(gnb, member, search->dci, plan.grants[0].k2, CSID_RULING_OK, error);
    }
    if (plan.ruling == CSID_RULING_NEEDS_SUBSELECTION) {
        sim_send_mac_ce(gnb, member, &plan.subselection);
        member->tally.subselections++;
        context->ask_slot = nr_mac_ce_effective_slot(context->ack_slot, gnb->population.timing.mu);
    }
    miss(gnb, member, plan.ruling);
    return true;
}

/* The codepoint of the state whose turn it is, else of another with the same reports, else 0. */
static uint8_t codepoint_for(const struct csid_offer *offers, int count, unsigned state, uint64_t reports)
{
    uint8_t codepoint = 0;
    for (int i = 0; i < count; i++)
        if (offers[i].state == state || (codepoint == 0 && offers[i].reports == reports))
            codepoint = offers[i].codepoint;
    return codepoint;
}

/* For a UE whose every trigger state needs more CPUs than it has: its reports still come, though not updated.
 * Returns the latest K2, so that time at least is not short, or -1. */
static int overloading_k2(struct sim_gnb *gnb, const struct sim_member *member, struct csid_dci dci)
{
    struct sim_context *context = sim_context_of(gnb, member);
    if (member->tally.given_up >= member->ue.meas->shared->trigger_count && member->tally.matched == 0)
        context->overloads = true;
    for (int k2 = MAX_K2; context->overloads && k2 >= 0; k2--) {
        struct csid_trigger checked;
        dci.puschs[0].k2 = (uint8_t)k2;
        if (sim_is_uplink(gnb, gnb->slot + k2) &&
            csid_check_trigger(gnb->scheduler, member->id, sim_time(gnb, gnb->slot), &dci, &checked) >= 0 &&
            checked.ruling == CSID_RULING_NO_CPU)
            return k2;
    }
    return -1;
}

static bool ask(struct sim_gnb *gnb, struct sim_member *member, struct error *error)
{
    struct sim_context *context = sim_context_of(gnb, member);
    uint64_t reports = wanted_reports(&member->ue, context);
    struct csid_search search = {
        .ue = member->id, .time = sim_time(gnb, gnb->slot), .dci = {.last_symbol = 1, .ul_sch = true}};
    const struct csid_offer *offers;
    int count = csid_offers(gnb->scheduler, member->id, search.time, NULL, &offers);
    if (!sim_called(gnb->scheduler, count, "reading offers", error))
        return false;
    search.dci.csi_request =
        codepoint_for(offers, count, context->state % member->ue.meas->shared->trigger_count, reports);
    if (search.dci.csi_request == 0)
        return follow_plan(gnb, member, &search, reports, error);
    struct csid_grant grant;
    enum csid_ruling why;
    count = csid_safe_grants(gnb->scheduler, &search, &grant, 1, &why);
    if (count != 0)
        return sim_called(gnb->scheduler, count, "searching for a grant", error) &&
               trigger(gnb, member, search.dci, grant.k2, CSID_RULING_OK, error);
    int k2 = overloading_k2(gnb, member, search.dci);
    if (k2 >= 0)
        return trigger(gnb, member, search.dci, (uint8_t)k2, CSID_RULING_NO_CPU, error);
    miss(gnb, member, why);
    return true;
}

/* One UE a slot: the one that gains most, unless another has been passed over for a whole period. */
bool sim_request_reports(struct sim_gnb *gnb, struct error *error)
{
    size_t count = 0;
    struct sim_member *overdue = NULL;
    int64_t longest = gnb->slot - period_of(gnb);
    for (unsigned i = 0; i < gnb->population.count; i++) {
        struct sim_member *member = &gnb->population.members[i];
        struct sim_context *context = &gnb->contexts[i];
        if (gnb->slot < context->ask_slot || context->mac_ce.size)
            continue;
        if (!wanted_reports(&member->ue, context)) {
            context->ask_slot = INT64_MAX;
            continue;
        }
        gnb->candidates[count++] = (struct csid_candidate){.ue = member->id, .demand = 1};
        if (context->ask_slot < longest) {
            longest = context->ask_slot;
            overdue = member;
        }
    }
    if (overdue)
        return ask(gnb, overdue, error);
    int chosen =
        count ? csid_whom_to_ask(gnb->scheduler, sim_time(gnb, gnb->slot), gnb->candidates, count, 1) : 0;
    return sim_called(gnb->scheduler, chosen, "choosing whom to ask", error) &&
           (chosen == 0 || ask(gnb, sim_member_of(gnb, gnb->candidates[0].ue), error));
}
