/* Protobuf's encoding by hand, for the few messages that the slot path handles. */
#ifndef SERVER_WIRE_VARINT_H
#define SERVER_WIRE_VARINT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    WIRE_MAX_VARINT = 10
};

enum wire_type {
    WIRE_VARINT = 0,
    WIRE_FIXED64 = 1,
    WIRE_SIZED = 2,
    WIRE_FIXED32 = 5,
};

#define WIRE_TAG(field, type) ((field) << 3 | (type))

/* A span stays in registers only if all that takes its address is inlined. */
#define WIRE_INLINE static inline __attribute__((always_inline))

/* The octets that are still to be read. */
struct wire_span {
    const uint8_t *at, *end;
};

static inline size_t wire_left(struct wire_span span)
{
    return (size_t)(span.end - span.at);
}

/* Each `get` is false if the span ends too soon, or the number is too long. */
WIRE_INLINE bool wire_get_varint(struct wire_span *span, uint64_t *value)
{
    if (__builtin_expect(span->at < span->end && *span->at < 0x80, 1)) {
        *value = *span->at++;
        return true;
    }
    if (span->end - span->at >= 2 && span->at[1] < 0x80) {
        *value = (span->at[0] & 0x7fU) | (unsigned)span->at[1] << 7;
        span->at += 2;
        return true;
    }
    uint64_t sum = 0;
    for (unsigned shift = 0; shift < 7 * WIRE_MAX_VARINT && span->at < span->end; shift += 7) {
        uint8_t octet = *span->at++;
        sum |= (uint64_t)(octet & 0x7f) << shift;
        if (octet < 0x80) {
            *value = sum;
            return true;
        }
    }
    return false;
}

WIRE_INLINE bool wire_get_octets(struct wire_span *span, uint64_t size, struct wire_span *octets)
{
    if (size > wire_left(*span))
        return false;
    *octets = (struct wire_span){span->at, span->at + size};
    span->at += size;
    return true;
}

WIRE_INLINE bool wire_get_sized(struct wire_span *span, struct wire_span *octets)
{
    uint64_t size;
    return wire_get_varint(span, &size) && wire_get_octets(span, size, octets);
}

/* Any field. `octets` is empty for a varint. */
WIRE_INLINE bool wire_get_field(struct wire_span *span, uint64_t *tag, struct wire_span *octets)
{
    uint64_t number;
    if (!wire_get_varint(span, tag) || *tag >> 3 == 0)
        return false;
    if ((*tag & 7) == WIRE_SIZED)
        return wire_get_sized(span, octets);
    if ((*tag & 7) == WIRE_VARINT)
        return wire_get_varint(span, &number) && wire_get_octets(span, 0, octets);
    return ((*tag & 7) == WIRE_FIXED32 || (*tag & 7) == WIRE_FIXED64) &&
           wire_get_octets(span, (*tag & 7) == WIRE_FIXED32 ? 4 : 8, octets);
}

/* Each `put` returns the end of what it wrote. */
static inline uint8_t *wire_put_varint(uint8_t *at, uint64_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

static inline uint8_t *wire_put_number(uint8_t *at, unsigned field, uint64_t value)
{
    return wire_put_varint(wire_put_varint(at, WIRE_TAG(field, WIRE_VARINT)), value);
}

static inline uint8_t *wire_put_fixed32(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    at[2] = (uint8_t)(value >> 16);
    at[3] = (uint8_t)(value >> 24);
    return at + 4;
}

static inline uint32_t wire_fixed32(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

#endif
