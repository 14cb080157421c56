/* Bits worked from X.691. A CSI-MeasConfig starts with its extension bit and one bit for each of 17 members.
 */
#include "base/macros.h"
#include "rrc/syntax/syntax_support.h"
#include "rrc/syntax/uper_decode.h"
#include "text/digits.h"

#define EXTENDED_AND_EMPTY "1 00000000000000000 "

static const struct {
    const char *jer, *bits;
} worked[] = {
    {"{}", "0 00000000000000000"},
    {"{'reportTriggerSize':6}", "0 00000000000000100 110"},
    /* A length counts from 1: 6 bits for 48 entries. */
    {"{'csi-ReportConfigToReleaseList':[47,4]}", "0 00000000000001000 000001 101111 000100"},
    {"{'aperiodicTriggerStateList':{'release':null}}", "0 00000000000000010 0"},
    /* Integers count from their lower bound, negative or not; a bit string of fixed size has no length. */
    {"{'nzp-CSI-RS-ResourceToAddModList':[{'nzp-CSI-RS-ResourceId':36,'resourceMapping':{"
     "'frequencyDomainAllocation':{'row4':'20'},'nrofPorts':'p4','firstOFDMSymbolInTimeDomain':13,"
     "'cdm-Type':'fd-CDM2','density':{'one':null},'freqBand':{'startingRB':4,'nrofRBs':52}},"
     "'powerControlOffset':-3,'scramblingID':513,'periodicityAndOffset':{'slots20':19}}]}",
     "0 10000000000000000 00000000  0 010 00100100  0 0 10 001 010 1101 01 01  0 000000100 00011100 "
     "00101 1000000001 0101 10011"},
    /* Three groups are known, the first is sent: one octet, which starts with its member's presence bit. */
    {"{'reportTriggerSizeDCI-0-2-r16':5}", EXTENDED_AND_EMPTY "0000010 100 00000001 1 101 0000"},
    /* The second and third groups; SCell ids count from 1. */
    {"{'sCellActivationRS-ConfigToReleaseList-r17':[255],'ltm-CSI-ReportConfigToReleaseList-r18':[3]}",
     EXTENDED_AND_EMPTY "0000010 011  00000011 01 00000000 11111110 000000  00000010 01 000000 000011 00"},
    /* subbands19-v1530 is an added alternative: its index, then three octets for 19 bits. */
    {"{'csi-ReportConfigToAddModList':[{'reportConfigId':1,'resourcesForChannelMeasurement':2,"
     "'reportConfigType':{'aperiodic':{'reportSlotOffsetList':[32]}},'reportQuantity':{'cri-RI-CQI':null},"
     "'reportFreqConfiguration':{'csi-ReportingBand':{'subbands19-v1530':'c00020'}},"
     "'timeRestrictionForChannelMeasurements':'configured',"
     "'timeRestrictionForInterferenceMeasurements':'notConfigured','groupBasedBeamReporting':{'enabled':null}"
     ","
     "'subbandSize':'value2'}]}",
     "0 00000000000010000 000000  0 00010000 000001 0000010  11 0000 100000  100 "
     "001 1 0000000 00000011 1100000000000000001 00000  0 1 0 1"},
};

START_TEST(worked_bits_encode_and_decode)
{
    char hex[64];
    struct rrc_octets uper = syntax_uper(syntax_read(worked[_i].jer));
    ck_assert_str_eq(text_format_hex(uper.data, uper.size, hex), syntax_hex(worked[_i].bits));
    ck_assert_str_eq(syntax_jer(syntax_read(syntax_hex(worked[_i].bits))), worked[_i].jer);
    ck_assert_str_eq(syntax_warned(), "");
}
END_TEST

START_TEST(every_truncation_is_refused)
{
    struct rrc_octets uper = syntax_uper(syntax_read(worked[_i].jer));
    while (uper.size-- > 0) {
        struct rrc_value value;
        struct error error;
        ck_assert(!rrc_uper_decode(&syntax_arena, &rrc_csi_meas_config, uper, &value, NULL, &error));
        assert_contains(error.text, "truncated");
    }
}
END_TEST

static const struct {
    const char *bits, *cause;
} faults[] = {
    {"0 00000000000000100 111", "reportTriggerSize: 7 is outside 0 to 6"},
    {"0 00000000000001000 000001 000100 110000", "csi-ReportConfigToReleaseList[1]: 48 is outside 0 to 47"},
    {"0 00000000000001000 110000", "csi-ReportConfigToReleaseList: a length of 49 is outside 1 to 48"},
    {"0 00001000000000000 00000 0 001 00000 1101",
     "csi-IM-ResourceToAddModList[0].periodicityAndOffset: index 13 names nothing"},
    {"0 00000000000000100 110 001", "trailing data: the value ends after 21 of its 24 bits"},
    {"0 00000000000000100 110 000 00000000 10000000", "trailing data"},
    {EXTENDED_AND_EMPTY "0000010 001 00000001 01 000000 00000000",
     "ltm-CSI-ReportConfigToReleaseList-r18[0]: runs past bit 44"},
    {EXTENDED_AND_EMPTY "0000011 0001 11000101", "0xc5 is not a length"},
    {EXTENDED_AND_EMPTY "1000000", "more than 64 extension groups"},
};

START_TEST(a_fault_is_named_with_its_path)
{
    assert_contains(syntax_refusal(syntax_hex(faults[_i].bits)), faults[_i].cause);
}
END_TEST

