/* What a simulated LTE UE puts in its reports. csid gives no LTE precoders, so each layer has a port of its
 * own, and the PMIs and the subband are drawn at random. */
#ifndef SIM_UE_LTE_H
#define SIM_UE_LTE_H

#include "sim/ue/uci.h"

/* Measures and packs the report of an LTE UE, in a subframe for which lte_occasion_at() holds on its CSI
 * state.
 */
struct sim_uci *sim_ue_send_lte(struct sim_ue *ue, int64_t subframe, struct error *error);

#endif
