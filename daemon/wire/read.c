#include "wire/read.h"

#include <assert.h>

void wire_explain_refusal(const struct wire_arena *arena, const ProtobufCMessageDescriptor *type, size_t size,
                          struct error *error)
{
    if (arena->full)
        error_set(error, "the %s of %zu octets has too many members: unpacked, the most is %zu octets",
                  type->short_name, size, arena->size);
    else
        error_set(error, "the %zu octets are not a %s in protobuf's encoding", size, type->name);
}

void *wire_unpack(struct wire_arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                  size_t size, struct error *error)
{
    const struct wire_message_type *known = wire_message_types;
    for (; known->descriptor != type; known++)
        assert(known->descriptor);
    return wire_unpack_as(arena, *known, wire_span_of(data, size), error);
}
