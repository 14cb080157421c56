/* Wideband reports for PUCCH: TS 38.212 Table 6.3.1.1.2-7. */
#include "nr/report/bits/write.h"
#include "nr/report/payloads.h"
#include "support/test.h"

#include <stdio.h>

static struct test_payload test;
static const struct nr_sub_report *const sub_report = &test.decoded[0].csi.sub_reports[0];
static const struct nr_resource_csi *const resource = &test.decoded[0].csi.sub_reports[0].resources[0];

static void reset(void)
{
    memset(&test, 0, sizeof test);
}

static void assert_refused(const char *bits, const char *cause)
{
    ck_assert(!receive_text(&test, bits, ""));
    ck_assert_int_eq(test.decoded[0].verdict, NR_REFUSED);
    assert_contains(test.decoded[0].error.text, cause);
}

START_TEST(padding_and_x1_come_before_x2)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    ck_assert_uint_eq(add_report(&test, &spec)->part1_bits, 11);
    ck_assert(receive_text(&test, "11 0 101 1 1100", ""));
    ck_assert_uint_eq(sub_report->rank, 4);
    ck_assert_uint_eq(resource->i1.i11, 5);
    ck_assert_uint_eq(resource->i2[0], 1);
    ck_assert_uint_eq(sub_report->cqi[0].wideband, 12);

    /* Rank 1 fills the same length with a wider i2, and rank 2 with i1,3. */
    ck_assert(receive_text(&test, "00 011 10 0111", ""));
    ck_assert(sub_report->rank == 1 && resource->i1.i11 == 3 && resource->i2[0] == 2 &&
              sub_report->cqi[0].wideband == 7);
    ck_assert(receive_text(&test, "01 011 1 0 0111", ""));
    ck_assert(sub_report->rank == 2 && resource->i1.i11 == 3 && resource->i1.i13 == 1 &&
              resource->i2[0] == 0);
}
END_TEST

START_TEST(ri_counts_through_the_allowed_ranks)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.type1.codebook.ranks = 0xfa; /* 2 and 4; four ports have no others */
    add_report(&test, &spec);
    ck_assert(receive_text(&test, "0 000 0 0 1001", ""));
    ck_assert_uint_eq(sub_report->rank, 2);
    ck_assert(receive_text(&test, "1 0 000 0 1001", ""));
    ck_assert_uint_eq(sub_report->rank, 4);
}
END_TEST

START_TEST(the_layout_is_the_same_on_either_channel)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    add_report(&test, &spec);
    test.payload.on_pucch = _i;
    ck_assert(receive_text(&test, "10 0 110 1 0101", ""));
    ck_assert(sub_report->rank == 3 && sub_report->has_pmi && resource->i1.i11 == 6 &&
              sub_report->cqi[0].wideband == 5);
    ck_assert_uint_eq(test.sizes[0].total, 0);
}
END_TEST

START_TEST(above_rank_4_a_second_cqi_follows_the_first)
{
    struct nr_report_spec spec = type1_spec(4, 1, true);
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    spec.type1.resources = 3;
    add_report(&test, &spec);
    /* The widest are ranks 5 and 6: LI 2, i1,1 4, i2 1 and a CQI. Rank 8 has 3 bits of i1,1. */
    ck_assert(receive_text(&test, "10 111 11 0 101 1 1110 0011", ""));
    ck_assert(sub_report->cri == 2 && sub_report->rank == 8 && sub_report->has_li && resource->li == 3 &&
              resource->i1.i11 == 5);
    ck_assert(sub_report->cqi_count == 2 && sub_report->cqi[0].wideband == 14 &&
              sub_report->cqi[1].wideband == 3);
    ck_assert(receive_text(&test, "00 000 00000 1001 10 0110", ""));
    ck_assert(sub_report->cqi_count == 1 && sub_report->cqi[0].wideband == 6 && resource->i1.i11 == 9);
}
END_TEST

