#include "sim/radio/measure.h"

#include <math.h>

#include "nr/report/bits/write.h"
#include "sim/radio/draws.h"
#include "sim/radio/search.h"

#define NOISE_FLOOR_DBM (-115.0F)
#define BEAM_STEP_DB 3.0F

static void derive_cqis(struct sim_terminal *terminal, const struct nr_layout *layout,
                        enum nr_cqi_table table, const struct sim_reception *reception,
                        struct nr_sub_report *sub_report)
{
    if (layout->cqi_bits == 0)
        return;
    const struct sim_channel *channel = &terminal->channel;
    float error_db =
        channel->config.cqi_bias_db + channel->config.cqi_noise_db * sim_normal(&terminal->random);
    struct sim_shares band = sim_shares_of(channel, NULL);
    unsigned rank = reception->layers;
    for (unsigned codeword = 0; codeword < (rank > 4 ? 2U : 1U); codeword++) {
        unsigned first = codeword * nr_codeword_layers(rank, 0);
        unsigned count = nr_codeword_layers(rank, codeword);
        struct nr_cqi *cqi = &sub_report->cqi[codeword];
        cqi->wideband =
            adapt_cqi(terminal->curves, table, sim_effective_db(reception, first, count, &band) + error_db);
        for (unsigned subband = 0; layout->subband_cqi_bits && subband < layout->subbands; subband++) {
            struct sim_shares shares = sim_subband_shares(channel, layout, subband);
            float sinr_db = sim_effective_db(reception, first, count, &shares) + error_db;
            cqi->subbands[subband] =
                nr_subband_cqi_value(layout, cqi->wideband, adapt_cqi(terminal->curves, table, sinr_db));
        }
    }
}

static bool measure_type1(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                          unsigned sub_mask, enum nr_cqi_table table, struct nr_csi *csi)
{
    csi->sub_report_count = 0;
    for (uint8_t index = 0; index < layout->sub_report_count; index++) {
        if (!nr_sub_report_is_sent(&layout->sub_reports[index], sub_mask))
            continue;
        struct nr_sub_report *sub_report = &csi->sub_reports[csi->sub_report_count++];
        *sub_report = (struct nr_sub_report){.index = index, .groups = NR_PART2_GROUPS};
        struct sim_reception reception;
        if (!sim_search_type1(terminal, slot, layout, sub_report, &reception))
            return false;
        derive_cqis(terminal, layout, table, &reception, sub_report);
    }
    return nr_csi_check(layout, sub_mask, csi, NULL);
}

static bool measure_by_draws(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                             unsigned sub_mask, enum nr_cqi_table table, struct nr_csi *csi)
{
    if (!sim_search_by_draws(terminal, slot, layout, sub_mask, csi))
        return false;
    for (unsigned i = 0; i < csi->sub_report_count; i++) {
        struct nr_sub_report *sub_report = &csi->sub_reports[i];
        struct sim_reception reception;
        sim_receive_entry(&terminal->channel, slot, layout, csi, i, &reception);
        derive_cqis(terminal, layout, table, &reception, sub_report);
        if (nr_layout_is_type2(layout) && sub_report->cqi_count > 1)
            sub_report->cqi[1] = sub_report->cqi[0];
    }
    return true;
}

/* The beams fall off evenly on both sides of the one that points at the UE, and fade together. */
static void measure_beams(struct sim_terminal *terminal, int64_t slot, const struct nr_beam_layout *layout,
                          struct nr_beam_report *report)
{
    struct sim_channel *channel = &terminal->channel;
    struct sim_reception reception;
    sim_receive(channel, slot, &(struct sim_signal){.own = {.layers = 1}}, &reception);
    struct sim_shares band = sim_shares_of(channel, NULL);
    float best_db = sim_effective_db(&reception, 0, 1, &band) +
                    (layout->config.metric == NR_BEAM_RSRP ? NOISE_FLOOR_DBM : 0);
    float levels[2][NR_BEAM_MAX_RESOURCES] = {{0}};
    for (int set = 0; set < 2; set++)
        for (unsigned beam = 0; beam < layout->config.resources[set]; beam++) {
            float apart = fabsf((float)beam - (float)(channel->config.seed % layout->config.resources[set]));
            levels[set][beam] = best_db - BEAM_STEP_DB * apart + sim_normal(&terminal->random);
        }
    nr_beam_measure(layout, (const float *const[]){levels[0], levels[1]}, report);
}

static void measure_tdcp(const struct sim_channel *channel, const struct nr_tdcp_layout *layout,
                         struct nr_tdcp_report *report)
{
    *report = (struct nr_tdcp_report){{0}, {0}};
    for (unsigned i = 0; i < layout->config.delays; i++) {
        float delay_ms = (float)layout->config.delay_symbols[i] * channel->config.slot_ms / 14;
        report->amplitude[i] = nr_tdcp_amplitude_code(sim_correlation(channel, delay_ms));
    }
}

bool sim_measure(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                 unsigned sub_mask, enum nr_cqi_table cqi_table, struct nr_csi *csi)
{
    csi->sub_report_count = 0;
    switch ((enum nr_report_kind)layout->kind) {
    case NR_KIND_BEAM:
        measure_beams(terminal, slot, &layout->beam, &csi->beams);
        return true;
    case NR_KIND_TDCP:
        measure_tdcp(&terminal->channel, &layout->tdcp, &csi->tdcp);
        return true;
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        return measure_by_draws(terminal, slot, layout, sub_mask, cqi_table, csi);
    case NR_KIND_TYPE1:
    case NR_KIND_SUB_CONFIGS:
        break;
    }
    return measure_type1(terminal, slot, layout, sub_mask, cqi_table, csi);
}
