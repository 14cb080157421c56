#include "text/json.h"

#include "base/macros.h"
#include "text/escape.h"
#include "text/input.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEW_MEMBERS = 32,
    SHORTEST_PATH = 60
};

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Sorts the names, so that a huge object costs no quadratic time. */
static bool check_names(const struct text_json *json, const cJSON *object, struct error *error)
{
    size_t count = (size_t)cJSON_GetArraySize(object), used = 0;
    const char *few[FEW_MEMBERS], *twice = NULL;
    const char **names = count <= FEW_MEMBERS ? few : malloc(count * sizeof *names);
    if (!names)
        return refuse(error, "out of memory");
    for (const cJSON *member = object->child; member; member = member->next)
        names[used++] = member->string;
    qsort(names, used, sizeof *names, compare_names);
    for (size_t i = 1; i < used && !twice; i++)
        if (strcmp(names[i - 1], names[i]) == 0)
            twice = names[i];
    if (names != few)
        free(names);
    if (!twice)
        return true;
    const cJSON *second = cJSON_GetObjectItemCaseSensitive(object, twice)->next;
    while (strcmp(second->string, twice) != 0)
        second = second->next;
    return text_json_refuse(json, second, error, "duplicate member \"%s\"", TEXT_SHOWN(twice));
}

static bool build_tree(const char *text, struct text_json *json, struct error *error)
{
    if (!text_json_build(text, &json->root, &json->origins, error))
        return false;
    for (const struct text_json_origin *origin = json->origins; origin->line; origin++)
        if (cJSON_IsObject(origin->node) && !check_names(json, origin->node, error))
            return false;
    return true;
}

bool text_json_parse(const void *data, size_t size, struct text_json *json, struct error *error)
{
    *json = (struct text_json){0};
    if (size > TEXT_FILE_LIMIT)
        return refuse(error, "%zu bytes of JSON are more than the limit of %zu", size, TEXT_FILE_LIMIT);
    struct text_bytes text;
    if (!text_decode(data, size, &text, error))
        return false;
    bool good = build_tree((char *)text.data, json, error);
    text_bytes_free(&text);
    if (!good)
        text_json_free(json);
    return good;
}

bool text_json_load(const char *path, struct text_json *json, struct error *error)
{
    *json = (struct text_json){0};
    struct text_bytes raw;
    if (!text_read_file(path, TEXT_FILE_LIMIT, &raw, error))
        return false;
    bool good = text_json_parse(raw.data, raw.size, json, error);
    text_bytes_free(&raw);
    return good || refuse_in(error, "%.200s", text_file_name(path));
}

bool text_json_read_file(const char *path,
                         bool (*read)(const struct text_json *json, void *context, struct error *error),
                         void *context, struct error *error)
{
    struct text_json json;
    if (!text_json_load(path, &json, error))
        return false;
    bool good = read(&json, context, error);
    text_json_free(&json);
    return good || refuse_in(error, "%.200s", text_file_name(path));
}

void text_json_free(struct text_json *json)
{
    cJSON_Delete(json->root);
    free(json->origins);
    *json = (struct text_json){0};
}

/* Grows from its end, as the search returns from the node to the root. */
struct path {
    char text[sizeof(struct error)];
    size_t start, capacity;
    bool cut;
};

static void prepend_step(struct path *path, const cJSON *child, size_t index)
{
    char step[80];
    if (child->string)
        snprintf(step, sizeof step, ".%s", TEXT_SHOWN(child->string));
    else
        snprintf(step, sizeof step, "[%zu]", index);
    size_t length = strlen(step);
    path->cut |= length > path->capacity;
    if (path->cut)
        return;
    path->capacity -= length;
    path->start -= length;
    memcpy(path->text + path->start, step, length);
}

static bool find_path(const cJSON *from, const cJSON *node, struct path *path)
{
    size_t index = 0;
    for (const cJSON *child = from->child; child; child = child->next, index++) {
        if (child == node || find_path(child, node, path)) {
            prepend_step(path, child, index);
            return true;
        }
    }
    return false;
}

void text_json_locate(const struct text_json *json, const cJSON *node, struct error *error)
{
    if (!json || !json->root || !node || !error)
        return;
    /* The cause matters most, and the line and the file's name have yet to fit. */
    struct path path = {.start = sizeof path.text - 1};
    size_t taken = strlen(error->text) + 80;
    path.capacity = taken + SHORTEST_PATH < path.start ? path.start - taken : SHORTEST_PATH;
    if (find_path(json->root, node, &path)) {
        const char *steps = path.text + path.start;
        error_prefix(error, "%s%s", path.cut ? "..." : "", steps + (*steps == '.'));
    }
    for (const struct text_json_origin *origin = json->origins; origin && origin->line; origin++)
        if (origin->node == node)
            error_prefix(error, "line %u", origin->line);
}

const char *text_json_type_name(const cJSON *node)
{
    return cJSON_IsObject(node)   ? "an object"
           : cJSON_IsArray(node)  ? "an array"
           : cJSON_IsString(node) ? "a string"
           : cJSON_IsNumber(node) ? "a number"
           : cJSON_IsTrue(node)   ? "true"
           : cJSON_IsFalse(node)  ? "false"
           : node                 ? "null"
                                  : "nothing";
}
