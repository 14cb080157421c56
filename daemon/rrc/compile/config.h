/* Compiles a serving cell's CSI-MeasConfig: merges a delta into it, validates the whole, and works out the
 * layout of every report. */
#ifndef RRC_COMPILE_CONFIG_H
#define RRC_COMPILE_CONFIG_H

#include "rrc/compile/compiled.h"
#include "rrc/compile/context.h"

/* Serving cell 0 on its own, with the same BWP under every id. */
struct rrc_context rrc_context_single(struct nr_band bwp, unsigned mu);

/* Applies `input` as an RRC delta to `base`, or to nothing if that is NULL. Returns a new configuration
 * with one reference, or NULL with the cause, lack of memory included. `base` never changes. Warnings
 * are about the merged whole, and may come before a refusal. */
struct rrc_config *rrc_config_make(struct rrc_pool *pool, const struct rrc_config *base,
                                   struct rrc_input input, const struct rrc_context *context,
                                   const struct warnings *warnings, struct error *error);

/* Compiles `config` again under another context. Needed when a BWP or a UE setting changes, and when a cell
 * in nr_meas_shared.carriers gets a new configuration: until then the old resources stay in use. */
struct rrc_config *rrc_config_recompile(const struct rrc_config *config, const struct rrc_context *context,
                                        const struct warnings *warnings, struct error *error);

/* rrc_config_make() for a result of rrc_delta_apply(). Its working memory comes from `arena`. */
struct rrc_config *rrc_config_from_tree(struct rrc_pool *pool, struct rrc_arena *arena, struct rrc_value tree,
                                        const struct rrc_context *context, const struct warnings *warnings,
                                        struct error *error);

/* For offline commands: warns of each report whose `carrier` is not the cell `own`. Such a report needs the
 * other cell's CSI-MeasConfig, which only the daemon can have. */
void rrc_warn_of_other_carriers(struct rrc_value tree, int own, const struct warnings *warnings);

#endif
