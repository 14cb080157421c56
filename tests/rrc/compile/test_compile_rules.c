/* Each rule as the smallest delta that breaks it, with words that the message must hold. */
#include "base/macros.h"
#include "rrc/compile/jer.h"
#include "support/config.h"
#include "support/test.h"

#include <stdio.h>

struct rule {
    const char *words;
    const char *delta;
};

/* clang-format off */
#define GOOD CSI(4, PERIODIC, 1, WITH_IM(2) WIDEBAND TYPE1_4)
#define TRIGGERED CSI(4, APERIODIC, 6, WIDEBAND TYPE1_4)
#define GROUPED SETS(SET(13, "38, 36, 37", GROUPS(1, 1, 2)))
#define MODE2 ", 'csi-ReportMode-r17': 'mode2'"
#define SINR ", 'reportQuantity-r16': {'cri-SINR-r16': null}"
#define TWO_SETS ", 'groupBasedBeamReporting-v1710': {'nrofReportedGroups-r17': 'n1'}"
#define SIXTEEN RESOURCES(RESOURCE(40, PORTS16, ""))
#define WIDEBAND_ON(band) FREQUENCY("'cqi-FormatIndicator': 'widebandCQI', 'csi-ReportingBand': {" band "}")
#define FOUR_TIMES(list) list "," list "," list "," list
#define PORT_LIST(list) ", 'non-PMI-PortIndication': [" list "]"