START_TEST(values_that_fit_their_field_but_do_not_exist_are_refused)
{
    struct nr_report_spec spec = type1_spec(3, 2, true);
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    spec.type1.resources = 3;
    spec.type1.codebook.ranks = 7;
    spec.type1.codebook.subset[11] = 0xfe; /* a_0 */
    add_report(&test, &spec);
    ck_assert(receive_text(&test, "10 10 10 1011 111 11 1 1111", ""));
    assert_refused("11 10 10 1011 111 11 1 1111", "CRI 3 does not exist");
    assert_refused("10 11 10 1011 111 11 1 1111", "RI 3 does not exist");
    assert_refused("10 10 11 1011 111 11 1 1111", "LI = 3 does not exist");
    assert_refused("10 10 10 1100 111 11 1 1111", "i1,1 = 12 does not exist");
    assert_refused("10 00 000 0000 000 01 1111", "subset restriction");
    assert_refused("10 10 10 1011 111 11 1 111", "Part 1 has 19 bits, but its length must be 20");
    ck_assert(!receive_text(&test, "10 10 10 1011 111 11 1 1111", "000"));
    assert_contains(test.decoded[0].error.text, "Part 2 has 3 bits");
}
END_TEST

START_TEST(four_ports_refuse_exactly_the_precoders_that_use_a_barred_beam)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.type1.codebook.subset[0] = 0xdf; /* a_5 */
    add_report(&test, &spec);
    for (unsigned head = 0; head < 128; head++) {
        unsigned rank = 1 + (head >> 5);
        unsigned l = (rank <= 2 ? head >> 2 : head >> 1) & 7;
        bool opposite_too = rank > 2 || (rank == 2 && (head & 2) != 0);
        const uint8_t octets[] = {head << 1, 0};
        ck_assert_int_eq(receive_bits(&test, (struct bits){octets, 11}, (struct bits){0}),
                         l != 5 && !(l == 1 && opposite_too));
    }
}
END_TEST

START_TEST(without_a_pmi_ri_is_the_rank_less_one)
{
    struct nr_report_spec spec = type1_spec(4, 1, true);
    spec.quantity = NR_QUANTITY_RI_CQI;
    spec.type1.resources = 2;
    spec.type1.port_ranks[0] = 0x02;
    spec.type1.port_ranks[1] = 0x21;
    add_report(&test, &spec);
    /* The padding leaves space for the other resource's second CQI. */
    ck_assert(receive_text(&test, "0 001 0000 1010", ""));
    ck_assert(sub_report->rank == 2 && sub_report->cqi[0].wideband == 10 && !sub_report->has_pmi);
    ck_assert(receive_text(&test, "1 101 1010 0001", ""));
    ck_assert(sub_report->rank == 6 && sub_report->cqi[1].wideband == 1);
    assert_refused("0 101 1010 0001", "non-PMI-PortIndication");
}
END_TEST

START_TEST(i1_comes_without_i2)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.quantity = NR_QUANTITY_RI_I1;
    add_report(&test, &spec);
    spec.quantity = NR_QUANTITY_RI_I1_CQI;
    add_report(&test, &spec);
    ck_assert(receive_text(&test, "01 110 1   00 0 011 1101", ""));
    ck_assert(sub_report->cqi_count == 0 && resource->i1.i11 == 6 && resource->i1.i13 == 1 &&
              resource->i2_received == 0);
    const struct nr_sub_report *second = &test.decoded[1].csi.sub_reports[0];
    ck_assert(second->resources[0].i1.i11 == 3 && second->cqi[0].wideband == 13);
}
END_TEST

START_TEST(a_payload_under_three_bits_may_come_padded_on_pucch)
{
    struct nr_report_spec spec = type1_spec(1, 1, true);
    spec.quantity = NR_QUANTITY_RI_I1;
    add_report(&test, &spec);
    ck_assert(!receive_text(&test, "100", ""));
    test.payload.on_pucch = true;
    ck_assert(receive_text(&test, "100", "") && sub_report->rank == 2);
    ck_assert(receive_text(&test, "0", "") && sub_report->rank == 1);
}
END_TEST

