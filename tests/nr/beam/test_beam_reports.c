#include "nr/beam/beam.h"
#include "nr/beam/tdcp.h"
#include "sim/random/csi.h"
#include "support/test.h"
#include "text/digits.h"

static struct error error;

static struct nr_beam_layout compiled(struct nr_beam_config config)
{
    struct nr_beam_layout layout;
    ck_assert_msg(nr_beam_compile(&config, &layout, &error), "%s", error.text);
    return layout;
}

static struct nr_reader reader_of(const char *text, uint8_t octets[16])
{
    size_t count;
    ck_assert(text_parse_bits(text, octets, 128, &count, NULL));
    return (struct nr_reader){.in.bits = {octets, (uint32_t)count}};
}

static bool decode(struct nr_beam_config config, const char *text, struct nr_beam_report *report)
{
    struct nr_beam_layout layout = compiled(config);
    uint8_t octets[16];
    struct nr_reader reader = reader_of(text, octets);
    bool accepted = nr_beam_decode(&layout, &reader, report, &error);
    ck_assert_uint_eq(layout.bits, reader.in.bits.count);
    ck_assert_uint_eq(reader.in.at, layout.bits);
    return accepted;
}

static void assert_beam(struct nr_beam beam, unsigned index, double level, enum nr_beam_bound bound)
{
    ck_assert_uint_eq(beam.index, index);
    ck_assert_double_eq(beam.level_half_db / 2.0, level);
    ck_assert_uint_eq(beam.bound, bound);
}

START_TEST(indices_come_first_and_differentials_step_by_two_db)
{
    struct nr_beam_report report;
    struct nr_beam_config config = {.reported = 3, .ssb = true, .resources = {6}};
    ck_assert(decode(config, "101 000 011  1000110 0010 1111", &report)); /* RSRP_70 is -87 dBm */
    assert_beam(report.beams[0], 5, -87, NR_BEAM_WITHIN_STEP);
    assert_beam(report.beams[1], 0, -91, NR_BEAM_WITHIN_STEP);
    assert_beam(report.beams[2], 3, -117, NR_BEAM_AT_MOST);

    ck_assert(!decode(config, "101 110 011  1000110 0010 1111", &report));
    assert_contains(error.text, "SSBRI 6 of beam 2 does not exist");
}
END_TEST

START_TEST(the_ends_of_the_rsrp_range_are_bounds_and_codes_beyond_them_are_refused)
{
    struct nr_beam_report report;
    struct nr_beam_config config = {.grouping = NR_BEAM_PAIR, .resources = {2}};
    ck_assert(decode(config, "1 0 0010000 1111", &report)); /* RSRP_16: below -140 */
    assert_beam(report.beams[0], 1, -140, NR_BEAM_AT_MOST);
    assert_beam(report.beams[1], 0, -170, NR_BEAM_AT_MOST);
    ck_assert(decode(config, "1 0 0010001 0000", &report));
    assert_beam(report.beams[0], 1, -140, NR_BEAM_WITHIN_STEP);
    ck_assert(decode(config, "1 0 1110001 1111", &report)); /* RSRP_113: -44 or more */
    assert_beam(report.beams[0], 1, -44, NR_BEAM_AT_LEAST);
    assert_beam(report.beams[1], 0, -74, NR_BEAM_UNKNOWN);

    ck_assert(!decode(config, "1 0 0001111 0000", &report));
    assert_contains(error.text, "RSRP code 15");
    ck_assert(!decode(config, "1 0 1110010 0000", &report));
    assert_contains(error.text, "RSRP code 114");
}
END_TEST

