/* JER, and the forms that people save a configuration in. */
#include "base/macros.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/syntax_support.h"

#include <signal.h>

#define SIZE_6 "{'reportTriggerSize':6}"
#define ROW4(bits)                                                                                           \
    "{'nzp-CSI-RS-ResourceToAddModList':[{'resourceMapping':{'frequencyDomainAllocation':{'row4':" bits "}," \
    "'nrofPorts':'p12','firstOFDMSymbolInTimeDomain':1,'cdm-Type':'noCDM','density':{'one':null},"           \
    "'freqBand':{'startingRB':0,'nrofRBs':24}},'nzp-CSI-RS-ResourceId':9,'powerControlOffset':-8,"           \
    "'scramblingID':0}]}"

static const char *const forms[] = {
    "\xef\xbb\xbf{\r\n// six bits\r\n'reportTriggerSize': 6, /* of DCI */\r\n}",
    "{'reportTriggerSize':6,'aperiodicTriggerStateList':null}",
    "{'setup':" SIZE_6 "}",
    "{'csi-MeasConfig':{'setup':" SIZE_6 "}}",
    "{'CSI-MeasConfig':" SIZE_6 "}",
    "[{'spCellConfig':{'spCellConfigDedicated':{'tag-Id':0,'csi-MeasConfig':{'setup':" SIZE_6 "}}}}]",
    "{'a':{'csi-MeasConfig':{'release':null}},'b':{'csi-MeasConfig':{'setup':" SIZE_6 "}}}",
    "{'uper':'000130'}",
    "000130\n",
    "0x00 0x01\r\n0X30",
    "00:01:30",
};

START_TEST(each_form_gives_the_same_value)
{
    ck_assert_str_eq(syntax_jer(syntax_read(forms[_i])), SIZE_6);
}
END_TEST

START_TEST(binary_and_utf16_give_it_too)
{
    const struct rrc_octets contents[] = {
        {(const uint8_t *)"\x00\x01\x30", 3},
        {(const uint8_t[]){0xff, 0xfe, '0', 0, '0', 0, '0', 0, '1', 0, '3', 0, '0', 0}, 14},
    };
    struct rrc_value value;
    ck_assert(rrc_read(&syntax_arena, &rrc_csi_meas_config, contents[_i], &value, NULL, NULL));
    ck_assert_str_eq(syntax_jer(value), SIZE_6);
}
END_TEST

static const struct {
    const char *text, *cause;
} faults[] = {
    {"{\n'reportTriggerSize':7}", "line 2: reportTriggerSize: 7 is out of range"},
    {"{'reportTriggerSize':1.5}", "1.5"},
    {"{\n\n'reportTriggerSize' 1}", "line 3"},
    {"{'reportTriggerSize':1,'reportTriggerSize':1}", "reportTriggerSize"},
    {"{'reportTrigerSize':1}", "reportTrigerSize: unknown member; did you mean \"reportTriggerSize\""},
    {"{'reportTriggerSizeDCI-0-2-r17':1}", "did you mean \"reportTriggerSizeDCI-0-2-r16\""},
    {"{'csi-IM-ResourceToReleaseList':[]}", "csi-IM-ResourceToReleaseList: "},
    {"{'csi-IM-ResourceSetToAddModList':[{'csi-IM-ResourceSetId':0}]}",
     "csi-IM-ResourceSetToAddModList[0]: the mandatory member csi-IM-Resources is missing"},
    {"{'aperiodicTriggerStateList':{}}", "has 0 members, but a CHOICE takes exactly one"},
    {"{'aperiodicTriggerStateList':[]}", "whose one member is the alternative"},
    {"{'aperiodicTriggerStateList':{'relase':null}}", "unknown alternative; did you mean \"release\""},
    {"{'aperiodicTriggerStateList':{'release':0}}", "release: must be null"},
    {ROW4("'01'"), "row4: \"01\" sets a bit beyond the first 3"},
    {ROW4("'001'"), "row4: \"001\" is not 2 hex digits"},
    {ROW4("'2000'"), "row4: \"2000\" is not 2 hex digits"},
    {ROW4("'2'"), "row4: \"2\" is not 2 hex digits"},
    {ROW4("{'value':'20','length':4}"), "length: must be 3"},
    {"{'cellGroupId':0}", "no csi-MeasConfig is set up"},
    {"{'csi-MeasConfig':{'release':null}}", "no csi-MeasConfig is set up"},
    {"{'a':{'csi-MeasConfig':{'setup':{}}},\n'b':[{'csi-MeasConfig':{'setup':{}}}]}",
     "csi-MeasConfig 2 times"},
    {"{'a':{'csi-MeasConfig':{'setup':{}}},\n'b':[{'csi-MeasConfig':{'setup':{}}}]}",
     "line 2: b[0].csi-MeasConfig"},
    {"0001", "UPER in hex: the UPER is truncated"},
};

