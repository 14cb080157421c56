#include "base/macros.h"
#include "base/random.h"
#include "lte/lte_support.h"
#include "support/test.h"

#include <stdio.h>

static const struct lte_context tm4 = {.prbs = 50, .ports = 2, .tm = 4};

/* The occasions from `from` up to `end`, as "subframe:type", with "/part" and "-dropped". */
static struct error listing(const struct lte_csi_state *csi_state, int64_t from, int64_t end)
{
    struct error list = {""};
    FILE *out = fmemopen(list.text, sizeof list.text, "w");
    ck_assert_ptr_nonnull(out);
    for (struct lte_occasion occasion; from < end; from++) {
        if (!lte_occasion_at(csi_state, from, &occasion))
            continue;
        fprintf(out, " %lld:%s", (long long)from, lte_type_name(occasion.type));
        if (occasion.type == LTE_TYPE_1 || occasion.type == LTE_TYPE_1A)
            fprintf(out, "/%u", occasion.part);
        if (occasion.dropped)
            fprintf(out, "-%s", lte_type_name(occasion.dropped));
    }
    fclose(out);
    return list;
}

#define assert_listing(csi_state, from, end, expected)                                                       \
    do {                                                                                                     \
        struct error list = listing(csi_state, from, end);                                                   \
        ck_assert_str_eq(list.text, " " expected);                                                           \
    } while (0)

START_TEST(every_edge_of_the_subband_table_holds)
{
    static const struct lte_band bands[] = {
        {8, 4, 2, 1, 1},   {10, 4, 3, 1, 2}, {11, 4, 3, 2, 1}, {26, 4, 7, 2, 2},   {27, 6, 5, 3, 1},
        {63, 6, 11, 3, 2}, {64, 8, 8, 4, 1}, {65, 8, 9, 4, 2}, {100, 8, 13, 4, 2}, {110, 8, 14, 4, 2},
    };
    for (size_t i = 0; i < COUNT_OF(bands); i++) {
        struct lte_band band = lte_band_of(bands[i].prbs);
        ck_assert_mem_eq(&band, &bands[i], sizeof band);
    }
    ck_assert_uint_eq(lte_band_of(7).parts, 0);
    ck_assert_uint_eq(lte_band_of(111).parts, 0);
}
END_TEST

START_TEST(the_parts_of_every_carrier_tile_it_and_fit_their_labels)
{
    for (unsigned prbs = 8; prbs <= LTE_MAX_PRBS; prbs++) {
        struct lte_band band = lte_band_of(prbs);
        unsigned next = 0;
        for (unsigned part = 0; part < band.parts; part++) {
            struct lte_run subbands = lte_part_subbands(band, part);
            ck_assert(subbands.count >= 1 && subbands.count <= 1U << band.label_bits);
            for (unsigned i = 0; i < subbands.count; i++) {
                ck_assert_uint_eq(lte_subband_prbs(band, subbands.first + i).first, next);
                next += lte_subband_prbs(band, subbands.first + i).count;
            }
        }
        ck_assert_uint_eq(next, prbs);
    }
}
END_TEST

START_TEST(subbands_cycle_between_wideband_reports_and_restart_with_sfn_0)
{
    /* N_pd 10, offset 3, J 3, K 2: H is 7, and 10240 is no multiple of 70. */
    struct lte_csi_state csi_state =
        test_lte_state((struct lte_config){.cqi_pmi_index = 10, .subband = true, .cycles = 2}, tm4);
    assert_listing(&csi_state, 0, 80, "3:2 13:1/0 23:1/1 33:1/2 43:1/0 53:1/1 63:1/2 73:2");
    assert_listing(&csi_state, 10220, 10260, "10223:2 10233:1/0 10243:2 10253:1/0");
    assert_listing(&csi_state, -20, 10, "-17:2 -7:1/0 3:2");
}
END_TEST

