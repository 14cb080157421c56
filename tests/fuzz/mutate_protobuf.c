#include "fuzz/examples.h"
#include "fuzz/mutate.h"
#include "fuzz/session.h"
#include "wire/drawn.h"
#include "wire/member.h"

enum {
    MAX_STEPS = 256
};

static void change_message(ProtobufCMessage *message, unsigned now);

static bool is_present(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        return MEMBER(size_t, message, field->quantifier_offset) > 0;
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF)
        return MEMBER(uint32_t, message, field->quantifier_offset) == field->id;
    return wire_is_pointer(field) ? MEMBER(void *, message, field->offset) != NULL
                                  : MEMBER(protobuf_c_boolean, message, field->quantifier_offset);
}

static fuzz_octets change_octets(const char *name, fuzz_octets octets, unsigned now)
{
    if (fuzz_roll(8) == 0)
        return fuzz_scramble(octets);
    if (strstr(name, "uper") && fuzz_roll(8) == 0)
        return example_at(fuzz_roll(example_count()));
    fuzz_octets changed = {0};
    if (strstr(name, "uper"))
        changed = mutate_uper(fuzz_span(octets));
    else if (strcmp(name, "frame") == 0)
        changed = mutate_message(fuzz_span(octets), &csid__v1__client_frame__descriptor, now);
    else if (strcmp(name, "ue") == 0)
        changed = mutate_message(fuzz_span(octets), &csid__v1__ue__descriptor, now);
    else if (strcmp(name, "snapshot") == 0)
        changed = snapshot_seal(mutate_message(snapshot_body(octets), &csid__v1__snapshot__descriptor, now));
    return changed.len > 0 ? changed : fuzz_scramble(octets);
}

static uint32_t change_number(uint32_t number)
{
    switch (fuzz_roll(6)) {
    case 0:
        return fuzz_roll(16);
    case 1:
        return (UINT32_C(1) << fuzz_roll(32)) - fuzz_roll(2);
    case 2:
        return fuzz_roll(2) ? number * 2 : number / 2;
    default:
        return number + fuzz_roll(7) - 3;
    }
}

static void change_value(const ProtobufCFieldDescriptor *field, void *value, unsigned now)
{
    char **text = value;
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        change_message(*(ProtobufCMessage **)value, now);
        break;
    case PROTOBUF_C_TYPE_BYTES:
        *(fuzz_octets *)value = change_octets(field->name, *(fuzz_octets *)value, now);
        break;
    case PROTOBUF_C_TYPE_STRING:
        *text = (char *)fuzz_join(fuzz_scramble(fuzz_copy(*text, strlen(*text))), fuzz_copy("", 1)).data;
        break;
    case PROTOBUF_C_TYPE_UINT64:
        *(uint64_t *)value = (uint64_t)change_number((uint32_t)MEMBER(uint64_t, value, 0))
                             << (fuzz_roll(32) ? 0 : 32);
        break;
    default:
        *(uint32_t *)value = change_number(*(uint32_t *)value);
    }
}

/* An entry changes, goes, or comes again, now and then many times. */
static void change_list(ProtobufCMessage *message, const ProtobufCFieldDescriptor *field, unsigned now)
{
    size_t size = wire_value_size(field);
    size_t *count = &MEMBER(size_t, message, field->quantifier_offset);
    uint8_t **list = &MEMBER(uint8_t *, message, field->offset);
    uint8_t *entry = *list + fuzz_roll(*count) * size;
    unsigned action = fuzz_roll(8);
    if (action == 0) {
        memmove(entry, *list + --*count * size, size);
    } else if (action == 1) {
        for (unsigned copies = fuzz_roll(8) ? 1 : fuzz_roll(70); copies > 0; copies--)
            *list = fuzz_join((fuzz_octets){(*count)++ * size, *list}, (fuzz_octets){size, entry}).data;
    } else {
        change_value(field, entry, now);
    }
}

/* The field becomes that of a message drawn at random, where it may be absent. */
static void draw_field(ProtobufCMessage *message, const ProtobufCFieldDescriptor *field, unsigned now)
{
    const char *drawn = draw_message(&fuzz_dice, fuzz_arena(), message->descriptor, now);
    bool repeated = field->label == PROTOBUF_C_LABEL_REPEATED;
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF)
        field = protobuf_c_message_descriptor_get_field(message->descriptor,
                                                        MEMBER(uint32_t, drawn, field->quantifier_offset));
    memcpy((char *)message + field->offset, drawn + field->offset,
           repeated ? sizeof(void *) : wire_value_size(field));
    if (field->quantifier_offset)
        memcpy((char *)message + field->quantifier_offset, drawn + field->quantifier_offset,
               repeated ? sizeof(size_t) : sizeof(uint32_t));
}

