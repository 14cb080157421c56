/* What compiling a report refuses, and where its subbands lie. */
#include "nr/report/compile/compile.h"
#include "nr/report/payloads.h"
#include "nr/report/precoder.h"
#include "support/test.h"

static struct test_payload test;

static void reset(void)
{
    memset(&test, 0, sizeof test);
}

static void assert_refused(const struct nr_report_spec *spec, const char *cause)
{
    struct error error;
    ck_assert(!nr_layout_compile(spec, &test.layouts[0], &error));
    assert_contains(error.text, cause);
}

static void assert_prbs(struct nr_prb_range range, unsigned first, unsigned count)
{
    ck_assert_uint_eq(range.first, first);
    ck_assert_uint_eq(range.count, count);
}

static struct nr_prb_range pmi_subband(const struct nr_layout *layout, unsigned subband)
{
    struct nr_prb_range prbs[NR_MAX_PMI_SUBBANDS];
    nr_pmi_subbands(layout, prbs);
    return prbs[subband];
}

START_TEST(subband_sizes_change_at_the_edges_of_their_table)
{
    const unsigned sizes[][2] = {{23, 0}, {24, 4}, {72, 4}, {73, 8}, {144, 8}, {145, 16}, {275, 16}};
    for (unsigned i = 0; i < 7; i++) {
        ck_assert_uint_eq(nr_subband_prbs(sizes[i][0], false), sizes[i][1]);
        ck_assert_uint_eq(nr_subband_prbs(sizes[i][0], true), 2 * sizes[i][1]);
    }
}
END_TEST

START_TEST(edge_subbands_are_short_and_gaps_are_not_numbered)
{
    struct nr_report_spec spec = type1_spec(2, 1, false);
    spec.band =
        (struct nr_reporting_band){.bwp_start = 13, .bwp_size = 46, .subband_prbs = 8, .reported = 0x45};
    ck_assert_uint_eq(nr_bwp_subbands(&spec.band), 7);
    assert_prbs(pmi_subband(add_report(&test, &spec), 0), 13, 46);
    spec.subband_pmi = true;
    const struct nr_layout *layout = add_report(&test, &spec);
    assert_prbs(pmi_subband(layout, 0), 13, 3);
    assert_prbs(pmi_subband(layout, 1), 24, 8);
    assert_prbs(pmi_subband(layout, 2), 56, 3);
    ck_assert_uint_eq(layout->pmi_subbands, 3);
}
END_TEST

/* TS 38.214 §5.2.2.2.5 */
START_TEST(with_r_2_a_subband_is_split_unless_only_half_of_it_exists)
{
    struct nr_report_spec spec = type1_spec(4, 1, false);
    spec.band = (struct nr_reporting_band){.bwp_start = 2, .bwp_size = 25, .subband_prbs = 8};
    spec.is_type2 = true;
    spec.type2 = (struct nr_type2_config){NR_TYPE2_R16,           4,      1,          .ranks = 3,
                                          .param_combination = 1, .r = 2, .ports = 8, .resources = 1};
    const struct nr_layout *layout = add_report(&test, &spec);
    ck_assert_uint_eq(layout->pmi_subbands, 7);
    assert_prbs(pmi_subband(layout, 0), 2, 2);
    assert_prbs(pmi_subband(layout, 1), 4, 4);
    assert_prbs(pmi_subband(layout, 5), 20, 4);
    assert_prbs(pmi_subband(layout, 6), 24, 3);

    spec.for_pucch = true;
    assert_refused(&spec, "cannot be reported on PUCCH");
    spec.quantity = NR_QUANTITY_RI_LI_PMI_CQI;
    assert_refused(&spec, "cri-RI-LI-PMI-CQI cannot have the codebook");
}
END_TEST

START_TEST(what_a_report_does_not_use_leaves_its_layout_alone)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    add_report(&test, &spec);
    spec.type1.codebook.ranks = 0x0f;
    spec.type1.codebook.subset[1] = 0;
    spec.band.reported = 0x3f;
    spec.four_bit_cqi = true;
    memset(&test.layouts[1], 0xff, sizeof test.layouts[1]);
    add_report(&test, &spec);
    ck_assert_mem_eq(&test.layouts[0], &test.layouts[1], sizeof test.layouts[0]);
}
END_TEST

START_TEST(formats_must_suit_the_quantity_and_the_bwp)
{
    struct nr_report_spec spec = type1_spec(2, 1, true);
    spec.band.reported = 0x40;
    assert_refused(&spec, "names subband 6, and the BWP has subbands 0 to 5");
    spec.band = (struct nr_reporting_band){.bwp_size = 48, .subband_prbs = 16};
    assert_refused(&spec, "no subbands of 16");
    spec.band = (struct nr_reporting_band){.bwp_size = 20};
    spec.subband_pmi = true;
    assert_refused(&spec, "under 24");
    spec.quantity = NR_QUANTITY_RI_I1;
    assert_refused(&spec, "needs pmi-FormatIndicator widebandPMI");

    spec = type1_spec(3, 2, true);
    spec.quantity = NR_QUANTITY_RI_CQI;
    assert_refused(&spec, "1, 2, 4 or 8 ports, not 12");
    spec.type1.resources = 9;
    assert_refused(&spec, "1 to 8 CSI-RS resources, not 9");
}
END_TEST

START_TEST(groups_pairs_and_sub_configurations_must_add_up)
{
    struct nr_report_spec spec = ncjt_spec(2, 0);
    spec.subband_pmi = false;
    assert_refused(&spec, "wideband only in csi-ReportMode mode1");
    spec = ncjt_spec(1, 2);
    spec.ncjt.pairs[0][1] = 2;
    assert_refused(&spec, "names resource 3 of Group 2, which has 2");
    spec = ncjt_spec(1, 2);
    spec.type1.resources = 3;
    assert_refused(&spec, "leave no resource for single-TRP hypothesis 2");

    spec = sub_reports_spec();
    spec.subs[1].port_subset = 0x77;
    assert_refused(&spec, "sub-configuration 4: portSubsetIndicator leaves 6 ports");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, reset, NULL);
    tcase_add_test(tests, subband_sizes_change_at_the_edges_of_their_table);
    tcase_add_test(tests, edge_subbands_are_short_and_gaps_are_not_numbered);
    tcase_add_test(tests, with_r_2_a_subband_is_split_unless_only_half_of_it_exists);
    tcase_add_test(tests, what_a_report_does_not_use_leaves_its_layout_alone);
    tcase_add_test(tests, formats_must_suit_the_quantity_and_the_bwp);
    tcase_add_test(tests, groups_pairs_and_sub_configurations_must_add_up);
}
