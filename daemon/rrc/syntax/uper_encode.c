#include "rrc/syntax/uper_encode.h"

#include "base/macros.h"
#include "rrc/syntax/tree_building.h"

/* The size of the first attempt, which nearly every configuration fits. */
enum {
    USUAL_OCTETS = 1024
};

static void encode(struct bit_writer *writer, const struct rrc_type *type, const struct rrc_node *node);

/* The root or a [[ ]] group of a SEQUENCE; or the one added alternative of a CHOICE. */
static void encode_members(struct bit_writer *writer, const struct rrc_member *members,
                           const struct rrc_node *items, uint32_t count)
{
    uint64_t sent = 0;
    unsigned optional = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (members[i].need != RRC_MANDATORY) {
            sent = sent << 1 | items[i].present;
            optional++;
        }
    }
    bits_put(writer, sent, optional);
    for (uint32_t i = 0; i < count; i++)
        if (items[i].present)
            encode(writer, members[i].type, &items[i]);
}

/* Encodes members after their length in octets (X.691 §11.2), which a dry run finds. */
static void encode_open_type(struct bit_writer *writer, const struct rrc_member *members,
                             const struct rrc_node *items, uint32_t count)
{
    struct bit_writer dry = {0};
    encode_members(&dry, members, items, count);
    uint32_t length = MAX(1, ceil_div(dry.at, 8));
    assert(length < RRC_FRAGMENT_OCTETS); /* no group of the schema can be so long: a test shows it */
    if (length < 0x80)
        bits_put(writer, length, 8);
    else
        bits_put(writer, 0x8000 | length, 16);
    encode_members(writer, members, items, count);
    bits_put(writer, 0, 8 * length - dry.at);
}

/* X.691 §19. */
static void encode_sequence(struct bit_writer *writer, const struct rrc_type *type,
                            const struct rrc_node *items)
{
    uint32_t root = rrc_root_count(type);
    unsigned groups = type->members[type->count - 1].extension;
    uint64_t sent = 0; /* the first group in the highest of `groups` bits */
    for (uint32_t i = root; i < type->count; i++)
        sent |= (uint64_t)items[i].present << (groups - type->members[i].extension);

    bits_put(writer, sent != 0, type->extensible);
    encode_members(writer, type->members, items, root);
    if (!sent)
        return;
    bits_put(writer, groups - 1, 7);
    bits_put(writer, sent, groups);
    for (uint32_t first = root, end = 0; first < type->count; first = end) {
        end = rrc_group_end(type, first);
        if (sent >> (groups - type->members[first].extension) & 1)
            encode_open_type(writer, &type->members[first], &items[first], end - first);
    }
}

/* X.691 §23. */
static void encode_choice(struct bit_writer *writer, const struct rrc_type *type, const struct rrc_node *node)
{
    const struct rrc_member *chosen = &type->members[node->number];
    bits_put(writer, chosen->extension > 0, type->extensible);
    if (chosen->extension) {
        bits_put(writer, chosen->extension - 1U, 7);
        encode_open_type(writer, chosen, node->items, 1);
    } else {
        bits_put(writer, (uint64_t)node->number, ceil_log2(rrc_root_count(type)));
        encode(writer, chosen->type, node->items);
    }
}

static void encode_bit_string(struct bit_writer *writer, const uint8_t *octets, uint32_t size)
{
    for (uint32_t done = 0; done < size; done += 8) {
        unsigned width = MIN(8, size - done);
        bits_put(writer, (uint64_t)*octets++ >> (8 - width), width);
    }
}

static void encode(struct bit_writer *writer, const struct rrc_type *type, const struct rrc_node *node)
{
    switch (type->kind) {
    case RRC_NULL:
        break;
    case RRC_BOOLEAN:
    case RRC_INTEGER:
        bits_put(writer, (uint64_t)(node->number - type->min), rrc_range_bits(type));
        break;
    case RRC_ENUMERATED:
        bits_put(writer, (uint64_t)node->number, ceil_log2(type->count));
        break;
    case RRC_BIT_STRING:
        encode_bit_string(writer, node->octets, (uint32_t)type->max);
        break;
    case RRC_SEQUENCE:
        encode_sequence(writer, type, node->items);
        break;
    case RRC_CHOICE:
        encode_choice(writer, type, node);
        break;
    case RRC_LIST:
        bits_put(writer, (uint64_t)(node->number - type->min), rrc_range_bits(type));
        for (int32_t i = 0; i < node->number; i++)
            encode(writer, type->element, &node->items[i]);
        break;
    }
}

bool rrc_uper_encode(struct rrc_arena *arena, struct rrc_value value, struct rrc_octets *octets,
                     struct error *error)
{
    for (uint32_t capacity = USUAL_OCTETS; capacity <= RRC_UPER_MAX_OCTETS;) {
        struct bit_writer writer = {.data = rrc_arena_alloc(arena, capacity), .capacity = 8 * capacity};
        if (!writer.data)
            return refuse(error, "out of memory");
        encode(&writer, value.type, value.node);
        capacity = MAX(1, ceil_div(writer.at, 8)); /* X.691 §11.1.3: never empty */
        if (writer.at <= writer.capacity) {
            *octets = (struct rrc_octets){writer.data, capacity};
            return true;
        }
    }
    return refuse(error, "the configuration takes more than %d octets of UPER", RRC_UPER_MAX_OCTETS);
}
