/* Encodes JER, the JSON encoding rules (ITU-T X.697). */
#ifndef RRC_SYNTAX_JER_ENCODE_H
#define RRC_SYNTAX_JER_ENCODE_H

#include "rrc/syntax/value.h"

#include <cjson/cJSON.h>

/* A present value, its members in the schema's order. The caller deletes it. NULL when out of memory. */
cJSON *rrc_jer_encode(struct rrc_value value);

#endif
