/* LTE's periodic reports: CQI-ReportPeriodic-r10, TS 36.331 §6.3.2. */
#include "rrc/syntax/schema/notation.h"

/* clang-format off */
#define PUCCH_RESOURCE INTEGER(0, 1184)
#define CONFIG_INDEX   INTEGER(0, 1023)

static const struct rrc_type format = CHOICE(
    ALT("widebandCQI-r10", SEQUENCE(OPT("csi-ReportMode-r10", ENUMERATED("submode1", "submode2")))),
    ALT("subbandCQI-r10", SEQUENCE(
        REQ("k", INTEGER(1, 4)),
        REQ("periodicityFactor-r10", ENUMERATED("n2", "n4")))));

static const struct rrc_type second_indices = SETUP_RELEASE(SEQUENCE(
    REQ("cqi-pmi-ConfigIndex2-r10", CONFIG_INDEX),
    OPT("ri-ConfigIndex2-r10", CONFIG_INDEX)));

static const struct rrc_type periodic = SEQUENCE(
    REQ("cqi-PUCCH-ResourceIndex-r10", PUCCH_RESOURCE),
    OPT("cqi-PUCCH-ResourceIndexP1-r10", PUCCH_RESOURCE),
    REQ("cqi-pmi-ConfigIndex", CONFIG_INDEX),
    REQ("cqi-FormatIndicatorPeriodic-r10", format),
    OPT("ri-ConfigIndex", CONFIG_INDEX),
    REQ("simultaneousAckNackAndCQI", BOOLEAN),
    OPT("cqi-Mask-r9", ENUMERATED("setup")),
    OPT("csi-ConfigIndex-r10", second_indices));

const struct rrc_type rrc_lte_cqi_report_periodic = SETUP_RELEASE(periodic);