START_TEST(ri_displaces_the_cqi_of_its_subframe)
{
    struct lte_config config = {.cqi_pmi_index = 3, .has_ri = true, .ri_index = 161};
    struct lte_csi_state csi_state = test_lte_state(config, tm4);
    assert_listing(&csi_state, 0, 20, "1:3-2 6:2 11:3-2 16:2");
    ck_assert_uint_eq(lte_wideband_gap(&csi_state.schedule), 10);
    config.ri_index = 163;
    csi_state = test_lte_state(config, tm4);
    assert_listing(&csi_state, 0, 20, "1:2 6:2 9:3 11:2 16:2 19:3");
}
END_TEST

START_TEST(the_pti_chooses_the_pattern)
{
    struct lte_csi_state csi_state = test_lte_8_ports();
    assert_listing(&csi_state, 0, 30, "1:6 2:2b 7:1a/0 12:1a/1 17:1a/2 22:1a/3 27:2b");
    test_lte_receive(&csi_state, 1, "000 0");
    assert_listing(&csi_state, 2, 25, "2:2a 7:2b 12:2a 17:2b 22:2a");
}
END_TEST

START_TEST(tdd_period_1_takes_every_uplink_subframe)
{
    static const char *const uplink[] = {
        " 2:4 3:4 4:4 7:4 8:4 9:4", " 2:4 3:4 7:4 8:4", NULL, " 2:4 3:4 4:4", " 2:4 3:4", NULL,
        " 2:4 3:4 4:4 7:4 8:4"};
    struct lte_context context = {.prbs = 6, .tdd = true, .ports = 1, .tm = 1};
    for (; context.tdd_config < COUNT_OF(uplink); context.tdd_config++) {
        struct lte_csi_state csi_state;
        bool allowed = lte_compile(&(struct lte_config){.setup = true}, &context, &csi_state, NULL, NULL);
        ck_assert(allowed == (uplink[context.tdd_config] != NULL));
        if (!allowed)
            continue;
        struct error list = listing(&csi_state, 0, 10);
        ck_assert_str_eq(list.text, uplink[context.tdd_config]);
    }
}
END_TEST

START_TEST(a_report_describes_a_downlink_subframe_at_least_four_earlier)
{
    struct lte_csi_state csi_state = test_lte_state((struct lte_config){0}, tm4);
    ck_assert_int_eq(lte_reference_subframe(&csi_state.schedule, 12), 8);
    csi_state =
        test_lte_state((struct lte_config){0},
                       (struct lte_context){.prbs = 6, .tdd = true, .tdd_config = 1, .ports = 1, .tm = 1});
    ck_assert_int_eq(lte_reference_subframe(&csi_state.schedule, 12), 6);
}
END_TEST

START_TEST(each_occasion_matches_exactly_one_key_across_the_sfn_wrap)
{
    struct random random = {7};
    for (unsigned round = 0; round < 60; round++) {
        /* Every third has period 60, which does not divide 10240. */
        struct lte_config config = {
            .cqi_pmi_index = (uint16_t)(round % 3 ? 37 + random_below(&random, 280) : 542 + round),
            .has_ri = true,
            .ri_index = (uint16_t)(161 * random_below(&random, 6) + 10 * random_below(&random, 4)),
            .subband = round % 2,
            .cycles = (uint8_t)(1 + random_below(&random, 4)),
        };
        struct lte_csi_state csi_state = test_lte_state(config, tm4);
        struct lte_key keys[LTE_MAX_KEYS];
        unsigned count = lte_keys(&csi_state.schedule, keys);
        for (int64_t subframe = 9000; subframe < 22000; subframe++) {
            struct lte_occasion occasion;
            unsigned matches = 0;
            for (unsigned i = 0; i < count; i++)
                matches += subframe % keys[i].period == keys[i].offset;
            if (matches != 1 && lte_occasion_at(&csi_state, subframe, &occasion))
                ck_abort_msg("round %u: subframe %lld matches %u keys", round, (long long)subframe, matches);
        }
    }
}
END_TEST

