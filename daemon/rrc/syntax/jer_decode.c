#include "rrc/syntax/jer_decode.h"

#include "rrc/syntax/tree_building.h"
#include "text/digits.h"
#include "text/escape.h"
#include "text/fields/object.h"
#include "text/nearest.h"

#include <string.h>

struct decoder {
    const struct text_json *json;
    struct rrc_arena *arena;
    const struct warnings *warnings;
    struct error *error;
    unsigned skipped; /* extensions, so far */
};

#define refuse_at(decoder, source, ...)                                                                      \
    text_json_refuse((decoder)->json, source, (decoder)->error, __VA_ARGS__)

/* Leaves `node` absent, yet succeeds, if the value is of a later release and cannot be understood. */
static bool decode(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                   struct rrc_node *node);

static bool refuse_type(struct decoder *decoder, const cJSON *source, const char *wanted)
{
    return refuse_at(decoder, source, "must be %s, not %s", wanted, text_json_type_name(source));
}

/* RRC marks what a release adds with -r19, or with -v19 and two more characters. */
static bool is_of_later_release(const char *name)
{
    const char *suffix = strrchr(name, '-');
    if (!suffix || strspn(suffix + 1, "rv") != 1 || strspn(suffix + 2, "0123456789") < 2)
        return false;
    return strlen(suffix) == (suffix[1] == 'r' ? 4 : 6) && strncmp(suffix + 2, "18", 2) > 0;
}

/* Of a member or alternative that `type` lacks. */
static bool skip_unknown(struct decoder *decoder, const struct rrc_type *type, const cJSON *member)
{
    if (!type->extensible || !is_of_later_release(member->string)) {
        struct text_nearest nearest = {.word = member->string};
        for (uint32_t i = 0; i < type->count; i++)
            text_nearest_offer(&nearest, type->members[i].name);
        return refuse_at(decoder, member, "unknown %s%s", type->kind == RRC_CHOICE ? "alternative" : "member",
                         text_nearest_hint(&nearest));
    }
    if (++decoder->skipped <= RRC_MAX_SKIP_WARNINGS) {
        struct error message;
        error_set(&message, "is of a release after 18, and is skipped");
        text_json_locate(decoder->json, member, &message);
        warning(decoder->warnings, "%s", message.text);
    }
    return true;
}

static bool decode_integer(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                           struct rrc_node *node)
{
    int64_t number = 0;
    bool read = text_get_integer(decoder->json, source, type->min, type->max, &number, decoder->error);
    node->number = (int32_t)number;
    return read;
}

static bool decode_enumerated(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                              struct rrc_node *node)
{
    /* Tools that guess types turn ENUMERATED {true} into a boolean. */
    if (cJSON_IsTrue(source) && strcmp(type->enumerators[0], "true") == 0)
        return true;
    const char *choices[64 + 1] = {0};
    memcpy(choices, type->enumerators, type->count * sizeof *choices);
    unsigned index = 0;
    bool read = text_get_choice(decoder->json, source, choices, &index, decoder->error);
    node->number = (int32_t)index;
    return read;
}

/* Hex, the last octet filled with zeros. Some encoders write X.697's form for variable sizes even here. */
static bool decode_bit_string(struct decoder *decoder, uint32_t size, const cJSON *source,
                              struct rrc_node *node)
{
    const cJSON *length = cJSON_GetObjectItemCaseSensitive(source, "length");
    const cJSON *hex = cJSON_GetObjectItemCaseSensitive(source, "value");
    if (!length || !hex || cJSON_GetArraySize(source) != 2)
        hex = source;
    else if (!cJSON_IsNumber(length) || length->valuedouble != size)
        return refuse_at(decoder, length, "must be %u", size);
    if (!cJSON_IsString(hex))
        return refuse_type(decoder, hex, "a string of hex digits");

    uint32_t wanted = ceil_div(size, 8);
    uint8_t *octets = rrc_arena_alloc(decoder->arena, wanted);
    if (!octets)
        return refuse(decoder->error, "out of memory");
    node->octets = octets;
    size_t got = 0;
    if (!text_parse_hex(hex->valuestring, octets, wanted, &got, NULL) || got != wanted)
        return refuse_at(decoder, hex, "\"%s\" is not %u hex digits, which JER takes for %u bits",
                         TEXT_SHOWN(hex->valuestring), 2 * wanted, size);
    if (octets[wanted - 1] & ((1U << (8 * wanted - size)) - 1))
        return refuse_at(decoder, hex,
                         "\"%s\" sets a bit beyond the first %u: JER puts the bits left, and zeros after",
                         TEXT_SHOWN(hex->valuestring), size);
    return true;
}

