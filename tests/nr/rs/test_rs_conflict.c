#include "base/macros.h"
#include "nr/rs/conflict.h"
#include "support/config.h"
#include "support/test.h"

/* Four ports on subcarriers 0 to 3. */
#define NZP(id, symbol, period)                                                                              \
    "{'nzp-CSI-RS-ResourceId': " #id ", 'resourceMapping': {'frequencyDomainAllocation': {'row4': '20'},"    \
    "'nrofPorts': 'p4', 'firstOFDMSymbolInTimeDomain': " #symbol ", 'cdm-Type': 'fd-CDM2',"                  \
    "'density': {'one': null}, 'freqBand': {'startingRB': 24, 'nrofRBs': 52}}, 'powerControlOffset': 0,"     \
    "'scramblingID': " #id ", 'periodicityAndOffset': {" period "}}"
#define RESOURCES(list) "{'nzp-CSI-RS-ResourceToAddModList': [" list "]}"

static const struct nr_rs_cell fdd = {.timing = {.mu = 1}};
static const struct nr_ssb case_c = {
    .positions = 0x9, .pattern = NR_SSB_CASE_C, .period_ms = 20, .first_prb = 60, .prbs = 20};

static void keep(void *last, const char *text)
{
    error_set(last, "%s", text);
}

/* Checks the count of conflicts, and the last warning. */
static void assert_conflicts(const struct rrc_config *config, const struct nr_rs_cell *cell, unsigned count,
                             const char *text)
{
    struct error last = {""};
    ck_assert_uint_eq(nr_rs_warn(rrc_config_meas(config), cell, &(struct warnings){keep, &last}), count);
    assert_contains(last.text, text);
}

START_TEST(two_periods_meet_only_if_their_offsets_agree_modulo_their_common_divisor)
{
    ck_assert_int_eq(nr_rs_common_slot((struct nr_period){16, 7}, (struct nr_period){10, 1}), 71);
    ck_assert_int_eq(nr_rs_common_slot((struct nr_period){16, 7}, (struct nr_period){10, 2}), -1);
    ck_assert_int_eq(nr_rs_common_slot((struct nr_period){4, 0}, (struct nr_period){0, 0}), -1);
    assert_conflicts(
        test_config(NULL, RESOURCES(NZP(36, 5, "'slots16': 7") "," NZP(37, 5, "'slots10': 1")), NULL), &fdd,
        1,
        "NZP CSI-RS resource 36 and NZP CSI-RS resource 37 overlap on the same elements in slot 71, "
        "first at PRB 24, symbol 5, subcarrier 0");
    assert_conflicts(
        test_config(NULL, RESOURCES(NZP(36, 5, "'slots16': 7") "," NZP(37, 5, "'slots10': 2")), NULL), &fdd,
        0, "");
}
END_TEST

START_TEST(signals_clash_only_where_band_parity_and_elements_all_meet)
{
    struct nr_rs_signal a = {.band = {0, 24}, .freq_domain = 4, .row = 3, .l0 = 5, .cdm_type = 1};
    struct nr_rs_signal b = {
        .band = {21, 24}, .freq_domain = 0x20, .row = 2, .l0 = 5, .density = NR_DENSITY_ONE};
    struct nr_rs_clash clash;
    ck_assert(nr_rs_clash(&a, &b, &clash) && clash.crb == 22 && clash.symbol == 5 && clash.subcarrier == 5);
    b.band.start = 23;
    ck_assert(!nr_rs_clash(&a, &b, NULL));
    b.band.start = 0;
    b.density = NR_DENSITY_HALF_ODD;
    ck_assert(!nr_rs_clash(&a, &b, NULL));
    b = a;
    b.band.size = 48;
    ck_assert(!nr_rs_clash(&a, &b, NULL));
    b.zero_power = true;
    ck_assert(nr_rs_clash(&a, &b, NULL));
}
END_TEST

START_TEST(uplink_symbols_count_and_flexible_ones_do_not)
{
    struct nr_rs_cell cell = {0};
    const struct nr_tdd_pattern patterns[2] = {{10, 7, 2, 6, 4}};
    ck_assert(nr_cell_timing_make(&cell.timing, 1, 1, patterns, NULL));
    assert_conflicts(test_config(NULL, RESOURCES(NZP(1, 9, "'slots20': 17")), NULL), &cell, 0, "");
    assert_conflicts(test_config(NULL, RESOURCES(NZP(1, 10, "'slots20': 17")), NULL), &cell, 1,
                     "uplink symbols of the TDD pattern in all of its slots, first in slot 17");
    assert_conflicts(test_config(NULL, RESOURCES(NZP(1, 4, "'slots16': 0")), NULL), &cell, 1,
                     "in some of its slots, first in slot 48");
    struct nr_rs_signal signal = {.band = {0, 24}, .freq_domain = 1, .row = 2, .l0 = 4};
    ck_assert_uint_eq(nr_rs_obstacles(&cell, &signal, 7), 0);
    ck_assert_uint_eq(nr_rs_obstacles(&cell, &signal, 8), NR_RS_ON_UPLINK);
}
END_TEST

