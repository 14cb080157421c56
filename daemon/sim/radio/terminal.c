#include "sim/radio/terminal.h"

#include <math.h>
#include <string.h>

#include "base/macros.h"
#include "sim/radio/draws.h"
#include "sim/radio/search.h"

#define NOISE_FLOOR_DBM (-115.0F)
#define BEAM_STEP_DB 3.0F

void sim_terminal_init(struct sim_terminal *terminal, const struct sim_channel_config *config,
                       const struct adapt_curves *curves)
{
    memset(terminal, 0, sizeof *terminal);
    sim_channel_init(&terminal->channel, config);
    terminal->curves = curves;
    terminal->random.state = config->seed ^ UINT64_C(0x5555555555555555);
}

struct sim_array sim_array_of(const struct nr_layout *layout)
{
    if (nr_layout_is_type1(layout))
        return sim_codebook_array(&layout->codebooks[layout->entries[0].choices[0].codebook]);
    if (layout->kind != NR_KIND_TYPE2)
        return (struct sim_array){1, 1, 1};
    const struct nr_type2_layout *type2 = &layout->type2;
    uint8_t ports = (uint8_t)(type2->ports * type2->trps);
    if (2 * type2->n1 * type2->n2 != type2->ports)
        return (struct sim_array){ports, type2->ports / 2, 1};
    return (struct sim_array){ports, type2->n1, type2->n2};
}

/* Puts one resource's matrices on the diagonal of the pair's, from `first_layer`. */
static void place(const float _Complex *part, const struct nr_precoder_shape *shape, unsigned resource,
                  unsigned first_layer, unsigned layers, float _Complex *weights)
{
    for (unsigned subband = 0; subband < shape->subbands; subband++)
        for (unsigned port = 0; port < shape->ports; port++)
            for (unsigned layer = 0; layer < shape->layers; layer++)
                weights[((2 * subband + resource) * shape->ports + port) * layers + first_layer + layer] =
                    *part++ * (float)M_SQRT1_2;
}

static void join_pair(const struct nr_layout *layout, const struct nr_csi *csi, unsigned entry,
                      struct sim_precoder *precoder, float _Complex *weights)
{
    float _Complex part[NR_MAX_SUBBANDS * NR_TYPE1_MAX_PORTS * 2];
    precoder->array.ports *= 2;
    for (uint8_t resource = 0; resource < 2; resource++) {
        struct nr_precoder_shape shape;
        struct nr_precoder_request request = {.entry = (uint8_t)entry, .resource = resource, .fill = true};
        if (!nr_precoder(layout, csi, request, &shape, part, COUNT_OF(part)))
            return;
        if (resource == 0)
            memset(weights, 0, sizeof *weights * shape.subbands * precoder->array.ports * precoder->layers);
        place(part, &shape, resource, resource ? precoder->layers - shape.layers : 0, precoder->layers,
              weights);
        precoder->subbands = shape.subbands;
    }
    precoder->weights = weights;
}

struct sim_precoder sim_precoder_of(const struct nr_layout *layout, const struct nr_csi *csi, unsigned entry,
                                    float _Complex *weights)
{
    const struct nr_csi_entry *values = &csi->entries[entry];
    struct sim_precoder precoder = {
        .layers = values->rank,
        .array = nr_layout_is_type1(layout) ? sim_codebook_array(nr_entry_codebook(layout, values, 0))
                                            : sim_array_of(layout),
    };
    struct nr_precoder_shape shape;
    if (values->resource_count > 1) {
        join_pair(layout, csi, entry, &precoder, weights);
    } else if (nr_precoder(layout, csi, (struct nr_precoder_request){.entry = (uint8_t)entry, .fill = true},
                           &shape, weights, NR_MAX_PRECODER_WEIGHTS)) {
        precoder.weights = weights;
        precoder.subbands = shape.subbands;
    }
    return precoder;
}

static void derive_cqis(struct sim_terminal *terminal, const struct nr_layout *layout,
                        enum nr_cqi_table table, const struct sim_reception *reception,
                        struct nr_csi_entry *entry)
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
        struct nr_cqi *cqi = &entry->cqi[codeword];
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
    csi->entry_count = 0;
    for (uint8_t position = 0; position < layout->entry_count; position++) {
        if (!nr_entry_is_sent(&layout->entries[position], sub_mask))
            continue;
        struct nr_csi_entry *entry = &csi->entries[csi->entry_count++];
        *entry = (struct nr_csi_entry){.position = position, .groups = NR_PART2_GROUPS};
        struct sim_reception reception;
        if (!sim_search_type1(terminal, slot, layout, entry, &reception))
            return false;
        derive_cqis(terminal, layout, table, &reception, entry);
    }
    return nr_csi_check(layout, sub_mask, csi, NULL);
}

static bool measure_by_draws(struct sim_terminal *terminal, int64_t slot, const struct nr_layout *layout,
                             unsigned sub_mask, enum nr_cqi_table table, struct nr_csi *csi)
{
    if (!sim_search_by_draws(terminal, slot, layout, sub_mask, csi))
        return false;
    for (unsigned i = 0; i < csi->entry_count; i++) {
        struct nr_csi_entry *entry = &csi->entries[i];
        struct sim_reception reception;
        sim_receive_entry(&terminal->channel, slot, layout, csi, i, &reception);
        derive_cqis(terminal, layout, table, &reception, entry);
        if (layout->kind == NR_KIND_TYPE2 && entry->cqi_count > 1)
            entry->cqi[1] = entry->cqi[0];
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
    csi->entry_count = 0;
    switch (layout->kind) {
    case NR_KIND_BEAM:
        measure_beams(terminal, slot, &layout->beam, &csi->beams);
        return true;
    case NR_KIND_TDCP:
        measure_tdcp(&terminal->channel, &layout->tdcp, &csi->tdcp);
        return true;
    case NR_KIND_NCJT:
    case NR_KIND_TYPE2:
        return measure_by_draws(terminal, slot, layout, sub_mask, cqi_table, csi);
    default:
        return measure_type1(terminal, slot, layout, sub_mask, cqi_table, csi);
    }
}

void sim_transmit(struct sim_terminal *terminal, const struct sim_transmission *transmission,
                  struct sim_outcome *outcome)
{
    struct sim_channel *channel = &terminal->channel;
    enum adapt_table table = transmission->table;
    struct sim_reception reception;
    sim_receive(channel, transmission->slot, &transmission->signal, &reception);
    struct sim_shares shares = sim_shares_of(channel, transmission->prbs);
    unsigned rank = reception.layers;
    *outcome = (struct sim_outcome){.codewords = adapt_codewords(table, rank)};
    for (unsigned codeword = 0; codeword < outcome->codewords; codeword++) {
        unsigned mcs = transmission->mcs[codeword];
        unsigned layers = adapt_layers(table, rank, codeword);
        outcome->sinr_db[codeword] =
            sim_effective_db(&reception, codeword * adapt_layers(table, rank, 0), layers, &shares) -
            channel->config.rank_loss_db * log2f((float)rank);
        outcome->bler[codeword] = adapt_bler(terminal->curves, table, mcs, outcome->sinr_db[codeword]);
        outcome->ack[codeword] = random_unit(&terminal->random) >= outcome->bler[codeword];
        outcome->goodput += outcome->ack[codeword] ? (float)layers * adapt_efficiency(table, mcs) : 0;
    }
}
