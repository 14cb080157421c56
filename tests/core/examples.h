/* Deltas to config/ue/4-port.json, whose report 0 has 11 bits in slots 20n + 19, on CSI-RS in slots 20n + 10.
 */
#ifndef TESTS_CORE_EXAMPLES_H
#define TESTS_CORE_EXAMPLES_H

#include "rrc/compile/jer.h"

/* clang-format off */
#define IN_SLOT_19 \
    "'periodic': {'reportSlotConfig': {'slots20': 19}, " \
    "'pucch-CSI-ResourceList': [{'uplinkBandwidthPartId': 0, 'pucch-Resource': 0}]}"
#define WITH_RANKS(mask) \
    ", 'codebookConfig': {'codebookType': {'type1': {'codebookMode': 1, 'subType': {'typeI-SinglePanel': " \
    "{'nrOfAntennaPorts': {'moreThanTwo': {'n1-n2': {'two-one-TypeI-SinglePanel-Restriction': 'ff'}}}, " \
    "'typeI-SinglePanel-ri-Restriction': '" mask "'}}}}}"
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a string to join */
#define REPORT0(type, members) "{" REPORTS(CSI(0, type, 0, WITH_IM(1) members)) "}"
/* clang-format on */

/* No RI, so 9 bits. */
#define ONLY_RANK_1 REPORT0(IN_SLOT_19, WIDEBAND WITH_RANKS("01"))
/* Still 11 bits, but RI value 2 is rank 4, and 3 does not exist. */
#define RANKS_1_2_4 REPORT0(IN_SLOT_19, WIDEBAND WITH_RANKS("0b"))

#endif