static const struct rule refusals[] = {
    /* Resources, sets and settings */
    {"resource 99: resourceMapping: no row", RESOURCES(RESOURCE(99, MAPPING("'other': '1c'", "p8", "fd-CDM2", "one", 5), ""))},
    {"density is spare", RESOURCES(RESOURCE(99, MAPPING("'row4': '20'", "p4", "fd-CDM2", "spare", 5), ""))},
    {"; and also: report 4: codebook has 4 ports, NZP CSI-RS resource 36 has 2",
     RESOURCES(RESOURCE(36, MAPPING("'row4': '20'", "p2", "fd-CDM2", "one", 5), "")) "," REPORTS(GOOD)},
    {"CSI-IM resource 9: csi-IM-ResourceElementPattern", IMS("{'csi-IM-ResourceId': 9, " BAND(0, 24) "}")},
    {"set 11: nzp-CSI-RS-Resources names NZP CSI-RS resource 36", "'nzp-CSI-RS-ResourceToReleaseList': [36]"},
    {"setting 2: csi-IM-ResourceSetList names CSI-IM set 12", "'csi-IM-ResourceSetToReleaseList': [12]"},
    {"resource 99 has no periodicityAndOffset", RESOURCES(RESOURCE(99, PORTS4, "")) "," SETS(SET(11, "99", ""))},
    {"set 11: its resourceType is periodic in resource setting 1 and aperiodic", SETTINGS(SETTING(30, OF_NZP("11"), "aperiodic"))},
    {"resource 36: its resourceType is periodic", SETS(SET(15, "36", ""))},
    {"only one of aperiodicTriggeringOffset",
     SETS(SET(17, "60", ", 'aperiodicTriggeringOffset': 1, 'aperiodicTriggeringOffset-r16': 1"))},
    {"leaves none of the 3 for Group 2", SETS(SET(13, "38, 36, 37", GROUPS(3, 1, 1)))},
    {"places 1 and 2, but the groups have 2 and 1", SETS(SET(13, "38, 36, 37", GROUPS(2, 1, 2)))},
    {"servingAdditionalPCIList-r17 has 1",
     SSB_SETS("{'csi-SSB-ResourceSetId': 1, 'csi-SSB-ResourceList': [0, 1], 'servingAdditionalPCIList-r17': [0]}")},

    /* A report and its settings */
    {"report 4: resourcesForChannelMeasurement names resource setting 41", REPORTS(CSI(4, PERIODIC, 41, ""))},
    {"carrier names serving cell 3", REPORTS(CSI(4, PERIODIC, 1, ", 'carrier': 3"))},
    {"reportConfigType periodic cannot measure resourceType semiPersistent", REPORTS(CSI(4, PERIODIC, 5, ""))},
    {"semiPersistentOnPUSCH cannot measure resourceType aperiodic", REPORTS(CSI(4, SP_PUSCH, 6, ""))},
    {"one time behaviour", REPORTS(CSI(4, APERIODIC, 1, WITH_IM(7)))},
    {"bwp-Id is 2", SETTINGS(SETTING_ON(2, OF_IM("12"), "periodic", 2)) "," REPORTS(GOOD)},
    {"setting 2: it has no nzp-CSI-RS-ResourceSetList", REPORTS(CSI(4, PERIODIC, 2, ""))},
    {"setting 3: it has no csi-IM-ResourceSetList", REPORTS(CSI(4, PERIODIC, 1, WITH_IM(3)))},
    {"it has no csi-SSB-ResourceSetList", REPORTS(REPORT(4, PERIODIC, 1, "ssb-Index-RSRP", ""))},
    {"lists 2 resource sets, where 1", SETTINGS(SETTING(1, OF_NZP("11, 13"), "periodic")) "," REPORTS(GOOD)},
    {"needs an aperiodic report", REPORTS(CSI(4, PERIODIC, 1, WITH_NZP(4)))},
    {"only one of reportQuantity", REPORTS(REPORT(4, APERIODIC, 8, "none", SINR TDCP("'slot1'")))},
    {"two PUCCH resources, 1 and 2",
     REPORTS(CSI(4, "'periodic': {'reportSlotConfig': {'slots4': 0}, 'pucch-CSI-ResourceList': ["
                    "{'uplinkBandwidthPartId': 0, 'pucch-Resource': 1}, {'uplinkBandwidthPartId': 0, 'pucch-Resource': 2}]}", 1, ""))},
    {"274:24, lies above the BWP", RESOURCES(RESOURCE_ON(36, PORTS4, BAND(274, 24), "")) "," REPORTS(GOOD)},

    /* Resources, ports and bands against the codebook */
    {"report 4: codebook has 4 ports, NZP CSI-RS resource 40 has 8", REPORTS(CSI(4, PERIODIC, 4, WIDEBAND TYPE1_4))},
    {"on 4 ports needs a codebookConfig", REPORTS(CSI(4, PERIODIC, 1, WIDEBAND))},
    {"only one of codebookConfig", REPORTS(CSI(4, APERIODIC, 1, TYPE1_4 TYPE2_R16))},
    {"mixes nrofPorts", SETS(SET(11, "36, 40", "")) "," REPORTS(GOOD)},
    {"set 11 has 9 resources", SETS(SET(11, "36, 37, 38, 36, 37, 38, 36, 37, 38", "")) "," REPORTS(GOOD)},
    {"among 3 resources of NZP CSI-RS set 14 allows each 8 ports",
     RESOURCES(RESOURCE(40, PORTS16, "") "," RESOURCE(41, PORTS16, EVERY(20, 0)) "," RESOURCE(42, PORTS16, EVERY(20, 1)))
     "," SETS(SET(14, "40, 41, 42", "")) "," REPORTS(REPORT(4, PERIODIC, 4, "cri-RI-i1", ""))},
    {"CSI-IM set 12 has 1 resources, and needs 3", REPORTS(CSI(4, PERIODIC, 3, WITH_IM(2) WIDEBAND TYPE1_4))},
    {"the channel may have one resource", REPORTS(CSI(4, APERIODIC, 3, WITH_NZP(4) WIDEBAND TYPE1_4))},
    {"18 ports, and set 13 has 4 and 20",
     SETS(SET(13, "36, 37, 38, 40", "")) "," REPORTS(CSI(4, APERIODIC, 1, WITH_NZP(3) WIDEBAND TYPE1_4))},
    {"has trs-Info", REPORTS(REPORT(4, PERIODIC, 8, "cri-RSRP", ""))},
    {"needs a csi-ReportingBand", REPORTS(CSI(4, APERIODIC, 1, SUBBAND_ON("") TYPE1_4))},
    {"is subbands18, but BWP 0:273 has 9 subbands",
     REPORTS(CSI(4, APERIODIC, 1, SUBBAND_ON(", 'csi-ReportingBand': {'subbands18': 'ffffc0'}") TYPE1_4))},
    {"is subbands7, but", REPORTS(CSI(4, PERIODIC, 1, WIDEBAND_ON("'subbands7': '7e'") TYPE1_4))},
    {"is subbands7, but", REPORTS(CSI(4, APERIODIC, 1, WIDEBAND_ON("'subbands7': 'fe'") TYPE2_R16))},
    {"needs a csi-ReportingBand", REPORTS(CSI(4, APERIODIC, 1, NO_BAND TYPE2_R17(5, ", 'valueOfN-r17': 'n2'")))},
    {"needs a csi-ReportingBand", REPORTS(CSI(4, APERIODIC, 3, NO_BAND CJT_PS(1)))},
    {"report 4: codebook has 8 ports, NZP CSI-RS resource 60 has 4", REPORTS(CSI(4, APERIODIC, 6, WIDEBAND TYPE1_8))},
    {"ri-Restriction is all zeros", REPORTS(CSI(4, PERIODIC, 4, WIDEBAND MULTI_PANEL("two-two-one", "ff", 1, "00")))},
    {"codebookMode is 2", SIXTEEN "," REPORTS(CSI(4, PERIODIC, 4, WIDEBAND MULTI_PANEL("four-two-one", "ff", 2, "f0")))},
    {"cri-RI-i1 needs the codebook typeI-SinglePanel",
     REPORTS(REPORT(4, PERIODIC, 4, "cri-RI-i1", WIDEBAND MULTI_PANEL("two-two-one", "ff", 1, "f0")))},
    {"cri-RI-i1-CQI cannot have the codebook typeII", REPORTS(I1_CQI(4, APERIODIC, 1, WIDEBAND TYPE2_R15))},
    {"cri-RI-CQI takes 1, 2, 4 or 8 ports, not 16", SIXTEEN "," REPORTS(REPORT(4, PERIODIC, 4, "cri-RI-CQI", WIDEBAND))},
    {"n1-n2 (2,1) has 4 ports, its resource has 8", REPORTS(CSI(4, APERIODIC, 4, NO_PMI_FORMAT TYPE2_R16))},
    {"nzp-CSI-RS-Resources of the channel has 5",
     SETS(SET(13, "36, 37, 38, 36, 37", "")) "," REPORTS(CSI(4, APERIODIC, 3, NO_PMI_FORMAT CJT))},
    {"nzp-CSI-RS-Resources of the channel has 3",
     REPORTS(CSI(4, APERIODIC, 3, NO_PMI_FORMAT DOPPLER("'vectorLengthDD-r18': 'n1'")))},
    {"set 17 has 17 resources, and 16 is the most",
     SETS(SET(17, FOUR_TIMES("60, 61, 62, 63") ", 60", "")) "," REPORTS(REPORT(4, APERIODIC, 6, "cri-RSRP", "")) ","
     TRIGGERS(STATE(ENTRY(4, 1, "")))},
    {"names no subband", REPORTS(CSI(4, APERIODIC, 1, SUBBAND_ON(", 'csi-ReportingBand': {'subbands9': '0000'}") TYPE1_4))},
    {"needs pmi-FormatIndicator widebandPMI", REPORTS(REPORT(4, APERIODIC, 1, "cri-RI-i1", SUBBAND TYPE1_4))},
    {"non-PMI-PortIndication has 1 entries", REPORTS(REPORT(4, PERIODIC, 3, "cri-RI-CQI", PORT_LIST("{'portIndex1': null}")))},
    {"port index 4, and there are 4", REPORTS(REPORT(4, PERIODIC, 1, "cri-RI-CQI", PORT_LIST("{'portIndex8': {'rank1-8': 4}}")))},
    {"for two layers", REPORTS(REPORT(4, PERIODIC, 1, "cri-RI-CQI", PORT_LIST("{'portIndex2': {'rank2-2': [1, 1]}}")))},
    {"it lists no rank", REPORTS(REPORT(4, PERIODIC, 1, "cri-RI-CQI", PORT_LIST("{'portIndex4': {}}")))},
    {"reportConfigType periodic cannot carry codebookType typeII:", REPORTS(CSI(4, PERIODIC, 1, WIDEBAND TYPE2_R15))},
    {"it needs a PUSCH", REPORTS(CSI(4, SP_PUCCH, 1, NO_PMI_FORMAT TYPE2_R16))},
    {"typeII-r16 takes one resource", REPORTS(CSI(4, APERIODIC, 3, NO_PMI_FORMAT TYPE2_R16))},
    {"cri-RI-LI-PMI-CQI cannot have", REPORTS(REPORT(4, APERIODIC, 1, "cri-RI-LI-PMI-CQI", NO_PMI_FORMAT TYPE2_R16))},
    {"for interference may have one resource", REPORTS(CSI(4, APERIODIC, 3, WITH_NZP(3) NO_PMI_FORMAT CJT))},

    /* Beams and TDCP */
    {"not both", REPORTS(REPORT(4, APERIODIC, 1, "none", SINR WITH_IM(2) WITH_NZP(4)))},
    {"L1-SINR pairs them", REPORTS(REPORT(4, PERIODIC, 3, "none", SINR WITH_IM(2)))},
    {"L1-SINR on SSBs needs", REPORTS(REPORT(4, PERIODIC, 9, "none", ", 'reportQuantity-r16': {'ssb-Index-SINR-r16': null}"))},
    {"needs two resource sets", REPORTS(REPORT(4, PERIODIC, 3, "cri-RSRP", TWO_SETS))},
    {"needs resourcesForChannel2-r17", REPORTS(REPORT(4, APERIODIC, 6, "cri-RSRP", TWO_SETS)) "," TRIGGERS(STATE(ENTRY(4, 1, "")))},
    {"must be aperiodic, and reportConfigType is semiPersistentOnPUSCH", REPORTS(REPORT(4, SP_PUSCH, 8, "none", TDCP("'slot1'")))},
    {"TDCP needs periodic", REPORTS(REPORT(4, APERIODIC, 6, "none", TDCP("'slot1'")))},
    {"set 11 has no trs-Info", REPORTS(REPORT(4, APERIODIC, 1, "none", TDCP("'slot1'")))},
    {"takes no csi-IM", REPORTS(REPORT(4, APERIODIC, 8, "none", WITH_IM(2) TDCP("'slot1'")))},

    /* NCJT and sub-configurations */
    {"needs a codebookConfig-r17", GROUPED "," REPORTS(CSI(4, APERIODIC, 3, SUBBAND TYPE1_4 MODE2))},
    {"on a set with cmrGroupingAndPairing-r17", REPORTS(CSI(4, APERIODIC, 3, SUBBAND NCJT MODE2))},
    {"wideband only in csi-ReportMode mode1", GROUPED "," REPORTS(CSI(4, APERIODIC, 3, WIDEBAND NCJT MODE2))},
    {"needs csi-ReportMode-r17", GROUPED "," REPORTS(CSI(4, APERIODIC, 3, SUBBAND NCJT))},
    {"has 1 resources, and needs 2", GROUPED "," REPORTS(CSI(4, APERIODIC, 3, WITH_IM(2) SUBBAND NCJT MODE2))},
    {"needs a reportQuantity with an RI", REPORTS(REPORT(4, PERIODIC, 3, "cri-RSRP", SUBS(SUB(0, ""))))},
    {"needs a Type I codebook", REPORTS(CSI(4, APERIODIC, 1, TYPE2_R16 SUBS(SUB(0, ""))))},
    {"sub-configuration 2: portSubsetIndicator-r18 is p8", REPORTS(CSI(4, PERIODIC, 1, TYPE1_4 SUBS(SUB(2, HALF_OF_8))))},
    {"leaves 3 ports", REPORTS(CSI(4, PERIODIC, 4, TYPE1_8 SUBS(SUB(2, SUBSET("'p8': '07'", "")))))},
    {"no codebook for its 4 ports", REPORTS(CSI(4, PERIODIC, 4, TYPE1_8 SUBS(SUB(2, SUBSET("'p8': '0f'", "")))))},
    {"names place 3", REPORTS(CSI(4, PERIODIC, 3, TYPE1_4 SUBS(SUB(2, LISTED("3")))))},
    {"1 and 2 overlap", REPORTS(CSI(4, PERIODIC, 3, TYPE1_4 SUBS(SUB(1, LISTED("0")) "," SUB(2, LISTED("0")))))},
    {"1 and 2 mix", REPORTS(CSI(4, PERIODIC, 4, TYPE1_8 SUBS(SUB(1, LISTED("0")) "," SUB(2, HALF_OF_8))))},

    /* Triggers */
    {"trigger state 2: reportConfigId names report 5", REPORTS(TRIGGERED) "," TRIGGERS(STATE(ENTRY(4, 1, "")) "," STATE(ENTRY(5, 1, "")))},
    {"whose reportConfigType is periodic", REPORTS(GOOD) "," TRIGGERS(STATE(ENTRY(4, 1, "")))},
    {"trigger state 1: report 4: resourceSet is 3", REPORTS(TRIGGERED) "," TRIGGERS(STATE(ENTRY(4, 3, "")))},
    {"reportConfigId twice", REPORTS(TRIGGERED) "," TRIGGERS(STATE(ENTRY(4, 1, "") "," ENTRY(4, 2, "")))},
    {"the report has no such setting", REPORTS(TRIGGERED) "," TRIGGERS(STATE(ENTRY(4, 1, WITH_IM(1))))},
    {"qcl-info has 1 TCI states", REPORTS(TRIGGERED) "," TRIGGERS(STATE(ENTRY_WITH(4, "'resourceSet': 2, 'qcl-info': [0]", "")))},
    {"TCI state 2, and 1 for report 4",
     REPORTS(TRIGGERED "," REPORT(5, APERIODIC, 6, "none", "")) "," TRIGGERS(STATE(
         ENTRY_WITH(4, "'resourceSet': 1, 'qcl-info': [1]", "") "," ENTRY_WITH(5, "'resourceSet': 1, 'qcl-info': [2]", "")))},
    {"is 16 slots for the channel, in set 17, but 3",
     REPORTS(CSI(4, APERIODIC, 6, WITH_NZP(6) WIDEBAND TYPE1_4)) "," TRIGGERS(STATE(ENTRY(4, 1, WITH_NZP(2))))},
    {"names sub-configuration 3",
     REPORTS(TRIGGERED) "," TRIGGERS(STATE(ENTRY(4, 1, ", 'csi-ReportSubConfigTriggerList-r18': [3]")))},
    {"semi-persistent trigger state 0: associatedReportConfigInfo names report 4, whose reportConfigType is aperiodic",
     REPORTS(TRIGGERED) ", 'semiPersistentOnPUSCH-TriggerStateList': {'setup': [{'associatedReportConfigInfo': 4}]}"},
};

