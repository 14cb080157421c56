#include <math.h>
#include <stdlib.h>

#include "nr/codebook/type1/codebook.h"
#include "nr/codebook/type1/precoder.h"
#include "nr/report/bits/read_part1.h"
#include "nr/report/bits/read_part2.h"
#include "nr/report/bits/write.h"
#include "nr/report/compile/compile.h"
#include "nr/report/payload.h"
#include "sim/radio/measure.h"
#include "sim/radio/terminal.h"
#include "support/test.h"

static struct adapt_curves curves;
static struct sim_terminal terminal;
static struct nr_layout layout;
static float _Complex weights[NR_MAX_PRECODER_WEIGHTS];

static struct nr_report_spec type1_spec(uint8_t ports, uint8_t n1, uint8_t n2)
{
    struct nr_report_spec spec = {
        .band = {.bwp_size = 273, .subband_prbs = 16},
        .type1 = {.codebook = {.ports = ports, .n1 = n1, .n2 = n2, .mode = 1, .ranks = 0xff}, .resources = 1},
    };
    memset(spec.type1.codebook.subset, 0xff, sizeof spec.type1.codebook.subset);
    return spec;
}

static struct sim_channel_config prepare(const struct nr_report_spec *spec, float snr_db)
{
    struct error error;
    ck_assert_msg(nr_layout_compile(spec, &layout, &error), "%s", error.text);
    adapt_curves_init(&curves);
    struct sim_channel_config config = sim_channel_typical(7, sim_array_of(&layout));
    config.snr_db = snr_db;
    config.cqi_bias_db = config.cqi_noise_db = config.shadowing_db = 0;
    sim_terminal_init(&terminal, &config, &curves);
    return config;
}

static float sinr_db(int64_t slot, struct sim_precoder precoder, const struct adapt_prbs *prbs)
{
    struct sim_outcome outcome;
    sim_transmit(&terminal,
                 &(struct sim_transmission){.slot = slot, .signal = {.own = precoder}, .prbs = prbs},
                 &outcome);
    return outcome.sinr_db[0];
}

static struct nr_csi measure(int64_t slot)
{
    struct nr_csi csi;
    ck_assert(sim_measure(&terminal, slot, &layout, 0, NR_CQI_TABLE2, &csi));
    return csi;
}

START_TEST(a_channel_has_its_mean_snr_and_fades_in_time_and_frequency)
{
    struct nr_report_spec spec = type1_spec(1, 0, 0);
    struct sim_channel_config config = prepare(&spec, 10);
    config.antennas = 1;
    sim_terminal_init(&terminal, &config, &curves);
    const struct sim_precoder plain = {.layers = 1};
    const struct adapt_prbs low = {{1}}, high = {{0, 0, 0, 1}};
    double mean = 0, soon = 0, late = 0, across = 0;
    for (int64_t slot = 0; slot < 1000000; slot += 1000) {
        float now = sinr_db(slot, plain, &low);
        mean += pow(10, now / 10) / 1000;
        soon += fabsf(sinr_db(slot + 1, plain, &low) - now) / 1000;
        late += fabsf(sinr_db(slot + 200, plain, &low) - now) / 1000;
        across += fabsf(sinr_db(slot, plain, &high) - now) / 1000;
    }
    ck_assert_double_eq_tol(mean, 10, 1);
    ck_assert(soon < 0.3 && late > 3 && across > 3);
}
END_TEST

START_TEST(two_ues_sent_the_same_beam_jam_each_other)
{
    /* Both arrive with power S, so the SINR is S / (1 + S): just under 0 dB. */
    struct nr_report_spec spec = type1_spec(4, 2, 1);
    prepare(&spec, 40);
    struct sim_precoder same = {.layers = 1};
    struct sim_outcome outcome;
    sim_transmit(&terminal, &(struct sim_transmission){.signal = {same, &same, 1, 0}, .mcs = {10}}, &outcome);
    ck_assert_float_eq_tol(outcome.sinr_db[0], 0, 0.05);
    ck_assert(!outcome.ack[0] && outcome.goodput == 0);
}
END_TEST

START_TEST(the_rank_rises_with_the_snr_and_the_pmi_is_near_the_best)
{
    struct nr_report_spec spec = type1_spec(32, 8, 2);
    prepare(&spec, 45);
    ck_assert_uint_ge(measure(0).sub_reports[0].rank, 3);
    prepare(&spec, 0);
    struct nr_csi csi = measure(0);
    ck_assert_uint_eq(csi.sub_reports[0].rank, 1);
    float chosen_db = sinr_db(0, sim_precoder_of(&layout, &csi, 0, weights), NULL);
    unsigned better = 0;
    for (unsigned index = 0; index < nr_type1_count(&layout.codebooks[0], 1); index++) {
        nr_type1_precoder(&layout.codebooks[0], 1, nr_type1_at(&layout.codebooks[0], 1, index), weights);
        better += sinr_db(0, (struct sim_precoder){weights, 1, .layers = 1}, NULL) > chosen_db + 1;
    }
    ck_assert_uint_eq(better, 0);
}
END_TEST

/* The mean capacity of the precoders that a few UEs report. */
static float mean_capacity(const struct nr_report_spec *spec)
{
    struct sim_channel_config config = prepare(spec, 22);
    float sum = 0;
    for (config.seed = 1; config.seed <= 8; config.seed++) {
        sim_terminal_init(&terminal, &config, &curves);
        struct sim_shares band = sim_shares_of(&terminal.channel, NULL);
        for (int64_t slot = 0; slot < 4000; slot += 80) {
            struct nr_csi csi = measure(slot);
            struct sim_reception reception;
            sim_receive(&terminal.channel, slot,
                        &(struct sim_signal){.own = sim_precoder_of(&layout, &csi, 0, weights)}, &reception);
            sum += sim_capacity(&reception, 0, reception.layers, &band);
        }
    }
    return sum / (8 * 50);
}

