/* What a UE reports: CSI-ReportConfig and LTM-CSI-ReportConfig, TS 38.331 §6.3.2. */
#include "rrc/syntax/schema/notation.h"

/* clang-format off */
#define P0_ALPHA_SET_ID INTEGER(0, 29)

static const struct rrc_type periodicity_and_offset = CHOICE(
    SLOTS(4), SLOTS(5), SLOTS(8), SLOTS(10), SLOTS(16), SLOTS(20), SLOTS(40), SLOTS(80), SLOTS(160), SLOTS(320));

static const struct rrc_type pucch_resources = LIST(4, SEQUENCE(
    REQ("uplinkBandwidthPartId", BWP_ID),
    REQ("pucch-Resource", INTEGER(0, 127))));

static const struct rrc_type on_pucch = SEQUENCE(
    REQ("reportSlotConfig", periodicity_and_offset),
    REQ("pucch-CSI-ResourceList", pucch_resources));

static const struct rrc_type offsets = LIST(16, INTEGER(0, 32));
static const struct rrc_type offsets_r16 = LIST(64, INTEGER(0, 32));
static const struct rrc_type offsets_r17 = LIST(64, INTEGER(0, 128));

static const struct rrc_type offsets_by_dci_r16 = SEQUENCE(
    OPT("reportSlotOffsetListDCI-0-2-r16", offsets_r16),
    OPT("reportSlotOffsetListDCI-0-1-r16", offsets_r16));

static const struct rrc_type offsets_by_dci_r17 = SEQUENCE(
    OPT("reportSlotOffsetList-r17", offsets_r17),
    OPT("reportSlotOffsetListDCI-0-2-r17", offsets_r17),
    OPT("reportSlotOffsetListDCI-0-1-r17", offsets_r17));

static const struct rrc_type report_type = CHOICE(
    ALT("periodic", on_pucch),
    ALT("semiPersistentOnPUCCH", on_pucch),
    ALT("semiPersistentOnPUSCH", SEQUENCE(
        REQ("reportSlotConfig", ENUMERATED("sl5", "sl10", "sl20", "sl40", "sl80", "sl160", "sl320")),
        REQ("reportSlotOffsetList", offsets),
        REQ("p0alpha", P0_ALPHA_SET_ID))),
    ALT("aperiodic", SEQUENCE(REQ("reportSlotOffsetList", offsets))));

static const struct rrc_type quantity = CHOICE(
    ALT("none", NOTHING),
    ALT("cri-RI-PMI-CQI", NOTHING),
    ALT("cri-RI-i1", NOTHING),
    ALT("cri-RI-i1-CQI", SEQUENCE(OPT("pdsch-BundleSizeForCSI", ENUMERATED("n2", "n4")))),
    ALT("cri-RI-CQI", NOTHING),
    ALT("cri-RSRP", NOTHING),
    ALT("ssb-Index-RSRP", NOTHING),
    ALT("cri-RI-LI-PMI-CQI", NOTHING));

#define SUBBANDS(count) ALT("subbands" #count, BITS(count))
static const struct rrc_type frequency_configuration = SEQUENCE(
    OPT("cqi-FormatIndicator", ENUMERATED("widebandCQI", "subbandCQI")),
    OPT("pmi-FormatIndicator", ENUMERATED("widebandPMI", "subbandPMI")),
    OPT("csi-ReportingBand", EXTENSIBLE_CHOICE(
        SUBBANDS(3), SUBBANDS(4), SUBBANDS(5), SUBBANDS(6), SUBBANDS(7), SUBBANDS(8), SUBBANDS(9), SUBBANDS(10),
        SUBBANDS(11), SUBBANDS(12), SUBBANDS(13), SUBBANDS(14), SUBBANDS(15), SUBBANDS(16), SUBBANDS(17),
        SUBBANDS(18), EXT_ALT(1, "subbands19-v1530", BITS(19)))));

