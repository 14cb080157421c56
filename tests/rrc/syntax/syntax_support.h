/* What the tests of the RRC syntax share. In JER, a single quote stands for a double one. */
#ifndef TESTS_RRC_SYNTAX_SUPPORT_H
#define TESTS_RRC_SYNTAX_SUPPORT_H

#include "base/random.h"
#include "rrc/syntax/uper_decode.h"
#include "support/test.h"

/* Holds all that the functions below return. */
extern struct rrc_arena syntax_arena;

/* Collects warnings; `syntax_warned` gives those since its last call, one a line. */
extern const struct warnings syntax_warnings;
const char *syntax_warned(void);

/* A CSI-MeasConfig from text in any form. A refusal fails the test. */
struct rrc_value syntax_read(const char *text);

/* The cause of a refusal. Acceptance fails the test. */
const char *syntax_refusal(const char *text);

struct rrc_octets syntax_uper(struct rrc_value value);

/* On one line, without spaces. */
const char *syntax_jer(struct rrc_value value);

/* Hex for a string of 0, 1 and spaces, padded with zeros. */
const char *syntax_hex(const char *bits);

/* Any value of the type. Lists are mostly short, and numbers often at their limits. */
struct rrc_value syntax_random(const struct rrc_type *type, struct random *random);

#endif