START_TEST(a_fault_is_named_with_its_place)
{
    assert_contains(syntax_refusal(faults[_i].text), faults[_i].cause);
}
END_TEST

START_TEST(a_member_of_a_later_release_is_skipped)
{
    ck_assert_str_eq(syntax_jer(syntax_read("{'novelty-r19':[1],'reportTriggerSize':6,'more-v2010':{}}")),
                     SIZE_6);
    const char *warned = syntax_warned();
    assert_contains(warned, "novelty-r19: is of a release after 18");
    assert_contains(warned, "more-v2010");
}
END_TEST

START_TEST(accessors_read_what_is_there_and_pass_over_what_is_not)
{
    struct rrc_value config = syntax_read(ROW4("{'value':'C0','length':3}"));
    unsigned resources = 0;
    rrc_each (resource, rrc_get(config, "nzp-CSI-RS-ResourceToAddModList")) {
        struct rrc_value mapping = rrc_get(resource, "resourceMapping");
        struct rrc_value allocation = rrc_get(mapping, "frequencyDomainAllocation");
        ck_assert(rrc_is(allocation, "row4") && !rrc_has(rrc_get(allocation, "row2")));
        ck_assert_uint_eq(rrc_mask(rrc_chosen(allocation)), 6);
        ck_assert_int_eq(rrc_name_number(rrc_get(mapping, "nrofPorts")), 12);
        ck_assert_int_eq(rrc_int(rrc_get(resource, "powerControlOffset")), -8);
        ck_assert_int_eq(rrc_int_or(rrc_get(rrc_get(resource, "periodicityAndOffset"), "slots4"), -1), -1);
        resources++;
    }
    ck_assert_uint_eq(resources, 1);
    ck_assert_uint_eq(rrc_count(rrc_get(rrc_get(config, "aperiodicTriggerStateList"), "setup")), 0);
}
END_TEST

START_TEST(one_call_site_serves_types_that_place_a_name_differently)
{
    struct rrc_value config = syntax_read("{'csi-IM-ResourceToAddModList':[{'csi-IM-ResourceId':0,"
                                          "'periodicityAndOffset':{'slots5':4}}]}");
    const char *lists[] = {"nzp-CSI-RS-ResourceToAddModList", "csi-IM-ResourceToAddModList"};
    for (int i = 0; i < 4; i++) {
        struct rrc_value resource = rrc_item(rrc_get_at(config, rrc_index_of(config.type, lists[i % 2])), 0);
        ck_assert_str_eq(rrc_name(rrc_get(resource, "periodicityAndOffset")), i % 2 ? "slots5" : "");
    }
}
END_TEST

START_TEST(a_name_misspelt_in_our_code_aborts_even_below_an_absent_value)
{
    rrc_get(rrc_get(syntax_read("{}"), "aperiodicTriggerStateList"), "set-up");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_form_gives_the_same_value, 0, COUNT_OF(forms));
    tcase_add_loop_test(tests, binary_and_utf16_give_it_too, 0, 2);
    tcase_add_loop_test(tests, a_fault_is_named_with_its_place, 0, COUNT_OF(faults));
    tcase_add_test(tests, a_member_of_a_later_release_is_skipped);
    tcase_add_test(tests, accessors_read_what_is_there_and_pass_over_what_is_not);
    tcase_add_test(tests, one_call_site_serves_types_that_place_a_name_differently);
    tcase_add_test_raise_signal(tests, a_name_misspelt_in_our_code_aborts_even_below_an_absent_value,
                                SIGABRT);
}
