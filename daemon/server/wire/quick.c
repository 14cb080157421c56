/* Each reader takes the fields in the order of their numbers, as every encoder writes them, so it needs no
 * loop. Anything else leaves octets over. */
#include "server/wire/quick.h"

#include <string.h>

/* Whether the field is next, with at least one octet after its tag. */
WIRE_INLINE bool comes(const struct wire_span *span, unsigned field, enum wire_type type)
{
    return span->end - span->at >= 2 && *span->at == WIRE_TAG(field, type);
}

/* A field that is cut short stays unread. */
WIRE_INLINE bool get_number(struct wire_span *span, unsigned field, uint64_t *value)
{
    if (!comes(span, field, WIRE_VARINT))
        return false;
    if (__builtin_expect(span->at[1] < 0x80, 1)) {
        *value = span->at[1];
        span->at += 2;
        return true;
    }
    struct wire_span rest = {span->at + 1, span->end};
    if (!wire_get_varint(&rest, value))
        return false;
    span->at = rest.at;
    return true;
}

/* So does one of more than 127 octets, whose decoding will outweigh its unpacking. */
WIRE_INLINE bool get_sized(struct wire_span *span, unsigned field, struct wire_span *octets)
{
    if (!comes(span, field, WIRE_SIZED) || span->at[1] >= 0x80 || span->at[1] > span->end - span->at - 2)
        return false;
    *octets = (struct wire_span){span->at + 2, span->at + 2 + span->at[1]};
    span->at = octets->end;
    return true;
}

#define READ(span, message, member, field, conversion)                                                       \
    do {                                                                                                     \
        uint64_t value;                                                                                      \
        if (get_number(&(span), field, &value)) {                                                            \
            (message)->has_##member = true;                                                                  \
            (message)->member = (__typeof__((message)->member))(conversion);                                 \
        }                                                                                                    \
    } while (0)
#define NUMBER(span, message, member, field) READ(span, message, member, field, value)
#define FLAG(span, message, member, field) READ(span, message, member, field, value != 0)

WIRE_INLINE void read_octets(struct wire_span *span, unsigned field, protobuf_c_boolean *has,
                             ProtobufCBinaryData *data)
{
    struct wire_span octets;
    *has = get_sized(span, field, &octets);
    if (*has)
        *data = (ProtobufCBinaryData){wire_left(octets), (uint8_t *)octets.at};
}

WIRE_INLINE bool read_time(struct wire_span *outer, unsigned field, Csid__V1__Time *time,
                           Csid__V1__Time **place)
{
    struct wire_span span;
    if (!get_sized(outer, field, &span))
        return false;
    *time = (Csid__V1__Time)CSID__V1__TIME__INIT;
    *place = time;
    NUMBER(span, time, cell, 1);
    NUMBER(span, time, sfn, 2);
    NUMBER(span, time, slot, 3);
    return span.at == span.end;
}

WIRE_INLINE bool read_bits(struct wire_span *outer, unsigned field, Csid__V1__Bits *bits,
                           Csid__V1__Bits **place)
{
    struct wire_span span;
    if (!get_sized(outer, field, &span))
        return true;
    *bits = (Csid__V1__Bits)CSID__V1__BITS__INIT;
    *place = bits;
    read_octets(&span, 1, &bits->has_data, &bits->data);
    NUMBER(span, bits, count, 2);
    return span.at == span.end;
}

WIRE_INLINE bool read_slot(struct wire_span span, struct wire_event *read)
{
    Csid__V1__Slot *slot = read->event.slot = &read->slot;
    *slot = (Csid__V1__Slot)CSID__V1__SLOT__INIT;
    if (!read_time(&span, 1, &read->time, &slot->time))
        return false;
    FLAG(span, slot, restart, 2);
    return span.at == span.end;
}

WIRE_INLINE bool read_uci(struct wire_span span, struct wire_event *read)
{
    static const Csid__V1__Uci empty = CSID__V1__UCI__INIT;
    Csid__V1__Uci *uci = read->event.uci = &read->uci;
    memcpy(uci, &empty, sizeof empty);
    if (!read_time(&span, 1, &read->time, &uci->time))
        return false;
    NUMBER(span, uci, rnti, 2);
    NUMBER(span, uci, ue, 3);
    NUMBER(span, uci, channel, 4);
    NUMBER(span, uci, part1_detection, 5);
    if (!read_bits(&span, 6, &read->parts[0], &uci->part1))
        return false;
    NUMBER(span, uci, part2_detection, 7);
    if (!read_bits(&span, 8, &read->parts[1], &uci->part2))
        return false;
    FLAG(span, uci, pending, 10);
    NUMBER(span, uci, pucch_resource, 11);
    return span.at == span.end;
}

WIRE_INLINE bool read_harq(struct wire_span span, struct wire_event *read)
{
    static const Csid__V1__Harq empty = CSID__V1__HARQ__INIT;
    Csid__V1__Harq *harq = read->event.harq = &read->harq;
    memcpy(harq, &empty, sizeof empty);
    NUMBER(span, harq, ue, 1);
    if (!read_time(&span, 2, &read->time, &harq->time))
        return false;
    NUMBER(span, harq, outcome, 3);
    NUMBER(span, harq, mcs, 4);
    NUMBER(span, harq, mcs_table, 5);
    NUMBER(span, harq, rank, 6);
    NUMBER(span, harq, codeword, 7);
    FLAG(span, harq, retransmission, 8);
    read_octets(&span, 9, &harq->has_prbs, &harq->prbs);
    if (wire_left(span) != 1 + sizeof harq->loss_db || !comes(&span, 10, WIRE_FIXED32))
        return span.at == span.end;
    uint32_t bits = wire_fixed32(span.at + 1);
    harq->has_loss_db = true;
    memcpy(&harq->loss_db, &bits, sizeof bits);
    return true;
}

bool wire_read_event(struct wire_span octets, struct wire_event *read)
{
    struct wire_span body;
    if (octets.at == octets.end)
        return false;
    unsigned kind = *octets.at >> 3;
    if (!get_sized(&octets, kind, &body) || octets.at != octets.end)
        return false;
    read->event = (Csid__V1__Event)CSID__V1__EVENT__INIT;
    read->event.kind_case = (Csid__V1__Event__KindCase)kind;
    if (kind == CSID__V1__EVENT__KIND_UCI)
        return read_uci(body, read);
    if (kind == CSID__V1__EVENT__KIND_HARQ)
        return read_harq(body, read);
    return kind == CSID__V1__EVENT__KIND_SLOT && read_slot(body, read);
}