/* An empty text stands for no warning at all. */
static const struct rule frowns[] = {
    {"", REPORTS(GOOD) ", 'reportTriggerSize': 6"},
    {"", REPORTS(CSI(4, PERIODIC, 1, WITH_IM(2) WIDEBAND TYPE1_4 ", 'carrier': 0, 'dummy': 'n1'"))},
    {"", REPORTS(REPORT(4, PERIODIC, 9, "ssb-Index-RSRP", ""))},
    {"", REPORTS(CSI(4, SP_PUCCH, 1, WITH_IM(2) WIDEBAND TYPE2_R15))},
    {"resource 99: startingRB 0 and nrofRBs 273", RESOURCES(RESOURCE_ON(99, PORTS4, BAND(0, 273), ""))},
    {"only 13 blocks of NZP CSI-RS resource 36", RESOURCES(RESOURCE_ON(36, PORTS4, BAND(260, 24), ""))},
    {"resource 36 does not cover", RESOURCES(RESOURCE_ON(36, PORTS4, BAND(0, 272), "")) "," REPORTS(GOOD)},
    {"should have the same periodicity", RESOURCES(RESOURCE(37, PORTS4, EVERY(40, 3)))},
    {"resource 60 has no effect", RESOURCES(RESOURCE(60, PORTS4, EVERY(40, 3)))},
    {"two symbols four apart", RESOURCES(RESOURCE(71, DENSE(9), ""))},
    {"repetition of NZP CSI-RS set 11 has no effect", SETS(SET(11, "36", ", 'repetition': 'on'")) "," REPORTS(GOOD)},
    {"non-PMI-PortIndication has no effect", REPORTS(CSI(4, PERIODIC, 1, WIDEBAND TYPE1_4 PORT_LIST("{'portIndex1': null}")))},
    {"report 4: csi-ReportingBand is absent", REPORTS(CSI(4, PERIODIC, 1, TYPE1_4))},
    {"9 subbands of subbandSize 32 (TS 38.214 Table 5.2.1.4-2); the whole BWP",
     REPORTS(CSI(4, PERIODIC, 1, WIDEBAND_ON("'subbands7': 'fe'") TYPE1_4))},
    {"csi-ReportingBand is absent", REPORTS(CSI(4, APERIODIC, 3, NO_BAND CJT_PS(2)))},
    {"R is 1 where", REPORTS(CSI(4, APERIODIC, 1, NO_PMI_FORMAT TYPE2_R17(2, ", 'numberOfPMI-SubbandsPerCQI-Subband-r17': 2")))},
    {"there is one CQI", REPORTS(CSI(4, APERIODIC, 1, NO_PMI_FORMAT DOPPLER("'vectorLengthDD-r18': 'n1', 'tdCQI-r18': 'n2'")))},
    {"sub-configuration 2: with cri-RI-i1-CQI",
     REPORTS(I1_CQI(4, PERIODIC, 4, WIDEBAND TYPE1_8 SUBS(SUB(0, "") "," SUB(2, HALF_OF_8))))},
    {"periodic report should be wideband", REPORTS(CSI(4, PERIODIC, 1, SUBBAND TYPE1_4))},
    {"pmi-FormatIndicator has no effect", REPORTS(CSI(4, APERIODIC, 1, SUBBAND TYPE2_R16))},
    {"no effect on reportQuantity cri-RSRP", REPORTS(REPORT(4, PERIODIC, 3, "cri-RSRP", WITH_IM(2)))},
    {"report 4: no trigger state names it", REPORTS(TRIGGERED)},
    {"only set is taken", REPORTS(CSI(4, APERIODIC, 6, WITH_IM(7) WIDEBAND TYPE1_4)) "," TRIGGERS(STATE(ENTRY(4, 1, "")))},
    {"LTM report", TRIGGERS("{'associatedReportConfigInfoList': [" ENTRY(9, 1, "") "], 'ltm-AssociatedReportConfigInfo-r18': 0}")},
};
/* clang-format on */

