/* Configurations to and from value trees, for callers that read files or print JER. */
#ifndef RRC_COMPILE_TREE_H
#define RRC_COMPILE_TREE_H

#include "rrc/compile/config.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/value.h"

/* rrc_config_make() for a result of rrc_delta_apply(). It takes working memory from `arena`. */
struct rrc_config *rrc_config_from_tree(struct rrc_pool *pool, struct rrc_arena *arena, struct rrc_value tree,
                                        const struct rrc_context *context, const struct warnings *warnings,
                                        struct error *error);

/* The merged configuration, decoded into `arena`. Fails only for lack of memory. */
bool rrc_config_tree(const struct rrc_config *config, struct rrc_arena *arena, struct rrc_value *tree,
                     struct error *error);

#endif