START_TEST(a_refusal_names_its_cause_and_leaves_the_facts)
{
    const struct {
        struct lte_config config;
        struct lte_context context;
        const char *cause;
    } cases[] = {
        {{.cqi_pmi_index = 317}, tm4, "cqi-pmi-ConfigIndex 317 is reserved in FDD"},
        {{.cqi_pmi_index = 602}, tm4, "cqi-pmi-ConfigIndex 602 is reserved"},
        {{.cqi_pmi_index = 376}, {.prbs = 6, .tdd = true, .ports = 1, .tm = 1}, "reserved in TDD"},
        {{.cqi_pmi_index = 3}, {.prbs = 6, .tdd = true, .tdd_config = 3, .ports = 1, .tm = 1}, "period of 5"},
        {{.has_ri = true, .ri_index = 966}, tm4, "ri-ConfigIndex 966 is reserved"},
        {{.has_ri = true, .ri_index = 163}, tm4, "less than the period of 2"},
        {{.subband = true, .cycles = 1}, {.prbs = 7, .ports = 1, .tm = 1}, "subbandCQI needs more than 7"},
        {{0}, {.prbs = 50, .ports = 8, .tm = 9}, "csi-ReportMode-r10"},
        {{0}, {.prbs = 50, .ports = 8, .tm = 4}, "8 ports need transmission mode 9"},
        {{0}, {.prbs = 50, .ports = 1, .tm = 4}, "needs 2 or 4 ports"},
        {{0}, {.prbs = 50, .ports = 3, .tm = 4}, "ports, not 3"},
        {{0}, {.prbs = 50, .ports = 2, .tm = 10}, "1 to 9, not 10"},
        {{0}, {.prbs = 111, .ports = 2, .tm = 4}, "PRBs, not 111"},
        {{0}, {.prbs = 50, .ports = 2, .tm = 4, .first_rank = 3}, "lowest allowed rank, 3"},
    };
    const struct lte_csi_state before = test_lte_8_ports();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lte_csi_state csi_state = before;
        struct lte_config config = cases[i].config;
        struct error error;
        config.setup = true;
        ck_assert(!lte_compile(&config, &cases[i].context, &csi_state, NULL, &error));
        assert_contains(error.text, cases[i].cause);
        ck_assert_mem_eq(&csi_state, &before, sizeof csi_state);
    }
}
END_TEST

static void keep(void *last, const char *text)
{
    error_set(last, "%s", text);
}

START_TEST(what_can_never_be_reported_gets_a_warning)
{
    const struct {
        struct lte_config config;
        struct lte_context context;
        const char *text;
    } cases[] = {
        {{.cqi_pmi_index = 6}, {.prbs = 6, .tdd = true, .ports = 1, .tm = 1}, "outside the uplink"},
        {{.has_ri = true, .ri_index = 1}, {.prbs = 6, .ports = 2, .tm = 6}, "has no RI"},
        {{.has_ri = true}, tm4, "in every cycle"},
        {{.submode = 1}, {.prbs = 6, .ports = 8, .tm = 9}, "every second PMI is unusable"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lte_csi_state csi_state;
        struct lte_config config = cases[i].config;
        struct error last = {""};
        config.setup = true;
        ck_assert(lte_compile(&config, &cases[i].context, &csi_state, &(struct warnings){keep, &last}, NULL));
        assert_contains(last.text, cases[i].text);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_edge_of_the_subband_table_holds);
    tcase_add_test(tests, the_parts_of_every_carrier_tile_it_and_fit_their_labels);
    tcase_add_test(tests, subbands_cycle_between_wideband_reports_and_restart_with_sfn_0);
    tcase_add_test(tests, ri_displaces_the_cqi_of_its_subframe);
    tcase_add_test(tests, the_pti_chooses_the_pattern);
    tcase_add_test(tests, tdd_period_1_takes_every_uplink_subframe);
    tcase_add_test(tests, a_report_describes_a_downlink_subframe_at_least_four_earlier);
    tcase_add_test(tests, each_occasion_matches_exactly_one_key_across_the_sfn_wrap);
    tcase_add_test(tests, a_refusal_names_its_cause_and_leaves_the_facts);
    tcase_add_test(tests, what_can_never_be_reported_gets_a_warning);
}