START_TEST(sinr_steps_by_half_a_db_and_capability_indices_come_last)
{
    struct nr_beam_report report;
    struct nr_beam_config config = {
        .metric = NR_BEAM_SINR, .reported = 2, .capability = true, .resources = {4}};
    ck_assert(decode(config, "10 01 0111100 0011 11 01", &report)); /* SINR_60 starts at 6.5 dB */
    assert_beam(report.beams[0], 2, 6.5, NR_BEAM_WITHIN_STEP);
    assert_beam(report.beams[1], 1, 3.5, NR_BEAM_WITHIN_STEP);
    ck_assert_uint_eq(report.beams[0].capability, 3);
    ck_assert_uint_eq(report.beams[1].capability, 1);
    ck_assert(decode(config, "10 01 0000000 0000 00 00", &report));
    assert_beam(report.beams[0], 2, -23, NR_BEAM_AT_MOST);
    ck_assert(decode(config, "10 01 1111111 0000 00 00", &report));
    assert_beam(report.beams[0], 2, 40, NR_BEAM_AT_LEAST);
}
END_TEST

START_TEST(every_group_starts_with_the_indicated_set_and_takes_its_width)
{
    struct nr_beam_report report;
    struct nr_beam_config config = {.grouping = (uint8_t)_i, .reported = 2, .resources = {2, 7}};
    ck_assert(decode(config, "1  110 1  010 0  1000110 0001 0010 0011", &report));
    static const uint8_t sets[] = {1, 0, 1, 0}, indices[] = {6, 1, 2, 0};
    for (int i = 0; i < 4; i++) {
        ck_assert_uint_eq(report.beams[i].set, sets[i]);
        assert_beam(report.beams[i], indices[i], -87 - 2 * i, NR_BEAM_WITHIN_STEP);
    }
    ck_assert(!decode(config, "0  1 111  0 010  1000110 0001 0010 0011", &report));
    assert_contains(error.text, "CRI 7 of beam 2");

    config.metric = NR_BEAM_SINR;
    ck_assert(!nr_beam_compile(&config, &(struct nr_beam_layout){0}, &error));
    assert_contains(error.text, "not L1-SINR");
}
END_TEST

START_TEST(a_set_with_repetition_has_no_cri)
{
    struct nr_beam_report report;
    ck_assert(decode((struct nr_beam_config){.reported = 1, .resources = {8}, .repetition = {true}},
                     "1000110", &report));
    assert_beam(report.beams[0], 0, -87, NR_BEAM_WITHIN_STEP);
}
END_TEST

START_TEST(a_ue_sends_its_strongest_beams_rounded_down)
{
    struct nr_beam_layout layout = compiled((struct nr_beam_config){.reported = 3, .resources = {4}});
    const float measured[] = {-90.2F, -135, -86.3F, -150};
    struct nr_beam_report report;
    nr_beam_measure(&layout, (const float *const[]){measured, NULL}, &report);

    uint8_t octets[4];
    char text[33];
    struct bit_writer writer = {octets, 32, 0};
    nr_beam_encode(&layout, &report, &writer);
    ck_assert_str_eq(text_format_bits(octets, 0, writer.at, text), "100001100011000011111");
}
END_TEST

START_TEST(fields_that_a_phy_parsed_get_the_same_checks)
{
    struct nr_beam_layout layout = compiled((struct nr_beam_config){.reported = 2, .resources = {4}});
    struct nr_beam_report report = {2, {{.code = 70}, {.code = 16, .index = 1}}};
    ck_assert(!nr_beam_resolve(&layout, &report, &error));
    assert_contains(error.text, "differential RSRP 16");
    report.beams[1].code = 4;
    ck_assert(nr_beam_resolve(&layout, &report, &error));
    assert_beam(report.beams[1], 1, -95, NR_BEAM_WITHIN_STEP);
    report.count = 9;
    ck_assert(!nr_beam_resolve(&layout, &report, &error));
}
END_TEST

