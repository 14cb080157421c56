#include "sim/gnb/downlink.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "base/macros.h"

#define PDCCH_SYMBOLS 1
#define DMRS_RES 12
#define LTE_DATA_RES 120 /* of a PRB pair, as the efficiencies of lte/mcs.h assume */

/* The antennas that a precoder of so many ports is for. */
static struct sim_array array_for(const struct nr_meas *meas, const struct csid_precoder *precoder)
{
    const struct nr_report_config *report = nr_meas_report(meas, precoder->report);
    const struct nr_layout *layout = report ? report->measurement->layout : NULL;
    if (layout && sim_array_of(layout).ports == precoder->ports)
        return sim_array_of(layout);
    for (unsigned i = 0; layout && nr_layout_is_type1(layout) && i < NR_MAX_SUB_REPORTS; i++) {
        const struct nr_type1_codebook *codebook = &layout->codebooks[i];
        if (codebook->ports == precoder->ports && codebook->ports > 2)
            return (struct sim_array){codebook->ports, codebook->n1, codebook->n2};
    }
    return (struct sim_array){precoder->ports, MAX(precoder->ports / 2, 1), 1};
}

void sim_keep_precoder(struct sim_gnb *gnb, struct sim_member *member, const struct csid_precoder *precoder)
{
    struct sim_context *context = sim_context_of(gnb, member);
    size_t count = precoder->subband_count * precoder->ports * precoder->layers;
    if (!member->ue.meas || count == 0 || count > COUNT_OF(context->weights))
        return;
    memcpy(context->weights, precoder->weights, count * sizeof context->weights[0]);
    context->precoder = (struct sim_precoder){context->weights, (unsigned)precoder->subband_count,
                                              precoder->layers, array_for(member->ue.meas, precoder)};
}

/* The first `rank` layers of the last precoder, at full power. */
static struct sim_precoder narrowed(struct sim_precoder last, unsigned rank, float _Complex *weights)
{
    if (last.weights && rank < last.layers) {
        float scale = sqrtf((float)last.layers / (float)rank);
        for (size_t row = 0; row < (size_t)last.subbands * last.array.ports; row++)
            for (unsigned layer = 0; layer < rank; layer++)
                weights[row * rank + layer] = scale * last.weights[row * last.layers + layer];
        last.weights = weights;
    }
    last.layers = rank;
    return last;
}

struct grant {
    unsigned first_prb, prb_count;
    struct csid_prbs prbs;
    enum csid_mcs_table table;
    struct csid_choice choice;
};

static bool decide(struct sim_gnb *gnb, const struct sim_member *member, struct grant *grant,
                   struct error *error)
{
    const struct sim_precoder *precoder = &sim_context_of(gnb, member)->precoder;
    struct csid_decision decision;
    if (!sim_called(gnb->scheduler, csid_decision(gnb->scheduler, member->id, gnb->setup.cell_id, &decision),
                    "reading a decision", error))
        return false;
    csid_prbs_add(&grant->prbs, grant->first_prb, grant->prb_count);
    grant->table = decision.mcs_table;
    struct csid_transmission transmission = {
        .ue = member->id,
        .time = sim_time(gnb, gnb->slot),
        .prbs = gnb->setup.ues_per_slot > 1 ? &grant->prbs : NULL,
        .rank = (uint8_t)(precoder->weights ? MIN(decision.rank, precoder->layers) : decision.rank),
        .symbols = (uint8_t)(sim_downlink_symbols(gnb, gnb->slot) - PDCCH_SYMBOLS),
        .dmrs_res = DMRS_RES,
        .prb_count = (uint16_t)grant->prb_count,
    };
    return sim_called(gnb->scheduler, csid_choose(gnb->scheduler, &transmission, &grant->choice),
                      "choosing an MCS", error);
}

static enum adapt_table table_of(const struct grant *grant)
{
    return (enum adapt_table)(grant->table - CSID_MCS_QAM64);
}

