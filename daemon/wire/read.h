/* Reads any message of the protocol into protobuf-c's struct for it. Each message has a reader of its own,
 * which generate.py writes from the .proto files: one pass, and one switch on the tag, which
 * fields that come in the order of their numbers mostly go past.
 *
 * As with protobuf-c, fields may come in any order, unknown ones are kept, a message that comes twice is
 * merged, and the last member of a oneof wins. The depth of the recursion is bounded by the protocol, in
 * which no message contains itself. */
#ifndef WIRE_READ_H
#define WIRE_READ_H

#include "wire/readers.h"

/* The message lies in the arena, and does not point into the octets. NULL, with the cause, if they are no
 * such message or it does not fit the arena. `error` may be NULL. */
void *wire_unpack(struct wire_arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                  size_t size, struct error *error);

/* wire_unpack for a type that is known when compiling, which spares the search for its reader:
 * UNPACK(arena, event, span, error). */
#define UNPACK(arena, type, span, error)                                                                     \
    wire_unpack_as(arena, (struct wire_message_type){&csid__v1__##type##__descriptor, wire_read_##type},     \
                   span, error)

struct wire_message_type {
    const ProtobufCMessageDescriptor *descriptor;
    /* Reads into `onto`, or into a new message if that is NULL. Returns the message, or NULL. */
    void *(*read)(struct wire_arena *arena, struct wire_span octets, void *onto);
};

/* Every message of the protocol. A NULL descriptor ends the list. */
extern const struct wire_message_type wire_message_types[];

/* Says why a reader gave NULL for so many octets. */
__attribute__((cold)) void wire_explain_refusal(const struct wire_arena *arena,
                                                const ProtobufCMessageDescriptor *type, size_t size,
                                                struct error *error);

static inline void *wire_unpack_as(struct wire_arena *arena, struct wire_message_type type,
                                   struct wire_span octets, struct error *error)
{
    void *message = type.read(arena, octets, NULL);
    if (!message)
        wire_explain_refusal(arena, type.descriptor, wire_left(octets), error);
    return message;
}

#endif
