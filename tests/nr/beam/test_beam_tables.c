/* Every code of the RSRP, SINR and TDCP report mappings. */
#include "base/macros.h"
#include "nr/beam/beam.h"
#include "nr/beam/tdcp.h"
#include "support/test.h"

#include <math.h>

/* The first code is for all below `from_db`, the last for all from `to_db`, and those between divide the
 * range evenly. Differential code k starts k steps below the strongest beam, and code 15 has no lower end. */
static const struct mapping {
    unsigned first, last;
    double from_db, to_db, differential_step_db;
} mappings[] = {
    [NR_BEAM_RSRP] = {16, 113, -140, -44, 2}, /* TS 38.133 Tables 10.1.6.1-1 and 10.1.6.1-2 */
    [NR_BEAM_SINR] = {0, 127, -23, 40, 1},    /* TS 38.133 Tables 10.1.16.1-1 and 10.1.16.1-2 */
};

static double lower_edge_db(const struct mapping *mapping, unsigned code)
{
    double step_db = (mapping->to_db - mapping->from_db) / (mapping->last - mapping->first - 1);
    return mapping->from_db + (code - mapping->first - 1) * step_db;
}

static struct nr_beam_layout layout_of(struct nr_beam_config config)
{
    struct nr_beam_layout layout;
    ck_assert(nr_beam_compile(&config, &layout, NULL));
    return layout;
}

static struct nr_beam_layout two_beams(enum nr_beam_metric metric)
{
    return layout_of((struct nr_beam_config){.metric = metric, .reported = 2, .resources = {2}});
}

START_TEST(every_code_stands_for_its_interval)
{
    const struct mapping *mapping = &mappings[_i];
    struct nr_beam_layout layout = two_beams(_i);
    for (unsigned code = 0; code < 128; code++) {
        struct nr_beam_report report = {2, {{.code = code}, {.index = 1}}};
        bool valid = code >= mapping->first && code <= mapping->last;
        ck_assert_int_eq(nr_beam_resolve(&layout, &report, NULL), valid);
        if (!valid)
            continue;
        ck_assert_double_eq(report.beams[0].level_half_db / 2.0,
                            code == mapping->first ? mapping->from_db : lower_edge_db(mapping, code));
        ck_assert_int_eq(report.beams[0].bound, code == mapping->first  ? NR_BEAM_AT_MOST
                                                : code == mapping->last ? NR_BEAM_AT_LEAST
                                                                        : NR_BEAM_WITHIN_STEP);
    }
}
END_TEST

START_TEST(every_differential_code_stands_for_its_interval)
{
    struct nr_beam_layout layout = two_beams(_i);
    for (unsigned code = 0; code < 16; code++) {
        struct nr_beam_report report = {2, {{.code = 80}, {.code = code, .index = 1}}};
        ck_assert(nr_beam_resolve(&layout, &report, NULL));
        ck_assert_double_eq((report.beams[0].level_half_db - report.beams[1].level_half_db) / 2.0,
                            code * mappings[_i].differential_step_db);
        ck_assert_int_eq(report.beams[1].bound, code == 15 ? NR_BEAM_AT_MOST : NR_BEAM_WITHIN_STEP);
    }
}
END_TEST

static struct nr_beam_report measure(const struct nr_beam_layout *layout, double first_db, double second_db)
{
    struct nr_beam_report report;
    const float level_db[] = {first_db, second_db};
    nr_beam_measure(layout, (const float *const[]){level_db, NULL}, &report);
    return report;
}

START_TEST(a_measured_level_changes_its_code_at_each_edge)
{
    const struct mapping *mapping = &mappings[_i];
    struct nr_beam_layout layout = two_beams(_i);
    for (unsigned code = mapping->first + 1; code <= mapping->last; code++) {
        double edge_db = lower_edge_db(mapping, code);
        ck_assert_uint_eq(measure(&layout, edge_db, -200).beams[0].code, code);
        ck_assert_uint_eq(measure(&layout, edge_db - 0.01, -200).beams[0].code, code - 1);
    }
    for (unsigned code = 1; code < 16; code++) {
        double edge_db = mapping->to_db - code * mapping->differential_step_db;
        ck_assert_uint_eq(measure(&layout, mapping->to_db, edge_db).beams[1].code, code);
        ck_assert_uint_eq(measure(&layout, mapping->to_db, edge_db + 0.01).beams[1].code, code - 1);
    }
}
END_TEST

/* TS 38.212 Tables 6.3.1.1.2-6 and 6.3.1.1.2-6A */
START_TEST(every_beam_field_has_its_width)
{
    for (unsigned resources = 4; resources <= 64; resources++)
        for (unsigned beams = 1; beams <= 4; beams++) {
            struct nr_beam_config config = {.metric = _i, .reported = beams, .resources = {resources}};
            double bits = beams * ceil(log2(resources)) + 7 + (beams - 1) * 4;
            ck_assert_double_eq(layout_of(config).bits, bits);
            config.capability = true;
            ck_assert_double_eq(layout_of(config).bits, bits + beams * 2);
        }
}
END_TEST

START_TEST(every_tdcp_amplitude_is_its_entry)
{
    /* clang-format off */
    const double a[16] = { /* TS 38.214 Table 5.2.1.4.5-1 */
        1. / 256, 1 / (128 * sqrt(2)), 1. / 128, 1 / (64 * sqrt(2)),
        1. / 64,  1 / (32 * sqrt(2)),  1. / 32,  1 / (16 * sqrt(2)),
        1. / 16,  1 / (8 * sqrt(2)),   1. / 8,   1 / (4 * sqrt(2)),
        1. / 4,   1 / (2 * sqrt(2)),   1. / 2,   1 / sqrt(2),
    };
    /* clang-format on */
    for (unsigned k = 0; k < COUNT_OF(a); k++) {
        ck_assert_double_eq_tol(nr_tdcp_amplitude(k), 1 - a[k], 1e-12);
        ck_assert_uint_eq(nr_tdcp_amplitude_code(1 - a[k]), k);
    }
}
END_TEST

/* TS 38.212 Table 6.3.2.1.2-10 */
START_TEST(a_tdcp_amplitude_and_phase_have_four_bits_each)
{
    struct nr_tdcp_layout layout;
    ck_assert(nr_tdcp_compile(&(struct nr_tdcp_config){.delays = 3}, &layout, NULL));
    ck_assert_uint_eq(layout.bits, 3 * 4);
    ck_assert(nr_tdcp_compile(&(struct nr_tdcp_config){.delays = 3, .phase = true}, &layout, NULL));
    ck_assert_uint_eq(layout.bits, 3 * (4 + 4));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_code_stands_for_its_interval, 0, COUNT_OF(mappings));
    tcase_add_loop_test(tests, every_differential_code_stands_for_its_interval, 0, COUNT_OF(mappings));
    tcase_add_loop_test(tests, a_measured_level_changes_its_code_at_each_edge, 0, COUNT_OF(mappings));
    tcase_add_loop_test(tests, every_beam_field_has_its_width, 0, COUNT_OF(mappings));
    tcase_add_test(tests, every_tdcp_amplitude_is_its_entry);
    tcase_add_test(tests, a_tdcp_amplitude_and_phase_have_four_bits_each);
}
