/* One fixed block of memory for protobuf-c's message structs and other short-lived data. It bounds what a
 * peer can make us allocate, and serves the calls that must not reach malloc. */
#ifndef WIRE_ARENA_H
#define WIRE_ARENA_H

#include "base/error.h"

#include <protobuf-c/protobuf-c.h>

enum {
    WIRE_ALIGNMENT = 8 /* of `base`, of `size`, and of all that is allocated */
};

/* Running out sets `full` and harms nothing, so a run of allocations may be checked once, at its end. To free
 * all that was allocated since some moment, set `used` to what it was then. */
struct wire_arena {
    uint8_t *base;
    size_t size, used;
    bool full;
};

/* For an arena whose block comes from malloc. Pages that are never used cost no memory. */
bool wire_arena_init(struct wire_arena *arena, size_t size, struct error *error);
void wire_arena_free(struct wire_arena *arena);

/* Frees all that it holds, and returns `arena`. */
static inline struct wire_arena *wire_arena_reset(struct wire_arena *arena)
{
    arena->used = 0;
    arena->full = false;
    return arena;
}

/* Not zeroed; NULL if it does not fit. */
static inline void *wire_alloc(struct wire_arena *arena, size_t size)
{
    if (size > arena->size - arena->used) {
        arena->full = true;
        return NULL;
    }
    void *block = arena->base + arena->used;
    arena->used += (size + WIRE_ALIGNMENT - 1) & ~(size_t)(WIRE_ALIGNMENT - 1);
    return block;
}

static inline void *wire_alloc_array(struct wire_arena *arena, size_t count, size_t item_size)
{
    size_t size;
    return wire_alloc(arena, __builtin_mul_overflow(count, item_size, &size) ? SIZE_MAX : size);
}

/* Allocates `count` elements for the pointer `array`. Its value is `count`, or 0 if they do not fit. */
#define ALLOC(arena, array, count)                                                                           \
    (((array) = wire_alloc_array(arena, count, sizeof(__typeof__(*(array))))) ? (size_t)(count) : 0)

/* A message with its defaults; never NULL. If it does not fit, it is written over the start of the arena,
 * whose content is then lost: check `full` before reading any of it. */
void *wire_make(struct wire_arena *arena, const ProtobufCMessageDescriptor *type);

/* The message's encoding. `data` is NULL if the arena is full, or was before. */
ProtobufCBinaryData wire_pack(struct wire_arena *arena, const void *message);

#endif