START_TEST(zero_octets_after_the_value_get_a_warning)
{
    ck_assert_str_eq(syntax_jer(syntax_read("0001300000")), "{'reportTriggerSize':6}");
    assert_contains(syntax_warned(), "trailing zeros");
}
END_TEST

START_TEST(a_sender_of_release_16_knows_one_group)
{
    struct rrc_value value = syntax_read(syntax_hex(EXTENDED_AND_EMPTY "0000000 1 00000001 1 101 0000"));
    ck_assert_str_eq(syntax_jer(value), "{'reportTriggerSizeDCI-0-2-r16':5}");
}
END_TEST

START_TEST(a_later_group_is_skipped_and_what_follows_is_read)
{
    struct rrc_value value = syntax_read(syntax_hex(
        "0 00000010000000100 000000  1 000111 000 00010  0000000 1 00000010 11111111 11111111  011"));
    ck_assert_str_eq(syntax_jer(value), "{'csi-IM-ResourceSetToAddModList':[{'csi-IM-ResourceSetId':7,"
                                        "'csi-IM-Resources':[2]}],'reportTriggerSize':3}");
    assert_contains(syntax_warned(),
                    "csi-IM-ResourceSetToAddModList[0]: extension group 1 is of a release after");
}
END_TEST

START_TEST(a_later_group_may_come_in_fragments)
{
    static uint8_t octets[16400];
    struct bit_writer writer = {octets, 8 * sizeof octets, 0};
    bits_put(&writer, 1 << 17, 18);
    bits_put(&writer, 3 << 4 | 1, 11); /* four groups, the last sent */
    bits_put(&writer, 0xc1, 8);
    for (int i = 0; i < 16384; i++)
        bits_put(&writer, 0xff, 8);
    bits_put(&writer, 0x01ff, 16);
    struct rrc_value value;
    ck_assert(rrc_uper_decode(&syntax_arena, &rrc_csi_meas_config,
                              (struct rrc_octets){octets, ceil_div(writer.at, 8)}, &value, &syntax_warnings,
                              NULL));
    ck_assert_str_eq(syntax_warned(), "extension group 4 is of a release after 18, and is skipped\n");
}
END_TEST

START_TEST(a_report_of_a_later_type_is_left_out_of_its_list)
{
    struct rrc_value value =
        syntax_read(syntax_hex(EXTENDED_AND_EMPTY "0000010 001 00001100  10 000001 "
                                                  "0 000001 0000000  1 0000000 00000001 11111111  0 00 00 "
                                                  "0 000010 0000011  0 00 0000 11 00 000 0000101  0 01 10 "
                                                  "00000"));
    struct rrc_value reports = rrc_get(value, "ltm-CSI-ReportConfigToAddModList-r18");
    ck_assert_uint_eq(rrc_count(reports), 1);
    ck_assert_int_eq(rrc_int(rrc_get(rrc_item(reports, 0), "ltm-CSI-ReportConfigId-r18")), 2);
    assert_contains(syntax_warned(), "[0].ltm-ReportConfigType-r18: added alternative 1");
}
END_TEST

START_TEST(a_group_of_128_octets_or_more_has_a_two_octet_length)
{
    char jer[512] = "{'sCellActivationRS-ConfigToReleaseList-r17':[1";
    char *end = jer + strlen(jer);
    for (int i = 1; i < 126; i++, end += 2)
        memcpy(end, ",1", 2);
    memcpy(end, "]}", 3);
    struct rrc_octets uper = syntax_uper(syntax_read(jer));
    struct bit_reader reader = {{uper.data, 8 * uper.size}, 18 + 7 + 3};
    ck_assert_uint_eq(bits_get(&reader, 16), 0x8000 | 128); /* 2 + 8 + 126 * 8 bits */
    ck_assert_uint_eq(uper.size, 6 + 128);
}
END_TEST

START_TEST(lte_has_the_same_rules)
{
    const char *hex = syntax_hex("1 0100 00000000101 0000010001 1 01 1 0010100001 1");
    uint8_t octets[8];
    struct rrc_octets uper = {.data = octets};
    struct rrc_value value;
    ck_assert(text_parse_hex(hex, octets, sizeof octets, &uper.size, NULL));
    ck_assert(rrc_uper_decode(&syntax_arena, &rrc_lte_cqi_report_periodic, uper, &value, NULL, NULL));
    ck_assert_str_eq(
        syntax_jer(value),
        "{'setup':{'cqi-PUCCH-ResourceIndex-r10':5,'cqi-pmi-ConfigIndex':17,"
        "'cqi-FormatIndicatorPeriodic-r10':{'subbandCQI-r10':{'k':2,'periodicityFactor-r10':'n4'}},"
        "'ri-ConfigIndex':161,'simultaneousAckNackAndCQI':true}}");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, worked_bits_encode_and_decode, 0, COUNT_OF(worked));
    tcase_add_loop_test(tests, every_truncation_is_refused, 0, COUNT_OF(worked));
    tcase_add_loop_test(tests, a_fault_is_named_with_its_path, 0, COUNT_OF(faults));
    tcase_add_test(tests, zero_octets_after_the_value_get_a_warning);
    tcase_add_test(tests, a_sender_of_release_16_knows_one_group);
    tcase_add_test(tests, a_later_group_is_skipped_and_what_follows_is_read);
    tcase_add_test(tests, a_later_group_may_come_in_fragments);
    tcase_add_test(tests, a_report_of_a_later_type_is_left_out_of_its_list);
    tcase_add_test(tests, a_group_of_128_octets_or_more_has_a_two_octet_length);
    tcase_add_test(tests, lte_has_the_same_rules);
}
