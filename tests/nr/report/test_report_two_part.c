/* Two parts, subbands and omission: TS 38.212 Tables 6.3.2.1.2-3 to -7, TS 38.214 Table 5.2.3-1. */
#include "nr/report/bits/read_part1.h"
#include "nr/report/payloads.h"
#include "nr/report/precoder.h"
#include "nr/report/size.h"
#include "support/test.h"

#include <complex.h>
#include <limits.h>

static struct test_payload test;
static const struct nr_sub_report *const sub_report = &test.decoded[0].csi.sub_reports[0];
static const struct nr_resource_csi *const resource = &test.decoded[0].csi.sub_reports[0].resources[0];

static void reset(void)
{
    memset(&test, 0, sizeof test);
}

/* Subband PMI on subbands 1, 2 and 5 of the BWP, which are numbered 0, 1 and 2. */
static struct nr_report_spec sparse_spec(unsigned n1)
{
    struct nr_report_spec spec = type1_spec(n1, 1, false);
    spec.subband_pmi = true;
    spec.band.reported = 0x26;
    return spec;
}

START_TEST(each_subband_group_leads_with_the_second_codeword)
{
    struct nr_report_spec spec = sparse_spec(4);
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    spec.subband_cqi = true;
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test, "100 1110 01 10 11", "0001 10 0111   11 00 1 0   01 1"));
    ck_assert(sub_report->rank == 5 && resource->li == 2 && resource->i1.i11 == 7);
    ck_assert_mem_eq(resource->i2, "\1\1\0", 3);
    const unsigned indices[2][3] = {{15, 15, 13}, {0, 2, 1}};
    for (unsigned codeword = 0; codeword < 2; codeword++)
        for (unsigned subband = 0; subband < 3; subband++)
            ck_assert_uint_eq(nr_subband_cqi(layout, &sub_report->cqi[codeword], subband),
                              indices[codeword][subband]);

    ck_assert(receive_text(&test, "100 1110 01 10 11", "0001 10 0111   11 00 1 0"));
    ck_assert(sub_report->groups == 2 && sub_report->cqi[1].received == 5 && resource->i2_received == 5);
    ck_assert_uint_eq(test.cut.omitted_levels, 1);
    ck_assert_uint_eq(nr_subband_cqi(layout, &sub_report->cqi[1], 1), 1);
}
END_TEST

START_TEST(four_bit_subband_cqi_fills_the_widest_band)
{
    struct nr_report_spec spec = type1_spec(1, 1, false);
    spec.subband_cqi = spec.four_bit_cqi = true;
    spec.band = (struct nr_reporting_band){.bwp_start = 2, .bwp_size = 72, .subband_prbs = 4};
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test,
                           "0 0111 0000 0001 0010 0011 0100 0101 0110 0111 1000 1001 1010 1011 1100 1101 "
                           "1110 1111 0000 0001 0010",
                           "11"));
    for (unsigned subband = 0; subband < 19; subband++)
        ck_assert_uint_eq(nr_subband_cqi(layout, &sub_report->cqi[0], subband), subband % 16);
    ck_assert_uint_eq(resource->i2[0], 3);
}
END_TEST

START_TEST(part_1_alone_gives_rank_and_cqi_and_no_pmi)
{
    struct nr_report_spec spec = type1_spec(2, 1, false);
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test, "00 0101", "111 11"));
    ck_assert(sub_report->has_pmi);
    /* Into the same result, which must keep nothing of the other rank. */
    ck_assert(nr_payload_read_part1(&test.payload, (struct bits){(const uint8_t *)"\xe4", 6}, test.sizes,
                                    test.decoded));
    ck_assert(sub_report->rank == 4 && sub_report->cqi[0].wideband == 9 && !sub_report->has_pmi &&
              sub_report->groups == 0);
    ck_assert_uint_eq(test.sizes[0].total, 4);
    struct nr_precoder_shape shape;
    float complex w[16];
    ck_assert(!nr_precoder(layout, &test.decoded[0].csi, (struct nr_precoder_request){.fill = true}, &shape,
                           w, 16));
}
END_TEST

START_TEST(all_wideband_groups_come_before_any_subband)
{
    struct nr_report_spec spec = sparse_spec(2);
    add_report(&test, &spec);
    add_report(&test, &spec);
    const char *part1 = "00 0001   11 0010";
    const struct nr_sub_report *second = &test.decoded[1].csi.sub_reports[0];
    ck_assert(receive_text(&test, part1, "001 110   01 11  10   1 0  1"));
    ck_assert(resource->i1.i11 == 1 && second->resources[0].i1.i11 == 6);
    ck_assert_mem_eq(resource->i2, "\1\2\3", 3);
    ck_assert_mem_eq(second->resources[0].i2, "\1\1\0", 3);

    ck_assert(receive_text(&test, part1, "001 110   01 11"));
    ck_assert(sub_report->groups == 2 && second->groups == 1 && second->has_pmi);
    ck_assert(test.cut.omitted_levels == 3 && test.cut.whole_levels == 2);
    ck_assert(receive_text(&test, part1, ""));
    ck_assert_uint_eq(test.cut.omitted_levels, 5);

    /* Level 0 goes whole or not at all. */
    ck_assert(!receive_text(&test, part1, "001"));
    assert_contains(test.decoded[1].error.text, "not the end of a priority level");

    const uint32_t worst[] = {4 + 4, 3 + 4 + 4, 3 + 6 + 4, 3 + 6 + 3 + 4, 9 + 9};
    for (unsigned level = 0; level < 5; level++)
        ck_assert_uint_eq(nr_payload_part2_worst(&test.payload, NULL, level), worst[level]);
    ck_assert_uint_eq(nr_payload_part2_worst(&test.payload, (const uint8_t[]){1, 4}, UINT_MAX), 15);
}
END_TEST

