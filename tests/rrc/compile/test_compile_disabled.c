/* rrc_context.disable_faulty_reports: how far a fault reaches, and what is kept of a disabled report. */
#include "rrc/compile/jer.h"
#include "rrc/compile/variant.h"
#include "support/config.h"
#include "support/test.h"

/* clang-format off */
#define GOOD(id) CSI(id, PERIODIC, 1, WITH_IM(2) WIDEBAND TYPE1_4)
#define WRONG_PORTS(id, type) CSI(id, type, 4, WIDEBAND TYPE1_4)
#define TRIGGERED(id) CSI(id, APERIODIC, 6, WIDEBAND TYPE1_4)
#define BEAMS(id, type, setting) REPORT(id, type, setting, "cri-RSRP", "")
#define NO_ROW MAPPING("'other': '1c'", "p8", "fd-CDM2", "one", 5)
#define SP_STATES(first, second) \
    "'semiPersistentOnPUSCH-TriggerStateList': {'setup': [{'associatedReportConfigInfo': " #first "}, " \
    "{'associatedReportConfigInfo': " #second "}]}"
/* clang-format on */

static struct rrc_context tolerant(void)
{
    struct rrc_context context = *test_context();
    context.disable_faulty_reports = true;
    return context;
}

/* Applies a delta to `base`, or to BASE if that is NULL. */
static const struct rrc_config *apply(const struct rrc_config *base, const char *jer)
{
    struct rrc_context context = tolerant();
    return test_config(base ? base : test_config(NULL, BASE, NULL), jer, &context);
}

/* The masks have bit i for the report of id i. */
static void assert_reports(const struct nr_meas *meas, unsigned sound, unsigned disabled)
{
    for (unsigned id = 0; id < 32; id++) {
        ck_assert_msg(!nr_meas_report(meas, id) == !(sound >> id & 1), "is report %u sound?", id);
        ck_assert_msg(!nr_meas_disabled(meas, id) == !(disabled >> id & 1), "is report %u disabled?", id);
    }
}

START_TEST(a_disabled_report_keeps_when_and_where_it_is_sent)
{
    /* clang-format off */
    const struct nr_meas *meas = rrc_config_meas(apply(NULL, "{" REPORTS(
        WRONG_PORTS(1, SP_PUSCH) "," GOOD(2) "," REPORT(5, APERIODIC, 41, "none", ", 'carrier': 3") ","
        CSI(3, "'periodic': {'reportSlotConfig': {'slots80': 7}, 'pucch-CSI-ResourceList': ["
               "{'uplinkBandwidthPartId': 0, 'pucch-Resource': 1}, {'uplinkBandwidthPartId': 0, 'pucch-Resource': 2}, "
               "{'uplinkBandwidthPartId': 2, 'pucch-Resource': 6}]}", 1, "")) "}"));
    /* clang-format on */
    assert_reports(meas, 1 << 2, 1 << 1 | 1 << 3 | 1 << 5);
    ck_assert_uint_eq(meas->slots[0].period_slots, 40);
    const struct nr_disabled_report *disabled = meas->shared->disabled;

    ck_assert(disabled[0].id == 1 && disabled[0].type == NR_REPORTING_SP_PUSCH && disabled[0].sends);
    ck_assert_str_eq(disabled[0].cause, "codebook has 4 ports, NZP CSI-RS resource 40 has 8");
    ck_assert_uint_eq(meas->disabled_slots[0].period_slots, 20);
    ck_assert_uint_eq(disabled[0].offsets[NR_OFFSETS_DCI_0_1].slots[0], 4);

    ck_assert(disabled[1].id == 3 && disabled[1].type == NR_REPORTING_PERIODIC && disabled[1].sends);
    const struct nr_report_slots *slots = &meas->disabled_slots[1];
    ck_assert(slots->period_slots == 80 && slots->offset_slots == 7);
    ck_assert(slots->pucch[0] == 1 && slots->pucch[1] == NR_NO_PUCCH && slots->pucch[2] == 6);

    ck_assert(disabled[2].id == 5 && disabled[2].carrier == 3 && !disabled[2].sends);
    ck_assert_uint_eq(disabled[2].offsets[NR_OFFSETS_DCI_0_2].count, 2);
    ck_assert_uint_eq(meas->shared->carriers, 1 << 3);
}
END_TEST

START_TEST(trigger_states_keep_their_places_and_their_sound_reports)
{
    /* Only the third state shows the fault of report 1: setting 6 has no third set. */
    /* clang-format off */
    const struct nr_meas *meas = rrc_config_meas(apply(NULL, "{"
        REPORTS(TRIGGERED(1) "," TRIGGERED(2) "," WRONG_PORTS(3, SP_PUSCH) "," BEAMS(4, SP_PUSCH, 3)) ","
        TRIGGERS(STATE(ENTRY(1, 1, "") "," ENTRY(2, 1, "")) "," STATE(ENTRY(2, 2, "")) "," STATE(ENTRY(1, 3, ""))) ","
        SP_STATES(3, 4) "}"));
    /* clang-format on */
    assert_reports(meas, 1 << 2 | 1 << 4, 1 << 1 | 1 << 3);
    assert_contains(nr_meas_disabled(meas, 1)->cause, "aperiodic trigger state 3: resourceSet is 3");
    const struct nr_trigger_state *states = meas->shared->triggers;
    ck_assert_uint_eq(meas->shared->trigger_count, 3);
    ck_assert(states[0].count == 1 && states[0].associated[0].report->id == 2);
    ck_assert_uint_eq(states[0].disabled_reports, 1 << 1);
    ck_assert(states[1].count == 1 && states[1].disabled_reports == 0);
    ck_assert(states[2].count == 0 && states[2].disabled_reports == 1 << 1);
    const struct nr_sp_trigger_state *sp_states = meas->shared->sp_triggers;
    ck_assert(!sp_states[0].report && sp_states[0].disabled_reports == 1 << 3);
    ck_assert(sp_states[1].report->id == 4 && sp_states[1].disabled_reports == 0);
}
END_TEST

