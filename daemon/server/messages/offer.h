/* Writes offers and plans: the CSI requests and grants that get an aperiodic report from an NR UE. */
#ifndef SERVER_MESSAGES_OFFER_H
#define SERVER_MESSAGES_OFFER_H

#include "core/ue_state/plan.h"
#include "server/call/call.h"
#include "server/messages/common.h"

/* The UE that is to be triggered, and its serving cells. */
struct offer_target {
    const struct core *core;
    const struct csi_state_reader *reader;
    uint64_t ue_id;
    uint8_t pusch_index, pdcch_index;    /* ServCellIndex of the PUSCH, and of its DCI */
    uint32_t cell_ids[NR_SERVING_CELLS]; /* by ServCellIndex */
};

/* The serving cell whose PDCCH schedules `serving`. */
const struct core_serving_status *scheduling_cell(const struct core_ue_status *ue,
                                                  const struct core_serving_status *serving);

/* The target for a PUSCH on `serving`. */
struct offer_target offer_target_of(const struct service *service, const struct core_ue_status *ue,
                                    const struct core_serving_status *serving);

/* Starts a search, which ue_state_offers_continue() carries out. The call fails if it is too wide. */
bool begin_offers(struct call *call, struct ue_state_offers *offers, const struct offer_target *target,
                  const struct nr_search *wanted);

/* An Offers, from a search that has ended. */
void put_found_offers(struct wire_out *out, struct wire_sized_field field, const struct offer_target *target,
                      const struct ue_state_offers *found);

/* Searches without a pause, and writes an Offers. */
void put_offers(struct wire_out *out, struct wire_sized_field field, struct call *call,
                const struct offer_target *target, const struct nr_search *wanted);

/* Searches without a pause, and writes one Offer for each codepoint, as the repeated `field`. */
void put_offer_list(struct wire_out *out, struct wire_sized_field field, struct call *call,
                    const struct offer_target *target, const struct nr_search *wanted);

/* Reply.plan, from a search that has ended. */
void put_plan(struct wire_out *out, const struct offer_target *target,
              const struct ue_state_planner *planner);

#endif