static void transmit(const struct sim_gnb *gnb, struct sim_member *member, const struct grant *grant,
                     struct sim_outcome *outcome)
{
    float _Complex weights[NR_MAX_PRECODER_WEIGHTS];
    struct adapt_prbs prbs = {{0}};
    adapt_prbs_add(&prbs, grant->first_prb, grant->prb_count);
    struct sim_transmission transmission = {
        .slot = gnb->slot,
        .signal = {.own = narrowed(sim_context_of(gnb, member)->precoder, grant->choice.rank, weights)},
        .prbs = gnb->setup.ues_per_slot > 1 ? &prbs : NULL,
        .table = table_of(grant),
        .mcs = {grant->choice.mcs[0], grant->choice.mcs[1]},
    };
    sim_transmit(&member->ue.terminal, &transmission, outcome);
}

/* csid holds no LTE block sizes, so they are scaled from those of 100 PRBs. */
static double block_bits(const struct grant *grant, unsigned codeword)
{
    enum adapt_table table = table_of(grant);
    if (table != ADAPT_TABLE_LTE)
        return grant->choice.tbs[codeword];
    return (double)adapt_efficiency(table, grant->choice.mcs[codeword]) *
           adapt_layers(table, grant->choice.rank, codeword) * grant->prb_count * LTE_DATA_RES;
}

static void note(struct sim_gnb *gnb, struct sim_member *member, const struct grant *grant,
                 const struct sim_outcome *outcome)
{
    struct sim_tally *tally = &member->tally;
    tally->transmissions++;
    tally->rank_sum += grant->choice.rank;
    for (uint8_t codeword = 0; codeword < outcome->codewords; codeword++) {
        struct sim_block block = {(unsigned)(member - gnb->population.members), sim_seconds(gnb),
                                  outcome->sinr_db[codeword], grant->choice.mcs[codeword],
                                  outcome->ack[codeword]};
        tally->blocks++;
        tally->block_errors += !block.ack;
        tally->mcs_sum += block.mcs;
        tally->good_bits += block.ack ? block_bits(grant, codeword) : 0;
        struct csid_harq harq = {.ue = member->id,
                                 .time = sim_time(gnb, gnb->slot),
                                 .outcome = block.ack ? CSID_HARQ_ACK : CSID_HARQ_NACK,
                                 .mcs_table = grant->table,
                                 .mcs = block.mcs,
                                 .rank = grant->choice.rank,
                                 .codeword = codeword};
        gnb->feedback[gnb->feedback_count++] = (struct sim_feedback){gnb->slot, harq, grant->prbs};
        if (gnb->setup.on_block)
            gnb->setup.on_block(gnb->setup.on_block_context, &block);
    }
}

bool sim_send_blocks(struct sim_gnb *gnb, struct error *error)
{
    unsigned shares = gnb->setup.ues_per_slot;
    unsigned count = gnb->population.count;
    for (unsigned share = 0; share < shares; share++) {
        /* Each round starts one UE later, so that none always gets the short slots. */
        struct sim_member *member =
            &gnb->population
                 .members[(gnb->next_served + (shares > 1 ? 0 : gnb->next_served / count)) % count];
        gnb->next_served = (gnb->next_served + 1) % (count * count);
        struct grant grant = {.first_prb = share * gnb->population.prbs / shares};
        grant.prb_count = (share + 1) * gnb->population.prbs / shares - grant.first_prb;
        struct sim_outcome outcome;
        if (!decide(gnb, member, &grant, error))
            return false;
        transmit(gnb, member, &grant, &outcome);
        note(gnb, member, &grant, &outcome);
    }
    return true;
}

bool sim_feed_back(struct sim_gnb *gnb, int64_t until_slot, struct error *error)
{
    size_t sent = 0;
    for (; sent < gnb->feedback_count && gnb->feedback[sent].slot < until_slot; sent++) {
        struct sim_feedback *feedback = &gnb->feedback[sent];
        feedback->harq.prbs = gnb->setup.ues_per_slot > 1 ? &feedback->prbs : NULL;
        if (!sim_called(gnb->scheduler, csid_harq(gnb->scheduler, &feedback->harq), "HARQ feedback", error))
            return false;
    }
    gnb->feedback_count -= sent;
    memmove(gnb->feedback, gnb->feedback + sent, gnb->feedback_count * sizeof *gnb->feedback);
    return true;
}
