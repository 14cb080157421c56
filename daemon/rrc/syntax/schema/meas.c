/* CSI-MeasConfig itself, and its trigger states: TS 38.331 §6.3.2. */
#include "rrc/syntax/schema/notation.h"

/* clang-format off */
#define SET_POSITION  INTEGER(1, 16)
#define SCELL_RS_ID   INTEGER(1, 255)

static const struct rrc_type qcl_info = LIST(16, TCI_STATE_ID);
static const struct rrc_type sub_config_triggers = LIST(8, SUB_CONFIG_ID);
static const struct rrc_type first_or_second = ENUMERATED("first", "second");

static const struct rrc_type indicated_tci_state = CHOICE(
    ALT("perSet-r18", first_or_second),
    ALT("perResource-r18", LIST(16, first_or_second)));

static const struct rrc_type for_channel = CHOICE(
    ALT("nzp-CSI-RS", SEQUENCE(REQ("resourceSet", SET_POSITION), OPT("qcl-info", qcl_info))),
    ALT("csi-SSB-ResourceSet", INTEGER(1, 1)));

static const struct rrc_type for_channel2 = CHOICE(
    ALT("nzp-CSI-RS2-r17", SEQUENCE(REQ("resourceSet2-r17", SET_POSITION), OPT("qcl-info2-r17", qcl_info))),
    ALT("csi-SSB-ResourceSet2-r17", INTEGER(1, 2)));

static const struct rrc_type associated_report = EXTENSIBLE_SEQUENCE(
    REQ("reportConfigId", REPORT_CONFIG_ID),
    REQ("resourcesForChannel", for_channel),
    OPT("csi-IM-ResourcesForInterference", SET_POSITION),
    OPT("nzp-CSI-RS-ResourcesForInterference", SET_POSITION),
    EXT(1, "resourcesForChannel2-r17", for_channel2),
    EXT(1, "csi-SSB-ResourceSetExt", INTEGER(1, 2)),
    EXT(2, "resourcesForChannelTDCP-r18", SEQUENCE(
        REQ("resourceSet2TDCP-r18", SET_POSITION),
        OPT("resourceSet3TDCP-r18", SET_POSITION))),
    EXT(2, "applyIndicatedTCI-State-r18", indicated_tci_state),
    EXT(2, "applyIndicatedTCI-State2-r18", indicated_tci_state),
    EXT(2, "csi-ReportSubConfigTriggerList-r18", sub_config_triggers));

static const struct rrc_type aperiodic_state = EXTENSIBLE_SEQUENCE(
    REQ("associatedReportConfigInfoList", LIST(16, associated_report)),
    EXT(1, "ap-CSI-MultiplexingMode-r17", ENUMERATED("enabled")),
    EXT(2, "ltm-AssociatedReportConfigInfo-r18", REPORT_CONFIG_ID));

static const struct rrc_type semi_persistent_state = EXTENSIBLE_SEQUENCE(
    REQ("associatedReportConfigInfo", REPORT_CONFIG_ID),
    EXT(1, "sp-CSI-MultiplexingMode-r17", ENUMERATED("enabled")),
    EXT(2, "csi-ReportSubConfigTriggerList-r18", sub_config_triggers),
    EXT(2, "ltm-AssociatedReportConfigInfo-r18", REPORT_CONFIG_ID));

static const struct rrc_type scell_activation_rs = EXTENSIBLE_SEQUENCE(
    REQ("scellActivationRS-Id-r17", SCELL_RS_ID),
    REQ("resourceSet-r17", SET_ID),
    OPT("gapBetweenBursts-r17", INTEGER(2, 31)),
    REQ("qcl-Info-r17", TCI_STATE_ID));

const struct rrc_type rrc_csi_meas_config = EXTENSIBLE_SEQUENCE(
    ADD_AND_RELEASE(0, "nzp-CSI-RS-Resource",    "", 192, rrc_nzp_resource,     NZP_RESOURCE_ID),
    ADD_AND_RELEASE(0, "nzp-CSI-RS-ResourceSet", "", 64,  rrc_nzp_resource_set, SET_ID),
    ADD_AND_RELEASE(0, "csi-IM-Resource",        "", 32,  rrc_im_resource,      IM_RESOURCE_ID),
    ADD_AND_RELEASE(0, "csi-IM-ResourceSet",     "", 64,  rrc_im_resource_set,  SET_ID),
    ADD_AND_RELEASE(0, "csi-SSB-ResourceSet",    "", 64,  rrc_ssb_resource_set, SET_ID),
    ADD_AND_RELEASE(0, "csi-ResourceConfig",     "", 112, rrc_resource_config,  RESOURCE_CONFIG_ID),
    ADD_AND_RELEASE(0, "csi-ReportConfig",       "", 48,  rrc_report_config,    REPORT_CONFIG_ID),
    KEEP("reportTriggerSize", INTEGER(0, 6)),
    KEEP("aperiodicTriggerStateList", SETUP_RELEASE(LIST(128, aperiodic_state))),
    KEEP("semiPersistentOnPUSCH-TriggerStateList", SETUP_RELEASE(LIST(64, semi_persistent_state))),
    EXT(1, "reportTriggerSizeDCI-0-2-r16", INTEGER(0, 6)),
    ADD_AND_RELEASE(2, "sCellActivationRS-Config", "-r17", 255, scell_activation_rs,   SCELL_RS_ID),
    ADD_AND_RELEASE(3, "ltm-CSI-ReportConfig",     "-r18", 48,  rrc_ltm_report_config, REPORT_CONFIG_ID));
