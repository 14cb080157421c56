/* The JSON encoding rules (ITU-T X.697). */
#ifndef RRC_SYNTAX_JER_H
#define RRC_SYNTAX_JER_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

struct cJSON;

/*
 * Decodes into `arena`; the value does not point into `json`. An unknown member is refused with the nearest
 * right name, unless its suffix marks a later release (-r19, -v1900): that is left out with a warning.
 */
bool rrc_jer_decode(struct rrc_arena *arena, const struct rrc_type *type, const struct cJSON *json,
                    struct rrc_value *value, const struct warnings *warnings, struct error *error);

/* A present value, its members in the schema's order. The caller deletes it. NULL when out of memory. */
struct cJSON *rrc_jer_encode(struct rrc_value value);

#endif
