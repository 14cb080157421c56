/* The events of a ClientFrame, encoded by hand: protobuf-c would cost the slot path ten times as much. Each
 * function writes at `at`, which has room for CLIENT_EVENT_OCTETS and any bits, and returns the new end. */
#ifndef CLIENT_WIRE_ENCODE_H
#define CLIENT_WIRE_ENCODE_H

#include "client/csid.h"

enum {
    CLIENT_EVENT_OCTETS = 256,
    CLIENT_SIZED = 2, /* the wire type of messages and bytes */
};

static inline uint8_t *client_put_varint(uint8_t *at, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at = (uint8_t)value;
    return at + 1;
}

static inline uint8_t *client_put_number(uint8_t *at, unsigned field, uint64_t value)
{
    return client_put_varint(client_put_varint(at, field << 3), value);
}

/* What precedes a message or bytes. */
static inline uint8_t *client_put_head(uint8_t *at, unsigned field, size_t size)
{
    return client_put_varint(client_put_varint(at, field << 3 | CLIENT_SIZED), size);
}

/* Moves `at` past a varint; false if it does not end before `end`. */
static inline bool client_get_varint(const uint8_t **at, const uint8_t *end, uint64_t *value)
{
    *value = 0;
    for (unsigned shift = 0; *at < end && shift < 64; shift += 7) {
        uint8_t octet = *(*at)++;
        *value |= (uint64_t)(octet & 0x7f) << shift;
        if (octet < 0x80)
            return true;
    }
    return false;
}

static inline size_t client_bit_octets(uint32_t bits, enum csid_bit_order order)
{
    return order == CSID_UNPACKED ? bits : ((size_t)bits + 7) / 8;
}

/* Writes `sizeof *prbs` octets, and returns how many of them the protocol needs. */
size_t client_prb_octets(const struct csid_prbs *prbs, uint8_t *octets);

/* A Time, as a field of any message. */
uint8_t *client_put_time(uint8_t *at, unsigned field, struct csid_time time);

uint8_t *client_put_slot(uint8_t *at, struct csid_time time, bool restart);
uint8_t *client_put_harq(uint8_t *at, const struct csid_harq *harq);

/* `fields` is what ends the message, already encoded; it needs room too. */
uint8_t *client_put_uci(uint8_t *at, const struct csid_uci *uci, enum csid_bit_order order,
                        struct csid_bytes fields);

/* Its counts are within its arrays. */
uint8_t *client_put_commit(uint8_t *at, const struct csid_commit *commit, uint32_t sequence);

#endif
