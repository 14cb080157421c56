/* What a configuration compiles to, and what its reports cost. */
#include "nr/config/cost.h"
#include "nr/report/layout.h"
#include "rrc/compile/jer.h"
#include "support/config.h"
#include "support/test.h"

static const struct nr_meas *compile(const char *delta)
{
    return rrc_config_meas(test_config(test_config(NULL, BASE, NULL), delta, NULL));
}

static const struct nr_measurement *report4(const char *delta)
{
    return nr_meas_report(compile(delta), 4)->measurement;
}

#define assert_pair(value, first, second, a, b)                                                              \
    do {                                                                                                     \
        ck_assert_uint_eq((value).first, a);                                                                 \
        ck_assert_uint_eq((value).second, b);                                                                \
    } while (0)
#define assert_delay(delay, a, b) assert_pair(delay, z, z_prime, a, b)
#define assert_load(load, a, b) assert_pair(load, resources, ports, a, b)

START_TEST(resources_and_sets_are_found_by_id_and_keep_their_order)
{
    const struct nr_meas *meas = compile("{}");
    const struct nr_set *set = nr_meas_set(meas, NR_RS_NZP, 13);
    ck_assert_uint_eq(set->time, NR_RS_PERIODIC);
    ck_assert_ptr_eq(set->resources[0], nr_meas_resource(meas, NR_RS_NZP, 38));
    assert_pair(set->resources[0]->period, period_slots, offset_slots, 20, 4);
    assert_pair(set->resources[0]->mapping, row, bitmap, 4, 1);
    ck_assert_int_eq(set->resources[0]->power_offset_db, -2);
    assert_pair(*nr_meas_resource(meas, NR_RS_IM, 20), im_subcarrier, symbols, 10, 0x3000);
    ck_assert_uint_eq(nr_meas_set(meas, NR_RS_SSB, 19)->ssb_indices[1], 6);
    ck_assert_ptr_null(nr_meas_set(meas, NR_RS_NZP, 0));
    ck_assert_ptr_null(nr_meas_report(meas, 0));
}
END_TEST

START_TEST(priority_follows_type_then_content_then_cell_then_id)
{
    struct rrc_context context = *test_context();
    context.cell = 2;
    const struct nr_meas *meas = rrc_config_meas(
        test_config(test_config(NULL, BASE, NULL),
                    "{" REPORTS(CSI(47, APERIODIC, 1, TYPE1_4) "," CSI(5, SP_PUSCH, 1, TYPE1_4) "," REPORT(
                        6, SP_PUCCH, 9, "ssb-Index-RSRP", "") "," CSI(4, PERIODIC, 1, TYPE1_4)) "}",
                    &context));
    ck_assert_uint_eq(nr_meas_report(meas, 47)->priority, 1536 + 96 + 47);
    ck_assert_uint_eq(nr_meas_report(meas, 5)->priority, 3072 + 1536 + 96 + 5);
    ck_assert_uint_eq(nr_meas_report(meas, 6)->priority, 2 * 3072 + 96 + 6);
    ck_assert_uint_eq(nr_meas_report(meas, 4)->priority, 3 * 3072 + 1536 + 96 + 4);
    assert_pair(*nr_meas_slots(meas, 4), period_slots, offset_slots, 40, 9);
    ck_assert_mem_eq(nr_meas_slots(meas, 4)->pucch, "\xff\x11\xff\xff\xff", NR_BWP_IDS);
    ck_assert_uint_eq(nr_meas_slots(meas, 5)->period_slots, 20);
}
END_TEST

START_TEST(each_dci_format_gets_the_slot_offsets_in_force_for_it)
{
    const struct rrc_config *config =
        test_config(test_config(NULL, BASE, NULL),
                    "{" REPORTS(CSI(4, APERIODIC, 1,
                                    TYPE1_4 ", 'aperiodic-v1610': {'reportSlotOffsetListDCI-0-2-r16': [9]},"
                                            "'aperiodic-v1720': {'reportSlotOffsetList-r17': [100]}")) "}",
                    NULL);
    const struct nr_slot_offsets *offsets = nr_meas_report(rrc_config_meas(config), 4)->offsets;
    assert_pair(offsets[NR_OFFSETS_DCI_0_1], count, slots[1], 2, 7);
    assert_pair(offsets[NR_OFFSETS_DCI_0_2], count, slots[0], 1, 9);

    struct rrc_context khz480 = rrc_context_single((struct nr_band){0, 273}, 5);
    offsets = nr_meas_report(rrc_config_meas(test_config(config, "{}", &khz480)), 4)->offsets;
    assert_pair(offsets[NR_OFFSETS_DCI_0_1], count, slots[0], 1, 100);
}
END_TEST

