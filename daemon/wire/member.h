/* Where protobuf-c keeps the fields of a message. Private to this folder. */
#ifndef WIRE_MEMBER_H
#define WIRE_MEMBER_H

#include <protobuf-c/protobuf-c.h>

#define MEMBER(type, message, offset) (*(__typeof__(type) *)((char *)(message) + (offset)))

static inline bool wire_is_pointer(const ProtobufCFieldDescriptor *field)
{
    return field->type == PROTOBUF_C_TYPE_STRING || field->type == PROTOBUF_C_TYPE_MESSAGE;
}

/* Of one value, for the types that the protocol uses. */
static inline size_t wire_value_size(const ProtobufCFieldDescriptor *field)
{
    if (field->type == PROTOBUF_C_TYPE_BYTES)
        return sizeof(ProtobufCBinaryData);
    if (wire_is_pointer(field))
        return sizeof(void *);
    return field->type == PROTOBUF_C_TYPE_UINT64 ? sizeof(uint64_t) : sizeof(uint32_t);
}

#endif
