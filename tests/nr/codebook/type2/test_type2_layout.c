/* Which configurations exist, and what follows from them. */
#include "base/macros.h"
#include "nr/codebook/type2/bits/part2.h"
#include "nr/codebook/type2/compile.h"
#include "nr/codebook/type2/precoder/precoder.h"
#include "nr/codebook/type2/worked.h"
#include "support/test.h"

#define R16 .kind = NR_TYPE2_R16, .n2 = 1
#define R17 .kind = NR_TYPE2_R17_PS
#define CJT .kind = NR_TYPE2_CJT, .n1 = 4, .n2 = 1, .ranks = 1
#define DOPPLER .kind = NR_TYPE2_DOPPLER, .n1 = 4, .n2 = 1, .ranks = 1, .param_combination = 2

static const struct {
    struct nr_type2_config config;
    const char *words;
} barred[] = {
    {{R16, .n1 = 2, .ports = 8, .ranks = 1, .param_combination = 1}, "has 4 ports, its resource has 8"},
    {{R16, .n1 = 2, .resources = 2, .ranks = 1, .param_combination = 1}, "2 resources"},
    {{R16, .n1 = 2, .ranks = 0, .param_combination = 1}, "no rank"},
    {{R16, .n1 = 2, .ranks = 1, .param_combination = 3}, "paramCombination-r16 3: 4 beams"},
    {{R16, .n1 = 12, .ranks = 3, .param_combination = 7}, "32 ports"},
    {{R16, .n1 = 16, .ranks = 7, .param_combination = 7}, "ranks 3 and 4"},
    {{R16, .n1 = 16, .ranks = 3, .param_combination = 8, .r = 2}, "SubbandsPerCQI"},
    {{.kind = NR_TYPE2_R16,
      .n1 = 2,
      .n2 = 2,
      .ranks = 1,
      .param_combination = 1,
      .restriction_count = 1,
      .restrictions = {{0xe3, 0x80}}},
     "group index 1820"},
    {{.kind = NR_TYPE2_R15, .n1 = 2, .n2 = 1, .ranks = 1, .beams = 3, .phase_alphabet = 4}, "numberOfBeams"},
    {{.kind = NR_TYPE2_R15_PS, .ports = 8, .ranks = 1, .beams = 2, .phase_alphabet = 4},
     "SamplingSize is absent"},
    {{.kind = NR_TYPE2_R16_PS, .ports = 8, .ranks = 1, .param_combination = 1, .sampling_size = 3},
     "SamplingSize is 3"},
    {{.kind = NR_TYPE2_R16_PS, .ports = 32, .ranks = 1, .param_combination = 7, .sampling_size = 1},
     "1 to 6"},
    {{R17, .ports = 2, .ranks = 1, .param_combination = 2}, "2 ports"},
    {{R17, .ports = 12, .ranks = 1, .param_combination = 1}, "alpha 3/4"},
    {{R17, .ports = 32, .ranks = 1, .param_combination = 7, .n = 2}, "32 ports"},
    {{R17, .ports = 4, .ranks = 4, .param_combination = 5, .n = 2}, "ranks 3 and 4"},
    {{R17, .ports = 8, .ranks = 1, .param_combination = 5}, "valueOfN"},
    {{CJT, .resources = 5, .param_combination = 1, .combination_count = 1, .combinations = {1}}, "1 to 4"},
    {{CJT, .resources = 2, .param_combination = 1, .combination_count = 3, .combinations = {1, 2, 3}},
     "3 entries"},
    {{CJT, .resources = 2, .param_combination = 1, .combination_count = 1, .combinations = {5}},
     "does not exist"},
    {{CJT, .resources = 2, .param_combination = 1, .combination_count = 2, .combinations = {1, 4}},
     "cannot be combined"},
    {{CJT, .resources = 2, .param_combination = 1, .combination_count = 1, .combinations = {1}, .mode = 1},
     "valueOfO3"},
    {{CJT, .param_combination = 3, .combination_count = 1, .combinations = {1}, .restriction_count = 2},
     "cbsr-list"},
    {{DOPPLER, .n4 = 2, .resources = 5, .unit_duration = 1, .resource_offset = 1}, "4, 8 or 12"},
    {{DOPPLER, .n4 = 2, .resources = 4, .resource_offset = 1}, "unitDurationDD"},
    {{DOPPLER, .n4 = 2, .resources = 4, .unit_duration = 2, .resource_offset = 1}, "unitDurationDD is 2"},
    {{DOPPLER, .n4 = 1, .resources = 4, .unit_duration = 1, .resource_offset = 1, .prediction_delay = -1},
     "m0"},
    {{DOPPLER, .n4 = 1, .resource_period_slots = 5, .td_cqi = NR_TD_CQI_SPARE}, "tdCQI"},
    {{.kind = NR_TYPE2_DOPPLER_PS,
      .ports = 8,
      .ranks = 1,
      .param_combination = 2,
      .n4 = 2,
      .resource_period_slots = 5},
     "vectorLengthDD is 2"},
};

