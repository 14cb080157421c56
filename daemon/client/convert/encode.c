#include "client/convert/encode.h"

#include <endian.h>

void client_put_slot(struct wire_out *out, struct csid_time time, bool restart)
{
    uint8_t *event = put_begin(out, FIELD(ClientFrame, events));
    uint8_t *slot = put_begin(out, FIELD(Event, slot));
    client_put_time(out, FIELD(Slot, time), time);
    put_nonzero(out, FIELD(Slot, restart), restart);
    put_end(out, slot);
    put_end(out, event);
}

static inline void put_bits(struct wire_out *out, struct wire_sized_field field, struct csid_bits bits,
                            enum csid_bit_order order)
{
    if (bits.count == 0)
        return;
    uint8_t *message = put_begin(out, field);
    put_bytes(out, FIELD(Bits, data), bits.data, client_bit_octets(bits.count, order));
    put_uint(out, FIELD(Bits, count), bits.count);
    put_end(out, message);
}

void client_put_uci(struct wire_out *out, const struct csid_uci *uci, enum csid_bit_order order,
                    struct csid_bytes fields)
{
    uint8_t *event = put_begin(out, FIELD(ClientFrame, events));
    uint8_t *message = put_begin(out, FIELD(Event, uci));
    client_put_time(out, FIELD(Uci, time), uci->time);
    if (uci->rnti)
        put_uint(out, FIELD(Uci, rnti), uci->rnti);
    else
        put_uint(out, FIELD(Uci, ue), uci->ue);
    put_nonzero(out, FIELD(Uci, channel), uci->channel);
    put_nonzero(out, FIELD(Uci, part1_detection), uci->part1_detection);
    put_bits(out, FIELD(Uci, part1), uci->part1, order);
    put_nonzero(out, FIELD(Uci, part2_detection), uci->part2_detection);
    put_bits(out, FIELD(Uci, part2), uci->part2, order);
    put_raw(out, fields.data, fields.size);
    if (uci->variant != CSID_CERTAIN)
        put_uint(out, FIELD(Uci, pending), uci->variant == CSID_NEW);
    if (uci->has_pucch_resource)
        put_uint(out, FIELD(Uci, pucch_resource), uci->pucch_resource);
    put_end(out, message);
    put_end(out, event);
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

void client_put_harq(struct wire_out *out, const struct csid_harq *harq)
{
    uint8_t *event = put_begin(out, FIELD(ClientFrame, events));
    uint8_t *message = put_begin(out, FIELD(Event, harq));
    put_uint(out, FIELD(Harq, ue), harq->ue);
    client_put_time(out, FIELD(Harq, time), harq->time);
    put_uint(out, FIELD(Harq, outcome), harq->outcome);
    put_uint(out, FIELD(Harq, mcs), harq->mcs);
    put_nonzero(out, FIELD(Harq, mcs_table), harq->mcs_table);
    put_nonzero(out, FIELD(Harq, rank), harq->rank);
    put_nonzero(out, FIELD(Harq, codeword), harq->codeword);
    put_nonzero(out, FIELD(Harq, retransmission), harq->retransmission);
    if (harq->prbs) {
        uint8_t octets[sizeof *harq->prbs];
        put_bytes(out, FIELD(Harq, prbs), octets, client_prb_octets(harq->prbs, octets));
    }
    if (harq->loss_db != 0)
        put_float(out, FIELD(Harq, loss_db), harq->loss_db);
    put_end(out, message);
    put_end(out, event);
}

static void put_pusch(struct wire_out *out, struct csid_dci_pusch pusch)
{
    bool whole_slot = !pusch.symbols.start && !pusch.symbols.count;
    uint8_t *message = put_begin(out, FIELD(Dci, puschs));
    put_uint(out, FIELD(Dci_Pusch, k2), pusch.k2);
    uint8_t *symbols = put_begin(out, FIELD(Dci_Pusch, symbols));
    put_uint(out, FIELD(Symbols, start), pusch.symbols.start);
    put_uint(out, FIELD(Symbols, count), whole_slot ? CSID_SLOT_SYMBOLS : pusch.symbols.count);
    put_end(out, symbols);
    put_end(out, message);
}

static void put_sp_fields(struct wire_out *out, const struct csid_sp_fields *sp)
{
    uint8_t *message = put_begin(out, FIELD(Dci, sp_csi));
    put_nonzero(out, FIELD(SpFields, harq_process), sp->harq_process);
    put_nonzero(out, FIELD(SpFields, rv), sp->rv);
    put_nonzero(out, FIELD(SpFields, mcs), sp->mcs);
    put_nonzero(out, FIELD(SpFields, fdra), sp->fdra);
    put_nonzero(out, FIELD(SpFields, fdra_bits), sp->fdra_bits);
    put_nonzero(out, FIELD(SpFields, allocation), sp->allocation);
    put_end(out, message);
}

void client_put_dci_fields(struct wire_out *out, const struct csid_dci *dci)
{
    put_nonzero(out, FIELD(Dci, format), dci->format);
    put_nonzero(out, FIELD(Dci, last_symbol), dci->last_symbol);
    put_nonzero(out, FIELD(Dci, csi_request), dci->csi_request);
    put_nonzero(out, FIELD(Dci, ul_sch), dci->ul_sch);
    put_nonzero(out, FIELD(Dci, harq_ack), dci->harq_ack);
    put_nonzero(out, FIELD(Dci, row), dci->row);
    for (int i = 0; i < MAX(dci->pusch_count, 1); i++)
        put_pusch(out, dci->puschs[i]);
    if (dci->has_cell)
        put_uint(out, FIELD(Dci, cell), dci->cell);
    if (dci->sp_csi)
        put_sp_fields(out, &dci->sp);
}

static void put_dci(struct wire_out *out, const struct csid_dci *dci)
{
    uint8_t *message = put_begin(out, FIELD(Commit, dci));
    client_put_dci_fields(out, dci);
    put_end(out, message);
}

static void put_mac_ce(struct wire_out *out, const struct csid_mac_ce *mac_ce)
{
    uint8_t *message = put_begin(out, FIELD(Commit, mac_ce));
    put_uint(out, FIELD(MacCe, lcid), mac_ce->lcid);
    put_bytes(out, FIELD(MacCe, payload), mac_ce->payload, mac_ce->size);
    put_end(out, message);
}

static void put_bwp_switch(struct wire_out *out, const struct csid_commit *commit)
{
    uint8_t *message = put_begin(out, FIELD(Commit, bwp));
    if (commit->bwp.has_dl)
        put_uint(out, FIELD(BwpSwitch, dl), commit->bwp.dl);
    if (commit->bwp.has_ul)
        put_uint(out, FIELD(BwpSwitch, ul), commit->bwp.ul);
    put_end(out, message);
}

static void put_silence(struct wire_out *out, const struct csid_silence *silence)
{
    uint8_t *message = put_begin(out, FIELD(Commit, silence));
    put_nonzero(out, FIELD(Silence, kind), silence->kind);
    put_nonzero(out, FIELD(Silence, slots), silence->slots);
    put_nonzero(out, FIELD(Silence, period_slots), silence->period_slots);
    put_nonzero(out, FIELD(Silence, offset_slots), silence->offset_slots);
    put_end(out, message);
}

static void put_restatement(struct wire_out *out, const struct csid_restatement *restate)
{
    uint8_t *message = put_begin(out, FIELD(Commit, restate));
    put_nonzero(out, FIELD(Restatement, of), restate->of);
    put_nonzero(out, FIELD(Restatement, cancelled), restate->cancelled);
    put_nonzero(out, FIELD(Restatement, channel), restate->channel);
    if (restate->has_time)
        client_put_time(out, FIELD(Restatement, time), restate->time);
    if (restate->has_pucch_resource)
        put_uint(out, FIELD(Restatement, pucch_resource), restate->pucch_resource);
    put_nonzero(out, FIELD(Restatement, harq_ack_bits), restate->harq_ack_bits);
    put_nonzero(out, FIELD(Restatement, sr_bits), restate->sr_bits);
    put_nonzero(out, FIELD(Restatement, capacity_bits), restate->capacity_bits);
    put_end(out, message);
}

static void put_kind(struct wire_out *out, const struct csid_commit *commit)
{
    switch (commit->kind) {
    case CSID_COMMIT_DCI:
        put_dci(out, &commit->dci);
        break;
    case CSID_COMMIT_MAC_CE:
        put_mac_ce(out, &commit->mac_ce);
        break;
    case CSID_COMMIT_BWP:
        put_bwp_switch(out, commit);
        break;
    case CSID_COMMIT_CELL:
        put_uint(out, FIELD(Commit, cell_active), commit->active);
        break;
    case CSID_COMMIT_CONFIRM:
        put_head(out, FIELD(Commit, confirm), 0);
        break;
    case CSID_COMMIT_ABORT:
        put_head(out, FIELD(Commit, abort), 0);
        break;
    case CSID_COMMIT_SILENCE:
        put_silence(out, &commit->silence);
        break;
    case CSID_COMMIT_RESTATE:
        put_restatement(out, &commit->restate);
        break;
    }
}

void client_put_commit(struct wire_out *out, const struct csid_commit *commit, uint32_t sequence)
{
    uint8_t *event = put_begin(out, FIELD(ClientFrame, events));
    uint8_t *message = put_begin(out, FIELD(Event, commit));
    put_uint(out, FIELD(Commit, ue), commit->ue);
    client_put_time(out, FIELD(Commit, time), commit->time);
    put_uint(out, FIELD(Commit, sequence), sequence);
    put_kind(out, commit);
    put_end(out, message);
    put_end(out, event);
}
