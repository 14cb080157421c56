#include "wire/read_steps.h"

/* A list's capacity is not stored: it is the least power of two that holds its items. */
static size_t capacity_for(size_t count)
{
    return count <= 1 ? count : (size_t)2 << (63 - __builtin_clzll(count - 1));
}

void *wire_grow(struct wire_arena *arena, void *list, size_t count, size_t more, size_t item_size)
{
    if (list && count + more <= capacity_for(count))
        return list;
    void *longer = wire_alloc_array(arena, capacity_for(count + more), item_size);
    return longer && list ? memcpy(longer, list, count * item_size) : longer;
}

size_t wire_count_packed(struct wire_span octets, enum wire_type type)
{
    if (type == WIRE_FIXED32)
        return wire_left(octets) / 4;
    size_t count = 0;
    for (const uint8_t *at = octets.at; at < octets.end; at++)
        count += *at < 0x80;
    return count;
}

const uint8_t *wire_keep_unknown(struct wire_arena *arena, ProtobufCMessage *message, uint64_t tag,
                                 struct wire_span rest)
{
    const uint8_t *start = rest.at;
    struct wire_field field = {.tag = tag};
    if (tag >> 3 == 0 || tag >> 3 > UINT32_MAX || !wire_get_value(&rest, &field) ||
        protobuf_c_message_descriptor_get_field(message->descriptor, (unsigned)(tag >> 3)))
        return NULL;
    size_t size = (size_t)(rest.at - start);
    message->unknown_fields = wire_grow(arena, message->unknown_fields, message->n_unknown_fields, 1,
                                        sizeof *message->unknown_fields);
    uint8_t *data = wire_copy(arena, start, size);
    if (!message->unknown_fields || !data)
        return NULL;
    message->unknown_fields[message->n_unknown_fields++] =
        (ProtobufCMessageUnknownField){(uint32_t)(tag >> 3), (ProtobufCWireType)(tag & 7), size, data};
    return rest.at;
}

char *wire_copy_string(struct wire_arena *arena, struct wire_span octets)
{
    char *text = wire_alloc(arena, wire_left(octets) + 1);
    if (text)
        *(char *)mempcpy(text, octets.at, wire_left(octets)) = '\0';
    return text;
}
