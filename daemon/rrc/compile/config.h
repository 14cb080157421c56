/* A serving cell's CSI-MeasConfig: merged, validated whole and compiled. Immutable and reference-counted.
 * A pool and its configurations belong to one thread. */
#ifndef RRC_COMPILE_CONFIG_H
#define RRC_COMPILE_CONFIG_H

#include "base/error.h"
#include "nr/config/meas.h"

#include <stddef.h>
#include <stdint.h>

/* Holds each distinct resource, set, layout and report once, for all configurations made from it. */
struct rrc_pool;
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

/* Another serving cell of the same UE. Its BWPs are those with which it was compiled. */
struct rrc_other_cell {
    uint8_t index;
    const struct rrc_config *config; /* from the same pool; NULL if it has none */
};

/* What a CSI-MeasConfig does not say about itself. It is read only during a call. */
struct rrc_context {
    uint8_t cell; /* ServCellIndex */
    uint8_t mu;
    struct nr_band bwps[NR_BWP_IDS]; /* the DL BWPs by id; size 0 where there is none */
    /* A report whose `carrier` names another cell takes its resources and BWP from here. */
    const struct rrc_other_cell *others;
    size_t other_count;
    bool cjt_trp_selection; /* CJT reports carry the TRP selection bitmap, which RRC cannot switch on */
    /* A fault of one report disables that report (nr_meas_shared.disabled), with a warning, instead of
     * refusing the configuration. A faulty resource or set is left out, and disables the reports that measure
     * it. */
    bool disable_faulty_reports;
    /* Leaves out reports and trigger states. Where cells measure one another, such a first pass gives each
     * the `others` that it needs. */
    bool resources_only;
};

/* Serving cell 0 on its own, with the same BWP under every id. */
struct rrc_context rrc_context_single(struct nr_band bwp, unsigned mu);

/* NULL when out of memory. */
struct rrc_pool *rrc_pool_new(void);

/* Its configurations must have been released. Accepts NULL. */
void rrc_pool_free(struct rrc_pool *pool);

struct rrc_pool_usage {
    size_t configs;
    size_t config_bytes;
    size_t pieces;
    size_t piece_bytes;
};

/* What the pool and its configurations hold, without the allocator's own overhead. */
struct rrc_pool_usage rrc_pool_usage(const struct rrc_pool *pool);

/* Applies `input` as an RRC delta to `base`, or to nothing if that is NULL. Returns a new configuration
 * with one reference, or NULL with the cause, lack of memory included. `base` never changes. Warnings
 * are about the merged whole, and may come before a refusal. */
struct rrc_config *rrc_config_make(struct rrc_pool *pool, const struct rrc_config *base,
                                   struct rrc_input input, const struct rrc_context *context,
                                   const struct warnings *warnings, struct error *error);

/* The same configuration under another context. Needed when a BWP or a UE setting changes, and when a cell
 * in nr_meas_shared.carriers gets a new configuration: until then the old resources stay in use. */
struct rrc_config *rrc_config_recompile(const struct rrc_config *config, const struct rrc_context *context,
                                        const struct warnings *warnings, struct error *error);

/* Neither allocates. rrc_config_unref() accepts NULL, and frees on the last reference. */
struct rrc_config *rrc_config_ref(struct rrc_config *config);
void rrc_config_unref(struct rrc_config *config);

/* These live as long as the configuration. */
const struct nr_meas *rrc_config_meas(const struct rrc_config *config);

/* The merged configuration in canonical UPER: lists by ascending id, nothing to release. Applied to
 * nothing, it gives the same configuration again. */
struct rrc_input rrc_config_uper(const struct rrc_config *config);

/* Writes the UPER of `config` with other periods, offsets and PUCCH resources for its PUCCH reports: how
 * a simulator gives each UE its own. `slots` is an edited copy of nr_meas.slots; a PUCCH resource can be
 * changed, but not added or removed. Disabled reports stay as they are. Returns the number of octets, or 0
 * with the cause. */
size_t rrc_config_variant(const struct rrc_config *config, const struct nr_report_slots *slots, uint8_t *uper,
                          size_t capacity, struct error *error);

#endif
