#include "text/fields/object.h"

#include "text/escape.h"
#include "text/fields/store.h"
#include "text/nearest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    NUMBER_SIZE = 32
};

static bool wrong_type(const struct text_json *json, const cJSON *node, const char *wanted,
                       struct error *error)
{
    if (node && cJSON_IsString(node))
        return text_json_refuse(json, node, error, "expected %s, found the string \"%s\"", wanted,
                                TEXT_SHOWN(node->valuestring));
    return text_json_refuse(json, node, error, "expected %s, found %s", wanted, text_json_type_name(node));
}

/* The fewest digits that give the number back, so that a message shows it as its author wrote it. */
static const char *spell_number(const cJSON *node, char text[NUMBER_SIZE])
{
    if (node->valuestring)
        return node->valuestring;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NUMBER_SIZE, "%.*g", digits, node->valuedouble);
        if (strtod(text, NULL) == node->valuedouble && (fabs(node->valuedouble) < 1e15 || digits == 17))
            break;
    }
    return text;
}

/* Every scalar takes the way of a command-line value, so both obey the same rules in the same words. */
static bool read_scalar(const struct text_json *json, const cJSON *node, const struct text_field *field,
                        void *values, size_t index, struct error *error)
{
    static const struct {
        int types;
        const char *wanted;
    } kinds[] = {
        [TEXT_FLAG] = {cJSON_True | cJSON_False, "true or false"},
        [TEXT_INTEGER] = {cJSON_Number, "an integer"},
        [TEXT_ID] = {cJSON_Number | cJSON_String, "an id"},
        [TEXT_REAL] = {cJSON_Number, "a number"},
        [TEXT_CHOICE] = {cJSON_Number | cJSON_String, "a string"},
        [TEXT_STRING] = {cJSON_String, "a string"},
        [TEXT_CUSTOM] = {cJSON_String, "a string"},
    };
    if (!node || !(node->type & kinds[field->kind].types))
        return wrong_type(json, node, kinds[field->kind].wanted, error);
    char number[NUMBER_SIZE];
    const char *text = cJSON_IsNumber(node)   ? spell_number(node, number)
                       : cJSON_IsString(node) ? node->valuestring
                                              : text_json_type_name(node);
    if (text_field_store(field, text, values, index, error) == TEXT_OPTIONS_READ)
        return true;
    text_json_locate(json, node, error);
    return false;
}

static bool read_value(const struct text_json *json, const cJSON *node, const struct text_field *field,
                       char *values, size_t index, struct error *error)
{
    char *to = values + field->value.offset + index * field->value.size;
    if (field->kind == TEXT_OBJECT)
        return text_read_object(json, node, field->fields, to, error);
    if (field->kind != TEXT_NODE)
        return read_scalar(json, node, field, values, index, error);
    memcpy(to, &node, field->value.size);
    return true;
}

static bool read_members(const struct text_json *json, const cJSON *object, const struct text_rows *rows,
                         char *values, struct error *error);

/* An object that is left out still gives its members their defaults, though it requires none of them. */
static bool fill_defaults(const struct text_field *field, char *values, struct error *error)
{
    struct text_rows rows;
    text_rows_unfold(field->fields, &rows);
    return read_members(NULL, NULL, &rows, values + field->value.offset, error);
}

static bool read_member(const struct text_json *json, const cJSON *object, const struct text_field *field,
                        char *values, struct error *error)
{
    const cJSON *member = cJSON_GetObjectItemCaseSensitive(object, field->name);
    size_t count = 0;
    if (!member || cJSON_IsNull(member)) {
        if (field->required && object)
            return text_json_refuse(json, object, error, "the member \"%s\" is missing", field->name);
        if (field->kind == TEXT_OBJECT && !field->capacity && !fill_defaults(field, values, error))
            return false;
    } else if (field->capacity) {
        if (!text_check_array(json, member, 0, field->capacity, error))
            return false;
        for (const cJSON *item = member->child; item; item = item->next)
            if (!read_value(json, item, field, values, count++, error))
                return false;
    } else if (!read_value(json, member, field, values, count++, error)) {
        return false;
    }
    return text_field_finish(field, values, count, error);
}

static bool read_members(const struct text_json *json, const cJSON *object, const struct text_rows *rows,
                         char *values, struct error *error)
{
    for (size_t i = 0; i < rows->count; i++)
        if (!read_member(json, object, rows->row[i].field, values + rows->row[i].base, error))
            return false;
    return true;
}

static bool check_known(const struct text_json *json, const cJSON *member, const struct text_rows *rows,
                        struct error *error)
{
    for (size_t i = 0; i < rows->count; i++)
        if (strcmp(rows->row[i].field->name, member->string) == 0)
            return true;
    struct text_nearest nearest = {.word = member->string};
    const char *names[TEXT_MAX_ROWS + 1] = {0};
    for (size_t i = 0; i < rows->count; i++) {
        names[i] = rows->row[i].field->name;
        text_nearest_offer(&nearest, names[i]);
    }
    if (nearest.name)
        return text_json_refuse(json, member, error, "unknown member%s", text_nearest_hint(&nearest));
    char list[140];
    return text_json_refuse(json, member, error, "unknown member; those known here are %s",
                            text_join_choices(names, ", ", list, sizeof list));
}

bool text_read_object(const struct text_json *json, const cJSON *object, const struct text_field *fields,
                      void *values, struct error *error)
{
    if (!object || !cJSON_IsObject(object))
        return wrong_type(json, object, "an object", error);
    struct text_rows rows;
    text_rows_unfold(fields, &rows);
    for (const cJSON *member = object->child; member; member = member->next)
        if (!check_known(json, member, &rows, error))
            return false;
    return read_members(json, object, &rows, values, error);
}

/* Reads `node` by a row that is made on the spot. */
#define get(node, to, ...)                                                                                   \
    read_scalar(json, node, &(struct text_field){.value.size = sizeof *(to), __VA_ARGS__}, to, 0, error)

bool text_get_integer(const struct text_json *json, const cJSON *node, int64_t min, int64_t max,
                      int64_t *value, struct error *error)
{
    /* Configurations are mostly small integers in range, which need no detour through text. */
    if (cJSON_IsNumber(node) && node->valuedouble == node->valueint && node->valueint >= min &&
        node->valueint <= max) {
        *value = node->valueint;
        return true;
    }
    return get(node, value, .kind = TEXT_INTEGER, .min = (double)min, .max = (double)max);
}

bool text_get_id(const struct text_json *json, const cJSON *node, uint64_t *value, struct error *error)
{
    return get(node, value, .kind = TEXT_ID);
}

bool text_get_real(const struct text_json *json, const cJSON *node, double min, double max, double *value,
                   struct error *error)
{
    return get(node, value, .kind = TEXT_REAL, .min = min, .max = max);
}

bool text_get_string(const struct text_json *json, const cJSON *node, const char **value, struct error *error)
{
    return get(node, value, .kind = TEXT_STRING);
}

bool text_get_choice(const struct text_json *json, const cJSON *node, const char *const *choices,
                     unsigned *index, struct error *error)
{
    return get(node, index, .kind = TEXT_CHOICE, .choices = choices);
}

bool text_check_array(const struct text_json *json, const cJSON *node, size_t min_count, size_t max_count,
                      struct error *error)
{
    if (!cJSON_IsArray(node))
        return wrong_type(json, node, "an array", error);
    size_t count = (size_t)cJSON_GetArraySize(node);
    if (count < min_count || count > max_count)
        return text_json_refuse(json, node, error, "the array has %zu entries: it must have from %zu to %zu",
                                count, min_count, max_count);
    return true;
}
