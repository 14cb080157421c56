/* What the files of this folder offer one another. Private to it. A `serve_` function answers one kind of
 * request, and a `put_` function writes a message, as put.h describes. */
#ifndef SERVER_SERVICE_PARTS_H
#define SERVER_SERVICE_PARTS_H

#include "server/service/call.h"

/* dispatch.c */
void serve_request(struct call *call, const Csid__V1__Request *request);

/* copy.c */
void service_record_request(struct service *service, uint32_t client, const Csid__V1__Request *request);

/* events.c and commits.c */
void serve_event(struct call *call, struct wire_span octets);
void serve_commit(struct call *call, const Csid__V1__Commit *message);
void call_dci(struct call *call, const Csid__V1__Dci *message, struct nr_dci *dci);

/* cells.c */
void serve_set_cell(struct call *call, const Csid__V1__Cell *message);
void serve_remove_cell(struct call *call, const Csid__V1__RemoveCell *request);
void serve_reset_cell(struct call *call, uint32_t cell_id);
void serve_phy_tables(struct call *call, const Csid__V1__PhyTablesRequest *request);

/* ues.c */
void serve_change_ue(struct call *call, const Csid__V1__UeChange *request, enum core_change_mode mode);
void serve_remove_ue(struct call *call, const Csid__V1__UeRequest *request);
void serve_export_ue(struct call *call, const Csid__V1__UeRequest *request);
void serve_import_ue(struct call *call, const Csid__V1__ImportUe *request);

/* snapshot.c. Writing uses scratch memory; without enough, `data` is NULL and the snapshot fits no frame.
 * Reading fills the configurations and saved state of `change`, and gives the UE or NULL. */
ProtobufCBinaryData snapshot_write(struct service *service, const struct core_ue_status *ue);
bool snapshot_fits(const struct service *service, ProtobufCBinaryData snapshot);
const Csid__V1__Ue *snapshot_read(struct call *call, ProtobufCBinaryData octets,
                                  struct core_ue_change *change);

/* status.c */
void serve_status(struct call *call);
void serve_list_ues(struct call *call, const Csid__V1__ListUes *request);
void serve_get_ue(struct call *call, const Csid__V1__UeRequest *request);

/* reports.c */
void call_fields(struct call *call, const Csid__V1__Uci *message, struct core_uci *uci);
void put_received(struct wire_out *out, struct wire_sized_field field, const struct core_received *received);

/* precoders.c. `position` is that of a report in `received`. Putting gives false, and writes nothing, if the
 * report's PMI turns out to be incomplete. */
void serve_precoder(struct call *call, const Csid__V1__PrecoderRequest *request);
bool brings_precoder(const struct core_received *received, unsigned position);
bool put_reported_precoder(struct wire_out *out, struct wire_sized_field field, const struct service *service,
                           const struct core_received *received, unsigned position, bool fixed_point);
void put_fixed_weights(struct wire_out *out, struct wire_sized_field field, const float _Complex *weights,
                       size_t count);

/* decisions.c. A decision in full has `ranks` and `details`. `phase` may be NULL. */
void serve_decision(struct call *call, const Csid__V1__DecisionRequest *request);
void put_decision(struct wire_out *out, struct wire_sized_field field, const struct service *service,
                  const struct shm_decision *decision, bool in_full);
void put_beam(struct wire_out *out, struct wire_sized_field field, const struct nr_beam *beam);
void put_correlation(struct wire_out *out, struct wire_sized_field field, unsigned delay_symbols,
                     unsigned amplitude, const uint8_t *phase);

/* link.c */
void serve_mcs(struct call *call, const Csid__V1__McsRequest *request);
void serve_ask(struct call *call, const Csid__V1__AskRequest *request);
void serve_pair(struct call *call, const Csid__V1__PairRequest *request);
void put_explanation(struct wire_out *out, struct wire_sized_field field,
                     const struct adapt_explanation *why);

/* schedule.c. `ue_id` is NULL for the whole cell; `topics` chooses occasions, signals or both. The lists are
 * the fields of a Schedule other than its time. If the call fails, what was put is incomplete. */
void serve_schedule(struct call *call, const Csid__V1__ScheduleRequest *request);
void serve_avoid(struct call *call, const Csid__V1__AvoidRequest *request);
void put_schedule(struct wire_out *out, struct wire_sized_field field, struct call *call,
                  struct core_time time, const uint64_t *ue_id, unsigned topics);
void put_due_report(struct wire_out *out, struct wire_sized_field field, const struct nr_due_report *due,
                    bool updated);

/* triggers.c */
/* These two may leave their peer `searching`. They must then be called again, with the same request. */
void serve_offers(struct call *call, const Csid__V1__OffersRequest *request);
void serve_plan(struct call *call, const Csid__V1__PlanRequest *request);
void peer_end_search(struct service_peer *peer);
struct grant_search call_offers_search(struct call *call, const Csid__V1__OffersRequest *request);
/* An Offers, for DCIs from `first_slot` on in the cell that schedules `serving`. The call fails if the search
 * is too wide. */
void put_offers(struct wire_out *out, struct wire_sized_field field, struct call *call,
                const struct core_ue_status *ue, const struct core_serving_status *serving,
                const struct nr_search *wanted);
/* Its list alone: one Offer for each codepoint. */
void put_offer_list(struct wire_out *out, struct wire_sized_field field, struct call *call,
                    const struct core_ue_status *ue, const struct core_serving_status *serving,
                    const struct nr_search *wanted);
const struct core_serving_status *scheduling_cell(const struct core_ue_status *ue,
                                                  const struct core_serving_status *serving);

/* activations.c */
void serve_activation(struct call *call, const Csid__V1__ActivationRequest *request);
void put_mac_ce(struct wire_out *out, struct wire_sized_field field, const struct nr_mac_ce *ce);

/* part2.c. Each puts a whole list. */
void serve_part2(struct call *call, const Csid__V1__Part2Request *request);
void put_size_maps(struct wire_out *out, struct wire_sized_field field, const struct nr_fapi_table *table);
void put_size_parts(struct wire_out *out, struct wire_sized_field field, const struct nr_fapi_parts *parts);

/* output.c */
void service_log(struct service *service, enum log_topic topic, const struct service_peer *peer,
                 struct subject subject, const char *text);

/* Tells the peer and the log why the call failed. */
void call_notify(struct call *call, struct subject subject);

/* subscribe.c */
void serve_subscribe(struct call *call, const Csid__V1__Subscribe *request);
void peer_unsubscribe(struct service_peer *peer);
bool peer_follows(const struct service_peer *peer, unsigned topics, uint32_t cell_id);
void service_connect_sink(struct service *service);

/* publish.c */

/* Prepares `changed` for the subscribers to schedules that are reading, and returns it; NULL if there are
 * none. */
struct core_changed_slots *publish_wants_slots(const struct service *service,
                                               struct core_changed_slots *changed);

/* After a commit or a change to a UE, which need not exist any more: pushes the changed schedules, and the
 * UE's offers. `changed` may be NULL. */
void publish_change(struct service *service, uint64_t ue_id, const struct core_changed_slots *changed);
void publish_slot(struct service *service, const struct shm_cell *cell);

/* The Schedules that were pushed for a cell may be wrong: those still ahead come again with its next slot. */
void publish_again(struct service *service, uint32_t cell_id);

/* The same where its old slots mean nothing any more. */
void publish_afresh(struct service *service, uint32_t cell_id);

#endif
