#include "sim/radio/lab.h"

#include "adapt/subbands.h"
#include "nr/codebook/type1/precoder.h"
#include "nr/report/compile/compile.h"
#include "sim/radio/measure.h"

#include <math.h>
#include <string.h>

#define SLOT_MS 0.5F
#define FRESH_SLOTS 1000
#define TDCP_DELAY_MS 5.0F

static bool compile_report(const struct sim_lab_config *config, struct nr_layout *layout, struct error *error)
{
    struct nr_report_spec spec = {
        .quantity = NR_QUANTITY_RI_PMI_CQI,
        .subband_cqi = config->subband_cqi,
        .band = {.bwp_size = SIM_LAB_PRBS, .subband_prbs = SIM_LAB_SUBBAND_PRBS},
        .type1 = {.codebook = {.ports = config->array.ports,
                               .n1 = config->array.n1,
                               .n2 = config->array.n2,
                               .mode = 1,
                               .ranks = config->ranks & 0xf},
                  .resources = 1},
    };
    memset(spec.type1.codebook.subset, 0xff, sizeof spec.type1.codebook.subset);
    return nr_layout_compile(&spec, layout, error);
}

void sim_lab_restart(struct sim_lab *lab, struct sim_lab_ue *ue)
{
    adapt_init(&ue->link, &(struct adapt_settings){lab->config.controller, ADAPT_TABLE_QAM256, SLOT_MS, 0});
    ue->subbands = (struct adapt_subbands){0};
    ue->coming_slot = -1;
    memset(ue->blocks, 0, sizeof ue->blocks);
    if (lab->config.tdcp) {
        uint8_t code = nr_tdcp_amplitude_code(sim_correlation(&ue->terminal.channel, TDCP_DELAY_MS));
        adapt_measure_correlation(&ue->link, (float)nr_tdcp_amplitude(code), TDCP_DELAY_MS);
    }
}

bool sim_lab_init(struct sim_lab *lab, const struct sim_lab_config *config, struct error *error)
{
    memset(lab, 0, sizeof *lab);
    lab->config = *config;
    lab->random.state = config->seed;
    adapt_params_init(&lab->params);
    if (config->controller == ADAPT_OUTER_LOOP) {
        lab->params.target_bler = config->target_bler;
        lab->params.step_db = config->step_db;
    }
    for (unsigned i = 0; i < SIM_LAB_UES; i++) {
        struct sim_channel_config channel = sim_channel_typical(random_next(&lab->random), config->array);
        channel.antennas = config->antennas;
        channel.prbs = SIM_LAB_PRBS;
        channel.speed_kmh = config->speeds_kmh[i % 2];
        channel.delay_spread_ns *= config->flat ? 0.0F : 1;
        channel.rank_loss_db = config->rank_loss_db;
        sim_terminal_init(&lab->ues[i].terminal, &channel, &lab->params.curves);
        sim_lab_restart(lab, &lab->ues[i]);
    }
    return compile_report(config, &lab->layout, error);
}

void sim_lab_ask(struct sim_lab *lab, struct sim_lab_ue *ue)
{
    if (ue->coming_slot < 0 &&
        sim_measure(&ue->terminal, lab->slot, &lab->layout, 0, NR_CQI_TABLE2, &ue->coming))
        ue->coming_slot = lab->slot;
}

static void deliver_report(struct sim_lab *lab, struct sim_lab_ue *ue)
{
    const struct nr_sub_report *sub_report = &ue->coming.sub_reports[0];
    struct adapt_measurement measurement = {
        .slot = ue->coming_slot,
        .fresh_slots = FRESH_SLOTS,
        .cqi_table = NR_CQI_TABLE2,
        .rank = sub_report->rank,
        .cqi = {sub_report->cqi[0].wideband},
        .codewords = 1,
        .has_crc = true,
    };
    adapt_measure(&lab->params, &ue->link, &measurement);
    if (lab->config.subband_cqi) {
        struct adapt_subband_report report = {
            .slot = ue->coming_slot,
            .band = {SIM_LAB_PRBS, SIM_LAB_SUBBAND_PRBS, SIM_LAB_SUBBAND_PRBS},
            .reported = {sub_report->cqi[0].received},
            .differential = true,
        };
        for (unsigned subband = 0; subband < lab->layout.subbands; subband++)
            report.values[0][subband] = (int8_t)nr_subband_cqi_offset(sub_report->cqi[0].subbands[subband]);
        adapt_measure_subbands(&lab->params, &ue->link, &report, &ue->subbands);
    }
    ue->known = ue->coming;
    ue->coming_slot = -1;
}

void sim_lab_advance(struct sim_lab *lab)
{
    lab->slot++;
    for (unsigned i = 0; i < SIM_LAB_UES; i++) {
        struct sim_lab_ue *ue = &lab->ues[i];
        struct adapt_feedback *feedback = &ue->blocks[lab->slot % SIM_LAB_DELAY].feedback;
        if (feedback->rank > 0)
            adapt_feedback(&lab->params, &ue->link, feedback, lab->slot, NULL);
        feedback->rank = 0;
        if (ue->coming_slot >= 0 && lab->slot == ue->coming_slot + SIM_LAB_DELAY)
            deliver_report(lab, ue);
        if (lab->config.report_period && (lab->slot + i) % lab->config.report_period == 0)
            sim_lab_ask(lab, ue);
    }
}

struct adapt_query sim_lab_query(const struct sim_lab *lab)
{
    return (struct adapt_query){.slot = lab->slot, .table = ADAPT_TABLE_QAM256};
}

struct sim_precoder sim_lab_precoder(const struct sim_lab *lab, struct sim_lab_ue *ue, unsigned rank)
{
    const struct nr_resource_csi *reported = &ue->known.sub_reports[0].resources[0];
    nr_type1_precoder(&lab->layout.codebooks[0], reported->rank, nr_resource_pmi(reported, 0), ue->weights);
    float scale = sqrtf((float)reported->rank / (float)rank);
    for (unsigned port = 0; rank < reported->rank && port < lab->config.array.ports; port++)
        for (unsigned layer = 0; layer < rank; layer++)
            ue->weights[port * rank + layer] = scale * ue->weights[port * reported->rank + layer];
    return (struct sim_precoder){.weights = ue->weights, .subbands = 1, .layers = rank};
}

void sim_lab_send(struct sim_lab *lab, struct sim_lab_ue *ue, const struct adapt_query *query,
                  const struct adapt_choice *choice, const struct sim_precoder *partner)
{
    struct sim_transmission transmission = {
        .slot = lab->slot,
        .signal = {.own = sim_lab_precoder(lab, ue, choice->rank),
                   .others = partner,
                   .other_count = partner != NULL},
        .prbs = query->prbs,
        .table = query->table,
        .mcs = {choice->mcs[0]},
    };
    struct sim_outcome outcome;
    sim_transmit(&ue->terminal, &transmission, &outcome);
    lab->goodput += outcome.goodput;
    ue->served_slot = lab->slot;
    lab->blocks++;
    lab->errors += !outcome.ack[0];

    struct sim_lab_block *block = &ue->blocks[lab->slot % SIM_LAB_DELAY];
    if (query->prbs)
        block->prbs = *query->prbs;
    block->feedback = (struct adapt_feedback){
        .slot = lab->slot,
        .mcs_table = query->table,
        .mcs = choice->mcs[0],
        .rank = choice->rank,
        .outcome = outcome.ack[0] ? ADAPT_ACK : ADAPT_NACK,
        .loss_db = query->loss_db,
        .subbands = query->subbands,
        .prbs = query->prbs ? &block->prbs : NULL,
    };
}
