/* Short ways to write the JER of a CSI-MeasConfig for test_config(). Arguments are text, or ids. */
#ifndef TESTS_RRC_COMPILE_JER_H
#define TESTS_RRC_COMPILE_JER_H

/* clang-format off */
#define RESOURCES(list) "'nzp-CSI-RS-ResourceToAddModList': [" list "]"
#define IMS(list) "'csi-IM-ResourceToAddModList': [" list "]"
#define SETS(list) "'nzp-CSI-RS-ResourceSetToAddModList': [" list "]"
#define IM_SETS(list) "'csi-IM-ResourceSetToAddModList': [" list "]"
#define SSB_SETS(list) "'csi-SSB-ResourceSetToAddModList': [" list "]"
#define SETTINGS(list) "'csi-ResourceConfigToAddModList': [" list "]"
#define REPORTS(list) "'csi-ReportConfigToAddModList': [" list "]"
#define TRIGGERS(list) "'reportTriggerSize': 3, 'aperiodicTriggerStateList': {'setup': [" list "]}"

#define MAPPING(allocation, ports, cdm, density, symbol) \
    "'frequencyDomainAllocation': {" allocation "}, 'nrofPorts': '" ports "', 'cdm-Type': '" cdm "', " \
    "'density': {'" density "': null}, 'firstOFDMSymbolInTimeDomain': " #symbol
#define DENSE(symbol) MAPPING("'row1': '10'", "p1", "noCDM", "three", symbol)
#define PORTS4 MAPPING("'row4': '20'", "p4", "fd-CDM2", "one", 5)
#define PORTS8 MAPPING("'other': '0c'", "p8", "cdm4-FD2-TD2", "one", 5)
#define PORTS16 MAPPING("'other': '3c'", "p16", "cdm4-FD2-TD2", "one", 5)

#define EVERY(period, offset) ", 'periodicityAndOffset': {'slots" #period "': " #offset "}"
#define BAND(start, size) "'freqBand': {'startingRB': " #start ", 'nrofRBs': " #size "}"
#define RESOURCE_ON(id, mapping, band, more) \
    "{'nzp-CSI-RS-ResourceId': " #id ", 'resourceMapping': {" mapping ", " band "}, " \
    "'powerControlOffset': -2, 'scramblingID': 7" more "}"
#define RESOURCE(id, mapping, more) RESOURCE_ON(id, mapping, BAND(0, 276), more)
#define IM(id, more) \
    "{'csi-IM-ResourceId': " #id ", 'csi-IM-ResourceElementPattern': {'pattern0': " \
    "{'subcarrierLocation-p0': 's10', 'symbolLocation-p0': 12}}, " BAND(0, 276) more "}"
#define SET(id, list, more) "{'nzp-CSI-ResourceSetId': " #id ", 'nzp-CSI-RS-Resources': [" list "]" more "}"
#define IM_SET(id, list) "{'csi-IM-ResourceSetId': " #id ", 'csi-IM-Resources': [" list "]}"
#define GROUPS(first_group, one, other) \
    ", 'cmrGroupingAndPairing-r17': {'nrofResourcesGroup1-r17': " #first_group ", 'pair1OfNZP-CSI-RS-r17': " \
    "{'nzp-CSI-RS-ResourceId1-r17': " #one ", 'nzp-CSI-RS-ResourceId2-r17': " #other "}}"

#define OF_NZP(list) "'nzp-CSI-RS-SSB': {'nzp-CSI-RS-ResourceSetList': [" list "]}"
#define OF_SSB(list) "'nzp-CSI-RS-SSB': {'csi-SSB-ResourceSetList': [" list "]}"
#define OF_IM(list) "'csi-IM-ResourceSetList': [" list "]"
#define SETTING_ON(id, sets, time, bwp) \
    "{'csi-ResourceConfigId': " #id ", 'csi-RS-ResourceSetList': {" sets "}, 'bwp-Id': " #bwp ", " \
    "'resourceType': '" time "'}"
#define SETTING(id, sets, time) SETTING_ON(id, sets, time, 0)

#define ON_PUCCH(type) \
    "'" type "': {'reportSlotConfig': {'slots40': 9}, " \
    "'pucch-CSI-ResourceList': [{'uplinkBandwidthPartId': 1, 'pucch-Resource': 17}]}"
#define PERIODIC ON_PUCCH("periodic")
#define SP_PUCCH ON_PUCCH("semiPersistentOnPUCCH")
#define SP_PUSCH "'semiPersistentOnPUSCH': {'reportSlotConfig': 'sl20', 'reportSlotOffsetList': [4], 'p0alpha': 0}"
#define APERIODIC "'aperiodic': {'reportSlotOffsetList': [6, 7]}"
#define REPORT_OF(id, type, channel, quantity, more) \
    "{'reportConfigId': " #id ", 'reportConfigType': {" type "}, 'resourcesForChannelMeasurement': " #channel \
    ", 'reportQuantity': {" quantity "}, 'timeRestrictionForChannelMeasurements': 'notConfigured', " \
    "'timeRestrictionForInterferenceMeasurements': 'notConfigured', 'groupBasedBeamReporting': {'disabled': {}}, " \
    "'cqi-Table': 'table2', 'subbandSize': 'value2'" more "}"