START_TEST(a_type_2_pmi_found_by_trial_comes_near_type_1)
{
    struct nr_report_spec spec = type1_spec(32, 8, 2);
    float type1 = mean_capacity(&spec);
    spec.is_type2 = true;
    spec.type2 = (struct nr_type2_config){.kind = NR_TYPE2_R16,
                                          .n1 = 8,
                                          .n2 = 2,
                                          .ranks = 0xf,
                                          .param_combination = 4,
                                          .r = 1,
                                          .ports = 32,
                                          .resources = 1};
    ck_assert_float_gt(mean_capacity(&spec) / type1, 0.75);
}
END_TEST

static void assert_sendable(const struct nr_csi *csi)
{
    uint8_t octets[2][512];
    struct bit_writer parts[] = {{octets[0], 4096, 0}, {octets[1], 4096, 0}};
    struct nr_payload payload = {.reports = &(struct nr_payload_report){&layout, 0}, .count = 1};
    struct nr_part2_size size;
    struct nr_decoded decoded;
    struct error error;
    ck_assert_msg(nr_payload_write(&payload, csi, 4096, &parts[0], &parts[1], &size, &error), "%s",
                  error.text);
    ck_assert(nr_payload_read_part1(&payload, (struct bits){octets[0], parts[0].at}, &size, &decoded));
    ck_assert(nr_payload_read_part2(&payload, (struct bits){octets[1], parts[1].at}, &size, &decoded, NULL));
}

START_TEST(every_kind_of_report_is_valid_and_its_cqi_true_to_its_precoder)
{
    struct nr_report_spec specs[] = {type1_spec(2, 0, 0), type1_spec(8, 2, 2), type1_spec(16, 4, 1),
                                     type1_spec(4, 0, 0), type1_spec(8, 4, 1), type1_spec(4, 2, 1),
                                     type1_spec(8, 4, 1), type1_spec(8, 4, 1)};
    specs[1].quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    specs[1].subband_cqi = true;
    memset(specs[1].type1.codebook.subset, 0x11, NR_TYPE1_SUBSET_OCTETS);
    specs[2].type1.codebook.panels = 2;
    specs[3].quantity = NR_QUANTITY_RI_CQI;
    specs[4].sub_count = 2;
    specs[4].subs[0] = (struct nr_sub_config_spec){.id = 1, .type1 = specs[4].type1};
    specs[4].subs[1] = (struct nr_sub_config_spec){.id = 2, .port_subset = 0x33, .type1 = specs[5].type1};
    specs[5].type1.resources = 2;
    specs[5].ncjt =
        (struct nr_ncjt_spec){.mode = 1, .group1_resources = 1, .pair_count = 1, .pair_ranks = 0xf};
    memset(specs[5].ncjt.group2_subset, 0xff, NR_TYPE1_SUBSET_OCTETS);
    specs[6].is_type2 = true;
    specs[6].type2 = (struct nr_type2_config){.kind = NR_TYPE2_R16,
                                              .n1 = 4,
                                              .n2 = 1,
                                              .ranks = 0xf,
                                              .param_combination = 3,
                                              .r = 1,
                                              .ports = 8,
                                              .resources = 1};
    specs[7].subband_pmi = true;
    for (size_t i = 0; i < sizeof specs / sizeof specs[0]; i++) {
        prepare(&specs[i], 22);
        for (int64_t slot = 0; slot < 400; slot += 80) {
            struct nr_csi csi = measure(slot);
            assert_sendable(&csi);
            int cqi = adapt_cqi(&curves, NR_CQI_TABLE2,
                                sinr_db(slot, sim_precoder_of(&layout, &csi, 0, weights), NULL));
            ck_assert_int_le(abs(csi.sub_reports[0].cqi[0].wideband - cqi), specs[i].subband_pmi);
        }
    }
}
END_TEST

START_TEST(a_trace_sets_the_sinr_and_repeats)
{
    struct nr_report_spec spec = type1_spec(4, 2, 1);
    struct sim_channel_config config = prepare(&spec, 0);
    const float trace[] = {14.5F, 1};
    config.trace_db = trace;
    config.trace_count = 2;
    config.trace_step_ms = 1;
    sim_terminal_init(&terminal, &config, &curves);
    ck_assert_uint_eq(measure(1).sub_reports[0].cqi[0].wideband, 9);
    ck_assert_uint_eq(measure(2).sub_reports[0].cqi[0].wideband, 3);
    ck_assert_float_eq_tol(sinr_db(4, (struct sim_precoder){.layers = 2}, NULL), 11.49, 0.01);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_channel_has_its_mean_snr_and_fades_in_time_and_frequency);
    tcase_add_test(tests, two_ues_sent_the_same_beam_jam_each_other);
    tcase_add_test(tests, the_rank_rises_with_the_snr_and_the_pmi_is_near_the_best);
    tcase_add_test(tests, a_type_2_pmi_found_by_trial_comes_near_type_1);
    tcase_add_test(tests, every_kind_of_report_is_valid_and_its_cqi_true_to_its_precoder);
    tcase_add_test(tests, a_trace_sets_the_sinr_and_repeats);
}
