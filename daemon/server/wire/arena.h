/* Protobuf messages in one fixed block of memory, which bounds what a peer can make protobuf-c allocate. How
 * deep it recurses is bounded by the protocol, in which no message contains itself. */
#ifndef SERVER_WIRE_ARENA_H
#define SERVER_WIRE_ARENA_H

#include "base/error.h"

#include <protobuf-c/protobuf-c.h>

/* To give back all that was taken since some moment, set `used` to what it was then. */
struct wire_arena {
    uint8_t *base;
    size_t size, used;
};

/* The only call that allocates. Pages that are never used cost no memory. */
bool wire_arena_init(struct wire_arena *arena, size_t size, struct error *error);
void wire_arena_free(struct wire_arena *arena);

/* Not zeroed. Here and below, NULL means that the arena is full. */
static inline void *wire_take(struct wire_arena *arena, size_t size)
{
    size_t start = (arena->used + 15) & ~(size_t)15;
    if (start > arena->size || size > arena->size - start)
        return NULL;
    arena->used = start + size;
    return arena->base + start;
}

/* A message with its defaults. */
void *wire_new(struct wire_arena *arena, const ProtobufCMessageDescriptor *type);

/* NULL, with the cause, if the octets are no such message or need more room. It does not point into them. */
void *wire_unpack(struct wire_arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                  size_t size, struct error *error);

ProtobufCBinaryData wire_pack(struct wire_arena *arena, const ProtobufCMessage *message);

#endif
