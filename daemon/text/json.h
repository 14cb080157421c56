/* JSON documents that remember where each value stood. */
#ifndef TEXT_JSON_H
#define TEXT_JSON_H

#include "text/json_parser.h"

#include <cjson/cJSON.h>
#include <stddef.h>
#include <stdint.h>

struct text_json {
    cJSON *root;
    struct text_json_origin *origins; /* private */
};

/* Takes any encoding that text_decode does, comments in both C forms, and trailing commas. Refuses all else
 * that RFC 8259 does, duplicate members and \u0000, naming the line and column. After a refusal there is
 * nothing to free. A number too long for a double keeps its digits in `valuestring`. */
bool text_json_parse(const void *data, size_t size, struct text_json *json, struct error *error);

/* text_json_parse() on a file of up to TEXT_FILE_LIMIT, or from standard input for "-". The error names the
 * file. */
bool text_json_load(const char *path, struct text_json *json, struct error *error);

/* Loads a file, passes it to `read`, and frees it. Any error names the file. */
bool text_json_read_file(const char *path,
                         bool (*read)(const struct text_json *json, void *context, struct error *error),
                         void *context, struct error *error);

void text_json_free(struct text_json *json);

/* Puts "line 12: cells[2].bwps[0].size: " before the error's text. It searches the document for `node`, so
 * a reader tracks no path of its own. A long path loses its beginning. `json` may be NULL, and a tree that
 * was built in memory may be passed as `&(struct text_json){.root = tree}`. */
__attribute__((cold)) void text_json_locate(const struct text_json *json, const cJSON *node,
                                            struct error *error);

/* `return text_json_refuse(json, node, error, format, ...)` */
#define text_json_refuse(json, node, error, ...)                                                             \
    (error_set(error, __VA_ARGS__), text_json_locate(json, node, error), false)

/* "an object", "a string", ... for messages. */
const char *text_json_type_name(const cJSON *node);

#endif
