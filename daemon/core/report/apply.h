/* Applies the decoded reports of an NR payload to the decisions of the cells that they measured. */
#ifndef CORE_REPORT_APPLY_H
#define CORE_REPORT_APPLY_H

#include "core/model/uci.h"

/* Each report is counted as used, refused, not updated or set aside. */
void core_nr_apply(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                   const struct core_received *received);

#endif
