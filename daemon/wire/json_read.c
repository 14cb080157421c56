#include "text/digits.h"
#include "text/escape.h"
#include "text/fields/object.h"
#include "text/input.h"
#include "text/nearest.h"
#include "wire/json.h"
#include "wire/member.h"

#include <ctype.h>
#include <float.h>
#include <limits.h>
#include <string.h>

struct reading {
    const struct wire_reader *reader;
    const struct text_json *json;
    struct error *error;
    bool with_configs; /* a ServingCell may have "config", which is read afterwards */
};

static void *read_message(const struct reading *reading, const cJSON *node,
                          const ProtobufCMessageDescriptor *type);

static void *allocate(const struct reading *reading, const cJSON *node, size_t size)
{
    void *memory = wire_alloc(reading->reader->arena, size);
    if (!memory)
        (void)text_json_refuse(reading->json, node, reading->error,
                               "too large: all of the message must fit %zu octets",
                               reading->reader->arena->size);
    return memory;
}

static bool same_word(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, "-_");
        b += strspn(b, "-_");
        if (tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return false;
        if (!*a)
            return true;
    }
}

static void list_name(char *list, size_t size, const char *name)
{
    size_t used = strlen(list);
    snprintf(list + used, size - used, "%s%s", used ? ", " : "", name);
}

static bool read_enum(const struct reading *reading, const cJSON *node, const ProtobufCEnumDescriptor *type,
                      int *value)
{
    const char *word;
    if (!text_get_string(reading->json, node, &word, reading->error))
        return false;
    char list[160] = "";
    for (unsigned i = 0; i < type->n_values; i++) {
        char name[48];
        *value = type->values[i].value;
        if (same_word(word, wire_enum_name(type, *value, name)) || same_word(word, type->values[i].name))
            return true;
        if (strcmp(name, "unspecified") != 0)
            list_name(list, sizeof list, name);
    }
    return text_json_refuse(reading->json, node, reading->error, "\"%s\" is none of %s", TEXT_SHOWN(word),
                            list);
}

static bool read_text(const struct reading *reading, const cJSON *node, bool hex, void *value)
{
    const char *text;
    if (!text_get_string(reading->json, node, &text, reading->error))
        return false;
    size_t size = strlen(text) + 1;
    void *copy = allocate(reading, node, size);
    if (!copy)
        return false;
    if (!hex) {
        *(char **)value = memcpy(copy, text, size);
        return true;
    }
    ProtobufCBinaryData *octets = value;
    *octets = (ProtobufCBinaryData){0, copy};
    if (!*text || text_parse_hex(text, copy, size, &octets->len, reading->error))
        return true;
    text_json_locate(reading->json, node, reading->error);
    return false;
}

static bool read_number(const struct reading *reading, const cJSON *node, ProtobufCType type, void *value)
{
    if (type == PROTOBUF_C_TYPE_FLOAT) {
        double real;
        if (!text_get_real(reading->json, node, -FLT_MAX, FLT_MAX, &real, reading->error))
            return false;
        *(float *)value = (float)real;
        return true;
    }
    bool is_signed = type == PROTOBUF_C_TYPE_SINT32;
    int64_t integer;
    if (!text_get_integer(reading->json, node, is_signed ? INT32_MIN : 0,
                          is_signed ? INT32_MAX : (int64_t)UINT32_MAX, &integer, reading->error))
        return false;
    *(uint32_t *)value = (uint32_t)integer;
    return true;
}

static bool read_value(const struct reading *reading, const cJSON *node,
                       const ProtobufCFieldDescriptor *field, void *value)
{
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        *(void **)value = read_message(reading, node, field->descriptor);
        return *(void **)value != NULL;
    case PROTOBUF_C_TYPE_ENUM:
        return read_enum(reading, node, field->descriptor, value);
    case PROTOBUF_C_TYPE_STRING:
    case PROTOBUF_C_TYPE_BYTES:
        return read_text(reading, node, field->type == PROTOBUF_C_TYPE_BYTES, value);
    case PROTOBUF_C_TYPE_UINT64:
        return text_get_id(reading->json, node, value, reading->error);
    case PROTOBUF_C_TYPE_BOOL:
        *(protobuf_c_boolean *)value = cJSON_IsTrue(node);
        return cJSON_IsBool(node) ||
               text_json_refuse(reading->json, node, reading->error, "expected true or false, found %s",
                                text_json_type_name(node));
    default:
        return read_number(reading, node, field->type, value);
    }
}

