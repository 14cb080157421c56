/* Messages and answers in a fixed block, so that protobuf-c can be used where nothing may allocate. */
#ifndef CLIENT_WIRE_ARENA_H
#define CLIENT_WIRE_ARENA_H

#include <protobuf-c/protobuf-c.h>
#include <stdbool.h>

/* Running out sets `full` and harms nothing, so a whole conversion is checked once, at its end. */
struct client_arena {
    uint8_t *base;
    size_t size, used;
    bool full;
};

static inline struct client_arena *client_arena_reset(struct client_arena *arena)
{
    arena->used = 0;
    arena->full = false;
    return arena;
}

/* Not zeroed; NULL if there is no room. */
static inline void *client_take(struct client_arena *arena, size_t count, size_t size)
{
    size_t octets;
    if (__builtin_mul_overflow(count, size, &octets) || octets > arena->size - arena->used) {
        arena->full = true;
        return NULL;
    }
    void *block = arena->base + arena->used;
    arena->used += (octets + 7) & ~(size_t)7;
    return block;
}

/* Points `array` at room for `count` elements. Its value is how many there is room for: `count`, or 0. */
#define TAKE(arena, array, count)                                                                            \
    (((array) = client_take(arena, count, sizeof(__typeof__(*(array))))) ? (size_t)(count) : 0)

/* A message with its defaults. When the arena is full it is one that others share: only write to it. */
void *client_make(struct client_arena *arena, const ProtobufCMessageDescriptor *type);

/* NULL if the octets are no such message, or if it does not fit. It does not point into them. */
void *client_unpack(struct client_arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                    size_t size);

/* `data` is NULL if the arena is full, or was before. */
ProtobufCBinaryData client_pack(struct client_arena *arena, const void *message);

#define MAKE(arena, type) client_make(arena, &csid__v1__##type##__descriptor)
#define UNPACK(arena, type, data, size) client_unpack(arena, &csid__v1__##type##__descriptor, data, size)

#define SET_IF(condition, message, field, value)                                                             \
    ((message)->has_##field = (condition), (message)->field = (value))
#define SET(message, field, value) SET_IF(true, message, field, value)

/* Gives a field the value of the member with its name, unless that is 0, which stands for the default. */
#define COPY(message, from, field) SET_IF((from)->field != 0, message, field, (from)->field)

#endif