struct log {
    char text[4096];
};

static void note(void *context, const char *text)
{
    struct log *log = context;
    size_t used = strlen(log->text);
    snprintf(log->text + used, sizeof log->text - used, "%s\n", text);
}

static const struct rrc_config *apply(const struct rrc_config *base, const char *members, struct log *log,
                                      struct error *error)
{
    char delta[8192];
    snprintf(delta, sizeof delta, "{%s}", members);
    return test_config_try(base, delta, NULL, &(struct warnings){note, log}, error);
}

START_TEST(a_contradiction_is_refused_with_its_cause_and_leaves_nothing_behind)
{
    const struct rrc_config *base = test_config(NULL, BASE, NULL);
    size_t bytes = test_pool()->usage.piece_bytes;
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        struct error error = {""};
        struct log log = {""};
        ck_assert_msg(!apply(base, refusals[i].delta, &log, &error), "accepted: %s", refusals[i].words);
        assert_contains(error.text, refusals[i].words);
        ck_assert_uint_eq(test_pool()->usage.piece_bytes, bytes);
    }
}
END_TEST

START_TEST(on_request_a_contradiction_spares_the_reports_that_it_does_not_touch)
{
    struct rrc_context tolerant = *test_context();
    tolerant.disable_faulty_reports = true;
    const struct rrc_config *base = test_config(
        test_config(NULL, BASE, NULL), "{" REPORTS(REPORT(40, PERIODIC, 9, "ssb-Index-RSRP", "")) "}", NULL);
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        const char *words = refusals[i].words;
        char delta[8192];
        snprintf(delta, sizeof delta, "{%s}", refusals[i].delta);
        struct log log = {""};
        const struct rrc_config *config =
            test_config_try(base, delta, &tolerant, &(struct warnings){note, &log}, NULL);
        if (strstr(words,
                   "reportConfigId names report 5")) { /* which does not exist, so cannot be disabled */
            ck_assert_ptr_null(config);
            continue;
        }
        ck_assert_msg(config, "refused: %s", words);
        const struct nr_meas *meas = rrc_config_meas(config);
        ck_assert_msg(meas->shared->report_count == 1 && nr_meas_report(meas, 40), "%s", words);
        if (strstr(delta, "'reportConfigId': 4")) {
            ck_assert_ptr_nonnull(nr_meas_disabled(meas, 4));
            assert_contains(log.text, "report 4 is disabled: ");
            assert_contains(log.text, nr_meas_disabled(meas, 4)->cause);
        } else {
            ck_assert_msg(strstr(log.text, " is left out: ") || strstr(log.text, words), "%s", words);
        }
    }
}
END_TEST