START_TEST(blocks_lie_where_their_case_puts_them)
{
    static const struct {
        uint32_t pattern, block, mu, slot, symbols;
    } cases[] = {
        {NR_SSB_CASE_A, 3, 0, 1, 0x0f00},   {NR_SSB_CASE_A, 1, 1, 1, 0x03fc},
        {NR_SSB_CASE_B, 6, 1, 3, 0x003c},   {NR_SSB_CASE_C, 1, 0, 0, 0x0030},
        {NR_SSB_CASE_D, 16, 3, 10, 0x00f0}, {NR_SSB_CASE_D, 63, 3, 37, 0x03c0},
        {NR_SSB_CASE_E, 32, 3, 10, 0x0030}, {NR_SSB_CASE_G, 63, 6, 31, 0x1e00},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct nr_ssb ssb = {1ULL << cases[i].block, cases[i].pattern, 20, .prbs = 20};
        ck_assert(nr_ssb_check(&ssb, NULL));
        ck_assert_uint_eq(nr_ssb_symbols(&ssb, cases[i].mu, cases[i].slot), cases[i].symbols);
        ssb.half_frame = ssb.frame_offset = 1;
        ck_assert_uint_eq(nr_ssb_symbols(&ssb, cases[i].mu, cases[i].slot), 0);
        ck_assert_uint_eq(nr_ssb_symbols(&ssb, cases[i].mu, cases[i].slot + (35 << cases[i].mu)),
                          cases[i].symbols);
    }
}
END_TEST

START_TEST(a_resource_meets_an_ssb_in_slot_symbol_and_band)
{
    struct nr_rs_cell cell = {.timing = {.mu = 1}, .ssb = case_c};
    const struct rrc_config *config = test_config(NULL, RESOURCES(NZP(1, 11, "'slots10': 1")), NULL);
    assert_conflicts(config, &cell, 1, "NZP CSI-RS resource 1 falls on the symbols and PRBs of SSB 3");
    assert_conflicts(test_config(NULL, RESOURCES(NZP(1, 12, "'slots10': 1")), NULL), &cell, 0, "");
    assert_conflicts(test_config(NULL, RESOURCES(NZP(1, 11, "'slots40': 21")), NULL), &cell, 0, "");
    struct nr_rs_signal signal = {.band = {56, 24}, .freq_domain = 1, .row = 2, .l0 = 2};
    ck_assert_uint_eq(nr_rs_obstacles(&cell, &signal, 80), NR_RS_ON_SSB);
    cell.ssb.first_prb = 76;
    assert_conflicts(config, &cell, 0, "");
}
END_TEST

START_TEST(an_impossible_ssb_is_refused)
{
    struct nr_ssb bad[] = {case_c, case_c, case_c, case_c, case_c};
    static const char *const causes[] = {"blocks 0 to 19, not 20", "not 15", "frame offset 2", "band",
                                         "no block"};
    bad[0].positions = 1 << 20;
    bad[1].period_ms = 15;
    bad[2].frame_offset = 2;
    bad[3].first_prb = UINT32_MAX;
    bad[4].positions = 0;
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        struct error error;
        ck_assert(!nr_ssb_check(&bad[i], &error));
        assert_contains(error.text, causes[i]);
    }
    ck_assert(nr_ssb_check(&(struct nr_ssb){0}, NULL));
}
END_TEST

START_TEST(the_examples_have_no_conflict)
{
    static const char *const names[] = {"1-port.json", "4-port.json", "32-port.json", "beams.json",
                                        "triggered.json"};
    assert_conflicts(test_config_file(names[_i], NULL), &fdd, 0, "");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, two_periods_meet_only_if_their_offsets_agree_modulo_their_common_divisor);
    tcase_add_test(tests, signals_clash_only_where_band_parity_and_elements_all_meet);
    tcase_add_test(tests, uplink_symbols_count_and_flexible_ones_do_not);
    tcase_add_test(tests, blocks_lie_where_their_case_puts_them);
    tcase_add_test(tests, a_resource_meets_an_ssb_in_slot_symbol_and_band);
    tcase_add_test(tests, an_impossible_ssb_is_refused);
    tcase_add_loop_test(tests, the_examples_have_no_conflict, 0, 5);
}
