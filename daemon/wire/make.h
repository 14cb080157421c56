/* Shorthands for filling protobuf-c's message structs, for requests that are not streamed with out.h. */
#ifndef WIRE_MAKE_H
#define WIRE_MAKE_H

#include "wire/arena.h"

#define MAKE(arena, type) wire_make(arena, &csid__v1__##type##__descriptor)

#define SET_IF(condition, message, field, value)                                                             \
    ((message)->has_##field = (condition), (message)->field = (value))
#define SET(message, field, value) SET_IF(true, message, field, value)

/* Copies `from->field` to the message's field of that name. A 0 leaves the field absent. */
#define COPY(message, from, field) SET_IF((from)->field != 0, message, field, (from)->field)

#endif
