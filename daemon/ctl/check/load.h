/* The one way in which offline commands turn CONFIG files, --bwp and --scs into a configuration. */
#ifndef CTL_CHECK_LOAD_H
#define CTL_CHECK_LOAD_H

#include "rrc/compile/config.h"
#include "text/fields/field.h"

/* The options' texts, or NULL for their defaults. */
struct ctl_load_options {
    const char *bwp; /* START:SIZE; 0:273 */
    const char *scs; /* kHz; 30 */
    bool cjt_trp_selection;
    uint8_t serving_cell;
};

/* --bwp, --scs, --serving-cell and --cjt-trp-selection, for TEXT_GROUP. */
extern const struct text_field ctl_load_fields[];

/* One serving cell, with the BWP under every id. Refuses a bad option. */
bool ctl_load_context(const struct ctl_load_options *options, struct rrc_context *context,
                      struct error *error);

struct ctl_loaded {
    struct rrc_pool *pool;
    struct rrc_config *config;
    const struct nr_meas *meas;
    struct rrc_context context;
};

/* Applies the files in order, as RRC deltas; each holds JER, or UPER in hex. Returns the exit status: 0, or
 * with the cause in `error` 1 for a refused file and 2 for a bad option. After 0, call ctl_unload(). */
int ctl_load(struct ctl_loaded *loaded, const char *const *paths, size_t count,
             const struct ctl_load_options *options, const struct warnings *warnings, struct error *error);

void ctl_unload(struct ctl_loaded *loaded);

#endif
