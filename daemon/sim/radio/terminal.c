#include "sim/radio/terminal.h"

#include <math.h>
#include <string.h>

#include "base/macros.h"

void sim_terminal_init(struct sim_terminal *terminal, const struct sim_channel_config *config,
                       const struct adapt_curves *curves)
{
    memset(terminal, 0, sizeof *terminal);
    sim_channel_init(&terminal->channel, config);
    terminal->curves = curves;
    terminal->random.state = config->seed ^ UINT64_C(0x5555555555555555);
}

struct sim_array sim_codebook_array(const struct nr_type1_codebook *codebook)
{
    if (codebook->n1 == 0 || codebook->ports <= 2)
        return (struct sim_array){codebook->ports, (uint8_t)MAX(codebook->ports / 2, 1), 1};
    return (struct sim_array){codebook->ports, codebook->n1, codebook->n2};
}

struct sim_array sim_array_of(const struct nr_layout *layout)
{
    if (nr_layout_is_type1(layout))
        return sim_codebook_array(&layout->codebooks[layout->sub_reports[0].choices[0].codebook]);
    if (!nr_layout_is_type2(layout))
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
        struct nr_precoder_request request = {
            .sub_report = (uint8_t)entry, .resource = resource, .fill = true};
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
    const struct nr_sub_report *values = &csi->sub_reports[entry];
    struct sim_precoder precoder = {
        .layers = values->rank,
        .array = nr_layout_is_type1(layout) ? sim_codebook_array(nr_sub_report_codebook(layout, values, 0))
                                            : sim_array_of(layout),
    };
    struct nr_precoder_shape shape;
    if (values->resource_count > 1) {
        join_pair(layout, csi, entry, &precoder, weights);
    } else if (nr_precoder(layout, csi,
                           (struct nr_precoder_request){.sub_report = (uint8_t)entry, .fill = true}, &shape,
                           weights, NR_MAX_PRECODER_WEIGHTS)) {
        precoder.weights = weights;
        precoder.subbands = shape.subbands;
    }
    return precoder;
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