static void change_message(ProtobufCMessage *message, unsigned now)
{
    const ProtobufCMessageDescriptor *type = message->descriptor;
    const ProtobufCFieldDescriptor *chosen = NULL;
    unsigned total = 0;
    for (unsigned n = 0; n < type->n_fields; n++) {
        const ProtobufCFieldDescriptor *field = &type->fields[n];
        bool nests = field->type == PROTOBUF_C_TYPE_MESSAGE || field->type == PROTOBUF_C_TYPE_BYTES;
        unsigned weight = !(field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF);
        if (is_present(message, field))
            weight = nests && field->descriptor != &csid__v1__time__descriptor ? 12 : 2;
        total += weight;
        chosen = fuzz_roll(total) < weight ? field : chosen;
    }
    if (!chosen)
        return;
    if (!is_present(message, chosen) || fuzz_roll(16) == 0)
        draw_field(message, chosen, now);
    else if (chosen->label == PROTOBUF_C_LABEL_REPEATED)
        change_list(message, chosen, now);
    else
        change_value(chosen, (char *)message + chosen->offset, now);
}

fuzz_octets mutate_message(struct wire_span packed, const ProtobufCMessageDescriptor *type, unsigned now)
{
    ProtobufCMessage *message = wire_unpack(fuzz_arena(), type, packed.at, wire_left(packed), NULL);
    if (!message)
        return (fuzz_octets){0};
    change_message(message, now);
    return wire_pack(fuzz_arena(), message);
}

/* Some `most` steps in a row, or fewer, with their lengths. */
static struct wire_span pick_steps(struct wire_span steps, unsigned most)
{
    const uint8_t *starts[MAX_STEPS + 1] = {steps.at};
    unsigned count = 0;
    for (struct wire_span step; count < MAX_STEPS && wire_get_sized(&steps, &step);)
        starts[++count] = steps.at;
    unsigned first = fuzz_roll(count + 1);
    return (struct wire_span){starts[first], starts[MIN(first + most, count)]};
}

static fuzz_octets replace(struct wire_span steps, struct wire_span old, fuzz_octets new)
{
    return fuzz_join(fuzz_join(fuzz_rest((struct wire_span){steps.at, old.at}), new),
                     fuzz_rest((struct wire_span){old.end, steps.end}));
}

/* The slot up to which these steps run. */
static unsigned last_slot(struct wire_span steps)
{
    unsigned now = SESSION_FIRST_SLOT;
    for (struct wire_span step; wire_get_sized(&steps, &step);) {
        const Csid__V1__Record *record = step_unpack(step);
        if (record && record->kind_case == STEP_RUN)
            now = record->time_ms % SESSION_CYCLE_SLOTS;
    }
    return now;
}

static fuzz_octets draw_step(unsigned now)
{
    Csid__V1__ClientFrame frame = CSID__V1__CLIENT_FRAME__INIT;
    Csid__V1__Event *event = draw_message(&fuzz_dice, fuzz_arena(), &csid__v1__event__descriptor, now);
    frame.events = &event;
    frame.n_events = fuzz_roll(2);
    if (frame.n_events == 0)
        frame.request = draw_message(&fuzz_dice, fuzz_arena(), &csid__v1__request__descriptor, now);
    if (fuzz_roll(5) == 0)
        return step_run(now + (fuzz_roll(4) ? fuzz_roll(50) : fuzz_roll(SESSION_CYCLE_SLOTS)),
                        fuzz_roll(100));
    return step_frame(SESSION_SCHEDULER, wire_pack(fuzz_arena(), &frame.base));
}

fuzz_octets mutate_steps(struct wire_span steps)
{
    unsigned action = fuzz_roll(10);
    if (action == 0)
        return replace(steps, pick_steps(steps, 1 + fuzz_roll(3)), (fuzz_octets){0});
    if (action == 1)
        return splice_steps(steps, steps);
    struct wire_span place = pick_steps(steps, action > 3);
    unsigned now = last_slot((struct wire_span){steps.at, place.at});
    struct wire_span step;
    if (!wire_get_sized(&(struct wire_span){place.at, place.end}, &step))
        return replace(steps, place, draw_step(now));
    return replace(steps, place, fuzz_sized(mutate_message(step, &csid__v1__record__descriptor, now)));
}

fuzz_octets splice_steps(struct wire_span steps, struct wire_span donor)
{
    return replace(steps, pick_steps(steps, 0), fuzz_rest(pick_steps(donor, 1 + fuzz_roll(4))));
}
