/* What the files of this folder offer one another. Private to it. A `serve_` function answers one kind of
 * request, and a `describe_` function builds a message. */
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

/* snapshot.c. Reading fills the configurations and saved state of `change`, and gives the UE or NULL. */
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
Csid__V1__Received *describe_received(struct service *service, const struct core_received *received);

/* precoders.c. Describing gives NULL for a report that brought no new precoder. */
void serve_precoder(struct call *call, const Csid__V1__PrecoderRequest *request);
Csid__V1__Precoder *describe_reported_precoder(struct service *service, const struct core_received *received,
                                               unsigned position, bool fixed_point);
ProtobufCBinaryData describe_fixed_weights(struct service *service, const float _Complex *weights,
                                           size_t count);

/* decisions.c */
enum {
    BRIEF_DECISION_OCTETS = 128
};
void serve_decision(struct call *call, const Csid__V1__DecisionRequest *request);
Csid__V1__Decision *describe_decision(struct service *service, const struct table_decision *decision,
                                      bool in_full);
Csid__V1__Beam *describe_beam(struct service *service, const struct nr_beam *beam);
Csid__V1__Correlation *describe_correlation(struct service *service, unsigned delay_symbols,
                                            unsigned amplitude, const uint8_t *phase);
/* The field of a DaemonFrame that holds what describe_decision gives when not in full. Returns its end. */
uint8_t *put_brief_decision(uint8_t *start, const struct table_decision *decision,
                            const struct table_cell *cell);

/* link.c */
void serve_mcs(struct call *call, const Csid__V1__McsRequest *request);
void serve_ask(struct call *call, const Csid__V1__AskRequest *request);
void serve_pair(struct call *call, const Csid__V1__PairRequest *request);
Csid__V1__Explanation *describe_explanation(struct service *service,
                                            const struct core_serving_status *serving);

/* schedule.c. `ue_id` is NULL for the whole cell; `topics` chooses occasions, signals or both. */
void serve_schedule(struct call *call, const Csid__V1__ScheduleRequest *request);
void serve_avoid(struct call *call, const Csid__V1__AvoidRequest *request);
Csid__V1__Schedule *describe_schedule(struct call *call, struct core_time time, const uint64_t *ue_id,
                                      unsigned topics);
Csid__V1__DueReport *describe_due(struct service *service, const struct nr_due_report *due, bool updated);

/* triggers.c */
void serve_offers(struct call *call, const Csid__V1__OffersRequest *request);
void serve_plan(struct call *call, const Csid__V1__PlanRequest *request);
struct grant_search call_offers_search(struct call *call, const Csid__V1__OffersRequest *request);
/* For DCIs from `first_slot` on, in the cell that schedules `serving`. NULL after a refusal. */
Csid__V1__Offers *describe_offers(struct call *call, const struct core_ue_status *ue,
                                  const struct core_serving_status *serving, const struct nr_search *search);
const struct core_serving_status *scheduling_cell(const struct core_ue_status *ue,
                                                  const struct core_serving_status *serving);

/* activations.c */
void serve_activation(struct call *call, const Csid__V1__ActivationRequest *request);
Csid__V1__MacCe *describe_mac_ce(struct service *service, const struct nr_mac_ce *ce);

/* part2.c */
void serve_part2(struct call *call, const Csid__V1__Part2Request *request);
Csid__V1__SizeMap *describe_size_map(struct service *service, const struct nr_fapi_table *table,
                                     unsigned index);
Csid__V1__SizePart **describe_size_parts(struct service *service, const struct nr_fapi_parts *parts,
                                         size_t *count);

/* output.c. A push may be dropped for a peer that is behind; an answer is never lost silently. */
void peer_push(struct service_peer *peer, enum frame_field field, const void *message);
void peer_answer(struct service_peer *peer, enum frame_field field, const void *message);
void peer_write_decisions(struct service_peer *peer, size_t up_to_bytes);

/* What a Notice, and its line in the log, is about. */
struct subject {
    const struct core_time *time; /* these two may be NULL */
    const uint64_t *ue;
    uint32_t rnti; /* 0 if unknown */
};
Csid__V1__Notice *describe_notice(struct service *service, Csid__V1__Notice__Kind kind,
                                  struct subject subject, const char *text);
void service_log(struct service *service, enum log_topic topic, const struct service_peer *peer,
                 struct subject subject, const char *text);

/* Tells the peer and the log why the call failed. */
void call_notify(struct call *call, struct subject subject);

/* subscribe.c */
void serve_subscribe(struct call *call, const Csid__V1__Subscribe *request);
void peer_unsubscribe(struct service_peer *peer);
bool peer_follows(const struct service_peer *peer, unsigned topics, uint32_t cell_id);
void service_connect_sink(struct service *service);

/* publish.c. Call the pair around any change to a UE, which need not exist before or after. */
struct ue_plans;
const struct ue_plans *publish_before_change(struct service *service, uint64_t ue_id);
void publish_after_change(struct service *service, uint64_t ue_id, const struct ue_plans *before);
void publish_slot(struct service *service, const struct table_cell *cell);

/* The Schedules that were pushed for a cell may be wrong: those still ahead come again with its next slot. */
void publish_again(struct service *service, uint32_t cell_id);

/* The same where its old slots mean nothing any more. */
void publish_afresh(struct service *service, uint32_t cell_id);

#endif
