#include "server/wire/arena.h"

#include <stdlib.h>

bool wire_arena_init(struct wire_arena *arena, size_t size, struct error *error)
{
    *arena = (struct wire_arena){.base = malloc(size), .size = size};
    return arena->base || refuse(error, "out of memory");
}

void wire_arena_free(struct wire_arena *arena)
{
    free(arena->base);
    *arena = (struct wire_arena){0};
}

void *wire_new(struct wire_arena *arena, const ProtobufCMessageDescriptor *type)
{
    void *message = wire_take(arena, type->sizeof_message);
    if (message)
        protobuf_c_message_init(type, message);
    return message;
}

struct lender {
    struct wire_arena *arena;
    bool full;
};

static void *lend(void *context, size_t size)
{
    struct lender *lender = context;
    void *memory = wire_take(lender->arena, size);
    lender->full |= !memory;
    return memory;
}

static void keep(void *context, void *memory)
{
    (void)context;
    (void)memory;
}

void *wire_unpack(struct wire_arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                  size_t size, struct error *error)
{
    struct lender lender = {arena, false};
    ProtobufCAllocator allocator = {lend, keep, &lender};
    void *message = protobuf_c_message_unpack(type, &allocator, size, data);
    if (!message && lender.full)
        error_set(error, "the %s of %zu octets has too many members: unpacked, the most is %zu octets",
                  type->short_name, size, arena->size);
    else if (!message)
        error_set(error, "the %zu octets are not a %s in protobuf's encoding", size, type->name);
    return message;
}

ProtobufCBinaryData wire_pack(struct wire_arena *arena, const ProtobufCMessage *message)
{
    ProtobufCBinaryData packed = {0, wire_take(arena, protobuf_c_message_get_packed_size(message))};
    if (packed.data)
        packed.len = protobuf_c_message_pack(message, packed.data);
    return packed;
}
