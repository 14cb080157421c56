#include "client/wire/arena.h"

void *client_make(struct client_arena *arena, const ProtobufCMessageDescriptor *type)
{
    void *message = client_take(arena, 1, type->sizeof_message);
    if (!message)
        message = arena->base;
    protobuf_c_message_init(type, message);
    return message;
}

static void *take(void *arena, size_t size)
{
    return client_take(arena, 1, size);
}

static void keep(void *arena, void *block)
{
    (void)arena;
    (void)block;
}

void *client_unpack(struct client_arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                    size_t size)
{
    return protobuf_c_message_unpack(type, &(ProtobufCAllocator){take, keep, arena}, size, data);
}

ProtobufCBinaryData client_pack(struct client_arena *arena, const void *message)
{
    uint8_t *data = arena->full ? NULL : client_take(arena, 1, protobuf_c_message_get_packed_size(message));
    return (ProtobufCBinaryData){data ? protobuf_c_message_pack(message, data) : 0, data};
}
