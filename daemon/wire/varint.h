/* The elements of protobuf's encoding: varints, little-endian numbers, and fields. */
#ifndef WIRE_VARINT_H
#define WIRE_VARINT_H

#include "base/macros.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    WIRE_MAX_VARINT = 10 /* octets */
};

enum wire_type {
    WIRE_VARINT = 0,
    WIRE_FIXED64 = 1,
    WIRE_SIZED = 2, /* a length, and that many octets: a message, bytes, a string or a packed list */
    WIRE_FIXED32 = 5,
};

#define WIRE_TAG(number, type) ((number) << 3 | (type))

/* Keeps the code for short numbers in a straight line. */
#define WIRE_LIKELY(condition) __builtin_expect(!!(condition), 1)

/* A span stays in registers only if all that takes its address is inlined. */
#define WIRE_INLINE static inline __attribute__((always_inline))

/* The octets that are still to be read. */
struct wire_span {
    const uint8_t *at, *end;
};

/* `data` may be NULL if `size` is 0. */
static inline struct wire_span wire_span_of(const void *data, size_t size)
{
    const uint8_t *at = data;
    return (struct wire_span){at, size ? at + size : at};
}

static inline size_t wire_left(struct wire_span span)
{
    return (size_t)(span.end - span.at);
}

static inline uint32_t wire_fixed32(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

/* Each `get` moves the span past what it reads. It is false if the span ends too soon or is malformed. */
WIRE_INLINE bool wire_get_varint(struct wire_span *span, uint64_t *value)
{
    if (!WIRE_LIKELY(span->at < span->end))
        return false;
    *value = *span->at++;
    if (WIRE_LIKELY(*value < 0x80))
        return true;
    *value &= 0x7f;
#pragma GCC unroll 1 /* it is inlined for every field of the protocol */
    for (unsigned shift = 7; shift < 7 * WIRE_MAX_VARINT; shift += 7) {
        if (span->at == span->end)
            return false;
        uint8_t octet = *span->at++;
        *value |= (uint64_t)(octet & 0x7f) << shift;
        if (octet < 0x80)
            return true;
    }
    return false;
}

/* Moves past this tag if it comes next, as a single octet. */
WIRE_INLINE bool wire_skip_tag(struct wire_span *span, unsigned tag)
{
    if (tag >= 0x80 || span->at >= span->end || *span->at != tag)
        return false;
    span->at++;
    return true;
}

WIRE_INLINE bool wire_get_octets(struct wire_span *span, uint64_t size, struct wire_span *octets)
{
    if (size > wire_left(*span))
        return false;
    *octets = (struct wire_span){span->at, span->at + size};
    span->at += size;
    return true;
}

/* A length as a varint, and that many octets. */
WIRE_INLINE bool wire_get_sized(struct wire_span *span, struct wire_span *octets)
{
    uint64_t size;
    return wire_get_varint(span, &size) && wire_get_octets(span, size, octets);
}

/* A number of any wire type but WIRE_SIZED. */
WIRE_INLINE bool wire_get_number(struct wire_span *span, enum wire_type type, uint64_t *value)
{
    if (WIRE_LIKELY(type == WIRE_VARINT))
        return wire_get_varint(span, value);
    struct wire_span octets;
    if ((type != WIRE_FIXED32 && type != WIRE_FIXED64) ||
        !wire_get_octets(span, type == WIRE_FIXED32 ? 4 : 8, &octets))
        return false;
    *value =
        wire_fixed32(octets.at) | (type == WIRE_FIXED64 ? (uint64_t)wire_fixed32(octets.at + 4) << 32 : 0);
    return true;
}

struct wire_field {
    uint64_t tag;            /* as WIRE_TAG makes it */
    uint64_t value;          /* 0 for a sized field */
    struct wire_span octets; /* empty unless it is a sized field */
};

/* What follows the tag, which is in `field` already. */
WIRE_INLINE bool wire_get_value(struct wire_span *span, struct wire_field *field)
{
    enum wire_type type = field->tag & 7;
    return type == WIRE_SIZED ? wire_get_sized(span, &field->octets)
                              : wire_get_number(span, type, &field->value);
}

WIRE_INLINE bool wire_get_field(struct wire_span *span, struct wire_field *field)
{
    *field = (struct wire_field){0};
    return wire_get_varint(span, &field->tag) && wire_get_value(span, field);
}

/* Finds the first varint field with this number in a message, without unpacking the rest. If there is none,
 * `value` stays as it is. */
static inline bool wire_find_uint(struct wire_span message, unsigned number, uint64_t *value)
{
    for (struct wire_field field; wire_get_field(&message, &field);)
        if (field.tag == WIRE_TAG(number, WIRE_VARINT)) {
            *value = field.value;
            return true;
        }
    return false;
}

/* Each `put` writes at `at` without checking any bound, and returns the end of what it wrote. Messages are
 * written with out.h. */
WIRE_INLINE uint8_t *wire_put_varint(uint8_t *at, uint64_t value)
{
    for (; !WIRE_LIKELY(value < 0x80); value >>= 7)
        *at++ = (uint8_t)(value | 0x80);
    *at++ = (uint8_t)value;
    return at;
}

static inline uint8_t *wire_put_fixed32(uint8_t *at, uint32_t value)
{
    at[0] = (uint8_t)value;
    at[1] = (uint8_t)(value >> 8);
    at[2] = (uint8_t)(value >> 16);
    at[3] = (uint8_t)(value >> 24);
    return at + 4;
}

#endif
