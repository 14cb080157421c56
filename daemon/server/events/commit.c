#include "server/events/commit.h"

#include "core/commit.h"
#include "server/call/fields.h"
#include "server/messages/snapshot.h"
#include "server/model/peer_queue.h"
#include "server/push/notices.h"
#include "server/push/schedules.h"

#include <string.h>

#define KIND(name) CSID__V1__COMMIT__KIND_##name

static void read_dci(struct call *call, const Csid__V1__Dci *message, struct core_commit *commit)
{
    commit->commit.kind = message->sp_csi ? NR_COMMIT_SP_DCI : NR_COMMIT_DCI;
    commit->has_target = message->has_cell;
    commit->target.cell = message->cell;
    if (message->ul_sch)
        COUNT(call, message, puschs, 1, NR_MAX_GRANTED_PUSCHS);
    call_read_dci(call, message, &commit->commit.dci);
}

static void read_mac_ce(struct call *call, const Csid__V1__MacCe *message, struct nr_commit *commit)
{
    commit->kind = NR_COMMIT_MAC_CE;
    commit->mac_ce.lcid = U16(call, message, lcid, 0, UINT16_MAX);
    commit->mac_ce.length = (uint16_t)OCTETS(call, message, payload, 0, NR_MAC_CE_MAX_OCTETS);
    if (commit->mac_ce.length > 0)
        memcpy(commit->mac_ce.payload, message->payload.data, commit->mac_ce.length);
}

static void read_bwp(struct call *call, const Csid__V1__BwpSwitch *message, struct nr_commit *commit)
{
    commit->kind = NR_COMMIT_BWP;
    commit->bwp.dl = message->has_dl ? U8(call, message, dl, 0, NR_BWP_IDS - 1) : NR_NO_ID;
    commit->bwp.ul = message->has_ul ? U8(call, message, ul, 0, NR_BWP_IDS - 1) : NR_NO_ID;
}

static void read_silence(struct call *call, const Csid__V1__Silence *message, struct nr_commit *commit)
{
    commit->kind = NR_COMMIT_SILENCE;
    commit->silence.kind = U8(call, message, kind, NR_SILENCE_DRX, NR_SILENCE_AWAKE);
    commit->silence.pattern = message->has_period_slots;
    commit->silence.slots = message->slots;
    commit->silence.period_slots = message->period_slots;
    commit->silence.offset_slots = message->offset_slots;
}

static void read_restatement(struct call *call, const Csid__V1__Restatement *message,
                             struct core_commit *commit)
{
    enum {
        PUCCH = CSID__V1__CHANNEL__CHANNEL_PUCCH,
        PUSCH = CSID__V1__CHANNEL__CHANNEL_PUSCH
    };
    struct nr_restatement *restate = &commit->commit.restate;
    commit->commit.kind = NR_COMMIT_RESTATE;
    commit->has_target = message->time != NULL;
    if (message->time)
        commit->target = call_time(message->time);
    restate->of = U8(call, message, of, PUCCH, PUSCH) == PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH;
    uint8_t channel = U8(call, message, channel, 0, PUSCH);
    restate->channel = !channel ? restate->of : channel == PUSCH ? NR_ON_PUSCH : NR_ON_PUCCH;
    restate->cancelled = message->cancelled;
    restate->pucch_resource =
        message->has_pucch_resource ? U8(call, message, pucch_resource, 0, 127) : NR_NO_ID;
    restate->sr_bits = U8(call, message, sr_bits, 0, UINT8_MAX);
    restate->harq_ack_bits = U16(call, message, harq_ack_bits, 0, UINT16_MAX);
    restate->capacity_bits = U16(call, message, capacity_bits, 0, UINT16_MAX);
}

static void read_kind(struct call *call, const Csid__V1__Commit *message, struct core_commit *commit)
{
    switch (message->kind_case) {
    case KIND(DCI):
        read_dci(call, message->dci, commit);
        break;
    case KIND(MAC_CE):
        read_mac_ce(call, message->mac_ce, &commit->commit);
        break;
    case KIND(BWP):
        read_bwp(call, message->bwp, &commit->commit);
        break;
    case KIND(CELL_ACTIVE):
        commit->commit.kind = NR_COMMIT_CELL;
        commit->commit.active = message->cell_active;
        break;
    case KIND(CONFIRM):
    case KIND(ABORT):
        commit->commit.kind = message->kind_case == KIND(CONFIRM) ? NR_COMMIT_CONFIRM : NR_COMMIT_ABORT;
        break;
    case KIND(SILENCE):
        read_silence(call, message->silence, &commit->commit);
        break;
    case KIND(RESTATE):
        read_restatement(call, message->restate, commit);
        break;
    default:
        if (message->base.n_unknown_fields > 0)
            call_fail(call, CODE(UNSUPPORTED), "csid " CSID_VERSION " knows no commit of the kind %u",
                      message->base.unknown_fields[0].tag);
        call_fail(call, CODE(INVALID), "a Commit has no kind");
    }
}

static void put_effect(struct wire_out *out, struct call *call, uint64_t ue_id,
                       const struct core_effect *effect)
{
    struct service *service = call->service;
    put_uint(out, FIELD(Committed, ruling), effect->ruling);
    if (effect->ruling != NR_RULING_OK)
        put_text(out, FIELD(Committed, text), call->error.text);
    if (nr_ruling_stands(effect->ruling))
        put_slot(out, FIELD(Committed, effective), service->core, effect->cell_id, effect->slot);
    struct core_ue_status ue;
    if (!effect->durable || core_ue_status(service->core, ue_id, &ue, NULL) != CORE_OK)
        return;
    ProtobufCBinaryData snapshot = snapshot_write(service, &ue);
    if (snapshot_fits(service, snapshot))
        put_bytes(out, FIELD(Committed, snapshot), snapshot.data, snapshot.len);
    else
        put_uint(out, FIELD(Committed, snapshot_left_out), true);
}

static void answer_commit(struct call *call, const Csid__V1__Commit *message,
                          const struct core_effect *effect)
{
    struct wire_out *out = peer_begin_answer(call->peer);
    uint8_t *committed = put_begin(out, FIELD(DaemonFrame, committed));
    put_uint(out, FIELD(Committed, ue), message->ue);
    if (message->has_sequence)
        put_uint(out, FIELD(Committed, sequence), message->sequence);
    if (call_good(call))
        put_effect(out, call, message->ue, effect);
    else
        put_error(out, FIELD(Committed, error), call->code, call->error.text);
    put_end(out, committed);
    peer_end_answer(call->peer);
}

void serve_commit(struct call *call, const Csid__V1__Commit *message)
{
    struct service *service = call->service;
    struct core_commit commit = {.client = call->peer->client, .sequence = message->sequence};
    commit.ue = HAS(call, message, ue) ? message->ue : 0;
    commit.time = TIME(call, message, time);
    read_kind(call, message, &commit);

    struct core_changed_slots changed;
    commit.changed_slots = push_prepare_ue_change(service, &changed);
    struct core_effect effect = {0};
    bool judged = TRY_CORE(call, core_commit(service->core, &commit, &effect, &call->error));
    bool safe = judged && effect.ruling == NR_RULING_OK;
    if (!safe)
        log_fault(service, LOG_COMMITS, call->peer,
                  (struct subject){message->time ? &commit.time : NULL, &commit.ue, 0}, call->error.text);
    if (!safe || effect.durable || message->has_sequence)
        answer_commit(call, message, &effect);
    if (judged && effect.changed)
        push_ue_change(service, commit.ue, commit.changed_slots);
}
