/* The numbers are those of the fields in proto/csid/v1. */
#include "client/wire/encode.h"

#include <endian.h>
#include <string.h>

#include "base/macros.h"

enum {
    FRAME_EVENTS = 1,
    FIXED32 = 5,
};

enum event_field {
    EVENT_SLOT = 1,
    EVENT_UCI,
    EVENT_HARQ,
    EVENT_COMMIT,
};

/* Leaves one octet for the length, which is nearly always enough. Returns where the content starts. */
static inline uint8_t *begin(uint8_t *at, unsigned field)
{
    return client_put_head(at, field, 0);
}

__attribute__((cold, noinline)) static uint8_t *end_long(uint8_t *content, size_t size)
{
    uint8_t length[10];
    size_t octets = (size_t)(client_put_varint(length, size) - length);
    memmove(content + octets - 1, content, size);
    memcpy(content - 1, length, octets);
    return content + octets - 1 + size;
}

static inline uint8_t *end(uint8_t *content, uint8_t *at)
{
    size_t size = (size_t)(at - content);
    content[-1] = (uint8_t)size;
    return size < 0x80 ? at : end_long(content, size);
}

/* For content that stays below 128 octets whatever its values. */
static inline uint8_t *end_short(uint8_t *content, uint8_t *at)
{
    content[-1] = (uint8_t)(at - content);
    return at;
}

static inline uint8_t *put_if(uint8_t *at, bool present, unsigned field, uint64_t value)
{
    return present ? client_put_number(at, field, value) : at;
}

static inline uint8_t *put_nonzero(uint8_t *at, unsigned field, uint64_t value)
{
    return put_if(at, value != 0, field, value);
}

static inline uint8_t *put_bytes(uint8_t *at, unsigned field, const void *data, size_t size)
{
    return mempcpy(client_put_head(at, field, size), data, size);
}

static inline uint8_t *put_time(uint8_t *at, unsigned field, struct csid_time time)
{
    uint8_t *content = at = begin(at, field);
    at = client_put_number(at, 1, time.cell);
    at = client_put_number(at, 2, time.sfn);
    return end_short(content, client_put_number(at, 3, time.slot));
}

uint8_t *client_put_time(uint8_t *at, unsigned field, struct csid_time time)
{
    return put_time(at, field, time);
}

uint8_t *client_put_slot(uint8_t *at, struct csid_time time, bool restart)
{
    uint8_t *event = begin(at, FRAME_EVENTS), *slot = begin(event, EVENT_SLOT);
    return end_short(event, end_short(slot, put_nonzero(put_time(slot, 1, time), 2, restart)));
}

static inline uint8_t *put_bits(uint8_t *at, unsigned field, struct csid_bits bits, enum csid_bit_order order)
{
    if (bits.count == 0)
        return at;
    uint8_t *content = begin(at, field);
    size_t size = client_bit_octets(bits.count, order);
    if (size <= 2) { /* the usual wideband report, for which a call would cost more than the copy */
        at = client_put_head(content, 1, size);
        at[0] = bits.data[0];
        at[size - 1] = bits.data[size - 1];
        return end_short(content, client_put_number(at + size, 2, bits.count));
    }
    return end(content, client_put_number(put_bytes(content, 1, bits.data, size), 2, bits.count));
}

uint8_t *client_put_uci(uint8_t *at, const struct csid_uci *uci, enum csid_bit_order order,
                        struct csid_bytes fields)
{
    uint8_t *event = begin(at, FRAME_EVENTS), *content = begin(event, EVENT_UCI);
    at = put_time(content, 1, uci->time);
    at = uci->rnti ? client_put_number(at, 2, uci->rnti) : client_put_number(at, 3, uci->ue);
    at = put_nonzero(at, 4, uci->channel);
    at = put_nonzero(at, 5, uci->part1_detection);
    at = put_bits(at, 6, uci->part1, order);
    at = put_nonzero(at, 7, uci->part2_detection);
    at = put_bits(at, 8, uci->part2, order);
    if (fields.size > 0)
        at = mempcpy(at, fields.data, fields.size);
    at = put_if(at, uci->variant != CSID_CERTAIN, 10, uci->variant == CSID_NEW);
    at = put_if(at, uci->has_pucch_resource, 11, uci->pucch_resource);
    return end(event, end(content, at));
}

size_t client_prb_octets(const struct csid_prbs *prbs, uint8_t *octets)
{
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(prbs->words); i++) {
        memcpy(octets + 8 * i, &(uint64_t){htole64(prbs->words[i])}, 8);
        if (prbs->words[i])
            count = 8 * i + 8 - (size_t)__builtin_clzll(prbs->words[i]) / 8;
    }
    return count;
}

