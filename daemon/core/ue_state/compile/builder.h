/* A CSI state while it is being compiled: its inputs, and its sections as they grow. */
#ifndef CORE_UE_STATE_COMPILE_BUILDER_H
#define CORE_UE_STATE_COMPILE_BUILDER_H

#include "core/ue_state/body.h"

enum {
    UE_STATE_MAX_VERSIONS = 128
};

/* One configuration that the new CSI state is to have. */
struct ue_state_source {
    struct ue_state_version version;
    struct csi_state_config record;
    /* Its index in the old CSI state, or if it is new that of its predecessor, or -1; and what was there. */
    int before;
    const struct nr_meas *meas_before;
};

struct ue_state_job {
    const struct ue_state_env *env;
    const struct ue_state_setup *setup;
    const struct csi_state_reader *old; /* whose state carries over; NULL for a new UE */
    const struct ue_state_source *sources;
    unsigned source_count;
    uint8_t cell; /* the change holds from `slot` of this serving cell */
    int64_t slot; /* NR_SLOT_MIN if it has always been in force */
};

struct ue_state_builder {
    const struct ue_state_job *job;
    struct {
        uint8_t *records;
        unsigned count;
        unsigned capacity;
    } sections[CSI_SECTIONS];
    unsigned config;   /* the index of the source that is being compiled */
    bool guessed_cpus; /* those of some report rest on a capability that is not stated */
    bool failed;
};

/* Appends a copy of a record to its section, and returns its index. Sets `failed` if it cannot. */
uint16_t ue_state_add(struct ue_state_builder *builder, enum csi_section kind, const void *record);

/* The configuration that is being compiled. */
static inline const struct ue_state_source *source_of(const struct ue_state_builder *builder)
{
    return &builder->job->sources[builder->config];
}

/* The numerology of a serving cell; 0 if there is no such cell. */
static inline unsigned mu_of(const struct ue_state_job *job, unsigned cell)
{
    return ue_state_mu(job->env, job->setup, cell);
}

#endif