START_TEST(each_trigger_has_the_cri_width_and_cost_of_its_own_set)
{
    /* clang-format off */
    const struct nr_meas *meas = compile("{"
        REPORTS(CSI(4, APERIODIC, 6, WIDEBAND TYPE1_4) "," REPORT(5, APERIODIC, 3, "cri-RSRP", "")) ","
        TRIGGERS(STATE(ENTRY_WITH(4, "'resourceSet': 2, 'qcl-info': [9, 8, 7, 6]", "") "," ENTRY(5, 1, "")) ","
                 STATE(ENTRY(4, 1, ""))) "}");
    /* clang-format on */
    const struct nr_associated_report *beams = &meas->shared->triggers[0].associated[0];
    const struct nr_associated_report *four = &meas->shared->triggers[0].associated[1];
    const struct nr_measurement *one = meas->shared->triggers[1].associated[0].measurement;
    ck_assert_uint_eq(beams->report->id, 5);
    ck_assert_ptr_eq(nr_meas_first_associated(meas, 4), four);
    ck_assert_ptr_eq(nr_meas_report(meas, 4)->measurement, four->measurement);
    ck_assert_uint_eq(four->qcl[0].tci[3], 6);

    /* Part 1 is the CRI, two bits of RI and the CQI. */
    ck_assert_uint_eq(four->measurement->layout->part1_bits, 2 + 2 + 4);
    ck_assert_uint_eq(one->layout->part1_bits, 2 + 4);
    ck_assert_uint_eq(nr_cost_cpus(four->measurement, 0, NULL), 4);
    assert_delay(nr_cost_delay(four->measurement, 1, NULL), 72, 69);
    assert_delay(nr_cost_delay(one, 1, NULL), 33, 30);
    assert_delay(nr_cost_fast_delay(1), 13, 11);
    ck_assert_uint_eq(nr_aperiodic_offset(one, one->channel[0], 0), 16);

    ck_assert_uint_eq(nr_cost_cpus(beams->measurement, 0, NULL), 1);
    assert_delay(nr_cost_delay(beams->measurement, 3, NULL), 97, 56);
    const struct nr_cost_caps quick = {.beam_report_symbols = 14, .beam_switch_symbols = 28};
    assert_delay(nr_cost_delay(beams->measurement, 3, &quick), 42, 14);
    assert_delay(nr_cost_delay(beams->measurement, 1, &quick), 33, 14);
}
END_TEST

START_TEST(port_indications_run_on_from_set_to_set)
{
    /* clang-format off */
    const struct nr_measurement *four = report4("{"
        REPORTS(REPORT(4, APERIODIC, 6, "cri-RI-CQI", WIDEBAND ", 'non-PMI-PortIndication': [{'portIndex1': null},"
            "{'portIndex4': {'rank3-4': [0, 1, 3]}}, {'portIndex1': null}, {'portIndex1': null},"
            "{'portIndex2': {'rank1-2': 1, 'rank2-2': [1, 0]}}]")) "," TRIGGERS(STATE(ENTRY(4, 2, ""))) "}");
    /* clang-format on */
    ck_assert_uint_eq(four->layout->sub_reports[0].choices[0].ranks, 0x4);
    ck_assert_uint_eq(four->layout->sub_reports[0].choices[3].ranks, 0x3);
}
END_TEST

