/* How a call of libcsid fails: with a negative enum csid_result, and a text for csid_error(). */
#ifndef CLIENT_FAILURE_H
#define CLIENT_FAILURE_H

#include <inttypes.h>

#include "base/error.h"
#include "client/csid.h"

/* Sets the text, and has the value of the code: `return FAIL(error, NOT_FOUND, "there is no cell
 * %u", id)`. */
#define FAIL(error, code, ...) (error_set(error, __VA_ARGS__), CSID_ERR_##code)

#endif
