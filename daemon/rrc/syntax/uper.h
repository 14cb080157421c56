/* Unaligned PER (ITU-T X.691), as RRC sends it. */
#ifndef RRC_SYNTAX_UPER_H
#define RRC_SYNTAX_UPER_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

struct rrc_octets {
    const uint8_t *data;
    size_t size;
};

/* Several times what a gNB can send: an RRC message holds 9,000 octets, or 45,000 in segments. */
enum {
    RRC_UPER_MAX_OCTETS = 1 << 20
};

/*
 * Decodes one whole value into `arena`; it does not point into `octets`. Refuses octets that end early, hold
 * a value outside its constraint, or go on with anything but zeros. Extensions of later releases are left
 * out, each with a warning.
 */
bool rrc_uper_decode(struct rrc_arena *arena, const struct rrc_type *type, struct rrc_octets octets,
                     struct rrc_value *value, const struct warnings *warnings, struct error *error);

/*
 * Encodes a present value, or any part of one, into `arena`, padded with zeros to an octet. Equal values give
 * equal octets. Fails only for lack of memory, or beyond RRC_UPER_MAX_OCTETS.
 */
bool rrc_uper_encode(struct rrc_arena *arena, struct rrc_value value, struct rrc_octets *octets,
                     struct error *error);

#endif
