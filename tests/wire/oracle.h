/* protobuf-c as the judge of our own readers and encoder. Each function gives NULL if all is well, and
 * otherwise says what is wrong. The arena is left as it was. */
#ifndef TESTS_WIRE_ORACLE_H
#define TESTS_WIRE_ORACLE_H

#include "wire/read.h"

/* Our reader must refuse what protobuf-c refuses, and read the same from the rest. Octets on which protobuf-c
 * departs from protobuf's rules are not compared. */
const char *oracle_judge_reading(struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                                 struct wire_span octets);

/* Each field of a frame that we wrote must be, octet for octet, what protobuf-c packs for its values. */
const char *oracle_judge_frame(struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                               struct wire_span frame);

#endif
