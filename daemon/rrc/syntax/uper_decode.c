#include "rrc/syntax/uper_decode.h"

#include "base/macros.h"
#include "rrc/syntax/tree_building.h"

#include <stdio.h>
#include <string.h>

struct decoder {
    struct bit_reader reader;
    struct rrc_arena *arena;
    const struct warnings *warnings;
    struct error *error;
    bool in_extension;
    unsigned *skipped; /* extensions, so far */
};

/* Where the decoder stands: a chain up its own stack, put into words only when something is wrong. */
struct path {
    const struct path *parent;
    const char *member; /* NULL for the entry `index` of a list */
    uint32_t index;
};

/* Leaves `node` absent, yet succeeds, if the value is of a later release and cannot be understood. */
static bool decode(struct decoder *decoder, const struct rrc_type *type, const struct path *path,
                   struct rrc_node *node);

static void locate(const struct path *path, struct error *error)
{
    char text[200];
    char *start = &text[sizeof text - 1];
    *start = '\0';
    for (; path; path = path->parent) {
        char step[64];
        int length = path->member ? snprintf(step, sizeof step, ".%s", path->member)
                                  : snprintf(step, sizeof step, "[%u]", path->index);
        if (length > start - text)
            break;
        start -= length;
        memcpy(start, step, (size_t)length);
    }
    if (*start)
        error_prefix(error, "%s%s", path ? "..." : "", start + (*start == '.'));
}

#define refuse_at(decoder, path, ...)                                                                        \
    (error_set((decoder)->error, __VA_ARGS__), locate(path, (decoder)->error), false)

static void warn_skipped(struct decoder *decoder, const struct path *path, const char *what, uint32_t number)
{
    if (++*decoder->skipped > RRC_MAX_SKIP_WARNINGS)
        return;
    struct error message;
    error_set(&message, "%s %u is of a release after 18, and is skipped", what, number);
    locate(path, &message);
    warning(decoder->warnings, "%s", message.text);
}

__attribute__((cold)) static bool refuse_short(struct decoder *decoder, const struct path *path)
{
    if (decoder->in_extension)
        return refuse_at(decoder, path, "runs past bit %u, where the length of its extension ends it",
                         decoder->reader.bits.count);
    return refuse_at(decoder, path, "the UPER is truncated: it ends after %u octets",
                     decoder->reader.bits.count / 8);
}

/* At most 32 bits. */
static inline bool take(struct decoder *decoder, unsigned width, const struct path *path, uint32_t *bits)
{
    *bits = (uint32_t)bits_get(&decoder->reader, width);
    return !bits_overrun(&decoder->reader) || refuse_short(decoder, path);
}

static bool skip(struct decoder *decoder, uint32_t bits, const struct path *path)
{
    decoder->reader.at += bits;
    return !bits_overrun(&decoder->reader) || refuse_short(decoder, path);
}

/* A length determinant, X.691 §11.9.3.6 to §11.9.3.8. From RRC_FRAGMENT_OCTETS up, another follows its
 * content. */
static bool take_length(struct decoder *decoder, const struct path *path, uint32_t *length)
{
    uint32_t first = 0;
    if (!take(decoder, 8, path, &first))
        return false;
    if (first < 0x80) {
        *length = first;
        return true;
    }
    if (first < 0xc0) {
        bool taken = take(decoder, 8, path, length);
        *length |= (first & 0x3f) << 8;
        return taken;
    }
    *length = (first & 0x3f) * RRC_FRAGMENT_OCTETS;
    return (first > 0xc0 && first <= 0xc4) ||
           refuse_at(decoder, path, "0x%02x is not a length in UPER", first);
}

static bool skip_open_type(struct decoder *decoder, const struct path *path)
{
    uint32_t length = 0;
    do {
        if (!take_length(decoder, path, &length) || !skip(decoder, 8 * length, path))
            return false;
    } while (length >= RRC_FRAGMENT_OCTETS);
    return true;
}

/* Moves past an open type (X.691 §11.2), and gives a decoder that is confined to its content. */
static bool enter_open_type(struct decoder *decoder, const struct path *path, struct decoder *inner)
{
    uint32_t length = 0;
    if (!take_length(decoder, path, &length))
        return false;
    if (length >= RRC_FRAGMENT_OCTETS)
        return refuse_at(decoder, path, "an extension of %u octets or more is longer than any in Release 18",
                         length);
    *inner = *decoder;
    inner->in_extension = true;
    inner->reader.bits.count = decoder->reader.at + 8 * length;
    return skip(decoder, 8 * length, path);
}

