#include "rrc/compile/build.h"

#include <string.h>

enum {
    REMEMBERED_WARNINGS = 32,
};

/* Hashes of the latest warnings. */
struct rrc_warned {
    uint64_t hashes[REMEMBERED_WARNINGS];
    size_t count;
};

static bool is_new(struct rrc_warned *warned, unsigned id, const char *text)
{
    uint64_t hash = (uint64_t)id << 32;
    for (; *text; text++)
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
    for (size_t i = 0; i < warned->count && i < REMEMBERED_WARNINGS; i++)
        if (warned->hashes[i] == hash)
            return false;
    warned->hashes[warned->count++ % REMEMBERED_WARNINGS] = hash;
    return true;
}

static void name_objects(const struct rrc_build *build, struct error *message)
{
    if (build->object.kind)
        error_prefix(message, "%s %u", build->object.kind, build->object.id);
    if (build->trigger.kind)
        error_prefix(message, "%s %u", build->trigger.kind, build->trigger.id);
}

/* Receives what rrc_warn() has formatted. */
static void pass_on(void *context, const char *text)
{
    const struct rrc_build *build = context;
    if (!build->warnings || (build->object.kind && !is_new(build->warned, build->object.id, text)))
        return;
    struct error message;
    error_set(&message, "%s", text);
    name_objects(build, &message);
    warning(build->warnings, "%s", message.text);
}

void rrc_refuse_later(struct rrc_build *build)
{
    if (build->fault.text[0])
        return;
    build->fault = *build->error;
    name_objects(build, &build->fault);
}

static void lack_memory(struct rrc_build *build)
{
    build->out_of_memory = true;
    error_set(build->error, "out of memory");
}

const void *rrc_keep(struct rrc_build *build, const void *bytes, size_t size)
{
    const void *piece = rrc_pool_keep(build->pool, &build->holdings, bytes, size);
    if (!piece)
        lack_memory(build);
    return piece;
}

void *rrc_scratch(struct rrc_build *build, size_t size)
{
    void *memory = rrc_arena_take(build->arena, size ? size : 1);
    if (!memory)
        lack_memory(build);
    return memory;
}

static bool take_context(struct rrc_build *build)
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
    bool done = take_context(build) && rrc_compile_resources(build, config) &&
                rrc_compile_sets(build, config) &&
                (build->context->resources_only || compile_reporting(build, config));
    if (!done)
        name_objects(build, build->error);
    if (!build->fault.text[0])
        return done;
    if (done)
        *build->error = build->fault;
    else
        error_prefix(build->error, "%s; and also", build->fault.text);
    return false;
}

const struct nr_meas_shared *rrc_compile(struct rrc_build *build, struct rrc_value config)
{
    struct rrc_warned warned;
    warned.count = 0;
    build->warned = &warned;
    build->naming = (struct warnings){pass_on, build};
    memset(&build->shared, 0, sizeof build->shared);
    const struct nr_meas_shared *root = NULL;
    if (run_steps(build, config)) {
        root = rrc_pool_keep_root(build->pool, &build->holdings, &build->shared, sizeof build->shared);
        if (!root)
            error_set(build->error, "out of memory");
    }
    rrc_pool_drop(build->pool, &build->holdings);
    build->warned = NULL;
    return root;
}
