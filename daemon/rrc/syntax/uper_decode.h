/* Decodes unaligned PER (ITU-T X.691), the encoding of RRC messages. */
#ifndef RRC_SYNTAX_UPER_DECODE_H
#define RRC_SYNTAX_UPER_DECODE_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/octets.h"
#include "rrc/syntax/value.h"

/*
 * Decodes one whole value into `arena`; it does not point into `octets`. Refuses octets that end early, hold
 * a value outside its constraint, or go on with anything but zeros. Extensions of later releases are left
 * out, each with a warning.
 */
bool rrc_uper_decode(struct rrc_arena *arena, const struct rrc_type *type, struct rrc_octets octets,
                     struct rrc_value *value, const struct warnings *warnings, struct error *error);

#endif
