/* Every row of the tables of CSI computation delay, and of those that say what a report may measure. */
#include "base/macros.h"
#include "nr/config/cost.h"
#include "nr/config/meas.h"
#include "rrc/compile/jer.h"
#include "support/config.h"
#include "support/test.h"

#include <stdio.h>

static struct nr_delay delay_of(enum nr_cost_class class, unsigned mu, const struct nr_cost_caps *caps)
{
    return nr_cost_delay(&(struct nr_measurement){.cost.class = class}, mu, caps);
}

static void assert_delay(struct nr_delay got, unsigned z, unsigned z_prime)
{
    ck_assert_msg(got.z == z && got.z_prime == z_prime, "(Z, Z') is (%u, %u), not (%u, %u)", got.z,
                  got.z_prime, z, z_prime);
}

/* TS 38.214 Table 5.4-1 */
START_TEST(every_numerology_has_its_low_latency_delay)
{
    assert_delay(nr_cost_fast_delay(0), 10, 8);
    assert_delay(nr_cost_fast_delay(1), 13, 11);
    assert_delay(nr_cost_fast_delay(2), 25, 21);
    assert_delay(nr_cost_fast_delay(3), 43, 36);
}
END_TEST

/* TS 38.214 Table 5.4-2. Z'3 is X, the UE's beamReportTiming, whose values are those of TS 38.331. */
/* clang-format off */
static const struct delay_row {
    unsigned mu, z1, z1_prime, z2, z2_prime, z3;
    bool z3_at_most_x_plus_kb;
    unsigned x[5];
} delay_rows[] = {
    {0, 22,  16,  40,   37,   22,  false, {2, 4, 8}},
    {1, 33,  30,  72,   69,   33,  false, {4, 8, 14, 28}},
    {2, 44,  42,  141,  140,  44,  true,  {8, 14, 28}},
    {3, 97,  85,  152,  140,  97,  true,  {14, 28, 56}},
    {5, 388, 340, 608,  560,  388, true,  {56, 112, 224}},
    {6, 776, 680, 1216, 1120, 776, true,  {112, 224, 448}},
};
/* clang-format on */

START_TEST(every_numerology_has_its_z1_and_z2)
{
    const struct delay_row *row = &delay_rows[_i];
    assert_delay(delay_of(NR_COST_SIMPLE, row->mu, NULL), row->z1, row->z1_prime);
    assert_delay(delay_of(NR_COST_SINR, row->mu, NULL), row->z1, row->z1_prime);
    assert_delay(delay_of(NR_COST_GENERAL, row->mu, NULL), row->z2, row->z2_prime);
}
END_TEST

START_TEST(z3_follows_the_beam_timings_and_takes_the_longest_if_none_is_stated)
{
    const struct delay_row *row = &delay_rows[_i];
    unsigned longest = 0;
    for (const unsigned *x = row->x; *x != 0; longest = *x++)
        for (unsigned kb = 14; kb <= 896; kb *= 2) {
            struct nr_cost_caps caps = {.beam_report_symbols = *x, .beam_switch_symbols = kb};
            assert_delay(delay_of(NR_COST_RSRP, row->mu, &caps),
                         row->z3_at_most_x_plus_kb ? MIN(row->z3, *x + kb) : row->z3, *x);
        }
    assert_delay(delay_of(NR_COST_RSRP, row->mu, NULL), row->z3, longest);
}
END_TEST

/* TS 38.214 Table 5.2.1.4-1 */
START_TEST(each_kind_of_report_measures_the_csi_rs_that_its_column_supports)
{
    static const char *const report_types[] = {PERIODIC, SP_PUCCH, SP_PUSCH, APERIODIC};
    static const struct {
        unsigned setting; /* of BASE */
        bool supported[COUNT_OF(report_types)];
    } rows[] = {
        {1, {true, true, true, true}},    /* periodic CSI-RS */
        {5, {false, true, true, true}},   /* semi-persistent */
        {6, {false, false, false, true}}, /* aperiodic */
    };
    const struct rrc_config *base = test_config(NULL, BASE, NULL);
    for (unsigned row = 0; row < COUNT_OF(rows); row++)
        for (unsigned type = 0; type < COUNT_OF(report_types); type++) {
            char jer[2048];
            /* clang-format off */
            snprintf(jer, sizeof jer, "{" REPORTS(CSI(4, "%s", %u, WIDEBAND TYPE1_4)) "}", report_types[type],
                     rows[row].setting);
            /* clang-format on */
            struct error error = {""};
            bool accepted = test_config_try(base, jer, NULL, NULL, &error) != NULL;
            ck_assert_msg(accepted == rows[row].supported[type], "row %u, column %u: %s", row, type,
                          error.text);
            if (!accepted)
                assert_contains(error.text, "Table 5.2.1.4-1");
        }
}
END_TEST

/* TS 38.331, the description of aperiodicTriggeringOffset */
START_TEST(every_triggering_offset_stands_for_its_slots)
{
    static const unsigned slots[] = {0, 1, 2, 3, 4, 16, 24};
    const struct rrc_config *base = test_config(NULL, BASE, NULL);
    for (unsigned value = 0; value < COUNT_OF(slots); value++) {
        char jer[256];
        snprintf(jer, sizeof jer, "{" SETS(SET(17, "60", ", 'aperiodicTriggeringOffset': %u")) "}", value);
        const struct nr_meas *meas = rrc_config_meas(test_config(base, jer, NULL));
        ck_assert_uint_eq(nr_meas_set(meas, NR_RS_NZP, 17)->trigger_offset_slots, slots[value]);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_numerology_has_its_low_latency_delay);
    tcase_add_loop_test(tests, every_numerology_has_its_z1_and_z2, 0, COUNT_OF(delay_rows));
    tcase_add_loop_test(tests, z3_follows_the_beam_timings_and_takes_the_longest_if_none_is_stated, 0,
                        COUNT_OF(delay_rows));
    tcase_add_test(tests, each_kind_of_report_measures_the_csi_rs_that_its_column_supports);
    tcase_add_test(tests, every_triggering_offset_stands_for_its_slots);
}