START_TEST(a_barred_configuration_is_refused_by_its_rule)
{
    struct nr_type2_config config = worked_config(barred[_i].config);
    struct nr_type2_band band = worked_band(8);
    struct nr_type2_layout layout;
    struct error error = {""};
    ck_assert(!nr_type2_compile(&config, &band, &layout, &error));
    assert_contains(error.text, barred[_i].words);
    assert_contains(error.text, nr_type2_name(config.kind));
}
END_TEST

START_TEST(an_edge_subband_is_halved_only_if_it_reaches_into_both_halves)
{
    static const struct {
        struct nr_type2_band band;
        unsigned n3, split;
    } cases[] = {
        {{.bwp_start = 3, .bwp_size = 26, .subband_prbs = 8, .subbands = 0xf},
         8,
         0xf}, /* 5 + 8 + 8 + 5 PRBs */
        {{.bwp_start = 4, .bwp_size = 24, .subband_prbs = 8, .subbands = 0xf}, 6, 0x6}, /* 4 + 8 + 8 + 4 */
        {{.bwp_start = 4, .bwp_size = 24, .subband_prbs = 8, .subbands = 0xa}, 3, 0x1},
        {{.bwp_start = 0, .bwp_size = 273, .subband_prbs = 16, .subbands = 0x3ffff}, 35, 0x1ffff},
    };
    struct nr_type2_config config =
        worked_config((struct nr_type2_config){R16, .n1 = 2, .ranks = 1, .param_combination = 1, .r = 2});
    for (unsigned i = 0; i < COUNT_OF(cases); i++) {
        struct nr_type2_layout layout;
        ck_assert(nr_type2_compile(&config, &cases[i].band, &layout, NULL));
        ck_assert_uint_eq(layout.n3, cases[i].n3);
        ck_assert_uint_eq(layout.split_subbands, cases[i].split);
    }
}
END_TEST

START_TEST(the_largest_enhanced_report_on_32_ports_adds_up)
{
    /* L = 4 and N3 = 18: M = 9 and K0 = 36, but M = 5 at rank 4. */
    struct nr_type2_layout layout = worked_layout(
        (struct nr_type2_config){.kind = NR_TYPE2_R16, .n1 = 8, .n2 = 2, .ranks = 15, .param_combination = 6},
        18);
    ck_assert_uint_eq(layout.part1_bits, 7);
    uint16_t bits[NR_TYPE2_GROUPS];
    nr_type2_part2_bits(&layout, &(struct nr_type2_part1){.rank = 4, .trps = 1, .k_nz = 72}, bits);
    ck_assert_uint_eq(bits[0], 4 + 11 + 4 * 3);
    ck_assert_uint_eq(bits[1], 4 * 4 + 4 * 12 + 7 * 32 + 160 - 36);
    ck_assert_uint_eq(bits[2], 7 * 36 + 36);
    /* K_NZ = 71 keeps one more bit of the bitmap in Group 1. */
    ck_assert_uint_eq(layout.worst_bits[3][1], bits[1] + 1);
    ck_assert_uint_eq(layout.worst_bits[3][2], bits[2] - 1);
}
END_TEST

START_TEST(a_slot_takes_the_interval_predicted_for_it_or_the_nearest)
{
    struct nr_type2_layout layout = worked_layout(
        (struct nr_type2_config){DOPPLER, .n4 = 4, .resource_period_slots = 5, .prediction_delay = 2}, 8);
    static const unsigned cases[][2] = {{90, 0}, {106, 0}, {107, 1}, {116, 2}, {117, 3}, {500, 3}};
    for (unsigned i = 0; i < COUNT_OF(cases); i++)
        ck_assert_uint_eq(nr_type2_interval(&layout, 100, 92, cases[i][0]), cases[i][1]);

    layout = worked_layout((struct nr_type2_config){DOPPLER, .n4 = 8, .resources = 4, .unit_duration = 2,
                                                    .resource_offset = 2,
                                                    .prediction_delay = NR_TYPE2_DELAY_REFERENCE},
                           8);
    ck_assert_uint_eq(nr_type2_interval(&layout, 100, 92, 101), 4);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_barred_configuration_is_refused_by_its_rule, 0, COUNT_OF(barred));
    tcase_add_test(tests, an_edge_subband_is_halved_only_if_it_reaches_into_both_halves);
    tcase_add_test(tests, the_largest_enhanced_report_on_32_ports_adds_up);
    tcase_add_test(tests, a_slot_takes_the_interval_predicted_for_it_or_the_nearest);
}
