/* What csid says it decoded, against what a UE sent. Each function names the first difference. */
#ifndef SIM_GNB_COMPARE_H
#define SIM_GNB_COMPARE_H

#include "client/csid.h"
#include "sim/ue/uci.h"

/* Every field but a Type II PMI, which only its precoder shows. */
bool sim_compare_report(const struct sim_sent_report *sent, const struct csid_report *got,
                        struct error *error);

bool sim_compare_lte(const struct lte_report *sent, const struct csid_report *got, struct error *error);

/* Whether enough of a Type II PMI was sent to give a precoder. */
bool sim_sent_type2_precoder(const struct sim_sent_report *sent);

/* Compares the weights, for a report of which sim_sent_type2_precoder() is true. */
bool sim_compare_precoder(const struct sim_sent_report *sent, const struct csid_precoder *got,
                          struct error *error);

#endif
