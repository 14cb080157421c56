/* Messages drawn at random from their descriptors: mostly small values, and some at the edges of a type. */
#ifndef TESTS_WIRE_DRAWN_H
#define TESTS_WIRE_DRAWN_H

#include "base/random.h"
#include "wire/arena.h"

/* Most times are of cell 1 near slot `now`, and most UE ids are from 1 to 3. */
void *draw_message(struct random *random, struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                   unsigned now);

#endif
