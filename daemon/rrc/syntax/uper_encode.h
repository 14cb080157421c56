/* Encodes unaligned PER (ITU-T X.691), the encoding of RRC messages. */
#ifndef RRC_SYNTAX_UPER_ENCODE_H
#define RRC_SYNTAX_UPER_ENCODE_H

#include "base/error.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/octets.h"
#include "rrc/syntax/value.h"

/*
 * Encodes a present value, or any part of one, into `arena`, padded with zeros to an octet. Equal values give
 * equal octets. Fails only for lack of memory, or beyond RRC_UPER_MAX_OCTETS.
 */
bool rrc_uper_encode(struct rrc_arena *arena, struct rrc_value value, struct rrc_octets *octets,
                     struct error *error);

#endif
