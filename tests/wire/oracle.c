#include "wire/oracle.h"

#include <string.h>

static void *lend(void *arena, size_t size)
{
    return wire_alloc(arena, size);
}

static void keep(void *arena, void *memory)
{
    (void)arena;
    (void)memory;
}

static ProtobufCMessage *unpack_by_library(struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                                           struct wire_span octets)
{
    return protobuf_c_message_unpack(type, &(ProtobufCAllocator){lend, keep, arena}, wire_left(octets),
                                     octets.at);
}

static bool has_overlong_head(struct wire_span field)
{
    enum {
        MOST_OCTETS = 5
    };
    const uint8_t *tag = field.at;
    uint64_t value = 0;
    wire_get_varint(&field, &value);
    const uint8_t *length = field.at;
    if ((value & 7) == WIRE_SIZED)
        wire_get_varint(&field, &value);
    return length - tag > MOST_OCTETS || field.at - length > MOST_OCTETS;
}

/* protobuf-c takes a bool of any wire type or width, and a field number of 0 if it is padded. It refuses
 * padded tags and lengths of over five octets. When it merges a message that comes twice, it loses parts of
 * the first. */
static bool misleads_library(const ProtobufCMessageDescriptor *type, struct wire_span octets)
{
    uint64_t seen = 0;
    const uint8_t *start = octets.at;
    for (struct wire_field field; wire_get_field(&octets, &field); start = octets.at) {
        if (has_overlong_head((struct wire_span){start, octets.at}) ||
            (field.tag >> 3 == 0 && *start >= 0x80))
            return true;
        const ProtobufCFieldDescriptor *known =
            protobuf_c_message_descriptor_get_field(type, (unsigned)(field.tag >> 3));
        if (known && known->type == PROTOBUF_C_TYPE_BOOL &&
            ((field.tag & 7) != WIRE_VARINT || octets.at - start > WIRE_MAX_VARINT))
            return true;
        if (!known || known->type != PROTOBUF_C_TYPE_MESSAGE)
            continue;
        uint64_t bit = UINT64_C(1) << (known - type->fields) % 64;
        if ((known->label != PROTOBUF_C_LABEL_REPEATED && seen & bit) ||
            misleads_library(known->descriptor, field.octets))
            return true;
        seen |= bit;
    }
    return false;
}

static bool packs_to(struct wire_arena *arena, const ProtobufCMessage *message, struct wire_span octets)
{
    ProtobufCBinaryData packed = wire_pack(arena, message);
    return packed.data && packed.len == wire_left(octets) &&
           (packed.len == 0 || memcmp(packed.data, octets.at, packed.len) == 0);
}

static const char *compare_readings(struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                                    struct wire_span octets)
{
    const ProtobufCMessage *ours = wire_unpack(arena, type, octets.at, wire_left(octets), NULL);
    const ProtobufCMessage *theirs = unpack_by_library(arena, type, octets);
    if (!ours || !theirs)
        return ours ? "only protobuf-c refuses it" : theirs ? "only we refuse it" : NULL;
    ProtobufCBinaryData packed = wire_pack(arena, theirs);
    return packs_to(arena, ours, wire_span_of(packed.data, packed.len)) ? NULL : "it is read differently";
}

const char *oracle_judge_reading(struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                                 struct wire_span octets)
{
    struct wire_arena borrowed = *arena;
    const char *fault = compare_readings(&borrowed, type, octets);
    return fault && !misleads_library(type, octets) ? fault : NULL;
}

const char *oracle_judge_frame(struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                               struct wire_span frame)
{
    while (wire_left(frame) > 0) {
        struct wire_arena borrowed = *arena;
        struct wire_span octets = frame;
        struct wire_field field;
        if (!wire_get_field(&frame, &field))
            return "it is not a row of fields";
        octets.end = frame.at;
        const ProtobufCMessage *message = unpack_by_library(&borrowed, type, octets);
        if (!message)
            return "protobuf-c refuses it";
        if (!packs_to(&borrowed, message, octets))
            return "protobuf-c packs it differently";
    }
    return NULL;
}
