#include "sim/radio/policies.h"

#include "adapt/ask.h"
#include "adapt/pairing.h"

#define BURST_SLOTS 200
#define TRAFFIC_SLOTS 400
#define ASK_SLOTS 10
#define GRANT_SUBBANDS 2
#define SUBBANDS (SIM_LAB_PRBS / SIM_LAB_SUBBAND_PRBS)
#define HALF_POWER_DB 3.01F

static void serve(struct sim_lab *lab, struct sim_lab_ue *ue, const struct adapt_query *query)
{
    if (!sim_lab_has_csi(ue))
        return;
    struct adapt_choice choice;
    adapt_choose(&lab->params.curves, &ue->link.estimate, query, &choice);
    sim_lab_send(lab, ue, query, &choice, NULL);
}

static void serve_all(struct sim_lab *lab, bool at_reported_rank)
{
    struct adapt_query query = sim_lab_query(lab);
    for (struct sim_lab_ue *ue = lab->ues; ue < lab->ues + SIM_LAB_UES; ue++) {
        query.rank = at_reported_rank ? ue->link.estimate.rank : 0;
        serve(lab, ue, &query);
    }
}

void sim_serve_decided(struct sim_lab *lab)
{
    serve_all(lab, false);
}

void sim_serve_reported_rank(struct sim_lab *lab)
{
    serve_all(lab, true);
}

void sim_serve_bursts(struct sim_lab *lab)
{
    for (unsigned i = 0; lab->slot % BURST_SLOTS == 0 && i < SIM_LAB_UES; i++)
        sim_lab_restart(lab, &lab->ues[i]);
    serve_all(lab, false);
}

static unsigned best_place(const struct sim_lab *lab, const struct sim_lab_ue *ue,
                           const struct adapt_query *query, unsigned place)
{
    uint8_t mcs[ADAPT_MAX_SUBBANDS][2];
    unsigned count = adapt_choose_subbands(&lab->params.curves, &ue->link.estimate, query, mcs);
    for (unsigned first = 0; first + GRANT_SUBBANDS <= count; first++)
        if (mcs[first][0] + mcs[first + 1][0] > mcs[place][0] + mcs[place + 1][0])
            place = first;
    return place;
}

static void serve_subbands(struct sim_lab *lab, bool own_mcs, bool best)
{
    for (struct sim_lab_ue *ue = lab->ues; ue < lab->ues + SIM_LAB_UES; ue++) {
        struct adapt_query query = sim_lab_query(lab);
        query.subbands = own_mcs ? &ue->subbands : NULL;
        unsigned place = random_below(&lab->random, SUBBANDS - GRANT_SUBBANDS + 1);
        if (best)
            place = best_place(lab, ue, &query, place);
        struct adapt_prbs prbs = {{0}};
        adapt_prbs_add(&prbs, place * SIM_LAB_SUBBAND_PRBS, GRANT_SUBBANDS * SIM_LAB_SUBBAND_PRBS);
        query.prbs = &prbs;
        serve(lab, ue, &query);
    }
}

void sim_serve_wideband_mcs(struct sim_lab *lab)
{
    serve_subbands(lab, false, false);
}

void sim_serve_subband_mcs(struct sim_lab *lab)
{
    serve_subbands(lab, true, false);
}

void sim_serve_best_subbands(struct sim_lab *lab)
{
    serve_subbands(lab, true, true);
}

/* Every policy sees the same traffic. */
static bool has_traffic(const struct sim_lab *lab, unsigned ue)
{
    uint64_t spell = ((uint64_t)lab->slot + ue * TRAFFIC_SLOTS / SIM_LAB_UES) / TRAFFIC_SLOTS;
    struct random random = {(lab->config.seed << 32) + spell * SIM_LAB_UES + ue};
    return random_below(&random, 2);
}

/* Of the UEs with traffic, the one whose last block or report is the oldest; NULL if none has any. */
static struct sim_lab_ue *longest_waiting(struct sim_lab *lab, bool for_report)
{
    struct sim_lab_ue *best = NULL;
    for (unsigned i = 0; i < SIM_LAB_UES; i++) {
        struct sim_lab_ue *ue = &lab->ues[i];
        if (!has_traffic(lab, i) || !(for_report || sim_lab_has_csi(ue)))
            continue;
        if (!best || (for_report ? ue->link.estimate.measured_slot < best->link.estimate.measured_slot
                                 : ue->served_slot < best->served_slot))
            best = ue;
    }
    return best;
}