uint8_t *client_put_harq(uint8_t *at, const struct csid_harq *harq)
{
    uint8_t *event = begin(at, FRAME_EVENTS), *content = begin(event, EVENT_HARQ);
    at = client_put_number(content, 1, harq->ue);
    at = put_time(at, 2, harq->time);
    at = client_put_number(at, 3, harq->outcome);
    at = client_put_number(at, 4, harq->mcs);
    at = put_nonzero(at, 5, harq->mcs_table);
    at = put_nonzero(at, 6, harq->rank);
    at = put_nonzero(at, 7, harq->codeword);
    at = put_nonzero(at, 8, harq->retransmission);
    if (harq->prbs) {
        uint8_t *octets = begin(at, 9);
        at = end_short(octets, octets + client_prb_octets(harq->prbs, octets));
    }
    uint32_t loss;
    memcpy(&loss, &harq->loss_db, sizeof loss);
    if (loss != 0) {
        *at++ = 10 << 3 | FIXED32;
        at = mempcpy(at, &(uint32_t){htole32(loss)}, sizeof loss);
    }
    return end_short(event, end_short(content, at)); /* 100 octets at most */
}

static uint8_t *put_pusch(uint8_t *at, struct csid_dci_pusch pusch)
{
    uint8_t *content = begin(at, 7), *symbols = begin(client_put_number(content, 1, pusch.k2), 2);
    bool whole = !pusch.symbols.start && !pusch.symbols.count;
    at = client_put_number(symbols, 1, pusch.symbols.start);
    at = client_put_number(at, 2, whole ? CSID_SLOT_SYMBOLS : pusch.symbols.count);
    return end(content, end(symbols, at));
}

static uint8_t *put_sp_fields(uint8_t *at, const struct csid_sp_fields *sp)
{
    uint8_t *content = begin(at, 9);
    at = put_nonzero(content, 1, sp->harq_process);
    at = put_nonzero(at, 2, sp->rv);
    at = put_nonzero(at, 3, sp->mcs);
    at = put_nonzero(at, 4, sp->fdra);
    at = put_nonzero(at, 5, sp->fdra_bits);
    return end(content, put_nonzero(at, 6, sp->allocation));
}

static uint8_t *put_dci(uint8_t *at, const struct csid_dci *dci)
{
    at = put_nonzero(at, 1, dci->format);
    at = put_nonzero(at, 2, dci->last_symbol);
    at = put_nonzero(at, 3, dci->csi_request);
    at = put_nonzero(at, 4, dci->ul_sch);
    at = put_nonzero(at, 5, dci->harq_ack);
    at = put_nonzero(at, 6, dci->row);
    for (int i = 0; i < MAX(dci->pusch_count, 1); i++)
        at = put_pusch(at, dci->puschs[i]);
    at = put_if(at, dci->has_cell, 8, dci->cell);
    return dci->sp_csi ? put_sp_fields(at, &dci->sp) : at;
}

static uint8_t *put_silence(uint8_t *at, const struct csid_silence *silence)
{
    at = put_nonzero(at, 1, silence->kind);
    at = put_nonzero(at, 2, silence->slots);
    at = put_nonzero(at, 3, silence->period_slots);
    return put_nonzero(at, 4, silence->offset_slots);
}

static uint8_t *put_restatement(uint8_t *at, const struct csid_restatement *restate)
{
    at = put_nonzero(at, 1, restate->of);
    at = put_nonzero(at, 2, restate->cancelled);
    at = put_nonzero(at, 3, restate->channel);
    if (restate->has_time)
        at = put_time(at, 4, restate->time);
    at = put_if(at, restate->has_pucch_resource, 5, restate->pucch_resource);
    at = put_nonzero(at, 6, restate->harq_ack_bits);
    at = put_nonzero(at, 7, restate->sr_bits);
    return put_nonzero(at, 8, restate->capacity_bits);
}

static uint8_t *put_kind(uint8_t *at, const struct csid_commit *commit)
{
    unsigned field = commit->kind - CSID_COMMIT_DCI + 4;
    if (commit->kind == CSID_COMMIT_CELL)
        return client_put_number(at, field, commit->active);
    uint8_t *content = at = begin(at, field);
    if (commit->kind == CSID_COMMIT_DCI) {
        at = put_dci(at, &commit->dci);
    } else if (commit->kind == CSID_COMMIT_MAC_CE) {
        at = client_put_number(at, 1, commit->mac_ce.lcid);
        at = put_bytes(at, 2, commit->mac_ce.payload, commit->mac_ce.size);
    } else if (commit->kind == CSID_COMMIT_BWP) {
        at = put_if(at, commit->bwp.has_dl, 1, commit->bwp.dl);
        at = put_if(at, commit->bwp.has_ul, 2, commit->bwp.ul);
    } else if (commit->kind == CSID_COMMIT_SILENCE) {
        at = put_silence(at, &commit->silence);
    } else if (commit->kind == CSID_COMMIT_RESTATE) {
        at = put_restatement(at, &commit->restate);
    }
    return end(content, at);
}

uint8_t *client_put_commit(uint8_t *at, const struct csid_commit *commit, uint32_t sequence)
{
    uint8_t *event = begin(at, FRAME_EVENTS), *content = begin(event, EVENT_COMMIT);
    at = client_put_number(content, 1, commit->ue);
    at = put_time(at, 2, commit->time);
    at = client_put_number(at, 3, sequence);
    return end(event, end(content, put_kind(at, commit)));
}
