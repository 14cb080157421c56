/* Builds a cJSON tree from text. cJSON's own parser is lax about syntax, cannot say what is wrong, and keeps
 * no line numbers. Other folders use text/json.h. */
#ifndef TEXT_JSON_PARSER_H
#define TEXT_JSON_PARSER_H

#include "base/error.h"

#include <cjson/cJSON.h>
#include <stdint.h>

#define TEXT_JSON_MAX_DEPTH 64
#define TEXT_JSON_MAX_VALUES 1000000

struct text_json_origin {
    const cJSON *node;
    uint32_t line; /* of the value, or of a member's name; 0 ends the list */
};

/* Parses `text`, a result of text_decode(). `*origins` lists the values in the order in which they begin. The
 * caller frees `*root` and `*origins`, even after a refusal. Duplicate members are not looked for. */
bool text_json_build(const char *text, cJSON **root, struct text_json_origin **origins, struct error *error);

#endif
