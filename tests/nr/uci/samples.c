#include "nr/uci/samples.h"

#include "nr/report/compile/compile.h"
#include "support/test.h"

struct nr_pusch sample_grant(void)
{
    return (struct nr_pusch){
        .prbs = 4,
        .symbols = {.count = 14, .dmrs = 1 << 2 | 1 << 11},
        .layers = 1,
        .qm = 2,
        .code_rate_x2048 = 2 * 449,
        .tbs = 504,
        .alpha_x1000 = 800,
        .betas = {{12625, 8000, 5000}, {2000, 2000}, {2000, 2000}, 4000},
    };
}

static struct nr_type1_spec type1(uint8_t ports, uint8_t n1, uint8_t n2, uint8_t resources)
{
    struct nr_type1_spec spec = {{.ports = ports, .n1 = n1, .n2 = n2, .mode = 1, .ranks = 0xff},
                                 .resources = resources};
    memset(spec.codebook.subset, 0xff, sizeof spec.codebook.subset);
    return spec;
}

static void make_type2(struct nr_report_spec *spec, enum sample sample)
{
    struct nr_type2_config *config = &spec->type2;
    spec->is_type2 = true;
    *config = (struct nr_type2_config){.kind = NR_TYPE2_R16,
                                       .n1 = 4,
                                       .n2 = 1,
                                       .ranks = 0xf,
                                       .param_combination = 3,
                                       .r = 1,
                                       .ports = 8,
                                       .resources = 1,
                                       .resource_period_slots = 5};
    if (sample == SAMPLE_TYPE2_R15) {
        config->kind = NR_TYPE2_R15;
        config->ranks = 3;
        config->beams = 3;
        config->phase_alphabet = 8;
        config->subband_amplitude = true;
    } else if (sample == SAMPLE_CJT) {
        config->kind = NR_TYPE2_CJT;
        config->param_combination = 1;
        config->resources = config->mode = config->combination_count = 2;
        config->combinations[0] = 1;
        config->combinations[1] = 2;
        config->trp_selection = true;
    } else if (sample == SAMPLE_DOPPLER) {
        config->kind = NR_TYPE2_DOPPLER;
        config->n4 = 4;
        config->td_cqi = NR_TD_CQI_2;
    }
}

static void make_sub_reports(struct nr_report_spec *spec)
{
    spec->type1 = type1(8, 4, 1, 1);
    spec->sub_count = 3;
    spec->subs[0] = (struct nr_sub_config_spec){.id = 1, .port_subset = 0xff, .type1 = type1(8, 4, 1, 1)};
    spec->subs[1] = (struct nr_sub_config_spec){.id = 3, .port_subset = 0x33, .type1 = type1(4, 2, 1, 1)};
    spec->subs[2] = (struct nr_sub_config_spec){.id = 6, .port_subset = 0x11, .type1 = type1(2, 0, 0, 1)};
}

static void make_ncjt(struct nr_report_spec *spec, uint8_t mode)
{
    spec->type1 = type1(4, 2, 1, 4);
    spec->ncjt = (struct nr_ncjt_spec){.mode = mode,
                                       .single_trps = mode == 1 ? 2 : 0,
                                       .shared = true,
                                       .group1_resources = 2,
                                       .pair_count = 2,
                                       .pairs = {{0, 0}, {1, 1}},
                                       .pair_ranks = 0xb};
    memset(spec->ncjt.group2_subset, 0xff, sizeof spec->ncjt.group2_subset);
}

struct nr_report_spec sample_spec(enum sample sample)
{
    struct nr_report_spec spec = {
        .subband_cqi = true,
        .subband_pmi = sample != SAMPLE_PUCCH_2_PORTS,
        .for_pucch = sample >= SAMPLE_PUCCH_2_PORTS,
        .band = {0, 273, 16, (1 << 18) - 1},
        .type1 = type1(4, 2, 1, 3),
    };
    if (sample == SAMPLE_16_PORTS) {
        spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
        spec.type1 = type1(16, 4, 2, 1);
        spec.type1.codebook.mode = 2;
    } else if (sample == SAMPLE_TWO_PANELS) {
        spec.type1 = type1(8, 2, 1, 1);
        spec.type1.codebook.panels = 2;
        spec.type1.codebook.ranks = 0xd;
    } else if (sample >= SAMPLE_TYPE2_R15 && sample <= SAMPLE_DOPPLER) {
        make_type2(&spec, sample);
    } else if (sample == SAMPLE_NCJT_MODE1 || sample == SAMPLE_NCJT_MODE2) {
        make_ncjt(&spec, sample == SAMPLE_NCJT_MODE1 ? 1 : 2);
    } else if (sample == SAMPLE_SUB_REPORTS) {
        make_sub_reports(&spec);
    } else if (sample == SAMPLE_BEAMS) {
        spec = (struct nr_report_spec){
            .quantity = NR_QUANTITY_BEAM, .band = spec.band, .beam = {.reported = 2, .resources = {8}}};
    } else if (sample == SAMPLE_PUCCH_2_PORTS) {
        spec.type1 = type1(2, 0, 0, 1);
    }
    return spec;
}

const struct nr_layout *sample_layout(enum sample sample)
{
    static struct nr_layout layouts[SAMPLES];
    struct nr_report_spec spec = sample_spec(sample);
    struct error error;
    if (layouts[sample].part1_bits == 0)
        ck_assert_msg(nr_layout_compile(&spec, &layouts[sample], &error), "sample %d: %s", sample,
                      error.text);
    return &layouts[sample];
}
