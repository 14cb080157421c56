/* Compiled configurations for tests. A refusal fails the test with its cause. Everything returned lives
 * until the program ends, and comes from one pool. */
#ifndef SUPPORT_CONFIG_H
#define SUPPORT_CONFIG_H

#include "rrc/compile/config.h"

struct rrc_pool *test_pool(void);

/* Serving cell 0 at 30 kHz, with BWP 0:273 under every id. */
const struct rrc_context *test_context(void);

/* Applies JER to `base`, which may be NULL. A single quote stands for a double one. A NULL context is
 * test_context(). */
struct rrc_config *test_config(const struct rrc_config *base, const char *jer,
                               const struct rrc_context *context);

/* The same, but a refusal gives NULL and its cause. */
struct rrc_config *test_config_try(const struct rrc_config *base, const char *jer,
                                   const struct rrc_context *context, const struct warnings *warnings,
                                   struct error *error);

/* A file under config/ue/, by its whole name. */
struct rrc_config *test_config_file(const char *name, const struct rrc_context *context);

#endif