static bool decode_list(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                        struct rrc_node *node)
{
    if (!text_check_array(decoder->json, source, (size_t)type->min, (size_t)type->max, decoder->error))
        return false;
    struct rrc_node *items =
        rrc_add_items(decoder->arena, node, (size_t)cJSON_GetArraySize(source), decoder->error);
    if (!items)
        return false;
    for (const cJSON *entry = source->child; entry; entry = entry->next) {
        if (!decode(decoder, type->element, entry, &items[node->number]))
            return false;
        node->number += items[node->number].present;
    }
    node->present = node->number >= type->min;
    return true;
}

static bool decode_sequence(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                            struct rrc_node *node)
{
    if (!cJSON_IsObject(source))
        return refuse_type(decoder, source, "an object");
    struct rrc_node *items = rrc_add_items(decoder->arena, node, type->count, decoder->error);
    if (!items)
        return false;
    uint64_t given = 0;
    for (const cJSON *member = source->child; member; member = member->next) {
        int i = rrc_type_find(type, member->string);
        if (i < 0) {
            if (!skip_unknown(decoder, type, member))
                return false;
            continue;
        }
        given |= UINT64_C(1) << i;
        /* null may stand for an absent member. No optional member here is of type NULL. */
        if (cJSON_IsNull(member) && type->members[i].need != RRC_MANDATORY)
            continue;
        if (!decode(decoder, type->members[i].type, member, &items[i]))
            return false;
    }
    for (uint32_t i = 0; i < type->count; i++) {
        if (type->members[i].need != RRC_MANDATORY || items[i].present)
            continue;
        if (!(given >> i & 1))
            return refuse_at(decoder, source, "the mandatory member %s is missing", type->members[i].name);
        node->present = false; /* TS 38.331 §10.4 */
    }
    return true;
}

static bool decode_choice(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                          struct rrc_node *node)
{
    if (!cJSON_IsObject(source) || cJSON_GetArraySize(source) != 1) {
        if (cJSON_IsObject(source))
            return refuse_at(decoder, source, "has %d members, but a CHOICE takes exactly one, such as %s",
                             cJSON_GetArraySize(source), type->members[0].name);
        return refuse_at(decoder, source,
                         "must be an object whose one member is the alternative, such as %s, not %s",
                         type->members[0].name, text_json_type_name(source));
    }
    node->number = rrc_type_find(type, source->child->string);
    if (node->number < 0) {
        node->present = false;
        return skip_unknown(decoder, type, source->child);
    }
    struct rrc_node *item = rrc_add_items(decoder->arena, node, 1, decoder->error);
    return item && decode(decoder, type->members[node->number].type, source->child, item);
}

static bool decode(struct decoder *decoder, const struct rrc_type *type, const cJSON *source,
                   struct rrc_node *node)
{
    *node = (struct rrc_node){.present = true};
    switch (type->kind) {
    case RRC_NULL:
        break;
    case RRC_BOOLEAN:
        node->number = cJSON_IsTrue(source);
        return cJSON_IsBool(source) || refuse_type(decoder, source, "true or false");
    case RRC_INTEGER:
        return decode_integer(decoder, type, source, node);
    case RRC_ENUMERATED:
        return decode_enumerated(decoder, type, source, node);
    case RRC_BIT_STRING:
        return decode_bit_string(decoder, (uint32_t)type->max, source, node);
    case RRC_SEQUENCE:
        return decode_sequence(decoder, type, source, node);
    case RRC_CHOICE:
        return decode_choice(decoder, type, source, node);
    case RRC_LIST:
        return decode_list(decoder, type, source, node);
    }
    return cJSON_IsNull(source) || refuse_type(decoder, source, "null");
}

bool rrc_jer_decode(struct rrc_arena *arena, const struct rrc_type *type, const struct text_json *json,
                    const cJSON *source, struct rrc_value *value, const struct warnings *warnings,
                    struct error *error)
{
    struct decoder decoder = {.json = json, .arena = arena, .warnings = warnings, .error = error};
    struct rrc_node *root = rrc_add_items(arena, &(struct rrc_node){0}, 1, error);
    if (!root || !decode(&decoder, type, source, root))
        return false;
    rrc_warn_of_more_skipped(warnings, decoder.skipped);
    *value = (struct rrc_value){type, root->present ? root : NULL};
    return true;
}