START_TEST(a_refused_report_leaves_its_neighbours_standing)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.type1.codebook.ranks = 7;
    add_report(&test, &spec);
    spec.type1.codebook.ports = 1;
    add_report(&test, &spec);
    ck_assert(!receive_text(&test, "11 0 000 0 1111   0110", ""));
    ck_assert_int_eq(test.decoded[0].verdict, NR_REFUSED);
    ck_assert_int_eq(test.decoded[1].verdict, NR_ACCEPTED);
    ck_assert_uint_eq(test.decoded[1].csi.sub_reports[0].cqi[0].wideband, 6);
}
END_TEST

static void note_field(void *context, const struct nr_traced_field *field)
{
    char *end = strchr(context, '\0');
    ck_assert_int_lt(
        snprintf(end, 24, "%u+%u %s=%u; ", field->at, field->width, field->name, (unsigned)field->value), 24);
}

START_TEST(the_trace_accounts_for_every_bit)
{
    char text[256] = "";
    struct nr_report_spec spec = type1_spec(2, 1, true);
    add_report(&test, &spec);
    test.payload.trace = &(struct nr_trace){note_field, text};
    ck_assert(receive_text(&test, "11 0 101 1 1100", ""));
    ck_assert_str_eq(text, "0+2 RI=3; 2+1 padding=0; 3+3 i1,1=5; 6+1 i2=1; 7+4 CQI=12; ");
}
END_TEST

START_TEST(fields_from_a_phy_meet_the_same_checks)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.type1.codebook.ranks = 3;
    spec.type1.codebook.subset[0] = 0x7f; /* a_7 */
    const struct nr_layout *layout = add_report(&test, &spec);
    const struct {
        uint8_t cri, rank, i11, cqi;
        const char *cause;
    } cases[] = {
        {1, 2, 1, 9, "CRI 1 does not exist"},     {0, 3, 1, 9, "rank 3 is not allowed"},
        {0, 0, 1, 9, "rank 0 is not allowed"},    {0, 2, 8, 9, "i1,1 = 8 does not exist"},
        {0, 2, 1, 16, "CQI = 16 does not exist"}, {0, 2, 7, 9, "subset restriction"},
    };
    struct nr_csi csi = {.sub_reports[0] = {.cqi[0].wideband = 9, .resources[0] = {.rank = 2, .i1.i11 = 1}}};
    struct error error;
    ck_assert(nr_csi_check(layout, 0, &csi, &error));
    ck_assert(csi.sub_report_count == 1 && csi.sub_reports[0].rank == 2 && csi.sub_reports[0].has_pmi);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        csi.sub_reports[0] =
            (struct nr_sub_report){.cri = cases[i].cri,
                                   .cqi[0].wideband = cases[i].cqi,
                                   .resources[0] = {.rank = cases[i].rank, .i1.i11 = cases[i].i11}};
        ck_assert(!nr_csi_check(layout, 0, &csi, &error));
        assert_contains(error.text, cases[i].cause);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset, NULL);
    tcase_add_test(tests, padding_and_x1_come_before_x2);
    tcase_add_test(tests, ri_counts_through_the_allowed_ranks);
    tcase_add_loop_test(tests, the_layout_is_the_same_on_either_channel, 0, 2);
    tcase_add_test(tests, above_rank_4_a_second_cqi_follows_the_first);
    tcase_add_test(tests, values_that_fit_their_field_but_do_not_exist_are_refused);
    tcase_add_test(tests, four_ports_refuse_exactly_the_precoders_that_use_a_barred_beam);
    tcase_add_test(tests, without_a_pmi_ri_is_the_rank_less_one);
    tcase_add_test(tests, i1_comes_without_i2);
    tcase_add_test(tests, a_payload_under_three_bits_may_come_padded_on_pucch);
    tcase_add_test(tests, a_refused_report_leaves_its_neighbours_standing);
    tcase_add_test(tests, the_trace_accounts_for_every_bit);
    tcase_add_test(tests, fields_from_a_phy_meet_the_same_checks);
}
