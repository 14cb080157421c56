#include "text/digits.h"
#include "wire/json.h"
#include "wire/member.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t shared_prefix(const ProtobufCEnumDescriptor *type)
{
    const char *first = type->values[0].name;
    size_t length = strlen(first);
    for (unsigned i = 1; i < type->n_values; i++)
        while (strncmp(first, type->values[i].name, length) != 0)
            length--;
    while (length > 0 && first[length - 1] != '_')
        length--;
    return length;
}

const char *wire_enum_name(const ProtobufCEnumDescriptor *type, int value, char text[static 48])
{
    const ProtobufCEnumValue *found = protobuf_c_enum_descriptor_get_value(type, value);
    snprintf(text, 48, "%s", found ? found->name + shared_prefix(type) : "unknown");
    for (char *letter = text; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    return text;
}

static cJSON *wide_json(uint64_t value)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIu64, value);
    if (value > UINT64_C(1) << 53)
        return cJSON_CreateString(digits);
    /* cJSON would print more than 15 digits with an exponent, and round them. */
    return value < UINT64_C(1000000000000000) ? cJSON_CreateNumber((double)value) : cJSON_CreateRaw(digits);
}

/* With the fewest digits that give the float back. */
static cJSON *float_json(float value)
{
    char text[32];
    for (int digits = 6; digits <= 9; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, (double)value);
        if (strtof(text, NULL) == value)
            break;
    }
    return cJSON_CreateNumber(strtod(text, NULL));
}

static cJSON *hex_json(const ProtobufCBinaryData *octets)
{
    char *hex = malloc(2 * octets->len + 1);
    cJSON *node = hex ? cJSON_CreateString(text_format_hex(octets->data, octets->len, hex)) : NULL;
    free(hex);
    return node;
}

static cJSON *value_json(const ProtobufCFieldDescriptor *field, const void *value)
{
    char name[48];
    switch (field->type) {
    case PROTOBUF_C_TYPE_UINT32:
        return cJSON_CreateNumber(*(const uint32_t *)value);
    case PROTOBUF_C_TYPE_SINT32:
        return cJSON_CreateNumber(*(const int32_t *)value);
    case PROTOBUF_C_TYPE_UINT64:
        return wide_json(*(const uint64_t *)value);
    case PROTOBUF_C_TYPE_FLOAT:
        return float_json(*(const float *)value);
    case PROTOBUF_C_TYPE_BOOL:
        return cJSON_CreateBool(*(const protobuf_c_boolean *)value);
    case PROTOBUF_C_TYPE_ENUM:
        return cJSON_CreateString(wire_enum_name(field->descriptor, *(const int *)value, name));
    case PROTOBUF_C_TYPE_STRING:
        return cJSON_CreateString(*(char *const *)value);
    case PROTOBUF_C_TYPE_BYTES:
        return hex_json(value);
    case PROTOBUF_C_TYPE_MESSAGE:
        return wire_to_json(*(ProtobufCMessage *const *)value);
    default:
        return NULL;
    }
}

static bool is_shown(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        return MEMBER(size_t, message, field->quantifier_offset) > 0;
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF)
        return MEMBER(uint32_t, message, field->quantifier_offset) == field->id;
    if (wire_is_pointer(field))
        return MEMBER(void *, message, field->offset) != NULL;
    return field->default_value || MEMBER(protobuf_c_boolean, message, field->quantifier_offset);
}

static cJSON *field_json(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    if (field->label != PROTOBUF_C_LABEL_REPEATED)
        return value_json(field, (const char *)message + field->offset);
    const char *values = MEMBER(char *, message, field->offset);
    cJSON *array = cJSON_CreateArray();
    for (size_t i = 0; array && i < MEMBER(size_t, message, field->quantifier_offset); i++) {
        if (!cJSON_AddItemToArray(array, value_json(field, values + i * wire_value_size(field)))) {
            cJSON_Delete(array);
            return NULL;
        }
    }
    return array;
}

cJSON *wire_to_json(const ProtobufCMessage *message)
{
    cJSON *object = cJSON_CreateObject();
    for (unsigned i = 0; object && i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        if (is_shown(message, field) &&
            !cJSON_AddItemToObjectCS(object, field->name, field_json(message, field))) {
            cJSON_Delete(object);
            return NULL;
        }
    }
    return object;
}
