/* Reports of several sub-reports: NCJT hypotheses, and sub-configurations. */
#include "nr/report/payloads.h"
#include "nr/report/precoder.h"
#include "nr/report/size.h"
#include "support/test.h"

#include <complex.h>

static struct test_payload test;
static const struct nr_sub_report *const sub_reports = test.decoded[0].csi.sub_reports;

static void reset(void)
{
    memset(&test, 0, sizeof test);
}

/* TS 38.212 Table 6.3.1.1.2-7A */
START_TEST(a_wideband_pair_has_both_lis_then_padding_then_both_pmis)
{
    struct nr_report_spec spec = ncjt_spec(1, 0);
    spec.for_pucch = true;
    spec.subband_pmi = false;
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    spec.ncjt.group2_subset[0] = 0xfe;
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test, "01  1  0  000 11  010 1 0  1001", ""));
    const struct nr_resource_csi *pair = sub_reports[0].resources;
    ck_assert(sub_reports[0].rank == 3 && pair[0].rank == 1 && pair[1].rank == 2 && pair[1].li == 1);
    ck_assert(pair[0].i2[0] == 3 && pair[1].i1.i11 == 2 && pair[1].i1.i13 == 1 &&
              sub_reports[0].cqi[0].wideband == 9);
    ck_assert_mem_eq(nr_sub_report_choice(layout, &sub_reports[0])->resources, "\0\2", 2);

    struct nr_precoder_shape shape;
    float complex w[8];
    ck_assert(
        nr_precoder(layout, &test.decoded[0].csi, (struct nr_precoder_request){.resource = 1}, &shape, w, 8));
    ck_assert(shape.layers == 2 && cabsf(w[2] * csqrtf(8) - I) < 1e-6 && cabsf(w[3] * csqrtf(8) + I) < 1e-6);

    /* Beam 0 is barred in Group 2 alone. */
    ck_assert(!receive_text(&test, "01  1  0  000 11  000 0 0  1001", ""));
    assert_contains(test.decoded[0].error.text, "subset restriction");
}
END_TEST

/* TS 38.212 Tables 6.3.2.1.2-3A, -4A and -5C */
START_TEST(mode_1_sends_the_pair_and_then_one_resource_of_each_group)
{
    struct nr_report_spec spec = ncjt_spec(1, 2);
    const struct nr_layout *layout = add_report(&test, &spec);
    const char *part1 = "10 0001   11 0010   00 0011";
    ck_assert(receive_text(&test, part1, "001 1 010  011  100    1 10  0  11    0 01  1  00"));
    ck_assert_uint_eq(test.decoded[0].csi.sub_report_count, 3);
    ck_assert(sub_reports[0].resources[0].rank == 2 && sub_reports[1].rank == 4 && sub_reports[2].rank == 1);
    ck_assert_mem_eq(sub_reports[0].resources[0].i2, "\1\0", 2);
    ck_assert_mem_eq(sub_reports[0].resources[1].i2, "\2\1", 2);
    ck_assert_mem_eq(sub_reports[1].resources[0].i2, "\0\1", 2);
    ck_assert_mem_eq(sub_reports[2].resources[0].i2, "\3\0", 2);
    /* The paired resources, 0 and 2, are not offered alone. */
    ck_assert_uint_eq(nr_sub_report_choice(layout, &sub_reports[1])->resources[0], 1);
    ck_assert_uint_eq(nr_sub_report_choice(layout, &sub_reports[2])->resources[0], 3);

    /* Unlike sub-reports, hypotheses are not omitted one by one. */
    ck_assert(!receive_text(&test, part1, "001 1 010  011  100    1 10"));
}
END_TEST

/* TS 38.212 Table 6.3.2.1.2-3B */
START_TEST(in_mode_2_the_cri_picks_the_hypothesis_and_padding_follows_ri)
{
    struct nr_report_spec spec = ncjt_spec(2, 0);
    spec.ncjt.shared = true;
    spec.ncjt.pair_ranks = 0x9; /* {1, 1} and {2, 2} */
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test, "100 1 0 0110", ""));
    ck_assert(sub_reports[0].resource_count == 2 && sub_reports[0].rank == 4 && test.sizes[0].total == 12);
    ck_assert(receive_text(&test, "011 10 0110", ""));
    ck_assert(sub_reports[0].resource_count == 1 && sub_reports[0].rank == 3 && test.sizes[0].total == 5);
    ck_assert(!receive_text(&test, "101 00 0110", ""));
    ck_assert(!test.sizes[0].known);

    struct nr_size_field fields[NR_MAX_SIZE_FIELDS];
    ck_assert_uint_eq(nr_layout_size_fields(layout, 0, fields), 2);
    ck_assert(fields[0].offset == 0 && fields[0].width == 3 && fields[1].offset == 3 && fields[1].width == 2);
}
END_TEST