/* An INTEGER, a BOOLEAN, or the length of a list. */
static inline bool decode_number(struct decoder *decoder, const struct rrc_type *type,
                                 const struct path *path, struct rrc_node *node)
{
    uint32_t offset = 0;
    if (!take(decoder, rrc_range_bits(type), path, &offset))
        return false;
    node->number = type->min + (int32_t)offset;
    return node->number <= type->max ||
           refuse_at(decoder, path, "%s%d is outside %d to %d", type->kind == RRC_LIST ? "a length of " : "",
                     node->number, type->min, type->max);
}

/* Which of `count` enumerators or alternatives. */
static bool decode_position(struct decoder *decoder, uint32_t count, const struct path *path,
                            struct rrc_node *node)
{
    uint32_t index = 0;
    if (!take(decoder, ceil_log2(count), path, &index))
        return false;
    node->number = (int32_t)index;
    return index < count ||
           refuse_at(decoder, path, "index %u names nothing: the indices are 0 to %u", index, count - 1);
}

static bool decode_bit_string(struct decoder *decoder, uint32_t size, const struct path *path,
                              struct rrc_node *node)
{
    uint8_t *octets = rrc_arena_alloc(decoder->arena, ceil_div(size, 8));
    if (!octets)
        return refuse(decoder->error, "out of memory");
    node->octets = octets;
    for (uint32_t done = 0; done < size; done += 8) {
        unsigned width = MIN(8, size - done);
        *octets++ = (uint8_t)(bits_get(&decoder->reader, width) << (8 - width));
    }
    return !bits_overrun(&decoder->reader) || refuse_short(decoder, path);
}

static bool decode_list(struct decoder *decoder, const struct rrc_type *type, const struct path *path,
                        struct rrc_node *node)
{
    if (!decode_number(decoder, type, path, node))
        return false;
    uint32_t length = (uint32_t)node->number;
    struct rrc_node *items = rrc_add_items(decoder->arena, node, length, decoder->error);
    if (!items)
        return false;
    node->number = 0;
    for (struct path entry = {.parent = path}; entry.index < length; entry.index++) {
        if (!decode(decoder, type->element, &entry, &items[node->number]))
            return false;
        node->number += items[node->number].present;
    }
    node->present = node->number >= type->min;
    return true;
}

static inline bool decode_member(struct decoder *decoder, const struct rrc_member *member,
                                 const struct path *parent, struct rrc_node *node)
{
    return decode(decoder, member->type, &(struct path){.parent = parent, .member = member->name}, node);
}

/* The root or a [[ ]] group, which both start with one bit per optional member. */
static bool decode_members(struct decoder *decoder, const struct rrc_type *type, uint32_t first, uint32_t end,
                           const struct path *path, struct rrc_node *node, struct rrc_node *items)
{
    unsigned optional = 0;
    for (uint32_t i = first; i < end; i++)
        optional += type->members[i].need != RRC_MANDATORY;
    uint32_t sent = 0;
    if (!take(decoder, optional, path, &sent))
        return false;
    for (uint32_t i = first; i < end; i++) {
        bool mandatory = type->members[i].need == RRC_MANDATORY;
        if (!mandatory && !(sent >> --optional & 1))
            continue;
        if (!decode_member(decoder, &type->members[i], path, &items[i]))
            return false;
        /* TS 38.331 §10.4: what lacks a mandatory member is left out in turn. */
        if (mandatory && !items[i].present)
            node->present = false;
    }
    return true;
}

/* X.691 §19.7 to §19.9: how many groups the sender knows, a bit for each, then those sent. */
static bool decode_groups(struct decoder *decoder, const struct rrc_type *type, uint32_t first,
                          const struct path *path, struct rrc_node *node, struct rrc_node *items)
{
    uint32_t groups = 0;
    if (!take(decoder, 7, path, &groups))
        return false;
    if (++groups > 64)
        return refuse_at(decoder, path, "claims more than 64 extension groups");
    struct bit_reader sent = decoder->reader;
    if (!skip(decoder, groups, path))
        return false;
    for (uint32_t group = 1; group <= groups; group++) {
        bool is_sent = bits_get(&sent, 1);
        if (first < type->count) {
            uint32_t end = rrc_group_end(type, first);
            struct decoder inner;
            if (is_sent && !(enter_open_type(decoder, path, &inner) &&
                             decode_members(&inner, type, first, end, path, node, items)))
                return false;
            first = end;
        } else if (is_sent) {
            if (!skip_open_type(decoder, path))
                return false;
            warn_skipped(decoder, path, "extension group", group);
        }
    }
    return true;
}