START_TEST(tracking_is_free_and_tdcp_costs_by_its_delays)
{
    const struct nr_measurement *none = report4("{" REPORTS(REPORT(4, APERIODIC, 8, "none", "")) "}");
    ck_assert_ptr_null(none->layout);
    ck_assert_uint_eq(nr_cost_cpus(none, 0, NULL), 0);
    ck_assert_uint_eq(nr_cost_cpus(report4("{" REPORTS(REPORT(4, APERIODIC, 6, "none", "")) "}"), 0, NULL),
                      1);

    const struct nr_measurement *tdcp =
        report4("{" REPORTS(REPORT(4, APERIODIC, 8, "none", TDCP("'symb4', 'slot10'"))) "}");
    assert_pair(tdcp->layout->tdcp.config, delay_symbols[0], delay_symbols[1], 4, 140);
    ck_assert_uint_eq(nr_cost_cpus(tdcp, 0, NULL), 6);
    ck_assert_uint_eq(nr_cost_cpus(tdcp, 0, &(struct nr_cost_caps){.tdcp_cpus = 1}), 3);
    assert_delay(nr_cost_delay(tdcp, 0, NULL), 40, 37);
}
END_TEST

START_TEST(ncjt_counts_a_resource_for_each_hypothesis_that_uses_it)
{
    /* clang-format off */
    const struct nr_measurement *shared = report4("{" SETS(SET(13, "38, 36, 37", GROUPS(1, 1, 2))) ","
        REPORTS(CSI(4, APERIODIC, 3, SUBBAND NCJT ", 'csi-ReportMode-r17': 'mode2', 'sharedCMR-r17': 'enable'")) "}");
    const struct nr_measurement *apart = report4("{" SETS(SET(13, "38, 36, 37", GROUPS(1, 1, 2))) ","
        REPORTS(CSI(4, APERIODIC, 3, SUBBAND NCJT ", 'csi-ReportMode-r17': 'mode2'")) "}");
    /* clang-format on */
    ck_assert_uint_eq(nr_cost_cpus(shared, 0, &(struct nr_cost_caps){.ncjt_pair_cpus = 2}), 2 + 3);
    assert_load(nr_cost_total_load(shared, 0, NULL), 5, 20);
    ck_assert_uint_eq(nr_cost_cpus(apart, 0, NULL), 4 + 1);
    assert_load(nr_cost_total_load(apart, 0, NULL), 3, 12);
}
END_TEST

START_TEST(cjt_costs_by_its_trps)
{
    const struct nr_measurement *cjt =
        report4("{" REPORTS(CSI(4, APERIODIC, 3, WITH_IM(2) NO_PMI_FORMAT CJT)) "}");
    const struct nr_cost_caps quick = {.cjt_half_cpus = 3, .cjt_fast = true};
    ck_assert_uint_eq(nr_cost_cpus(cjt, 0, NULL), 6);
    ck_assert_uint_eq(nr_cost_cpus(cjt, 0, &quick), 5);
    assert_delay(nr_cost_delay(cjt, 1, NULL), 72 + 69, 2 * 69);
    assert_delay(nr_cost_delay(cjt, 1, &quick), 72, 69);

    struct rrc_context selecting = *test_context();
    selecting.cjt_trp_selection = true;
    const struct rrc_config *config = test_config(
        test_config(NULL, BASE, NULL), "{" REPORTS(CSI(4, APERIODIC, 3, NO_PMI_FORMAT CJT)) "}", &selecting);
    ck_assert_uint_eq(nr_meas_report(rrc_config_meas(config), 4)->measurement->layout->part1_bits,
                      cjt->layout->part1_bits + 3);
}
END_TEST

START_TEST(prediction_costs_by_its_burst_or_its_window)
{
    /* clang-format off */
    const struct nr_measurement *burst = report4("{"
        REPORTS(CSI(4, APERIODIC, 6, WITH_IM(7) NO_PMI_FORMAT
                    DOPPLER("'vectorLengthDD-r18': 'n1', 'unitDurationDD-r18': 'm2', 'aperiodicResourceOffset-r18': 2"))) ","
        TRIGGERS(STATE(ENTRY(4, 2, WITH_IM(1)))) "}");
    const struct nr_measurement *periodic = report4("{"
        REPORTS(CSI(4, APERIODIC, 1, NO_PMI_FORMAT DOPPLER("'vectorLengthDD-r18': 'n2', 'tdCQI-r18': 'n11'"))) "}");
    /* clang-format on */
    ck_assert_uint_eq(nr_cost_cpus(burst, 0, NULL), 3 * 4);
    assert_delay(nr_cost_delay(burst, 1, NULL), 72 + 14 * 3 * 2, 69);
    ck_assert_uint_eq(nr_aperiodic_offset(burst, burst->channel[0], 3), 3 + 3 * 2);
    ck_assert_uint_eq(nr_aperiodic_offset(burst, burst->im, 0), 3);

    const struct nr_cost_caps quick = {
        .doppler_y2 = 1, .doppler_kp = 2, .doppler_short_window = true, .doppler_fast = true};
    ck_assert_uint_eq(nr_cost_cpus(periodic, 0, NULL), 6);
    ck_assert_uint_eq(nr_cost_cpus(periodic, 0, &quick), 4);
    assert_delay(nr_cost_delay(periodic, 1, NULL), 72 + 56 * 4 + 69, 2 * 69);
    assert_delay(nr_cost_delay(periodic, 1, &quick), 72 + 56, 69);
    assert_load(nr_cost_total_load(periodic, 0, &quick), 2, 8);
}
END_TEST

