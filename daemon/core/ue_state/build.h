/* Compiles a UE's setup and configurations into its facts. */
#ifndef CORE_UE_STATE_BUILD_H
#define CORE_UE_STATE_BUILD_H

#include "core/ue_state/internal.h"

enum {
    UE_STATE_MAX_VERSIONS = 128
};

/* One configuration that the new facts are to hold. */
struct ue_state_source {
    struct ue_state_version version;
    struct csi_state_config record;
    /* The old facts' position of itself, or if it is new of its predecessor, or -1; and what stood there. */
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
    int64_t slot; /* NR_SLOT_MIN if it has always held */
};

/* The caller frees the facts. NULL, with the cause, if they cannot be held. */
struct csi_state *ue_state_build(const struct ue_state_job *job, uint32_t *capacity, struct error *error);

/* What follows is shared by the steps of ue_state_build(). */

struct ue_state_builder {
    const struct ue_state_job *job;
    struct {
        uint8_t *records;
        unsigned count;
        unsigned capacity;
    } sections[CSI_SECTIONS];
    unsigned config;   /* the source in hand */
    bool guessed_cpus; /* those of some report rest on a capability that is not stated */
    bool failed;
};

/* Returns the position of the copy. If there is no room, sets `failed`. */
uint16_t ue_state_add(struct ue_state_builder *builder, enum csi_section kind, const void *record);

/* The numerology of a serving cell; 0 if there is none such. */
unsigned ue_state_mu(const struct ue_state_job *job, unsigned cell);

void ue_state_add_periodic_reports(struct ue_state_builder *builder);

/* After ue_state_add_periodic_reports() for the same source. */
void ue_state_add_trigger_list(struct ue_state_builder *builder);

/* Fills in the CPUs and the limits on active resources: the UE's own, or the defaults. */
void ue_state_set_limits(struct csi_state *csi_state, const struct csi_state_reader *reader,
                         const struct ue_state_caps *caps);

/* Whether a UE would see no reconfiguration of a thing, and so keep its state. Any `meas` may be NULL. */
bool ue_state_same_report(const struct nr_meas *a, const struct nr_meas *b, unsigned id);
bool ue_state_same_set(const struct nr_set *a, const struct nr_set *b);
bool ue_state_same_triggers(const struct nr_meas *a, const struct nr_meas *b);

#endif
