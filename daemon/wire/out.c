#include "wire/out.h"

#include <endian.h>

uint8_t *wire_widen_length(uint8_t *content, size_t size)
{
    uint8_t length[WIRE_MAX_VARINT];
    size_t extra = (size_t)(wire_put_varint(length, size) - length) - 1;
    memmove(content + extra, content, size);
    return wire_put_varint(content - 1, size) + size;
}

void put_string(struct wire_out *out, struct wire_sized_field field, const char *text)
{
    put_bytes(out, field, text, strlen(text));
}

void put_floats(struct wire_out *out, struct wire_sized_field field, const float *values, size_t count)
{
    if (count == 0)
        return;
    put_head(out, field, count * sizeof *values);
    if (BYTE_ORDER == LITTLE_ENDIAN)
        put_raw(out, values, count * sizeof *values);
    else
        for (size_t i = 0; i < count; i++)
            put_packed_float(out, values[i]);
}

void put_message(struct wire_out *out, struct wire_sized_field field, const ProtobufCMessage *message)
{
    size_t size = protobuf_c_message_get_packed_size(message);
    put_head(out, field, size);
    uint8_t *start = put_reserve(out, size);
    if (!wire_is_full(out))
        protobuf_c_message_pack(message, start);
}