#define REPORT(id, type, channel, quantity, more) REPORT_OF(id, type, channel, "'" quantity "': null", more)
#define I1_CQI(id, type, channel, more) REPORT_OF(id, type, channel, "'cri-RI-i1-CQI': {}", more)
#define CSI(id, type, channel, more) REPORT(id, type, channel, "cri-RI-PMI-CQI", more)
#define WITH_IM(id) ", 'csi-IM-ResourcesForInterference': " #id
#define WITH_NZP(id) ", 'nzp-CSI-RS-ResourcesForInterference': " #id

/* 273 blocks hold nine subbands of 32. */
#define ALL_SUBBANDS "'csi-ReportingBand': {'subbands9': 'ff80'}"
#define FREQUENCY(members) ", 'reportFreqConfiguration': {" members "}"
#define WIDEBAND FREQUENCY("'cqi-FormatIndicator': 'widebandCQI', 'pmi-FormatIndicator': 'widebandPMI', " ALL_SUBBANDS)
#define SUBBAND_ON(band) FREQUENCY("'cqi-FormatIndicator': 'subbandCQI', 'pmi-FormatIndicator': 'subbandPMI'" band)
#define SUBBAND SUBBAND_ON(", " ALL_SUBBANDS)
#define NO_BAND FREQUENCY("'cqi-FormatIndicator': 'widebandCQI'")
#define NO_PMI_FORMAT FREQUENCY("'cqi-FormatIndicator': 'widebandCQI', " ALL_SUBBANDS)

#define SINGLE_PANEL(shape, restriction) \
    "{'codebookType': {'type1': {'codebookMode': 1, 'subType': {'typeI-SinglePanel': {'nrOfAntennaPorts': " \
    "{'moreThanTwo': {'n1-n2': {'" shape "-TypeI-SinglePanel-Restriction': '" restriction "'}}}, " \
    "'typeI-SinglePanel-ri-Restriction': '0f'}}}}}"
#define TYPE1_4 ", 'codebookConfig': " SINGLE_PANEL("two-one", "ff")
#define TYPE1_8 ", 'codebookConfig': " SINGLE_PANEL("four-one", "ffff")
#define TYPE2_R15 \
    ", 'codebookConfig': {'codebookType': {'type2': {'subType': {'typeII': {'n1-n2-codebookSubsetRestriction': " \
    "{'two-one': 'ffff'}, 'typeII-RI-Restriction': 'c0'}}, 'phaseAlphabetSize': 'n4', 'subbandAmplitude': false, " \
    "'numberOfBeams': 'two'}}}"
#define TYPE2_R16 \
    ", 'codebookConfig-r16': {'codebookType': {'type2': {'subType': {'typeII-r16': " \
    "{'n1-n2-codebookSubsetRestriction-r16': {'two-one': 'ffff'}, 'typeII-RI-Restriction-r16': '30'}}, " \
    "'numberOfPMI-SubbandsPerCQI-Subband-r16': 1, 'paramCombination-r16': 1}}}"
#define TYPE2_R17(combination, more) \
    ", 'codebookConfig-r17': {'codebookType': {'type2': {'typeII-PortSelection-r17': {'paramCombination-r17': " \
    #combination ", 'typeII-PortSelectionRI-Restriction-r17': '30'" more "}}}}"
#define CJT_PS(mode) \
    ", 'codebookConfig-r18': {'codebookType': {'type2': {'typeII-CJT-PortSelection-r18': {" \
    "'paramCombination-CJT-PS-r18': 1, 'paramCombination-CJT-PS-alpha-r18': [1], 'valueOfO3-r18': 'n1', " \
    "'restrictedCMR-Selection-r18': 'enable', 'numberOfPMI-SubbandsPerCQI-Subband-r18': 1, " \
    "'typeII-PortSelectionRI-Restriction-r18': '30', 'codebookMode-r18': " #mode "}}}}"
#define MULTI_PANEL(shape, restriction, mode, ranks) \
    ", 'codebookConfig': {'codebookType': {'type1': {'codebookMode': " #mode ", 'subType': {'typeI-MultiPanel': " \
    "{'ng-n1-n2': {'" shape "-TypeI-MultiPanel-Restriction': '" restriction "'}, 'ri-Restriction': '" ranks "'}}}}}"
#define TYPE2_R18(kind, members) \
    ", 'codebookConfig-r18': {'codebookType': {'type2': {'" kind "': {" members ", " \
    "'numberOfPMI-SubbandsPerCQI-Subband-r18': 1, 'typeII-RI-Restriction-r18': '30'}}}}"
