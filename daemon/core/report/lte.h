/* The periodic reports of an LTE UE (TS 36.213 §7.2.2). struct core_technology has the contract of each
 * function. */
#ifndef CORE_REPORT_LTE_H
#define CORE_REPORT_LTE_H

#include "core/model/uci.h"

void core_lte_visit_occasions(struct core *core, const struct core_ue_cell *ue_cell, int64_t slot,
                              core_occasion_visitor *visit, void *context);
unsigned core_lte_bits(const struct core_expectation *expectation);
void core_lte_lose(struct core *core, const struct core_expectation *expectation);
bool core_lte_decode(struct core *core, const struct core_expectation *expectation,
                     const struct core_uci *uci, struct core_received *received);
void core_lte_apply(struct core *core, const struct core_expectation *expectation, const struct core_uci *uci,
                    const struct core_received *received);

#endif
