#include "rrc/compile/compiled.h"

#include "rrc/syntax/uper_decode.h"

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

struct rrc_config *rrc_config_new(struct rrc_pool *pool, const struct nr_meas_shared *shared,
                                  const struct nr_report_slots *slots, struct rrc_octets uper,
                                  struct error *error)
{
    size_t size = size_of(shared, uper.size);
    struct rrc_config *config = malloc(size);
    if (!config) {
        rrc_pool_release(pool, shared);
        error_set(error, "out of memory");
        return NULL;
    }
    *config = (struct rrc_config){
        {shared, config->slots, config->slots + shared->report_count}, pool, 1, (uint32_t)uper.size};
    memcpy(config->slots, slots, slots_count(shared) * sizeof *config->slots);
    memcpy(config->slots + slots_count(shared), uper.data, uper.size);
    pool->usage.configs++;
    pool->usage.config_bytes += size;
    return config;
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

struct rrc_pool *rrc_config_pool(const struct rrc_config *config)
{
    return config->pool;
}

bool rrc_config_tree(const struct rrc_config *config, struct rrc_arena *arena, struct rrc_value *tree,
                     struct error *error)
{
    struct rrc_input uper = rrc_config_uper(config);
    return rrc_uper_decode(arena, &rrc_csi_meas_config, (struct rrc_octets){uper.bytes, uper.size}, tree,
                           NULL, error);
}
