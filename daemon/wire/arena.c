#include "wire/arena.h"

#include <stdlib.h>

bool wire_arena_init(struct wire_arena *arena, size_t size, struct error *error)
{
    *arena = (struct wire_arena){.base = malloc(size), .size = size - size % WIRE_ALIGNMENT};
    return arena->base || refuse(error, "out of memory");
}

void wire_arena_free(struct wire_arena *arena)
{
    free(arena->base);
    *arena = (struct wire_arena){0};
}

void *wire_make(struct wire_arena *arena, const ProtobufCMessageDescriptor *type)
{
    void *message = wire_alloc(arena, type->sizeof_message);
    if (!message)
        message = arena->base;
    protobuf_c_message_init(type, message);
    return message;
}

ProtobufCBinaryData wire_pack(struct wire_arena *arena, const void *message)
{
    uint8_t *data = arena->full ? NULL : wire_alloc(arena, protobuf_c_message_get_packed_size(message));
    return (ProtobufCBinaryData){data ? protobuf_c_message_pack(message, data) : 0, data};
}