START_TEST(reports_survive_a_refusal_as_far_as_their_place_is_known)
{
    struct nr_report_spec spec = sparse_spec(2);
    spec.type1.resources = 3;
    spec.type1.codebook.ranks = 7;
    for (unsigned n = 0; n < 3; n++)
        add_report(&test, &spec);
    const struct nr_sub_report *last = &test.decoded[2].csi.sub_reports[0];
    const char *part2 = "001 010 011   00 0   00 0   10 1";

    /* A bad CRI does not hide the size of Part 2. */
    ck_assert(!receive_text(&test, "00 10 0001   11 10 0010   00 10 0011", part2));
    ck_assert(test.decoded[1].verdict == NR_REFUSED && test.decoded[2].verdict == NR_ACCEPTED);
    ck_assert_uint_eq(last->resources[0].i1.i11, 3);
    ck_assert_mem_eq(last->resources[0].i2, "\1\1\0", 3);

    /* A bad RI does. */
    ck_assert(!receive_text(&test, "00 10 0001   00 11 0010   00 10 0011", part2));
    ck_assert(test.decoded[0].verdict == NR_INCOMPLETE && sub_report->groups == 1 && resource->i1.i11 == 1);
    ck_assert(test.decoded[1].verdict == NR_REFUSED && !test.sizes[1].known);
    ck_assert(test.decoded[2].verdict == NR_INCOMPLETE && !last->has_pmi && last->cqi[0].wideband == 3);
}
END_TEST

START_TEST(a_wrong_part_2_spares_single_part_reports)
{
    struct nr_report_spec spec = sparse_spec(2);
    add_report(&test, &spec);
    spec = type1_spec(1, 1, true);
    add_report(&test, &spec);
    ck_assert(!receive_text(&test, "11 0001   1 0 1 0111", "000 00 0 0"));
    assert_contains(test.decoded[0].error.text, "at most 6");
    ck_assert(test.decoded[1].verdict == NR_ACCEPTED &&
              test.decoded[1].csi.sub_reports[0].cqi[0].wideband == 7);
}
END_TEST

START_TEST(a_short_part_2_is_padded_on_pucch_only)
{
    struct nr_report_spec spec = type1_spec(1, 1, true);
    spec.subband_cqi = true;
    spec.band.reported = 1;
    add_report(&test, &spec);
    ck_assert(receive_text(&test, "1 0100 00", "1"));
    ck_assert(!receive_text(&test, "1 0100 00", "100"));
    test.payload.on_pucch = true;
    ck_assert(!receive_text(&test, "1 0100 00", "1"));
    ck_assert(receive_text(&test, "1 0100 00", "100"));
    ck_assert(resource->i2[0] == 1 && test.cut.bits == 1 && test.cut.omitted_levels == 0);
}
END_TEST

START_TEST(an_omitted_subband_is_zero_or_marked_as_its_neighbours)
{
    struct nr_report_spec spec = sparse_spec(1);
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test, "0 1000", "01 10"));
    const struct nr_csi *csi = &test.decoded[0].csi;
    struct nr_precoder_shape shape;
    float complex w[6];
    struct nr_fixed_weight fixed[6];
    ck_assert(!nr_precoder(layout, csi, (struct nr_precoder_request){0}, &shape, w, 5));
    ck_assert_uint_eq(nr_precoder_weights(&shape), 6);

    ck_assert(nr_precoder(layout, csi, (struct nr_precoder_request){0}, &shape, w, 6));
    ck_assert(shape.reported == 5 && shape.filled == 0 && w[2] == 0 && w[3] == 0);
    ck_assert(nr_precoder(layout, csi, (struct nr_precoder_request){.fill = true}, &shape, w, 6));
    ck_assert(shape.reported == 5 && shape.filled == 2);
    nr_weights_to_fixed(w, 6, fixed);
    const struct nr_fixed_weight expected[6] = {{23170, 0}, {0, 23170}, {23170, 0},
                                                {0, 23170}, {23170, 0}, {-23170, 0}};
    for (unsigned i = 0; i < 6; i++)
        ck_assert(fixed[i].re == expected[i].re && fixed[i].im == expected[i].im);
    ck_assert_uint_eq(nr_resource_pmi(resource, 1).i2, 1);

    nr_weights_to_fixed((const float complex[]){1 - I}, 1, fixed);
    ck_assert(fixed[0].re == 32767 && fixed[0].im == -32768);
}
END_TEST

