/* The steps of which generate.py composes the readers. Private to this folder. Each that allocates gives NULL
 * or false if the arena is full. */
#ifndef WIRE_READ_STEPS_H
#define WIRE_READ_STEPS_H

#include "wire/read.h"

#include <string.h>

/* Ends a reader, with NULL, unless the step succeeded. */
#define WIRE_NEED(step)                                                                                      \
    do {                                                                                                     \
        if (!WIRE_LIKELY(step))                                                                              \
            return NULL;                                                                                     \
    } while (0)

/* Extends a message's list by `more` items. */
#define WIRE_GROW(arena, message, list, more)                                                                \
    ((message)->list =                                                                                       \
         wire_grow(arena, (message)->list, (message)->n_##list, more, sizeof(__typeof__(*(message)->list))))

/* Returns the list, which may have moved. It must be one that only this function has allocated. */
void *wire_grow(struct wire_arena *arena, void *list, size_t count, size_t more, size_t item_size);

/* How many numbers of this wire type a packed list holds at most. */
size_t wire_count_packed(struct wire_span octets, enum wire_type type);

/* Adds the field whose value starts `rest` to the message's unknown ones, from which protobuf-c would pack it
 * again. Returns the value's end. NULL if it is malformed, if no field can have its number, or if a known
 * field has it: that then came with the wrong wire type. */
__attribute__((cold)) const uint8_t *wire_keep_unknown(struct wire_arena *arena, ProtobufCMessage *message,
                                                       uint64_t tag, struct wire_span rest);

/* The copy ends with a zero. */
char *wire_copy_string(struct wire_arena *arena, struct wire_span octets);

WIRE_INLINE void *wire_copy(struct wire_arena *arena, const void *data, size_t size)
{
    void *copy = wire_alloc(arena, size);
    return copy ? memcpy(copy, data, size) : NULL;
}

/* Without octets, `bytes->data` is NULL. */
static inline bool wire_copy_bytes(struct wire_arena *arena, struct wire_span octets,
                                   ProtobufCBinaryData *bytes)
{
    size_t size = wire_left(octets);
    *bytes = (ProtobufCBinaryData){size, size ? wire_copy(arena, octets.at, size) : NULL};
    return bytes->data || size == 0;
}

/* Undoes the zigzag code: 0, 1, 2, 3 stand for 0, -1, 1, -2. */
static inline int32_t wire_sint32_of(uint64_t value)
{
    int32_t half = (int32_t)((uint32_t)value >> 1);
    return value & 1 ? -half - 1 : half;
}

static inline float wire_float_of(uint64_t value)
{
    float real;
    memcpy(&real, &(uint32_t){(uint32_t)value}, sizeof real);
    return real;
}

#endif
