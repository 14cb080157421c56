/* The pass before cJSON, which by itself is lax about syntax, cannot say what is wrong, and forgets where
 * values stood. Private to this folder. */
#ifndef TEXT_JSON_SCAN_H
#define TEXT_JSON_SCAN_H

#include "text/json.h"

struct text_json_origin {
    const cJSON *node; /* left NULL by the scan */
    uint32_t offset;   /* of the value */
    uint32_t line;     /* of the value, or of a member's name; 0 ends the list */
};

/* Checks `text` and overwrites its comments and trailing commas with spaces. `*origins` lists the values in
 * the order of their beginnings; the caller frees it, after a refusal too. */
bool text_json_scan(char *text, struct text_json_origin **origins, struct error *error);

#endif