/* TS 38.212 Table 6.3.2.1.2-5H */
START_TEST(sub_reports_are_omitted_one_by_one_within_a_subband_level)
{
    struct nr_report_spec spec = sub_reports_spec();
    add_report(&test, &spec);
    const char *part1 = "000 0001   11 0010   1 0011";
    ck_assert(receive_text(&test, part1, "1001 101   01 10  1 0  0 1   11  1  0"));
    ck_assert_mem_eq(sub_reports[0].resources[0].i2, "\1\3\2", 3);
    ck_assert_mem_eq(sub_reports[1].resources[0].i2, "\1\1\0", 3);
    ck_assert_mem_eq(sub_reports[2].resources[0].i2, "\0\0\1", 3);

    ck_assert(receive_text(&test, part1, "1001 101   01 10  1 0"));
    ck_assert(sub_reports[0].groups == 2 && sub_reports[1].groups == 2 && !sub_reports[2].has_pmi);
    ck_assert(test.cut.omitted_levels == 2 && test.cut.whole_levels == 1);
    ck_assert(!receive_text(&test, part1, "1001"));

    const uint32_t ends[] = {19, 18, 17, 15, 13, 11, 7, 0};
    uint32_t most = UINT32_MAX;
    for (unsigned i = 0; i < 8; most = ends[i++] - 1)
        ck_assert_uint_eq(nr_part2_cut(test.sizes, 1, most).bits, ends[i]);
}
END_TEST

START_TEST(only_the_triggered_sub_reports_are_sent)
{
    struct nr_report_spec spec = sub_reports_spec();
    const struct nr_layout *layout = add_report(&test, &spec);
    test.reports[0].sub_mask = 1 << 4 | 1 << 6;
    ck_assert(receive_text(&test, "11 0010   1 0011", "101"));
    ck_assert(test.decoded[0].csi.sub_report_count == 2 && layout->sub_reports[sub_reports[0].index].id == 4);
    ck_assert_uint_eq(sub_reports[0].resources[0].i1.i11, 5);
    ck_assert_uint_eq(nr_layout_ranks(layout, 1 << 6), 3);

    struct nr_size_field fields[NR_MAX_SIZE_FIELDS];
    ck_assert_uint_eq(nr_layout_size_fields(layout, test.reports[0].sub_mask, fields), 2);
    ck_assert(fields[1].offset == 6 && fields[1].width == 1);
}
END_TEST

START_TEST(each_wideband_sub_report_has_its_own_cri_and_padding)
{
    struct nr_report_spec spec = type1_spec(1, 1, true);
    spec.sub_count = 2;
    spec.subs[0] = (struct nr_sub_config_spec){.id = 0, .listed = true, .indices = {3}, .type1 = spec.type1};
    spec.subs[1] =
        (struct nr_sub_config_spec){.id = 5, .listed = true, .indices = {4, 0, 2}, .type1 = spec.type1};
    spec.subs[1].type1.resources = 3;
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert(receive_text(&test, "1 0 1 0101   10 0 11 0110", ""));
    ck_assert(sub_reports[0].resources[0].i2[0] == 1 && sub_reports[1].resources[0].i2[0] == 3);
    ck_assert_uint_eq(nr_sub_report_choice(layout, &sub_reports[1])->resources[0], 2);
    ck_assert(!receive_text(&test, "1 0 1 0101   11 0 11 0110", ""));
    assert_contains(test.decoded[0].error.text, "sub-report 5: CRI 3");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset, NULL);
    tcase_add_test(tests, a_wideband_pair_has_both_lis_then_padding_then_both_pmis);
    tcase_add_test(tests, mode_1_sends_the_pair_and_then_one_resource_of_each_group);
    tcase_add_test(tests, in_mode_2_the_cri_picks_the_hypothesis_and_padding_follows_ri);
    tcase_add_test(tests, sub_reports_are_omitted_one_by_one_within_a_subband_level);
    tcase_add_test(tests, only_the_triggered_sub_reports_are_sent);
    tcase_add_test(tests, each_wideband_sub_report_has_its_own_cri_and_padding);
}