static struct sim_lab_ue *most_to_gain(struct sim_lab *lab)
{
    struct adapt_candidate candidates[SIM_LAB_UES];
    for (unsigned i = 0; i < SIM_LAB_UES; i++)
        candidates[i] = (struct adapt_candidate){
            i, has_traffic(lab, i),
            adapt_report_gain(&lab->params.curves, &lab->ues[i].link.estimate, lab->slot)};
    return adapt_whom_to_ask(candidates, SIM_LAB_UES, 1) ? &lab->ues[candidates[0].id] : NULL;
}

static void ask_and_serve(struct sim_lab *lab, struct sim_lab_ue *asked)
{
    if (asked && lab->slot % ASK_SLOTS == 0)
        sim_lab_ask(lab, asked);
    struct adapt_query query = sim_lab_query(lab);
    struct sim_lab_ue *ue = longest_waiting(lab, false);
    if (ue)
        serve(lab, ue, &query);
}

void sim_ask_in_turn(struct sim_lab *lab)
{
    ask_and_serve(lab, &lab->ues[lab->slot / ASK_SLOTS % SIM_LAB_UES]);
}

void sim_ask_busy_in_turn(struct sim_lab *lab)
{
    ask_and_serve(lab, longest_waiting(lab, true));
}

void sim_ask_by_gain(struct sim_lab *lab)
{
    ask_and_serve(lab, most_to_gain(lab));
}

struct pair {
    struct sim_lab_ue *ues[2];
    struct sim_precoder precoders[2];
    struct adapt_paired paired[2];
};

/* The UE whose turn it is, and the one `distance` after it. False unless both have CSI. */
static bool plan_pair(struct sim_lab *lab, unsigned distance, struct pair *pair)
{
    struct adapt_partner partners[2];
    for (unsigned i = 0; i < 2; i++) {
        struct sim_lab_ue *ue = pair->ues[i] = &lab->ues[(lab->slot + i * distance) % SIM_LAB_UES];
        if (!sim_lab_has_csi(ue))
            return false;
        pair->precoders[i] = sim_lab_precoder(lab, ue, ue->link.estimate.rank);
        partners[i] =
            (struct adapt_partner){&ue->link.estimate,
                                   sim_lab_query(lab),
                                   {ue->weights, 1, lab->config.array.ports, ue->link.estimate.rank}};
    }
    adapt_pair(&lab->params.curves, partners, 2, pair->paired);
    return true;
}

static void send_pair(struct sim_lab *lab, struct pair *pair, bool blindly)
{
    for (unsigned i = 0; i < 2; i++) {
        struct adapt_query query = sim_lab_query(lab);
        query.rank = pair->precoders[i].layers;
        query.loss_db = blindly ? HALF_POWER_DB : pair->paired[i].loss_db;
        if (blindly)
            adapt_choose(&lab->params.curves, &pair->ues[i]->link.estimate, &query, &pair->paired[i].choice);
        sim_lab_send(lab, pair->ues[i], &query, &pair->paired[i].choice, &pair->precoders[1 - i]);
    }
}

static void pair_with_any(struct sim_lab *lab, bool blindly)
{
    struct pair pair;
    if (plan_pair(lab, 1 + random_below(&lab->random, SIM_LAB_UES - 1), &pair))
        send_pair(lab, &pair, blindly);
}

void sim_pair_none(struct sim_lab *lab)
{
    struct adapt_query query = sim_lab_query(lab);
    serve(lab, &lab->ues[lab->slot % SIM_LAB_UES], &query);
}

void sim_pair_blindly(struct sim_lab *lab)
{
    pair_with_any(lab, true);
}

void sim_pair_randomly(struct sim_lab *lab)
{
    pair_with_any(lab, false);
}

void sim_pair_by_overlap(struct sim_lab *lab)
{
    struct pair best = {0};
    for (unsigned distance = 1; distance < SIM_LAB_UES; distance++) {
        struct pair pair;
        if (plan_pair(lab, distance, &pair) &&
            (!best.ues[0] || pair.paired[0].overlap[1] < best.paired[0].overlap[1]))
            best = pair;
    }
    if (best.ues[0])
        send_pair(lab, &best, false);
}
