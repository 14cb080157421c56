/* What a UE measures: the resources, sets and settings of TS 38.331 §6.3.2. */
#include "rrc/syntax/schema/notation.h"

/* clang-format off */
static const struct rrc_type frequency_occupation = EXTENSIBLE_SEQUENCE(
    REQ("startingRB", INTEGER(0, 274)),
    REQ("nrofRBs", INTEGER(24, 276)));

static const struct rrc_type periodicity_and_offset = CHOICE(
    SLOTS(4), SLOTS(5), SLOTS(8), SLOTS(10), SLOTS(16), SLOTS(20), SLOTS(32), SLOTS(40), SLOTS(64), SLOTS(80),
    SLOTS(160), SLOTS(320), SLOTS(640));

static const struct rrc_type resource_mapping = EXTENSIBLE_SEQUENCE(
    REQ("frequencyDomainAllocation", CHOICE(
        ALT("row1", BITS(4)), ALT("row2", BITS(12)), ALT("row4", BITS(3)), ALT("other", BITS(6)))),
    REQ("nrofPorts", ENUMERATED("p1", "p2", "p4", "p8", "p12", "p16", "p24", "p32")),
    REQ("firstOFDMSymbolInTimeDomain", INTEGER(0, 13)),
    OPT("firstOFDMSymbolInTimeDomain2", INTEGER(2, 12)),
    REQ("cdm-Type", ENUMERATED("noCDM", "fd-CDM2", "cdm4-FD2-TD2", "cdm8-FD2-TD4")),
    REQ("density", CHOICE(
        ALT("dot5", ENUMERATED("evenPRBs", "oddPRBs")),
        ALT("one", NOTHING), ALT("three", NOTHING), ALT("spare", NOTHING))),
    REQ("freqBand", frequency_occupation));

/* Here and in CSI-IM-Resource, the conditions Periodic and PeriodicOrSemiPersistent carry Need M. */
const struct rrc_type rrc_nzp_resource = EXTENSIBLE_SEQUENCE(
    REQ("nzp-CSI-RS-ResourceId", NZP_RESOURCE_ID),
    REQ("resourceMapping", resource_mapping),
    REQ("powerControlOffset", INTEGER(-8, 15)),
    OPT("powerControlOffsetSS", ENUMERATED("db-3", "db0", "db3", "db6")),
    REQ("scramblingID", INTEGER(0, 1023)),
    KEEP("periodicityAndOffset", periodicity_and_offset),
    KEEP("qcl-InfoPeriodicCSI-RS", TCI_STATE_ID),
    EXT(1, "subcarrierSpacing-r18",
        ENUMERATED("kHz15", "kHz30", "kHz60", "kHz120", "kHz240", "kHz480-v1700", "kHz960-v1700", "spare1")),
    EXT(1, "absoluteFrequencyPointA-r18", INTEGER(0, 3279165)),
    EXT(1, "cyclicPrefix-r18", ENUMERATED("extended")));

static const struct rrc_type resource_pair = SEQUENCE(
    REQ("nzp-CSI-RS-ResourceId1-r17", INTEGER(1, 7)),
    REQ("nzp-CSI-RS-ResourceId2-r17", INTEGER(1, 7)));

const struct rrc_type rrc_nzp_resource_set = EXTENSIBLE_SEQUENCE(
    REQ("nzp-CSI-ResourceSetId", SET_ID),
    REQ("nzp-CSI-RS-Resources", LIST(64, NZP_RESOURCE_ID)),
    OPT("repetition", ENUMERATED("on", "off")),
    OPT("aperiodicTriggeringOffset", INTEGER(0, 6)),
    OPT("trs-Info", ENUMERATED("true")),
    EXT(1, "aperiodicTriggeringOffset-r16", INTEGER(0, 31)),
    EXT(2, "pdc-Info-r17", ENUMERATED("true")),
    EXT(2, "cmrGroupingAndPairing-r17", SEQUENCE(
        REQ("nrofResourcesGroup1-r17", INTEGER(1, 7)),
        OPT("pair1OfNZP-CSI-RS-r17", resource_pair),
        OPT("pair2OfNZP-CSI-RS-r17", resource_pair))),
    EXT(2, "aperiodicTriggeringOffset-r17", INTEGER(0, 124)),
    EXT(2, "aperiodicTriggeringOffsetL2-r17", INTEGER(0, 31)),
    EXT(3, "resourceType-r18", ENUMERATED("periodic")));

static const struct rrc_type im_pattern = CHOICE(
    ALT("pattern0", SEQUENCE(
        REQ("subcarrierLocation-p0", ENUMERATED("s0", "s2", "s4", "s6", "s8", "s10")),
        REQ("symbolLocation-p0", INTEGER(0, 12)))),
    ALT("pattern1", SEQUENCE(
        REQ("subcarrierLocation-p1", ENUMERATED("s0", "s4", "s8")),
        REQ("symbolLocation-p1", INTEGER(0, 13)))));

const struct rrc_type rrc_im_resource = EXTENSIBLE_SEQUENCE(
    REQ("csi-IM-ResourceId", IM_RESOURCE_ID),
    KEEP("csi-IM-ResourceElementPattern", im_pattern),
    KEEP("freqBand", frequency_occupation),
    KEEP("periodicityAndOffset", periodicity_and_offset));

const struct rrc_type rrc_im_resource_set = EXTENSIBLE_SEQUENCE(
    REQ("csi-IM-ResourceSetId", SET_ID),
    REQ("csi-IM-Resources", LIST(8, IM_RESOURCE_ID)));

const struct rrc_type rrc_ssb_resource_set = EXTENSIBLE_SEQUENCE(
    REQ("csi-SSB-ResourceSetId", SET_ID),
    REQ("csi-SSB-ResourceList", LIST(64, INTEGER(0, 63))),
    EXT(1, "servingAdditionalPCIList-r17", LIST(64, INTEGER(0, 7))));

static const struct rrc_type set_lists = CHOICE(
    ALT("nzp-CSI-RS-SSB", SEQUENCE(
        OPT("nzp-CSI-RS-ResourceSetList", LIST(16, SET_ID)),
        OPT("csi-SSB-ResourceSetList", LIST(1, SET_ID)))),
    ALT("csi-IM-ResourceSetList", LIST(16, SET_ID)));

const struct rrc_type rrc_resource_config = EXTENSIBLE_SEQUENCE(
    REQ("csi-ResourceConfigId", RESOURCE_CONFIG_ID),
    REQ("csi-RS-ResourceSetList", set_lists),
    REQ("bwp-Id", BWP_ID),
    REQ("resourceType", ENUMERATED("aperiodic", "semiPersistent", "periodic")),
    EXT(1, "csi-SSB-ResourceSetListExt-r17", SET_ID));
