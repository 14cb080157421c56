#include "rrc/compile/config.h"

#include "rrc/compile/build.h"
#include "rrc/compile/tree.h"
#include "rrc/syntax/delta.h"
#include "rrc/syntax/read.h"

#include <stdlib.h>
#include <string.h>

/* One allocation: this, the slots of each sound report and of each disabled one, then the UPER. */
struct rrc_config {
    struct nr_meas meas;
    struct rrc_pool *pool;
    uint32_t references;
    uint32_t uper_size;
    struct nr_report_slots slots[];
};

static size_t slots_count(const struct nr_meas_shared *shared)
{
    return (size_t)shared->report_count + shared->disabled_count;
}

static size_t size_of(const struct nr_meas_shared *shared, size_t uper_size)
{
    return sizeof(struct rrc_config) + slots_count(shared) * sizeof(struct nr_report_slots) + uper_size;
}

struct rrc_context rrc_context_single(struct nr_band bwp, unsigned mu)
{
    struct rrc_context context = {.mu = (uint8_t)mu};
    for (unsigned id = 0; id < NR_BWP_IDS; id++)
        context.bwps[id] = bwp;
    return context;
}

bool rrc_config_tree(const struct rrc_config *config, struct rrc_arena *arena, struct rrc_value *tree,
                     struct error *error)
{
    struct rrc_input uper = rrc_config_uper(config);
    return rrc_uper_decode(arena, &rrc_csi_meas_config, (struct rrc_octets){uper.bytes, uper.size}, tree,
                           NULL, error);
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
    struct rrc_build build = {
        .pool = pool, .arena = arena, .context = context, .warnings = warnings, .error = error};
    const struct nr_meas_shared *shared = rrc_compile(&build, tree);
    if (!shared)
        return NULL;
    size_t size = size_of(shared, uper.size);
    struct rrc_config *config = malloc(size);
    if (!config) {
        rrc_pool_release(pool, shared);
        error_set(error, "out of memory");
        return NULL;
    }
    *config = (struct rrc_config){
        {shared, config->slots, config->slots + shared->report_count}, pool, 1, (uint32_t)uper.size};
    memcpy(config->slots, build.slots, slots_count(shared) * sizeof *config->slots);
    memcpy(config->slots + slots_count(shared), uper.data, uper.size);
    pool->usage.configs++;
    pool->usage.config_bytes += size;
    return config;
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
    return rrc_config_make(config->pool, NULL, rrc_config_uper(config), context, warnings, error);
}

struct rrc_config *rrc_config_ref(struct rrc_config *config)
{
    config->references++;
    return config;
}

void rrc_config_unref(struct rrc_config *config)
{
    if (!config || --config->references)
        return;
    struct rrc_pool *pool = config->pool;
    pool->usage.configs--;
    pool->usage.config_bytes -= size_of(config->meas.shared, config->uper_size);
    rrc_pool_release(pool, config->meas.shared);
    free(config);
}

const struct nr_meas *rrc_config_meas(const struct rrc_config *config)
{
    return &config->meas;
}

struct rrc_input rrc_config_uper(const struct rrc_config *config)
{
    return (struct rrc_input){RRC_FORM_UPER, config->slots + slots_count(config->meas.shared),
                              config->uper_size};
}