START_TEST(sub_configurations_cost_by_those_that_are_sent)
{
    /* clang-format off */
    const struct nr_meas *meas = compile("{"
        REPORTS(CSI(4, APERIODIC, 6, WIDEBAND TYPE1_4 SUBS(SUB(6, LISTED("3")) "," SUB(1, LISTED("2, 0"))))) ","
        TRIGGERS(STATE(ENTRY(4, 2, ", 'csi-ReportSubConfigTriggerList-r18': [6]"))) "}");
    const struct nr_measurement *subsets = report4("{"
        REPORTS(CSI(4, SP_PUSCH, 4, WIDEBAND TYPE1_8 SUBS(SUB(0, ", 'powerOffset-r18': 3") "," SUB(2, HALF_OF_8)))) "}");
    /* clang-format on */
    const struct nr_associated_report *entry = nr_meas_first_associated(meas, 4);
    assert_pair(*entry, sub_mask, report->sub_mask, 0x40, 0x42);
    ck_assert_uint_eq(nr_cost_cpus(entry->measurement, 0x40, NULL), 1);
    ck_assert_uint_eq(nr_cost_cpus(entry->measurement, 0, NULL), 3);
    ck_assert_uint_eq(nr_measured_resources(entry->measurement, 0x02), 0x5);
    assert_load(nr_cost_total_load(entry->measurement, 0x40, NULL), 1, 4);
    assert_delay(nr_cost_delay(entry->measurement, 1, NULL), 72, 69);

    /* The left-most bit is port 3000; a periodic resource counts for those not sent too. */
    ck_assert_uint_eq(subsets->layout->sub_reports[1].port_subset, 0x33);
    assert_load(nr_cost_total_load(subsets, 0x04, NULL), 2, 8 + 4);
}
END_TEST

START_TEST(a_report_outlives_the_trigger_that_picked_its_set)
{
    /* clang-format off */
    const struct rrc_config *triggered = test_config(test_config(NULL, BASE, NULL), "{"
        RESOURCES(RESOURCE(64, PORTS8, "")) "," SETS(SET(16, "64", "")) ","
        REPORTS(CSI(4, APERIODIC, 6, WITH_IM(7) WIDEBAND TYPE1_8)) "," TRIGGERS(STATE(ENTRY(4, 2, WITH_IM(1)))) "}", NULL);
    /* clang-format on */
    const struct rrc_config *released =
        test_config(triggered, "{'aperiodicTriggerStateList': {'release': null}}", NULL);
    ck_assert_uint_eq(nr_meas_report(rrc_config_meas(released), 4)->measurement->channel[0]->id, 16);
}
END_TEST

START_TEST(port_selection_with_one_frequency_vector_needs_no_reporting_band)
{
    /* K1 = 4 and K0 = 2: a bit of RI, the CQI, and two bits of K_NZ. */
    const struct nr_measurement *flat =
        report4("{" REPORTS(CSI(4, APERIODIC, 1, NO_BAND TYPE2_R17(2, ""))) "}");
    ck_assert_uint_eq(flat->layout->part1_bits, 1 + 4 + 2);
    /* Rank 2 with K_NZ = 4: i1,8 and i2,3 of each layer, two coefficients, and the bitmap. */
    ck_assert_uint_eq(flat->layout->part2_max_bits, 2 * (2 + 4) + 2 * 7 + 8);
}
END_TEST