static bool decode_sequence(struct decoder *decoder, const struct rrc_type *type, const struct path *path,
                            struct rrc_node *node)
{
    struct rrc_node *items = rrc_add_items(decoder->arena, node, type->count, decoder->error);
    uint32_t root = rrc_root_count(type);
    uint32_t extended = 0;
    return items && take(decoder, type->extensible, path, &extended) &&
           decode_members(decoder, type, 0, root, path, node, items) &&
           (!extended || decode_groups(decoder, type, root, path, node, items));
}

/* X.691 §23. */
static bool decode_choice(struct decoder *decoder, const struct rrc_type *type, const struct path *path,
                          struct rrc_node *node)
{
    struct rrc_node *item = rrc_add_items(decoder->arena, node, 1, decoder->error);
    uint32_t root = rrc_root_count(type);
    uint32_t extended = 0;
    if (!item || !take(decoder, type->extensible, path, &extended))
        return false;
    if (!extended)
        return decode_position(decoder, root, path, node) &&
               decode_member(decoder, &type->members[node->number], path, item);

    uint32_t added = 0;
    if (!take(decoder, 7, path, &added))
        return false;
    if (added >= 64)
        return refuse_at(decoder, path, "claims more than 64 added alternatives");
    node->number = (int32_t)(root + added);
    if (root + added < type->count) {
        struct decoder inner;
        return enter_open_type(decoder, path, &inner) &&
               decode_member(&inner, &type->members[node->number], path, item);
    }
    node->present = false;
    warn_skipped(decoder, path, "added alternative", added + 1);
    return skip_open_type(decoder, path);
}

static bool decode(struct decoder *decoder, const struct rrc_type *type, const struct path *path,
                   struct rrc_node *node)
{
    node->present = true;
    switch (type->kind) {
    case RRC_NULL:
        break;
    case RRC_BOOLEAN:
    case RRC_INTEGER:
        return decode_number(decoder, type, path, node);
    case RRC_ENUMERATED:
        return decode_position(decoder, type->count, path, node);
    case RRC_BIT_STRING:
        return decode_bit_string(decoder, (uint32_t)type->max, path, node);
    case RRC_SEQUENCE:
        return decode_sequence(decoder, type, path, node);
    case RRC_CHOICE:
        return decode_choice(decoder, type, path, node);
    case RRC_LIST:
        return decode_list(decoder, type, path, node);
    }
    return true;
}

static bool check_padding(struct decoder *decoder)
{
    struct bit_reader *reader = &decoder->reader;
    uint32_t end = reader->at;
    uint32_t extra_octets = (reader->bits.count - end) / 8;
    while (reader->at < reader->bits.count)
        if (bits_get(reader, MIN(32, reader->bits.count - reader->at)))
            return refuse(
                decoder->error,
                "the UPER has trailing data: the value ends after %u of its %u bits, and the rest is not "
                "zero padding",
                end, reader->bits.count);
    if (extra_octets > 0)
        warning(decoder->warnings, "the UPER has trailing zeros: the value ends after %u of its %u bits", end,
                reader->bits.count);
    return true;
}

bool rrc_uper_decode(struct rrc_arena *arena, const struct rrc_type *type, struct rrc_octets octets,
                     struct rrc_value *value, const struct warnings *warnings, struct error *error)
{
    if (octets.size > RRC_UPER_MAX_OCTETS)
        return refuse(error, "the UPER has %zu octets; the limit is %d", octets.size, RRC_UPER_MAX_OCTETS);
    unsigned skipped = 0;
    struct decoder decoder = {.reader.bits = {octets.data, (uint32_t)octets.size * 8},
                              .arena = arena,
                              .warnings = warnings,
                              .error = error,
                              .skipped = &skipped};
    struct rrc_node *root = rrc_add_items(arena, &(struct rrc_node){0}, 1, error);
    if (!root || !decode(&decoder, type, NULL, root) || !check_padding(&decoder))
        return false;
    rrc_warn_of_more_skipped(warnings, skipped);
    *value = (struct rrc_value){type, root->present ? root : NULL};
    return true;
}
