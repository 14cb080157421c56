/* The streaming encoder: it writes a message's fields straight into a buffer, in the order of the calls.
 *
 *     uint8_t *occasion = put_begin(out, FIELD(Schedule, occasions));
 *     put_uint(out, FIELD(Occasion, rnti), rnti);
 *     put_end(out, occasion);
 *
 * A repeated field is put once for each value. With the fields in the order of their numbers, the octets are
 * those that protobuf-c packs. Once the buffer is full, calls write nothing: check wire_is_full() at the end.
 */
#ifndef WIRE_OUT_H
#define WIRE_OUT_H

#include "wire/fields.h"
#include "wire/varint.h"

#include <protobuf-c/protobuf-c.h>
#include <string.h>

/* A field of the .proto files. A nested message is named like Dci_Pusch. FIELD has the type that goes with
 * the field's encoding, so a `put` of the wrong kind does not compile. */
#define FIELD(message, name) ((WIRE_KIND_##message##_##name){WIRE_NUMBER_##message##_##name})
#define FIELD_NUMBER(message, name) WIRE_NUMBER_##message##_##name

struct wire_uint_field { /* uint32, uint64, bool or an enum */
    unsigned number;
};

struct wire_sint_field {
    unsigned number;
};

struct wire_float_field {
    unsigned number;
};

struct wire_sized_field { /* a message, bytes, a string or a packed list */
    unsigned number;
};

enum {
    WIRE_SLACK = 16 /* octets beyond `limit` that may be written: a tag and one number */
};

/* To undo all that was put since some moment, set `at` to what it was then. */
struct wire_out {
    uint8_t *at, *limit;
};

/* An encoder over `buffer`. It is full once it has `size` - WIRE_SLACK octets. */
static inline struct wire_out wire_out_of(void *buffer, size_t size)
{
    return (struct wire_out){buffer, (uint8_t *)buffer + (size > WIRE_SLACK ? size - WIRE_SLACK : 0)};
}

/* Once the encoder is full, what was put is incomplete. */
WIRE_INLINE bool wire_is_full(const struct wire_out *out)
{
    return !WIRE_LIKELY(out->at < out->limit);
}

/* One number of a packed list, between put_begin and put_end. */
WIRE_INLINE void put_packed_uint(struct wire_out *out, uint64_t value)
{
    if (!wire_is_full(out))
        out->at = wire_put_varint(out->at, value);
}

WIRE_INLINE void put_packed_sint(struct wire_out *out, int32_t value)
{
    put_packed_uint(out, (uint32_t)value << 1 ^ (value < 0 ? UINT32_MAX : 0));
}

WIRE_INLINE void put_packed_float(struct wire_out *out, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    if (!wire_is_full(out))
        out->at = wire_put_fixed32(out->at, bits);
}

WIRE_INLINE void put_uint(struct wire_out *out, struct wire_uint_field field, uint64_t value)
{
    if (!wire_is_full(out))
        out->at = wire_put_varint(wire_put_varint(out->at, WIRE_TAG(field.number, WIRE_VARINT)), value);
}

/* For a field in which 0 means the same as its absence. */
WIRE_INLINE void put_nonzero(struct wire_out *out, struct wire_uint_field field, uint64_t value)
{
    if (value != 0)
        put_uint(out, field, value);
}

WIRE_INLINE void put_sint(struct wire_out *out, struct wire_sint_field field, int32_t value)
{
    put_packed_uint(out, WIRE_TAG(field.number, WIRE_VARINT));
    put_packed_sint(out, value);
}

WIRE_INLINE void put_float(struct wire_out *out, struct wire_float_field field, float value)
{
    put_packed_uint(out, WIRE_TAG(field.number, WIRE_FIXED32));
    put_packed_float(out, value);
}

/* Starts a sized field whose length is not yet known. Pass the result, its content's start, to put_end. */
WIRE_INLINE uint8_t *put_begin(struct wire_out *out, struct wire_sized_field field)
{
    if (!wire_is_full(out))
        out->at = wire_put_varint(out->at, WIRE_TAG(field.number, WIRE_SIZED)) + 1;
    return out->at;
}

/* For put_end: moves content of 128 octets or more behind its longer length, and returns its new end. */
uint8_t *wire_widen_length(uint8_t *content, size_t size);

WIRE_INLINE void put_end(struct wire_out *out, uint8_t *content)
{
    size_t size = (size_t)(out->at - content);
    if (wire_is_full(out))
        return;
    if (WIRE_LIKELY(size < 0x80))
        content[-1] = (uint8_t)size;
    else
        out->at = wire_widen_length(content, size);
}

/* Skips so many octets, and returns their start. The caller fills them, unless `out` is full afterwards. */
WIRE_INLINE uint8_t *put_reserve(struct wire_out *out, size_t size)
{
    uint8_t *start = out->at;
    out->at = !wire_is_full(out) && size < (size_t)(out->limit - start) ? start + size : out->limit;
    return start;
}

/* Octets as they are, such as fields that are already encoded. `data` may be NULL if `size` is 0. */
static inline void put_raw(struct wire_out *out, const void *data, size_t size)
{
    uint8_t *start = put_reserve(out, size);
    if (!wire_is_full(out) && size > 0)
        memcpy(start, data, size);
}

/* The tag and length of a sized field, whose `size` octets the caller puts next. */
WIRE_INLINE void put_head(struct wire_out *out, struct wire_sized_field field, size_t size)
{
    if (!wire_is_full(out))
        out->at = wire_put_varint(wire_put_varint(out->at, WIRE_TAG(field.number, WIRE_SIZED)), size);
}

static inline void put_bytes(struct wire_out *out, struct wire_sized_field field, const void *data,
                             size_t size)
{
    put_head(out, field, size);
    put_raw(out, data, size);
}

/* The text must be UTF-8. */
void put_string(struct wire_out *out, struct wire_sized_field field, const char *text);

/* A whole packed list, from an array of any unsigned type, or of floats. An empty list is left out. */
#define PUT_UINTS(out, field, values, count)                                                                 \
    do {                                                                                                     \
        size_t count_ = (count);                                                                             \
        if (count_ == 0)                                                                                     \
            break;                                                                                           \
        uint8_t *list_ = put_begin(out, field);                                                              \
        for (size_t i_ = 0; i_ < count_; i_++)                                                               \
            put_packed_uint(out, (values)[i_]);                                                              \
        put_end(out, list_);                                                                                 \
    } while (0)
void put_floats(struct wire_out *out, struct wire_sized_field field, const float *values, size_t count);

/* One of protobuf-c's structs, for a message that a peer sent and now gets back. */
void put_message(struct wire_out *out, struct wire_sized_field field, const ProtobufCMessage *message);

/* The protocol's Time, which nearly every message holds. */
WIRE_INLINE void put_sfn_slot(struct wire_out *restrict out, struct wire_sized_field field, uint32_t cell,
                              uint32_t sfn, uint32_t slot)
{
    uint8_t *time = put_begin(out, field);
    put_uint(out, FIELD(Time, cell), cell);
    put_uint(out, FIELD(Time, sfn), sfn);
    put_uint(out, FIELD(Time, slot), slot);
    put_end(out, time);
}

#endif