START_TEST(one_predicted_interval_has_one_cqi)
{
    /* clang-format off */
    const struct nr_measurement *one = report4("{"
        REPORTS(CSI(4, APERIODIC, 1, NO_PMI_FORMAT DOPPLER("'vectorLengthDD-r18': 'n1', 'tdCQI-r18': 'n2'"))) "}");
    /* clang-format on */
    /* M = 3 and K_NZ = 12 at rank 2: i1,1; i1,8, i2,3 and i1,6 of each layer; coefficients; the bitmap. */
    ck_assert_uint_eq(one->layout->part2_max_bits, 2 + 2 * (2 + 4 + 5) + 10 * 7 + 24);
}
END_TEST

START_TEST(subband_pmi_slows_even_a_report_on_one_port)
{
    /* clang-format off */
    const struct nr_meas *meas = compile("{" RESOURCES(RESOURCE(36, DENSE(5), "")) ","
        REPORTS(CSI(4, APERIODIC, 1, WIDEBAND) "," CSI(5, APERIODIC, 1,
            FREQUENCY("'cqi-FormatIndicator': 'widebandCQI', 'pmi-FormatIndicator': 'subbandPMI', " ALL_SUBBANDS))) "}");
    /* clang-format on */
    assert_delay(nr_cost_delay(nr_meas_report(meas, 4)->measurement, 1, NULL), 33, 30);
    assert_delay(nr_cost_delay(nr_meas_report(meas, 5)->measurement, 1, NULL), 72, 69);
}
END_TEST

START_TEST(a_trigger_picks_both_sets_of_a_group_based_beam_report)
{
    /* clang-format off */
    const struct nr_meas *meas = compile("{"
        REPORTS(REPORT(4, APERIODIC, 6, "cri-RSRP",
            ", 'groupBasedBeamReporting-v1710': {'nrofReportedGroups-r17': 'n1'}"
            ", 'groupBasedBeamReporting-v1800': {'reportingMode-r18': 'jointULDL'}")) ","
        TRIGGERS(STATE(ENTRY(4, 2,
            ", 'resourcesForChannel2-r17': {'nzp-CSI-RS2-r17': {'resourceSet2-r17': 1}}"
            ", 'applyIndicatedTCI-State-r18': {'perResource-r18': ['first', 'second', 'second', 'first']}"))) "}");
    /* clang-format on */
    const struct nr_associated_report *entry = &meas->shared->triggers[0].associated[0];
    ck_assert_uint_eq(entry->measurement->channel[0]->id, 16);
    ck_assert_uint_eq(entry->measurement->channel[1]->id, 17);
    assert_pair(entry->measurement->layout->beam.config, grouping, reported, NR_BEAM_GROUPS_JOINT, 1);
    assert_pair(entry->qcl[0], indicated, second, true, 0x6);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_trigger_picks_both_sets_of_a_group_based_beam_report);
    tcase_add_test(tests, a_report_outlives_the_trigger_that_picked_its_set);
    tcase_add_test(tests, port_selection_with_one_frequency_vector_needs_no_reporting_band);
    tcase_add_test(tests, one_predicted_interval_has_one_cqi);
    tcase_add_test(tests, subband_pmi_slows_even_a_report_on_one_port);
    tcase_add_test(tests, resources_and_sets_are_found_by_id_and_keep_their_order);
    tcase_add_test(tests, priority_follows_type_then_content_then_cell_then_id);
    tcase_add_test(tests, each_dci_format_gets_the_slot_offsets_in_force_for_it);
    tcase_add_test(tests, each_trigger_has_the_cri_width_and_cost_of_its_own_set);
    tcase_add_test(tests, port_indications_run_on_from_set_to_set);
    tcase_add_test(tests, tracking_is_free_and_tdcp_costs_by_its_delays);
    tcase_add_test(tests, ncjt_counts_a_resource_for_each_hypothesis_that_uses_it);
    tcase_add_test(tests, cjt_costs_by_its_trps);
    tcase_add_test(tests, prediction_costs_by_its_burst_or_its_window);
    tcase_add_test(tests, sub_configurations_cost_by_those_that_are_sent);
}