static bool read_list(const struct reading *reading, const cJSON *node, const ProtobufCFieldDescriptor *field,
                      ProtobufCMessage *message)
{
    if (!text_check_array(reading->json, node, 0, TEXT_JSON_MAX_VALUES, reading->error))
        return false;
    size_t count = (size_t)cJSON_GetArraySize(node);
    char *value = allocate(reading, node, count * wire_value_size(field));
    if (!value)
        return false;
    MEMBER(char *, message, field->offset) = value;
    MEMBER(size_t, message, field->quantifier_offset) = count;
    for (const cJSON *item = node->child; item; item = item->next, value += wire_value_size(field))
        if (!read_value(reading, item, field, value))
            return false;
    return true;
}

static bool read_field(const struct reading *reading, const cJSON *node,
                       const ProtobufCFieldDescriptor *field, ProtobufCMessage *message)
{
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        return read_list(reading, node, field, message);
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) {
        uint32_t *chosen = &MEMBER(uint32_t, message, field->quantifier_offset);
        if (*chosen)
            return text_json_refuse(
                reading->json, node, reading->error, "give either this or \"%s\", not both",
                protobuf_c_message_descriptor_get_field(message->descriptor, *chosen)->name);
        *chosen = field->id;
    } else if (!wire_is_pointer(field)) {
        MEMBER(protobuf_c_boolean, message, field->quantifier_offset) = true;
    }
    return read_value(reading, node, field, (char *)message + field->offset);
}

static bool refuse_member(const struct reading *reading, const cJSON *member,
                          const ProtobufCMessageDescriptor *type, const char *extra)
{
    struct text_nearest nearest = {.word = member->string};
    char list[200] = "";
    for (unsigned i = 0; i < type->n_fields + (extra != NULL); i++) {
        const char *name = i < type->n_fields ? type->fields[i].name : extra;
        text_nearest_offer(&nearest, name);
        list_name(list, sizeof list, name);
    }
    if (nearest.name || !*list)
        return text_json_refuse(reading->json, member, reading->error, "unknown member%s",
                                text_nearest_hint(&nearest));
    return text_json_refuse(reading->json, member, reading->error, "unknown member; those known here are %s",
                            list);
}

static void *read_rrc_file(const struct reading *reading, const cJSON *node)
{
    char path[PATH_MAX];
    void *message = NULL;
    if (wire_path_from(reading->reader->path, node->valuestring, path, sizeof path))
        message = wire_rrc_from_file(reading->reader->arena, path, reading->error);
    else
        error_set(reading->error, "the path is too long");
    if (!message)
        text_json_locate(reading->json, node, reading->error);
    return message;
}

static void *read_message(const struct reading *reading, const cJSON *node,
                          const ProtobufCMessageDescriptor *type)
{
    if (type == &csid__v1__rrc_message__descriptor && cJSON_IsString(node))
        return read_rrc_file(reading, node);
    if (!cJSON_IsObject(node)) {
        (void)text_json_refuse(reading->json, node, reading->error, "expected an object, found %s",
                               text_json_type_name(node));
        return NULL;
    }
    ProtobufCMessage *message = allocate(reading, node, type->sizeof_message);
    if (!message)
        return NULL;
    protobuf_c_message_init(type, message);
    const char *extra =
        reading->with_configs && type == &csid__v1__serving_cell__descriptor ? "config" : NULL;
    for (const cJSON *member = node->child; member; member = member->next) {
        const ProtobufCFieldDescriptor *field =
            protobuf_c_message_descriptor_get_field_by_name(type, member->string);
        bool good = field ? cJSON_IsNull(member) || read_field(reading, member, field, message)
                          : (extra && strcmp(member->string, extra) == 0) ||
                                refuse_member(reading, member, type, extra);
        if (!good)
            return NULL;
    }
    return message;
}