#define CJT TYPE2_R18("typeII-CJT-r18", \
    "'n1-n2-codebookSubsetRestrictionList-r18': {'two-one-r18': {'no-cbsr-r18': null}}, " \
    "'paramCombination-CJT-r18': 1, 'paramCombination-CJT-L-r18': [1], 'restrictedCMR-Selection-r18': 'enable', " \
    "'codebookMode-r18': 2")
#define DOPPLER(time) TYPE2_R18("typeII-Doppler-r18", \
    "'n1-n2-codebookSubsetRestriction-r18': {'two-one-r18': {'no-cbsr-r18': null}}, " \
    "'paramCombination-Doppler-r18': 2, 'predictionDelay-r18': 'n1', 'td-dd-config-r18': {" time "}")
#define GROUP_CODEBOOK(n) \
    "'typeI-SinglePanel-Group" #n "-r17': {'nrOfAntennaPorts': {'moreThanTwo': {'n1-n2': " \
    "{'two-one-TypeI-SinglePanel-Restriction" #n "-r17': 'ff'}}}}"
#define NCJT \
    ", 'codebookConfig-r17': {'codebookType': {'type1': {" GROUP_CODEBOOK(1) ", " GROUP_CODEBOOK(2) "}}}, " \
    "'codebookConfig-v1730': {'codebookType': {'type1': {'codebookMode': 1}}}"
#define TDCP(delays) ", 'reportQuantity-r18': {'delayDSetofLengthY-r18': [" delays "]}"

#define SUBS(list) ", 'csi-ReportSubConfigToAddModList-r18': [" list "]"
#define SUB(id, members) "{'reportSubConfigId-r18': " #id members "}"
#define LISTED(list) ", 'reportSubConfigParams-r18': {'a2-parameters': {'nzp-CSI-RS-ResourceList-r18': [" list "]}}"
#define SUBSET(bits, more) ", 'reportSubConfigParams-r18': {'a1-parameters': {'portSubsetIndicator-r18': {" bits "}" more "}}"
#define HALF_OF_8 SUBSET("'p8': 'cc'", ", 'codebookSubConfig-r18': " SINGLE_PANEL("two-one", "ff"))

#define STATE(entries) "{'associatedReportConfigInfoList': [" entries "]}"
#define ENTRY_WITH(report, channel, more) \
    "{'reportConfigId': " #report ", 'resourcesForChannel': {'nzp-CSI-RS': {" channel "}}" more "}"
#define ENTRY(report, set, more) ENTRY_WITH(report, "'resourceSet': " #set, more)

/*
 * Resources and no reports, for deltas to build on. The settings:
 *    1 periodic, one of 4 ports        2 periodic, one CSI-IM        3 periodic, three of 4 ports
 *    4 periodic, one of 8 ports        5 semi-persistent, 4 ports    6 aperiodic: sets of one and of four
 *    7 aperiodic, one CSI-IM           8 periodic, tracking          9 five SSBs
 */
#define BASE "{" \
    RESOURCES( \
        RESOURCE(36, PORTS4, EVERY(20, 3)) "," RESOURCE(37, PORTS4, EVERY(20, 3)) "," \
        RESOURCE(38, PORTS4, EVERY(20, 4)) "," RESOURCE(40, PORTS8, EVERY(20, 3)) "," \
        RESOURCE(50, PORTS4, EVERY(10, 0)) "," RESOURCE(60, PORTS4, "") "," RESOURCE(61, PORTS4, "") "," \
        RESOURCE(62, PORTS4, "") "," RESOURCE(63, PORTS4, "") "," \
        RESOURCE(70, DENSE(4), EVERY(40, 0)) "," RESOURCE(71, DENSE(8), EVERY(40, 0))) "," \
    IMS(IM(20, EVERY(20, 3)) "," IM(21, "")) "," \
    SETS(SET(11, "36", "") "," SET(13, "38, 36, 37", "") "," SET(14, "40", "") "," SET(15, "50", "") "," \
         SET(16, "60, 61, 62, 63", ", 'aperiodicTriggeringOffset-r16': 3") "," \
         SET(17, "60", ", 'aperiodicTriggeringOffset': 5") "," SET(18, "70, 71", ", 'trs-Info': 'true'")) "," \
    IM_SETS(IM_SET(12, "20") "," IM_SET(17, "21")) "," \
    SSB_SETS("{'csi-SSB-ResourceSetId': 19, 'csi-SSB-ResourceList': [7, 6, 5, 4, 0]}") "," \
    SETTINGS(SETTING(1, OF_NZP("11"), "periodic") "," SETTING(2, OF_IM("12"), "periodic") "," \
             SETTING(3, OF_NZP("13"), "periodic") "," SETTING(4, OF_NZP("14"), "periodic") "," \
             SETTING(5, OF_NZP("15"), "semiPersistent") "," SETTING(6, OF_NZP("17, 16"), "aperiodic") "," \
             SETTING(7, OF_IM("17"), "aperiodic") "," SETTING(8, OF_NZP("18"), "periodic") "," \
             SETTING(9, OF_SSB("19"), "aperiodic")) "}"
/* clang-format on */

#endif
