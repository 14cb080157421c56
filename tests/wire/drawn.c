#include "wire/drawn.h"

#include "base/macros.h"
#include "csid/v1/common.pb-c.h"
#include "wire/member.h"

#include <math.h>
#include <string.h>

struct drawing {
    struct random *random;
    struct wire_arena *arena;
    unsigned now;
};

static bool one_in(const struct drawing *drawing, unsigned count)
{
    return random_below(drawing->random, count) == 0;
}

static uint32_t draw_number(const struct drawing *drawing, const char *name)
{
    static const uint32_t edges[] = {5,  8,   13,  14,  16,  31,    32,    47,        48,
                                     64, 128, 255, 256, 257, 65535, 65536, UINT32_MAX};
    if (one_in(drawing, 16))
        return edges[random_below(drawing->random, COUNT_OF(edges))];
    if (strcmp(name, "cell") == 0)
        return 1;
    if (strstr(name, "index"))
        return 0;
    if (strcmp(name, "ue") == 0 || strcmp(name, "id") == 0)
        return 1 + random_below(drawing->random, 3);
    return (strcmp(name, "rnti") == 0 ? 100 : 0) + random_below(drawing->random, 5);
}

static void draw_value(const struct drawing *drawing, const ProtobufCFieldDescriptor *field, void *value)
{
    static const float reals[] = {0, 0.1F, 0.3F, 1, 3, -7, 1e30F, NAN, INFINITY};
    static const char *const texts[] = {"", "A", "1010", "{}", "\xff\n\x1b[2J"};
    ProtobufCBinaryData *octets = value;
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        *(void **)value = draw_message(drawing->random, drawing->arena, field->descriptor, drawing->now);
        break;
    case PROTOBUF_C_TYPE_STRING:
        *(const char **)value = texts[random_below(drawing->random, COUNT_OF(texts))];
        break;
    case PROTOBUF_C_TYPE_BYTES:
        octets->len = one_in(drawing, 20) ? 200 : random_below(drawing->random, 4);
        octets->data = wire_alloc(drawing->arena, octets->len);
        for (size_t i = 0; i < octets->len; i++)
            octets->data[i] = (uint8_t)random_below(drawing->random, i == 0 && one_in(drawing, 2) ? 1 : 256);
        break;
    case PROTOBUF_C_TYPE_FLOAT:
        *(float *)value = reals[random_below(drawing->random, COUNT_OF(reals))];
        break;
    case PROTOBUF_C_TYPE_UINT64:
        *(uint64_t *)value = (uint64_t)draw_number(drawing, field->name) << (one_in(drawing, 30) ? 32 : 0);
        break;
    default:
        *(uint32_t *)value =
            field->type == PROTOBUF_C_TYPE_BOOL ? one_in(drawing, 2) : draw_number(drawing, field->name);
    }
}

static void draw_list(const struct drawing *drawing, const ProtobufCFieldDescriptor *field, void *message)
{
    size_t count =
        random_below(drawing->random, field->type != PROTOBUF_C_TYPE_MESSAGE && one_in(drawing, 20) ? 80 : 3);
    char *values = wire_alloc(drawing->arena, count * wire_value_size(field));
    MEMBER(char *, message, field->offset) = values;
    MEMBER(size_t, message, field->quantifier_offset) = count;
    for (size_t i = 0; i < count; i++)
        draw_value(drawing, field, values + i * wire_value_size(field));
}

static Csid__V1__Time *near_now(const struct drawing *drawing, Csid__V1__Time *time)
{
    unsigned slot = drawing->now + random_below(drawing->random, 8) - 2;
    time->has_cell = time->has_sfn = time->has_slot = true;
    time->cell = 1;
    time->sfn = slot / 20 % 1024;
    time->slot = slot % 20;
    return time;
}

void *draw_message(struct random *random, struct wire_arena *arena, const ProtobufCMessageDescriptor *type,
                   unsigned now)
{
    const struct drawing drawing = {random, arena, now};
    void *message = wire_make(arena, type);
    if (type == &csid__v1__time__descriptor && !one_in(&drawing, 30))
        return near_now(&drawing, message);
    const ProtobufCFieldDescriptor *chosen = NULL;
    unsigned alternatives = 0;
    for (unsigned n = 0; n < type->n_fields; n++) {
        const ProtobufCFieldDescriptor *field = &type->fields[n];
        if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) {
            chosen = one_in(&drawing, ++alternatives) ? field : chosen;
        } else if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            draw_list(&drawing, field, message);
        } else if (!one_in(&drawing, field->id <= 3 ? 12 : 2)) {
            draw_value(&drawing, field, (char *)message + field->offset);
            if (!wire_is_pointer(field))
                MEMBER(protobuf_c_boolean, message, field->quantifier_offset) = true;
        }
    }
    if (chosen) {
        MEMBER(uint32_t, message, chosen->quantifier_offset) = chosen->id;
        draw_value(&drawing, chosen, (char *)message + chosen->offset);
    }
    return message;
}