#define PORT(ports)       INTEGER(0, (ports) - 1)
#define RANK(rank, ports) OPT("rank" #rank "-" #ports, EXACTLY(rank, PORT(ports)))
static const struct rrc_type port_indication = LIST(128, CHOICE(
    ALT("portIndex8", SEQUENCE(
        OPT("rank1-8", PORT(8)), RANK(2, 8), RANK(3, 8), RANK(4, 8), RANK(5, 8), RANK(6, 8), RANK(7, 8),
        RANK(8, 8))),
    ALT("portIndex4", SEQUENCE(OPT("rank1-4", PORT(4)), RANK(2, 4), RANK(3, 4), RANK(4, 4))),
    ALT("portIndex2", SEQUENCE(OPT("rank1-2", PORT(2)), RANK(2, 2))),
    ALT("portIndex1", NOTHING)));

#define PORTS(count) ALT("p" #count, BITS(count))
static const struct rrc_type port_subset =
    CHOICE(PORTS(2), PORTS(4), PORTS(8), PORTS(12), PORTS(16), PORTS(24), PORTS(32));

static const struct rrc_type sub_config_parameters = CHOICE(
    ALT("a1-parameters", SEQUENCE(
        OPT("codebookSubConfig-r18", rrc_codebook),
        OPT("portSubsetIndicator-r18", port_subset),
        OPT("non-PMI-PortIndication-r18", port_indication))),
    ALT("a2-parameters", SEQUENCE(REQ("nzp-CSI-RS-ResourceList-r18", LIST(64, INTEGER(0, 63))))));

static const struct rrc_type sub_config = SEQUENCE(
    REQ("reportSubConfigId-r18", SUB_CONFIG_ID),
    OPT("reportSubConfigParams-r18", sub_config_parameters),
    OPT("powerOffset-r18", INTEGER(0, 23)));

static const struct rrc_type tdcp = SEQUENCE(
    REQ("delayDSetofLengthY-r18",
        LIST(4, ENUMERATED("symb4", "slot1", "slot2", "slot3", "slot4", "slot5", "slot6", "slot10"))),
    OPT("phaseReporting-r18", ENUMERATED("enable")));

static const struct rrc_type time_restriction = ENUMERATED("configured", "notConfigured");
static const struct rrc_type one_to_four = ENUMERATED("n1", "n2", "n3", "n4");

static const struct rrc_type group_based = CHOICE(
    ALT("enabled", NOTHING),
    ALT("disabled", SEQUENCE(OPT("nrofReportedRS", one_to_four))));