void *wire_from_json(const struct wire_reader *reader, const cJSON *node,
                     const ProtobufCMessageDescriptor *type, struct error *error)
{
    return read_message(&(struct reading){reader, reader->json, error, false}, node, type);
}

Csid__V1__UeChange *wire_ue_from_json(const struct wire_reader *reader, const cJSON *node,
                                      struct error *error)
{
    const struct reading reading = {reader, reader->json, error, true};
    Csid__V1__Ue *ue = read_message(&reading, node, &csid__v1__ue__descriptor);
    Csid__V1__UeChange *change = ue ? allocate(&reading, node, sizeof *change) : NULL;
    Csid__V1__Configuration **list = change ? allocate(&reading, node, ue->n_cells * sizeof(void *)) : NULL;
    if (!list)
        return NULL;
    csid__v1__ue_change__init(change);
    change->ue = ue;
    change->configurations = list;
    const cJSON *cells = cJSON_GetObjectItemCaseSensitive(node, "cells");
    for (size_t i = 0; i < ue->n_cells; i++) {
        const cJSON *config = cJSON_GetObjectItemCaseSensitive(cJSON_GetArrayItem(cells, (int)i), "config");
        if (!config || cJSON_IsNull(config))
            continue;
        Csid__V1__RrcMessage *rrc = read_message(&reading, config, &csid__v1__rrc_message__descriptor);
        Csid__V1__Configuration *configuration =
            rrc ? allocate(&reading, config, sizeof *configuration) : NULL;
        if (!configuration)
            return NULL;
        csid__v1__configuration__init(configuration);
        configuration->has_index = true;
        configuration->index = ue->cells[i]->index;
        configuration->rrc = rrc;
        list[change->n_configurations++] = configuration;
    }
    return change;
}

static Csid__V1__RrcMessage *rrc_of(struct wire_arena *arena, enum text_form form, struct text_bytes content)
{
    Csid__V1__RrcMessage *rrc = wire_alloc(arena, sizeof *rrc);
    uint8_t *copy = wire_alloc(arena, content.size + 1);
    if (!rrc || !copy)
        return NULL;
    csid__v1__rrc_message__init(rrc);
    memcpy(copy, content.data, content.size + 1);
    if (form == TEXT_FORM_JSON) {
        rrc->form_case = CSID__V1__RRC_MESSAGE__FORM_JER;
        rrc->jer = (char *)copy;
    } else {
        rrc->form_case = CSID__V1__RRC_MESSAGE__FORM_UPER;
        rrc->uper = (ProtobufCBinaryData){content.size, copy};
    }
    return rrc;
}

Csid__V1__RrcMessage *wire_rrc_from_file(struct wire_arena *arena, const char *path, struct error *error)
{
    struct text_bytes file;
    if (!text_read_file(path, WIRE_RRC_FILE_LIMIT, &file, error))
        return NULL;
    enum text_form form;
    struct text_bytes content;
    Csid__V1__RrcMessage *rrc = NULL;
    if (text_classify(file.data, file.size, &form, &content, error)) {
        rrc = rrc_of(arena, form, content);
        if (!rrc)
            error_set(error, "too large: all of the message must fit %zu octets", arena->size);
        text_bytes_free(&content);
    }
    if (!rrc)
        error_prefix(error, "%s", text_file_name(path));
    text_bytes_free(&file);
    return rrc;
}

const char *wire_path_from(const char *from, const char *name, char *path, size_t size)
{
    const char *slash = from && name[0] != '/' ? strrchr(from, '/') : NULL;
    int length = snprintf(path, size, "%.*s%s", slash ? (int)(slash + 1 - from) : 0, slash ? from : "", name);
    return length >= 0 && (size_t)length < size ? path : NULL;
}
