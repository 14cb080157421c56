#include "rrc/syntax/delta.h"
#include "rrc/syntax/syntax_support.h"

#define SET(id, resource) "{'csi-IM-ResourceSetId':" #id ",'csi-IM-Resources':[" #resource "]}"
#define SETS(entries) "'csi-IM-ResourceSetToAddModList':[" entries "]"
#define IM(members) "'csi-IM-ResourceToAddModList':[{'csi-IM-ResourceId':3" members "}]"
#define BAND ",'freqBand':{'startingRB':0,'nrofRBs':52}"
#define SLOT(offset) ",'periodicityAndOffset':{'slots20':" #offset "}"
#define STATES(entries) "'semiPersistentOnPUSCH-TriggerStateList':{'setup':[" entries "]}"
#define STATE(report) "{'associatedReportConfigInfo':" #report "}"
#define REPORT(members)                                                                                      \
    "{'csi-ReportConfigToAddModList':[{'reportConfigId':4,'resourcesForChannelMeasurement':0,"               \
    "'reportConfigType':{'aperiodic':{'reportSlotOffsetList':[4]}},'reportQuantity':{'cri-RI-CQI':null},"    \
    "'timeRestrictionForChannelMeasurements':'configured',"                                                  \
    "'timeRestrictionForInterferenceMeasurements':'configured',"                                             \
    "'groupBasedBeamReporting':{'enabled':null},'subbandSize':'value1'" members "}]}"
#define SUBS(entries) ",'csi-ReportSubConfigToAddModList-r18':[" entries "]"
#define SUB(id, members) "{'reportSubConfigId-r18':" #id members "}"
#define POWER ",'powerOffset-r18':3"

static struct rrc_value apply(struct rrc_value full, const char *delta)
{
    struct error error;
    bool applied = rrc_delta_apply(&syntax_arena, full, syntax_read(delta), &full, &syntax_warnings, &error);
    ck_assert_msg(applied, "%s", error.text);
    return full;
}

static const char *after(const char *first, const char *delta)
{
    return syntax_jer(apply(apply((struct rrc_value){0}, first), delta));
}

START_TEST(entries_are_added_replaced_and_released_by_id)
{
    ck_assert_str_eq(after("{" SETS(SET(63, 1) "," SET(5, 2) "," SET(9, 3)) "}",
                           "{" SETS(SET(9, 4) "," SET(0, 5)) ",'csi-IM-ResourceSetToReleaseList':[5]}"),
                     "{" SETS(SET(0, 5) "," SET(9, 4) "," SET(63, 1)) "}");
    ck_assert_str_eq(after("{" SETS(SET(5, 2)) "}", "{'csi-IM-ResourceSetToReleaseList':[5]}"), "{}");
    ck_assert_str_eq(syntax_warned(), "");
}
END_TEST

START_TEST(need_m_is_kept_and_need_r_is_released)
{
    ck_assert_str_eq(
        after("{" SETS(SET(5, 2)) ",'reportTriggerSize':2,'reportTriggerSizeDCI-0-2-r16':1}", "{}"),
        "{" SETS(SET(5, 2)) ",'reportTriggerSize':2}");
    ck_assert_str_eq(after("{" IM(BAND SLOT(1)) "}", "{" IM(SLOT(7)) "}"), "{" IM(BAND SLOT(7)) "}");
    ck_assert_str_eq(after(REPORT(",'carrier':1,'cqi-Table':'table2','sharedCMR-r17':'enable'"), REPORT("")),
                     REPORT(""));
}
END_TEST

START_TEST(an_id_released_and_added_at_once_starts_afresh)
{
    ck_assert_str_eq(after("{" IM(BAND SLOT(1)) "}", "{" IM(SLOT(7)) ",'csi-IM-ResourceToReleaseList':[3]}"),
                     "{" IM(SLOT(7)) "}");
}
END_TEST

START_TEST(trigger_lists_are_kept_replaced_whole_or_released)
{
    const char *two = "{" STATES(STATE(1) "," STATE(2)) "}";
    ck_assert_str_eq(after(two, "{}"), two);
    ck_assert_str_eq(after(two, "{" STATES(STATE(7)) "}"), "{" STATES(STATE(7)) "}");
    ck_assert_str_eq(after(two, "{'semiPersistentOnPUSCH-TriggerStateList':{'release':null}}"), "{}");
}
END_TEST

START_TEST(sub_configurations_outlive_a_change_of_their_report)
{
    const char *first = REPORT(SUBS(SUB(1, POWER) "," SUB(2, POWER) "," SUB(7, POWER)));
    ck_assert_str_eq(after(first, REPORT("")), first);
    ck_assert_str_eq(
        after(first,
              REPORT(SUBS(SUB(7, "") "," SUB(0, POWER)) ",'csi-ReportSubConfigToReleaseList-r18':[2]")),
        REPORT(SUBS(SUB(0, POWER) "," SUB(1, POWER) "," SUB(7, ""))));
}
END_TEST

START_TEST(releasing_what_is_not_there_gets_a_warning)
{
    ck_assert_str_eq(after("{" SETS(SET(5, 2)) "}", "{'csi-IM-ResourceSetToReleaseList':[6]}"),
                     "{" SETS(SET(5, 2)) "}");
    ck_assert_str_eq(syntax_warned(),
                     "csi-IM-ResourceSetToReleaseList releases id 6, which is not configured\n");
}
END_TEST

START_TEST(an_entry_that_is_merely_repeated_counts_once)
{
    ck_assert_str_eq(after("{}", "{" SETS(SET(5, 2) "," SET(4, 1) "," SET(5, 2)) "}"),
                     "{" SETS(SET(4, 1) "," SET(5, 2)) "}");
    assert_contains(syntax_warned(), "duplicate csi-IM-ResourceSetId 5");
}
END_TEST

START_TEST(two_entries_for_one_id_are_refused_and_change_nothing)
{
    struct rrc_value full = apply((struct rrc_value){0}, REPORT(SUBS(SUB(1, POWER))));
    struct rrc_value delta = syntax_read(REPORT(SUBS(SUB(1, "") "," SUB(1, POWER))));
    struct error error;
    ck_assert(!rrc_delta_apply(&syntax_arena, full, delta, &full, NULL, &error));
    assert_contains(
        error.text,
        "reportConfigId 4: csi-ReportSubConfigToAddModList-r18: duplicate reportSubConfigId-r18 1");
    ck_assert_str_eq(syntax_jer(full), REPORT(SUBS(SUB(1, POWER))));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, entries_are_added_replaced_and_released_by_id);
    tcase_add_test(tests, need_m_is_kept_and_need_r_is_released);
    tcase_add_test(tests, an_id_released_and_added_at_once_starts_afresh);
    tcase_add_test(tests, trigger_lists_are_kept_replaced_whole_or_released);
    tcase_add_test(tests, sub_configurations_outlive_a_change_of_their_report);
    tcase_add_test(tests, releasing_what_is_not_there_gets_a_warning);
    tcase_add_test(tests, an_entry_that_is_merely_repeated_counts_once);
    tcase_add_test(tests, two_entries_for_one_id_are_refused_and_change_nothing);
}
