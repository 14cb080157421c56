#include "rrc/compile/config.h"

#include "rrc/compile/build.h"
#include "rrc/compile/reports.h"
#include "rrc/compile/resources.h"
#include "rrc/compile/sets.h"
#include "rrc/compile/triggers.h"
#include "rrc/syntax/delta.h"
#include "rrc/syntax/read.h"
#include "rrc/syntax/uper_decode.h"
#include "rrc/syntax/uper_encode.h"

#include <string.h>

struct rrc_context rrc_context_single(struct nr_band bwp, unsigned mu)
{
    struct rrc_context context = {.mu = (uint8_t)mu};
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        context.bwps[id] = bwp;
    return context;
}

static bool read_context(struct rrc_build *build)
{
    const struct rrc_context *context = build->context;
    if (context->cell > 31)
        return refuse(build->error, "serving cell index %u is above 31", context->cell);
    if (context->mu > 6 || context->mu == 4)
        return refuse(build->error, "numerology %u is not one of 0 to 3, 5 and 6", context->mu);
    for (unsigned id = 0; id < NR_BWP_IDS; id++) {
        struct nr_band bwp = context->bwps[id];
        if (bwp.size > NR_MAX_BWP_PRBS || bwp.start > NR_MAX_BWP_START)
            return refuse(build->error, "DL BWP %u is %u:%u, but a BWP starts by block %d and has at most %d",
                          id, bwp.start, bwp.size, NR_MAX_BWP_START, NR_MAX_BWP_PRBS);
        if (bwp.size)
            build->shared.bwps[id] = bwp;
    }
    build->shared.cell = context->cell;
    build->shared.mu = context->mu;
    return true;
}

static void warn_of_untracked(const struct rrc_build *build, struct rrc_value config)
{
    if (rrc_has(rrc_get(config, "ltm-CSI-ReportConfigToAddModList-r18")))
        rrc_warn(build, "ltm-CSI-ReportConfigToAddModList-r18 is kept, but its reports are not tracked");
    if (rrc_has(rrc_get(config, "sCellActivationRS-ConfigToAddModList-r17")))
        rrc_warn(build, "sCellActivationRS-ConfigToAddModList-r17 is kept, but its signals are not tracked");
}

static bool compile_reporting(struct rrc_build *build, struct rrc_value config)
{
    if (!rrc_compile_reports(build, config) || !rrc_compile_triggers(build, config) ||
        !rrc_list_reports(build))
        return false;
    if (build->warnings)
        rrc_warn_of_unreachable(build);
    return true;
}

static bool run_steps(struct rrc_build *build, struct rrc_value config)
{
    warn_of_untracked(build, config);
    bool done = read_context(build) && rrc_compile_resources(build, config) &&
                rrc_compile_sets(build, config) &&
                (build->context->resources_only || compile_reporting(build, config));
    if (!done)
        rrc_name_objects(build, build->error);
    if (!build->fault.text[0])
        return done;
    if (done)
        *build->error = build->fault;
    else
        error_prefix(build->error, "%s; and also", build->fault.text);
    return false;
}

/* Fills `build->slots`, and returns the root in the pool with one reference. `config` is canonical. */
static const struct nr_meas_shared *compile(struct rrc_build *build, struct rrc_value config)
{
    memset(&build->shared, 0, sizeof build->shared);
    const struct nr_meas_shared *root = NULL;
    if (run_steps(build, config)) {
        root = rrc_pool_keep_root(build->pool, &build->references, &build->shared, sizeof build->shared);
        if (!root)
            error_set(build->error, "out of memory");
    }
    rrc_pool_drop(build->pool, &build->references);
    return root;
}

struct rrc_config *rrc_config_from_tree(struct rrc_pool *pool, struct rrc_arena *arena, struct rrc_value tree,
                                        const struct rrc_context *context, const struct warnings *warnings,
                                        struct error *error)
{
    struct rrc_octets uper;
    if (!rrc_uper_encode(arena, tree, &uper, error))
        return NULL;
    struct error unread;
    error = error ? error : &unread;
    struct rrc_build build = {.pool = pool,
                              .arena = arena,
                              .context = context,
                              .warnings = warnings,
                              .error = error,
                              .warned = &(struct rrc_warned){.count = 0}};
    const struct nr_meas_shared *shared = compile(&build, tree);
    return shared ? rrc_config_new(pool, shared, build.slots, uper, error) : NULL;
}

/* rrc_read() would also take UPER, which a caller that said JER did not mean. */
static bool decode(struct rrc_arena *arena, struct rrc_input input, struct rrc_value *value,
                   const struct warnings *warnings, struct error *error)
{
    struct rrc_octets octets = {input.bytes, input.size};
    if (input.form == RRC_FORM_UPER)
        return rrc_uper_decode(arena, &rrc_csi_meas_config, octets, value, warnings, error);
    if (!input.size || !memchr(input.bytes, '{', input.size))
        return refuse(error, "the JER of a CSI-MeasConfig is a JSON object, and this is none");
    return rrc_read(arena, &rrc_csi_meas_config, octets, value, warnings, error);
}

struct rrc_config *rrc_config_make(struct rrc_pool *pool, const struct rrc_config *base,
                                   struct rrc_input input, const struct rrc_context *context,
                                   const struct warnings *warnings, struct error *error)
{
    struct rrc_arena arena = {0};
    struct rrc_value full = {0};
    struct rrc_value delta;
    struct rrc_config *config = NULL;
    if (decode(&arena, input, &delta, warnings, error) &&
        (!base || rrc_config_tree(base, &arena, &full, error)) &&
        rrc_delta_apply(&arena, full, delta, &full, warnings, error))
        config = rrc_config_from_tree(pool, &arena, full, context, warnings, error);
    rrc_arena_free(&arena);
    return config;
}

struct rrc_config *rrc_config_recompile(const struct rrc_config *config, const struct rrc_context *context,
                                        const struct warnings *warnings, struct error *error)
{
    return rrc_config_make(rrc_config_pool(config), NULL, rrc_config_uper(config), context, warnings, error);
}

void rrc_warn_of_other_carriers(struct rrc_value tree, int own, const struct warnings *warnings)
{
    rrc_each (report, rrc_get(tree, "csi-ReportConfigToAddModList")) {
        int carrier = rrc_int_or(rrc_get(report, "carrier"), own);
        if (carrier != own)
            warning(warnings,
                    "report %d measures serving cell %d: give --serving-cell %d if that is the cell of this "
                    "configuration. A report on another cell can be followed only by the daemon",
                    rrc_int(rrc_get(report, "reportConfigId")), carrier, carrier);
    }
}
