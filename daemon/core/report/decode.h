/* Decodes NR UCI: from its bits, or from the fields that a PHY has parsed itself. */
#ifndef CORE_REPORT_DECODE_H
#define CORE_REPORT_DECODE_H

#include "core/model/uci.h"

/* Gives each report of the expectation its values and a verdict, in the core's scratch memory. A bad report
 * is refused by its own verdict, so this always returns true. */
bool core_nr_decode(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                    struct core_received *received);

#endif