START_TEST(what_has_a_clear_meaning_is_accepted_with_a_warning_at_most)
{
    const struct rrc_config *base = test_config(NULL, BASE, NULL);
    for (size_t i = 0; i < COUNT_OF(frowns); i++) {
        struct error error = {""};
        struct log log = {""};
        ck_assert_msg(apply(base, frowns[i].delta, &log, &error), "refused: %s", error.text);
        if (frowns[i].words[0])
            assert_contains(log.text, frowns[i].words);
        else
            ck_assert_str_eq(log.text, "");
    }
}
END_TEST

START_TEST(a_report_is_warned_of_once_however_many_states_trigger_it)
{
    struct log log = {""};
    apply(test_config(NULL, BASE, NULL),
          REPORTS(CSI(4, APERIODIC, 6, TYPE1_4)) "," TRIGGERS(
              STATE(ENTRY(4, 1, "")) "," STATE(ENTRY(4, 2, ""))),
          &log, NULL);
    const char *first = strstr(log.text, "csi-ReportingBand");
    ck_assert_ptr_nonnull(first);
    ck_assert_ptr_null(strstr(first + 1, "csi-ReportingBand"));
}
END_TEST

START_TEST(some_rules_depend_on_the_cell)
{
    const struct rrc_config *base = test_config(NULL, BASE, NULL);
    struct rrc_context narrow = rrc_context_single((struct nr_band){0, 23}, 0);
    struct error error;
    ck_assert(!test_config_try(base, "{" REPORTS(CSI(4, APERIODIC, 1, SUBBAND TYPE1_4)) "}", &narrow, NULL,
                               &error));
    assert_contains(error.text, "a BWP of 23 blocks has no subbands");
    ck_assert(!test_config_try(base, "{" REPORTS(REPORT(4, APERIODIC, 8, "none", TDCP("'slot10'"))) "}",
                               &narrow, NULL, &error));
    assert_contains(error.text, "slot10");
    const struct rrc_config *good = test_config(base, "{" REPORTS(GOOD) "}", &narrow);
    narrow.bwps[0].size = 0;
    ck_assert(!rrc_config_recompile(good, &narrow, NULL, &error));
    assert_contains(error.text, "no such DL BWP");
}
END_TEST

