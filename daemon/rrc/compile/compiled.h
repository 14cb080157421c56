/* A compiled CSI-MeasConfig, as rrc_config_make() returns it. It is immutable and reference-counted. A pool
 * and its configurations belong to one thread. */
#ifndef RRC_COMPILE_COMPILED_H
#define RRC_COMPILE_COMPILED_H

#include "base/error.h"
#include "nr/config/meas.h"
#include "rrc/compile/pool.h"
#include "rrc/syntax/arena.h"
#include "rrc/syntax/octets.h"
#include "rrc/syntax/value.h"

struct rrc_config;

enum rrc_form {
    RRC_FORM_UPER, /* octets, not hex */
    RRC_FORM_JER,
};

struct rrc_input {
    enum rrc_form form;
    const void *bytes;
    size_t size;
};

/* Takes over the caller's reference to `shared`, a root of the pool. `slots` are those of its sound reports,
 * then those of its disabled ones. When out of memory it releases `shared`, and returns NULL. */
struct rrc_config *rrc_config_new(struct rrc_pool *pool, const struct nr_meas_shared *shared,
                                  const struct nr_report_slots *slots, struct rrc_octets uper,
                                  struct error *error);

/* Neither allocates. rrc_config_unref() accepts NULL, and frees on the last reference. */
struct rrc_config *rrc_config_ref(struct rrc_config *config);
void rrc_config_unref(struct rrc_config *config);

struct rrc_pool *rrc_config_pool(const struct rrc_config *config);

/* The result lives as long as the configuration, as does that of rrc_config_uper(). */
const struct nr_meas *rrc_config_meas(const struct rrc_config *config);

/* The merged configuration in canonical UPER: lists by ascending id, nothing to release. Applied to
 * nothing, it gives the same configuration again. */
struct rrc_input rrc_config_uper(const struct rrc_config *config);

/* The merged configuration, decoded into `arena`. Fails only for lack of memory. */
bool rrc_config_tree(const struct rrc_config *config, struct rrc_arena *arena, struct rrc_value *tree,
                     struct error *error);

#endif