const struct rrc_type rrc_report_config = EXTENSIBLE_SEQUENCE(
    REQ("reportConfigId", REPORT_CONFIG_ID),
    OPT("carrier", INTEGER(0, 31)),
    REQ("resourcesForChannelMeasurement", RESOURCE_CONFIG_ID),
    OPT("csi-IM-ResourcesForInterference", RESOURCE_CONFIG_ID),
    OPT("nzp-CSI-RS-ResourcesForInterference", RESOURCE_CONFIG_ID),
    REQ("reportConfigType", report_type),
    REQ("reportQuantity", quantity),
    OPT("reportFreqConfiguration", frequency_configuration),
    REQ("timeRestrictionForChannelMeasurements", time_restriction),
    REQ("timeRestrictionForInterferenceMeasurements", time_restriction),
    OPT("codebookConfig", rrc_codebook),
    OPT("dummy", ENUMERATED("n1", "n2")),
    REQ("groupBasedBeamReporting", group_based),
    OPT("cqi-Table", ENUMERATED("table1", "table2", "table3", "table4-r17")),
    REQ("subbandSize", ENUMERATED("value1", "value2")),
    OPT("non-PMI-PortIndication", port_indication),
    EXT(1, "semiPersistentOnPUSCH-v1530",
        SEQUENCE(REQ("reportSlotConfig-v1530", ENUMERATED("sl4", "sl8", "sl16")))),
    EXT(2, "semiPersistentOnPUSCH-v1610", offsets_by_dci_r16),
    EXT(2, "aperiodic-v1610", offsets_by_dci_r16),
    EXT(2, "reportQuantity-r16", CHOICE(ALT("cri-SINR-r16", NOTHING), ALT("ssb-Index-SINR-r16", NOTHING))),
    EXT(2, "codebookConfig-r16", rrc_codebook_r16),
    EXT(3, "cqi-BitsPerSubband-r17", ENUMERATED("bits4")),
    EXT(3, "groupBasedBeamReporting-v1710", SEQUENCE(REQ("nrofReportedGroups-r17", one_to_four))),
    EXT(3, "codebookConfig-r17", rrc_codebook_r17),
    EXT(3, "sharedCMR-r17", ENUMERATED("enable")),
    EXT(3, "csi-ReportMode-r17", ENUMERATED("mode1", "mode2")),
    EXT(3, "numberOfSingleTRP-CSI-Mode1-r17", ENUMERATED("n0", "n1", "n2")),
    EXT(3, "reportQuantity-r17", CHOICE(
        ALT("cri-RSRP-Index-r17", NOTHING), ALT("ssb-Index-RSRP-Index-r17", NOTHING),
        ALT("cri-SINR-Index-r17", NOTHING), ALT("ssb-Index-SINR-Index-r17", NOTHING))),
    EXT(4, "semiPersistentOnPUSCH-v1720", offsets_by_dci_r17),
    EXT(4, "aperiodic-v1720", offsets_by_dci_r17),
    EXT(5, "codebookConfig-v1730", rrc_codebook_v1730),
    EXT(6, "groupBasedBeamReporting-v1800", SEQUENCE(REQ("reportingMode-r18", ENUMERATED("jointULDL", "onlyUL")))),
    EXT(6, "reportQuantity-r18", tdcp),
    EXT(6, "codebookConfig-r18", rrc_codebook_r18),
    ADD_AND_RELEASE(6, "csi-ReportSubConfig", "-r18", 8, sub_config, SUB_CONFIG_ID));

static const struct rrc_type ltm_on_pucch = SEQUENCE(
    REQ("reportSlotConfig-r18", periodicity_and_offset),
    REQ("pucch-CSI-ResourceList-r18", pucch_resources));

#define LTM_OFFSETS \
    REQ("reportSlotOffsetList-r18", offsets_r17), \
    REQ("reportSlotOffsetListDCI-0-2-r18", offsets_r17), \
    REQ("reportSlotOffsetListDCI-0-1-r18", offsets_r17)

static const struct rrc_type ltm_report_type = EXTENSIBLE_CHOICE(
    ALT("periodic-r18", ltm_on_pucch),
    ALT("semiPersistentOnPUCCH-r18", ltm_on_pucch),
    ALT("semiPersistentOnPUSCH-r18", SEQUENCE(
        REQ("reportSlotConfig-r18", periodicity_and_offset), LTM_OFFSETS, REQ("p0alpha-r18", P0_ALPHA_SET_ID))),
    ALT("aperiodic-r18", SEQUENCE(LTM_OFFSETS)));

const struct rrc_type rrc_ltm_report_config = EXTENSIBLE_SEQUENCE(
    REQ("ltm-CSI-ReportConfigId-r18", REPORT_CONFIG_ID),
    REQ("ltm-ResourcesForChannelMeasurement-r18", RESOURCE_CONFIG_ID),
    REQ("ltm-ReportConfigType-r18", ltm_report_type),
    REQ("ltm-ReportContent-r18", SEQUENCE(
        REQ("nrOfReportedCells-r18", one_to_four),
        REQ("nrOfReportedRS-PerCell-r18", one_to_four),
        OPT("spCellInclusion-r18", ENUMERATED("true")))));