START_TEST(a_band_below_the_bwp_is_judged_where_the_ue_takes_it_to_be)
{
    /* 128:48 holds the subbands 16 to 21 of 8 blocks. Both 100:48 and 0:48 move up to cover just these. */
    struct rrc_context high = rrc_context_single((struct nr_band){128, 48}, 1);
    struct log log = {""};
    struct warnings warnings = {note, &log};
    /* clang-format off */
    const struct rrc_config *config = test_config_try(test_config(NULL, BASE, &high), "{"
        RESOURCES(RESOURCE_ON(36, PORTS4, BAND(100, 48), "") "," RESOURCE_ON(37, PORTS4, BAND(100, 48), "") ","
                  RESOURCE_ON(38, PORTS4, BAND(100, 48), "")) ","
        REPORTS(CSI(4, SP_PUCCH, 1, WITH_IM(2) SUBBAND_ON(", 'csi-ReportingBand': {'subbands6': 'fc'}") TYPE1_4)) "}",
        &high, &warnings, NULL);
    /* clang-format on */
    ck_assert_ptr_nonnull(config);
    ck_assert_str_eq(log.text, "");
    ck_assert(test_config_try(config, "{" RESOURCES(RESOURCE_ON(36, PORTS4, BAND(0, 48), "")) "}", &high,
                              &warnings, NULL));
    assert_contains(log.text, "resource 36, 0:48, lies below the BWP, and moves up to block 128");
    ck_assert_ptr_null(strstr(log.text, "does not cover"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_band_below_the_bwp_is_judged_where_the_ue_takes_it_to_be);
    tcase_add_test(tests, a_contradiction_is_refused_with_its_cause_and_leaves_nothing_behind);
    tcase_add_test(tests, on_request_a_contradiction_spares_the_reports_that_it_does_not_touch);
    tcase_add_test(tests, what_has_a_clear_meaning_is_accepted_with_a_warning_at_most);
    tcase_add_test(tests, a_report_is_warned_of_once_however_many_states_trigger_it);
    tcase_add_test(tests, some_rules_depend_on_the_cell);
}
