#include "rrc/syntax/jer_encode.h"

#include "text/digits.h"

/* Adds `child` to an object, or without a name to an array. If that fails, deletes both and returns NULL. */
static cJSON *adopt(cJSON *parent, const char *name, cJSON *child)
{
    if (child && (name ? cJSON_AddItemToObjectCS(parent, name, child) : cJSON_AddItemToArray(parent, child)))
        return parent;
    cJSON_Delete(child);
    cJSON_Delete(parent);
    return NULL;
}

static cJSON *encode_object(struct rrc_value value)
{
    cJSON *object = cJSON_CreateObject();
    for (uint32_t i = 0; object && i < value.type->count; i++) {
        struct rrc_value member = rrc_get_at(value, i);
        if (rrc_has(member))
            object = adopt(object, value.type->members[i].name, rrc_jer_encode(member));
    }
    return object;
}

static cJSON *encode_array(struct rrc_value list)
{
    cJSON *array = cJSON_CreateArray();
    for (unsigned i = 0; array && i < rrc_count(list); i++)
        array = adopt(array, NULL, rrc_jer_encode(rrc_item(list, i)));
    return array;
}

static cJSON *encode_bit_string(struct bits bits)
{
    char hex[RRC_MAX_BITS / 4 + 1];
    return cJSON_CreateString(text_format_hex(bits.data, ceil_div(bits.count, 8), hex));
}

cJSON *rrc_jer_encode(struct rrc_value value)
{
    switch (value.type->kind) {
    case RRC_NULL:
        break;
    case RRC_BOOLEAN:
        return cJSON_CreateBool(rrc_int(value));
    case RRC_INTEGER:
        return cJSON_CreateNumber(rrc_int(value));
    case RRC_ENUMERATED:
        return cJSON_CreateString(rrc_name(value));
    case RRC_BIT_STRING:
        return encode_bit_string(rrc_bits(value));
    case RRC_SEQUENCE:
    case RRC_CHOICE:
        return encode_object(value);
    case RRC_LIST:
        return encode_array(value);
    }
    return cJSON_CreateNull();
}