START_TEST(random_reports_of_every_form_are_valid)
{
    struct random random = {7};
    for (int attempt = 0; attempt < 3000; attempt++) {
        uint8_t grouping = (uint8_t)random_below(&random, NR_BEAM_GROUPS_UL + 1);
        struct nr_beam_layout layout = compiled((struct nr_beam_config){
            .metric = grouping <= NR_BEAM_PAIR && attempt % 2,
            .grouping = grouping,
            .reported = (uint8_t)(1 + random_below(&random, 4)),
            .capability = attempt % 3 == 0,
            .resources = {(uint8_t)(1 + random_below(&random, 64)), (uint8_t)(1 + random_below(&random, 64))},
            .repetition = {attempt % 11 == 0, attempt % 7 == 0},
        });
        struct nr_beam_report sent, received;
        uint8_t octets[16];
        struct bit_writer writer = {octets, 128, 0};
        sim_random_beams(&layout, &random, &sent);
        nr_beam_encode(&layout, &sent, &writer);
        ck_assert_uint_eq(writer.at, layout.bits);
        ck_assert(
            nr_beam_decode(&layout, &(struct nr_reader){.in.bits = {octets, writer.at}}, &received, NULL));
        for (unsigned i = 0; i < layout.beams; i++) {
            struct nr_beam beam = sent.beams[i];
            assert_beam(received.beams[i], beam.index, beam.level_half_db / 2.0, beam.bound);
            ck_assert(received.beams[i].set == beam.set && received.beams[i].capability == beam.capability);
        }
    }
}
END_TEST

START_TEST(tdcp_has_all_amplitudes_before_its_phases)
{
    struct nr_tdcp_layout layout;
    struct nr_tdcp_report report;
    uint8_t octets[16], written[2];
    ck_assert(nr_tdcp_compile(&(struct nr_tdcp_config){2, true, {4, 28}}, &layout, NULL));
    ck_assert_uint_eq(layout.bits, 16);
    struct nr_reader reader = reader_of("0000 1101 0100 1111", octets);
    nr_tdcp_decode(&layout, &reader, &report);
    ck_assert_double_eq(nr_tdcp_amplitude(report.amplitude[0]), 255.0 / 256);
    ck_assert_double_eq_tol(nr_tdcp_amplitude(report.amplitude[1]), 0.646447, 1e-6); /* 1 - 1 / (2 root 2) */
    ck_assert_double_eq(nr_tdcp_phase_deg(report.phase[0]), 90);
    ck_assert_double_eq(nr_tdcp_phase_deg(report.phase[1]), 337.5);
    nr_tdcp_encode(&layout, &report, &(struct bit_writer){written, 16, 0});
    ck_assert_mem_eq(written, octets, 2);

    ck_assert(nr_tdcp_compile(&(struct nr_tdcp_config){1, true, {14}}, &layout, NULL));
    ck_assert_uint_eq(layout.bits, 4);
    ck_assert(!nr_tdcp_compile(&(struct nr_tdcp_config){.delays = 5}, &layout, NULL));
    ck_assert_uint_eq(nr_tdcp_amplitude_code(1), 0);
    ck_assert_uint_eq(nr_tdcp_amplitude_code(0.76), 12);
    ck_assert_uint_eq(nr_tdcp_amplitude_code(0), 15);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, indices_come_first_and_differentials_step_by_two_db);
    tcase_add_test(tests, the_ends_of_the_rsrp_range_are_bounds_and_codes_beyond_them_are_refused);
    tcase_add_test(tests, sinr_steps_by_half_a_db_and_capability_indices_come_last);
    tcase_add_loop_test(tests, every_group_starts_with_the_indicated_set_and_takes_its_width,
                        NR_BEAM_GROUPS_DL, NR_BEAM_GROUPS_UL + 1);
    tcase_add_test(tests, a_set_with_repetition_has_no_cri);
    tcase_add_test(tests, a_ue_sends_its_strongest_beams_rounded_down);
    tcase_add_test(tests, fields_that_a_phy_parsed_get_the_same_checks);
    tcase_add_test(tests, random_reports_of_every_form_are_valid);
    tcase_add_test(tests, tdcp_has_all_amplitudes_before_its_phases);
}
