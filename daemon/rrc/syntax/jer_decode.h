/* Decodes JER, the JSON encoding rules (ITU-T X.697). */
#ifndef RRC_SYNTAX_JER_DECODE_H
#define RRC_SYNTAX_JER_DECODE_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"
#include "text/json.h"

/*
 * Decodes `source`, a part of `json`, into `arena`; the value points into neither. An unknown member is
 * refused with the nearest right name, unless its suffix marks a later release (-r19, -v1900): that is left
 * out with a warning.
 */
bool rrc_jer_decode(struct rrc_arena *arena, const struct rrc_type *type, const struct text_json *json,
                    const cJSON *source, struct rrc_value *value, const struct warnings *warnings,
                    struct error *error);

#endif
