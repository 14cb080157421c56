#include "sim/ue/lte.h"

#include <stdlib.h>

#include "base/macros.h"
#include "sim/ue/uci.h"

#define PMI_VALUES 16

static void receive(struct sim_ue *ue, int64_t subframe, unsigned rank, struct sim_reception *reception)
{
    sim_receive(&ue->terminal.channel, subframe, &(struct sim_signal){.own = {.layers = rank}}, reception);
}

static uint8_t best_rank(struct sim_ue *ue, int64_t subframe, const struct sim_shares *band)
{
    unsigned most = MIN(ue->lte.schedule.layers, ue->terminal.channel.config.antennas);
    uint8_t best = 1;
    float best_capacity = 0;
    for (unsigned rank = 1; rank <= most; rank++) {
        struct sim_reception reception;
        receive(ue, subframe, rank, &reception);
        /* A further layer has to earn a bit per element. */
        float capacity = sim_capacity(&reception, 0, rank, band) - (float)(rank - 1);
        if (capacity > best_capacity) {
            best = (uint8_t)rank;
            best_capacity = capacity;
        }
    }
    return best;
}

/* The CQIs are those of the rank that it last reported. */
static struct lte_wish wish_in(struct sim_ue *ue, int64_t subframe)
{
    struct sim_terminal *terminal = &ue->terminal;
    struct sim_shares band = sim_shares_of(&terminal->channel, NULL);
    uint8_t pmi = (uint8_t)random_below(&terminal->random, PMI_VALUES);
    struct lte_wish wish = {
        .rank = best_rank(ue, subframe, &band),
        .pti = (uint8_t)random_below(&terminal->random, 2),
        .pmi = pmi,
        .i1 = (uint8_t)random_below(&terminal->random, PMI_VALUES),
        .i2 = pmi,
        .subband = (uint8_t)random_below(&terminal->random, LTE_MAX_SUBBANDS),
    };
    unsigned rank = MAX(ue->lte.state.rank, 1);
    struct sim_reception reception;
    receive(ue, subframe, rank, &reception);
    for (unsigned codeword = 0; codeword < adapt_codewords(ADAPT_TABLE_LTE, rank); codeword++) {
        float sinr_db = sim_effective_db(&reception, codeword * adapt_layers(ADAPT_TABLE_LTE, rank, 0),
                                         adapt_layers(ADAPT_TABLE_LTE, rank, codeword), &band);
        wish.cqi[codeword] =
            adapt_cqi(terminal->curves, NR_CQI_TABLE1, sinr_db + terminal->channel.config.cqi_bias_db);
    }
    return wish;
}

struct sim_uci *sim_ue_send_lte(struct sim_ue *ue, int64_t subframe, struct error *error)
{
    struct sim_uci *uci = sim_uci_new(subframe, 0, LTE_MAX_REPORT_BITS, 0, error);
    if (!uci)
        return NULL;
    /* A report rounds what the UE wishes, so what it sent is what its own bits say. */
    struct lte_csi_state before = ue->lte;
    struct lte_wish wish = wish_in(ue, lte_reference_subframe(&ue->lte.schedule, subframe));
    lte_send(&ue->lte, subframe, &wish, &uci->part1);
    if (lte_receive(&before, subframe, (struct bits){uci->part1.data, uci->part1.at}, &uci->lte, error))
        return uci;
    free(uci);
    return NULL;
}