START_TEST(a_faulty_resource_disables_only_the_reports_that_pick_its_set)
{
    /* Setting 6 lists set 17 and then set 16, which alone holds resource 63. */
    /* clang-format off */
    const struct nr_meas *meas = rrc_config_meas(apply(NULL, "{"
        RESOURCES(RESOURCE(63, NO_ROW, "")) "," REPORTS(TRIGGERED(1) "," TRIGGERED(2) "," GOOD(3)) ","
        TRIGGERS(STATE(ENTRY(1, 1, "")) "," STATE(ENTRY(2, 2, ""))) "}"));
    /* clang-format on */
    assert_reports(meas, 1 << 1 | 1 << 3, 1 << 2);
    assert_contains(nr_meas_disabled(meas, 2)->cause,
                    "set 16: NZP CSI-RS resource 63: resourceMapping: no row");
    ck_assert(!nr_meas_resource(meas, NR_RS_NZP, 63) && !nr_meas_set(meas, NR_RS_NZP, 16));
}
END_TEST

START_TEST(a_released_set_leaves_the_others_of_its_setting_in_their_places)
{
    /* clang-format off */
    const struct nr_meas *meas = rrc_config_meas(apply(NULL, "{'nzp-CSI-RS-ResourceSetToReleaseList': [17], "
        REPORTS(TRIGGERED(1) "," TRIGGERED(2)) "," TRIGGERS(STATE(ENTRY(1, 1, "") "," ENTRY(2, 2, ""))) "}"));
    /* clang-format on */
    assert_reports(meas, 1 << 2, 1 << 1);
    assert_contains(nr_meas_disabled(meas, 1)->cause, "names NZP CSI-RS set 17, which is not configured");
    ck_assert_uint_eq(meas->shared->triggers[0].associated[0].measurement->channel[0]->id, 16);
}
END_TEST

START_TEST(a_resource_with_two_time_behaviours_disables_the_reports_of_both)
{
    /* Resource 36 is periodic in set 11, and now semi-persistent in set 15 (TS 38.214 §5.2.1.2). */
    /* clang-format off */
    const struct nr_meas *meas = rrc_config_meas(apply(NULL, "{" SETS(SET(15, "36", "")) ","
        REPORTS(GOOD(1) "," BEAMS(2, SP_PUCCH, 5) "," BEAMS(3, PERIODIC, 4)) "}"));
    /* clang-format on */
    assert_reports(meas, 1 << 3, 1 << 1 | 1 << 2);
    assert_contains(nr_meas_disabled(meas, 1)->cause, "only one time behaviour");
}
END_TEST

START_TEST(a_disabled_report_is_stored_and_shared_and_a_delta_mends_it)
{
    struct rrc_context context = tolerant();
    const struct rrc_config *faulty = apply(NULL, "{" REPORTS(WRONG_PORTS(1, PERIODIC) "," GOOD(2)) "}");
    struct rrc_config *again = rrc_config_recompile(faulty, &context, NULL, NULL);
    ck_assert_ptr_eq(rrc_config_meas(again)->shared, rrc_config_meas(faulty)->shared);
    rrc_config_unref(again);
    ck_assert_ptr_null(rrc_config_recompile(faulty, test_context(), NULL, NULL));

    const struct rrc_config *later = apply(faulty, "{" REPORTS(GOOD(3)) "}");
    assert_reports(rrc_config_meas(later), 1 << 2 | 1 << 3, 1 << 1);
    const struct rrc_config *mended = apply(later, "{" RESOURCES(RESOURCE(40, PORTS4, EVERY(20, 3))) "}");
    assert_reports(rrc_config_meas(mended), 1 << 1 | 1 << 2 | 1 << 3, 0);
}
END_TEST

START_TEST(a_variant_moves_the_sound_reports_only)
{
    struct rrc_context context = tolerant();
    const struct rrc_config *faulty = apply(NULL, "{" REPORTS(WRONG_PORTS(1, PERIODIC) "," GOOD(2)) "}");
    uint8_t uper[1024];
    size_t size = rrc_config_variant(faulty, &(struct nr_report_slots){80, 5, {0}}, uper, sizeof uper, NULL);
    struct rrc_config *variant = rrc_config_make(
        test_pool(), NULL, (struct rrc_input){RRC_FORM_UPER, uper, size}, &context, NULL, NULL);
    ck_assert_uint_eq(nr_meas_slots(rrc_config_meas(variant), 2)->offset_slots, 5);
    ck_assert_uint_eq(rrc_config_meas(variant)->disabled_slots[0].offset_slots, 9);
    rrc_config_unref(variant);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_disabled_report_keeps_when_and_where_it_is_sent);
    tcase_add_test(tests, trigger_states_keep_their_places_and_their_sound_reports);
    tcase_add_test(tests, a_faulty_resource_disables_only_the_reports_that_pick_its_set);
    tcase_add_test(tests, a_released_set_leaves_the_others_of_its_setting_in_their_places);
    tcase_add_test(tests, a_resource_with_two_time_behaviours_disables_the_reports_of_both);
    tcase_add_test(tests, a_disabled_report_is_stored_and_shared_and_a_delta_mends_it);
    tcase_add_test(tests, a_variant_moves_the_sound_reports_only);
}
