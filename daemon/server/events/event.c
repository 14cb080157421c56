#include "server/events/event.h"

#include "core/harq.h"
#include "core/model/uci.h"
#include "core/report/receive.h"
#include "core/slot.h"
#include "server/call/fields.h"
#include "server/events/commit.h"
#include "server/events/report_fields.h"
#include "server/push/notices.h"
#include "server/push/schedules.h"
#include "timing/due/variants.h"

#define KIND(name) CSID__V1__EVENT__KIND_##name

_Static_assert((int)CORE_UNCHECKED == CSID__V1__DETECTION__DETECTION_UNCHECKED &&
                   (int)CORE_DTX == CSID__V1__DETECTION__DETECTION_DTX &&
                   (int)CORE_CRC_FAILED == CSID__V1__DETECTION__DETECTION_CRC_FAILED,
               "the core's detections are the protocol's");

/* SFN and slot repeat every 10.24 s, so after a long silence they cannot say how much time has passed. */
static void serve_slot(struct call *call, const Csid__V1__Slot *message)
{
    struct service *service = call->service;
    struct core_time time = TIME(call, message, time);
    const struct shm_cell *cell = shm_find_cell(service->shm, time.cell);
    uint64_t unused = 0;
    uint64_t *last_ms = cell ? &service->last_slot_ms[shm_cell_position(service->shm, cell)] : &unused;
    bool silent = *last_ms && service->settings.silence_ms &&
                  service->now_ms + 1 - *last_ms > service->settings.silence_ms;
    if (!TRY_CORE(call, core_slot(service->core, time, message->restart || silent, &call->error))) {
        notify_refusal(call, (struct subject){.time = message->time ? &time : NULL});
        return;
    }
    *last_ms = service->now_ms + 1; /* 0 stands for never */
    if (service->topics & TOPIC_SCHEDULES)
        push_new_schedules(service, cell);
}

/* Which UE sent the payload, when, and on which channel. */
static inline void read_uci_source(struct call *call, const Csid__V1__Uci *message,
                                   struct core_source *source)
{
    uint8_t channel = U8(call, message, channel, 0, CSID__V1__CHANNEL__CHANNEL_PUSCH);
    source->time = TIME(call, message, time);
    source->by_id = message->has_ue;
    source->has_channel = channel != CSID__V1__CHANNEL__CHANNEL_UNSPECIFIED;
    source->channel = channel == CSID__V1__CHANNEL__CHANNEL_PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH;
    source->variant = !message->has_pending ? NR_VARIANT_CERTAIN
                      : message->pending    ? NR_VARIANT_NEW
                                            : NR_VARIANT_OLD;
    source->has_pucch_resource = message->has_pucch_resource;
    source->pucch_resource = U16(call, message, pucch_resource, 0, 2047);
    source->rnti = message->rnti;
    source->ue = message->ue;
    if (!message->has_ue && !message->has_rnti)
        call_fail(call, CODE(INVALID), "a Uci needs an rnti or a ue");
}

static inline void read_uci_payload(struct call *call, const Csid__V1__Uci *message, struct core_uci *uci)
{
    uci->part1_detection = U8(call, message, part1_detection, CORE_CRC_PASSED, CORE_UNCHECKED);
    uci->part2_detection = U8(call, message, part2_detection, CORE_ABSENT, CORE_UNCHECKED);
    uci->part1 = call_read_bits(call, message->part1, "Uci.part1");
    uci->part2 = call_read_bits(call, message->part2, "Uci.part2");
    if (uci->part2.count > 0 && uci->part2_detection == CORE_ABSENT)
        call_fail(call, CODE(INVALID), "Uci.part2 has %u bits, but no part2_detection", uci->part2.count);
    uci->fields = NULL;
    uci->field_count = 0;
    if (message->n_fields > 0)
        call_read_report_fields(call, message, uci);
}

static inline void serve_uci(struct call *call, const Csid__V1__Uci *message)
{
    struct core_uci uci;
    struct core_source *source = &uci.source;
    read_uci_source(call, message, source);
    read_uci_payload(call, message, &uci);
    if (!TRY_CORE(call, core_uci(call->service->core, &uci, &call->error)))
        notify_refusal(call, (struct subject){message->time ? &source->time : NULL,
                                              source->by_id ? &source->ue : NULL, source->rnti});
}

static inline void serve_harq(struct call *call, const Csid__V1__Harq *message)
{
    static const uint32_t outcomes[] = {
        [CSID__V1__HARQ__OUTCOME__OUTCOME_ACK] = ADAPT_ACK,
        [CSID__V1__HARQ__OUTCOME__OUTCOME_NACK] = ADAPT_NACK,
        [CSID__V1__HARQ__OUTCOME__OUTCOME_DTX] = ADAPT_DTX,
    };
    struct adapt_prbs prbs;
    struct core_harq harq = {
        .ue = HAS(call, message, ue) ? message->ue : 0,
        .time = TIME(call, message, time),
        .has_mcs_table = message->mcs_table != CSID__V1__MCS_TABLE__MCS_TABLE_UNSPECIFIED,
        .feedback = {.mcs = message->mcs,
                     .rank = message->rank,
                     .codeword = message->codeword,
                     .retransmission = message->retransmission,
                     .loss_db = message->loss_db},
    };
    harq.feedback.outcome = outcomes[WITHIN(call, message, outcome, 1, CSID__V1__HARQ__OUTCOME__OUTCOME_DTX)];
    if (harq.has_mcs_table)
        harq.feedback.mcs_table = U8(call, message, mcs_table, 1, ADAPT_TABLES) - 1U;
    if (message->has_prbs)
        harq.feedback.prbs = call_read_prbs(call, message, true, message->prbs, &prbs);
    if (!TRY_CORE(call, core_harq(call->service->core, &harq, &call->error)))
        notify_refusal(
            call, (struct subject){message->time ? &harq.time : NULL, message->has_ue ? &harq.ue : NULL, 0});
}

static bool is_allowed(struct call *call, const Csid__V1__Event *event)
{
    if (event->kind_case == CSID__V1__EVENT__KIND__NOT_SET && event->base.n_unknown_fields > 0)
        return FAIL(call, UNSUPPORTED, "csid " CSID_VERSION " knows no event of the kind %u",
                    event->base.unknown_fields[0].tag);
    if (event->kind_case == CSID__V1__EVENT__KIND__NOT_SET)
        return FAIL(call, INVALID, "an Event has no kind");
    if (!call->peer->greeted)
        return FAIL(call, FORBIDDEN, "an event came before the Hello");
    if (call->peer->socket == RUNTIME_PHY && event->kind_case > KIND(UCI))
        return FAIL(call, FORBIDDEN, "the PHY socket takes slots and UCI, but no %s",
                    event->kind_case == KIND(HARQ) ? "HARQ feedback" : "commits");
    return true;
}

void serve_event(struct call *call, struct wire_span octets)
{
    const Csid__V1__Event *event = UNPACK(&call->service->unpacked, event, octets, &call->error);
    if (!TRY_BOOL(call, event) || !is_allowed(call, event))
        notify_refusal(call, (struct subject){0});
    else if (event->kind_case == KIND(UCI))
        serve_uci(call, event->uci);
    else if (event->kind_case == KIND(HARQ))
        serve_harq(call, event->harq);
    else if (event->kind_case == KIND(SLOT))
        serve_slot(call, event->slot);
    else
        serve_commit(call, event->commit);
}