START_TEST(a_barred_beam_in_one_subband_refuses_the_report)
{
    struct nr_report_spec spec = sparse_spec(2);
    spec.type1.codebook.mode = 2;
    spec.type1.codebook.subset[0] = 0xfe; /* a_0 */
    add_report(&test, &spec);
    ck_assert(receive_text(&test, "00 1000", "00   0100 1000   1100"));
    ck_assert(!receive_text(&test, "00 1000", "00   0100 1000   0011"));
    assert_contains(test.decoded[0].error.text, "i2 = 3");
    /* With no i2 at all, the stand-in is an allowed one. */
    ck_assert(receive_text(&test, "00 1000", "00"));
    ck_assert_uint_eq(nr_resource_pmi(resource, 2).i2, 4);
}
END_TEST

START_TEST(type_2_sends_only_part_1_on_pucch)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.is_type2 = true;
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    spec.type2 = (struct nr_type2_config){
        NR_TYPE2_R15, 2, 1, .ranks = 3, .beams = 2, .phase_alphabet = 4, .ports = 4, .resources = 1};
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert_uint_eq(layout->part2_max_bits, 0);
    ck_assert(receive_text(&test, "1 1011 10 01", ""));
    ck_assert(sub_report->rank == 2 && sub_report->cqi[0].wideband == 11 && !sub_report->has_pmi &&
              !sub_report->has_li);
    ck_assert_mem_eq(test.decoded[0].csi.type2.part1.nonzero, "\3\2", 2);
}
END_TEST

/* Two ports have no i1, so only LI stands for the first report in priority 0; the beam report has no level
 * at all; and cri-RI-CQI has nothing but its second codeword. The last odd subband is omitted. */
START_TEST(unlike_reports_share_one_payload)
{
    struct nr_report_spec two_ports = type1_spec(1, 1, false);
    two_ports.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    two_ports.subband_pmi = true;
    two_ports.band.reported = 0x29;
    struct nr_report_spec beam = {.quantity = NR_QUANTITY_BEAM, .beam = {.reported = 1, .resources = {4}}};
    struct nr_report_spec no_pmi = type1_spec(4, 1, false);
    no_pmi.quantity = NR_QUANTITY_RI_CQI;
    no_pmi.subband_cqi = true;
    no_pmi.band.reported = 0x07;

    add_report(&test, &two_ports);
    add_report(&test, &beam);
    add_report(&test, &no_pmi);
    ck_assert(receive_text(&test, "1 1001  10 1000000  101 0111 00 01 11", "1 0101  1 0  1  10 11"));
    ck_assert(test.cut.whole_levels == 6 && test.cut.omitted_levels == 1);

    const struct nr_sub_report *first = test.decoded[0].csi.sub_reports;
    ck_assert(first->rank == 2 && first->cqi[0].wideband == 9 && first->resources[0].li == 1);
    ck_assert_uint_eq(first->resources[0].i2_received, 7);
    ck_assert_mem_eq(first->resources[0].i2, ((uint8_t[]){1, 1, 0}), 3);

    const struct nr_beam *best = test.decoded[1].csi.beams.beams;
    ck_assert(best->index == 2 && best->level_half_db == 2 * -93);

    const struct nr_sub_report *last = test.decoded[2].csi.sub_reports;
    ck_assert(last->rank == 6 && !last->has_pmi && last->cqi[1].received == 5);
    static const unsigned cqi[2][3] = {{7, 8, 6}, {7, 5, 4}};
    for (unsigned codeword = 0; codeword < 2; codeword++)
        for (unsigned subband = 0; subband < 3; subband++)
            ck_assert_uint_eq(nr_subband_cqi(&test.layouts[2], &last->cqi[codeword], subband),
                              cqi[codeword][subband]);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset, NULL);
    tcase_add_test(tests, each_subband_group_leads_with_the_second_codeword);
    tcase_add_test(tests, four_bit_subband_cqi_fills_the_widest_band);
    tcase_add_test(tests, part_1_alone_gives_rank_and_cqi_and_no_pmi);
    tcase_add_test(tests, all_wideband_groups_come_before_any_subband);
    tcase_add_test(tests, reports_survive_a_refusal_as_far_as_their_place_is_known);
    tcase_add_test(tests, a_wrong_part_2_spares_single_part_reports);
    tcase_add_test(tests, a_short_part_2_is_padded_on_pucch_only);
    tcase_add_test(tests, an_omitted_subband_is_zero_or_marked_as_its_neighbours);
    tcase_add_test(tests, a_barred_beam_in_one_subband_refuses_the_report);
    tcase_add_test(tests, type_2_sends_only_part_1_on_pucch);
    tcase_add_test(tests, unlike_reports_share_one_payload);
}
